"""Omori's law, ``(1 + t/c)^-p``: its integral, and a mixture of exponentials that stands in for it."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from hawkes_core.arrays import Floats

# The grid of :func:`omori_mixture`. Its step and its two ends each keep the relative error under 1e-6 for p up to 5.
_STEP_AT_P_ZERO = 0.52
_STEP_LOST_PER_P = 0.03
"""The integrand's peak narrows as p grows, so the step must shrink."""
_TOP_AT_P_ZERO = 40
_TOP_GAINED_PER_P = 3
"""The integrand ``s^p exp(-s)`` peaks at s = p, and is negligible beyond s = 40 + 3p."""
_TAIL_EXPONENT = 15
"""Towards small s the integrand falls as ``s^p``. The grid goes on until it has fallen by exp(-15), or 3e-7."""


class OmoriIntegral(NamedTuple):
    """An integral of Omori's law, with its derivatives."""

    value: Floats
    gradient_log_c: Floats
    gradient_p: Floats


def omori_integral(delay: Floats, c: float, p: float) -> OmoriIntegral:
    """The integral of ``(1 + t/c)^-p`` from 0 to each delay. With ``L = log(1 + delay/c)``:

    I          = c (1 - exp((1 - p) L)) / (p - 1)
    dI/d log c = I - delay exp(-p L)
    dI/dp      = (c L exp((1 - p) L) - I) / (p - 1)
    """
    logarithm = np.log1p(delay / c)
    power_minus_one = np.expm1((1 - p) * logarithm)  # expm1 stays accurate as p nears 1
    value = -c * power_minus_one / (p - 1)
    gradient_log_c = value - delay * np.exp(-p * logarithm)
    gradient_p = (c * logarithm * (1 + power_minus_one) - value) / (p - 1)
    return OmoriIntegral(value, gradient_log_c, gradient_p)


def omori_mixture(c: float, p: float, longest: float) -> tuple[Floats, Floats]:
    """Rates and amounts with ``sum(amount * rate * exp(-rate t)) = (1 + t/c)^-p`` to 1e-6, for t up to ``longest``.

    It is the trapezoid rule, on a grid that is even in log s, for the Gamma integral

        (1 + t/c)^-p = 1 / Gamma(p) * integral of s^p exp(-s) exp(-s t / c) d log s
    """
    step = _STEP_AT_P_ZERO - _STEP_LOST_PER_P * p
    top = math.log(_TOP_AT_P_ZERO + _TOP_GAINED_PER_P * p)
    bottom = math.log(c / (c + longest)) - _TAIL_EXPONENT / p
    s = np.exp(np.arange(top, bottom, -step))
    rates = s / c
    amounts = c * step * np.exp((p - 1) * np.log(s) - s - gammaln(p))
    return rates, amounts
