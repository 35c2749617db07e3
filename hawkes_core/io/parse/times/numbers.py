"""Times written as numbers: epochs, Excel days, decimal years, HHMM and calendar fields."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hawkes_core.arrays import Bools, Floats
from hawkes_core.io.options import TIME_FORMATS
from hawkes_core.io.parse import cells, names
from hawkes_core.io.results import Question, Remedy

SECOND = 1_000_000
DAY = 86_400 * SECOND
NO_TIME = np.datetime64("NaT", "us")
MOST_SECONDS = 120
"""Programs that locate earthquakes count seconds from a nearby minute, so they may pass 60 or fall below 0."""
UNKNOWN_FIELDS = (88, 99)
"""What stands for an unknown hour, minute or second."""
_UNKNOWN_CLOCKS = (*UNKNOWN_FIELDS, 888, 999, 8888, 9999, 99_999, 888_888, 999_999)
_HOUR_25 = 2500
"""Some crash records write this for an unknown time."""
_EPOCH_UNITS = {"epoch-s": 1e6, "epoch-ms": 1e3, "epoch-us": 1.0, "epoch-ns": 1e-3}
EXCEL_DAYS_AT_1904 = 1_462
"""The usual number of 1 January 1904, which is day 0 in a workbook that counts from 1904."""
_EXCEL_DAYS_AT_1970 = 25_569
_FIRST, _LAST = (float(np.datetime64(day, "us").astype(np.int64)) for day in ("0001-01-02", "9999-12-30"))


def from_ticks(microseconds: Floats) -> NDArray[Any]:
    """Microseconds since 1970 as times; none outside the years 1 to 9999."""
    valid = (microseconds >= _FIRST) & (microseconds <= _LAST)
    ticks = np.rint(np.where(valid, microseconds, 0)).astype(np.int64)
    return np.where(valid, ticks.view("datetime64[us]"), NO_TIME)


def from_calendar(year: ArrayLike, month: ArrayLike, day: ArrayLike) -> NDArray[Any]:
    """Midnights; no time where the date does not exist."""
    y, m, d = np.broadcast_arrays(year, month, day)
    valid = (y >= 1) & (y < 9999) & (m >= 1) & (m <= 12) & (d >= 1) & (d <= 31)
    months = np.where(valid, (y - 1970) * 12 + m - 1, 0).astype(np.int64)
    low = months.min(initial=0)
    firsts = np.arange(low, months.max(initial=0) + 2).astype("datetime64[M]").astype("datetime64[D]")
    days = firsts[months - low] + (np.where(valid, d, 1).astype(np.int64) - 1)
    return np.where(valid & (days < firsts[months - low + 1]), days.astype("datetime64[us]"), NO_TIME)


def plus(times: NDArray[Any], microseconds: Floats) -> NDArray[Any]:
    valid = np.isfinite(microseconds)
    shift = np.rint(np.where(valid, microseconds, 0)).astype("timedelta64[us]")
    return np.where(valid, times + shift, NO_TIME)


def convert(values: Floats, time_format: str) -> NDArray[Any]:
    """Excel days and decimal years are rounded to the millisecond, below which their digits are noise."""
    values = np.where(np.abs(values) < 1e21, values, np.nan)
    if time_format == "number":
        return values
    if time_format in _EPOCH_UNITS:
        return from_ticks(values * _EPOCH_UNITS[time_format])
    if time_format == "excel":
        days = np.where(values > 0, values + (values < 60) - _EXCEL_DAYS_AT_1970, np.nan)  # no 29 February 1900
        return from_ticks(np.rint(days * 86_400_000) * 1000)
    year = np.floor(values)
    leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    return plus(from_calendar(year, 1, 1), np.rint((values - year) * (365 + leap) * 86_400_000) * 1000)


def guess_format(values: Floats, name: str) -> tuple[str, bool]:
    """A key of ``TIME_FORMATS`` for a column of numbers, and whether its name or size leaves no doubt."""
    values = values[np.isfinite(values)]
    values = values[:: len(values) // 10_000 + 1]
    low, high = np.quantile(values, [0.02, 0.98], method="nearest")
    size = max(abs(low), abs(high))
    said = set(names.words(name))
    dated = bool(said & (names.DATE | {"excel", "serial"}))
    if said & {"epoch", "unix", "unixtime"} or (size >= 1e8 and not said & {"days", "hours", "elapsed"}):
        if 1e10 <= size < 1e11 and not said & {"ms", "s"}:
            keys = ("epoch-s", "epoch-ms", "number")
            raise Question(
                f"The numbers in '{name}', such as {high:.0f}, could be seconds or milliseconds since 1970. "
                "Give the time format (--time-format epoch-s, epoch-ms or number).",
                tuple(Remedy(TIME_FORMATS[key].capitalize(), {"time_format": key}) for key in keys),
            )
        unit = "s" if size < 1e11 and "ms" not in said else "ms" if size < 1e14 else "us" if size < 1e17 else "ns"
        return f"epoch-{unit}", not 0 <= low < high / 20
    if said & {"days", "hours", "seconds", "elapsed", "day", "s", "sec", "mjd"}:
        return "number", True
    yearly = bool(said & (names.TIME_PARTS["year"] | {"decyear", "decimal"}))
    if high <= 2100 and low >= (500 if yearly else 1800):
        return "decimal-year", yearly or dated
    if (dated and low > 366 and high < 73_051) or (low >= 10_000 and high < 51_136):
        return "excel", dated
    return "number", True


def is_unknown_clock(values: Floats) -> Bools:
    """Numbers that stand in for an unknown time of day, such as -1, 99 or 9999."""
    unknown = (values < 0) | np.isin(np.trunc(values), _UNKNOWN_CLOCKS)
    if not (values[~unknown] > _HOUR_25).any():  # among HHMMSS, it is 00:25:00
        unknown |= values == _HOUR_25
    return np.asarray(unknown)


def clock_from_numbers(values: Floats, column: pd.Series) -> tuple[Floats, str]:
    """Microseconds since midnight from HHMM, HHMMSS, hours or fractions of a day, and which it was."""
    values = np.where(is_unknown_clock(values), np.nan, values)
    known = values[np.isfinite(values)]
    high = float(np.quantile(known, 0.9, method="nearest")) if len(known) else 0.0
    whole = bool((known % 1 == 0).all())
    written = cells.as_text(cells.filled(column[np.isfinite(values)]))
    digits = next((n for n in (6, 4) if cells.share(cells.matches(written, rf"^\d{{{n}}}(\.|$)")) > 0.99), 0)
    values = np.where((values >= 0) & (values < 1e7), values, np.nan)
    if high <= 24 and not digits:
        if not whole and known.max() <= 1:
            return np.rint(values * 86_400_000) * 1000, "fractions of a day"
        hundredths = np.round(known % 1 * 100, 6)
        if whole or (hundredths % 1 != 0).any() or (hundredths >= 60).any():
            return np.where(values <= 24, np.rint(values * 3_600_000) * 1000, np.nan), "hours"
        return _packed(np.rint(values * 100) * 100), "HH.MM"
    as_minutes = high <= 2400 and digits != 6 and not (cells.share(known > 2400) > 0.05)
    clock = _packed(values * 100 if as_minutes else values)
    if cells.share(np.isnan(clock[np.isfinite(values)])) > 0.15:
        return np.full(len(values), np.nan), "numbers that are not HHMM"
    return clock, "HHMM" if as_minutes else "HHMMSS"


def _packed(hhmmss: Floats) -> Floats:
    minute = hhmmss // 100 % 100
    second = hhmmss % 100
    valid = (hhmmss <= 240_000) & (minute < 60) & (second < 61)
    return np.where(valid, (hhmmss // 10_000 * 3600 + minute * 60 + second) * SECOND, np.nan)
