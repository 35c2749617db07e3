"""Magnitudes."""

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools, Floats
from hawkes_core.io.options import DataOptions
from hawkes_core.io.results import Columns, Notice
from hawkes_core.io.table import RawTable


def read_magnitudes(
    table: RawTable, columns: Columns, options: DataOptions
) -> tuple[Floats | None, list[Notice]]:
    if columns.magnitude is None:
        return None, []
    return pd.to_numeric(table.frame[columns.magnitude], errors="coerce").to_numpy(float), []


def other_kinds(
    table: RawTable, keep: Bools, columns: Columns, options: DataOptions
) -> tuple[Bools, list[Notice]]:
    return np.zeros_like(keep), []
