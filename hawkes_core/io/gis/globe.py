"""Polygons on the globe: into degrees, and across the 180th meridian."""

from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.io.gis import limits, systems

_LONGEST_EDGE_METRES = 2000
"""An edge that is straight on a map bends in degrees. Pieces this short stray by well under a metre."""
_ROUNDING_DEGREES = 1e-6
_LONGEST_EDGE_PAST_180 = 270
"""Longitudes that run past 180 need no jump there, so only a longer edge than this is one, at 0 and 360."""


def fits_degrees(shapes: NDArray[Any]) -> bool:
    west, south, east, north = shapely.total_bounds(shapes)
    return bool(max(-west, east) <= 360 + _ROUNDING_DEGREES and max(-south, north) <= 90 + _ROUNDING_DEGREES)


def to_degrees(shapes: NDArray[Any], crs: pyproj.CRS) -> NDArray[Any]:
    """The same shapes in longitude and latitude. GIS files have x first, whatever order their system defines."""
    if crs.is_projected:
        longest_edge = _LONGEST_EDGE_METRES / crs.axis_info[0].unit_conversion_factor
        limits.check_vertices(np.sum(shapely.length(shapes)) / longest_edge)
        shapes = with_short_edges(shapes, longest_edge)

    def convert(vertices: Floats) -> Floats:
        transformer = pyproj.Transformer.from_crs(crs, systems.DEGREES, always_xy=True)
        return np.column_stack(transformer.transform(vertices[:, 0], vertices[:, 1], errcheck=True))

    try:
        return np.asarray(shapely.transform(shapes, convert))
    except pyproj.exceptions.ProjError:
        raise HawkesError(
            f"The shapes cannot be converted from {crs.name} to degrees, so the file may state the wrong "
            "coordinate system. Export it again in longitude and latitude (EPSG:4326)."
        ) from None


def with_short_edges(polygons: NDArray[Any], longest_edge: float) -> NDArray[Any]:
    """Ring by ring, since GEOS would also repair a polygon that crosses itself, and might drop half of it."""
    rings, owners = shapely.get_rings(polygons, return_index=True)
    return np.asarray(shapely.polygons(shapely.segmentize(rings, longest_edge), indices=owners))


def without_jumps(polygons: NDArray[Any]) -> tuple[NDArray[Any], bool]:
    """Polygons whose longitudes run on where an edge jumped across the globe, and whether any did."""
    west, _, east, _ = shapely.bounds(polygons).T
    mended = polygons.copy()
    jumped = False
    for number in np.flatnonzero(east - west > 180):
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons[number])]
        outline = _unwrapped(rings[0])
        if outline is rings[0]:
            continue
        outline[:, 0] -= 360 * np.floor((outline[:, 0].min() + 180) / 360)
        holes = [_unwrapped(ring) for ring in rings[1:]]
        for hole in holes:
            hole[:, 0] -= 360 * np.floor((hole[:, 0].min() - outline[:, 0].min()) / 360)
        mended[number] = shapely.Polygon(outline, holes)
        jumped = True
    return mended, jumped


def _unwrapped(ring: Floats) -> Floats:
    """The ring with every edge going the shorter way round, or the ring itself if none jumps."""
    steps = np.diff(ring[:, 0])
    runs_past_180 = np.abs(ring[:, 0]).max() > 180 + _ROUNDING_DEGREES
    jumps = np.abs(steps) > (_LONGEST_EDGE_PAST_180 if runs_past_180 else 180)
    # An edge from -180 to 180 is the side of a belt around the globe, unless the ring also jumps elsewhere.
    if (np.abs(steps[jumps]) > 360 - _ROUNDING_DEGREES).all() and shapely.is_simple(shapely.linestrings(ring)):
        return ring
    if not jumps.any():
        return ring
    turns = np.r_[0, np.cumsum(-np.sign(steps) * jumps)]
    unwrapped = np.column_stack([ring[:, 0] + 360 * turns, ring[:, 1]])
    if turns[-1] == 0:
        return unwrapped
    # A ring that ends a whole turn from its start goes round a pole, and is closed over the nearer one.
    pole = np.copysign(90, ring[:, 1].mean())
    return np.vstack([unwrapped, [unwrapped[-1, 0], pole], [unwrapped[0, 0], pole], unwrapped[0]])
