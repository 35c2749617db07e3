"""How every kernel is compiled.

Kernels release the GIL and run on :mod:`.pool`. Numba's own ``parallel=True`` is avoided because its fallback
threading layer aborts the process when two threads enter it at once. Numba's cache notices edits only in
the file that holds a kernel, so delete ``__pycache__`` after changing a helper that other files inline.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
_UNCOUNTED: dict[str, Any] = {"fastmath": True, "error_model": "numpy", "_nrt": False}


def kernel(function: _Function) -> _Function:
    return cast(_Function, numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")(function))


def leaf(function: _Function) -> _Function:
    """A kernel that only kernels call and that makes no array. Counting references would cost more than its work."""
    return cast(_Function, numba.njit(**_UNCOUNTED)(function))


def inlined(function: _Function) -> _Function:
    """A :func:`leaf` small enough to inline."""
    return cast(_Function, numba.njit(forceinline=True, **_UNCOUNTED)(function))
