"""Which findings a job prints while the run goes on. The end of the run lists them all, by cause."""

import os
import shutil

from lithoflow.products.causes import cause_of, only_withholds
from lithoflow.products.findings import Finding

_PRINTED = ".lithoflow/printed"  # an empty file for each cause that some job has printed
_MOST = 5


def forget_printed() -> None:
    shutil.rmtree(_PRINTED, ignore_errors=True)


def is_news(finding: Finding) -> bool:
    """True for the first job to ask about a cause, if the user may want to stop the run for it."""
    if not finding.needs_attention or only_withholds(finding):
        return False
    try:
        os.makedirs(_PRINTED, exist_ok=True)
        if finding.severity != "error" and len(os.listdir(_PRINTED)) >= _MOST:
            return False
        open(os.path.join(_PRINTED, cause_of(finding)), "x").close()
    except OSError:
        return False
    return True
