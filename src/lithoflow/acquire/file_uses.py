"""What a station made of each of its files."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from lithoflow.acquire.windows.cutting import CutWindow
from lithoflow.errors import Rejection
from lithoflow.formats.waveforms.archive import Archive

# With these, a window was lost for want of data, so a file of that time which was not read may have held them.
_WANT_OF_DATA = ("no_data", "missing_component", "no_metadata")


class FileUse(NamedTuple):
    records: int  # windows, or imported receiver functions, that came from it
    reason: str = ""  # why none did
    is_missed: bool = False  # it may hold data that the station lacks


class FileLog:
    """Collects the outcome of each window under the files of its time."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._counts: Counter[str] = Counter()
        self._reasons: dict[str, FileUse] = {}

    def add(
        self, event_id: str, start: float, end: float, cut: CutWindow | Rejection, is_needed: bool
    ) -> None:
        """`start` and `end` are in s since 1970. A window that `is_needed` is missed if it is lost."""
        if isinstance(cut, CutWindow):
            self._counts.update(cut.paths)
            use = FileUse(0, "another channel or copy of the same time was used")
        else:
            reason = f"the window of {event_id} was refused as {cut.status} ({cut.detail})"
            use = FileUse(0, reason, is_needed and cut.status in _WANT_OF_DATA)
        for path in self._archive.files_between(start, end):
            if path not in self._reasons or use.is_missed:
                self._reasons[path] = use

    def uses(self) -> dict[str, FileUse]:
        """Files that no window touched are left out."""
        misnamed = {
            path: FileUse(0, f"its records are of {name}")
            for path, name in self._archive.other_stations.items()
        }
        damaged = {path: FileUse(0, "it is damaged") for path in self._archive.damaged}
        used = {path: FileUse(count) for path, count in self._counts.items()}
        return self._reasons | misnamed | damaged | used


def combined(uses: Iterable[tuple[str, FileUse]]) -> dict[str, FileUse]:
    """For files that have several uses: archives of many files, and files of several stations."""
    result: dict[str, FileUse] = {}
    for path, use in uses:
        earlier = result.get(path, FileUse(0))
        records = earlier.records + use.records
        result[path] = (
            FileUse(records) if records else max(earlier, use, key=lambda u: (u.is_missed, u.reason))
        )
    return result
