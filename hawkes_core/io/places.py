"""Places from columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools, Floats
from hawkes_core.io.options import DataOptions
from hawkes_core.io.results import Columns, Notice
from hawkes_core.io.table import RawTable


@dataclass(frozen=True)
class Places:
    x: Floats
    y: Floats
    geographic: bool
    description: str
    faults: dict[str, Bools]
    notices: tuple[Notice, ...] = ()


def read_places(table: RawTable, columns: Columns, options: DataOptions, numeric_time: bool) -> Places:
    x, y = (pd.to_numeric(table.frame[c], errors="coerce").to_numpy(float) for c in (columns.x, columns.y))
    geographic = columns.x not in ("x", "X")
    faults = {"missing coordinates": np.isnan(x + y), "coordinates at (0, 0)": (x == 0) & (y == 0)}
    return Places(x, y, geographic, "degrees" if geographic else "planar", faults)
