"""Which cells of a forecast are its hot spots."""

import numpy as np
from scipy.ndimage import maximum_filter

from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.arrays import Floats, Ints

_STANDS_OUT = 1.5
"""A hot spot is at least this many times as active as the median cell, and above the mean."""
_PEAK_REACH = 2
"""A peak is the most active cell within this many cells."""
_PEAK_ADVANTAGE = 5
"""A cell on a peak's flank takes the place of a separate peak only if it is this many times as active. So a city's
list has its separate hot spots, while the list after a large shock runs along the rupture."""
_NEGLIGIBLE = 0.01
"""Of the most active cell. A quieter one is not worth a place beside it."""


def hottest_cells(activity: Floats, grid: Grid, most: int) -> Ints:
    """The most active comes first. ``activity`` is [cell], and a nearly flat map has no hot spots."""
    in_window = activity[grid.cells_in_window]
    least = max(_STANDS_OUT * np.median(in_window), in_window.mean(), _NEGLIGIBLE * in_window.max())
    candidates = np.flatnonzero(activity > least)

    is_peak = activity == maximum_filter(activity.reshape(grid.shape), 2 * _PEAK_REACH + 1).ravel()
    claim = np.where(is_peak, _PEAK_ADVANTAGE * activity, activity)
    chosen = candidates[np.argsort(-claim[candidates], kind="stable")[:most]]
    return chosen[np.argsort(-activity[chosen], kind="stable")]
