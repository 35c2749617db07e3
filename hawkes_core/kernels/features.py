"""Random Fourier features of the Gaussian kernel, and the paper's sums over events through them.

**The features** (equations 13 to 16). With ``whiten`` for the paper's ``V Lambda^(-1/2)``, a place ``s`` has the D
features

    z(s) = sqrt(2 / D) cos(s @ whiten @ U + b),

and ``z(s_i) . z(s_j)`` estimates ``exp(-|(s_i - s_j) @ whiten|^2 / 2)``. See :func:`embed`.

**The matrix form** (equations 17 to 24). The sum over earlier events ``j`` then splits in two:

    sum_j exp(-w (t_i - t_j)) z(s_i) . z(s_j)  =  z(s_i) . N(t_i),   where   N(t) = sum_j exp(-w (t - t_j)) z(s_j).

``N(t)`` is one column of the paper's ``Z^T diag(d) Y``, equation 21, and the dot product is one entry of its ``Q``.
The background, equation 20, is the same with ``w = 0`` and with later events too. The constant factors
(``w``, ``1 / (2 pi sqrt(det Sigma))`` and ``K``) are left to the caller.

**The recursion.** The paper builds ``N(t_i)`` from all earlier events for each ``i``, which takes time in the square
of their number. But all terms of ``N`` decay at the same rate, so it can be carried forward:

    at a source j:   N <- exp(-w (t_j - t_last)) N + z(s_j),  and  t_last <- t_j       (:func:`_add_source`)
    at a query i:    the sum is  exp(-w (t_i - t_last)) z(s_i) . N                      (:func:`_read_query`)

One pass through time (:func:`_sweep`) gives the same numbers and visits no pair of events. Since ``w`` depends on
both types, there is one ``N`` for each kind of source and group of queries.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.elementary import exp, sincos
from hawkes_core.kernels.jit import inlined, kernel, leaf
from hawkes_core.kernels.pairs import LAG, PP, PQ, QQ, VALUE
from hawkes_core.kernels.points import Queries, Sources
from hawkes_core.kernels.tiles import (
    BACKWARDS,
    FORWARDS,
    GROUP,
    NUMBER,
    WEIGHT,
    P,
    Q,
    Segment,
    T,
    Tiles,
    gather_queries,
    gather_sources,
    in_order,
    scratch,
    source_kind,
)
from hawkes_core.runtime import pool

QP = 5
"""Features are not symmetric under rotation, so their sums have this one moment more than exact sums."""
_MOMENTS = 6
_CUTOFF = 14.0
"""A source is skipped if it decays by exp(-14), under 1e-6, before it is read. The features' error is far larger."""
_NEVER = 1e300
"""A time after all others. Kernels are compiled on the promise that they meet no infinity."""
_GOLDEN = (math.sqrt(5) - 1) / 2
"""Steps of this share of a turn stay evenly spread, however many are taken."""
_EVENT_NS = 20
"""The rough cost of an event in nanoseconds, on top of one for each feature."""

# The rows of one point's features, before their factor sqrt(2 / D). The sines serve the derivatives.
_COS, _SIN = range(2)
# The rows of a running sum: the decayed sums over sources of weight times cos (the paper's N), times age * cos, times
# p * sin and times q * sin. Here (p, q) is a source's whitened place. The last three serve the derivatives.
_N, _N_AGE, _N_P, _N_Q = range(4)
_RUNNING_ROWS = 4


class Features(NamedTuple):
    """The random part of equation 16, drawn once and then held fixed."""

    frequencies: Floats
    """[2, feature]: the paper's U."""
    phases: Floats
    """[feature]: the paper's b."""
    paired: bool
    """The second half repeats the first a quarter turn behind, so sines come with the cosines."""


def independent_features(count: int, rng: np.random.Generator) -> Features:
    """As in the paper: Gaussian frequencies and uniform phases."""
    frequencies = rng.standard_normal((2, count))
    phases = rng.uniform(0, math.tau, count)
    return Features(frequencies, phases, paired=False)


def paired_features(count: int, rng: np.random.Generator) -> Features:
    """Sine and cosine pairs (``count`` rounds up to even) at scrambled quasi-random frequencies.

    A pair adds ``cos a cos b + sin a sin b = cos(a - b)``, which is free of the noise that random phases bring.

    The frequencies are a randomly shifted golden-ratio lattice in radius and direction. Each is Gaussian, so
    the kernel estimate is unbiased, but together they cover the plane far more evenly than independent ones.
    """
    pairs = (count + 1) // 2
    index = np.arange(pairs)
    quantile = (index + rng.random()) / pairs
    radius = np.sqrt(-2 * np.log1p(-quantile))  # a standard Gaussian has P(radius < r) = 1 - exp(-r^2 / 2)
    angle = math.pi * (index * _GOLDEN + 2 * rng.random())  # in half turns, since u and -u give the same pair
    frequencies = radius * np.stack([np.cos(angle), np.sin(angle)])
    phases = np.repeat([0.0, -math.pi / 2], pairs)
    return Features(np.tile(frequencies, 2), phases, paired=True)


