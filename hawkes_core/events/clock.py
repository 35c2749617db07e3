"""Conversions between calendar times and the model's time axis (days since an origin)."""

import datetime
import math
import re
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError

Moment: TypeAlias = str | float | datetime.date | np.datetime64
MICROSECONDS_PER_DAY = 86_400_000_000


def to_days(times: ArrayLike, origin: np.datetime64) -> Floats:
    elapsed = np.asarray(times, dtype="datetime64[us]") - origin
    return elapsed.astype(np.int64) / MICROSECONDS_PER_DAY


def to_calendar(days: ArrayLike, origin: np.datetime64) -> NDArray[Any]:
    elapsed = np.rint(np.asarray(days, dtype=float) * MICROSECONDS_PER_DAY).astype(np.int64)
    return origin + elapsed.astype("timedelta64[us]")


def parse_calendar(moment: Moment) -> np.datetime64:
    """One ISO 8601 time, in UTC if it has an offset. Other spellings are refused: 01/02 is ambiguous."""
    try:
        if isinstance(moment, str):
            if not re.match(r"\s*\d{4}", moment):
                raise ValueError(moment)
            stamp = pd.to_datetime(moment.strip(), format="ISO8601")
        elif isinstance(moment, datetime.date | np.datetime64) and not pd.isna(moment):
            stamp = pd.Timestamp(moment)
        else:
            raise ValueError(moment)
    except ValueError:
        raise HawkesError(f"'{moment}' is not a date. Write it as 2020-01-31 or 2020-01-31T14:30:00.") from None
    return np.datetime64(stamp.tz_convert(None) if stamp.tzinfo else stamp, "us")


def parse_number(moment: Moment) -> float:
    """One time on a plain numeric axis."""
    try:
        value = float(moment) if isinstance(moment, str | int | float | np.number) else math.nan
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise HawkesError(f"These events have plain numbers as times, so '{moment}' must be a number too.")
    return value


def parse_moment(moment: Moment, origin: np.datetime64 | None) -> float:
    """A user's time on the model's axis: a date where there is an origin, otherwise a number."""
    return parse_number(moment) if origin is None else float(to_days(parse_calendar(moment), origin))
