"""A catalogue's window as data options, for events that no longer have the files they were read from."""

import json
from typing import Any

import numpy as np
import shapely

from hawkes_core.events import Catalogue, Region
from hawkes_core.io.gis.files import GisFile

_BUFFER_MARGIN = 1.001
"""The buffer reaches a little beyond its furthest event, whose place is rounded when it is exported."""


def window_options(events: Catalogue, file_name: str) -> dict[str, Any]:
    """The box or the region, and the buffer, that give this window again. A region becomes a file of this name."""
    window = events.window
    options: dict[str, Any] = {"bbox": events.bbox}
    if isinstance(window, Region):
        options = {"region": GisFile(file_name, region_geojson(events))}
    if events.outside is not None:
        nearest_x, nearest_y = window.clip(events.outside.x, events.outside.y)
        furthest = np.hypot(events.outside.x - nearest_x, events.outside.y - nearest_y).max()
        options["buffer"] = float(f"{furthest * _BUFFER_MARGIN:.6g}")
    return options


def region_geojson(events: Catalogue) -> bytes:
    """With one feature."""
    region = events.window
    assert isinstance(region, Region)
    geometry = geojson_geometry(region.polygons, events)
    feature = {"type": "Feature", "properties": {"name": region.name}, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature]}, separators=(",", ":")).encode()


def geojson_geometry(polygons: shapely.Geometry, events: Catalogue) -> dict[str, Any]:
    """From the coordinates of the events to degrees, or the plane's own. Longitudes run on past 180."""
    if (projection := events.projection) is not None:
        polygons = shapely.transform(polygons, lambda x, y: projection.inverse(x, y, wrap=False), interleaved=False)
    return dict(shapely.geometry.mapping(shapely.orient_polygons(polygons)))
