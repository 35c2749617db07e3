"""Which columns hold the time of occurrence."""

import numpy as np
import pandas as pd

from hawkes_core.io import cells, names
from hawkes_core.io.time_numbers import DAY, SECOND, from_calendar
from hawkes_core.io.time_text import month_number, split_fields

_PART_WORDS = frozenset().union(*names.TIME_PARTS.values())
_ROLE_WORDS = names.DATE | names.CLOCK | _PART_WORDS
_PART_RANGES = {"year": (0, 2200), "month": (1, 12), "day": (1, 31), "hour": (0, 2400), "minute": (0, 60)}


def content(column: pd.Series) -> str | None:
    """What most of a column holds: moment (date and time), date, month, clock, number, or None."""
    sample = cells.filled(column)
    if sample.empty or column.dtype.kind == "b":
        return None
    if column.dtype.kind == "m":
        return "clock" if (sample < pd.Timedelta(days=1)).all() else "number"
    numbers = cells.loose_numbers(sample)
    numeric = cells.share(np.isfinite(numbers)) > 0.5
    fields = split_fields(whole_numbers_as_text(sample) if numeric else sample)
    dated = fields.has_date
    if numeric:
        real = ~np.isnat(from_calendar(fields.year, fields.month, fields.day)) & (fields.clock >= 0)
        if cells.share(dated & real & (fields.year >= 1500) & (fields.year <= 2100)) < 0.95:
            return "number"
    if cells.share(dated) < 0.3 or cells.share(fields.has_clock & ~dated) > 0.5:
        return "clock" if cells.share(fields.has_clock) > 0.5 else None
    clocks = np.unique(fields.clock[dated])
    if len(clocks) > 2 or (clocks % (3600 * SECOND)).any() or clocks.max() > DAY:
        placeholder_day = (fields.year[dated] <= 1900).all() and len(np.unique(fields.day[dated])) == 1
        return "clock" if placeholder_day and (fields.year[dated] >= 1899).all() else "moment"
    settled = dated & ~fields.unsettled
    return "month" if settled.any() and (fields.day[settled] == 1).all() else "date"


def whole_numbers_as_text(column: pd.Series) -> pd.Series:
    """20200131.0 as 20200131."""
    return column.astype("str").str.replace(r"\.0$", "", regex=True)


def time_candidates(frame: pd.DataFrame, skip: set[str | None]) -> list[tuple[str, ...]]:
    """Sets of columns that give a time, best first: occurrence before report, then the finer, then leftmost."""
    kinds = {name: content(frame[name]) for name in frame.columns if name not in skip}
    scored: list[tuple[tuple[float, ...], tuple[str, ...]]] = []
    for name, kind in kinds.items():
        named, rank = names.is_time(name), names.time_rank(name)
        numeric = kind and cells.share(np.isfinite(cells.loose_numbers(cells.filled(frame[name])))) > 0.5
        if kind in ("moment", "date", "month") and (named or not numeric):
            clock = () if kind == "moment" else clock_columns(frame, name, kinds)
            detail = 3 if clock or kind == "moment" else 2 if kind == "date" else 1
            scored.append(((rank >= 0, detail > 1, rank, detail, 1, named), (name, *clock)))
        elif kind == "number" and (named or _is_decimal_year(frame, name) or rank == 2):
            values = cells.loose_numbers(cells.filled(frame[name]))
            epoch, whole = np.nanmedian(np.abs(values)) > 1e8, bool(np.all(np.nan_to_num(values) % 1 == 0))
            if not (named or _is_decimal_year(frame, name)):
                if not (epoch and names.qualifiers(name, names.OCCURRENCE) <= {"at", "on"}):
                    continue
            elif not epoch and names.qualifiers(name, _ROLE_WORDS | names.NUMERIC_TIME) and rank < 2:
                rank = min(rank, 0)
            dated = epoch or names.has(name, names.DATE)
            coarse = not (np.nan_to_num(values) % 86_400).any() if epoch else whole
            clock = clock_columns(frame, name, kinds) if dated and coarse else ()
            detail = 3 if clock or (dated and not coarse) else 2 if dated else 1.5
            plain = names.words(name) == ("t",) or _is_decimal_year(frame, name) or not whole
            scored.append(((rank >= 0, dated or plain, rank if dated else min(rank, 1), detail, 0, 1), (name, *clock)))
    for year in kinds:
        if parts := _calendar_parts(frame, year, kinds):
            rank, detail = names.time_rank(year), min(len(parts) - 1, 3)
            scored.append(((rank >= 0, detail > 1, rank, detail, 0.5, 1), parts))
    for name, kind in kinds.items():
        if kind == "number" and len(names.words(name)) == 1 and names.has(name, names.TIME_PARTS["day"]):
            scored.append(((True, False, -0.5, 0, 0, 0), (name,)))
    scored.sort(key=lambda entry: entry[0], reverse=True)
    return [columns for _, columns in scored]


