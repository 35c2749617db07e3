"""An outline drawn around the events, for when no boundary is at hand."""

import math

import numpy as np
import shapely

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.events import Projection
from hawkes_core.events.regions.boundary import only_polygons

_CELLS = 100
"""Along the longer side of a grid. The hull goes round the cells that hold events, so their number does not matter."""
_CONCAVITY = 0.2
"""From 0, which follows every gap between events, to 1, the convex hull. This follows bays but not chance gaps."""
_LEAST_COSINE = 0.05
"""Keeps a degree of longitude from shrinking to nothing at a pole."""


def outline_around(x: Floats, y: Floats, *, geographic: bool) -> shapely.MultiPolygon:
    """A concave hull that holds every event, in their coordinates. Longitudes may run on past 180.

    Events lie inside their region and not on its edge, so the hull is widened by their mean spacing, sqrt(area / n).
    """
    stretch = np.ones(2)
    if geographic:
        box = Projection.around(x, y)
        x = np.where(x < box.west, x + 360, x)
        stretch[0] = max(math.cos(math.radians(box.middle_latitude)), _LEAST_COSINE)
    places = np.column_stack([x, y]) * stretch
    corner = places.min(axis=0)
    cell = np.ptp(places, axis=0).max() / _CELLS
    if cell == 0:
        raise HawkesError("All the events are in one place, so no outline can be drawn around them. Give a region.")

    # In units of cells from here on. An event is at most 0.71 from its node, so a margin of 1 is sure to hold it.
    occupied = np.zeros((_CELLS + 1, _CELLS + 1), dtype=bool)
    occupied[tuple(np.rint((places - corner) / cell).astype(int).T)] = True
    nodes = shapely.multipoints(np.argwhere(occupied))
    hull = shapely.concave_hull(nodes, _CONCAVITY) if nodes.convex_hull.area > 0 else nodes.convex_hull
    margin = max(math.sqrt(hull.area / len(x)), 1.0)
    widened = hull.buffer(margin, quad_segs=4)

    outline = shapely.transform(widened, lambda vertices: (vertices * cell + corner) / stretch)
    if geographic:
        outline = outline.intersection(shapely.box(-720, -90, 720, 90))
    return only_polygons(outline)
