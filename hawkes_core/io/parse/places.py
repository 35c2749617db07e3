"""The events' places, from the chosen columns."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import pyproj

from hawkes_core.arrays import Bools, Floats
from hawkes_core.errors import HawkesError
from hawkes_core.io.formats import wkb
from hawkes_core.io.options import DataOptions
from hawkes_core.io.parse import cells, names, systems, units
from hawkes_core.io.results import Columns, Notice, Question, Remedy
from hawkes_core.io.table import RawTable

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_WKT = rf"(?i)^(?:srid=\d+;)?\s*point\s*[zm]*\s*\(\s*(?P<a>{_NUMBER})[\s,]+(?P<b>{_NUMBER})[^()]*\)$"
_JSON = rf"(?i)coordinates\W+?\[\s*(?P<a>{_NUMBER})\s*,\s*(?P<b>{_NUMBER})"
_BRACKETS = rf"(?i)^\[\s*(?P<a>{_NUMBER})\s*[, ]\s*(?P<b>{_NUMBER})\s*(?:,\s*{_NUMBER}\s*)?\]$"
_PARENTHESES = rf"(?i)\(\s*(?P<a>{_NUMBER})°?\s*[,;]\s*(?P<b>{_NUMBER})°?\s*\)$"
_BARE = r"^(?P<a>[+-]?\d+\.\d+)°?\s*[,;/ ]\s*(?P<b>[+-]?\d+\.\d+)°?$"
# The byte order, the code of a point or a multipoint with its flags, and then at least two numbers of 8 bytes.
_HEX_WKB = r"(?i)^(?:\\x|0x)?(?P<digits>(?:010[14]0000[02468ace]0|00[02468ace]000000[14])(?:[0-9a-f]{2}){16,59})$"
_POINT_FORMS = (_WKT, _JSON, _BRACKETS, _PARENTHESES, _BARE, _HEX_WKB)
_PLACEHOLDERS = (-1, 1, -9, -99, 99, -999, 999, -9999, 9999, -99999, 99999)
_LARGEST = 1e15


@dataclass(frozen=True)
class Places:
    x: Floats
    y: Floats
    geographic: bool
    description: str
    faults: dict[str, Bools]
    notices: tuple[Notice, ...] = ()


def point_form(column: pd.Series) -> str | None:
    """The pattern of a column whose cells hold both coordinates."""
    if column.dtype.kind != "O":
        return None
    sample = cells.as_text(cells.filled(column))
    return next((form for form in _POINT_FORMS if cells.share(cells.matches(sample, form)) > 0.5), None)


def read_places(table: RawTable, columns: Columns, options: DataOptions, numeric_time: bool) -> Places:
    first = table.frame[columns.x]
    second = table.frame[columns.y]
    notices: list[Notice] = []
    named = columns.x == columns.y or names.has(str(columns.x), names.LONGITUDE | names.LATITUDE)
    points = _without_hex(first) if columns.x == columns.y else None
    stated = None
    if not options.crs and options.geographic is not False:
        stated = systems.stated_system(table, str(columns.x), points)
    if points is not None:
        x, y = _from_points(points, options, notices)
    else:
        small = (named or bool(options.geographic)) and not options.crs and options.geographic is not False
        x, y = (_coordinate(table, column, options, small, notices) for column in (first, second))
        if small and not stated:
            x, x_notices = units.named_angles(x, str(columns.x))
            y, y_notices = units.named_angles(y, str(columns.y))
            notices += [*x_notices, *y_notices]
    if options.swap_axes:
        x, y = y, x
    known = np.isfinite(x) & np.isfinite(y)
    if not known.any():
        shown = " and ".join(dict.fromkeys(f"{c.name!r} ({cells.example(c)})" for c in (first, second)))
        raise HawkesError(
            f"No place can be read from {shown}. "
            f"Choose other columns (--x-column, --y-column) from: {cells.listing(table.frame)}."
        )
    zero = (np.abs(x) < 1e-9) & (np.abs(y) < 1e-9)
    stand_in = _placeholders(x, y, known & ~zero)
    real = known & ~zero & ~stand_in
    other_units, unit_notices = units.in_other_units(x, y, real)
    real &= ~other_units
    on_globe = (x >= -180) & (x <= 360) & (np.abs(y) <= 90)
    degree_sized = not real.any() or cells.share(np.maximum(np.abs(x), np.abs(y))[real] <= 360) > 0.5

    crs = _crs(options.crs or stated, options)
    description = "degrees"
    if crs is not None and crs.is_projected:
        if degree_sized and cells.share(on_globe[real]) > 0.9:
            remedy = "Leave out the EPSG code (--crs), or choose the projected columns."
            if stated:
                remedy = "The file states that system. If they are degrees, give the code EPSG:4326 (--crs)."
            raise HawkesError(
                f"'{columns.x}' and '{columns.y}' look like degrees, but {crs.name} is a projected system. {remedy}"
            )
        x, y = _to_degrees(x, y, crs, real, notices)
        on_globe = np.isfinite(x) & np.isfinite(y)
        geographic = True
        description = f"{crs.name}, to degrees"
    elif crs is not None and units.needs_conversion(crs):
        x, y = _to_degrees(x, y, crs, real, notices)
        on_globe = (np.abs(x) <= 180) & (np.abs(y) <= 90)
        geographic = True
        description = f"{crs.name}, to degrees from Greenwich"
    elif crs is not None or options.geographic is not None:
        geographic = crs is not None or bool(options.geographic)
    else:
        geographic = degree_sized and named
        if not named and real.any() and on_globe[real].mean() > 0.95:
            geographic = _unnamed_degrees(x[real], y[real], table, columns, numeric_time, notices)
        elif not geographic and named and columns.x != columns.y and table.format != "GeoJSON":
            raise Question(
                f"'{columns.x}' holds numbers such as {cells.example(first)}, which are not degrees. If they are "
                "projected, give their EPSG code (--crs) or read them as a plane (--planar); if a spreadsheet "
                "has moved the decimal point, export them again.",
                (Remedy("Read them as a plane", {"geographic": False}),),
            )
        elif not geographic and (named or not numeric_time):
            message = (
                f"'{columns.x}' and '{columns.y}' are not degrees, so they are read as a plane in their own "
                "units. Give their EPSG code to get a map and distances in km."
            )
            notices.append(Notice("planar", message))

    if geographic:
        beyond = (real & ~on_globe & (np.abs(x) <= 90) & (np.abs(y) <= 360)).sum()
        if beyond > min(max(real.sum() / 10, 1), real.sum() / 2):
            raise Question(
                f"Latitudes in '{columns.y}' go beyond 90 degrees, so longitude and latitude seem to be swapped. "
                "Swap them (--swap-axes), or read them as a plane (--planar).",
                (_swap(options), Remedy("Read them as a plane", {"geographic": False})),
            )
        if (x > 180).any():
            x = np.where(x > 180, np.round(x.clip(0, 999) - 360, 10), x)
    else:
        description = "planar"
        on_globe = np.maximum(np.abs(x), np.abs(y)) < _LARGEST
        if _origin_belongs(x[real], y[real], options, numeric_time):
            zero[:] = False
    # Among small numbers that are no degrees, a large one is only a far place, and has a notice of its own.
    if geographic or not degree_sized:
        on_globe = on_globe & ~other_units
        notices += unit_notices
    faults = {
        "missing coordinates": ~known | stand_in,
        "coordinates at (0, 0)": zero,
        "coordinates out of range": ~on_globe,
    }
    return Places(x, y, geographic, description, faults, tuple(notices))


def _swap(options: DataOptions) -> Remedy:
    return Remedy("Swap longitude and latitude", {"swap_axes": not options.swap_axes})


def _coordinate(table: RawTable, column: pd.Series, options: DataOptions, small: bool, notices: list[Notice]) -> Floats:
    name = str(column.name)
    if not small:
        values = cells.to_numbers(column, options.decimal or ("," if _commas_only(table, column) else None))
        return values if np.isfinite(values).any() else cells.to_degrees(column)
    values = cells.to_degrees(column)
    if np.isnan(values).all():
        return cells.to_numbers(column, options.decimal)
    axis = names.LONGITUDE if names.has(name, names.LONGITUDE) else names.LATITUDE
    if not (values[:: len(values) // 1000 + 1] % 1 > 0).any():
        for part, per_degree in (("minute", 60), ("second", 3600)):
            unit = names.TIME_PARTS[part] - {"s", "se"} | {f"{part}s"}
            for other in table.columns:
                if other != name and names.has(other, axis) and names.has(other, unit):
                    extra = cells.to_numbers(table.frame[other], small=True) / per_degree
                    values = values + np.copysign(extra, values)
                    notices.append(Notice("place", f"The {part}s in '{other}' were added to '{name}'."))
                    break
    if np.nanmin(values) < 0:
        return values
    letters, backwards = ("EW", r"\bw\b|west") if axis is names.LONGITUDE else ("NS", r"[(\[°] ?s\b|south")
    if re.search(backwards, name.lower().replace("_", " ")) and not names.has(name, frozenset("en")):
        notices.append(Notice("place", f"'{name}' counts west or south as positive, so its sign was changed."))
        return -values
    for other in table.columns[table.columns.index(name) + 1 :][:3]:
        marks = cells.as_text(cells.filled(table.frame[other]))
        beside = other == table.columns[table.columns.index(name) + 1] or names.has(other, axis)
        if beside and not names.type_score(other) and cells.share(cells.matches(marks, f"^[{letters}]$")) == 1:
            notices.append(Notice("place", f"The hemisphere of '{name}' was taken from '{other}'."))
            return np.where(cells.matches(cells.as_text(table.frame[other]), f"^{letters[1]}"), -values, values)
    return values


def _commas_only(table: RawTable, column: pd.Series) -> bool:
    """Semicolons separate cells where the comma is the decimal mark."""
    if table.separator != ";":
        return False
    sample = cells.as_text(cells.filled(column))
    return bool(cells.matches(sample, ",").any() and not cells.matches(sample, r"\.").any())


def _without_hex(column: pd.Series) -> pd.Series:
    """PostGIS exports points as well-known binary in hexadecimal digits. These become well-known text."""
    if point_form(column) != _HEX_WKB:
        return column
    digits = pc.struct_field(pc.extract_regex(cells.as_text(column), _HEX_WKB), "digits").to_pylist()
    text = wkb.as_text(*wkb.read_points(bytes.fromhex(cell or "") for cell in digits))
    return pd.Series(text, dtype="str", name=column.name)


def _from_points(column: pd.Series, options: DataOptions, notices: list[Notice]) -> tuple[Floats, Floats]:
    form = point_form(column)
    if form is None:
        raise HawkesError(
            f"'{column.name}' is chosen for both coordinates but holds {cells.example(column)}, not points such "
            "as POINT (lon lat) or (lat, lon). Choose two columns (--x-column, --y-column)."
        )
    pairs = pc.extract_regex(cells.as_text(column), form)
    a, b = (cells.to_numbers(pd.Series(pc.struct_field(pairs, key), dtype="str")) for key in "ab")
    if form in (_WKT, _JSON):
        return a, b
    for word in names.words(str(column.name)):
        if word in names.LONGITUDE | {"lonlat", "lnglat", "x", "xy"}:
            return a, b
        if word in names.LATITUDE | {"latlon", "latlng", "latlong", "y"}:
            return b, a
    beyond_a, beyond_b = (cells.share(np.abs(v[np.isfinite(v)]) > 90) > 0.01 for v in (a, b))
    x_first = beyond_a or (form == _BRACKETS and not beyond_b)
    if beyond_a == beyond_b and not options.swap_axes:
        order = "x, then y" if beyond_a else "longitude, then latitude" if x_first else "latitude, then longitude"
        notices.append(Notice("place", f"The pairs in '{column.name}' were read as {order}.", _swap(options)))
    return (a, b) if x_first else (b, a)


def _placeholders(x: Floats, y: Floats, rows: Bools) -> Bools:
    """Places such as (-1, -1) or (-999, -999), where they lie far from the middle of the real ones."""
    suspect = rows & (x == y)
    suspect[suspect] = np.isin(x[suspect], _PLACEHOLDERS)
    others = rows & ~suspect
    if not suspect.any() or others.sum() < 3:
        return np.zeros_like(rows)
    low, high = np.quantile(np.c_[x[others], y[others]], [0.01, 0.99], axis=0)
    reach = 2 * float(np.hypot(*(high - low)))
    return suspect & ((x < low.max() - reach) | (x > high.min() + reach))


def _distance_from_origin(x: Floats, y: Floats) -> tuple[float, float]:
    """From (0, 0) to the box around the bulk of the points, and that box's diagonal."""
    stride = len(x) // 10_000 + 1
    low, high = np.quantile(np.c_[x[::stride], y[::stride]], [0.02, 0.98], axis=0, method="nearest")
    across, up = np.maximum(np.maximum(low, -high), 0)
    return math.hypot(across, up), math.dist(low, high)


