"""What an analyst would do without a model: count the events so far in each cell, or smooth them."""

import math

import numpy as np

from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.scores import TOP_AREAS, caught
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue

BACKGROUND = "background"
CELL_COUNTS = "cell_counts"
KERNEL_DENSITY = "kernel_density"
LABELS = {BACKGROUND: "background alone", CELL_COUNTS: "counts per cell so far", KERNEL_DENSITY: "kernel density"}

_WIDTHS_IN_CELLS = (0.125, 0.25, 0.5, 1.0, 2.0, 4.0)
_HELD_OUT = 0.2
"""The latest share of the earlier events, on which the kernel's width is chosen."""


class AnalystMaps:
    """Both maps, kept up to date as a backtest moves on."""

    def __init__(self, events: Catalogue, grid: Grid, first_start: float) -> None:
        self._events = events
        self._grid = grid
        self._width = _best_width(events.before(first_start), grid)
        self._known = 0
        self._counts = np.zeros(len(grid))
        self._smoothed = np.zeros(len(grid))

    def expected(self, start: float, horizon: float) -> dict[str, Floats]:
        """[cell] for each baseline. Both expect the mean rate so far. Calls must come in the order of their starts."""
        known = int(np.searchsorted(self._events.t, start))
        new = self._events.select(slice(self._known, known))
        self._known = known
        self._counts += np.bincount(self._grid.cell_of(new.x, new.y), minlength=len(self._grid))
        self._smoothed += _smooth(new, self._grid, self._width)
        mean = known / (start - self._events.start) * horizon
        return {
            CELL_COUNTS: mean * self._counts / self._counts.sum(),
            KERNEL_DENSITY: mean * self._smoothed / self._smoothed.sum(),
        }


def _best_width(earlier: Catalogue, grid: Grid) -> float:
    """The width whose top cells catch most of the latest events, so that the baseline is a fair opponent."""
    split = int((1 - _HELD_OUT) * len(earlier))
    older = earlier.select(slice(split))
    cells = grid.cell_of(earlier.x[split:], earlier.y[split:])
    widths = [math.sqrt(grid.cell_area) * factor for factor in _WIDTHS_IN_CELLS]

    def hits(width: float) -> float:
        return float(caught(_smooth(older, grid, width), cells, np.array(TOP_AREAS), grid.cell_areas).sum())

    return max(widths, key=hits)


def _smooth(events: Catalogue, grid: Grid, width: float) -> Floats:
    """[cell]: the mass of a round Gaussian on each event."""
    if len(events) == 0:
        return np.zeros(len(grid))
    weights = np.ones((len(events), 1))
    density = grid.window.rasterise(events.x, events.y, weights, width**2 * np.eye(2), None, grid.shape)
    return density.ravel() * grid.cell_areas
