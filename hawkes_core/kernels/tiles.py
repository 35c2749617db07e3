"""Square tiles of whitened space, each with its queries and the sources near enough to matter.

Whitened space has the coordinates ``(p, q) = (x, y) @ whiten``, in which the Gaussian is ``exp(-(p^2 + q^2) / 2)``.
It is negligible a few units away, so a sum over all sources becomes a sum over those in and around one tile.
"""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.jit import inlined, kernel, leaf, part
from hawkes_core.kernels.points import Queries, Sources

# The rows of a segment's sources, and of its queries. NUMBER is a query's index in the result.
T, P, Q, WEIGHT = range(4)
GROUP, NUMBER = range(3, 5)
_SOURCE_ROWS = 4
_QUERY_ROWS = 5

# The directions of a sweep through time.
FORWARDS = 1
BACKWARDS = -1

_FREE = -1
"""A slot of the hash table that holds no tile."""
_FEWEST_SLOTS = 64
_COLUMN_MIXER = 0x2545F4914F6CDD1D
_ROW_MIXER = 0x1B873593CC9E2D51
"""Two large odd numbers. The upper bits of their multiples scatter neighbouring tiles over the hash table."""


class Tiles(NamedTuple):
    """Only tiles with a query exist, so empty space costs nothing. Indexes keep their inputs' order.

    A segment is the sources of one kind around one tile: the unit of work, which alone writes its results.
    """

    corner: Floats
    """[tile, 2], in whitened space, whose origin is ``centre``."""
    centre: Floats
    query_start: Ints
    query_index: Ints
    """Tile ``n`` has the queries ``query_index[query_start[n] : query_start[n + 1]]``."""
    segment_tile: Ints
    segment_start: Ints
    source_index: Ints
    """Segment ``n`` has the sources ``source_index[segment_start[n] : segment_start[n + 1]]``."""

    def segment_sizes(self) -> tuple[Ints, Ints]:
        """How many sources and how many queries each segment has."""
        return np.diff(self.segment_start), np.diff(self.query_start)[self.segment_tile]


class Segment(NamedTuple):
    """A segment's points, copied side by side in time order. Places are whitened, and count from the tile's corner.

    The arrays are reused from one segment to the next, so only their first columns are in use.
    """

    sources: Floats
    """[T P Q WEIGHT, source]"""
    n_sources: int
    queries: Floats
    """[T P Q GROUP NUMBER, query]"""
    n_queries: int


def make_tiles(
    sources: Sources, queries: Queries, whiten: Floats, size: float, halo: float, centre: Floats | None = None
) -> Tiles:
    """Tiles ``size`` wide with a corner at ``centre``; a source joins every tile within ``halo`` of it."""
    if centre is None:
        centre = np.array([sources.x[0], sources.y[0]])
    return _make_tiles(sources, queries, whiten, centre, size, halo)


@kernel
def _make_tiles(sources: Sources, queries: Queries, whiten: Floats, centre: Floats, size: float, halo: float) -> Tiles:
    # A hash table, at most half full, finds a tile's number from its column and row.
    n_queries = len(queries.t)
    n_slots = _FEWEST_SLOTS
    while n_slots < 2 * n_queries:
        n_slots *= 2
    table = np.full(n_slots, _FREE, np.int32)
    keys = np.empty((n_queries, 2), np.int64)  # [tile, column or row]

    # Each query joins one tile, and makes it if it is the first there.
    query_tile = np.empty(n_queries, np.int32)
    query_number = np.empty(n_queries, np.int32)
    n_tiles = 0
    for i in range(n_queries):
        p, q = whitened(queries.x[i], queries.y[i], whiten, centre)
        column = int(np.floor(p / size))
        row = int(np.floor(q / size))
        slot = _slot(table, keys, column, row)
        if table[slot] == _FREE:
            table[slot] = n_tiles
            keys[n_tiles, 0] = column
            keys[n_tiles, 1] = row
            n_tiles += 1
        query_tile[i] = table[slot]
        query_number[i] = i
    query_start, query_index = _sort_by_label(query_tile, query_number, n_tiles)

    # Each source makes an entry in every existing tile within the halo.
    most_across = int(2 * halo / size) + 2
    entry_tile = np.empty(len(sources.t) * most_across * most_across, np.int32)  # untouched pages cost nothing
    entry_source = np.empty(len(entry_tile), np.int32)
    n_entries = 0
    for j in range(len(sources.t)):
        p, q = whitened(sources.x[j], sources.y[j], whiten, centre)
        for column in range(int(np.floor((p - halo) / size)), int(np.floor((p + halo) / size)) + 1):
            for row in range(int(np.floor((q - halo) / size)), int(np.floor((q + halo) / size)) + 1):
                tile = table[_slot(table, keys, column, row)]
                if tile != _FREE:
                    entry_tile[n_entries] = tile
                    entry_source[n_entries] = j
                    n_entries += 1
    source_start, source_index = _sort_by_label(entry_tile[:n_entries], entry_source[:n_entries], n_tiles)

    # Sources come ordered by kind, so a tile's next segment begins where the kind changes.
    segment_tile = np.empty(n_entries, np.int64)
    segment_start = np.empty(n_entries + 1, np.int64)
    n_segments = 0
    for tile in range(n_tiles):
        kind = -1
        for entry in range(source_start[tile], source_start[tile + 1]):
            if sources.kind[source_index[entry]] != kind:
                kind = sources.kind[source_index[entry]]
                segment_tile[n_segments] = tile
                segment_start[n_segments] = entry
                n_segments += 1
    segment_start[n_segments] = n_entries

    corner = np.empty((n_tiles, 2))
    for tile in range(n_tiles):
        corner[tile, 0] = keys[tile, 0] * size
        corner[tile, 1] = keys[tile, 1] * size
    return Tiles(
        corner=corner,
        centre=centre,
        query_start=query_start,
        query_index=query_index,
        segment_tile=segment_tile[:n_segments],
        segment_start=segment_start[: n_segments + 1],
        source_index=source_index,
    )


