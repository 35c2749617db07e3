"""Cells that hold a span of time, such as ``10:00-12:00`` or ``2021-03-14 to 2021-03-16``."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hawkes_core.arrays import Bools
from hawkes_core.io.parse import cells
from hawkes_core.io.parse.times.text import split_fields

_SPACED = r"(?i)^(?P<start>.*\d.*?)(?: (?:to|until|bis|-) | ?~ ?)(?P<end>.*\d.*)$"
_ISO_INTERVAL = r"^(?P<start>\d{4}-\d\d-\d\d[^/]*)/(?P<end>\d{4}-\d\d-\d\d[^/]*)$"
_JOINED_CLOCKS = r"^(?P<start>(?:.* )?\d\d?:\d\d)-(?P<end>\d\d?:\d\d)$"
_HOUR = 3600 * 1_000_000
_FURTHEST_WEST = 12 * _HOUR
"""No zone is further behind UTC."""
_FEW_ZONES = 4
"""With fewer different endings, a file may simply come from a few zones."""


def split_spans(column: pd.Series) -> tuple[pd.Series, Bools]:
    """The column with each span replaced by its start, and the rows that held a span."""
    spans = np.zeros(len(column), dtype=bool)
    if column.dtype.kind != "O":
        return column, spans
    sample = cells.as_text(cells.filled(column))
    for form in (_SPACED, _ISO_INTERVAL, _JOINED_CLOCKS):
        if cells.matches(sample, form).any():
            starts, of_this_form = _starts(cells.as_text(column), form)
            if of_this_form.any():
                column = column.astype("str").mask(of_this_form, starts.to_numpy())
                spans |= of_this_form
    return column, spans


def _starts(text: pa.Array, form: str) -> tuple[pd.Series, Bools]:
    halves = pc.extract_regex(text, form)
    starts = pd.Series(pc.struct_field(halves, "start"), dtype="str")
    start = split_fields(starts)
    end = split_fields(pd.Series(pc.struct_field(halves, "end"), dtype="str"))
    # Both halves must be of one sort: "14/03/2021 - 10:30" is a date and its time.
    spans = (start.has_date & end.has_date) | (start.has_clock & end.has_clock)
    if form == _JOINED_CLOCKS and spans.any():
        # In 10:00-12:00, the ending could be an offset from UTC. Offsets do not follow the time before them.
        ends = end.clock[spans]
        soon_after = (ends - start.clock[spans]) % (24 * _HOUR) <= 6 * _HOUR
        follows = len(np.unique(ends)) >= _FEW_ZONES and cells.share(soon_after) > 0.9
        spans &= follows or cells.share(ends > _FURTHEST_WEST) > 0.1
    return starts, spans
