"""What loading gives back: the catalogue with an account of every row, or a question."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hawkes_core.arrays import Ints
from hawkes_core.declarations import notices
from hawkes_core.declarations.notices import Notice as Notice
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.io.options import DataOptions
from hawkes_core.io.table import RawTable


class Remedy(notices.Remedy):
    """A change of data options, with a label for its button."""

    def apply(self, options: DataOptions) -> DataOptions:  # type: ignore[override]
        return super().apply(options)


SPREAD_TIMES = Remedy("Spread the times within their rounding", {"spread_times": True})


class Question(HawkesError):
    """The file can be read in more than one way. Apply one of ``choices`` and load again."""

    def __init__(self, message: str, choices: tuple[Remedy, ...] = ()) -> None:
        super().__init__(message)
        self.choices = choices


class DayOrMonthQuestion(Question):
    """Dates such as 01/02/2024 can be read either way. Set ``day_first``."""


class DataWarning(UserWarning):
    """How ``read`` reports dropped rows and notices."""


@dataclass(frozen=True)
class Columns:
    """The columns in use, chosen or guessed. ``x == y`` where one column holds both coordinates."""

    time: tuple[str, ...] = ()
    x: str | None = None
    y: str | None = None
    type: str | None = None
    magnitude: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Loaded:
    """Every row of ``table`` is either an event of ``catalogue`` or counted in ``dropped``."""

    catalogue: Catalogue
    table: RawTable
    options: DataOptions
    columns: Columns
    guessed: dict[str, str]
    """How the file was understood, as labels and values for display."""
    first_time: str | float
    """ISO 8601, or a number."""
    last_time: str | float
    dropped: dict[str, int]
    """Rows by the first reason that applies to each."""
    type_values: dict[str, int]
    """The type column's values inside the filters, with their counts, commonest first."""
    type_groups: dict[str, str]
    """The type that each of ``type_values`` ended up in; empty text where it was left out."""
    notices: tuple[Notice, ...]
    event_rows: Ints
    """For each event of the catalogue, its position in ``table.frame``."""
    _verdicts: Ints
    """Per row: 0 where kept, otherwise the position of its reason in ``dropped``, from 1."""
    rounding: str | None = None
    """What most of the file's times are rounded to, such as ``day``, ``week`` or ``steps of 0.5``."""

    def __repr__(self) -> str:
        return f"<Loaded {self.catalogue!r}, dropped {self.dropped}>"

    @cached_property
    def dropped_rows(self) -> pd.DataFrame:
        """The dropped rows as the file has them, after their number (from 1) and their reason."""
        rows = np.flatnonzero(self._verdicts)
        frame = self.table.frame.iloc[rows].reset_index(drop=True)
        reasons = np.array(["", *self.dropped], dtype=object)[self._verdicts[rows]]
        for name, values in (("reason", reasons), ("row", rows + 1)):
            while name in frame.columns:
                name = f"dropped {name}"
            frame.insert(0, name, values)
        return frame