@inlined
def whitened(x: float, y: float, whiten: Floats, centre: Floats) -> tuple[float, float]:
    """``((x, y) - centre) @ whiten``"""
    dx = x - centre[0]
    dy = y - centre[1]
    return dx * whiten[0, 0] + dy * whiten[1, 0], dx * whiten[0, 1] + dy * whiten[1, 1]


@inlined
def _slot(table: Ints, keys: Ints, column: int, row: int) -> int:
    """Open addressing: the slot that holds this tile, or the free one where it belongs."""
    mask = len(table) - 1  # the length is a power of two
    slot = ((column * _COLUMN_MIXER + row * _ROW_MIXER) >> 32) & mask
    while table[slot] >= 0 and (keys[table[slot], 0] != column or keys[table[slot], 1] != row):
        slot = (slot + 1) & mask
    return slot


@part
def _sort_by_label(labels: Ints, values: Ints, n_labels: int) -> tuple[Ints, Ints]:
    """Where each label starts, and ``values`` in the order of their labels. It is a stable counting sort."""
    start = np.zeros(n_labels + 1, np.int64)
    for label in labels:
        start[label + 1] += 1
    for label in range(n_labels):
        start[label + 1] += start[label]
    next_free = start.copy()
    ordered = np.empty(len(labels), np.int32)
    for i in range(len(labels)):
        ordered[next_free[labels[i]]] = values[i]
        next_free[labels[i]] += 1
    return start, ordered


@part
def scratch(tiles: Tiles, first: int, stop: int) -> tuple[Floats, Floats]:
    """Room for the sources and for the queries of any segment from ``first`` to ``stop``."""
    most_sources = 0
    most_queries = 0
    for number in range(first, stop):
        tile = tiles.segment_tile[number]
        most_sources = max(most_sources, tiles.segment_start[number + 1] - tiles.segment_start[number])
        most_queries = max(most_queries, tiles.query_start[tile + 1] - tiles.query_start[tile])
    return np.empty((_SOURCE_ROWS, most_sources + 1)), np.empty((_QUERY_ROWS, most_queries + 1))


@leaf
def gather_sources(tiles: Tiles, number: int, sources: Sources, whiten: Floats, rows: Floats) -> int:
    """Fill ``rows`` with the sources of the segment with this number, and return how many there are."""
    tile = tiles.segment_tile[number]
    start = tiles.segment_start[number]
    count = tiles.segment_start[number + 1] - start
    for k in range(count):
        j = tiles.source_index[start + k]
        p, q = whitened(sources.x[j], sources.y[j], whiten, tiles.centre)
        rows[P, k] = p - tiles.corner[tile, 0]
        rows[Q, k] = q - tiles.corner[tile, 1]
        rows[T, k] = sources.t[j]
        rows[WEIGHT, k] = sources.weight[j]
    return count


@leaf
def gather_queries(tiles: Tiles, tile: int, queries: Queries, whiten: Floats, rows: Floats) -> int:
    """Fill ``rows`` with the queries of one tile, and return how many there are."""
    start = tiles.query_start[tile]
    count = tiles.query_start[tile + 1] - start
    for k in range(count):
        i = tiles.query_index[start + k]
        p, q = whitened(queries.x[i], queries.y[i], whiten, tiles.centre)
        rows[P, k] = p - tiles.corner[tile, 0]
        rows[Q, k] = q - tiles.corner[tile, 1]
        rows[T, k] = queries.t[i]
        rows[GROUP, k] = queries.group[i]
        rows[NUMBER, k] = i
    return count


@inlined
def source_kind(tiles: Tiles, number: int, sources: Sources) -> int:
    """The kind that all sources of the segment with this number share."""
    return sources.kind[tiles.source_index[tiles.segment_start[number]]]


@inlined
def in_order(step: int, count: int, direction: int) -> int:
    """Which of ``count`` points a sweep in this direction meets at this step."""
    return step if direction > 0 else count - 1 - step
