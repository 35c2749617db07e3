"""Random Fourier features of the Gaussian kernel, and sums over events through them.

No pair of events is ever visited: each kind of source and group of queries shares one feature vector, which
is carried through time and decayed only when touched.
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
    GROUP,
    NUMBER,
    WEIGHT,
    P,
    Q,
    T,
    Tiles,
    gather_queries,
    gather_sources,
    scratch,
)
from hawkes_core.runtime import pool

QP = 5
"""Features are not symmetric under rotation, so their sums have this one moment more than exact sums."""
_CUTOFF = 14.0
_GOLDEN = (math.sqrt(5) - 1) / 2


class Features(NamedTuple):
    """``z(s) = sqrt(2 / D) cos(s @ frequencies + phases)`` for whitened ``s``; the paper's U and b."""

    frequencies: Floats
    phases: Floats
    paired: bool
    """The second half repeats the first a quarter turn behind, so sines come with the cosines."""


def independent_features(count: int, rng: np.random.Generator) -> Features:
    """As in the paper: Gaussian frequencies and uniform phases."""
    return Features(rng.standard_normal((2, count)), rng.uniform(0, math.tau, count), False)


def paired_features(count: int, rng: np.random.Generator) -> Features:
    """Sine and cosine pairs (``count`` rounds up to even) at scrambled quasi-random frequencies.

    The frequencies are a randomly shifted golden-ratio lattice in radius and direction. Each is Gaussian, so
    the kernel estimate is unbiased, but together they cover the plane far more evenly than independent ones.
    """
    index = np.arange((count + 1) // 2)
    radius = np.sqrt(-2 * np.log1p(-(index + rng.random()) / len(index)))
    angle = math.pi * (index * _GOLDEN + 2 * rng.random())
    frequencies = radius * np.stack([np.cos(angle), np.sin(angle)])
    return Features(np.tile(frequencies, 2), np.repeat([0.0, -math.pi / 2], len(index)), True)


def embed(points: Floats, features: Features) -> Floats:
    """[point, feature] for whitened points; the dot product of two rows estimates ``exp(-|offset|^2 / 2)``."""
    return math.sqrt(2 / len(features.phases)) * np.cos(points @ features.frequencies + features.phases)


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
    """An estimate of :func:`.sums.gaussian_sums` with moments, from the sources that ``tiles`` puts in reach.

    The moments are the exact derivatives of the estimate: LAG is minus that by the rate, and PQ minus that
    by ``E[0, 1]`` when ``whiten`` becomes ``whiten @ (I + E)``, and so on.
    """
    out = np.zeros((len(rates), 1, len(queries.t), 6))
    n_sources, n_queries = tiles.segment_sizes()
    rates = np.array(rates[:, 0], dtype=np.float64, order="C")
    work = partial(_sum_segments, tiles, sources, queries, whiten, rates, features, both_ways, out)
    pool.run_ranges(work, (n_sources + n_queries) * (20 + len(features.phases)))
    return out


@inlined
def _evaluate(p: float, q: float, features: Features, z: Floats) -> None:
    """Row 0 gets the cosines and row 1 the sines."""
    frequencies, phases = features.frequencies, features.phases
    count = np.uint64(len(phases) // 2 if features.paired else len(phases))
    for d in range(count):
        z[1, d], z[0, d] = sincos(p * frequencies[0, d] + q * frequencies[1, d] + phases[d])
    if features.paired:
        for d in range(count):
            z[0, count + d] = z[1, d]
        for d in range(count):
            z[1, count + d] = -z[0, d]


@leaf
def _sweep(
    near: Floats,
    n_near: int,
    here: Floats,
    n_here: int,
    rates: Floats,
    features: Features,
    direction: int,
    state: Floats,
    times: Floats,
    following: Floats,
    z: Floats,
    out: Floats,
) -> None:
    """``state`` is [group, (cos, cos * age, sin * p, sin * q), feature]."""
    size, never = state.shape[2], 1e300
    due, touched = times[0], times[1]
    due[:], touched[:] = never, never
    for step in range(n_here - 1, -1, -1):
        k = step if direction > 0 else n_here - 1 - step
        following[k], due[int(here[GROUP, k])] = due[int(here[GROUP, k])], direction * here[T, k]
    added = 0
    for step in range(n_here):
        k = step if direction > 0 else n_here - 1 - step
        t = direction * here[T, k]
        while added < n_near:
            j = added if direction > 0 else n_near - 1 - added
            born, p, q, evaluated = direction * near[T, j], near[P, j], near[Q, j], False
            if born >= t:
                break
            added += 1
            for group in range(len(rates)):
                if due[group] == never or rates[group] * (due[group] - born) > _CUTOFF:
                    continue
                if not evaluated:
                    _evaluate(p, q, features, z)
                    evaluated = True
                if touched[group] == never:
                    state[group], touched[group] = 0.0, born
                elapsed, weight = born - touched[group], near[WEIGHT, j]
                fade, touched[group] = exp(-rates[group] * elapsed), born
                for d in range(size):
                    state[group, 1, d] = fade * (state[group, 1, d] + elapsed * state[group, 0, d])
                    state[group, 0, d] = fade * state[group, 0, d] + weight * z[0, d]
                for d in range(size):
                    state[group, 2, d] = fade * state[group, 2, d] + weight * p * z[1, d]
                    state[group, 3, d] = fade * state[group, 3, d] + weight * q * z[1, d]
        group, i = int(here[GROUP, k]), int(here[NUMBER, k])
        due[group] = following[k]
        if touched[group] == never:
            continue
        p, q, elapsed = here[P, k], here[Q, k], t - touched[group]
        _evaluate(p, q, features, z)
        value = lag = pp = pq = qp = qq = 0.0
        for d in range(size):
            value += z[0, d] * state[group, 0, d]
            lag += z[0, d] * state[group, 1, d]
            by_p = p * z[1, d] * state[group, 0, d] + z[0, d] * state[group, 2, d]
            by_q = q * z[1, d] * state[group, 0, d] + z[0, d] * state[group, 3, d]
            pp += by_p * features.frequencies[0, d]
            pq += by_p * features.frequencies[1, d]
            qp += by_q * features.frequencies[0, d]
            qq += by_q * features.frequencies[1, d]
        scale = 2 / size * exp(-rates[group] * elapsed)
        out[i, VALUE] += scale * value
        out[i, LAG] += scale * (lag + elapsed * value)
        out[i, PP] += scale * pp
        out[i, PQ] += scale * pq
        out[i, QP] += scale * qp
        out[i, QQ] += scale * qq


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
    near, here = scratch(tiles, first, stop)
    state, z = np.empty((rates.shape[1], 4, len(features.phases))), np.empty((2, len(features.phases)))
    times, following = np.empty((2, rates.shape[1])), np.empty(here.shape[1])
    gathered, n_here = -1, 0
    for segment in range(first, stop):
        if tiles.segment_tile[segment] != gathered:
            gathered = tiles.segment_tile[segment]
            n_here = gather_queries(tiles, gathered, queries, whiten, here)
        n_near = gather_sources(tiles, segment, sources, whiten, near)
        kind = sources.kind[tiles.source_index[tiles.segment_start[segment]]]
        for way in range(1, -2 if both_ways else 0, -2):
            _sweep(
                near,
                n_near,
                here,
                n_here,
                rates[kind],
                features,
                way,
                state,
                times,
                following,
                z,
                out[kind, 0],
            )
