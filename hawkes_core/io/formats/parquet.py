"""Parquet and GeoParquet."""

import pyarrow as pa
import pyarrow.compute as pc

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.formats import geoparquet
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
    geometries = geoparquet.geometry_columns(plain)
    fields = [field for field in schema if field.name in geometries or _holds_cells(field.type)]
    # Repeated text is stored once, so it is measured in that form before it is spelled out.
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
    columns = {}
    systems = {}
    for name, field, column in zip(unique_names(stored.column_names), fields, stored.columns, strict=True):
        column = column.cast(_plain_type(field.type))
        column.validate(full=True)
        if field.name in geometries:
            column = geoparquet.points_as_text(column)
        elif geoparquet.is_binary(column.type):
            column = pa.array(
                [(cell or b"").decode(errors="replace") for cell in column.to_pylist()], pa.large_string()
            )
        columns[name] = column
        if crs := geometries.get(field.name):
            systems[name] = crs
    # Of several columns of points the first is used, so the other geometries go after the primary one.
    secondary = list(geometries)[1:]
    order = sorted(columns, key=lambda name: name in secondary)
    return RawTable(pa.table(columns).select(order).to_pandas(), "Parquet", column_crs=systems)


def _holds_cells(data_type: pa.DataType) -> bool:
    return not pa.types.is_nested(data_type) and not pa.types.is_fixed_size_binary(data_type)


def _plain_type(data_type: pa.DataType) -> pa.DataType:
    """Few of Arrow's functions take the "view" types, which Polars and DuckDB write."""
    if isinstance(data_type, pa.BaseExtensionType):
        data_type = data_type.storage_type
    values = data_type.value_type if pa.types.is_dictionary(data_type) else data_type
    if geoparquet.is_binary(values):
        return pa.large_binary()
    return pa.large_string() if values == pa.string_view() else data_type


def _spelled_out_size(column: pa.Array) -> int:
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return int(column.nbytes)
    return int(pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0)
