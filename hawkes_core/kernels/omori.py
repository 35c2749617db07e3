"""Pair sums for kernels that the grid cannot serve: Omori's power law, and a width for every source."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.elementary import exp, log
from hawkes_core.kernels.jit import inlined, kernel
from hawkes_core.kernels.points import Queries, Sources
from hawkes_core.kernels.tiles import (
    NUMBER,
    WEIGHT,
    P,
    Q,
    T,
    Tiles,
    gather_queries,
    gather_sources,
    make_tiles,
    scratch,
)
from hawkes_core.runtime import pool

VALUE, MARK, LOG_LAG, LAG_SHARE, SPREAD, MARK_SPREAD = range(6)
"""The sum, and its terms times: the mark, log(1 + dt/c), dt / (c + dt), r^2 / variance, mark r^2 / variance."""
_REACH = 6.4
_BAND = 2.0


def omori_sums(
    sources: Sources,
    widths: Floats,
    queries: Queries,
    c: float = 1.0,
    p: float = 0.0,
    *,
    marks: Floats | None = None,
    both_ways: bool = False,
) -> Floats:
    """Sum ``weight * (1 + dt/c)^-p * exp(-r^2 / (2 width^2))`` over strictly earlier sources of one kind.

    The result is [query, 1], or [query, 6] when ``marks`` asks for the moments. With ``both_ways``, ``p``
    must be zero and strictly later sources count too.
    """
    out = np.zeros((len(queries.t), 1 if marks is None else 6))
    for chosen, band, whiten, tiles in _bands(sources, widths, queries):
        sharpness = 0.5 / (widths[chosen] * whiten[0, 0]) ** 2
        extra = np.stack([sharpness, np.zeros(len(chosen)) if marks is None else marks[chosen]])
        n_sources, n_queries = tiles.segment_sizes()
        # A crowded tile is cut into runs of queries, so that threads share it and a stop is noticed soon.
        pieces = (n_sources * n_queries // 5_000_000 + 1).astype(np.int64)
        segment = np.repeat(np.arange(len(pieces)), pieces)
        piece = np.arange(len(segment)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        jobs = np.stack([segment, piece, pieces[segment]], axis=1)
        work = partial(_sum_jobs, tiles, jobs, band, extra, queries, whiten, float(c), float(p), both_ways, out)
        pool.run_ranges(work, ((n_sources + 20) * (n_queries + 10) / pieces)[segment])
    return out


def _bands(sources: Sources, widths: Floats, queries: Queries) -> Iterator[tuple[Ints, Sources, Floats, Tiles]]:
    """Sources of similar width share a tiling."""
    if len(widths) == 0 or len(queries.t) == 0:
        return
    number = (np.log(widths / widths.min()) / np.log(_BAND)).astype(np.int64)
    for index in np.flatnonzero(np.bincount(number)):
        chosen = np.flatnonzero(number == index)
        band, whiten = sources.take(chosen), np.eye(2) / widths[chosen].max()
        size = _REACH / 2 if len(chosen) > 2000 else 2 * _REACH
        yield chosen, band, whiten, make_tiles(band, queries, whiten, size, _REACH)


@inlined
def _plain_run(near: Floats, extra: Floats, first: int, stop: int, x: float, y: float) -> float:
    value = 0.0
    for j in range(np.uint64(first), np.uint64(stop)):
        value += near[WEIGHT, j] * exp(-((x - near[P, j]) ** 2 + (y - near[Q, j]) ** 2) * extra[0, j])
    return value


@kernel
def _sum_jobs(
    tiles: Tiles,
    jobs: Ints,
    sources: Sources,
    source_extra: Floats,
    queries: Queries,
    whiten: Floats,
    c: float,
    p: float,
    both_ways: bool,
    out: Floats,
    first: int,
    stop: int,
) -> None:
    near, here = scratch(tiles, jobs[first, 0], jobs[stop - 1, 0] + 1)
    extra, per_c = np.empty((2, near.shape[1])), 1 / c
    for job in range(first, stop):
        segment, piece, pieces = jobs[job, 0], jobs[job, 1], jobs[job, 2]
        n_here = gather_queries(tiles, tiles.segment_tile[segment], queries, whiten, here)
        n_near = gather_sources(tiles, segment, sources, whiten, near)
        for j in range(n_near):
            index = tiles.source_index[tiles.segment_start[segment] + j]
            extra[0, j], extra[1, j] = source_extra[0, index], source_extra[1, index]
        earlier = later = 0
        for k in range(piece, n_here, pieces):
            t, x, y, i = here[T, k], here[P, k], here[Q, k], int(here[NUMBER, k])
            while earlier < n_near and near[T, earlier] < t:
                earlier += 1
            if p == 0:
                out[i, VALUE] += _plain_run(near, extra, 0, earlier, x, y)
                while both_ways and later < n_near and near[T, later] <= t:
                    later += 1
                out[i, VALUE] += _plain_run(near, extra, later, n_near, x, y) if both_ways else 0.0
                continue
            value = mark = log_lag = lag_share = spread = mark_spread = 0.0
            for j in range(np.uint64(earlier)):
                lag = 1 + (t - near[T, j]) * per_c
                logarithm, exponent = log(lag), ((x - near[P, j]) ** 2 + (y - near[Q, j]) ** 2) * extra[0, j]
                term = near[WEIGHT, j] * exp(-p * logarithm - exponent)
                value += term
                mark += term * extra[1, j]
                log_lag += term * logarithm
                lag_share += term * (lag - 1) / lag
                spread += term * exponent
                mark_spread += term * exponent * extra[1, j]
            out[i, VALUE] += value
            if out.shape[1] > 1:
                out[i, MARK] += mark
                out[i, LOG_LAG] += log_lag
                out[i, LAG_SHARE] += lag_share
                out[i, SPREAD] += 2 * spread
                out[i, MARK_SPREAD] += 2 * mark_spread
