"""Pair sums for kernels that the grid cannot serve: Omori's power law, and a width for every source.

A source adds to a query, at the delay ``dt`` and the distance ``r``, the term

    weight * (1 + dt / c)^-p * exp(-r^2 / (2 width^2)).

A power law never fades, so every earlier source that is near in space is visited.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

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

_MOMENTS = 6
VALUE, MARK, LOG_LAG, LAG_SHARE, SPREAD, MARK_SPREAD = range(_MOMENTS)
"""The sum, and its terms times: the mark, log(1 + dt/c), dt / (c + dt), r^2 / variance, mark r^2 / variance."""

_REACH = 6.4
"""A source this many widths away adds about 1e-9 of its peak, and may be skipped."""
_BAND_RATIO = 2.0
"""Widths within this factor share a tiling. It is cut for the widest, so the others visit some needless pairs."""
_MANY_SOURCES = 2000
"""Above this, small tiles save more in distant pairs than they cost in copies of each source."""
_JOB_PAIRS = 5_000_000
"""A segment with more pairs is cut into jobs, so that threads share it and a stop is noticed soon."""
# For sharing work between threads: a pair costs about 1 ns, and handling a query or a source costs this much.
_QUERY_NS = 20
_SOURCE_NS = 10

# The rows of a band's ``extra``. Sharpness is 1 / (2 width^2), in the band's whitened space.
_SHARPNESS, _SOURCE_MARK = range(2)


class _Band(NamedTuple):
    """Sources of similar width, and their tiling."""

    sources: Sources
    extra: Floats
    """[sharpness or mark, source]"""
    whiten: Floats
    tiles: Tiles


class _Jobs(NamedTuple):
    """A job takes every ``stride``-th query of a segment, from ``first_query`` on."""

    segment: Ints
    first_query: Ints
    stride: Ints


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

    The result is [query, 1], or [query, 6] when ``marks`` asks for the moments, which need a ``p`` other than zero.
    A mark is any number that belongs to a source, such as its magnitude. With ``both_ways``, ``p`` must be zero and
    strictly later sources count too.
    """
    out = np.zeros((len(queries.t), 1 if marks is None else _MOMENTS))
    for band in _bands(sources, widths, marks, queries):
        n_sources, n_queries = band.tiles.segment_sizes()
        n_jobs = (n_sources * n_queries // _JOB_PAIRS + 1).astype(np.int64)  # [segment]
        first_job = np.cumsum(n_jobs) - n_jobs
        segment = np.repeat(np.arange(len(n_jobs)), n_jobs)
        jobs = _Jobs(segment, first_query=np.arange(len(segment)) - first_job[segment], stride=n_jobs[segment])
        cost_ns = (n_sources + _QUERY_NS) * (n_queries + _SOURCE_NS) / n_jobs
        pool.run_ranges(partial(_sum_jobs, band, jobs, queries, float(c), float(p), both_ways, out), cost_ns[segment])
    return out


def _bands(sources: Sources, widths: Floats, marks: Floats | None, queries: Queries) -> Iterator[_Band]:
    if len(widths) == 0 or len(queries.t) == 0:
        return
    band_of_source = (np.log(widths / widths.min()) / np.log(_BAND_RATIO)).astype(np.int64)
    for band in np.flatnonzero(np.bincount(band_of_source)):
        chosen = np.flatnonzero(band_of_source == band)
        members = sources.take(chosen)
        whiten = np.eye(2) / widths[chosen].max()
        sharpness = 0.5 / (widths[chosen] * whiten[0, 0]) ** 2
        extra = np.stack([sharpness, np.zeros(len(chosen)) if marks is None else marks[chosen]])
        tile_size = _REACH / 2 if len(chosen) > _MANY_SOURCES else 2 * _REACH
        yield _Band(members, extra, whiten, make_tiles(members, queries, whiten, tile_size, _REACH))


@kernel
def _sum_jobs(
    band: _Band, jobs: _Jobs, queries: Queries, c: float, p: float, both_ways: bool, out: Floats, first: int, stop: int
) -> None:
    """Do the jobs from ``first`` to ``stop``. Since ``p`` is Omori's exponent here, whitened places are x and y."""
    tiles = band.tiles
    source_rows, query_rows = scratch(tiles, jobs.segment[first], jobs.segment[stop - 1] + 1)
    extra = np.empty((2, source_rows.shape[1]))
    per_c = 1 / c
    for job in range(first, stop):
        number = jobs.segment[job]
        n_queries = gather_queries(tiles, tiles.segment_tile[number], queries, band.whiten, query_rows)
        n_sources = gather_sources(tiles, number, band.sources, band.whiten, source_rows)
        for j in range(n_sources):
            index = tiles.source_index[tiles.segment_start[number] + j]
            extra[_SHARPNESS, j] = band.extra[_SHARPNESS, index]
            extra[_SOURCE_MARK, j] = band.extra[_SOURCE_MARK, index]
        n_earlier = 0
        first_later = 0
        for k in range(jobs.first_query[job], n_queries, jobs.stride[job]):
            t = query_rows[T, k]
            x = query_rows[P, k]
            y = query_rows[Q, k]
            i = int(query_rows[NUMBER, k])
            while n_earlier < n_sources and source_rows[T, n_earlier] < t:
                n_earlier += 1
            if p == 0:
                out[i, VALUE] += _sum_in_space(source_rows, extra, 0, n_earlier, x, y)
                if both_ways:
                    while first_later < n_sources and source_rows[T, first_later] <= t:
                        first_later += 1
                    out[i, VALUE] += _sum_in_space(source_rows, extra, first_later, n_sources, x, y)
                continue

            value = mark = log_lag = lag_share = spread = mark_spread = 0.0
            for j in range(np.uint64(n_earlier)):
                lag = 1 + (t - source_rows[T, j]) * per_c
                logarithm = log(lag)
                in_space = ((x - source_rows[P, j]) ** 2 + (y - source_rows[Q, j]) ** 2) * extra[_SHARPNESS, j]
                term = source_rows[WEIGHT, j] * exp(-p * logarithm - in_space)
                value += term
                mark += term * extra[_SOURCE_MARK, j]
                log_lag += term * logarithm
                lag_share += term * (lag - 1) / lag
                spread += term * in_space
                mark_spread += term * in_space * extra[_SOURCE_MARK, j]
            out[i, VALUE] += value
            if out.shape[1] > 1:
                out[i, MARK] += mark
                out[i, LOG_LAG] += log_lag
                out[i, LAG_SHARE] += lag_share
                out[i, SPREAD] += 2 * spread  # the exponent in space is half of r^2 / variance
                out[i, MARK_SPREAD] += 2 * mark_spread


@inlined
def _sum_in_space(sources: Floats, extra: Floats, first: int, stop: int, x: float, y: float) -> float:
    """The terms of the sources from ``first`` to ``stop``, when time plays no part."""
    value = 0.0
    for j in range(np.uint64(first), np.uint64(stop)):
        squared_distance = (x - sources[P, j]) ** 2 + (y - sources[Q, j]) ** 2
        value += sources[WEIGHT, j] * exp(-squared_distance * extra[_SHARPNESS, j])
    return value
