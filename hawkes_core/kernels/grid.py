"""One segment's sums through a grid, at a cost that does not depend on how dense the events are.

**Space.** A unit Gaussian is the convolution of two with variance 1/2. Along each axis, with nodes ``n`` a step apart,

    exp(-(a - b)^2 / 2)  ~  sum_n g(n - a) g(n - b),   where   g(u) = sqrt(step sqrt(2 / pi)) exp(-u^2).

So a source at ``a`` is spread on the nodes around it (its stencil) with ``g``, and a query at ``b`` reads them back
with ``g``. Every term is positive; the error is under 2e-5 of (peak + sum).

**Time.** With any reference time ``r``,

    exp(-rate (t - t_j))  =  exp(-rate (t - r)) exp(rate (t_j - r)).

A source is spread with the second factor and a query is read with the first. So nodes need no decaying, except when
``r`` moves forward to prevent overflow.
"""

import math
from typing import Any

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.elementary import exp, largest
from hawkes_core.kernels.jit import inlined, leaf, part
from hawkes_core.kernels.lanes import WIDTH, fill, load, store, total
from hawkes_core.kernels.pairs import LAG, PP, PQ, QQ, VALUE
from hawkes_core.kernels.tiles import GROUP, NUMBER, WEIGHT, P, Q, Segment, T, in_order

STEP = 0.6
"""Between nodes. It makes two errors about equal at 2e-6: that of the step, and ``g`` where the stencil ends."""
HALO = WIDTH * STEP
"""The stencils of two points further apart than this share no node."""
TILE = 30.0
"""A tile's side: several halos, so that few sources are spread twice, while a layer of nodes is still only 62 kB."""
RESCALE_AT = 200.0
"""The reference time moves once a new source's factor would pass exp(200), well inside the range of ``exp``."""
_SIDE = math.ceil((TILE + 2 * HALO) / STEP) + WIDTH + 2
"""Nodes along a side: the tile, its halos, one stencil, and a spare at each end for rounding."""
NODES = _SIDE * _SIDE

_NEGLIGIBLE = 1e-40
"""Rescaling sets a node below this to zero, so that it never becomes a slow subnormal number."""
_LARGEST_RESCALE = 450.0
"""exp(-450) makes any node negligible, and is not itself subnormal."""

_OFFSETS = (np.arange(WIDTH) - (WIDTH - 1) / 2) * STEP
"""Of a stencil's nodes from its middle."""
_DEGREE = 10
"""Of the polynomials that stand in for ``g``. Their error is far below the grid's."""
_FITTED_SHIFTS = 40
"""Chebyshev points at which the polynomials are fitted: several for each coefficient."""

# Where three stencils along p are kept, after the nodes: g, g times the offset, and g times its square.
_PLAIN = 0
_TIMES_OFFSET = WIDTH
_TIMES_SQUARE = 2 * WIDTH
_STENCIL_ROOM = 3 * WIDTH


def _stencil_polynomials() -> Floats:
    """[power, node]: each node's ``g`` as a polynomial in the point's shift from the stencil's middle."""
    shifts = STEP / 2 * np.cos(np.pi * (np.arange(_FITTED_SHIFTS) + 0.5) / _FITTED_SHIFTS)
    weights = np.exp(-((_OFFSETS - shifts[:, None]) ** 2)) * math.sqrt(STEP * math.sqrt(2 / math.pi))
    return np.ascontiguousarray(np.polynomial.polynomial.polyfit(shifts, weights, _DEGREE))


_POLYNOMIALS = _stencil_polynomials()


@part
def grid_scratch(n_groups: int) -> Floats:
    """Room for two layers of nodes for each group, then three stencils."""
    return np.empty(2 * n_groups * NODES + _STENCIL_ROOM)


