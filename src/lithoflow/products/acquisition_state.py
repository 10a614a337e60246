"""What the acquisition reports of a station."""

from typing import Any, NamedTuple, Self

from lithoflow.files import PathLike, read_json, write_json
from lithoflow.products.findings import Finding


class State(NamedTuple):
    station: str
    status: str  # empty unless a service or an input failed
    detail: str
    findings: list[Finding]
    dois: list[str]  # of its network
    unused_credentials: list[str] | None = None  # data centres; None where no waveform is downloaded
    files: dict[str, Any] | None = (
        None  # what was made of each of the user's; None if an earlier release wrote it
    )
    excluded_events: int = 0

    def write(self, path: PathLike) -> None:
        write_json(path, self._asdict())

    @classmethod
    def read(cls, path: PathLike) -> Self:
        fields = read_json(path)
        return cls(
            **fields | {"findings": [Finding(*finding_fields) for finding_fields in fields["findings"]]}
        )
