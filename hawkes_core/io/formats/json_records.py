"""GeoJSON, ArcGIS feature sets, and JSON lists or lines of records."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.table import RawTable, unique_names

_MAX_DEPTH = 3
_NUMBERS_AS_WRITTEN = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_SYSTEM_KEYS = (
    "crs.properties.name",
    "crs.properties.code",
    "spatialReference.latestWkid",
    "spatialReference.wkid",
    "spatialReference.wkt2",
    "spatialReference.wkt",
)


def read(data: bytes) -> RawTable:
    limits.check_shape(data.count(b'"Feature"'))
    limits.check_json(data.count(b"{") + data.count(b"["), data.count(b","))
    document = parse(data.decode(), _NUMBERS_AS_WRITTEN)
    records = _records(document)
    limits.check_shape(len(records))
    rows = []
    shapes = np.zeros(len(records), dtype=bool)
    columns: dict[str, None] = {}
    features = any("geometry" in record and {"properties", "attributes"} & record.keys() for record in records[:100])
    for index, record in enumerate(records):
        row: dict[str, str] = {}
        if features:
            shapes[index] = not _add_point(row, record.get("geometry"))
            _flatten(row, record.get("properties") or record.get("attributes"), "", 1)
            row.setdefault("id", _text(record.get("id")))
        else:
            _flatten(row, record, "", 1)
        if not row.keys() <= columns.keys():
            columns.update(dict.fromkeys(row))
            limits.check_shape(len(records), len(columns))
        rows.append(row)
    if features and not any(row["id"] for row in rows):
        del columns["id"]
    place = {"\0x": "longitude", "\0y": "latitude"}
    order = sorted(columns, key=lambda key: key not in place)
    header = unique_names(place.get(key, key) for key in order)
    frame = pd.DataFrame(
        {name: _column([row.get(key, "") for row in rows]) for name, key in zip(header, order, strict=True)}
    )
    remarks = _incompleteness(document, len(records))
    if not features or "\0x" not in columns:
        return RawTable(frame, "GeoJSON" if features else "JSON", remarks=remarks)
    crs = _crs(document, records)
    systems = dict.fromkeys(header[: len(place)], crs) if crs else {}
    return RawTable(frame, "GeoJSON", remarks=remarks, faults={"not a point": shapes}, column_crs=systems)


def _column(cells: list[str]) -> pd.Series:
    try:
        return pd.Series(cells, dtype="str")
    except UnicodeError:  # half of an escaped emoji
        return pd.Series([cell.encode(errors="replace").decode() for cell in cells], dtype="str")


def parse(text: str, decoder: json.JSONDecoder) -> Any:
    """Several documents in a row are a list."""
    gap = re.compile(r"[\s\x1e]*")
    documents = []
    position = 0
    try:
        while (position := gap.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
    except json.JSONDecodeError as error:
        raise HawkesError(
            f"The JSON is damaged or incomplete at line {error.lineno:,}, character {error.colno:,} "
            f"({error.msg.lower()}). Correct it, or export it again."
        ) from None
    except RecursionError:
        raise HawkesError("The JSON is nested too deeply. Export it as GeoJSON.") from None
    return documents[0] if len(documents) == 1 else documents


def _records(document: Any) -> list[dict[str, Any]]:
    if isinstance(document, dict):
        lists = [v for v in document.values() if isinstance(v, list) and v and isinstance(v[0], dict)]
        alone = [document] if "geometry" in document else None
        document = document.get("features", alone or max(lists, key=len, default=None))
    if not isinstance(document, list) or not all(isinstance(item, dict | None) for item in document):
        raise HawkesError("The JSON holds no list of events. Export it as GeoJSON, with one point per event.")
    records: list[dict[str, Any]] = []
    for item in document:
        nested = item and item.get("features")
        records += [f if isinstance(f, dict) else {} for f in nested] if isinstance(nested, list) else [item or {}]
    return records


def _add_point(row: dict[str, str], geometry: Any) -> bool:
    """False for a line or an area."""
    if not isinstance(geometry, dict):
        return True
    point = geometry.get("coordinates", [geometry.get("x"), geometry.get("y")])
    if isinstance(point, list) and len(point) == 1 and isinstance(point[0], list):
        point = point[0]
    if not isinstance(point, list) or not point:
        return True
    if isinstance(point[0], list):
        return False
    if len(point) >= 2:
        row["\0x"] = _text(point[0])
        row["\0y"] = _text(point[1])
    return True


def _flatten(row: dict[str, str], record: Any, prefix: str, depth: int) -> None:
    for key, value in record.items() if isinstance(record, dict) else ():
        if isinstance(value, dict) and depth < _MAX_DEPTH:
            _flatten(row, value, f"{prefix}{key}.", depth + 1)
        else:
            row[prefix + key] = value if isinstance(value, str) else _text(value)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(item for item in value if isinstance(item, str))}]"
    return "" if value is None or isinstance(value, dict) else str(value)


def _collections(document: Any) -> list[dict[str, Any]]:
    """The objects that hold the features: the document itself, its layers, or the pages that were joined in it."""
    if isinstance(document, dict):
        layers = document.get("layers")
        document = [document, *(layers if isinstance(layers, list) else [])]
    return [item for item in document if isinstance(item, dict) and "features" in item]


def _incompleteness(document: Any, count: int) -> tuple[str, ...]:
    """A server sends only so many features at once, and says in its reply that there are more."""
    collections = _collections(document)
    if isinstance(document, list):
        collections = collections[-1:]  # of joined pages, all but the last say that there are more
    for collection in collections:
        stated = _header(collection)
        flags = (stated.get(key, "") for key in ("exceededTransferLimit", "properties.exceededTransferLimit"))
        matched = stated.get("numberMatched") or stated.get("totalFeatures") or ""  # from WFS and OGC API servers
        if "true" in map(str.lower, flags):
            evidence = "it is marked exceededTransferLimit"
        elif matched.isdecimal() and float(matched) > count:
            evidence = f"the server counted {float(matched):,.0f}"
        else:
            continue
        return (
            f"The file is incomplete: it holds only {count:,} of the events that were asked for ({evidence}). "
            "Rates and triggering will be wrong. Download the whole data set, or every page of the reply.",
        )
    return ()


def _header(holder: Any) -> dict[str, str]:
    """What an object says besides its features."""
    stated: dict[str, str] = {}
    if isinstance(holder, dict):
        _flatten(stated, {key: value for key, value in holder.items() if key != "features"}, "", 1)
    return stated


def _crs(document: Any, records: list[dict[str, Any]]) -> str | None:
    """A system is stated for a whole collection or, by some of Esri's services, in each geometry."""
    systems = {_stated_system(holder) for holder in [document, *_collections(document)]} - {None}
    if not systems:
        geometries = (record.get("geometry") for record in records)
        stating = (g for g in geometries if isinstance(g, dict) and ("spatialReference" in g or "crs" in g))
        systems = set(map(_stated_system, stating)) - {None}
    if len(systems) > 1:
        raise HawkesError("The file's features are in several coordinate systems. Export them all in one.")
    return next(iter(systems), None)


def _stated_system(holder: Any) -> str | None:
    stated = _header(holder)
    return next((stated[key] for key in _SYSTEM_KEYS if stated.get(key)), None)