def _is_decimal_year(frame: pd.DataFrame, name: str) -> bool:
    if not names.has(name, names.TIME_PARTS["year"]):
        return False
    values = cells.loose_numbers(cells.filled(frame[name]))
    return cells.share((values > 500) & (values < 2200) & (values % 1 != 0)) > 0.5


def clock_columns(frame: pd.DataFrame, date: str, kinds: dict[str, str | None]) -> tuple[str, ...]:
    """The columns with the time of day that belongs to a date."""
    own = names.qualifiers(date, _ROLE_WORDS)
    position = list(frame.columns).index
    best: tuple[tuple[float, ...], tuple[str, ...]] = ((), ())
    for name, kind in kinds.items():
        if name == date or kind not in ("clock", "number"):
            continue
        theirs = names.qualifiers(name, _ROLE_WORDS)
        ranks = {names.time_rank(name), names.time_rank(date)}
        if (len(ranks) > 1 and ranks != {1, 2}) or (own and theirs and not own & theirs and kind == "number"):
            continue
        hourly = names.has(name, names.TIME_PARTS["hour"])
        if kind == "number":
            high = np.nanmedian(cells.loose_numbers(cells.filled(frame[name])))
            foreign = theirs - own - names.OCCURRENCE - {"utc", "gmt", "local"}
            if foreign or not (hourly or names.has(name, names.CLOCK)) or not 0 <= high <= 240_000:
                continue
        rest = _following_parts(frame, name, ("minute", "second"), kinds) if hourly and kind == "number" else ()
        distance = position(name) - position(date)
        score = (-len(own ^ theirs), kind == "clock", names.is_time(name), -abs(distance - 0.4))
        best = max(best, (score, (name, *rest)))
    return best[1]


def _calendar_parts(frame: pd.DataFrame, year: str, kinds: dict[str, str | None]) -> tuple[str, ...]:
    if not _is_part(frame, year, "year", kinds):
        return ()
    parts = (year, *_following_parts(frame, year, ("month", "day", "hour", "minute", "second"), kinds))
    if len(parts) == 3:
        others = {name: kind for name, kind in kinds.items() if name not in parts}
        parts += clock_columns(frame, year, others)
    if len(parts) == 1 and (names.qualifiers(year, _PART_WORDS | names.OCCURRENCE) or "day" in map(str.lower, kinds)):
        return ()
    return parts


def _following_parts(
    frame: pd.DataFrame, first: str, wanted: tuple[str, ...], kinds: dict[str, str | None]
) -> tuple[str, ...]:
    """The next calendar fields whose names are qualified as ``first`` is, as far as they go."""
    ignored = _PART_WORDS | {"utc", "gmt", "local", "2"}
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


def _is_part(frame: pd.DataFrame, name: str, part: str, kinds: dict[str, str | None]) -> bool:
    vocabulary = names.TIME_PARTS[part] | {f"{part}s"} | ({"mm"} if part == "minute" else set())
    if not names.has(name, vocabulary):
        return False
    sample = cells.filled(frame[name])
    if kinds[name] != "number":
        return part == "month" and cells.share(np.array([month_number(str(v)) > 0 for v in sample])) > 0.8
    low, high = _PART_RANGES.get(part, (0, 61))
    values = cells.to_numbers(sample, small=True)
    return cells.share((values >= low) & (values <= high)) > 0.8
