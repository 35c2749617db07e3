"""Exact sums of exponential-in-time, Gaussian-in-space kernels, in time linear in the events.

Each tile picks the cheaper of two ways: pairs where events are sparse or the decay is fast, and the grid
where they are dense.
"""

from functools import partial

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.grid import CELLS, HALO, RESCALE_AT, TILE, add_grid, grid_scratch
from hawkes_core.kernels.jit import kernel, leaf
from hawkes_core.kernels.pairs import CUTOFF, REACH, add_pairs, select_cell
from hawkes_core.kernels.points import Queries, Sources
from hawkes_core.kernels.tiles import P, Q, T, Tiles, gather_queries, gather_sources, make_tiles, scratch
from hawkes_core.runtime import pool

CHEAPEST, PAIRS, CELL_PAIRS, GRID = range(4)
_CELLS_ACROSS = 5
_CELL = TILE / _CELLS_ACROSS

# Rough nanoseconds, of which only the ratios matter.
_PAIR_NS, _SELECT_NS, _SPREAD_NS, _READ_NS, _CELL_NS = 1.0, 1.5, 35.0, 35.0, 0.25


def gaussian_sums(
    sources: Sources,
    queries: Queries,
    whiten: Floats,
    rates: Floats,
    *,
    moments: bool = False,
    both_ways: bool = False,
    way: int = CHEAPEST,
) -> Floats:
    """Sum ``weight * exp(-rate * delay - |offset @ whiten|^2 / 2)`` over strictly earlier sources.

    ``rates`` is [kind, decay, query group] and the result [kind, decay, query, 1 or 5]; see
    :data:`.pairs.VALUE` for the last axis. With ``both_ways`` the rates must be zero and strictly later
    sources count too, which leaves out just those that share the query's ``t``. Where a rate is zero the
    lag moment is undefined.
    """
    out = np.zeros((*rates.shape[:2], len(queries.t), 5 if moments else 1))
    if len(sources.t) and len(queries.t):
        tiles = make_tiles(sources, queries, whiten, TILE, HALO)
        n_sources, n_queries = tiles.segment_sizes()
        cost = (n_sources + n_queries) * np.minimum(20 + n_sources, 150) * rates.shape[1]
        rates = np.array(rates, dtype=np.float64, order="C")
        pool.run_ranges(partial(_sum_segments, tiles, sources, queries, whiten, rates, both_ways, way, out), cost)
    return out


