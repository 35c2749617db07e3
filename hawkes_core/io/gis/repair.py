"""Valid polygons from ones that cross themselves, and the refusal of those that would take hours.

Two edges are near when their boxes meet. Checking a shape takes time for each near pair, and repairing it much more.
"""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.events.regions.boundary import only_polygons

_MOST_PAIRS_TO_CHECK = 20_000_000
_MOST_PAIRS_TO_REPAIR = 100_000
"""Beyond those of a clean outline. Either limit stands for a few seconds of work."""
_NEAR_EDGES_WHEN_CLEAN = 6
"""An edge is near itself, its two neighbours, and on a winding coast a few more."""
_PAIRS_AT_ONCE = 2**24
_SAMPLED_EDGES = 100
_BUSIEST_SHARE = 0.1
_TANGLED = (
    "An outline crosses itself too often to be repaired, or its edges run to and fro across the whole shape, as they "
    "do when its vertices are out of order. Correct it in a GIS program."
)


def require_checkable(polygons: NDArray[Any]) -> None:
    """A lower bound on the near pairs, from a sample: a tenth of the edges have at least the top decile's number."""
    edges = _edges(polygons)
    if len(edges) ** 2 * _BUSIEST_SHARE <= _MOST_PAIRS_TO_CHECK:
        return
    left, bottom = np.minimum(edges[:, 0], edges[:, 1]).T.copy()
    right, top = np.maximum(edges[:, 0], edges[:, 1]).T.copy()
    near = [
        np.count_nonzero((left <= right[i]) & (right >= left[i]) & (bottom <= top[i]) & (top >= bottom[i]))
        for i in np.random.default_rng(0).choice(len(edges), _SAMPLED_EDGES)
    ]
    if np.quantile(near, 1 - _BUSIEST_SHARE) * _BUSIEST_SHARE * len(edges) > _MOST_PAIRS_TO_CHECK:
        raise HawkesError(_TANGLED)


def repaired(polygons: NDArray[Any]) -> NDArray[Any]:
    """Of each, everything that the outline goes round, less the holes: a bow tie keeps both of its halves."""
    allowed = _MOST_PAIRS_TO_REPAIR
    for polygon in polygons:
        allowed -= _extra_pairs(polygon, allowed)
    return np.array([only_polygons(polygon) for polygon in polygons], dtype=object)


def joined(polygons: NDArray[Any]) -> shapely.MultiPolygon:
    """The union of valid polygons. Most lie apart, which is quicker to check than to unite them."""
    together = shapely.MultiPolygon(list(shapely.get_parts(polygons)))
    if together.is_valid:
        return together
    return only_polygons(shapely.union_all(polygons))


def _edges(polygons: NDArray[Any] | shapely.Geometry) -> Floats:
    """[edge, its two ends, x and y]"""
    vertices, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    is_edge = (ring[1:] == ring[:-1]) & (vertices[1:] != vertices[:-1]).any(axis=1)
    return np.asarray(np.stack([vertices[:-1], vertices[1:]], axis=1)[is_edge])


def _extra_pairs(polygon: shapely.Geometry, allowed: int) -> int:
    """The near pairs beyond a clean outline's. Vertices in a random order cross about n²/9 times."""
    edges = np.asarray(shapely.linestrings(_edges(polygon)))
    tree = shapely.STRtree(edges)
    at_once = _PAIRS_AT_ONCE // (len(edges) + 1) + 1
    extra = -_NEAR_EDGES_WHEN_CLEAN * len(edges)
    for start in range(0, len(edges), at_once):
        extra += tree.query(edges[start : start + at_once]).shape[1]
        if extra > allowed:
            raise HawkesError(_TANGLED)
    return max(extra, 0)
