"""Whether 01/02/2024 is in January or February: settled once for a whole column, or asked."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkes_core.arrays import Bools
from hawkes_core.io.options import DataOptions
from hawkes_core.io.parse.times.numbers import from_calendar
from hawkes_core.io.parse.times.text import Fields
from hawkes_core.io.results import DayOrMonthQuestion, Notice, Question, Remedy

_TYPO_SHARE = 0.01
_CHOICES = (
    Remedy("Day first (01/02 is 1 February)", {"day_first": True}),
    Remedy("Month first (01/02 is 2 January)", {"day_first": False}),
)


def settle_dates(fields: Fields, column: pd.Series, options: DataOptions) -> tuple[NDArray[Any], str, list[Notice]]:
    """Each cell's midnight (NaT where it has no real date), the order that was used, and notices."""
    year = fields.year
    month = fields.month
    day = fields.day
    unsettled = fields.unsettled
    description = "dates"
    notices = []
    if unsettled.any():
        if options.time_format == "year-first":
            description = "year first"
            written = (fields.first, fields.middle, fields.year)
        elif _day_comes_first(fields, column, options):
            description = "day first"
            written = (fields.year, fields.middle, fields.first)
        else:
            description = "month first"
            written = (fields.year, fields.first, fields.middle)
        if (fields.has_date & ~unsettled).any():
            swapped = _half_converted(fields)
            month, day = (day, month) if swapped else (month, day)
            notices.append(_mixed_notice(str(column.name), swapped))
        year, month, day = (np.where(unsettled, *pair) for pair in zip(written, (year, month, day), strict=True))
    if fields.short_year.any():
        year = np.where(fields.short_year, year + np.where(year < 69, 2000, 1900), year)
        notices.append(Notice("short-years", f"Two-digit years in '{column.name}' were read as 1969 to 2068."))
    return from_calendar(year, month, day), description, notices


def _day_comes_first(fields: Fields, column: pd.Series, options: DataOptions) -> bool:
    first = fields.first
    middle = fields.middle
    day_first = fields.unsettled & (first > 12) & (first <= 31) & (middle >= 1) & (middle <= 12)
    month_first = fields.unsettled & (middle > 12) & (middle <= 31) & (first >= 1) & (first <= 12)
    if options.day_first is not None:
        return options.day_first

    def cell(rows: Bools) -> str:
        return f"'{str(column.iloc[int(rows.argmax())]).strip()}'"

    if _year_may_come_first(fields):
        raise Question(
            f"Dates in '{column.name}' such as {cell(fields.unsettled)} could start with the year, the day or "
            "the month. Say which (--time-format year-first, --day-first or --month-first).",
            (Remedy("Year first", {"time_format": "year-first"}), *_CHOICES),
        )
    fewer, more = sorted((int(day_first.sum()), int(month_first.sum())))
    if fewer > _TYPO_SHARE * more and not (fewer == 1 and more >= 20):
        raise DayOrMonthQuestion(
            f"'{column.name}' mixes day-first dates such as {cell(day_first)} with month-first dates such as "
            f"{cell(month_first)}. Correct the file, or choose one order (--day-first or --month-first) "
            "and lose the rows that do not fit it.",
            _CHOICES,
        )
    doubtful = fields.unsettled & (first != middle) & (first <= 12) & (middle <= 12) & (first * middle > 0)
    if not more and doubtful.any():
        raise DayOrMonthQuestion(
            f"Dates in '{column.name}' such as {cell(doubtful)} can be read day first or month first. "
            "Say which (--day-first or --month-first).",
            _CHOICES,
        )
    return bool(day_first.sum() >= month_first.sum())


def _year_may_come_first(fields: Fields) -> bool:
    """For 19/07/06: unless the last number changes less often than the first, as a year would."""
    rows = fields.unsettled
    if not fields.short_year[rows].all():
        return False
    first = fields.first[rows]
    middle = fields.middle[rows]
    last = fields.year[rows]
    possible = np.mean((middle <= 12) & (last >= 1) & (last <= 31)) > 0.95
    return bool(possible and first.max() > 12 and len(np.unique(last)) >= len(np.unique(first)))


def _half_converted(fields: Fields) -> bool:
    """A spreadsheet set to the other order converts, wrongly, just the dates whose day could be a month."""
    settled = fields.has_date & ~fields.unsettled
    left_as_text = (np.maximum(fields.first, fields.middle)[fields.unsettled] > 12).all()
    dates = np.unique(fields.month[settled] * 100 + fields.day[settled])
    return bool(left_as_text and (fields.day[settled] <= 12).all() and len(dates) >= 8)


def _mixed_notice(name: str, swapped: bool) -> Notice:
    if swapped:
        return Notice(
            "mixed-dates",
            f"A spreadsheet seems to have swapped day and month in '{name}' wherever the day is 12 or less. "
            "They were swapped back; check the period against the original export.",
        )
    return Notice("mixed-dates", f"'{name}' spells dates in more than one way. Check that the period is right.")
