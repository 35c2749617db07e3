"""A notice for files that give each event a span, from one column to another, as police records of burglaries do."""

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools, Floats
from hawkes_core.errors import HawkesError
from hawkes_core.io.options import DataOptions
from hawkes_core.io.parse import names
from hawkes_core.io.parse.times import ownership
from hawkes_core.io.parse.times.assembly import Times, read_times
from hawkes_core.io.parse.times.columns import content, time_candidates
from hawkes_core.io.results import Columns, Notice
from hawkes_core.io.table import RawTable
from hawkes_core.text import describe_duration, percent

_LEAST_SHARE = 0.05
"""Where fewer events than this have a span, they cannot bend a fit much."""


def span_notices(table: RawTable, columns: Columns, options: DataOptions, times: Times, keep: Bools) -> list[Notice]:
    end_columns = _end_columns(table.frame, columns)
    if not end_columns:
        return []
    try:
        ends = read_times(table, Columns(end_columns, columns.x, columns.y), options)
    except HawkesError:
        return []  # the ends are not used, so they must not stop the file from loading
    if ends.values.dtype.kind != times.values.dtype.kind:
        return []
    calendar = times.values.dtype.kind == "M"
    lengths: Floats = (ends.values - times.values) / (np.timedelta64(1, "D") if calendar else 1)
    if end_columns[0] in columns.time:
        # An end with a clock but no date of its own may fall after midnight.
        lengths = np.where(ends.day_only, np.nan, lengths % 1)
    lengths = lengths[keep]
    spanned = lengths > 0
    if spanned.mean() < _LEAST_SHARE:
        return []
    end = next(name for name in end_columns if name not in columns.time)
    message = (
        f"{percent(spanned.mean())} of the events have a span from '{' + '.join(columns.time)}' to '{end}', "
        f"typically of {describe_duration(float(np.median(lengths[spanned])), calendar)}. Its start is used. "
        "If an event could have happened at any moment of its span, shorter delays cannot be trusted."
    )
    return [Notice("time-span", message)]


def _end_columns(frame: pd.DataFrame, columns: Columns) -> tuple[str, ...]:
    taken = {columns.x, columns.y, columns.type, columns.magnitude, *columns.time}
    named = [name for name in frame.columns if name not in taken and _names_the_end(name, columns.time)]
    if not named:
        return ()
    if candidates := time_candidates(frame[named], set()):
        return candidates[0]
    for name in named:
        if content(frame[name]) == "clock" and len(columns.time) == 2:
            return (columns.time[0], name)
        if content(frame[name]) == "number" and len(columns.time) == 1 and names.has(name, frozenset({"end"})):
            return (name,)
    return ()


def _names_the_end(name: str, start_columns: tuple[str, ...]) -> bool:
    """Such as ``date_to`` or ``last_occurrence_date``, but not ``last_updated`` or ``time_to_close``."""
    start_words = {word for start in start_columns for word in names.words(start)}
    said_of_the_start = names.OCCURRENCE | names.NOTATION | names.NUMERIC_TIME | ownership.ROLE_WORDS | start_words
    extra = names.qualifiers(name, said_of_the_start)
    numbered = "1" in start_words and extra == {"2"} and names.is_time(name)
    return numbered or (bool(extra) and extra <= names.SPAN_END)
