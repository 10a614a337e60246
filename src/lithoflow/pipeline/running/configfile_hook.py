"""Copies of the default profiles of lithoflow 0.2 and 0.3 call this, and must keep working."""

import sys


def forgive_config_files() -> None:
    """The profile has imported the installed library, but a checkout's Snakefile must get its own."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "lithoflow"]:
        del sys.modules[name]
