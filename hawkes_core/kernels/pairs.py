"""One segment's sums, pair by pair. Exact but for a cut-off; cheap where few pairs are in reach.

This is equations 5 to 7 as written, without their constant factors. A source adds to a later query the term

    weight * exp(-rate * dt - (dp^2 + dq^2) / 2),

where ``dt`` is the delay and ``(dp, dq)`` the whitened offset.
"""

import math

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import inlined, leaf
from hawkes_core.kernels.tiles import GROUP, NUMBER, WEIGHT, P, Q, Segment, T

CUTOFF = 23.0
"""A pair whose time or space exponent exceeds this adds under 1e-10 of the peak, and may be skipped."""
REACH = math.sqrt(2 * CUTOFF)
"""The whitened distance at which the space exponent is the cut-off."""

MOMENTS = 5
VALUE, LAG, PP, PQ, QQ = range(MOMENTS)
"""The last axis of a result: the sum of the terms, and of the terms times dt, dp^2, dp dq and dq^2.

These are what the derivatives by the rate and by the covariance need.
"""


@leaf
def add_pairs(segment: Segment, rates: Floats, both_ways: bool, oldest: Ints, out: Floats) -> None:
    """Add every source in reach to every query. ``rates`` is [group] and ``out`` is [query number, moment].

    ``oldest`` is room for each group's first source that has not yet faded. Queries come in time order, so the
    ends of the range of sources only ever move forwards.
    """
    sources, n_sources, queries, n_queries = segment
    oldest[:] = 0
    n_earlier = 0
    first_later = 0
    for k in range(n_queries):
        t = queries[T, k]
        p = queries[P, k]
        q = queries[Q, k]
        group = int(queries[GROUP, k])
        moments = out[int(queries[NUMBER, k])]
        while n_earlier < n_sources and sources[T, n_earlier] < t:
            n_earlier += 1
        rate = rates[group]
        first = oldest[group]
        while first < n_earlier and rate * (t - sources[T, first]) > CUTOFF:
            first += 1
        oldest[group] = first
        if first < n_earlier:
            add_terms(sources, first, n_earlier, t, p, q, rate, moments)
        if both_ways:
            while first_later < n_sources and sources[T, first_later] <= t:
                first_later += 1
            if first_later < n_sources:
                add_terms(sources, first_later, n_sources, t, p, q, 0.0, moments)


@inlined
def add_terms(
    sources: Floats, first: int, stop: int, t: float, p: float, q: float, rate: float, moments: Floats
) -> None:
    """Add the sources from ``first`` to ``stop`` to the query at ``(t, p, q)``.

    The indexes are unsigned so that numba does not check for negative ones, which would keep a loop from vectorising.
    """
    value = lag = pp = pq = qq = 0.0
    if len(moments) == 1:
        for j in range(np.uint64(first), np.uint64(stop)):
            dp = p - sources[P, j]
            dq = q - sources[Q, j]
            value += sources[WEIGHT, j] * exp(-rate * (t - sources[T, j]) - 0.5 * (dp * dp + dq * dq))
    else:
        for j in range(np.uint64(first), np.uint64(stop)):
            dp = p - sources[P, j]
            dq = q - sources[Q, j]
            dt = t - sources[T, j]
            term = sources[WEIGHT, j] * exp(-rate * dt - 0.5 * (dp * dp + dq * dq))
            value += term
            lag += term * dt
            pp += term * dp * dp
            pq += term * dp * dq
            qq += term * dq * dq
        moments[LAG] += lag
        moments[PP] += pp
        moments[PQ] += pq
        moments[QQ] += qq
    moments[VALUE] += value