def embed(points: Floats, features: Features) -> Floats:
    """[point, feature]: equation 16 for whitened points, which is the matrix Z of equation 17.

    The dot product of two rows estimates ``exp(-|offset|^2 / 2)``.
    """
    n_features = len(features.phases)
    return math.sqrt(2 / n_features) * np.cos(points @ features.frequencies + features.phases)


def feature_sums(
    sources: Sources,
    queries: Queries,
    whiten: Floats,
    rates: Floats,
    tiles: Tiles,
    features: Features,
    *,
    both_ways: bool = False,
) -> Floats:
    """[kind, 1, query, moment]: the paper's Q, equation 24, without its constant factors.

    It estimates :func:`.sums.gaussian_sums` with moments, from the sources that ``tiles`` puts in reach. The paper
    has one tile that holds everything. ``rates`` is [kind, 1, query group]. With ``both_ways`` the rates must be
    zero, and strictly later sources count too.

    The moments are the exact derivatives of the estimate. LAG is minus the derivative by the rate. PP, PQ, QP and QQ
    are minus those by ``E[0, 0]``, ``E[0, 1]``, ``E[1, 0]`` and ``E[1, 1]`` when ``whiten`` becomes
    ``whiten @ (I + E)``.
    """
    out = np.zeros((len(rates), 1, len(queries.t), _MOMENTS))
    rates = np.array(rates[:, 0], dtype=np.float64, order="C")
    n_sources, n_queries = tiles.segment_sizes()
    cost_ns = (n_sources + n_queries) * (_EVENT_NS + len(features.phases))
    pool.run_ranges(partial(_sum_segments, tiles, sources, queries, whiten, rates, features, both_ways, out), cost_ns)
    return out


class _Running(NamedTuple):
    """What a sweep carries through time, for one kind of source."""

    sums: Floats
    """[group, row, feature]: ``N`` and its three companions, as they stood at ``t_last``."""
    t_last: Floats
    """[group]: the time of the last source that was added, or ``_NEVER``."""
    t_next_read: Floats
    """[group]: the time of the group's next query, or ``_NEVER``."""
    t_read_after: Floats
    """[query]: the time of the query that follows it in its group, or ``_NEVER``."""
    z: Floats
    """[cos or sin, feature]: the features of the point in hand."""


@kernel
def _sum_segments(
    tiles: Tiles,
    sources: Sources,
    queries: Queries,
    whiten: Floats,
    rates: Floats,
    features: Features,
    both_ways: bool,
    out: Floats,
    first: int,
    stop: int,
) -> None:
    """Sweep each of the segments from ``first`` to ``stop``."""
    source_rows, query_rows = scratch(tiles, first, stop)
    n_groups = rates.shape[1]
    n_features = len(features.phases)
    running = _Running(
        sums=np.empty((n_groups, _RUNNING_ROWS, n_features)),
        t_last=np.empty(n_groups),
        t_next_read=np.empty(n_groups),
        t_read_after=np.empty(query_rows.shape[1]),
        z=np.empty((2, n_features)),
    )
    tile = -1
    n_queries = 0
    for number in range(first, stop):
        if tiles.segment_tile[number] != tile:
            tile = tiles.segment_tile[number]
            n_queries = gather_queries(tiles, tile, queries, whiten, query_rows)
        n_sources = gather_sources(tiles, number, sources, whiten, source_rows)
        segment = Segment(source_rows, n_sources, query_rows, n_queries)
        kind = source_kind(tiles, number, sources)
        for direction in (FORWARDS, BACKWARDS):
            if direction == FORWARDS or both_ways:
                _sweep(segment, direction, rates[kind], features, running, out[kind, 0])


@leaf
def _sweep(segment: Segment, direction: int, rates: Floats, features: Features, running: _Running, out: Floats) -> None:
    """The recursion: before each query is read, add the sources that are strictly earlier.

    Going backwards, times are negated, so that "earlier" means later.
    """
    sources, n_sources, queries, n_queries = segment
    running.t_last[:] = _NEVER
    _schedule_reads(segment, direction, running)
    n_added = 0
    for step in range(n_queries):
        k = in_order(step, n_queries, direction)
        t = direction * queries[T, k]
        while n_added < n_sources:
            j = in_order(n_added, n_sources, direction)
            t_source = direction * sources[T, j]
            if t_source >= t:
                break
            _add_source(t_source, sources[P, j], sources[Q, j], sources[WEIGHT, j], rates, features, running)
            n_added += 1
        group = int(queries[GROUP, k])
        running.t_next_read[group] = running.t_read_after[k]
        if running.t_last[group] != _NEVER:
            moments = out[int(queries[NUMBER, k])]
            _read_query(t, queries[P, k], queries[Q, k], group, rates[group], features, running, moments)


