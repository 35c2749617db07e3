"""Polygons from the lists of vertices that text formats hold."""

import numpy as np
import shapely

from hawkes_core.arrays import Floats

_FEWEST_VERTICES = 3


def polygon(rings: list[Floats]) -> shapely.Polygon:
    """The first ring is the outline, and the others are holes. An open ring is closed, and one of no area left out."""
    if not all(np.isfinite(ring).all() for ring in rings):
        raise ValueError("A vertex is not a number.")
    if not rings or len(rings[0]) < _FEWEST_VERTICES:
        return shapely.Polygon()
    closed = [shapely.linearrings(ring) for ring in rings if len(ring) >= _FEWEST_VERTICES]
    return shapely.Polygon(closed[0], closed[1:])
