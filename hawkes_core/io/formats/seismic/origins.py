"""The columns that the seismological formats share: when and where each earthquake began, and its size."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkes_core.arrays import Floats
from hawkes_core.io.parse import cells
from hawkes_core.io.parse.times.numbers import NO_TIME, SECOND, from_calendar, plus

TIME_FIELDS = ("year", "month", "day", "hour", "minute", "second")
_OTHER_FIELDS = ("longitude", "latitude", "depth", "magnitude", "magnitude type", "event type", "id")
_SECONDS = (-60, 120)
"""A relocation shifts the seconds, and programs do not always carry the shift into the minute."""


def to_frame(fields: pd.DataFrame) -> pd.DataFrame:
    """``fields`` has the ``TIME_FIELDS`` as text. They become one column, which is followed by the others known."""
    frame = fields[[name for name in _OTHER_FIELDS if name in fields]].copy()
    frame.insert(0, "time", origin_times(fields))
    return frame


def origin_times(fields: pd.DataFrame) -> NDArray[Any]:
    """No time where a field is unreadable or impossible."""
    days = from_calendar(numbers(fields["year"]), numbers(fields["month"]), numbers(fields["day"]))
    hour = numbers(fields["hour"])
    minute = numbers(fields["minute"])
    second = numbers(fields["second"])
    possible = (hour >= 0) & (hour <= 24) & (minute >= 0) & (minute <= 60)
    possible &= (second > _SECONDS[0]) & (second < _SECONDS[1])
    since_midnight = np.where(possible, 3600 * hour + 60 * minute + second, 0)
    return np.where(possible, plus(days, since_midnight * SECOND), NO_TIME)


def numbers(column: pd.Series) -> Floats:
    return cells.to_numbers(column, small=True)
