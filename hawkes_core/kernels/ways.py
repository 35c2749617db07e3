"""Which way of summing a segment is cheapest. The choice rests on counts, never on a clock, so results repeat."""

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.cells import CELLS_ACROSS, neighbouring_pairs
from hawkes_core.kernels.elementary import largest, smallest
from hawkes_core.kernels.grid import NODES, RESCALE_AT
from hawkes_core.kernels.jit import inlined, leaf, part
from hawkes_core.kernels.pairs import CUTOFF
from hawkes_core.kernels.tiles import Segment, T

CHEAPEST, PAIRS, CELL_PAIRS, GRID, SIFTED_PAIRS = range(5)

# Rough nanoseconds, of which only the ratios matter.
_PAIR_NS = 1.0
_SELECT_NS = 1.5
"""To test one point against one cell."""
_SPREAD_NS = 35.0
"""To spread one source on one layer of the grid."""
_READ_NS = 35.0
"""To read one query from the grid. Its moments cost as much again."""
_NODE_NS = 0.25
"""To clear or rescale one node of the grid."""
_FEW_PAIRS = 40
"""With fewer pairs than this for each point, the other ways cost about as much just to handle the points."""


@inlined
def has_few_pairs(n_sources: int, n_queries: int) -> bool:
    """Whether sifted pairs are cheapest at any rate. Most segments of a sparse catalogue need no further thought."""
    return float(n_sources) * n_queries < _FEW_PAIRS * (n_sources + n_queries)


@part
def choose_ways(segment: Segment, rates: Floats, both_ways: bool, moments: bool, ways: Ints) -> None:
    """Fill ``ways`` [decay] for the ``rates`` [decay, group]."""
    sources, n_sources, _, n_queries = segment
    ways[:] = PAIRS
    n_points = n_sources + n_queries
    all_pairs = float(n_sources) * n_queries
    neighbouring_share = -1.0  # counted when it is first needed
    for decay in range(len(rates)):
        fastest = largest(rates[decay])
        typical = np.sqrt(smallest(rates[decay]) * fastest)
        unfaded = all_pairs if both_ways else _unfaded_pairs(segment, typical)
        if unfaded < _FEW_PAIRS * n_points:
            ways[decay] = SIFTED_PAIRS
            continue
        if neighbouring_share < 0:
            neighbouring_share = neighbouring_pairs(segment) / all_pairs

        pairs_ns = _PAIR_NS * unfaded
        cells_ns = pairs_ns * neighbouring_share + _SELECT_NS * CELLS_ACROSS**2 * n_points

        layers = rates.shape[1] * (2 if moments and fastest > 0 else 1)
        duration = sources[T, n_sources - 1] - sources[T, 0]
        rescales = min(fastest * duration / RESCALE_AT, float(n_sources))
        points_ns = _SPREAD_NS * n_sources * layers + _READ_NS * n_queries * (2 if moments else 1)
        nodes_ns = _NODE_NS * NODES * layers * (1 + rescales)
        grid_ns = (points_ns + nodes_ns) * (2 if both_ways else 1)

        if grid_ns < min(cells_ns, pairs_ns):
            ways[decay] = GRID
        elif cells_ns < pairs_ns:
            ways[decay] = CELL_PAIRS


@leaf
def _unfaded_pairs(segment: Segment, rate: float) -> float:
    """How many pairs have the source before the query, and within the cut-off in time."""
    sources, n_sources, queries, n_queries = segment
    pairs = 0.0
    first = 0
    stop = 0
    for k in range(n_queries):
        while stop < n_sources and sources[T, stop] < queries[T, k]:
            stop += 1
        while first < stop and rate * (queries[T, k] - sources[T, first]) > CUTOFF:
            first += 1
        pairs += stop - first
    return pairs
