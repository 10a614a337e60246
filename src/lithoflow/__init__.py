"""Receiver functions, sensor orientation and crustal thickness from teleseismic records.

Start from `Station`. The public names are those listed in docs/python.md.
"""

import importlib

__version__ = "0.4.0"
__all__ = ["Station", "example_data"]
# They load on first use, so that Snakemake and each job start quickly. __init__.pyi has their types.
_MODULES = {"Station": "lithoflow.interactive.station", "example_data": "lithoflow.synthetic.dataset"}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'lithoflow' has no attribute '{name}'")
    return getattr(importlib.import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
