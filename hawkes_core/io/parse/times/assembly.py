"""The events' times, from the chosen columns."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.io.options import TIME_FORMATS, DataOptions
from hawkes_core.io.parse import cells, names
from hawkes_core.io.parse.times import numbers as time_numbers
from hawkes_core.io.parse.times.columns import content, holds_halves, is_false_clock, whole_numbers_as_text
from hawkes_core.io.parse.times.day_order import settle_dates
from hawkes_core.io.parse.times.numbers import DAY, SECOND, plus
from hawkes_core.io.parse.times.text import Fields, month_number, split_fields
from hawkes_core.io.results import Columns, Notice, Remedy
from hawkes_core.io.table import RawTable

# Needed only where one column names several zones, as when summer time begins. Hours ahead of UTC.
_ZONES = {
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "akst": -9,
    "akdt": -8,
    "hst": -10,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "mez": 1,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "jst": 9,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
}


@dataclass(frozen=True)
class Times:
    values: NDArray[Any]
    """``datetime64[us]`` or numbers; NaT or NaN where unreadable."""
    description: str
    notices: tuple[Notice, ...] = ()


def read_times(table: RawTable, columns: Columns, options: DataOptions) -> Times:
    first, *rest = chosen = [table.frame[name] for name in columns.time]
    if options.time_format and "%" in options.time_format:
        times = _by_pattern(chosen, options.time_format)
    elif rest and _holds_years(first):
        times = _from_parts(chosen)
    elif rest:
        dates = _from_one(first, options, planar=False, dates_only=True)
        if dates.values.dtype.kind != "M":
            raise HawkesError(
                f"'{first.name}' holds no dates, so no time of day can be added to it. Choose the date column "
                "first (--time-column), or give its format (--time-format)."
            )
        times = _with_clock(dates, rest)
    else:
        planar = table.is_own_layout or not names.has(columns.x or "", names.LONGITUDE | names.POINT)
        times = _from_one(first, options, planar=planar, dates_only=False)
    if pd.isna(times.values).all():
        raise HawkesError(
            f"No time can be read from {' and '.join(f'{c.name!r} ({cells.example(c)})' for c in chosen)}. "
            "Choose another column (--time-column), or give the format (--time-format)."
        )
    return times


def _by_pattern(chosen: list[pd.Series], pattern: str) -> Times:
    text = pd.Series(cells.as_text(chosen[0]), dtype="str")
    for column in chosen[1:]:
        text = text + " " + pd.Series(cells.as_text(column), dtype="str")
    try:
        stamps = pd.to_datetime(text, format=pattern, errors="coerce", utc=True)
    except (ValueError, re.error):
        raise HawkesError(f"'{pattern}' is not a time format. Write one such as %d.%m.%Y %H:%M:%S.") from None
    return Times(stamps.dt.tz_convert(None).to_numpy("datetime64[us]"), pattern)


def _from_one(column: pd.Series, options: DataOptions, *, planar: bool, dates_only: bool) -> Times:
    if column.dtype.kind == "M" and not dates_only:
        stamps = column if column.dt.tz is None else column.dt.tz_convert("UTC").dt.tz_localize(None)
        return Times(stamps.dt.round("us").to_numpy("datetime64[us]"), "dates and times")
    if column.dtype.kind == "m":
        return Times(column.to_numpy() / np.timedelta64(1, "D"), "elapsed days")
    kind = content(column)
    plain = planar and names.words(str(column.name)) == ("t",)
    numeric = cells.share(np.isfinite(cells.loose_numbers(cells.filled(column)))) > 0.5
    if options.time_format not in (None, "year-first") or kind == "number" or (numeric and plain):
        times = _from_numbers(column, options, plain)
        return _midnights(times, column) if dates_only and times.values.dtype.kind == "M" else times
    if kind == "clock":
        raise HawkesError(
            f"'{column.name}' holds times of day without dates. Choose the date column and then this one "
            "(--time-column, twice)."
        )
    fields = split_fields(whole_numbers_as_text(column) if numeric else column)
    days, description, notices = settle_dates(fields, column, options)
    if dates_only:
        written = days + np.maximum(fields.clock, 0).astype("timedelta64[us]")
        return _midnights(Times(written, description, tuple(notices)), column)
    shift, zone, zone_notices = _to_utc(fields, fields.has_date, str(column.name))
    values = days + (fields.clock - shift).astype("timedelta64[us]")
    values[fields.clock < 0] = time_numbers.NO_TIME
    return Times(values, description + zone, (*notices, *zone_notices))


def _midnights(times: Times, column: pd.Series) -> Times:
    """Dates without their clock. Exported in UTC from east of Greenwich, a midnight shows the evening before."""
    days = times.values.astype("datetime64[D]").astype("datetime64[us]")
    clocks = np.unique((times.values - days)[~np.isnat(days)].view(np.int64))
    if not (len(clocks) and is_false_clock(clocks) and clocks.min() > DAY / 2):
        return Times(days, times.description, times.notices)
    message = f"The dates in '{column.name}' all fall in the evening, and were read as the midnight after."
    return Times(days + np.timedelta64(1, "D"), times.description, (*times.notices, Notice("time-zone", message)))


def _from_numbers(column: pd.Series, options: DataOptions, plain: bool) -> Times:
    values = cells.to_numbers(column, options.decimal)
    name = str(column.name)
    chosen = options.time_format if options.time_format != "year-first" else None
    notices = []
    if np.isnan(values).all():
        chosen = "number"
    elif chosen is None and plain:
        chosen = "number"
        if 1e8 < np.nanmin(values) < np.nanmax(values) < 1e10:
            remedy = Remedy("Read them as seconds since 1970", {"time_format": "epoch-s"})
            notices.append(Notice("time-format", f"The times in '{name}' were read as plain numbers.", remedy))
    elif chosen is None:
        chosen, certain = time_numbers.guess_format(values, name)
        if not certain and names.words(name) == ("t",):
            remedy = Remedy(f"Read them as {TIME_FORMATS[chosen]}", {"time_format": chosen})
            chosen = "number"
        else:
            remedy = Remedy("Read them as plain numbers", {"time_format": "number"})
        if not certain:
            message = f"The numbers in '{name}' were read as {TIME_FORMATS[chosen]}."
            notices.append(Notice("time-format", message, remedy))
    return Times(time_numbers.convert(values, chosen), TIME_FORMATS[chosen], tuple(notices))


def _to_utc(fields: Fields, rows: Bools, name: str) -> tuple[Ints, str, list[Notice]]:
    """Microseconds to take off each time, and what to say about it."""
    minutes = fields.offset.astype(np.int64)
    known = fields.has_offset.copy()
    if len(fields.zones) + known.any() > 1:
        for zone, named in fields.zones.items():
            if zone not in _ZONES:
                raise HawkesError(
                    f"'{name}' mixes time zones, and {zone.upper()} is not a known one. "
                    "Write the times in one zone, or with offsets such as +03:00."
                )
            minutes[named] = 60 * _ZONES[zone]
            known[named] = True
    notices = []
    if minutes.any() and (bare := int((rows & ~known).sum())):
        message = f"Some times in '{name}' have an offset from UTC. The {bare:,} without were read as UTC."
        notices.append(Notice("time-zone", message))
    zone = ", converted to UTC" if minutes.any() else ", UTC" if known.any() else ", the file's own clock"
    return minutes * 60 * SECOND, zone, notices


def _with_clock(dates: Times, columns: list[pd.Series]) -> Times:
    """Add a time of day, or an hour, a minute and a second."""
    first, *rest = columns
    clock: Floats
    halves = cells.as_text(rest.pop()) if rest and holds_halves(rest[-1]) else None
    notices: list[Notice] = []
    if len(rest) > 2:
        raise HawkesError("Too many time columns are chosen. Choose at most a date, hour, minute and second.")
    if first.dtype.kind == "m":
        clock = first.to_numpy() / np.timedelta64(1, "us")
        description = "time of day"
    elif rest:
        clock = _field(first, 24) * 3600 * SECOND
        description = "hour, minute"
        clock += _field(rest[0], 60) * 60 * SECOND
        if len(rest) > 1:
            blank = cells.matches(cells.as_text(rest[1]), "^$")
            clock += np.where(blank, 0, _field(rest[1], 61)) * SECOND
    else:
        fields = split_fields(first)
        written = fields.has_clock | fields.has_date
        if content(first) == "number":
            clock, description = time_numbers.clock_from_numbers(cells.to_numbers(first, small=True), first)
        else:
            clock = np.full(len(first), np.nan)
            description = "time of day"
        if content(first) != "number" or (written := written & ~fields.has_date).any():
            shift, zone, notices = _to_utc(fields, written, str(first.name))
            clock = np.where(written & (fields.clock >= 0), fields.clock - shift, clock)
            description += zone
    if halves is not None:
        morning, afternoon = (cells.matches(halves, f"(?i)^{letter}") for letter in "ap")
        clock = np.where(morning | afternoon, clock % (DAY / 2) + afternoon * DAY / 2, np.nan)
    return Times(plus(dates.values, clock), f"{dates.description}; {description}", (*dates.notices, *notices))


def _field(column: pd.Series, highest: float) -> Floats:
    values = cells.to_numbers(column, small=True)
    return np.where((values >= 0) & (values <= highest), values, np.nan)


def _holds_years(column: pd.Series) -> bool:
    values = cells.to_numbers(cells.filled(column), small=True)
    return cells.share((values >= 0) & (values < 2200)) > 0.8


def _from_parts(columns: list[pd.Series]) -> Times:
    written = cells.to_numbers(columns[0], small=True)
    month = cells.to_numbers(columns[1], small=True)
    if names.is_day_of_year(str(columns[1].name)):
        days = plus(time_numbers.from_calendar(written, 1, 1), (_field(columns[1], 367) - 1) * DAY)
        dates = Times(np.where(month >= 1, days, time_numbers.NO_TIME), "year, day of the year")
        return _with_clock(dates, columns[2:]) if len(columns) > 2 else dates
    if np.isnan(month).any():
        text = cells.as_text(columns[1]).dictionary_encode()
        named = np.array([month_number(word) for word in text.dictionary.to_pylist()])
        month = np.where(np.isnan(month), named[text.indices.to_numpy()], month)
    day = cells.to_numbers(columns[2], small=True) if len(columns) > 2 else np.ones(len(month))
    # A decimal year, as in ZMAP files, may have been rounded across New Year. The month settles it.
    decimal = cells.share(written % 1 > 0) > 0.5
    year = np.rint(written - (month - 0.5) / 12) if decimal else np.floor(written)
    notices = []
    if not (year >= 100).any():
        year = year + np.where(year < 69, 2000, 1900)
        notices.append(Notice("short-years", "Two-digit years were read as 1969 to 2068."))
    days = time_numbers.from_calendar(year, np.where(month % 1 == 0, month, np.nan), np.floor(day))
    dates = Times(plus(days, day % 1 * DAY), ", ".join(["year", "month", "day"][: len(columns)]), tuple(notices))
    return _with_clock(dates, columns[3:]) if len(columns) > 3 else dates
