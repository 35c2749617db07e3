"""Integrals of exponential decays over time."""

import math

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import kernel
from hawkes_core.kernels.points import Sources

_SPENT = 37.0


@kernel
def released_between(t: Floats, weight: Floats, rate: float, edges: Floats) -> Floats:
    """How much of ``weight``, decaying from the sorted times ``t``, is released between each pair of edges."""
    out, held, j = np.zeros(len(edges)), 0.0, 0
    for k in range(len(edges)):
        if k > 0:
            out[k] = -held * math.expm1(-rate * (edges[k] - edges[k - 1]))
            held = held - out[k] if held > 1e-200 else 0.0
        while j < len(t) and t[j] < edges[k]:
            age = rate * (edges[k] - t[j])
            released = weight[j] if age > _SPENT else -weight[j] * math.expm1(-age)
            out[k] += released
            held += weight[j] - released
            j += 1
    return out[1:]


@kernel
def released_table(
    sources: Sources, mass: Floats, rates: Floats, start: float, end: float, first: int, stop: int
) -> Floats:
    """[kind, group, 5]: the window mass released from ``start`` to ``end``, and its derivatives.

    They are by the rate, then the three of :func:`.mass.window_mass`. No source may be later than ``end``.
    """
    out = np.zeros((rates.shape[0], rates.shape[1], 5))
    for j in range(first, stop):
        kind, since, until = sources.kind[j], max(start - sources.t[j], 0.0), end - sources.t[j]
        for group in range(rates.shape[1]):
            rate = rates[kind, group]
            before = exp(-rate * since) if since > 0 else 1.0
            after = exp(-rate * until) if rate * until < _SPENT else 0.0
            out[kind, group, 0] += mass[j, 0] * (before - after)
            out[kind, group, 1] += mass[j, 0] * (until * after - since * before)
            for column in range(1, mass.shape[1]):
                out[kind, group, 1 + column] += mass[j, column] * (before - after)
    return out
