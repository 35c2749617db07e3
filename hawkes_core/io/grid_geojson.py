"""A table of rectangular cells as GeoJSON."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

__all__ = ["to_geojson_bytes"]

_DEGREES = ["west", "south", "east", "north"]
_PLANE = ["xmin", "ymin", "xmax", "ymax"]


def to_geojson_bytes(cells: pd.DataFrame, about: Mapping[str, Any] | None = None) -> bytes:
    """One polygon per row, from the columns west, south, east and north, or on a plane xmin, ymin, xmax and ymax.

    The other columns are its properties, and ``about`` is a member of the collection. As RFC 7946 asks, rings run
    anticlockwise and a cell across the 180th meridian is cut in two.
    """
    geographic = _DEGREES[0] in cells
    edges = _DEGREES if geographic else _PLANE
    features = [
        {"type": "Feature", "geometry": _geometry(box, geographic), "properties": properties}
        for box, properties in zip(
            cells[edges].to_numpy().tolist(), cells.drop(columns=edges).to_dict("records"), strict=True
        )
    ]
    collection = {"type": "FeatureCollection", "about": dict(about or {}), "features": features}
    return json.dumps(collection, separators=(",", ":"), allow_nan=False).encode()


def _geometry(box: list[float], geographic: bool) -> dict[str, Any]:
    west, south, east, north = box
    spans = [(west, east)]
    if geographic and east <= west:
        spans = [(low, high) for low, high in ((west, 180.0), (-180.0, east)) if low < high]
    polygons = [[[[low, south], [high, south], [high, north], [low, north], [low, south]]] for low, high in spans]
    if len(polygons) == 1:
        return {"type": "Polygon", "coordinates": polygons[0]}
    return {"type": "MultiPolygon", "coordinates": polygons}
