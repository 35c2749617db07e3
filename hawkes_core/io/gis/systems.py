"""Coordinate systems as files state them."""

import re

import pyproj

from hawkes_core.errors import HawkesError

DEGREES = "EPSG:4326"

_CODE = re.compile(
    r"(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"(?P<authority>EPSG|ESRI|IGNF|OGC)[:/]+(?:[\d.]+[:/])?(?P<code>\w+)",
    re.I,
)
_WKT = re.compile(r"[A-Z_]+\s*[\[(]", re.I)
_WKT_CODE = re.compile(r'(?:AUTHORITY|ID)\[\s*"(?P<authority>EPSG|ESRI)"\s*,\s*"?(?P<code>\d+)"?\s*\]\s*\]$', re.I)
_NAMES_A_FILE = re.compile(
    r'PARAMETERFILE|_GRIDS|MODEL\s*[\[(]|["\u201c]\s*PROJ[ -]|(grids|init|file|model)\s*=(?!@null[\s"])', re.I
)
"""The ways in which a definition can send PROJ to a grid or another file. Web Mercator's ``@null`` is no file."""
_LONGEST_DEFINITION = 20_000


def parse(stated: str) -> pyproj.CRS:
    """A system from a code or from well-known text. PROJ's own strings can name files, so they are not taken."""
    text = stated.strip("\ufeff\0 \t\r\n")
    if text.isdecimal():
        text = f"EPSG:{text}"
    if text.upper() == "CRS84":
        text = DEGREES
    crs = None
    if len(text) <= _LONGEST_DEFINITION:
        crs = _from_code(_CODE.fullmatch(text) or _WKT_CODE.search(text)) or _from_wkt(text)
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise HawkesError(
            f"The file's coordinate system ('{text[:60]}') is not a known map coordinate system. "
            "Export the file again in longitude and latitude (EPSG:4326)."
        )
    return crs


def is_local(stated: str) -> bool:
    """Whether the file says that its coordinates have no place on the globe."""
    return bool(re.match(r"\s*(LOCAL_CS|ENGCRS|ENGINEERINGCRS|undefined)", stated, re.I))


def _from_code(match: re.Match[str] | None) -> pyproj.CRS | None:
    if match is None:
        return None
    try:
        return pyproj.CRS.from_authority(match["authority"].upper(), match["code"])
    except pyproj.exceptions.CRSError:
        return None


def _from_wkt(text: str) -> pyproj.CRS | None:
    if not _WKT.match(text):
        return None
    if _NAMES_A_FILE.search(text):
        raise HawkesError(
            "The file's coordinate system refers to another file, which is never opened. "
            "Export the file again in longitude and latitude (EPSG:4326)."
        )
    try:
        return pyproj.CRS.from_wkt(text)
    except pyproj.exceptions.CRSError:
        return None
