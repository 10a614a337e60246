"""Naming the files of a local source that gave no waveform."""

import os

from lithoflow.formats.asdf import NEEDS_EXTRA
from lithoflow.products.findings import Findings
from lithoflow.settings.data import Source

_HARMLESS = {"text": "text or metadata", "picture or document": "pictures or documents"}
_SERIOUS = {
    "pickle": "Python pickles, which are never loaded since they can run code",
    "too large": "archives past the limit on unpacked size",
    "other packing": "packed otherwise than by gzip, bzip2, tar or zip",
    "asdf": NEEDS_EXTRA,
    "unknown": "in no known format",
    "no function": "in no known format of receiver functions",
    "no station": "SAC files that name no station in kstnm",
}


def about_unread(passed_over: dict[str, str], source: Source) -> Findings:
    """`passed_over` gives each file's kind. The configured metadata are read, of course."""
    configured = {
        os.path.normpath(path) for path in (source.inventory, source.events, source.moment_tensors) if path
    }
    findings = Findings()
    for kind, words in (_SERIOUS | _HARMLESS).items():
        names = sorted(
            name
            for name, own in passed_over.items()
            if own == kind and os.path.normpath(name) not in configured
        )
        if names:
            findings.add(
                "files_not_read" if kind in _SERIOUS else "other_files",
                count=len(names),
                kind=words,
                names=", ".join(names[:3]),
            )
    return findings
