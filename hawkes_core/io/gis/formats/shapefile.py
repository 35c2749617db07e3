"""A Shapefile: shapes in ``.shp``, their index in ``.shx``, attributes in ``.dbf`` and the system in ``.prj``."""

import re
import tempfile
import warnings
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from hawkes_core.arrays import Ints
from hawkes_core.errors import HawkesError
from hawkes_core.io.formats import archives
from hawkes_core.io.gis import limits, systems
from hawkes_core.io.gis.features import Features, Wanted, choose_layer
from hawkes_core.io.gis.files import SHAPEFILE_PARTS, SHAPEFILE_START
from hawkes_core.io.table import unique_names

_NEEDED = {".shp": "the shapes", ".shx": "the index of the shapes", ".dbf": "the attributes"}
_HEADER_BYTES = 100
_SHAPE_TYPE_AT = 32
_INDEX_ENTRY_BYTES = 8
_RECORD_HEADER_BYTES = 8
_COUNTS_AT = _RECORD_HEADER_BYTES + 36
"""In the record of a line or a polygon, the numbers of rings and of vertices follow its type and its box."""
_SUITABLE = {Wanted.POLYGONS: (5, 15, 25), Wanted.POINTS: (1, 11, 21, 8, 18, 28)}
"""The numbers of shape types: plain, with heights, and with measures."""
_WITH_RINGS = (3, 13, 23, 5, 15, 25, 31)
_DAMAGED = "The Shapefile is damaged or incomplete. Export it again."


def layers_in(members: list[str]) -> dict[str, dict[str, str]]:
    """For each Shapefile in a zip, its members by their endings."""
    layers: dict[str, dict[str, str]] = {}
    spellings: dict[str, str] = {}
    for member in members:
        suffix = PurePosixPath(member).suffix.lower()
        if suffix in SHAPEFILE_PARTS:
            stem = member[: -len(suffix)]
            layers.setdefault(spellings.setdefault(stem.lower(), stem), {})[suffix] = member
    return {name: parts for name, parts in layers.items() if ".shp" in parts or ".shx" in parts}


def read(data: bytes, layers: dict[str, dict[str, str]], wanted: Wanted, asked: str | None) -> Features:
    """One of the ``layers`` of the zip ``data``."""
    suitable = {name: _shape_type(data, members) in _SUITABLE[wanted] for name, members in layers.items()}
    name = choose_layer(suitable, asked)
    missing = [f"{suffix} file ({holds})" for suffix, holds in _NEEDED.items() if suffix not in layers[name]]
    if missing:
        raise missing_parts(" and its ".join(missing))
    index = archives.member(data, layers[name][".shx"])
    wanted.check_size((len(index) - _HEADER_BYTES) // _INDEX_ENTRY_BYTES)
    parts = {suffix: archives.member(data, member) for suffix, member in layers[name].items()}
    _check_size(parts, wanted)
    shapes, table = _through_gdal(parts)
    stated = parts.get(".prj", b"").decode("utf-8-sig", errors="replace").strip()
    crs = stated if stated and not systems.is_local(stated) else None
    return Features(shapes, table, "Shapefile", crs, name, tuple(layers))


def missing_parts(what: str) -> HawkesError:
    return HawkesError(
        f"The Shapefile lacks its {what}. Keep its .shp, .shx, .dbf and .prj files together, in one zip or one folder."
    )


def _shape_type(data: bytes, members: dict[str, str]) -> int:
    header = archives.member_head(data, members.get(".shp") or members[".shx"], _HEADER_BYTES)
    return int.from_bytes(header[_SHAPE_TYPE_AT : _SHAPE_TYPE_AT + 4], "little")


def _check_size(parts: dict[str, bytes], wanted: Wanted) -> None:
    """Count through the index, as GDAL will read: many of its entries could point at one large shape."""
    shapes = parts[".shp"]
    index = parts[".shx"]
    if not all(part.startswith(SHAPEFILE_START) and len(part) >= _HEADER_BYTES for part in (shapes, index)):
        raise HawkesError(_DAMAGED)
    n_features = (len(index) - _HEADER_BYTES) // _INDEX_ENTRY_BYTES
    in_words = np.frombuffer(index, ">u4", 2 * n_features, _HEADER_BYTES).reshape(n_features, 2)
    starts, lengths = 2 * in_words.astype(np.int64).T
    if (starts + _RECORD_HEADER_BYTES + lengths > len(shapes)).any() or lengths.sum() > len(shapes):
        raise HawkesError(_DAMAGED)
    with_rings = starts[np.isin(_whole_numbers(shapes, starts + _RECORD_HEADER_BYTES), _WITH_RINGS)]
    wanted.check_size(n_features, int(_whole_numbers(shapes, with_rings + _COUNTS_AT + 4).sum()))
    limits.check_rings(int(_whole_numbers(shapes, with_rings + _COUNTS_AT).sum()))
    n_rows = int.from_bytes(parts[".dbf"][4:8], "little")
    if n_rows != n_features:
        raise HawkesError(
            f"The Shapefile has {n_features:,} shapes, but {n_rows:,} rows in its .dbf file, so they cannot be "
            "matched. Export it again."
        )
    n_columns = int.from_bytes(parts[".dbf"][8:10], "little") // 32 - 1  # the header has 32 bytes for each column
    wanted.check_size(n_features, columns=n_columns)


def _whole_numbers(data: bytes, positions: Ints) -> Ints:
    """The little-endian numbers of four bytes that start at these positions."""
    digits = np.frombuffer(data, np.uint8).take(positions[:, None] + np.arange(4), mode="clip")
    return digits.astype(np.int64) @ 256 ** np.arange(4)


def _through_gdal(parts: dict[str, bytes]) -> tuple[Any, pd.DataFrame]:
    """The folder holds nothing else, and a file that starts as a ``.shp`` does is one for no other driver."""
    import pyogrio.errors  # imported late, since GDAL takes long to load
    import pyogrio.raw

    code_page = parts.get(".cpg", b"").strip()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "layer.shp")
        for suffix in _NEEDED:
            path.with_suffix(suffix).write_bytes(parts[suffix])
        if re.fullmatch(rb"[\w -]{1,30}", code_page):
            path.with_suffix(".cpg").write_bytes(code_page)
        try:
            try:
                meta, _, binary, columns = pyogrio.raw.read(path, force_2d=True, datetime_as_string=True)
            except (UnicodeError, LookupError):
                meta, _, binary, columns = pyogrio.raw.read(
                    path, force_2d=True, datetime_as_string=True, encoding="ISO-8859-1"
                )
            shapes = shapely.from_wkb(binary, on_invalid="fix")
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError, shapely.errors.ShapelyError):
            raise HawkesError(_DAMAGED) from None
    names = unique_names(_as_utf8(name) for name in meta["fields"])
    table = {name: _column(values) for name, values in zip(names, columns, strict=True)}
    return shapes, pd.DataFrame(table, index=range(len(shapes)))


def _column(values: Any) -> pd.Series:
    if values.dtype.kind != "O":
        return pd.Series(values)
    return pd.Series([_as_utf8(value) if isinstance(value, str) else None for value in values], dtype="str")


def _as_utf8(text: str) -> str:
    """Without a ``.cpg`` file, text is taken as Latin-1. Hardly any real Latin-1 is also valid as UTF-8."""
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text