@inlined
def _schedule_reads(segment: Segment, direction: int, running: _Running) -> None:
    """Note when each group will be read, so that a source which has faded by then need not be added."""
    running.t_next_read[:] = _NEVER
    for step in range(segment.n_queries - 1, -1, -1):
        k = in_order(step, segment.n_queries, direction)
        group = int(segment.queries[GROUP, k])
        running.t_read_after[k] = running.t_next_read[group]
        running.t_next_read[group] = direction * segment.queries[T, k]


@inlined
def _add_source(
    t: float, p: float, q: float, weight: float, rates: Floats, features: Features, running: _Running
) -> None:
    """``N <- exp(-rate * elapsed) N + weight * z(p, q)`` for each group: one more row of Z in equation 21."""
    sums = running.sums
    z = running.z
    has_features = False
    for group in range(len(rates)):
        t_read = running.t_next_read[group]
        if t_read == _NEVER or rates[group] * (t_read - t) > _CUTOFF:
            continue
        if not has_features:
            _evaluate(p, q, features, z)
            has_features = True
        if running.t_last[group] == _NEVER:
            sums[group] = 0.0
            running.t_last[group] = t
        elapsed = t - running.t_last[group]
        fade = exp(-rates[group] * elapsed)
        running.t_last[group] = t
        # The terms so far grow older by `elapsed` and fade. The new one has no age yet.
        for d in range(sums.shape[2]):
            sums[group, _N_AGE, d] = fade * (sums[group, _N_AGE, d] + elapsed * sums[group, _N, d])
            sums[group, _N, d] = fade * sums[group, _N, d] + weight * z[_COS, d]
        for d in range(sums.shape[2]):
            sums[group, _N_P, d] = fade * sums[group, _N_P, d] + weight * p * z[_SIN, d]
            sums[group, _N_Q, d] = fade * sums[group, _N_Q, d] + weight * q * z[_SIN, d]


@inlined
def _read_query(
    t: float, p: float, q: float, group: int, rate: float, features: Features, running: _Running, moments: Floats
) -> None:
    """Add ``z(p, q) . N(t)``, as in equations 22 and 23, and its derivatives to one query's ``moments``.

    Feature ``d`` adds ``cos(a_i) cos(a_j)`` for each source, where ``a = p U[0, d] + q U[1, d] + b[d]``. The change
    ``E[0, 1]`` adds ``E[0, 1] p`` to every ``q``, so minus the derivative by it is

        U[1, d] (p_i sin(a_i) cos(a_j) + cos(a_i) p_j sin(a_j)),

    and likewise for the other three. Summed over the sources, the bracket is ``p_term`` below.
    """
    sums = running.sums
    z = running.z
    n_features = sums.shape[2]
    elapsed = t - running.t_last[group]
    _evaluate(p, q, features, z)
    value = lag = pp = pq = qp = qq = 0.0
    for d in range(n_features):
        value += z[_COS, d] * sums[group, _N, d]
        lag += z[_COS, d] * sums[group, _N_AGE, d]
        p_term = p * z[_SIN, d] * sums[group, _N, d] + z[_COS, d] * sums[group, _N_P, d]
        q_term = q * z[_SIN, d] * sums[group, _N, d] + z[_COS, d] * sums[group, _N_Q, d]
        pp += p_term * features.frequencies[0, d]
        pq += p_term * features.frequencies[1, d]
        qp += q_term * features.frequencies[0, d]
        qq += q_term * features.frequencies[1, d]
    scale = 2 / n_features * exp(-rate * elapsed)  # sqrt(2 / D) for each side, and the decay since t_last
    moments[VALUE] += scale * value
    moments[LAG] += scale * (lag + elapsed * value)
    moments[PP] += scale * pp
    moments[PQ] += scale * pq
    moments[QP] += scale * qp
    moments[QQ] += scale * qq


@inlined
def _evaluate(p: float, q: float, features: Features, z: Floats) -> None:
    """Fill ``z`` with the cosines of equation 16 at one whitened place, and with the sines of the same angles."""
    frequencies = features.frequencies
    phases = features.phases
    n_angles = np.uint64(len(phases) // 2 if features.paired else len(phases))
    for d in range(n_angles):
        sine, cosine = sincos(p * frequencies[0, d] + q * frequencies[1, d] + phases[d])
        z[_SIN, d] = sine
        z[_COS, d] = cosine
    if features.paired:
        # A quarter turn behind, the cosine is the sine, and the sine is minus the cosine.
        for d in range(n_angles):
            z[_COS, n_angles + d] = z[_SIN, d]
        for d in range(n_angles):
            z[_SIN, n_angles + d] = -z[_COS, d]
