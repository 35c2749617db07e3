"""One segment's sums through a grid, at a cost that does not depend on how dense the events are.

A unit Gaussian is the convolution of two with variance 1/2. Sources are spread on the grid with one, and
queries read it back with the other. Every term is positive; the error is under 2e-5 of (peak + sum). Time
decay is carried by one growing factor on new sources, so old cells need touching only to prevent overflow.
"""

import math
from typing import Any

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import inlined, kernel, leaf
from hawkes_core.kernels.lanes import WIDTH, fill, load, store, total
from hawkes_core.kernels.pairs import LAG, PP, PQ, QQ, VALUE
from hawkes_core.kernels.tiles import GROUP, NUMBER, WEIGHT, P, Q, T

STEP = 0.6
HALO = WIDTH * STEP
TILE = 30.0
RESCALE_AT = 200.0
_SIDE = math.ceil((TILE + 2 * HALO) / STEP) + WIDTH + 2
CELLS = _SIDE * _SIDE
_DEGREE = 10
_OFFSETS = (np.arange(WIDTH) - (WIDTH - 1) / 2) * STEP


def _stencil_polynomials() -> Floats:
    """[power, node]: each node's weight as a polynomial in the point's shift from the stencil's middle."""
    shifts = STEP / 2 * np.cos(np.pi * (np.arange(40) + 0.5) / 40)
    weights = np.exp(-((_OFFSETS - shifts[:, None]) ** 2)) * math.sqrt(STEP * math.sqrt(2 / math.pi))
    return np.ascontiguousarray(np.polynomial.polynomial.polyfit(shifts, weights, _DEGREE))


_POLYNOMIALS = _stencil_polynomials()


@inlined
def _stencil(coordinate: float) -> tuple[int, float, Any]:
    """The first node, the shift and the weights."""
    position = (coordinate + HALO) / STEP + 1
    node = int(position)
    shift = (position - node - 0.5) * STEP
    weights = load(_POLYNOMIALS, _DEGREE * WIDTH)
    for power in range(_DEGREE - 1, -1, -1):
        weights = weights * fill(shift) + load(_POLYNOMIALS, power * WIDTH)
    return node, shift, weights


@inlined
def _spread(grid: Floats, at: int, rows: Floats, columns: Any) -> None:
    for row in range(WIDTH):
        store(grid, at + row * _SIDE, load(grid, at + row * _SIDE) + fill(rows[row]) * columns)


@inlined
def _collapse(grid: Floats, at: int, rows: Floats, first: int) -> Any:
    line = fill(0.0)
    for row in range(WIDTH):
        line = line + fill(rows[first + row]) * load(grid, at + row * _SIDE)
    return line


@inlined
def extremes(values: Floats) -> tuple[float, float]:
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    return low, high


@kernel
def grid_scratch(groups: int) -> Floats:
    """Two layers of cells per group, then three stencils."""
    return np.empty(2 * groups * CELLS + 3 * WIDTH)


@leaf
def _rescale(grid: Floats, rates: Floats, elapsed: float, layers: int) -> None:
    """Move the reference time forward. A group's second layer holds its terms times their age."""
    for group in range(len(rates)):
        factor, at = math.exp(-min(rates[group] * elapsed, 450.0)), group * layers * CELLS
        values, ages = grid[at : at + CELLS], grid[at + CELLS : at + layers * CELLS]
        for cell in range(len(ages)):
            age = (ages[cell] + elapsed * values[cell]) * factor
            ages[cell] = age if values[cell] * factor > 1e-40 else 0.0
        for cell in range(CELLS):
            value = values[cell] * factor
            values[cell] = value if value > 1e-40 else 0.0


@leaf
def add_grid(
    near: Floats,
    n_near: int,
    here: Floats,
    n_here: int,
    rates: Floats,
    direction: int,
    grid: Floats,
    out: Floats,
) -> None:
    """Sweep through time, forwards (1) or backwards (-1). ``grid`` is from :func:`grid_scratch`."""
    fastest, moments = extremes(rates)[1], out.shape[1] > 1
    layers = 2 if moments and fastest > 0 else 1
    grid[: len(rates) * layers * CELLS] = 0.0
    rows = grid[len(grid) - 3 * WIDTH :]
    spread, reference = 0, direction * near[T, 0 if direction > 0 else n_near - 1]
    for step in range(n_here):
        k = step if direction > 0 else n_here - 1 - step
        t = direction * here[T, k]
        while spread < n_near:
            j = spread if direction > 0 else n_near - 1 - spread
            born = direction * near[T, j]
            if born >= t:
                break
            spread += 1
            if fastest * (born - reference) > RESCALE_AT:
                _rescale(grid, rates, born - reference, layers)
                reference = born
            row, _, row_weights = _stencil(near[P, j])
            column, _, columns = _stencil(near[Q, j])
            store(rows, 0, row_weights)
            for group in range(len(rates)):
                weight = near[WEIGHT, j] * exp(rates[group] * (born - reference))
                at = group * layers * CELLS + row * _SIDE + column
                _spread(grid, at, rows, columns * fill(weight))
                if layers == 2:
                    _spread(grid, at + CELLS, rows, columns * fill(weight * (reference - born)))
        if spread == 0:
            continue
        group, i = int(here[GROUP, k]), int(here[NUMBER, k])
        row, row_shift, row_weights = _stencil(here[P, k])
        column, column_shift, columns = _stencil(here[Q, k])
        store(rows, 0, row_weights)
        at, fade = group * layers * CELLS + row * _SIDE + column, exp(-rates[group] * (t - reference))
        line = _collapse(grid, at, rows, 0) * columns
        value = total(line) * fade
        out[i, VALUE] += value
        if moments:
            # Given a pair's offset d, a node's offset from the query has mean d/2 and variance 1/4.
            dp, dq = load(_OFFSETS, 0) - fill(row_shift), load(_OFFSETS, 0) - fill(column_shift)
            store(rows, WIDTH, row_weights * dp)
            store(rows, 2 * WIDTH, row_weights * dp * dp)
            out[i, PP] += 4 * fade * total(_collapse(grid, at, rows, 2 * WIDTH) * columns) - value
            out[i, PQ] += 4 * fade * total(_collapse(grid, at, rows, WIDTH) * columns * dq)
            out[i, QQ] += 4 * fade * total(line * dq * dq) - value
            if layers == 2:
                ages = total(_collapse(grid, at + CELLS, rows, 0) * columns)
                out[i, LAG] += fade * ages + (t - reference) * value
