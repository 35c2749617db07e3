"""The compensator in time: integrals of the exponential kernel, equation 6.

Between the ages ``a`` and ``b``, an event *releases* this share of all the offspring that it will ever have:

    integral from a to b of  rate * exp(-rate * age)  =  exp(-rate * a) - exp(-rate * b).
"""

import math

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import kernel
from hawkes_core.kernels.points import Sources

_SPENT = 37.0
"""exp(-37) is under 1e-16, so from here on ``1 - exp(-rate * age)`` is 1 to within rounding."""
_NEGLIGIBLE = 1e-200
"""A remainder below this is set to zero, so that it never becomes a slow subnormal number."""

TABLE_COLUMNS = 5
RELEASED, BY_RATE, BY_LOG_SIGMA_X, BY_LOG_SIGMA_Y, BY_CORRELATION = range(TABLE_COLUMNS)
"""The last axis of :func:`released_table`."""


@kernel
def released_between(t: Floats, weight: Floats, rate: float, edges: Floats) -> Floats:
    """[interval]: how much of ``weight``, decaying from the sorted times ``t``, is released between each pair of edges.

    This is the triggered part of equation 25, for any intervals. All earlier events decay at one rate, so one number
    carries what they have left, and each event is visited once.
    """
    out = np.zeros(len(edges))  # entry k is for the interval that ends at edge k
    remaining = 0.0
    j = 0
    for k in range(len(edges)):
        if k > 0:
            out[k] = -remaining * math.expm1(-rate * (edges[k] - edges[k - 1]))
            remaining = remaining - out[k] if remaining > _NEGLIGIBLE else 0.0
        while j < len(t) and t[j] < edges[k]:
            exponent = rate * (edges[k] - t[j])
            released = weight[j] if exponent > _SPENT else -weight[j] * math.expm1(-exponent)
            out[k] += released
            remaining += weight[j] - released
            j += 1
    return out[1:]


@kernel
def released_table(
    sources: Sources, mass: Floats, rates: Floats, start: float, end: float, first: int, stop: int
) -> Floats:
    """[kind, group, 5]: the window mass released from ``start`` to ``end``, and its derivatives.

    Times K, this is the triggered part of R in equations 26 and 27, where the paper takes every mass to be 1.
    ``mass`` is from :func:`.mass.window_mass` and ``rates`` is [kind, group]. Only the sources from ``first`` to
    ``stop`` count, and none may be later than ``end``.
    """
    out = np.zeros((rates.shape[0], rates.shape[1], TABLE_COLUMNS))
    for j in range(first, stop):
        kind = sources.kind[j]
        age_at_start = max(start - sources.t[j], 0.0)
        age_at_end = end - sources.t[j]
        for group in range(rates.shape[1]):
            rate = rates[kind, group]
            left_at_start = exp(-rate * age_at_start) if age_at_start > 0 else 1.0
            left_at_end = exp(-rate * age_at_end) if rate * age_at_end < _SPENT else 0.0
            share = left_at_start - left_at_end
            out[kind, group, RELEASED] += mass[j, 0] * share
            out[kind, group, BY_RATE] += mass[j, 0] * (age_at_end * left_at_end - age_at_start * left_at_start)
            for column in range(1, mass.shape[1]):  # the mass's own derivatives, if it has them
                out[kind, group, BY_RATE + column] += mass[j, column] * share
    return out
