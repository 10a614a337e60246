"""What a method has to tell the user, as data. Code goes by a finding's `code`, never by its words."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from lithoflow.files import PathLike
from lithoflow.products.finding_codes.table import CODES
from lithoflow.products.reasons import REASONS
from lithoflow.products.tables import read_csv, write_csv


class Finding(NamedTuple):
    code: str
    severity: str
    message: str
    remedy: str

    @property
    def title(self) -> str:
        return CODES[self.code].title if self.code in CODES else self.code.replace("_", " ").capitalize()

    @property
    def needs_attention(self) -> bool:
        return self.severity != "note"


_SINGULAR_VERBS = {"are": "is", "were": "was", "have": "has"} | {
    verb: f"{verb}s" for verb in ("end", "give", "hold", "lack", "look", "suggest")
}
_COUNTED_NOUN = re.compile(
    r"(\{count\} (?:(?!of )\w+ ){0,4}?(?:event|file|function|measurement|record|station|time))s\b"
    rf"(?: ({'|'.join(_SINGULAR_VERBS)})\b)?(?! or )"
)


def _in_the_singular(match: re.Match[str]) -> str:
    noun, verb = match.groups()
    return f"{noun} {_SINGULAR_VERBS[verb]}" if verb else noun


def finding(code: str, **values: Any) -> Finding:
    entry = CODES[code]
    wording = entry.wording
    if values.get("count") == 1:
        wording = _COUNTED_NOUN.sub(_in_the_singular, wording)
    return Finding(code, entry.severity, wording.format(**values), entry.remedy)


class Findings(list[Finding]):
    """Findings in the order in which they arose."""

    def add(self, code: str, **values: Any) -> None:
        self.append(finding(code, **values))

    def add_loss(self, code: str, status: str, **values: Any) -> None:
        """Of records that were refused, with the remedy of their reason code."""
        self.append(finding(code, status=status, **values)._replace(remedy=REASONS[status].remedy))


def as_attributes(findings: Iterable[Finding]) -> dict[str, str]:
    """A product's `findings`, and its `note`, which says the same in sentences."""
    distinct = list(dict.fromkeys(findings))
    return {
        "findings": json.dumps([finding._asdict() for finding in distinct]),
        "note": " ".join(f"{finding.message[:1].upper()}{finding.message[1:]}." for finding in distinct),
    }


def from_attributes(attributes: Mapping[Any, Any]) -> Findings:
    if "findings" in attributes:
        return Findings(Finding(**fields) for fields in json.loads(attributes["findings"]))
    if note := attributes.get("note"):
        return Findings([finding("earlier_note", text=note.removesuffix("."))])
    return Findings()


def findings_of(product: Any) -> Findings:
    """List the notes, cautions and errors that a product carries.

    Parameters
    ----------
    product
        A dataset that lithoflow made.

    Returns
    -------
    list of Finding
        Each has a `code`, a `severity`, a `message` and a `remedy`.
    """
    return from_attributes(product.attrs)


def attention(findings: Iterable[Finding]) -> str:
    return " | ".join(finding.message for finding in findings if finding.needs_attention)


def gravity(finding: Finding) -> int:
    """Sorts errors before cautions, and those before notes."""
    return ("error", "caution", "note").index(finding.severity)


def write_findings(path: PathLike, by_station: Mapping[str, Iterable[Finding]]) -> None:
    rows = ((station, *finding) for station in sorted(by_station) for finding in by_station[station])
    write_csv(path, ("station", *Finding._fields), rows)


def read_findings(path: PathLike) -> dict[str, Findings]:
    by_station: dict[str, Findings] = {}
    for row in read_csv(path):
        by_station.setdefault(row.pop("station"), Findings()).append(Finding(**row))
    return by_station
