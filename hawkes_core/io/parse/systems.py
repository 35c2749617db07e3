"""Coordinate systems: the one that a file states for its places, and the system that a code or a definition means."""

import json
import re

import pandas as pd
import pyarrow.compute as pc
import pyproj

from hawkes_core.errors import HawkesError
from hawkes_core.io.parse import cells, names
from hawkes_core.io.table import RawTable

_CODE = re.compile(r"(?i)(?:(?:urn:ogc:def:crs:)?(?:epsg|esri):(?:[\d.]*:)?|srid[=:])?\s*(\d{4,6})(?:\.0)?")
_AUTHORITIES = ("EPSG", "ESRI")
"""Esri gave its own systems numbers that EPSG does not use, and files often call those EPSG codes too."""
_SRID = r"(?i)^srid=(?P<code>[1-9]\d*);"
"""As PostGIS writes it before a point. An SRID of 0 means that none is known."""
_SYSTEM_COLUMN = names.vocabulary("srid epsg wkid crs")
_NAMES_A_FILE = re.compile(
    r"""PARAMETERFILE|_GRIDS|["\u201c]\s*PROJ[ -]|(grids|init|file|model)\s*=(?!\s*(@null(?![^\s"])|epsg:|esri:))""",
    re.I,
)
"""The ways in which a definition can send PROJ to a grid or another file. Web Mercator's ``@null`` is no file."""
_OWN_CODE = re.compile(r'(?i)(?:AUTHORITY|ID)\[\s*"(EPSG|ESRI)"\s*,\s*"?(\d+)"?\s*\]\s*\]$')
"""The code with which well-known text may end."""


def find_system(text: str) -> pyproj.CRS | None:
    """The map system that a code, well-known text or PROJJSON stands for, if any."""
    text = _without_files(text.strip())
    code = _CODE.fullmatch(text)
    spellings = [text, *(f"{authority}:{code[1]}" for authority in _AUTHORITIES)] if code else [text]
    for spelling in spellings:
        try:
            crs = pyproj.CRS.from_user_input(spelling)
        except pyproj.exceptions.CRSError:
            continue
        if crs.is_projected or crs.is_geographic:
            # Building a system opens no grid, but converting from it would. JSON shows its grids only here.
            if text.startswith("{") and _NAMES_A_FILE.search(crs.to_wkt()):
                raise _names_a_file()
            return crs
    return None


def _without_files(text: str) -> str:
    """A definition that names no other file: the text itself, or else the code that it gives for itself."""
    if "{" in text and not _is_projjson(text):
        return ""  # pyproj would turn its keys into a PROJ string
    if not _NAMES_A_FILE.search(text):
        return text
    if code := _OWN_CODE.search(text):
        return f"{code[1]}:{code[2]}"
    raise _names_a_file()


def _is_projjson(text: str) -> bool:
    try:
        document = json.loads(text)
        spelt_out = json.dumps(document)
    except (ValueError, RecursionError):
        return False
    if _NAMES_A_FILE.search(spelt_out):
        raise _names_a_file()
    return isinstance(document, dict) and "type" in document and not {"proj", "init"} & document.keys()


def _names_a_file() -> HawkesError:
    return HawkesError(
        "The coordinate system refers to another file, which is never opened. Give its EPSG code instead, "
        "or export the places in longitude and latitude (EPSG:4326)."
    )


def stated_system(table: RawTable, name: str, points: pd.Series | None) -> str | None:
    """What the file says of the coordinates in the column ``name``. ``points`` is that column, if it holds both."""
    if stated := table.column_crs.get(name) or table.crs:
        return stated
    codes = [] if points is None else _srids(points)
    if not codes and (points is not None or not names.has(name, names.LONGITUDE | names.LATITUDE)):
        codes = _codes_in_a_column(table)
    if len(codes) > 1:
        raise HawkesError(
            f"The places in '{name}' are in several coordinate systems ({', '.join(codes[:5])}). "
            "Export them all in one."
        )
    return codes[0] if codes else None


def _srids(points: pd.Series) -> list[str]:
    text = cells.as_text(points)
    stating = text.filter(pc.starts_with(text, "srid=", ignore_case=True))
    return list(pc.struct_field(pc.extract_regex(stating, _SRID), "code").drop_null().unique().to_pylist())


def _codes_in_a_column(table: RawTable) -> list[str]:
    """A column such as ``srid`` counts only if its cells are known codes, since the letters have other uses."""
    for name in table.columns:
        if not names.has(name, _SYSTEM_COLUMN):
            continue
        column = table.frame[name]
        sample = cells.as_text(cells.filled(column)).unique().to_pylist()
        if sample and all(_CODE.fullmatch(cell) and find_system(cell) for cell in sample):
            matches = map(_CODE.fullmatch, cells.as_text(column).unique().to_pylist())
            return sorted({match[1] for match in matches if match})
    return []
