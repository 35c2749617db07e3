"""What a map shows without any tiles: land, lakes, borders and towns, cut to a box and thinned to its scale.

A box is in degrees, and its longitudes may run past 180. What is returned uses the box's longitudes.
"""

import math
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from hawkes_core.events.regions.towns import TOWNS_CREDIT, all_towns
from hawkes_core.events.window import Box
from hawkes_core.io.attribution import CHICAGO_OUTLINES, WORLD_OUTLINES, Attribution
from hawkes_core.io.gis import bundled
from hawkes_core.plots.maps.base import LAST_LATITUDE
from hawkes_core.plots.maps.layers import Path, Position

_MOST_VERTICES = 9000
_CITY_DEGREES = 2
"""In a smaller box, Chicago's community areas are large enough to be drawn."""
_CHICAGO_SHORE = (-87.67, 41.71, -87.3, 42.022)
"""In this box everything but the city is Lake Michigan."""
_TOWN_CELLS = 30
"""Along each side of a box. Every cell offers its largest town, so that empty country gets names too."""


class Land(NamedTuple):
    """Rings, which are filled by the even-odd rule. The edges of the countries are the coasts and the borders."""

    countries: list[Path]
    lakes: list[Path]


class Label(NamedTuple):
    name: str
    position: Position


def shows_chicago(box: Box) -> bool:
    """Whether a map of this box draws the community areas."""
    west, south, east, north = box
    overlaps = shapely.box(*box).intersects(shapely.box(*bundled.CHICAGO_BOX))
    return bool(overlaps) and max(east - west, north - south) < _CITY_DEGREES


def attribute_ground(box: Box) -> Attribution:
    """Whose outlines and names a map of this box draws."""
    outlines = WORLD_OUTLINES.credit
    if not shows_chicago(box):
        return Attribution(f"Outlines: {outlines}. Towns: {TOWNS_CREDIT}.")
    return Attribution(
        f"Outlines: {outlines}, {CHICAGO_OUTLINES.credit}. Towns: {TOWNS_CREDIT}.", CHICAGO_OUTLINES.notice
    )


def widened(box: Box, sizes: float) -> Box:
    """With a margin of so many times its longer side, as that looks on the screen."""
    west, south, east, north = box
    squeeze = math.cos(math.radians((south + north) / 2))
    margin = min(sizes * max(east - west, (north - south) / squeeze, 0.01), 180.0)
    return west - margin, max(south - margin, -LAST_LATITUDE), east + margin, min(north + margin, LAST_LATITUDE)


@lru_cache(maxsize=16)
def land_in(box: Box, pixels: int) -> Land:
    """With as much detail as shows when the box is ``pixels`` across."""
    west, south, east, north = box
    detail = max(east - west, north - south) / pixels
    return Land(_rings_in(bundled.land(), box, detail), _rings_in(_lakes(), box, detail))


def districts_in(box: Box) -> list[Path]:
    return _community_areas() if shows_chicago(box) else []


@lru_cache(maxsize=16)
def towns_in(box: Box, most: int) -> list[Label]:
    """The ``most`` largest towns and the largest of each neighbourhood, largest first."""
    west, south, east, north = box
    towns = all_towns()
    middle = (west + east) / 2
    lon = (towns.lon - middle + 180) % 360 - 180 + middle
    inside = np.flatnonzero((lon > west) & (lon < east) & (towns.lat > south) & (towns.lat < north))
    column = ((lon[inside] - west) / (east - west) * _TOWN_CELLS).astype(int)
    row = ((towns.lat[inside] - south) / (north - south) * _TOWN_CELLS).astype(int)
    _, first_in_cell = np.unique(row * _TOWN_CELLS + column, return_index=True)
    chosen = np.union1d(inside[:most], inside[first_in_cell]).tolist()
    return [Label(towns.name(town), [round(float(lon[town]), 4), round(float(towns.lat[town]), 4)]) for town in chosen]


@cache
def _lakes() -> NDArray[Any]:
    """At Chicago the bundled shore is kilometres out, so the city's own takes its place."""
    lakes = bundled.lakes().copy()
    shore = shapely.box(*_CHICAGO_SHORE)
    for number in np.flatnonzero(shapely.intersects(lakes, shore)):
        water = shapely.union(lakes[number].buffer(0), shore).difference(bundled.polygons(bundled.CHICAGO))
        lakes[number] = max(shapely.get_parts(water), key=shapely.area)
    return lakes


@cache
def _community_areas() -> list[Path]:
    points, line = bundled.stored_lines("chicago_community_areas")
    lines = shapely.simplify(shapely.linestrings(points, indices=line), 1e-4)
    return [shapely.get_coordinates(one).round(4).tolist() for one in np.asarray(lines)]


def _rings_in(polygons: NDArray[Any], box: Box, detail: float) -> list[Path]:
    """Islands of about the size of ``detail`` are dropped. A crowded box gets less detail."""
    lines = np.concatenate([_edges_in(polygons, box, turn) for turn in (-360, 0, 360)])
    while True:
        lines = lines[shapely.length(lines) > 5 * detail]
        lines = shapely.simplify(lines, detail / 2, preserve_topology=False)
        if shapely.get_num_coordinates(lines).sum() <= _MOST_VERTICES:
            break
        detail *= 2
    decimals = math.ceil(-math.log10(detail)) + 1
    return [shapely.get_coordinates(line).round(decimals).tolist() for line in lines]


def _edges_in(polygons: NDArray[Any], box: Box, turn: int) -> NDArray[Any]:
    """The closed edges of the polygons' parts in the box, after moving them ``turn`` degrees east."""
    west, south, east, north = box
    west -= turn
    east -= turn
    left, bottom, right, top = shapely.bounds(polygons).T
    near = polygons[(left < east) & (right > west) & (bottom < north) & (top > south)]
    rings = shapely.get_rings(shapely.get_parts(shapely.clip_by_rect(near, west, south, east, north)))
    if len(rings) == 0:
        return np.empty(0, dtype=object)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points[:, 0] += turn
    return np.asarray(shapely.linestrings(points, indices=ring))
