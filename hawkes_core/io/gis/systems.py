"""Coordinate systems as GIS files state them."""

import re

import pyproj

from hawkes_core.errors import HawkesError
from hawkes_core.io.parse.systems import find_system

DEGREES = "EPSG:4326"


def parse(stated: str) -> pyproj.CRS:
    crs = find_system(stated.strip("\0"))
    if crs is None:
        raise HawkesError(
            f"The file's coordinate system ('{stated[:60]}') is not a known map coordinate system. "
            "Export the file again in longitude and latitude (EPSG:4326)."
        )
    return crs


def is_local(stated: str) -> bool:
    """Whether the file says that its coordinates have no place on the globe."""
    return bool(re.match(r"\s*(LOCAL_CS|ENGCRS|ENGINEERINGCRS|undefined)", stated, re.I))
