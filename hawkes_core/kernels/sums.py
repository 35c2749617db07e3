"""Sums of exponential-in-time, Gaussian-in-space kernels, in time linear in the events.

These are the sums over ``j`` in equations 4 and 5, with the kernels of equations 6 and 7 themselves in place of
random features. Each segment takes the cheapest of four ways: :mod:`.sifting` where events are sparse or the decay is
fast, all its :mod:`.pairs` or those within :mod:`.cells` where there are more, and the :mod:`.grid` where they are
dense.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.cells import CELLS_ACROSS, cell_box, select, strip_box
from hawkes_core.kernels.grid import HALO, TILE, add_grid, grid_scratch
from hawkes_core.kernels.jit import kernel, leaf
from hawkes_core.kernels.pairs import MOMENTS, REACH, add_pairs
from hawkes_core.kernels.points import Queries, Sources
from hawkes_core.kernels.sifting import add_sifted_pairs
from hawkes_core.kernels.tiles import (
    BACKWARDS,
    FORWARDS,
    Segment,
    Tiles,
    gather_queries,
    gather_sources,
    make_tiles,
    scratch,
    source_kind,
)
from hawkes_core.kernels.ways import CELL_PAIRS, CHEAPEST, GRID, PAIRS, SIFTED_PAIRS, choose_ways, has_few_pairs
from hawkes_core.runtime import pool

# For sharing work between threads: a point costs about 20 ns and 1 ns for each source, until the grid takes over.
_POINT_NS = 20
_GRID_POINT_NS = 150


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
    lag moment is undefined. ``way`` forces one way of summing, so that they can be compared.
    """
    n_kinds, n_decays, _ = rates.shape
    out = np.zeros((n_kinds, n_decays, len(queries.t), MOMENTS if moments else 1))
    if len(sources.t) == 0 or len(queries.t) == 0:
        return out
    rates = np.array(rates, dtype=np.float64, order="C")
    tiles = make_tiles(sources, queries, whiten, TILE, HALO)
    n_sources, n_queries = tiles.segment_sizes()
    cost_ns = (n_sources + n_queries) * np.minimum(_POINT_NS + n_sources, _GRID_POINT_NS) * n_decays
    pool.run_ranges(partial(_sum_segments, tiles, sources, queries, whiten, rates, both_ways, way, out), cost_ns)
    return out


class _CellRoom(NamedTuple):
    """Room for the points of one strip of cells, and for those of one cell in it."""

    strip_sources: Floats
    strip_queries: Floats
    cell_sources: Floats
    cell_queries: Floats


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
    """Sum each of the segments from ``first`` to ``stop``, for every decay."""
    _, n_decays, n_groups = rates.shape
    moments = out.shape[3] > 1
    source_rows, query_rows = scratch(tiles, first, stop)
    strip_sources, strip_queries = scratch(tiles, first, stop)
    cell_sources, cell_queries = scratch(tiles, first, stop)
    near_sources, _ = scratch(tiles, first, stop)
    cell_room = _CellRoom(strip_sources, strip_queries, cell_sources, cell_queries)
    grid = grid_scratch(n_groups)
    oldest = np.empty(n_groups, np.int64)
    ways = np.full(n_decays, way, np.int64)
    tile = -1
    n_queries = 0
    for number in range(first, stop):
        if tiles.segment_tile[number] != tile:
            tile = tiles.segment_tile[number]
            n_queries = gather_queries(tiles, tile, queries, whiten, query_rows)
        n_sources = gather_sources(tiles, number, sources, whiten, source_rows)
        segment = Segment(source_rows, n_sources, query_rows, n_queries)
        kind = source_kind(tiles, number, sources)
        if way == CHEAPEST and has_few_pairs(n_sources, n_queries):
            ways[:] = SIFTED_PAIRS
        elif way == CHEAPEST:
            choose_ways(segment, rates[kind], both_ways, moments, ways)
        needs_cells = False
        needs_sifting = False
        for decay in range(n_decays):
            if ways[decay] == PAIRS:
                add_pairs(segment, rates[kind, decay], both_ways, oldest, out[kind, decay])
            elif ways[decay] == GRID:
                for direction in (FORWARDS, BACKWARDS):
                    if direction == FORWARDS or both_ways:
                        add_grid(segment, direction, rates[kind, decay], grid, out[kind, decay])
            elif ways[decay] == CELL_PAIRS:
                needs_cells = True
            else:
                needs_sifting = True
        if needs_sifting:
            add_sifted_pairs(segment, rates[kind], ways, both_ways, near_sources, out[kind])
        if needs_cells:
            _add_cell_pairs(segment, rates[kind], ways, both_ways, cell_room, oldest, out[kind])


@leaf
def _add_cell_pairs(
    segment: Segment, rates: Floats, ways: Ints, both_ways: bool, room: _CellRoom, oldest: Ints, out: Floats
) -> None:
    """Pair each cell's queries with the sources in reach of it, for all the decays whose way is ``CELL_PAIRS``.

    Points are sifted into a strip first, so that each cell looks through only that strip.
    """
    for a in range(CELLS_ACROSS):
        strip = strip_box(a)
        n_strip_queries = select(segment.queries, segment.n_queries, strip, 0.0, room.strip_queries)
        if n_strip_queries == 0:
            continue
        n_strip_sources = select(segment.sources, segment.n_sources, strip, REACH, room.strip_sources)
        for b in range(CELLS_ACROSS):
            cell = cell_box(a, b)
            n_queries = select(room.strip_queries, n_strip_queries, cell, 0.0, room.cell_queries)
            if n_queries == 0:
                continue
            n_sources = select(room.strip_sources, n_strip_sources, cell, REACH, room.cell_sources)
            part = Segment(room.cell_sources, n_sources, room.cell_queries, n_queries)
            for decay in range(len(ways)):
                if ways[decay] == CELL_PAIRS:
                    add_pairs(part, rates[decay], both_ways, oldest, out[decay])
