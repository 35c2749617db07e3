"""Polynomial exp, log and sin/cos, good to 1e-11. Unlike the C library's, they vectorise inside loops.

There are also a bisection and the extremes of an array. NumPy's own are slow to compile, and may make arrays.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from hawkes_core.arrays import Floats
from hawkes_core.kernels.jit import inlined

_LN2 = math.log(2)
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
"""A double is stored as its exponent plus this bias, above 52 bits of mantissa."""
_LOWEST_EXPONENT = -300.0
"""exp(-300) is as good as zero, and the product of two such numbers is still not a slow subnormal one."""
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


def _float_from_bits(typing_context: Any, bits: Any) -> Any:
    return types.float64(types.int64), lambda _c, builder, _s, args: builder.bitcast(args[0], ir.DoubleType())


def _bits_from_float(typing_context: Any, value: Any) -> Any:
    return types.int64(types.float64), lambda _c, builder, _s, args: builder.bitcast(args[0], ir.IntType(64))


_as_float: Any = intrinsic(_float_from_bits)
_as_bits: Any = intrinsic(_bits_from_float)


@inlined
def exp(x: float) -> float:
    """For x below 700. Anything under -300 counts as -300.

    With ``x = k log 2 + r``, it is ``2^k`` times Taylor's series in the small remainder ``r``.
    """
    x = max(x, _LOWEST_EXPONENT)
    k = np.rint(x * (1 / _LN2))
    r = x - k * _LN2
    tail = 1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r * (1 / 362880))))
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * tail))))
    # Going through 32 bits lets processors without AVX-512 convert a whole vector at once.
    power_of_two = _as_float((np.int64(np.int32(k)) + _EXPONENT_BIAS) << _MANTISSA_BITS)
    return series * power_of_two


@inlined
def log(x: float) -> float:
    """For positive, finite, normal x.

    With ``x = 2^k m`` and ``m`` between ``sqrt(1/2)`` and ``sqrt(2)``, it is ``k log 2`` plus the series of
    ``2 atanh((m - 1) / (m + 1))``.
    """
    bits = _as_bits(x)
    k = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = _as_float(bits - (k << _MANTISSA_BITS))
    s = (mantissa - 1) / (mantissa + 1)
    z = s * s
    series = 2 + z * (2 / 3 + z * (2 / 5 + z * (2 / 7 + z * (2 / 9 + z * (2 / 11 + z * (2 / 13))))))
    return s * series + float(np.int32(k)) * _LN2


@inlined
def sincos(x: float) -> tuple[float, float]:
    """The sine and the cosine: Taylor's series at a quarter of the angle, doubled twice, which needs no branch."""
    r = 0.25 * (x - np.rint(x * (1 / math.tau)) * math.tau)
    z = r * r
    s = r * (1 - z * (1 / 6 - z * (1 / 120 - z * (1 / 5040 - z * (1 / 362880 - z * (1 / 39916800))))))
    tail = 1 / 40320 - z * (1 / 3628800 - z * (1 / 479001600))
    c = 1 - z * (1 / 2 - z * (1 / 24 - z * (1 / 720 - z * tail)))
    sin_half = 2 * s * c
    cos_half = 1 - 2 * s * s
    return 2 * sin_half * cos_half, 1 - 2 * sin_half * sin_half


@inlined
def count_up_to(rising: Floats, length: int, value: float) -> int:
    """How many of the first ``length`` entries are at most ``value``, by bisection."""
    low = 0
    high = length
    while low < high:
        middle = (low + high) // 2
        if rising[middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def largest(values: Floats) -> float:
    found = values[0]
    for k in range(len(values)):
        found = max(found, values[k])
    return found


@inlined
def smallest(values: Floats) -> float:
    found = values[0]
    for k in range(len(values)):
        found = min(found, values[k])
    return found
