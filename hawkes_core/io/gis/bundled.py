"""The regions that need no file: the countries and Chicago. They are built from the lines that maps draw."""

import json
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events.regions.boundary import only_polygons
from hawkes_core.io.gis import globe, repair
from hawkes_core.io.gis.formats.rings import polygon
from hawkes_core.io.samples import SAMPLE_FOLDER

CHICAGO = "Chicago"
CHICAGO_BOX = (-87.95, 41.64, -87.52, 42.03)
_FOLDER = SAMPLE_FOLDER / "outlines"
_CHICAGO_ROUNDING = 1e-4
"""In degrees, about 10 m. The city is widened by as much, which closes slivers and keeps events on its border."""
_OTHER_NAMES = {
    "USA": "United States of America",
    "US": "United States of America",
    "United States": "United States of America",
    "UK": "United Kingdom",
    "Türkiye": "Turkey",
    "Czech Republic": "Czechia",
    "North Macedonia": "Macedonia",
    "Bosnia and Herzegovina": "Bosnia and Herz.",
    "Dominican Republic": "Dominican Rep.",
    "Democratic Republic of the Congo": "Dem. Rep. Congo",
    "Central African Republic": "Central African Rep.",
    "South Sudan": "S. Sudan",
    "Solomon Islands": "Solomon Is.",
    "Ivory Coast": "Côte d'Ivoire",
}


@cache
def stored_lines(name: str) -> tuple[Floats, Ints]:
    """Every point [longitude, latitude] of a bundled file, and the number of its line."""
    with np.load(_FOLDER / f"{name}.npz") as stored:
        points = stored["corner"] + stored["step"] * np.cumsum(stored["moves"].T, axis=0)
        return points, np.repeat(np.arange(len(stored["lengths"])), stored["lengths"])


def names() -> list[str]:
    return [CHICAGO, *_countries()]


def find(text: str) -> str | None:
    """The bundled region that this text names, whatever its case and accents. A path never names one."""
    return _by_spelling().get(_plain(text))


@lru_cache(maxsize=8)
def polygons(name: str) -> shapely.MultiPolygon:
    """Valid, and in degrees."""
    return _chicago() if name == CHICAGO else _country(name)


def near(x: float, y: float) -> list[str]:
    """The regions whose boxes hold a place, Chicago first."""
    boxes = {CHICAGO: CHICAGO_BOX, **_country_boxes()}
    return [name for name, (west, south, east, north) in boxes.items() if west <= x <= east and south <= y <= north]


@cache
def land() -> NDArray[Any]:
    """Every polygon of every country, in degrees. They are for drawing, and need not be valid."""
    parts = [rings for country in _countries().values() for rings in country]
    shapes = np.array([polygon([_ring(numbers) for numbers in rings]) for rings in parts])
    return globe.without_jumps(shapes)[0]


@cache
def lakes() -> NDArray[Any]:
    """The large lakes as polygons, which the countries cover. Their shores are good to a few km."""
    return np.array([polygon([shore]) for shore in _each_line("lakes")])


def _plain(text: str) -> str:
    unaccented = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.sub(r"[\s_-]+", " ", unaccented.casefold()).strip()


@cache
def _by_spelling() -> dict[str, str]:
    spellings = {name: name for name in names()} | _OTHER_NAMES
    return {_plain(spelling): name for spelling, name in spellings.items()}


@cache
def _countries() -> dict[str, list[list[list[int]]]]:
    """By name: [polygon][ring][line]. The number ``-1 - n``, which is ``~n``, means line ``n`` backwards."""
    return dict(json.loads((_FOLDER / "countries.json").read_text(encoding="utf-8")))


@cache
def _each_line(name: str) -> list[Floats]:
    points, line = stored_lines(name)
    return np.split(points, np.flatnonzero(np.diff(line)) + 1)


def _ring(numbers: list[int]) -> Floats:
    lines = _each_line("world")
    return np.concatenate([lines[number] if number >= 0 else lines[~number][::-1] for number in numbers])


@cache
def _country_boxes() -> dict[str, tuple[float, ...]]:
    boxes: dict[str, tuple[float, ...]] = {}
    for name, parts in _countries().items():
        lon, lat = _ring([number for rings in parts for number in rings[0]]).T
        boxes[name] = (lon.min(), lat.min(), lon.max(), lat.max())
    return boxes


def _country(name: str) -> shapely.MultiPolygon:
    parts = np.array([polygon([_ring(numbers) for numbers in rings]) for rings in _countries()[name]])
    parts, _ = globe.without_jumps(parts)
    return repair.joined(np.array([only_polygons(part) for part in parts]))


def _chicago() -> shapely.MultiPolygon:
    """The union of the community areas. As in their Shapefile, a ring that runs anticlockwise is a hole."""
    rings = [shapely.LinearRing(line) for line in _each_line("chicago_community_areas")]
    areas = [only_polygons(shapely.Polygon(ring)) for ring in rings if not ring.is_ccw]
    holes = [only_polygons(shapely.Polygon(ring)) for ring in rings if ring.is_ccw]
    city = shapely.union_all(areas).difference(shapely.union_all(holes))
    return only_polygons(city.buffer(_CHICAGO_ROUNDING, join_style="bevel"))
