"""The events' times, from the chosen columns."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkes_core.arrays import Bools
from hawkes_core.errors import HawkesError
from hawkes_core.io.options import TIME_FORMATS, DataOptions
from hawkes_core.io.parse import cells, names
from hawkes_core.io.parse.times import clocks, zones
from hawkes_core.io.parse.times import numbers as time_numbers
from hawkes_core.io.parse.times.columns import content, is_false_clock, whole_numbers_as_text
from hawkes_core.io.parse.times.day_order import settle_dates
from hawkes_core.io.parse.times.numbers import DAY, plus
from hawkes_core.io.parse.times.ranges import split_spans
from hawkes_core.io.parse.times.text import month_number, split_fields
from hawkes_core.io.results import Columns, Notice, Remedy
from hawkes_core.io.table import RawTable
from hawkes_core.text import counted

_CLOCK_DIRECTIVE = re.compile(r"[ T,]+%[HI][^YymdbBj]*$")
"""The part of a pattern that follows its date."""
_PLACEHOLDER = r"[-:.?89 ]*"
_NO_CLOCK = rf"(?:[ T,]+{_PLACEHOLDER}|[ ,]+\D*)$"
"""What follows a date in place of its time: nothing, 99:99, or words."""


@dataclass(frozen=True)
class Times:
    values: NDArray[Any]
    """``datetime64[us]`` or numbers; NaT or NaN where unreadable."""
    description: str
    notices: tuple[Notice, ...] = ()
    local: bool = False
    """Whether these are clock times of an unstated zone, which a column of zones could give."""
    no_clock: Bools | None = None

    @property
    def day_only(self) -> Bools:
        """The rows with a good date that lack the time of day which others have. They stand at local midnight."""
        return np.zeros(len(self.values), dtype=bool) if self.no_clock is None else self.no_clock


def read_times(table: RawTable, columns: Columns, options: DataOptions) -> Times:
    chosen = []
    notices = []
    for name in columns.time:
        column, spans = split_spans(table.frame[name])
        chosen.append(column)
        if spans.any():
            example = str(table.frame[name].iloc[int(spans.argmax())])[:60]
            message = (
                f"'{name}' gives a span such as '{example}' for {counted(int(spans.sum()), 'row')}. "
                "Its start is used, so delays shorter than a span cannot be trusted."
            )
            notices.append(Notice("time-span", message))
    times = _from_columns(chosen, table, columns, options)
    if pd.isna(times.values).all():
        raise HawkesError(
            f"No time can be read from {' and '.join(f'{c.name!r} ({cells.example(c)})' for c in chosen)}. "
            "Give the format (--time-format), or choose another column (--time-column) from: "
            f"{cells.listing(table.frame)}."
        )
    times = replace(times, notices=(*times.notices, *notices))
    if times.local and not options.ignore_zone_column and (zone := zones.zone_column(table.frame, columns.time)):
        return _in_zones(times, table.frame[zone])
    return times


def _from_columns(chosen: list[pd.Series], table: RawTable, columns: Columns, options: DataOptions) -> Times:
    first, *rest = chosen
    if options.time_format and "%" in options.time_format:
        return _by_pattern(chosen, options.time_format)
    if not rest:
        planar = table.is_own_layout or not names.has(columns.x or "", names.LONGITUDE | names.POINT)
        return _from_one(first, table, options, planar=planar, dates_only=False)
    if _holds_years(first):
        return _from_parts(chosen)
    dates = _from_one(first, table, options, planar=False, dates_only=True)
    if dates.values.dtype.kind != "M":
        raise HawkesError(
            f"'{first.name}' holds no dates, so no time of day can be added to it. Choose the date column "
            "first (--time-column), or give its format (--time-format)."
        )
    return _with_clock(dates, rest)


def _in_zones(times: Times, column: pd.Series) -> Times:
    readable = times.values[~np.isnat(times.values)]
    if not (readable.view(np.int64) % DAY).any():
        return times  # dates alone stay the dates that they are
    values, notices, applied = zones.apply_column(times.values, column)
    description = times.description
    if applied:
        description = f"{description.removesuffix(f', {zones.OWN_CLOCK}')}, {zones.CONVERTED} by '{column.name}'"
    return replace(times, values=values, description=description, notices=(*times.notices, *notices))


def _by_pattern(chosen: list[pd.Series], pattern: str) -> Times:
    text = pd.Series(cells.as_text(chosen[0]), dtype="str")
    for column in chosen[1:]:
        text = text + " " + pd.Series(cells.as_text(column), dtype="str")
    values = _parse(text, pattern)
    failed = np.isnat(values)
    no_clock = np.zeros_like(failed)
    local = "%z" not in pattern.lower()
    if local and failed.any() and not failed.all() and _CLOCK_DIRECTIVE.search(pattern):
        dates = text[failed].str.replace(_NO_CLOCK, "", regex=True)
        values[failed] = _parse(dates, _CLOCK_DIRECTIVE.sub("", pattern))
        no_clock = failed & ~np.isnat(values)
    return Times(values, pattern, local=local, no_clock=no_clock)


def _parse(text: pd.Series, pattern: str) -> NDArray[Any]:
    try:
        stamps = pd.to_datetime(text, format=pattern, errors="coerce", utc=True)
    except (ValueError, re.error):
        raise HawkesError(f"'{pattern}' is not a time format. Write one such as %d.%m.%Y %H:%M:%S.") from None
    return np.array(stamps.dt.tz_convert(None).to_numpy("datetime64[us]"))


def _from_one(column: pd.Series, table: RawTable, options: DataOptions, *, planar: bool, dates_only: bool) -> Times:
    if column.dtype.kind == "M" and not dates_only:
        stamps = column if column.dt.tz is None else column.dt.tz_convert("UTC").dt.tz_localize(None)
        return Times(stamps.dt.round("us").to_numpy("datetime64[us]"), "dates and times", local=column.dt.tz is None)
    if column.dtype.kind == "m":
        return Times(column.to_numpy() / np.timedelta64(1, "D"), "elapsed days")
    kind = content(column)
    plain = planar and names.words(str(column.name)) == ("t",)
    numeric = cells.share(np.isfinite(cells.loose_numbers(cells.filled(column)))) > 0.5
    if options.time_format not in (None, "year-first") or kind == "number" or (numeric and plain):
        times = _from_numbers(column, options, plain, table.days_from_1904)
        return _midnights(times, column) if dates_only and times.values.dtype.kind == "M" else times
    if kind == "clock":
        raise HawkesError(
            f"'{column.name}' holds times of day without dates. Choose two time columns: the date, and then "
            "this one (--time-column)."
        )
    fields = split_fields(whole_numbers_as_text(column) if numeric else column)
    days, description, notices = settle_dates(fields, column, options)
    if dates_only:
        written = days + np.maximum(fields.clock, 0).astype("timedelta64[us]")
        return _midnights(Times(written, description, tuple(notices)), column)
    timed = fields.has_date & fields.has_clock
    shift, zone, zone_notices = zones.written_offsets(fields, timed, str(column.name))
    values = days + (fields.clock - shift).astype("timedelta64[us]")
    values[fields.clock < 0] = time_numbers.NO_TIME
    bare = ~fields.has_clock & ~np.isnat(values)
    no_clock = bare & fields.clock_unknown
    if bare.any() and clocks.bare_dates_lack_a_clock(bare, fields.clock[timed]):
        no_clock = bare
    local = zone == zones.OWN_CLOCK
    return Times(values, f"{description}, {zone}", (*notices, *zone_notices), local, no_clock)


def _midnights(times: Times, column: pd.Series) -> Times:
    """Dates without their clock. Exported in UTC from east of Greenwich, a midnight shows the evening before."""
    days = times.values.astype("datetime64[D]").astype("datetime64[us]")
    padding = np.unique((times.values - days)[~np.isnat(days)].view(np.int64))
    if not (len(padding) and is_false_clock(padding) and padding.min() > DAY / 2):
        return Times(days, times.description, times.notices)
    message = f"The dates in '{column.name}' all fall in the evening, and were read as the midnight after."
    return Times(days + np.timedelta64(1, "D"), times.description, (*times.notices, Notice("time-zone", message)))


def _from_numbers(column: pd.Series, options: DataOptions, plain: bool, days_from_1904: bool) -> Times:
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
    description = TIME_FORMATS[chosen]
    if chosen == "excel" and days_from_1904:
        values = values + time_numbers.EXCEL_DAYS_AT_1904
        description += ", from 1904"
    return Times(time_numbers.convert(values, chosen), description, tuple(notices), local=chosen == "excel")


def _with_clock(dates: Times, columns: list[pd.Series]) -> Times:
    """Add the time of day. A row whose own cannot be read keeps its date."""
    clock = clocks.read_clock(columns)
    unknown = np.isnan(clock.since_midnight)
    since_midnight = clock.since_midnight
    only_placeholders = cells.matches(cells.as_text(cells.filled(columns[0])), f"^{_PLACEHOLDER}$").all()
    if only_placeholders or not unknown.all():  # otherwise the column holds something other than clock times
        since_midnight = np.nan_to_num(since_midnight)
    values = plus(dates.values, since_midnight - clock.offset)
    description = f"{dates.description}; {clock.description}"
    return Times(values, description, (*dates.notices, *clock.notices), clock.local, unknown & ~np.isnat(values))


def _holds_years(column: pd.Series) -> bool:
    values = cells.to_numbers(cells.filled(column), small=True)
    return cells.share((values >= 0) & (values < 2200)) > 0.8


def _from_parts(columns: list[pd.Series]) -> Times:
    written = cells.to_numbers(columns[0], small=True)
    month = cells.to_numbers(columns[1], small=True)
    if names.is_day_of_year(str(columns[1].name)):
        days = plus(time_numbers.from_calendar(written, 1, 1), (clocks.field(columns[1], 367) - 1) * DAY)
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
