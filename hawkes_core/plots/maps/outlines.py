"""The bundled coasts, borders and districts, cut to a view and thinned to its scale."""

from functools import cache, lru_cache

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events.window import Box
from hawkes_core.io.attribution import CHICAGO_OUTLINES, WORLD_OUTLINES, Attribution
from hawkes_core.io.samples import SAMPLE_FOLDER

_MOST_POINTS = 9000
_CHICAGO = (-87.95, 41.64, -87.52, 42.03)

Paths = list[list[list[float]]]


@cache
def _lines(name: str) -> tuple[Floats, Ints]:
    """Every point [longitude, latitude], and the number of its line."""
    with np.load(SAMPLE_FOLDER / "outlines" / f"{name}.npz") as stored:
        points = stored["corner"] + stored["step"] * np.cumsum(stored["moves"].T, axis=0)
        return points, np.repeat(np.arange(len(stored["lengths"])), stored["lengths"])


def shows_chicago(box: Box) -> bool:
    """Whether a map of this box draws the community areas."""
    west, south, east, north = box
    overlaps = west < _CHICAGO[2] and east > _CHICAGO[0] and south < _CHICAGO[3] and north > _CHICAGO[1]
    return overlaps and max(east - west, north - south) < 2


def attribute_outlines(box: Box) -> Attribution:
    """Whose outlines a map of this box draws. It is empty far from any coast or border."""
    if shows_chicago(box):
        return CHICAGO_OUTLINES
    return WORLD_OUTLINES if outlines(box) else Attribution()


@lru_cache(maxsize=16)
def outlines(box: Box) -> Paths:
    """Lines in and around a box whose longitudes may run past 180. They use the box's longitudes."""
    west, south, east, north = box
    size = max(east - west, north - south, 1e-3)
    points, line = _lines("chicago_community_areas" if shows_chicago(box) else "world")
    middle = (west + east) / 2
    lon = (points[:, 0] - middle + 180) % 360 - 180 + middle
    lat = points[:, 1]
    near = (np.abs(lon - middle) < (east - west) / 2 + 1.7 * size) & (np.abs(lat - (south + north) / 2) < size * 1.2)
    # A line stops where it leaves the view, and where it would jump across the far side of the globe.
    joined = (np.diff(line) == 0) & (np.abs(np.diff(lon)) < 180) & (near[1:] | near[:-1]) & (np.abs(lat[1:]) < 85)
    used = np.r_[joined, False] | np.r_[False, joined]
    return _thinned(np.column_stack([lon, lat])[used], np.cumsum(np.r_[True, ~joined])[used], size / 800)


def _thinned(points: Floats, line: Ints, cell: float) -> Paths:
    """Keep the ends of each line and a point for each cell it enters; drop islands of about one cell."""
    if len(points) == 0:
        return []
    starts = np.flatnonzero(np.diff(line, prepend=-1))
    lengths = np.diff(starts, append=len(line))
    extent = (np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)).max(axis=1)
    while True:
        keep = np.r_[True, np.diff(np.floor(points / cell), axis=0).any(axis=1)]
        keep[starts] = keep[starts + lengths - 1] = True
        keep &= np.repeat(extent > 1.5 * cell, lengths)
        if keep.sum() <= _MOST_POINTS:
            break
        cell *= 1.4
    decimals = int(np.ceil(-np.log10(cell))) + 1
    pieces = np.split(points[keep].round(decimals), np.flatnonzero(np.diff(line[keep])) + 1)
    return [piece.tolist() for piece in pieces if len(piece) > 1]
