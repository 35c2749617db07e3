"""How every kernel is compiled: :func:`kernel` for those that Python calls, :func:`leaf` and :func:`inlined` within.

Kernels release the GIL and run on :mod:`hawkes_core.runtime.pool`. Numba's own ``parallel=True`` is avoided because
its fallback threading layer aborts the process when two threads enter it at once.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from hawkes_core.kernels.cache import cache_for

_Function = TypeVar("_Function", bound=Callable[..., Any])

_ARITHMETIC: dict[str, Any] = {"fastmath": True, "error_model": "numpy"}
"""A loop can use vector instructions only if its sum may be reordered, and if no division checks for zero."""
_LEAF: dict[str, Any] = {**_ARITHMETIC, "_nrt": False}


def kernel(function: _Function) -> _Function:
    """Compiled on first use, and kept on disk."""
    compiled: Any = numba.njit(nogil=True, **_ARITHMETIC)(function)
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        compiled._cache = cache_for(function)
    return cast(_Function, compiled)


def leaf(function: _Function) -> _Function:
    """A kernel that only kernels call and that makes no array.

    ``_nrt=False`` turns off numba's reference counts. They cost two atomic operations for each array that is passed
    or sliced, which is more than the work of a helper that runs once per event.
    """
    return cast(_Function, numba.njit(**_LEAF)(function))


def inlined(function: _Function) -> _Function:
    """A :func:`leaf` that is copied into its caller, since a loop with a call in it cannot use vector instructions."""
    return cast(_Function, numba.njit(forceinline=True, **_LEAF)(function))
