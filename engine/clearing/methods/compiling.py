"""Numba, as the kernels use it. Importing this takes a third of a second, so only heavy work does.

Nothing here may fail a job: without a sound cache the kernel is compiled again, and without Numba HiGHS
does the work.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

try:
    import numba
except Exception:  # absent, too old for this NumPy, or without its LLVM library
    HAS_NUMBA = False
else:
    HAS_NUMBA = True

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    if not HAS_NUMBA:
        return function
    # Nothing here allocates, and counting references would cost more than the pivots.
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    kernel = numba.njit(**options)(function)
    with suppress(Exception):  # no folder can be written, or this Numba keeps its cache in another way
        from .kernel_cache import KernelCache

        kernel._cache = KernelCache(function)  # all that cache=True does, with Numba's own class
    return cast("Function", kernel)
