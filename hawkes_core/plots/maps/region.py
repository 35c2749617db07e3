"""A study region on a map: its outline, and nothing outside it."""

from functools import lru_cache

import numpy as np
import shapely

from hawkes_core.arrays import Floats
from hawkes_core.events import Window

_FINEST_DETAIL = 1 / 3000
"""Of the diagonal: under a pixel when a map opens, and still smooth a few steps of zoom later."""
_LONGEST_EDGE = 1 / 100
"""Of the diagonal. A straight edge of the equal-area plane bends on a web map, so it is drawn in pieces."""
_MOST_VERTICES = 6000


@lru_cache(maxsize=8)
def region_outline(window: Window) -> tuple[Floats, ...]:
    """The rings [vertex, 2] of a region, simplified for drawing. A rectangle has none, since its frame is drawn."""
    if window == window.frame:
        return ()
    rings = np.array([shapely.LineString(ring) for ring in window.rings()])
    detail = _FINEST_DETAIL * window.diagonal
    while True:
        rings = rings[np.asarray(shapely.length(rings)) > 2 * detail]
        rings = np.asarray(shapely.simplify(rings, detail, preserve_topology=False))
        if np.sum(shapely.get_num_coordinates(rings)) <= _MOST_VERTICES:
            break
        detail *= 2
    return tuple(shapely.get_coordinates(ring.segmentize(_LONGEST_EDGE * window.diagonal)) for ring in rings)


def blank_outside(window: Window, values: Floats) -> Floats:
    """``values`` [row, column] with NaN, which is drawn clear, in the cells that hold none of the window."""
    rows, columns = values.shape
    return np.where(window.cell_areas((rows, columns)) > 0, values, np.nan)
