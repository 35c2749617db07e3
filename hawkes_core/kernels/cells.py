"""Square cells within a tile. A tile is several reaches wide, so pairing cell by cell skips most distant pairs."""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.grid import TILE
from hawkes_core.kernels.jit import inlined, leaf, part
from hawkes_core.kernels.tiles import P, Q, Segment

CELLS_ACROSS = 5
"""Along a tile's side. It makes a cell about one reach wide."""
_CELL = TILE / CELLS_ACROSS
_MARGIN_CELLS = 2
"""On each side of the tile: enough to hold the sources in its halo."""
_OVERHANG = 0.01
"""The outer cells reach this far past the tile, since rounding can put a query just outside it."""


class Box(NamedTuple):
    """A rectangle of whitened space."""

    p_low: float
    p_high: float
    q_low: float
    q_high: float


@inlined
def strip_box(a: int) -> Box:
    """All the cells at position ``a`` along p, with room for any q."""
    p_low, p_high = _edges(a)
    return Box(p_low, p_high, -TILE, 2 * TILE)


@inlined
def cell_box(a: int, b: int) -> Box:
    """The cell at position ``a`` along p and ``b`` along q."""
    p_low, p_high = _edges(a)
    q_low, q_high = _edges(b)
    return Box(p_low, p_high, q_low, q_high)


@inlined
def _edges(position: int) -> tuple[float, float]:
    low = -_OVERHANG if position == 0 else position * _CELL
    high = TILE + _OVERHANG if position == CELLS_ACROSS - 1 else (position + 1) * _CELL
    return low, high


@leaf
def select(points: Floats, count: int, box: Box, reach: float, chosen: Floats) -> int:
    """Copy to ``chosen`` the points within ``reach`` of a box, or with no reach those in it. Returns their number.

    Row 0 first collects their indexes, so it is copied last. Every index is written, and kept only by counting it,
    because a branch here would often be mispredicted.
    """
    n_chosen = 0
    for k in range(count):
        p = points[P, k]
        q = points[Q, k]
        if reach > 0:
            dp = max(box.p_low - p, p - box.p_high, 0.0)
            dq = max(box.q_low - q, q - box.q_high, 0.0)
            keep = dp * dp + dq * dq <= reach * reach
        else:
            keep = (p >= box.p_low) & (p < box.p_high) & (q >= box.q_low) & (q < box.q_high)
        chosen[0, n_chosen] = k
        n_chosen += keep
    for row in range(points.shape[0] - 1, -1, -1):
        for k in range(n_chosen):
            chosen[row, k] = points[row, int(chosen[0, k])]
    return n_chosen


@part
def neighbouring_pairs(segment: Segment) -> float:
    """How many pairs of a query and a source lie in the same cell or in cells that touch."""
    sources, n_sources, queries, n_queries = segment
    side = CELLS_ACROSS + 2 * _MARGIN_CELLS
    in_cell = np.zeros((side, side))
    for j in range(n_sources):
        in_cell[int(sources[P, j] / _CELL + _MARGIN_CELLS), int(sources[Q, j] / _CELL + _MARGIN_CELLS)] += 1
    around_cell = np.zeros((CELLS_ACROSS + 1, CELLS_ACROSS + 1))  # one more, for a query on the far edge
    for a in range(CELLS_ACROSS + 1):
        for b in range(CELLS_ACROSS + 1):
            for step_a in range(-1, 2):
                for step_b in range(-1, 2):
                    around_cell[a, b] += in_cell[_MARGIN_CELLS + a + step_a, _MARGIN_CELLS + b + step_b]
    pairs = 0.0
    for k in range(n_queries):
        pairs += around_cell[int(queries[P, k] / _CELL), int(queries[Q, k] / _CELL)]
    return pairs
