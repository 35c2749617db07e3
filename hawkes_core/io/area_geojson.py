"""A table by area as GeoJSON, which a GIS program can map."""

import json

import pandas as pd
import shapely

from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.events import Catalogue
from hawkes_core.io.gis.export import geojson_geometry


def area_geojson(table: pd.DataFrame, events: Catalogue) -> bytes:
    """A feature for each row, cut to the study region. The row for what lies in no area has no geometry."""
    shapes: list[shapely.Geometry | None] = [*areas_of(events).shapes, None]
    features = [
        {"type": "Feature", "properties": row, "geometry": None if shape is None else geojson_geometry(shape, events)}
        for row, shape in zip(table.to_dict("records"), shapes, strict=False)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, separators=(",", ":"), allow_nan=False).encode()
