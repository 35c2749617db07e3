"""Which columns hold the time of occurrence."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkes_core.io.parse import cells, names
from hawkes_core.io.parse.times import ownership
from hawkes_core.io.parse.times.numbers import DAY, MOST_SECONDS, SECOND, from_calendar, is_unknown_clock
from hawkes_core.io.parse.times.ownership import PART_WORDS, ROLE_WORDS
from hawkes_core.io.parse.times.ranges import split_spans
from hawkes_core.io.parse.times.text import month_number, split_fields

_PART_RANGES = {"year": (0, 2200), "month": (0, 12), "day": (0, 31), "hour": (0, 2400), "minute": (0, 60)}


def content(column: pd.Series) -> str | None:
    """What most of a column holds: moment (date and time), date, month, clock, number, or None."""
    sample = cells.filled(column)
    if sample.empty or column.dtype.kind == "b":
        return None
    if column.dtype.kind == "m":
        return "clock" if (sample < pd.Timedelta(days=1)).all() else "number"
    numbers = cells.loose_numbers(sample)
    numeric = cells.share(np.isfinite(numbers)) > 0.5
    fields = split_fields(whole_numbers_as_text(sample) if numeric else split_spans(sample)[0])
    dated = fields.has_date
    if numeric:
        real = ~np.isnat(from_calendar(fields.year, fields.month, fields.day)) & (fields.clock >= 0)
        if cells.share(dated & real & (fields.year >= 1500) & (fields.year <= 2100)) < 0.95:
            return "number"
    if cells.share(dated) < 0.3 or cells.share(fields.has_clock & ~dated) > 0.5:
        # Where the name promises clock times, most cells may be words for an unknown one.
        least = 0.1 if names.has(str(column.name), names.CLOCK) else 0.5
        return "clock" if cells.share(fields.has_clock) > least else None
    timed = dated & fields.has_clock & (fields.clock >= 0)
    if timed.sum() > dated.sum() / 4 and not is_false_clock(fields.clock[timed]):
        placeholder_day = (fields.year[dated] <= 1900).all() and len(np.unique(fields.day[dated])) == 1
        return "clock" if placeholder_day and (fields.year[dated] >= 1899).all() else "moment"
    settled = dated & ~fields.unsettled
    return "month" if settled.any() and (fields.day[settled] == 1).all() else "date"


def is_false_clock(clocks: NDArray[Any]) -> bool:
    """Times of day that only pad dates: one whole hour throughout, or two where summer time shifts it."""
    return len(np.unique(clocks)) <= 2 and not (clocks % (3600 * SECOND)).any()


def holds_halves(column: pd.Series) -> bool:
    """A column of AM and PM."""
    return cells.share(cells.matches(cells.as_text(cells.filled(column)), r"(?i)^[ap]\.?m\.?$")) > 0.9


def whole_numbers_as_text(column: pd.Series) -> pd.Series:
    """20200131.0 as 20200131."""
    return column.astype("str").str.replace(r"\.0$", "", regex=True)


class _Merit(NamedTuple):
    """Why one reading of the time beats another, weightiest first."""

    not_an_update: bool
    tells_days_apart: bool
    rank: float
    detail: float
    """1 for months, 2 for days, 3 for times of day."""
    directness: float


def time_candidates(frame: pd.DataFrame, skip: set[str | None]) -> list[tuple[str, ...]]:
    """Sets of columns that give a time, best first: occurrence before report, the finer, the leftmost."""
    kinds = {name: content(frame[name]) for name in frame.columns if name not in skip}
    readings = [
        reading
        for name in kinds
        for read in (_as_written, _as_number, _as_calendar_fields)
        if kinds[name] and (reading := read(frame, name, kinds))
    ]
    return [columns for _, columns in sorted(readings, key=lambda reading: reading[0], reverse=True)]


_Reading: TypeAlias = tuple[_Merit, tuple[str, ...]] | None
_Kinds: TypeAlias = dict[str, str | None]


def _as_written(frame: pd.DataFrame, name: str, kinds: _Kinds) -> _Reading:
    kind = kinds[name]
    rank: float = names.time_rank(name)
    if rank == 1 and names.has(name, names.FOLLOW_UP):
        rank = 0.5  # a plain date beats that of an admission or an arrest, even one with a time of day
    named = names.is_time(name)
    if kind not in ("moment", "date", "month"):
        return None
    if not named and cells.share(np.isfinite(cells.loose_numbers(cells.filled(frame[name])))) > 0.5:
        return None  # an identifier built from the date
    clock = () if kind == "moment" else clock_columns(frame, name, kinds)
    detail = 3 if clock or kind == "moment" else 2 if kind == "date" else 1
    # Calendar fields cannot mistake day for month, so they beat a date that is no finer.
    finer = kind == "moment" or (bool(clock) and not names.has(clock[0], frozenset({"hour", "hr"})))
    return _Merit(rank >= 0, detail > 1, rank, detail, (3 if finer else 1) + named / 2), (name, *clock)


def _as_number(frame: pd.DataFrame, name: str, kinds: _Kinds) -> _Reading:
    if kinds[name] != "number":
        return None
    if name.lower() == "t" and {"x", "y"} <= {other.lower() for other in frame.columns}:
        return _Merit(True, True, 3, 3, 0), (name,)
    if len(names.words(name)) == 1 and names.has(name, names.TIME_PARTS["day"]):
        return _Merit(True, False, -1, 0, 0), (name,)
    rank = names.time_rank(name)
    yearly = _is_decimal_year(frame, name)
    bare_verb = rank == 2 and names.qualifiers(name, names.OCCURRENCE) <= {"at", "on"}
    if not (names.is_time(name) or yearly or bare_verb):
        return None
    values = cells.loose_numbers(cells.filled(frame[name]))
    values = values[np.isfinite(values)]
    size = float(np.median(np.abs(values))) if len(values) else 0.0
    epoch = size > 1e8
    whole = not (values % 1).any()
    if bare_verb and not (epoch and names.has(name, frozenset({"at", "on", "occurred", "onset"}))):
        return None
    if not (epoch or yearly) and names.qualifiers(name, ROLE_WORDS | names.NUMERIC_TIME):
        rank = min(rank, 0 if rank < 2 else 1)
    dated = epoch or names.has(name, names.DATE)
    coarse = is_false_clock(values * (1000 if size > 1e11 else SECOND) % DAY) if epoch else whole
    clock = clock_columns(frame, name, kinds) if dated and coarse else ()
    detail = 3 if clock or (dated and not coarse) else 2 if dated else 1.5
    usable = dated or not whole or names.words(name) == ("t",)
    return _Merit(rank >= 0, usable, rank if dated else min(rank, 1), detail, 0), (name, *clock)


def _as_calendar_fields(frame: pd.DataFrame, year: str, kinds: _Kinds) -> _Reading:
    if not _is_part(frame, year, "year", kinds):
        return None
    parts = (year, *_following_parts(frame, year, ("month", "day", "hour", "minute", "second"), kinds))
    if len(parts) < 3:
        counted = [name for name in kinds if kinds[name] == "number" and names.is_day_of_year(name)]
        parts = (year, counted[0]) if counted and counted[0] != year else parts
    to_the_day = len(parts) > 2 or names.is_day_of_year(parts[-1])
    if to_the_day and len(parts) <= 3:
        parts += clock_columns(frame, year, {name: kind for name, kind in kinds.items() if name not in parts})
    if len(parts) == 1 and names.qualifiers(year, PART_WORDS | names.OCCURRENCE):
        return None
    rank = names.time_rank(year)
    detail = min(max(len(parts) - 1, 2 * to_the_day), 3)
    return _Merit(rank >= 0, detail > 1, rank if detail else min(rank, 0), detail, 2), parts


def _is_decimal_year(frame: pd.DataFrame, name: str) -> bool:
    if not names.has(name, names.TIME_PARTS["year"]):
        return False
    values = cells.loose_numbers(cells.filled(frame[name]))
    return cells.share((values > 500) & (values < 2200) & (values % 1 != 0)) > 0.5


def clock_columns(frame: pd.DataFrame, date: str, kinds: _Kinds) -> tuple[str, ...]:
    """The columns with the time of day that belongs to a date."""
    header = list(frame.columns)
    other_dates = _other_dates(date, kinds)
    own = ownership.subject(date)
    best: tuple[tuple[float, ...], tuple[str, ...]] = ((), ())
    for name, kind in kinds.items():
        if name == date or kind not in ("clock", "number") or not ownership.belongs(name, date, other_dates, header):
            continue
        theirs = ownership.subject(name)
        hourly = names.has(name, names.TIME_PARTS["hour"])
        if kind == "number":
            # Numbers may be anything, such as a response time in minutes, so their name must leave no doubt.
            foreign = names.qualifiers(name, ROLE_WORDS | names.OCCURRENCE | own | {"utc", "gmt", "local", "24"})
            if foreign or not (hourly or names.has(name, names.CLOCK)) or not _could_be_clocks(frame[name]):
                continue
        rest = _following_parts(frame, name, ("minute", "second"), kinds) if hourly and kind == "number" else ()
        if following := header[header.index((name, *rest)[-1]) + 1 :][:1]:
            rest += tuple(other for other in following if holds_halves(frame[other]))
        distance = header.index(name) - header.index(date)
        score = (-len(own ^ theirs), kind == "clock", names.is_time(name), -abs(distance - 0.4))
        best = max(best, (score, (name, *rest)))
    return best[1]


def _other_dates(date: str, kinds: _Kinds) -> list[str]:
    """The dates of other events in the row, which a clock could belong to."""
    return [name for name, kind in kinds.items() if kind == "date" and not ownership.same_subject(name, date)]


def _could_be_clocks(column: pd.Series) -> bool:
    values = cells.loose_numbers(cells.filled(column))
    values = values[np.isfinite(values) & ~is_unknown_clock(values)]
    return len(values) > 0 and bool(np.median(values) <= 240_000)


def unclaimed_clock(frame: pd.DataFrame, time_columns: tuple[str, ...]) -> str | None:
    """For a date that is read alone: a column of clock times that no date in the file is named for."""
    date = time_columns[0]
    if len(time_columns) > 1 or content(frame[date]) != "date":
        return None
    kinds = {name: content(frame[name]) for name in frame.columns}
    dates = [name for name, kind in kinds.items() if kind in ("date", "moment")]
    clocks = [name for name, kind in kinds.items() if kind == "clock" and names.time_rank(name) >= 0]
    return next((name for name in clocks if not ownership.claimed(name, dates)), None)


def _following_parts(frame: pd.DataFrame, first: str, wanted: tuple[str, ...], kinds: _Kinds) -> tuple[str, ...]:
    """The next calendar fields whose names are qualified as ``first`` is, as far as they go."""
    ignored = PART_WORDS | {"utc", "gmt", "local", "2"}
    found = [first]
    for part in wanted:
        options = [
            name
            for name in kinds
            if name not in found
            and names.qualifiers(name, ignored) == names.qualifiers(first, ignored)
            and _is_part(frame, name, part, kinds)
        ]
        if not options:
            break
        found.append(options[0])
    return tuple(found[1:])


def _is_part(frame: pd.DataFrame, name: str, part: str, kinds: _Kinds) -> bool:
    vocabulary = names.TIME_PARTS[part] | {f"{part}s"} | ({"mm"} if part == "minute" else set())
    if not names.has(name, vocabulary):
        return False
    sample = cells.filled(frame[name])
    if kinds[name] != "number":
        return part == "month" and cells.share(np.array([month_number(str(v)) > 0 for v in sample])) > 0.8
    low, high = _PART_RANGES.get(part, (-60, MOST_SECONDS))
    values = cells.to_numbers(sample, small=True)
    if part in ("hour", "minute", "second"):
        values = values[~is_unknown_clock(values)]
    return cells.share((values >= low) & (values <= high)) > 0.8
