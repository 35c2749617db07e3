"""The geometry columns of a Parquet file: which they are, their coordinate systems, and their points."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hawkes_core.io.formats import wkb

_USUAL_NAMES = ("geometry", "geom", "wkb_geometry")
"""Binary columns of these names are geometries even where the file does not say so."""


def geometry_columns(file: Any) -> dict[str, str | None]:
    """Each geometry column of a ``ParquetFile`` with its coordinate system, if one is stated. The primary is first.

    There are three places to declare one: GeoParquet's metadata, Parquet's own types, and GeoArrow's field metadata.
    """
    schema = file.schema_arrow
    metadata = file.metadata.metadata or {}
    stated: dict[str, Any] = {}
    for field in schema:
        notes = field.metadata or {}
        if notes.get(b"ARROW:extension:name", b"").startswith(b"geoarrow."):
            stated[field.name] = _as_object(notes.get(b"ARROW:extension:metadata")).get("crs")
        elif field.name.lower() in _USUAL_NAMES and is_binary(field.type):
            stated[field.name] = None
    for column in file.schema:
        logical_type = _as_object(column.logical_type.to_json())
        if logical_type.get("Type") in ("Geometry", "Geography"):
            stated[column.path] = _parquet_system(logical_type.get("crs"), metadata)
    geo = _as_object(metadata.get(b"geo"))
    for name, about in _as_object(geo.get("columns")).items():
        stated[name] = _as_object(about).get("crs") or stated.get(name)

    names = [name for name in stated if name in schema.names]
    names.sort(key=lambda name: name != geo.get("primary_column"))
    return {name: _as_text(stated[name]) for name in names}


def points_as_text(column: pa.ChunkedArray) -> pa.Array:
    """Well-known text, from well-known binary or from GeoParquet 1.1's columns of x and y. Other shapes are empty."""
    if is_binary(column.type):
        return wkb.as_text(*wkb.read_points(column.to_pylist()))
    if not pa.types.is_nested(column.type):
        return column.cast(pa.large_string())
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        single = pc.equal(pc.list_value_length(column), 1)  # a multipoint of one point
        column = pc.list_element(pc.if_else(single, column, None), 0)
    if pa.types.is_struct(column.type):
        axes = [pc.struct_field(column, name) for name in ("x", "y")]
    elif pa.types.is_fixed_size_list(column.type):
        axes = [pc.list_element(column, position) for position in (0, 1)]
    else:
        return wkb.as_text(np.full(len(column), np.nan), np.full(len(column), np.nan))
    return wkb.as_text(*(axis.cast(pa.float64()).to_numpy() for axis in axes))


def is_binary(data_type: pa.DataType) -> bool:
    return data_type in (pa.binary(), pa.large_binary(), pa.binary_view())


def _parquet_system(crs: Any, metadata: dict[bytes, bytes]) -> Any:
    """Parquet's types may give a number as ``srid:N``, or point to the file's metadata as ``projjson:KEY``."""
    if not isinstance(crs, str):
        return crs
    if crs.startswith("projjson:"):
        return metadata.get(crs.removeprefix("projjson:").encode(), crs.encode()).decode()
    return None if crs == "srid:0" else crs.removeprefix("srid:")


def _as_object(value: Any) -> dict[str, Any]:
    parsed = json.loads(value) if value and isinstance(value, str | bytes) else value
    return parsed if isinstance(parsed, dict) else {}


def _as_text(crs: Any) -> str | None:
    if not crs:
        return None
    return crs if isinstance(crs, str) else json.dumps(crs)
