"""Coordinates in other units than expected: a minority of rows, or whole columns of grads or radians."""

import math

import numpy as np
import pyproj

from hawkes_core.arrays import Bools, Floats
from hawkes_core.io.parse import cells, names
from hawkes_core.io.results import Notice
from hawkes_core.text import counted

_GRID_SIZED = 10_000
"""Map grids in metres or feet have false origins that keep their coordinates above this."""
# "Grad" is left out, as it is German for a degree.
_ANGLE_UNITS = {
    "grads": (names.vocabulary("gon gons grads grades gradian gradians"), 360 / 400),
    "radians": (names.vocabulary("rad radian radians"), 180 / math.pi),
}


def in_other_units(x: Floats, y: Floats, real: Bools) -> tuple[Bools, list[Notice]]:
    """The minority of rows that are grid coordinates among degrees, or degrees among grid coordinates."""
    size = np.maximum(np.abs(x), np.abs(y))
    nothing = np.zeros_like(real)
    degrees = real & (size <= 360) & (np.minimum(np.abs(x), np.abs(y)) <= 90)
    grid = real & (size > _GRID_SIZED)
    if not degrees.any() or not grid.any():
        return nothing, []
    # A plane that runs from its origin to far away has places of every size between.
    between = real & ~degrees & ~grid
    if between.sum() >= min(degrees.sum(), grid.sum()) or cells.share(between[real]) > 0.02:
        return nothing, []
    if degrees.sum() >= grid.sum():
        odd = grid
        contrast = "far too large for degrees, as metres or feet would be"
    elif np.ptp(np.quantile(size[grid], [0.02, 0.98])) < 4 * np.quantile(size[grid], 0.02):
        odd = degrees
        contrast = "small enough to be degrees, unlike the rest"
    else:
        return nothing, []
    first = int(odd.argmax())
    message = (
        f"The coordinates of {counted(int(odd.sum()), 'row')}, such as ({x[first]:.10g}, {y[first]:.10g}), are "
        f"{contrast}. Such rows were dropped. To keep them, convert them in the file to the units of the rest."
    )
    return odd, [Notice("mixed-units", message)]


def needs_conversion(crs: pyproj.CRS) -> bool:
    """Whether a geographic system counts in another unit than degrees, or from another meridian than Greenwich."""
    in_degrees = math.isclose(crs.axis_info[0].unit_conversion_factor, math.radians(1))
    return not in_degrees or bool(crs.prime_meridian and crs.prime_meridian.longitude)


def named_angles(values: Floats, name: str) -> tuple[Floats, list[Notice]]:
    """Degrees from a column whose name states another unit, such as ``lat_gon``."""
    for unit, (words, degrees_each) in _ANGLE_UNITS.items():
        if names.has(name, words):
            message = f"'{name}' was converted from {unit} to degrees."
            if unit == "grads" and names.has(name, names.LONGITUDE):
                message += " If it counts from Paris, give the system's code (--crs), such as EPSG:4807."
            return values * degrees_each, [Notice("place", message)]
    return values, []
