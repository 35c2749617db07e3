"""CSV and its relatives, FDSN text, ZMAP and CSEP among them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from hawkes_core.arrays import Bools
from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.formats import ragged
from hawkes_core.io.formats.layout import HEAD_BYTES, Layout, find_layout, head_lines, is_comment, is_data
from hawkes_core.io.formats.seismic import relocations
from hawkes_core.io.options import DataOptions
from hawkes_core.io.parse import cells
from hawkes_core.io.table import RawTable, unique_names

_ZMAP = {
    "longitude": (-180, 360),
    "latitude": (-90, 90),
    "year": (0, 2200),
    "month": (1, 12),
    "day": (1, 31),
    "magnitude": None,
    "depth": None,
    "hour": (0, 24),
    "minute": (0, 60),
    "second": (0, 61),
}
_CSEP = ("lon", "lat", "M", "time_string", "depth", "catalog_id", "event_id")
_RULE = re.compile(r"[\s\-=_+|:*,;]*")
_BATCH_CELLS = 200_000


def read(data: bytes, options: DataOptions) -> RawTable:
    line_count = _count_lines(data)
    limits.check_lines(line_count)
    lines = head_lines(data)
    layout = find_layout(lines, options.separator, options.header_row)
    limits.check_shape(0, layout.width)
    if not layout.aligned:
        raise HawkesError(
            "The column names do not line up with the values, perhaps because a name contains a space. "
            "Separate the columns with commas or tabs, or take the spaces out of the names."
        )
    if layout.separator != " " and len(data) > limits.MAX_CELLS:
        limits.check_cells(data.count(layout.separator.encode()))
    start = 0
    for _ in range(layout.first_line):
        start = data.find(b"\n", start) + 1 or len(data)

    header = ragged.completed_header(layout, lines)
    table = _read_regular(data, start, layout, len(header), line_count > limits.MAX_ROWS)
    faulty = None
    if table is None or _swallowed_rows(table, layout, line_count - layout.first_line):
        table, faulty = _read_irregular(data, start, layout, header)
    occupied = _occupied(table)
    if not occupied.all():
        table = table.filter(occupied)
        faulty = None if faulty is None else faulty[occupied]
    limits.check_shape(table.num_rows, table.num_columns)
    if faulty is not None and len(faulty) and faulty.mean() > 0.5:
        raise HawkesError(
            f"Most rows do not have the header's {len(header)} cells. Put quotes around cells that contain the "
            "separator, or choose the separator (--separator) and the header line (--header-row)."
        )
    for index in range(table.num_columns):  # picking rows from a column in chunks would join them every time
        table = table.set_column(index, str(index), table.column(index).combine_chunks())
    frame = table.to_pandas()
    if layout.header:
        kind = "delimited text"
    elif relocated := relocations.recognise_table(frame):
        kind, events = relocated
        header = [*[""] * frame.shape[1], *events.columns]  # the numbered columns can still be chosen
        frame = pd.concat([frame, events], axis=1)
    else:
        kind, header = _known_layout(frame)
    frame.columns = pd.Index(unique_names(header))
    if layout.separator == "|" and [name.lower() for name in frame.columns[:2]] == ["eventid", "time"]:
        kind = "FDSN text"
    return RawTable(
        frame,
        "CSEP" if tuple(frame.columns[3:]) == _CSEP[3:] else kind,
        separator=layout.separator,
        header_row=layout.header_row,
        faults={} if faulty is None else {"wrong number of cells": faulty},
    )


def _count_lines(data: bytes) -> int:
    """Several times faster than ``bytes.count``."""
    view = np.frombuffer(data, np.uint8)
    return sum(int(np.count_nonzero(view[at : at + 2**18] == 10)) for at in range(0, len(view), 2**18))


def _read_regular(data: bytes, start: int, layout: Layout, width: int, crowded: bool) -> pa.Table | None:
    """The fast way, for a file whose rows all have the header's width. A crowded one is counted as it comes."""
    if layout.separator == " " or f'{layout.separator} "'.encode() in data[:HEAD_BYTES]:
        return None
    columns = [str(index) for index in range(width)]
    stop = len(data)
    for _ in range(100):
        last = max(data.rfind(b"\n", start, stop - 1) + 1, start)
        line = data[last : min(stop, last + HEAD_BYTES)].decode(errors="replace")
        if not _is_filler(line) or len(layout.split(line)) == width:
            break
        stop = last
    batches = []
    rows = 0
    try:
        with arrow_csv.open_csv(
            pa.BufferReader(pa.py_buffer(data).slice(start, stop - start)),
            arrow_csv.ReadOptions(column_names=columns, block_size=2**22, use_threads=False),
            arrow_csv.ParseOptions(delimiter=layout.separator, newlines_in_values=b'"' in data),
            arrow_csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(columns, pa.large_string())),
        ) as reader:
            for batch in reader:
                batches.append(batch)
                rows += int(_occupied(batch).sum()) if crowded else 0
                limits.check_shape(rows, width)
    except pa.ArrowInvalid:
        return None
    return pa.Table.from_batches(batches) if batches else None


