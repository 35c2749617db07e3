"""Valid polygons from ones that cross themselves."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from hawkes_core.errors import HawkesError
from hawkes_core.events.regions.boundary import only_polygons
from hawkes_core.io.gis import limits

_NEAR_EDGES_WHEN_CLEAN = 6
"""The box of an edge meets its own, its two neighbours', and on a winding coast a few more."""
_PAIRS_AT_ONCE = 2**23


def repaired(polygon: shapely.Geometry) -> shapely.MultiPolygon:
    """Everything that the outline goes round, less the holes: a bow tie keeps both of its halves."""
    _refuse_tangles(polygon)
    return only_polygons(polygon)


def joined(polygons: NDArray[Any]) -> shapely.MultiPolygon:
    """The union of valid polygons. Most lie apart, which is quicker to check than to unite them."""
    together = shapely.MultiPolygon(list(shapely.get_parts(polygons)))
    if together.is_valid:
        return together
    return only_polygons(shapely.union_all(polygons))


def _refuse_tangles(polygon: shapely.Geometry) -> None:
    """Vertices in a random order cross about n²/9 times, which would take hours to repair."""
    vertices, ring = shapely.get_coordinates(shapely.get_rings(polygon), return_index=True)
    same_ring = ring[1:] == ring[:-1]
    edges = np.asarray(shapely.linestrings(np.stack([vertices[:-1], vertices[1:]], axis=1)[same_ring]))
    tree = shapely.STRtree(edges)
    allowed = limits.MAX_NEAR_EDGES + _NEAR_EDGES_WHEN_CLEAN * len(edges)
    at_once = max(_PAIRS_AT_ONCE // len(edges), 1)
    near = 0
    for start in range(0, len(edges), at_once):
        near += tree.query(edges[start : start + at_once]).shape[1]
        if near > allowed:
            raise HawkesError(
                "An outline crosses itself too often to be repaired, as it does when its vertices are out of "
                "order. Correct it in a GIS program."
            )
