"""Snakemake reads a --configfile before any workflow runs, and meets an impossible date or UTF-16 with a traceback.

Only the default profile is read earlier, so that calls this.
"""

import sys
from typing import Any


def forgive_config_files() -> None:
    """Hand such a file to our own reader, which names what is wrong with it, if anything is."""
    from snakemake.common import configfile

    load = getattr(configfile, "_load_configfile", None)
    if load is None:  # another Snakemake: such a file then gets its traceback, and nothing else is lost
        return _forget_library()

    def load_or_fall_back(path: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return load(path, *arguments, **options)
        except ValueError:
            from lithoflow.errors import InputError
            from lithoflow.settings.loading import read_config_files

            try:
                return read_config_files([path])
            except InputError as error:
                sys.exit(f"lithoflow: {error}")
            finally:
                _forget_library()

    configfile._load_configfile = load_or_fall_back  # type: ignore[assignment]
    _forget_library()


def _forget_library() -> None:
    """This is the installed library, but a checkout's Snakefile must get its own."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "lithoflow"]:
        del sys.modules[name]
