"""From a path, bytes or a DataFrame to a raw table. Formats are recognised by content, never by name."""

import dataclasses
import os
import re
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.formats import archives, delimited, encoding, json_records, parquet, quakeml, workbook
from hawkes_core.io.formats.disk import file_bytes
from hawkes_core.io.formats.seismic import ndk, nordic, relocations
from hawkes_core.io.gis import points
from hawkes_core.io.gis.files import with_neighbours
from hawkes_core.io.gis.formats import kml
from hawkes_core.io.options import DataOptions
from hawkes_core.io.table import RawTable, unique_names

Source: TypeAlias = str | os.PathLike[str] | bytes | pd.DataFrame

FORMATS = "CSV or other delimited text, Excel, Parquet, GeoJSON, a zipped Shapefile, GeoPackage, KML, QuakeML or ZMAP"
_MAX_WRAPPERS = 3
_RECOGNITION_BYTES = 2**14
"""Enough to hold a file's first event, below any title."""
_SUFFIXES = re.compile(
    r"(\.(csv|tsv|txt|dat|xls[xmb]?|ods|parquet|(geo)?json|xml|qml|zmap|ndk|shp|gpkg|km[lz]|gz|bz2|xz|zip))+$", re.I
)
_OTHER_FORMATS = {
    b"%PDF-": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!": "a RAR archive",
}


def read_table(source: Source, options: DataOptions | None = None, *, name: str | None = None) -> RawTable:
    """The rows and columns of a file. Bytes count as an upload, and ``name`` is then its file name."""
    options = options or DataOptions()
    if isinstance(source, pd.DataFrame):
        table = _from_frame(source)
    elif isinstance(source, bytes | bytearray | memoryview):
        limits.check_upload(len(source))
        table = _from_bytes(bytes(source), options)
    elif isinstance(source, str | os.PathLike):
        table = _from_bytes(with_neighbours(Path(source), file_bytes(Path(source))), options)
        name = name or Path(source).name
    else:
        raise HawkesError(f"Events cannot be read from a {type(source).__name__}. Give a path, bytes or a DataFrame.")
    return dataclasses.replace(table, name=_SUFFIXES.sub("", name or "") or "events")


def _from_frame(frame: pd.DataFrame) -> RawTable:
    limits.check_shape(*frame.shape)
    keep_index = isinstance(frame.index, pd.DatetimeIndex) or any(frame.index.names)
    frame = frame.reset_index(drop=not keep_index, allow_duplicates=True)
    return RawTable(frame.set_axis(unique_names(frame.columns), axis=1), "DataFrame")


def _from_bytes(data: bytes, options: DataOptions) -> RawTable:
    member = None
    members = ()
    for _ in range(_MAX_WRAPPERS + 1):
        inner = options.replace(sheet=None) if options.sheet == member else options
        if workbook.recognise(data):
            return workbook.read(data, inner)
        if points.recognise(data, inner.sheet):
            return points.read(data, inner.sheet)
        if archives.is_zip(data):
            data, member, members = archives.unzip(data, options.sheet)  # type: ignore[assignment]
        elif archives.is_compressed(data):
            data = archives.decompress(data)
        else:
            return dataclasses.replace(_from_plain(data, options), sheet=member, sheets=members)
    raise HawkesError("The file is an archive inside other archives. Unpack it, and give the file of events.")


def _from_plain(data: bytes, options: DataOptions) -> RawTable:
    if data.startswith(b"PAR1"):
        return parquet.read(data)
    other = next((what for start, what in _OTHER_FORMATS.items() if data.startswith(start)), None)
    other = "a tar archive" if data[257:262] == b"ustar" else other
    text = None if other else encoding.to_utf8(data, options.encoding)
    if text is None:
        raise HawkesError(f"The file is {other or 'not a table of events'}. Save the events as {FORMATS}.")
    body = _without_wrapping(text.data)
    start = body[:4096].lstrip()
    if not start and not body.strip():
        raise HawkesError("The file is empty. Export or download it again.")
    if kml.recognise(start):
        table = points.read(body, None)
    elif re.match(rb"<[?!]|<[\w:]+[\s>/]", start):
        table = quakeml.read(body)
    elif re.match(rb'\x1e?(\{\s*["}]|\[\s*[\[{\]])', start):
        table = json_records.read(body)
    else:
        table = _from_lines(body, options)
    return dataclasses.replace(table, encoding=text.encoding, encoding_guessed=text.guessed)


def _from_lines(data: bytes, options: DataOptions) -> RawTable:
    """Some formats give an event several lines. A separator or a header row that the user chose means a table."""
    if options.separator is None and options.header_row is None:
        head = data[:_RECOGNITION_BYTES]
        if ndk.recognise(head):
            return ndk.read(data)
        if nordic.recognise(head):
            return nordic.read(data)
        if relocations.is_phase_file(head):
            return relocations.read_phase_file(data)
    return delimited.read(data, options)


def _without_wrapping(data: bytes) -> bytes:
    """Text without a code fence, a comment above JSON, or the web page around a plain listing."""
    if re.match(rb"\s*```", data):
        return re.sub(rb"(?m)^```\w*", b"", data)
    if comment := re.match(rb"(\s*//[^\n]*\n){1,20}(?=\s*[\[{])", data):
        return data[comment.end() :]
    if re.match(rb"(?i)\s*<(!doctype html|html|pre)", data):
        if listing := re.search(rb"(?i)<pre[^>]{0,200}>", data):
            return re.split(rb"(?i)</pre>", data[listing.end() :], maxsplit=1)[0]
        raise HawkesError("The file is a web page, perhaps an error page. Download the data itself, as CSV.")
    return data
