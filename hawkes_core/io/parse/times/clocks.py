"""The time of day from columns of its own, and the rows that lack one."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.io.parse import cells
from hawkes_core.io.parse.times import zones
from hawkes_core.io.parse.times.columns import content, holds_halves, is_false_clock
from hawkes_core.io.parse.times.numbers import DAY, MOST_SECONDS, SECOND, UNKNOWN_FIELDS, clock_from_numbers
from hawkes_core.io.parse.times.text import split_fields
from hawkes_core.io.results import SPREAD_TIMES, Notice
from hawkes_core.text import counted

_MINUTE = 60 * SECOND
_HOUR = 60 * _MINUTE


@dataclass(frozen=True)
class Clock:
    since_midnight: Floats
    """Microseconds; NaN where the time of day is not known."""
    description: str
    offset: Ints | int = 0
    """Microseconds ahead of UTC."""
    local: bool = True
    """Whether the cells leave the zone unstated."""
    notices: tuple[Notice, ...] = ()


def read_clock(columns: list[pd.Series]) -> Clock:
    """A time of day, or an hour, a minute and a second. A column of AM and PM may follow."""
    first, *rest = columns
    if rest and holds_halves(rest[-1]):
        return _with_halves(read_clock(columns[:-1]), rest[-1])
    if len(rest) > 2:
        raise HawkesError("Too many time columns are chosen. Choose at most a date, hour, minute and second.")
    if first.dtype.kind == "m":
        return Clock(first.to_numpy() / np.timedelta64(1, "us"), "time of day")
    return _from_fields(first, *rest) if rest else _from_one(first)


def _from_one(column: pd.Series) -> Clock:
    fields = split_fields(column)
    written = fields.has_clock | fields.has_date
    if content(column) == "number":
        clock, description = clock_from_numbers(cells.to_numbers(column, small=True), column)
        written = written & ~fields.has_date
        if not written.any():
            return Clock(clock, description)
    else:
        clock = np.full(len(column), np.nan)
        description = "time of day"
    written = written & (fields.clock >= 0)
    offset, zone, notices = zones.written_offsets(fields, written, str(column.name))
    clock = np.where(written, fields.clock, clock)
    return Clock(clock, f"{description}, {zone}", offset, zone == zones.OWN_CLOCK, tuple(notices))


def _from_fields(hours: pd.Series, minutes: pd.Series, seconds: pd.Series | None = None) -> Clock:
    """Hour 24, minute 60 and seconds past 60 roll over. An unknown minute or second counts as 0."""
    hour = field(hours, 24)
    minute = field(minutes, 60)
    within_hour = minute * _MINUTE
    if seconds is not None:
        second = cells.to_numbers(seconds, small=True)
        unknown = np.isin(np.trunc(second), UNKNOWN_FIELDS) | ((second < 0) & (second % 1 == 0))
        within_hour += np.where((second > -60) & (second < MOST_SECONDS) & ~unknown, second, 0) * SECOND
    notices = []
    if count := int((np.isfinite(hour) & np.isnan(minute)).sum()):
        message = f"'{minutes.name}' gives no minute for {counted(count, 'row')}, so the start of the hour is used."
        notices.append(Notice("no-minute", message))
    return Clock(hour * _HOUR + np.nan_to_num(within_hour), "hour, minute", notices=tuple(notices))


def _with_halves(clock: Clock, column: pd.Series) -> Clock:
    halves = cells.as_text(column)
    morning = cells.matches(halves, "(?i)^a")
    afternoon = cells.matches(halves, "(?i)^p")
    since_midnight = np.where(morning | afternoon, clock.since_midnight % (DAY / 2) + afternoon * DAY / 2, np.nan)
    return Clock(since_midnight, clock.description, clock.offset, clock.local, clock.notices)


def field(column: pd.Series, highest: float) -> Floats:
    """A calendar or clock field; NaN outside its range."""
    values = cells.to_numbers(column, small=True)
    return np.where((values >= 0) & (values <= highest), values, np.nan)


def bare_dates_lack_a_clock(bare: Bools, clocks: Ints) -> bool:
    """Whether dates written alone, among others with these ``clocks``, are too many to be true midnights.

    Spreadsheets write a midnight as a bare date. True ones are about as common as any other whole hour.
    """
    if not bare.any() or not len(clocks) or is_false_clock(clocks):
        return False
    expected = np.count_nonzero(clocks % _HOUR == 0) / 23
    # Midnight is a favourite hour, so allow twice its share, and three standard deviations of a count on top.
    return bool(bare.sum() > 2 * expected + 3 * math.sqrt(expected))


def day_only_notices(day_only: Bools, *, are_spread: bool) -> list[Notice]:
    """``day_only`` has one entry for each event."""
    if not day_only.any():
        return []
    count = int(day_only.sum())
    message = (
        f"The time of day is missing for {counted(count, 'event')} with a good date. Such events are kept as known "
        "only to the day, and stand at its midnight unless times are spread."
    )
    return [Notice("day-only", message, None if are_spread else SPREAD_TIMES)]
