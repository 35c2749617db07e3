"""GeoJSON with shapes. Files of events in GeoJSON go through ``io/formats/json_records.py``."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits as table_limits
from hawkes_core.io.formats import json_records
from hawkes_core.io.gis import limits
from hawkes_core.io.gis.features import Features, Wanted
from hawkes_core.io.gis.formats.rings import polygon
from hawkes_core.io.table import unique_names

_OTHER_SHAPES = {
    "Point": shapely.Point(0, 0),
    "MultiPoint": shapely.Point(0, 0),
    "LineString": shapely.LineString([(0, 0), (1, 1)]),
    "MultiLineString": shapely.LineString([(0, 0), (1, 1)]),
}
"""Only their kind matters, for the message that they are no polygons."""
_CHUNK = 2**22


def read(data: bytes) -> Features:
    _check_size(data)
    document = json_records.parse(data.decode(), json.JSONDecoder(strict=False))
    try:
        features = _features(document)
        limits.check_features(len(features))
        shapes = np.array([_shape(feature.get("geometry")) for feature in features], dtype=object)
        table = _table([feature.get("properties") or {} for feature in features])
    except HawkesError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError, RecursionError):
        raise HawkesError("The GeoJSON has a feature whose shape cannot be read. Export it again.") from None
    return Features(shapes, table, "GeoJSON", _crs(document))


def _check_size(data: bytes) -> None:
    """Every vertex opens a bracket before a number, and every ring opens one before a vertex."""
    limits.check_features(data.count(b'"Feature"'))
    vertices = 0
    rings = 0
    for start in range(0, len(data), _CHUNK):
        characters = np.frombuffer(data[start : start + _CHUNK].translate(None, b" \t\r\n"), dtype=np.uint8)
        opens = characters == ord("[")
        opens_vertex = opens[:-1] & (characters[1:] >= ord("-")) & (characters[1:] <= ord("9"))
        vertices += int(opens_vertex.sum())
        rings += int((opens[:-2] & opens_vertex[1:]).sum())
        limits.check_vertices(vertices)
        limits.check_rings(rings)
    table_limits.check_json(data.count(b"{") + data.count(b"["), data.count(b","))


def _features(document: Any) -> list[dict[str, Any]]:
    if isinstance(document, list):
        return [feature for item in document for feature in _features(item)]
    stated_type = document.get("type") if isinstance(document, dict) else None
    if stated_type == "FeatureCollection":
        return [feature or {} for feature in document["features"] or []]
    if stated_type == "Feature":
        return [document]
    if stated_type in ("Polygon", "MultiPolygon", "GeometryCollection", *_OTHER_SHAPES):
        return [{"geometry": document}]
    what = "TopoJSON" if stated_type == "Topology" else "JSON"
    raise HawkesError(f"The file is {what}, but not GeoJSON. Export the shapes as GeoJSON.")


def _shape(geometry: dict[str, Any] | None) -> shapely.Geometry | None:
    if not geometry:
        return None
    if geometry["type"] == "GeometryCollection":
        return shapely.GeometryCollection([_shape(member) for member in geometry["geometries"] if member])
    if geometry["type"] == "Polygon":
        return _polygon(geometry["coordinates"])
    if geometry["type"] == "MultiPolygon":
        return shapely.MultiPolygon([_polygon(rings) for rings in geometry["coordinates"]])
    return _OTHER_SHAPES[geometry["type"]]


def _polygon(rings: list[list[list[float]]]) -> shapely.Polygon:
    return polygon([np.array([vertex[:2] for vertex in ring], dtype=float) for ring in rings])


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    Wanted.POLYGONS.check_size(len(rows), columns=len(keys))
    columns = {name: [_cell(row.get(key)) for row in rows] for name, key in zip(unique_names(keys), keys, strict=True)}
    return pd.DataFrame(columns, index=range(len(rows)), dtype="str")


def _cell(value: Any) -> str | None:
    if value is None or isinstance(value, dict | list):
        return None
    return str(value).encode(errors="replace").decode()  # half of an escaped emoji cannot be stored


def _crs(document: Any) -> str | None:
    """Today's GeoJSON is always in degrees, but files in other systems still carry the older ``crs`` member."""
    stated = document.get("crs") if isinstance(document, dict) else None
    if not stated:
        return None
    properties = stated.get("properties") if isinstance(stated, dict) else {"name": stated}
    if isinstance(properties, dict) and (name := properties.get("name") or properties.get("code")):
        return str(name)
    if not isinstance(properties, dict) or not properties.get("href"):
        return None
    link = str(properties["href"])
    if code := re.search(r"(?i)\bepsg/(?:0/)?(\d+)", link[:200]):
        return f"EPSG:{code[1]}"
    raise HawkesError(
        "The GeoJSON gives its coordinate system as a link, and links are never followed. "
        "Export it again in longitude and latitude (EPSG:4326)."
    )