def _is_filler(line: str) -> bool:
    return is_comment(line) or bool(_RULE.fullmatch(line))


def _swallowed_rows(table: pa.Table, layout: Layout, line_count: int) -> bool:
    """Whether a quote that is never closed has pulled whole rows into one cell."""
    if table.num_rows >= line_count:
        return False
    return any(
        _holds_rows(cell, layout)
        for column in table.columns
        for cell in column.filter(pc.match_substring(column, "\n")).to_pylist()
    )


def _holds_rows(cell: str, layout: Layout) -> bool:
    if "\n" not in cell or cell.count(layout.separator) < layout.width - 1:
        return False
    lines = [line for line in cell.split("\n")[1:] if not line.startswith("(")]  # not (lat, lon) below an address
    return any(sum(map(is_data, line.split(layout.separator))) >= 2 for line in lines)


def _occupied(table: pa.Table | pa.RecordBatch) -> Bools:
    """False for rows with nothing in them but blanks or a ruled line."""
    empty = np.ones(table.num_rows, dtype=bool)
    for column in table.columns:
        rest = pc.ascii_ltrim(column if empty.all() else column.filter(empty), " \t-=")
        empty[empty] = pc.equal(rest, "").to_numpy(zero_copy_only=False)
        if not empty.any():
            break
    return ~empty


def _lines(data: bytes, start: int) -> Iterator[str]:
    stream = io.BytesIO(data)
    stream.seek(start)
    while line := stream.readline(HEAD_BYTES):
        if len(line) == HEAD_BYTES:
            raise HawkesError("The file has a line too long for a table. Save it as CSV with one event per row.")
        yield line.decode()


def _records(data: bytes, start: int, layout: Layout) -> Iterator[list[str]]:
    """Rows of cells. A quoted cell may span lines, unless it would swallow other rows."""
    lines = _lines(data, start)
    pending = list[str]()
    while line := (pending.pop() if pending else next(lines, "")):
        row = layout.split(line.rstrip("\n"))
        if _is_filler(line) and (len(row) != layout.width or not is_comment(line) or layout.separator == " "):
            continue
        if line.count('"') % 2 and layout.separator != " ":
            ahead = [line]
            while len(ahead) < 100 and (more := pending.pop() if pending else next(lines, "")):
                ahead.append(more)
            row, used = _multi_line(ahead, layout) or (row, 1)
            pending += reversed(ahead[used:])
        yield row


def _multi_line(lines: list[str], layout: Layout) -> tuple[list[str], int] | None:
    reader = csv.reader(lines, delimiter=layout.separator, skipinitialspace=True, strict=True)
    try:
        row = next(reader)
    except csv.Error:
        return None
    return None if any(_holds_rows(cell, layout) for cell in row) else (row, reader.line_num)


def _read_irregular(data: bytes, start: int, layout: Layout, header: list[str]) -> tuple[pa.Table, Bools]:
    width = len(header)
    fitter = ragged.RowFitter(header, layout.separator, list(islice(_records(data, start, layout), 1000)))
    rows: Iterable[list[str]] = _records(data, start, layout)
    schema = pa.schema([(str(index), pa.large_string()) for index in range(width)])
    batches = []
    faulty = bytearray()
    while batch := list(islice(rows, _BATCH_CELLS // width + 1)):
        for index, row in enumerate(batch):
            batch[index], sound = (row, True) if len(row) == width else fitter.fit(row)
            faulty.append(not sound)
        limits.check_shape(len(faulty), width)
        batches.append(pa.record_batch([list(column) for column in zip(*batch, strict=True)], schema=schema))
    return pa.Table.from_batches(batches, schema), np.frombuffer(faulty, dtype=bool)


def _known_layout(frame: pd.DataFrame) -> tuple[str, list[str]]:
    """Names for a table without a header, where its values fit ZMAP or CSEP."""
    width = frame.shape[1]

    def within(index: int, bounds: tuple[float, float] | None) -> bool:
        values = cells.to_numbers(cells.filled(frame.iloc[:, index]), small=True)
        return bounds is None or cells.share((values >= bounds[0]) & (values <= bounds[1])) > 0.9

    def holds_iso_times(index: int) -> bool:
        sample = cells.as_text(cells.filled(frame.iloc[:, index]))
        return cells.share(cells.matches(sample, r"^\d{4}-\d\d-\d\dT")) > 0.9

    ranges = list(_ZMAP.values())
    known = []
    kind = "delimited text"
    if width >= 7 and all(within(index, bounds) for index, bounds in enumerate(ranges[: min(width, 9)])):
        kind = "ZMAP"
        known = list(_ZMAP)[: 10 if width > 9 and within(9, ranges[9]) else 9]
    elif width in (6, 7) and within(0, ranges[0]) and within(1, ranges[1]) and holds_iso_times(3):
        kind = "CSEP"
        known = list(_CSEP)
    return kind, [*known, *[""] * width][:width]
