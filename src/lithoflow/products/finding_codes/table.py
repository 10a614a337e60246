"""Every finding: its severity, its wording, and the remedy.

A `note` informs, a `caution` means that a number may be wrong, and an `error` that data are missing.
"""

from typing import NamedTuple

from lithoflow.products.finding_codes import across_methods, recording
from lithoflow.settings.config import DECLARATIONS


class Code(NamedTuple):
    topic: str
    title: str
    severity: str
    wording: str  # its {fields} are filled in by `finding`
    remedy: str


_TOPICS = [
    *recording.BY_TOPIC.items(),
    *((method.topic, method.findings) for method in DECLARATIONS),
    *across_methods.BY_TOPIC.items(),
]
CODES = {code: Code(topic, *entry) for topic, codes in _TOPICS for code, entry in codes.items()}
# With one of these, a station that gave nothing was failed by a service or an input, and not by the Earth.
FAILURES: tuple[str, ...] = (
    "incomplete",
    "restricted",
    "not_found",
    "bad_input",
    "damaged_files",
    "unreadable_events",
)
FAILURES += ("no_files", "codes_differ", "files_not_read", "functions_lost", "functions_mistimed")
