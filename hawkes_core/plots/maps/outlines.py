"""The bundled coasts, borders and districts, cut to a view and thinned to its scale."""

from functools import lru_cache

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events.window import Box
from hawkes_core.io.attribution import CHICAGO_OUTLINES, WORLD_OUTLINES, Attribution
from hawkes_core.io.gis.bundled import CHICAGO_BOX, stored_lines

_MOST_POINTS = 9000

Paths = list[list[list[float]]]


def shows_chicago(box: Box) -> bool:
    """Whether a map of this box draws the community areas."""
    west, south, east, north = box
    overlaps = west < CHICAGO_BOX[2] and east > CHICAGO_BOX[0] and south < CHICAGO_BOX[3] and north > CHICAGO_BOX[1]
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
    points, line = stored_lines("chicago_community_areas" if shows_chicago(box) else "world")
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
