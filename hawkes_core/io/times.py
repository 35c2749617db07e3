"""Times from columns."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from hawkes_core.io.options import DataOptions
from hawkes_core.io.results import Notice
from hawkes_core.io.table import RawTable


@dataclass(frozen=True)
class Times:
    values: NDArray[Any]
    description: str
    notices: tuple[Notice, ...] = ()


def read_times(table: RawTable, names: tuple[str, ...], options: DataOptions) -> Times:
    column = table.frame[names[0]]
    if names[0] == "t":
        return Times(column.astype(float).to_numpy(), "plain numbers")
    stamps = pd.to_datetime(column, format=options.time_format, utc=True, errors="coerce")
    return Times(stamps.dt.tz_convert(None).to_numpy("datetime64[us]"), "dates")
