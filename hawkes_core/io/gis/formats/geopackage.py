"""GeoPackage, which is an SQLite database.

A database can hold programs: views, computed columns, and virtual tables that read other files. So it is opened in
memory, and only the stored columns of ordinary tables are read.
"""

import io
import sqlite3
import warnings
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits as table_limits
from hawkes_core.io.gis import limits, systems
from hawkes_core.io.gis.features import Features, Wanted, choose_layer
from hawkes_core.io.gis.formats.binary import Size
from hawkes_core.io.table import unique_names

START = b"SQLite format 3\0"

_SUITABLE = {
    Wanted.POLYGONS: ("POLYGON", "SURFACE", "GEOMETRY"),
    Wanted.POINTS: ("POINT", "GEOMETRY"),
}
"""Parts of the names of geometry types."""
_HEADER_BYTES = 8
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
"""By the code in bits 1 to 3 of a geometry's flags. Well-known binary follows the header and the envelope."""
_JOURNAL_MODE = slice(18, 20)
"""Two bytes of the file's header. SQLite opens a database in memory only if they say that it has no write-ahead log."""


def read(data: bytes, wanted: Wanted, asked: str | None) -> Features:
    without_log = bytearray(data)
    without_log[_JOURNAL_MODE] = b"\x01\x01"
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.text_factory = lambda text: text.decode(errors="replace")
            database.deserialize(without_log)
            database.execute("PRAGMA trusted_schema = OFF")
            database.execute("PRAGMA cell_size_check = ON")
            return _read_layer(database, wanted, asked)
    except HawkesError:
        raise
    except (sqlite3.Error, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise HawkesError("The GeoPackage is damaged or incomplete. Export it again.") from None


def _read_layer(database: sqlite3.Connection, wanted: Wanted, asked: str | None) -> Features:
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'").fetchone():
        raise HawkesError("The file is a database, but no GeoPackage of features. Export the layer as a GeoPackage.")
    described = _stored(database, "gpkg_geometry_columns", wanted).rename(columns=str.lower).to_dict("records")
    layers = {str(layer["table_name"]): layer for layer in described}
    if not layers:
        raise HawkesError("The GeoPackage is empty: it has no layer of features. Export the layer again.")
    suitable = {
        name: any(word in str(layer["geometry_type_name"]).upper() for word in _SUITABLE[wanted])
        for name, layer in layers.items()
    }
    name = choose_layer(suitable, asked)
    table = _stored(database, name, wanted)
    by_lower_case = {column.lower(): column for column in table.columns}
    blobs = table.pop(by_lower_case[str(layers[name]["column_name"]).lower()])
    shapes = _shapes(list(blobs), wanted)
    without_blobs = table.map(lambda cell: None if isinstance(cell, bytes) else cell).astype("str")
    attributes = without_blobs.set_axis(unique_names(table.columns), axis=1)
    crs = _crs(database, layers[name]["srs_id"])
    return Features(shapes, attributes, "GeoPackage", crs, name, tuple(layers))


def _stored(database: sqlite3.Connection, table: str, wanted: Wanted) -> pd.DataFrame:
    """The cells of an ordinary table. ``table_info`` leaves out the columns that are computed."""
    entries = database.execute("SELECT type, sql FROM sqlite_master WHERE name = ? COLLATE NOCASE", (table,))
    statements = [sql for entry_type, sql in entries if entry_type != "trigger"]
    if not statements:
        raise LookupError(table)
    if any(sql.upper().split()[:2] != ["CREATE", "TABLE"] for sql in statements):
        raise HawkesError(
            f"'{table[:60]}' in the GeoPackage is a view or a virtual table, which could read other files and is "
            "never run. Export the layer to a new GeoPackage."
        )
    columns = [column[1] for column in database.execute(f"PRAGMA table_info({_quoted(table)})")]
    (count,) = database.execute(
        f"SELECT count(*) FROM (SELECT 1 FROM {_quoted(table)} LIMIT {table_limits.MAX_ROWS + 1})"
    ).fetchone()
    wanted.check_size(count, columns=len(columns))
    rows = []
    size = 0
    for row in database.execute(f"SELECT {', '.join(map(_quoted, columns))} FROM {_quoted(table)} LIMIT {count}"):
        size += sum(len(cell) for cell in row if isinstance(cell, str | bytes))
        table_limits.check_unpacked(size)  # a column's default is stored once, but comes back in every row
        rows.append(row)
    return pd.DataFrame(rows, columns=columns, dtype=object)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _shapes(blobs: list[bytes | None], wanted: Wanted) -> NDArray[Any]:
    binary = np.array([_without_header(blob) if blob else None for blob in blobs], dtype=object)
    size = Size()
    for shape in filter(None, binary):
        size.add(shape)
    wanted.check_size(len(binary), size.vertices)
    if size.has_arcs:
        limits.check_vertices_with_arcs(size.vertices)
        binary = _straightened(binary)
    with np.errstate(invalid="ignore"):  # an empty point is stored as NaN
        return np.asarray(shapely.from_wkb(binary, on_invalid="fix"))


def _without_header(blob: bytes) -> bytes:
    if not blob.startswith(b"GP"):
        raise ValueError("Not a GeoPackage geometry.")
    envelope_code = (blob[3] >> 1) & 0b111
    return blob[_HEADER_BYTES + _ENVELOPE_BYTES[envelope_code] :]


def _straightened(binary: NDArray[Any]) -> NDArray[Any]:
    """Shapely has no arcs. GDAL turns them into short edges when it reads back a file that it wrote itself."""
    import pyogrio.errors  # imported late, since GDAL takes long to load
    import pyogrio.raw

    rewritten = io.BytesIO()
    try:
        with warnings.catch_warnings(action="ignore"):
            pyogrio.raw.write(rewritten, binary, [], [], layer="arcs", driver="GPKG", geometry_type="Unknown")
            return np.asarray(pyogrio.raw.read(rewritten.getvalue(), force_2d=True)[2])
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise ValueError("The arcs cannot be read.") from error


def _crs(database: sqlite3.Connection, number: int) -> str | None:
    """The numbers 0 and -1 stand for systems that are not defined."""
    if number in (0, -1):
        return None
    known = _stored(database, "gpkg_spatial_ref_sys", Wanted.POINTS).rename(columns=str.lower)
    system = known[known["srs_id"] == number].iloc[0]
    if str(system["organization"]).upper() == "EPSG":
        return f"EPSG:{system['organization_coordsys_id']}"
    definitions = [system["definition"], system.get("definition_12_063")]
    return next((text for text in definitions if isinstance(text, str) and not systems.is_local(text)), None)