@leaf
def add_grid(segment: Segment, direction: int, rates: Floats, grid: Floats, out: Floats) -> None:
    """Sweep through time: before each query is read, spread the sources that are strictly earlier.

    Going backwards, times are negated. ``rates`` is [group], ``grid`` is from :func:`grid_scratch`, and ``out`` is
    [query number, moment]. A group has one layer of nodes for its terms and, if the lag moment is wanted, a second
    for its terms times their age at the reference time.
    """
    sources, n_sources, queries, n_queries = segment
    fastest = largest(rates)
    moments = out.shape[1] > 1
    layers = 2 if moments and fastest > 0 else 1
    grid[: len(rates) * layers * NODES] = 0.0
    stencils = grid[len(grid) - _STENCIL_ROOM :]
    n_spread = 0
    reference = direction * sources[T, in_order(0, n_sources, direction)]
    for step in range(n_queries):
        k = in_order(step, n_queries, direction)
        t = direction * queries[T, k]

        # Spread each new source on every group's nodes.
        while n_spread < n_sources:
            j = in_order(n_spread, n_sources, direction)
            t_source = direction * sources[T, j]
            if t_source >= t:
                break
            n_spread += 1
            if fastest * (t_source - reference) > RESCALE_AT:
                _rescale(grid, layers, rates, t_source - reference)
                reference = t_source
            row, _, p_weights = _stencil(sources[P, j])
            column, _, q_weights = _stencil(sources[Q, j])
            store(stencils, _PLAIN, p_weights)
            for group in range(len(rates)):
                weight = sources[WEIGHT, j] * exp(rates[group] * (t_source - reference))
                corner = group * layers * NODES + row * _SIDE + column
                _add_outer_product(grid, corner, stencils, q_weights * fill(weight))
                if layers == 2:
                    weighted_age = weight * (reference - t_source)
                    _add_outer_product(grid, corner + NODES, stencils, q_weights * fill(weighted_age))
        if n_spread == 0:
            continue

        # Read the query from its own group's nodes.
        group = int(queries[GROUP, k])
        i = int(queries[NUMBER, k])
        row, p_shift, p_weights = _stencil(queries[P, k])
        column, q_shift, q_weights = _stencil(queries[Q, k])
        store(stencils, _PLAIN, p_weights)
        corner = group * layers * NODES + row * _SIDE + column
        fade = exp(-rates[group] * (t - reference))
        by_column = _sum_rows(grid, corner, stencils, _PLAIN) * q_weights
        value = total(by_column) * fade
        out[i, VALUE] += value

        if moments:
            # Given a pair's offset d, a node's offset u from the query has mean d/2 and variance 1/4 along each axis.
            # So d_p^2 = 4 mean(u_p^2) - 1, and d_p d_q = 4 mean(u_p u_q).
            u_p = load(_OFFSETS, 0) - fill(p_shift)
            u_q = load(_OFFSETS, 0) - fill(q_shift)
            store(stencils, _TIMES_OFFSET, p_weights * u_p)
            store(stencils, _TIMES_SQUARE, p_weights * u_p * u_p)
            out[i, PP] += 4 * fade * total(_sum_rows(grid, corner, stencils, _TIMES_SQUARE) * q_weights) - value
            out[i, PQ] += 4 * fade * total(_sum_rows(grid, corner, stencils, _TIMES_OFFSET) * q_weights * u_q)
            out[i, QQ] += 4 * fade * total(by_column * u_q * u_q) - value
            if layers == 2:
                ages = total(_sum_rows(grid, corner + NODES, stencils, _PLAIN) * q_weights)
                out[i, LAG] += fade * ages + (t - reference) * value


@leaf
def _rescale(grid: Floats, layers: int, rates: Floats, elapsed: float) -> None:
    """Move the reference time forward by ``elapsed``: every term decays, and grows that much older."""
    for group in range(len(rates)):
        fade = math.exp(-min(rates[group] * elapsed, _LARGEST_RESCALE))
        start = group * layers * NODES
        values = grid[start : start + NODES]
        ages = grid[start + NODES : start + layers * NODES]  # empty if there is one layer
        for node in range(len(ages)):
            age = (ages[node] + elapsed * values[node]) * fade
            ages[node] = age if values[node] * fade > _NEGLIGIBLE else 0.0
        for node in range(NODES):
            value = values[node] * fade
            values[node] = value if value > _NEGLIGIBLE else 0.0


@inlined
def _stencil(coordinate: float) -> tuple[int, float, Any]:
    """Along one axis: a point's first node, its shift from the stencil's middle, and ``g`` at each node as lanes."""
    position = (coordinate + HALO) / STEP + 1
    node = int(position)
    shift = (position - node - 0.5) * STEP
    weights = load(_POLYNOMIALS, _DEGREE * WIDTH)
    for power in range(_DEGREE - 1, -1, -1):  # Horner's rule
        weights = weights * fill(shift) + load(_POLYNOMIALS, power * WIDTH)
    return node, shift, weights


@inlined
def _add_outer_product(grid: Floats, corner: int, by_row: Floats, by_column: Any) -> None:
    """``node[row, column] += by_row[row] * by_column[column]`` over the square of nodes from ``corner``."""
    for row in range(WIDTH):
        start = corner + row * _SIDE
        store(grid, start, load(grid, start) + fill(by_row[row]) * by_column)


@inlined
def _sum_rows(grid: Floats, corner: int, stencils: Floats, stencil: int) -> Any:
    """The rows of the square of nodes from ``corner``, weighted by one of the stencils and added, as lanes."""
    by_column = fill(0.0)
    for row in range(WIDTH):
        by_column = by_column + fill(stencils[stencil + row]) * load(grid, corner + row * _SIDE)
    return by_column
