"""Square tiles of whitened space, each with its queries and the sources near enough to matter."""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.jit import inlined, kernel, leaf
from hawkes_core.kernels.points import Queries, Sources


class Tiles(NamedTuple):
    """Only tiles with a query exist, so empty space costs nothing. Indexes keep their inputs' order.

    A segment is the sources of one kind around one tile: the unit of work, which alone writes its results.
    """

    corner: Floats
    """[tile, 2], in whitened space, whose origin is ``centre``."""
    centre: Floats
    query_start: Ints
    query_index: Ints
    segment_tile: Ints
    segment_start: Ints
    source_index: Ints

    def segment_sizes(self) -> tuple[Ints, Ints]:
        """How many sources and how many queries each segment has."""
        return np.diff(self.segment_start), np.diff(self.query_start)[self.segment_tile]


def make_tiles(
    sources: Sources, queries: Queries, whiten: Floats, size: float, halo: float, centre: Floats | None = None
) -> Tiles:
    """Tiles ``size`` wide with a corner at ``centre``; a source joins every tile within ``halo`` of it."""
    if centre is None:
        centre = np.array([sources.x[0], sources.y[0]])
    corner, *indexes = _assign(sources, queries, whiten, centre, size, halo)
    return Tiles(corner, centre, *indexes)


@inlined
def whitened(x: float, y: float, whiten: Floats, centre: Floats) -> tuple[float, float]:
    dx, dy = x - centre[0], y - centre[1]
    return dx * whiten[0, 0] + dy * whiten[1, 0], dx * whiten[0, 1] + dy * whiten[1, 1]


@inlined
def _slot(table: Ints, keys: Ints, column: int, row: int) -> int:
    """Open addressing: the slot that holds this tile, or the free one where it belongs."""
    mask = len(table) - 1
    slot = ((column * 0x2545F4914F6CDD1D + row * 0x1B873593CC9E2D51) >> 32) & mask
    while table[slot] >= 0 and (keys[table[slot], 0] != column or keys[table[slot], 1] != row):
        slot = (slot + 1) & mask
    return slot


@kernel
def _group(labels: Ints, values: Ints, count: int) -> tuple[Ints, Ints]:
    """Stable counting sort of ``values`` by label, and where each label starts."""
    start = np.zeros(count + 1, np.int64)
    for label in labels:
        start[label + 1] += 1
    for label in range(count):
        start[label + 1] += start[label]
    free, ordered = start.copy(), np.empty(len(labels), np.int32)
    for i in range(len(labels)):
        ordered[free[labels[i]]] = values[i]
        free[labels[i]] += 1
    return start, ordered


@kernel
def _assign(
    sources: Sources, queries: Queries, whiten: Floats, centre: Floats, size: float, halo: float
) -> tuple[Floats, Ints, Ints, Ints, Ints, Ints]:
    n_queries, slots = len(queries.t), 64
    while slots < 2 * n_queries:
        slots *= 2
    table, keys = np.full(slots, -1, np.int32), np.empty((n_queries, 2), np.int64)
    query_tile, query_number, count = np.empty(n_queries, np.int32), np.empty(n_queries, np.int32), 0
    for i in range(n_queries):
        p, q = whitened(queries.x[i], queries.y[i], whiten, centre)
        column, row = int(np.floor(p / size)), int(np.floor(q / size))
        slot = _slot(table, keys, column, row)
        if table[slot] < 0:
            table[slot], keys[count, 0], keys[count, 1] = count, column, row
            count += 1
        query_tile[i], query_number[i] = table[slot], i
    query_start, query_index = _group(query_tile, query_number, count)

    across = int(2 * halo / size) + 2
    entry_tile = np.empty(len(sources.t) * across * across, np.int32)  # untouched pages cost nothing
    entry_source, entries = np.empty(len(entry_tile), np.int32), 0
    for j in range(len(sources.t)):
        p, q = whitened(sources.x[j], sources.y[j], whiten, centre)
        for column in range(int(np.floor((p - halo) / size)), int(np.floor((p + halo) / size)) + 1):
            for row in range(int(np.floor((q - halo) / size)), int(np.floor((q + halo) / size)) + 1):
                tile = table[_slot(table, keys, column, row)]
                if tile >= 0:
                    entry_tile[entries], entry_source[entries] = tile, j
                    entries += 1
    source_start, source_index = _group(entry_tile[:entries], entry_source[:entries], count)

    segment_tile, segment_start, segments = np.empty(entries, np.int64), np.empty(entries + 1, np.int64), 0
    for tile in range(count):
        kind = -1
        for entry in range(source_start[tile], source_start[tile + 1]):
            if sources.kind[source_index[entry]] != kind:
                kind = sources.kind[source_index[entry]]
                segment_tile[segments], segment_start[segments] = tile, entry
                segments += 1
    segment_start[segments] = entries
    corner = np.empty((count, 2))
    for tile in range(count):
        corner[tile, 0], corner[tile, 1] = keys[tile, 0] * size, keys[tile, 1] * size
    return (
        corner,
        query_start,
        query_index,
        segment_tile[:segments],
        segment_start[: segments + 1],
        source_index,
    )


# Rows of the scratch arrays that hold one segment's sources or queries, contiguous and tile-local.
T, P, Q, WEIGHT = 0, 1, 2, 3
GROUP, NUMBER = 3, 4


@kernel
def scratch(tiles: Tiles, first: int, stop: int) -> tuple[Floats, Floats]:
    """Room for the sources and for the queries of any of these segments."""
    most_sources = most_queries = 0
    for segment in range(first, stop):
        tile = tiles.segment_tile[segment]
        most_sources = max(most_sources, tiles.segment_start[segment + 1] - tiles.segment_start[segment])
        most_queries = max(most_queries, tiles.query_start[tile + 1] - tiles.query_start[tile])
    return np.empty((4, most_sources + 1)), np.empty((5, most_queries + 1))


@leaf
def gather_sources(tiles: Tiles, segment: int, sources: Sources, whiten: Floats, near: Floats) -> int:
    start, tile = tiles.segment_start[segment], tiles.segment_tile[segment]
    count = tiles.segment_start[segment + 1] - start
    for k in range(count):
        j = tiles.source_index[start + k]
        p, q = whitened(sources.x[j], sources.y[j], whiten, tiles.centre)
        near[P, k], near[Q, k] = p - tiles.corner[tile, 0], q - tiles.corner[tile, 1]
        near[T, k], near[WEIGHT, k] = sources.t[j], sources.weight[j]
    return count


@leaf
def gather_queries(tiles: Tiles, tile: int, queries: Queries, whiten: Floats, here: Floats) -> int:
    start = tiles.query_start[tile]
    count = tiles.query_start[tile + 1] - start
    for k in range(count):
        i = tiles.query_index[start + k]
        p, q = whitened(queries.x[i], queries.y[i], whiten, tiles.centre)
        here[P, k], here[Q, k] = p - tiles.corner[tile, 0], q - tiles.corner[tile, 1]
        here[T, k], here[GROUP, k], here[NUMBER, k] = queries.t[i], queries.group[i], i
    return count
