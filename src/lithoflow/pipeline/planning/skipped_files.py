"""Naming the files of a local source that gave no waveform."""

import os

from lithoflow.formats.waveforms.file_index import UNREAD_KINDS
from lithoflow.products.findings import Findings
from lithoflow.settings.data import Source

_HARMLESS = ("text", "picture or document")


def about_unread(passed_over: dict[str, str], source: Source) -> Findings:
    """`passed_over` gives each file's kind. The configured metadata are read, of course."""
    configured = {
        os.path.normpath(path) for path in (source.inventory, source.events, source.moment_tensors) if path
    }
    findings = Findings()
    for kind, words in UNREAD_KINDS.items():
        names = sorted(
            name
            for name, file_kind in passed_over.items()
            if file_kind == kind and os.path.normpath(name) not in configured
        )
        if names:
            findings.add(
                "other_files" if kind in _HARMLESS else "files_not_read",
                count=len(names),
                kind=words,
                names=", ".join(names[:3]),
            )
    return findings