def _origin_belongs(x: Floats, y: Floats, options: DataOptions, numeric_time: bool) -> bool:
    """On a plane, (0, 0) is a real place unless the other events lie well away from it."""
    if not len(x):
        return True
    if (box := options.bbox) and box[0] <= 0 <= box[2] and box[1] <= 0 <= box[3]:
        return True
    distance, diagonal = _distance_from_origin(x, y)
    return distance <= diagonal * (0.1 if max(x.max(), y.max()) > 10_000 and not numeric_time else 1)


def _unnamed_degrees(
    x: Floats, y: Floats, table: RawTable, columns: Columns, numeric_time: bool, notices: list[Notice]
) -> bool:
    """Small x and y are degrees if they come with dates and lie away from (0, 0), as GIS exports do."""
    if numeric_time and names.words(columns.time[0]) == ("t",):
        return False
    distance, diagonal = _distance_from_origin(x, y)
    away = distance > diagonal / 2 and not table.is_own_layout
    geographic = away and not (numeric_time and names.has(str(columns.x), names.EASTING))
    if geographic or not numeric_time or away:
        read_as, other = ("degrees", "a plane") if geographic else ("a plane", "degrees")
        message = f"'{columns.x}' and '{columns.y}' were read as {read_as}."
        notices.append(Notice("place", message, Remedy(f"Read them as {other}", {"geographic": not geographic})))
    return geographic


def _crs(code: str | None, options: DataOptions) -> pyproj.CRS | None:
    if code is None:
        return None
    if options.geographic is False:
        raise HawkesError("Places with an EPSG code are converted to degrees. Leave out --planar or --crs.")
    crs = systems.find_system(code)
    if crs is None:
        raise HawkesError(f"'{code[:60]}' is not a known map coordinate system. Give a code such as EPSG:32610.")
    return crs


def _to_degrees(x: Floats, y: Floats, crs: pyproj.CRS, real: Bools, notices: list[Notice]) -> tuple[Floats, Floats]:
    try:
        lon, lat = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    except pyproj.exceptions.ProjError:
        raise HawkesError(f"{crs.name} cannot be converted to degrees. Give another EPSG code.") from None
    lon, lat = (np.where(np.isfinite(values), values, np.nan) for values in (lon, lat))
    if area := crs.area_of_use:
        width = (area.east - area.west) % 360 or 360
        inside = ((lon - area.west + 3) % 360 <= width + 6) & (lat >= area.south - 3) & (lat <= area.north + 3)
        if cells.share(inside[real]) < 0.5:
            message = f"Most places fall outside the region for which {crs.name} is meant. Check the EPSG code."
            notices.append(Notice("crs", message))
    return lon, lat
