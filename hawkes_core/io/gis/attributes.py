"""A layer's attribute table: which column names the features, and which columns hold numbers."""

import re

import numpy as np
import pandas as pd

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.io.parse import cells

_NAME = re.compile(r"(?i)(name|nom|nombre|nome|naam|navn|namn|nazwa|gen|label|title)")
_PART_OF_NAME = re.compile(r"(?i)name|nom|naam|label")
_KIND_OF_AREA = re.compile(r"(?i)communit|district|beat|ward|precinct|borough|neighbo|county|tract|zone|region|area")
_MEASURE = re.compile(r"(?i)shape|perimeter|length|km|acre|sq")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NO_VALUE = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", ".", "..", "...", "?", "x", "unknown")
_FEWEST_DISTINCT = 0.5
"""The share of the features that a column must tell apart to be their names."""
_ROWS_FOR_GUESS = 1000
_FEWEST_NUMBERS = 0.8
"""The share of a column's filled cells that must be numbers. The others then count as missing."""


def texts(column: pd.Series) -> list[str]:
    """Each cell as one trimmed line, which is empty where there is none. Whole numbers lose their ".0"."""
    lines = [" ".join(_CONTROL.sub(" ", str(cell)).split()) if pd.notna(cell) else "" for cell in column]
    return [re.sub(r"^(-?\d+)\.0+$", r"\1", line) for line in lines]


def numbers(column: pd.Series) -> Floats | None:
    """The column as floats, also where it stores them as text, or None if it holds something else."""
    if column.dtype.kind in "iuf":
        values = column.to_numpy(dtype=float)
    else:
        written = pd.Series(texts(column), dtype="str")
        filled = ~written.str.lower().isin(_NO_VALUE).to_numpy()
        try:
            values = np.where(filled, cells.to_numbers(written), np.nan)
        except HawkesError:  # "1,137" has two readings, so such a column stays text and the others can still be used
            return None
        if np.isfinite(values).sum() < _FEWEST_NUMBERS * filled.sum():
            return None
    return np.where(np.isfinite(values), values, np.nan) if np.isfinite(values).any() else None


def guess_name_column(table: pd.DataFrame) -> str | None:
    """Words go before numbers, and a column that is called a name before others. The first wins a tie."""
    table = table.iloc[:: len(table) // _ROWS_FOR_GUESS + 1]
    ranks = {}
    for column in table.columns:
        values = texts(table[column])
        distinct = len(set(values) - {""}) / len(values)
        called_name = 2 if _NAME.fullmatch(column) else int(bool(_PART_OF_NAME.search(column)))
        called_area = bool(_KIND_OF_AREA.search(column)) and not _MEASURE.search(column)
        in_words = numbers(table[column]) is None
        whole_numbers = all(value.isdecimal() for value in values)
        if distinct >= _FEWEST_DISTINCT and (in_words or called_name or (called_area and whole_numbers)):
            ranks[column] = (in_words, called_name, called_area, distinct)
    return max(ranks, key=lambda column: ranks[column], default=None)
