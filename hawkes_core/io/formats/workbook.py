"""Excel and OpenDocument workbooks."""

import dataclasses
import io
import json
import subprocess
import sys

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.formats import archives, date_system, delimited, layout, sheet_dump
from hawkes_core.io.options import DataOptions
from hawkes_core.io.table import RawTable

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_SECONDS = 300


def recognise(data: bytes) -> bool:
    if archives.is_zip(data):
        return any(info.filename in _PARTS for info in archives.zip_members(data))
    return data.startswith(_OLD_EXCEL)


def read(data: bytes, options: DataOptions) -> RawTable:
    size = sum(info.file_size for info in archives.zip_members(data)) if archives.is_zip(data) else len(data)
    limits.check_unpacked(size)
    names, sheets = _sheets_as_csv(data, options.sheet, min(2**29 + 30 * size, limits.MAX_SHEET_MEMORY))
    if options.sheet and options.sheet.casefold() not in map(str.casefold, names):
        raise HawkesError(f"The workbook has no sheet '{options.sheet}'. Choose from: {', '.join(names)}.")
    if not sheets:
        raise HawkesError("The sheet is empty. Choose another, or export the data again.")
    layouts = {name: layout.find_layout(layout.head_lines(text), ",", None) for name, text in sheets.items()}
    likely = [name for name in sheets if layouts[name].looks_like_events]
    named = [name for name in likely if layouts[name].header]
    chosen = (named or likely or [max(sheets, key=lambda name: len(sheets[name]))])[0]
    table = delimited.read(sheets[chosen], options.replace(separator=","))
    others = [name for name in named if name != chosen]
    remark = f"Only the sheet '{chosen}' was read, though events also seem to be in: {', '.join(others)}."
    return dataclasses.replace(
        table,
        format="Excel",
        separator=None,
        sheet=chosen,
        sheets=tuple(names),
        remarks=(remark,) if others else (),
        days_from_1904=date_system.counts_from_1904(data),
    )


def _sheets_as_csv(data: bytes, wanted: str | None, memory: int) -> tuple[list[str], dict[str, bytes]]:
    bounds = (memory, limits.MAX_UNPACKED_BYTES, limits.MAX_SHEET_CELLS)
    command = [sys.executable, "-P", sheet_dump.__file__, *map(str, bounds), *([wanted] if wanted else [])]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, check=False)
        status = done.returncode
    except subprocess.TimeoutExpired:
        status = sheet_dump.TOO_LARGE
    if status == sheet_dump.LOCKED:
        raise HawkesError("The workbook has a password. Save a copy without one.")
    if status in (sheet_dump.DAMAGED, 1):
        raise HawkesError("The workbook is damaged, or is not a workbook. Open it and save it again, or as CSV.")
    if status:
        raise HawkesError(
            f"The workbook is past the limit of {limits.MAX_SHEET_CELLS:,} cells, or needs too much memory. "
            "Save the sheet as CSV, or delete stray cells far below or beside the table."
        )
    stream = io.BytesIO(done.stdout)
    names = json.loads(stream.readline())
    sheets = {}
    while line := stream.readline():
        name, size = json.loads(line)
        sheets[name] = stream.read(size)
    return names, sheets
