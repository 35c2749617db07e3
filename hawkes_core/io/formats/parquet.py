"""Parquet and GeoParquet."""

import json
import struct

import pyarrow as pa
import pyarrow.compute as pc

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.table import RawTable, unique_names


def read(data: bytes) -> RawTable:
    try:
        return _read(data)
    except HawkesError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, OverflowError):
        raise HawkesError("The Parquet file is damaged or incomplete. Export it again.") from None


def _read(data: bytes) -> RawTable:
    import pyarrow.parquet as pq  # slow to import, and rarely needed

    plain = pq.ParquetFile(pa.BufferReader(data))
    metadata = plain.metadata
    schema = plain.schema_arrow
    limits.check_shape(metadata.num_rows, metadata.num_columns)
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    limits.check_unpacked(sum(chunk.total_uncompressed_size for chunk in chunks))
    # Repeated text is stored once, so it is measured in that form before it is spelled out.
    fields = [f for f in schema if not pa.types.is_nested(f.type) and not pa.types.is_fixed_size_binary(f.type)]
    prefixed = {c.path_in_schema for c in chunks if any(e.startswith("DELTA_") for e in c.encodings)}
    text = {c.path_in_schema for c in chunks if c.physical_type == "BYTE_ARRAY"} & {f.name for f in fields}
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=list(text - prefixed))
    batches = []
    size = 0
    rows = 0
    for batch in file.iter_batches(256 if text & prefixed else 2**18, columns=[field.name for field in fields]):
        size = size + sum(map(_spelled_out_size, batch.columns))
        rows = rows + batch.num_rows
        limits.check_unpacked(size)
        limits.check_shape(rows, batch.num_columns)
        batches.append(batch)
    stored = pa.Table.from_batches(batches) if batches else pa.schema(fields).empty_table()
    geo = json.loads((schema.metadata or {}).get(b"geo", b"{}"))
    geometry = geo.get("primary_column", "geometry")
    columns = {}
    for name, field, column in zip(unique_names(stored.column_names), fields, stored.columns, strict=True):
        column = column.cast(field.type)
        column.validate(full=True)
        if field.type in (pa.binary(), pa.large_binary()):
            convert = _point if name == geometry else lambda cell: cell.decode(errors="replace")
            column = pa.array([convert(cell or b"") for cell in column.to_pylist()], pa.large_string())
        columns[name] = column
    crs = geo.get("columns", {}).get(geometry, {}).get("crs")
    has_degrees = any(name.lower() in ("longitude", "lon") for name in columns)
    return RawTable(
        pa.table(columns).to_pandas(),
        "Parquet",
        crs=None if has_degrees or not crs else crs if isinstance(crs, str) else json.dumps(crs),
    )


def _spelled_out_size(column: pa.Array) -> int:
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return int(column.nbytes)
    return int(pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0)


def _point(wkb: bytes) -> str:
    """A point in well-known binary as well-known text; nothing for other shapes."""
    if len(wkb) < 21:
        return ""
    kind, x, y = struct.unpack_from("<Idd" if wkb[0] else ">Idd", wkb, 1)
    return f"POINT ({x!r} {y!r})" if kind in (1, 1001, 2001, 3001, 0x80000001) else ""