@kernel
def _cell_pair_count(near: Floats, n_near: int, here: Floats, n_here: int) -> float:
    """About how many pairs lie in neighbouring cells."""
    counts = np.zeros((_CELLS_ACROSS + 4, _CELLS_ACROSS + 4))
    for j in range(n_near):
        counts[int(near[P, j] / _CELL + 2), int(near[Q, j] / _CELL + 2)] += 1
    around = np.zeros((_CELLS_ACROSS + 1, _CELLS_ACROSS + 1))
    for a in range(_CELLS_ACROSS + 1):
        for b in range(_CELLS_ACROSS + 1):
            for shift in range(9):
                around[a, b] += counts[a + 1 + shift // 3, b + 1 + shift % 3]
    pairs = 0.0
    for k in range(n_here):
        pairs += around[int(here[P, k] / _CELL), int(here[Q, k] / _CELL)]
    return pairs


@leaf
def _timely_pair_count(near: Floats, n_near: int, here: Floats, n_here: int, rate: float) -> float:
    pairs, first, stop = 0.0, 0, 0
    for k in range(n_here):
        while stop < n_near and near[T, stop] < here[T, k]:
            stop += 1
        while first < stop and rate * (here[T, k] - near[T, first]) > CUTOFF:
            first += 1
        pairs += stop - first
    return pairs


@kernel
def _choose_ways(
    near: Floats,
    n_near: int,
    here: Floats,
    n_here: int,
    rates: Floats,
    both_ways: bool,
    moments: bool,
    ways: Ints,
) -> None:
    ways[:] = PAIRS
    everything = float(n_near) * n_here
    if everything < 40 * (n_near + n_here):
        return
    close_share = -1.0
    for decay in range(len(rates)):
        fastest, typical = rates[decay].max(), np.sqrt(rates[decay].min() * rates[decay].max())
        timely = everything if both_ways else _timely_pair_count(near, n_near, here, n_here, typical)
        if timely < 40 * (n_near + n_here):
            continue
        if close_share < 0:
            close_share = _cell_pair_count(near, n_near, here, n_here) / everything
        layers = rates.shape[1] * (2 if moments and fastest > 0 else 1)
        rescales = min(fastest * (near[T, n_near - 1] - near[T, 0]) / RESCALE_AT, n_near)
        sweep = _SPREAD_NS * n_near * layers + _READ_NS * n_here * (2 if moments else 1)
        by_grid = (sweep + _CELL_NS * CELLS * layers * (1 + rescales)) * (2 if both_ways else 1)
        by_cells = _PAIR_NS * timely * close_share + _SELECT_NS * _CELLS_ACROSS**2 * (n_near + n_here)
        if by_grid < min(by_cells, _PAIR_NS * timely):
            ways[decay] = GRID
        elif by_cells < _PAIR_NS * timely:
            ways[decay] = CELL_PAIRS


@kernel
def _sum_segments(
    tiles: Tiles,
    sources: Sources,
    queries: Queries,
    whiten: Floats,
    rates: Floats,
    both_ways: bool,
    way: int,
    out: Floats,
    first: int,
    stop: int,
) -> None:
    near, here = scratch(tiles, first, stop)
    strip_near, strip_here = scratch(tiles, first, stop)
    cell_near, cell_here = scratch(tiles, first, stop)
    grid, oldest = grid_scratch(rates.shape[2]), np.empty(rates.shape[2], np.int64)
    ways, gathered, n_here = np.full(rates.shape[1], way, np.int64), -1, 0
    for segment in range(first, stop):
        if tiles.segment_tile[segment] != gathered:
            gathered = tiles.segment_tile[segment]
            n_here = gather_queries(tiles, gathered, queries, whiten, here)
        n_near = gather_sources(tiles, segment, sources, whiten, near)
        kind = sources.kind[tiles.source_index[tiles.segment_start[segment]]]
        if way == CHEAPEST:
            _choose_ways(near, n_near, here, n_here, rates[kind], both_ways, out.shape[3] > 1, ways)
        by_cells = False
        for decay in range(len(ways)):
            rate, target = rates[kind, decay], out[kind, decay]
            by_cells |= ways[decay] == CELL_PAIRS
            if ways[decay] == PAIRS:
                add_pairs(near, n_near, here, n_here, rate, both_ways, oldest, target)
            elif ways[decay] == GRID:
                for direction in range(1, -2 if both_ways else 0, -2):
                    add_grid(near, n_near, here, n_here, rate, direction, grid, target)
        for a in range(_CELLS_ACROSS if by_cells else 0):
            p0, p1 = _cell_edges(a)
            n_strip = select_cell(here, n_here, p0, p1, -TILE, 2 * TILE, 0.0, strip_here)
            n_strip_near = select_cell(near, n_near, p0, p1, -TILE, 2 * TILE, REACH, strip_near) if n_strip else 0
            for b in range(_CELLS_ACROSS):
                q0, q1 = _cell_edges(b)
                n_cell = select_cell(strip_here, n_strip, p0, p1, q0, q1, 0.0, cell_here)
                if n_cell == 0:
                    continue
                n_close = select_cell(strip_near, n_strip_near, p0, p1, q0, q1, REACH, cell_near)
                for decay in range(len(ways)):
                    if ways[decay] == CELL_PAIRS:
                        rate, target = rates[kind, decay], out[kind, decay]
                        add_pairs(cell_near, n_close, cell_here, n_cell, rate, both_ways, oldest, target)


@leaf
def _cell_edges(index: int) -> tuple[float, float]:
    """The outer cells reach a little past the tile, since rounding can put a query just outside it."""
    return index * _CELL - 0.01 * (index == 0), (index + 1) * _CELL + 0.01 * (index == _CELLS_ACROSS - 1)
