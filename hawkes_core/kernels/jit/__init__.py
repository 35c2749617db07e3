"""How every kernel is compiled: :func:`kernel` for those that Python calls, and three decorators for their parts.

Kernels release the GIL and run on :mod:`hawkes_core.runtime.pool`. Numba's own ``parallel=True`` is avoided because
its fallback threading layer aborts the process when two threads enter it at once.

Users wait while kernels compile. :mod:`.pipeline` shortens that wait, and :mod:`.cache` makes it happen once. A kernel
can help too: each NumPy function in it, such as ``np.full`` or ``.max()``, costs more to compile than a plain loop.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from hawkes_core.kernels.jit.cache import cache_for
from hawkes_core.kernels.jit.pipeline import Kernel, Part

_Function = TypeVar("_Function", bound=Callable[..., Any])

_ARITHMETIC: dict[str, Any] = {"fastmath": True, "error_model": "numpy"}
"""A loop can use vector instructions only if its sum may be reordered, and if no division checks for zero."""
_DISABLED: bool = numba.config.DISABLE_JIT  # type: ignore[attr-defined]


def kernel(function: _Function) -> _Function:
    """Compiled on first use, and kept on disk."""
    if _DISABLED:
        return function
    compiled: Any = Kernel(function, nogil=True, **_ARITHMETIC)
    compiled._cache = cache_for(function)
    return cast(_Function, compiled)


def part(function: _Function, **options: bool) -> _Function:
    """A function that only kernels call. It is compiled as a part of each of them."""
    return function if _DISABLED else cast(_Function, Part(function, **_ARITHMETIC, **options))


def leaf(function: _Function) -> _Function:
    """A :func:`part` that makes no array.

    ``_nrt=False`` turns off numba's reference counts. They cost two atomic operations for each array that is passed
    or sliced, which is more than the work of a helper that runs once per event.
    """
    return part(function, _nrt=False)


def inlined(function: _Function) -> _Function:
    """A :func:`leaf` that is copied into its caller, since a loop with a call in it cannot use vector instructions."""
    return part(function, _nrt=False, forceinline=True)
