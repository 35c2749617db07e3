"""Where the action is: the part of a window that one click zooms to."""

import numpy as np
from scipy.ndimage import uniform_filter

from hawkes_core.arrays import Floats
from hawkes_core.events import Window

_CELLS = 135
"""Along each side of the window's frame."""
_SIDES = (45, 27, 15, 9, 5, 3)
"""Of the boxes that are tried, in cells: from a third of the frame down to a 45th. Odd, so each has a middle cell."""
_KEPT_SHARE = 0.7
"""A smaller box is taken while it holds this much of what the largest does."""
_MARGIN = 1.2
"""The view is this much wider than that box, which shows the cluster's fringe too."""


def action_at_points(window: Window, x: Floats, y: Floats, weights: Floats | None = None) -> Window | None:
    """The smallest box that holds most of the densest cluster. It is None where there is nothing."""
    if window.frame.area == 0 or len(x) == 0:
        return None
    shape = (_CELLS, _CELLS)
    counts = np.bincount(window.cell_of(x, y, shape), weights, _CELLS**2).reshape(shape).astype(float)
    if counts.max() <= 0:
        return None
    held = {side: uniform_filter(counts, side, mode="constant") * side**2 for side in _SIDES}
    side = min(side for side in _SIDES if held[side].max() >= _KEPT_SHARE * held[_SIDES[0]].max())

    # Many boxes may hold the same events, so the one that is shown is centred on them.
    row, column = np.unravel_index(held[side].argmax(), shape)
    rows, columns = np.indices(shape)
    in_box = np.maximum(np.abs(rows - row), np.abs(columns - column)) <= side // 2
    cell_x, cell_y = window.cell_points(np.flatnonzero(in_box), shape)
    middle_x = float(np.average(cell_x, weights=counts[in_box]))
    middle_y = float(np.average(cell_y, weights=counts[in_box]))
    half_width, half_height = (length * _MARGIN * (side + 2) / 2 for length in window.cell_sides(shape))
    return Window(middle_x - half_width, middle_y - half_height, middle_x + half_width, middle_y + half_height)


def action_in_cells(window: Window, values: Floats) -> Window | None:
    """The same for densities [row, column] in equal cells of the window. A floor that all cells share is no action."""
    rows, columns = values.shape
    cells = np.flatnonzero((window.cell_areas((rows, columns)) > 0) & np.isfinite(values))
    if len(cells) == 0:
        return None
    inside = values.ravel()[cells]
    x, y = window.cell_points(cells, (rows, columns))
    above_floor = np.maximum(inside - 1.01 * np.median(inside), 0)
    action = action_at_points(window, x, y, above_floor)
    return None if action is None else at_least(action, *(3 * side for side in window.cell_sides((rows, columns))))


def at_least(window: Window, width: float, height: float) -> Window:
    """A box with the same centre, and at least these sides."""
    own_width, own_height = window.cell_sides((1, 1))
    half_width = max(own_width, width) / 2
    half_height = max(own_height, height) / 2
    x, y = window.centre
    return Window(x - half_width, y - half_height, x + half_width, y + half_height)
