"""One segment's sums, pair by pair. Exact but for a cut-off; cheap where few pairs are in reach."""

import math

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import inlined, leaf
from hawkes_core.kernels.tiles import GROUP, NUMBER, WEIGHT, P, Q, T

CUTOFF = 23.0
"""A pair whose time or space exponent exceeds this adds under 1e-10 of the peak, and may be skipped."""
REACH = math.sqrt(2 * CUTOFF)

VALUE, LAG, PP, PQ, QQ = range(5)
"""The last axis of a result: the sum, and its terms times the delay and the products of whitened offsets."""


@inlined
def _add_run(
    near: Floats, first: int, stop: int, t: float, p: float, q: float, rate: float, out: Floats, i: int
) -> None:
    value = lag = pp = pq = qq = 0.0
    if out.shape[1] == 1:
        for j in range(np.uint64(first), np.uint64(stop)):
            dp, dq = p - near[P, j], q - near[Q, j]
            value += near[WEIGHT, j] * exp(-rate * (t - near[T, j]) - 0.5 * (dp * dp + dq * dq))
    else:
        for j in range(np.uint64(first), np.uint64(stop)):
            dp, dq, dt = p - near[P, j], q - near[Q, j], t - near[T, j]
            term = near[WEIGHT, j] * exp(-rate * dt - 0.5 * (dp * dp + dq * dq))
            value += term
            lag += term * dt
            pp += term * dp * dp
            pq += term * dp * dq
            qq += term * dq * dq
        out[i, LAG] += lag
        out[i, PP] += pp
        out[i, PQ] += pq
        out[i, QQ] += qq
    out[i, VALUE] += value


@leaf
def add_pairs(
    near: Floats,
    n_near: int,
    here: Floats,
    n_here: int,
    rates: Floats,
    both_ways: bool,
    oldest: Ints,
    out: Floats,
) -> None:
    """Add every source in reach to every query. ``oldest`` is scratch, one entry per group."""
    oldest[:] = 0
    earlier = later = 0
    for k in range(n_here):
        t, p, q, group, i = here[T, k], here[P, k], here[Q, k], int(here[GROUP, k]), int(here[NUMBER, k])
        while earlier < n_near and near[T, earlier] < t:
            earlier += 1
        rate, first = rates[group], oldest[group]
        while first < earlier and rate * (t - near[T, first]) > CUTOFF:
            first += 1
        oldest[group] = first
        if first < earlier:
            _add_run(near, first, earlier, t, p, q, rate, out, i)
        if both_ways:
            while later < n_near and near[T, later] <= t:
                later += 1
            if later < n_near:
                _add_run(near, later, n_near, t, p, q, 0.0, out, i)


@leaf
def select_cell(
    points: Floats, count: int, p0: float, p1: float, q0: float, q1: float, reach: float, chosen: Floats
) -> int:
    """Copy the points within ``reach`` of a cell, or with no reach those in it, keeping their order."""
    kept = 0
    for k in range(count):
        p, q = points[P, k], points[Q, k]
        if reach > 0:
            dp, dq = max(p0 - p, p - p1, 0.0), max(q0 - q, q - q1, 0.0)
            keep = dp * dp + dq * dq <= reach * reach
        else:
            keep = (p >= p0) & (p < p1) & (q >= q0) & (q < q1)
        chosen[0, kept] = k
        kept += keep
    for row in range(points.shape[0] - 1, -1, -1):
        for k in range(kept):
            chosen[row, k] = points[row, int(chosen[0, k])]
    return kept
