"""One segment's sums, pair by pair, after sifting out for each query the sources that are too far away to matter.

A tile is several reaches wide, so about nine in ten of its pairs are out of reach. Measuring a distance costs far less
than a term, and one sifting serves a whole ladder of decays. Where pairs are few, as with narrow kernels or many types,
a ladder's sums are two to three times as fast for it.
"""

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.jit import inlined, leaf
from hawkes_core.kernels.pairs import CUTOFF, REACH, add_terms
from hawkes_core.kernels.tiles import GROUP, NUMBER, WEIGHT, P, Q, Segment, T
from hawkes_core.kernels.ways import SIFTED_PAIRS


@leaf
def add_sifted_pairs(segment: Segment, rates: Floats, ways: Ints, both_ways: bool, near: Floats, out: Floats) -> None:
    """Sum for all the decays whose way is ``SIFTED_PAIRS``.

    ``rates`` is [decay, group], ``out`` is [decay, query number, moment], and ``near`` is room for the sources.
    """
    sources, n_sources, queries, n_queries = segment
    slowest = _slowest_rate(rates, ways)
    # The sources from `first` to `stop` have not faded at the slowest rate. Both only ever move forwards.
    first = 0
    stop = n_sources if both_ways else 0
    for k in range(n_queries):
        t = queries[T, k]
        p = queries[P, k]
        q = queries[Q, k]
        while stop < n_sources and sources[T, stop] < t:
            stop += 1
        while first < stop and slowest * (t - sources[T, first]) > CUTOFF:
            first += 1
        n_near = _sift(sources, first, stop, t, p, q, near)
        if n_near == 0:
            continue
        group = int(queries[GROUP, k])
        number = int(queries[NUMBER, k])
        for decay in range(len(ways)):
            if ways[decay] != SIFTED_PAIRS:
                continue
            rate = rates[decay, group]
            oldest = n_near
            while oldest > 0 and rate * (t - near[T, oldest - 1]) <= CUTOFF:
                oldest -= 1
            if oldest < n_near:
                add_terms(near, oldest, n_near, t, p, q, rate, out[decay, number])


@inlined
def _slowest_rate(rates: Floats, ways: Ints) -> float:
    slowest = -1.0  # none yet
    for decay in range(len(ways)):
        for group in range(rates.shape[1]):
            if ways[decay] == SIFTED_PAIRS and (slowest < 0 or rates[decay, group] < slowest):
                slowest = rates[decay, group]
    return slowest


@inlined
def _sift(sources: Floats, first: int, stop: int, t: float, p: float, q: float, near: Floats) -> int:
    """Copy to ``near`` the sources in reach of ``(p, q)`` whose time is not ``t``, and return their number.

    As in :func:`.cells.select`, one row first collects their indexes, without a branch.
    """
    n_near = np.uint64(0)
    for j in range(np.uint64(first), np.uint64(stop)):
        dp = p - sources[P, j]
        dq = q - sources[Q, j]
        near[T, n_near] = j
        n_near += np.uint64((dp * dp + dq * dq <= REACH * REACH) & (sources[T, j] != t))
    for k in range(n_near):
        index = np.uint64(near[T, k])
        near[T, k] = sources[T, index]
        near[P, k] = sources[P, index]
        near[Q, k] = sources[Q, index]
        near[WEIGHT, k] = sources[WEIGHT, index]
    return int(np.int64(n_near))
