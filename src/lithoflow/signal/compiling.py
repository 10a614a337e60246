"""Compiling with Numba, and keeping the result between runs."""

from collections.abc import Callable
from typing import Any

import numba

from lithoflow.files import code_digest

Function = Callable[..., Any]
# Sums may be reordered, so that loops vectorise. Infinities keep their meaning.
_FAST: Any = {"fastmath": {"reassoc", "contract", "arcp", "nsz"}, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """A function that only other compiled code calls.

    It is always inlined. Otherwise the process that compiles it runs one optimised copy and the cache keeps
    another, and the two round differently.
    """
    return numba.njit(**_FAST | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True})(
        function
    )


def entry_point(signature: Any, *sources: str, fast: bool = False) -> Callable[[Function], Function]:
    """Compile on import, or load what an earlier import compiled.

    Numba notices changes in the function's own file alone, so `sources` names all that hold its kernels.
    """

    def compile_now(function: Function) -> Function:
        function.__qualname__ += f"_{code_digest(*sources, 'signal/compiling.py')}"
        options = _FAST if fast else {}
        try:
            # Numba falls back from the package's folder to the user's, and renames its files into place.
            return numba.njit(signature, cache=True, **options)(function)
        except RuntimeError:  # neither is writable
            return numba.njit(signature, **options)(function)

    return compile_now
