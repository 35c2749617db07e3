"""A fit's parameters as a table: for Python, for JSON and as text."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hawkes_core.events import Catalogue
from hawkes_core.text import listed

ON_A_LIMIT = "It sits on a limit, so it has no interval."
FINER_THAN_TIMES = "The delay is too short for the recorded times to show, so its fitted value is no measurement."
FINER_THAN_PLACES = "The distance is too short for the recorded places to show, so its fitted value is no measurement."

_UNRESOLVED = (FINER_THAN_TIMES, FINER_THAN_PLACES)
_MOST_NAMED = 3
"""A footnote about more parameters than this counts the rest."""
_DIGITS = 4
"""Significant digits in a written table: enough to tell the two ends of a narrow interval apart."""


class Parameter(NamedTuple):
    """One number. ``low`` and ``high`` are its 95% interval, or None."""

    name: str
    value: float
    unit: str
    meaning: str
    low: float | None = None
    high: float | None = None
    note: str = ""
    """Why it has no interval, where the reason is its own and not the whole fit's."""

    def between(self, low: float, high: float) -> "Parameter":
        return self._replace(low=float(low), high=float(high))

    def without_interval(self, why: str) -> "Parameter":
        return self._replace(low=None, high=None, note=why)


@dataclass(frozen=True)
class Parameters:
    """One fit's parameters. ``parameters["p"]`` is one :class:`Parameter`."""

    rows: tuple[Parameter, ...]
    about: str
    """The model that they belong to, in words."""
    about_intervals: str
    """Where the intervals come from, or why there are none."""

    def __getitem__(self, name: str) -> Parameter:
        return {row.name: row for row in self.rows}[name]

    def without_intervals(self, why: str) -> "Parameters":
        """A parameter that sits on a limit, or that the data cannot resolve, still says so."""
        rows = (row.without_interval(row.note if row.note in (ON_A_LIMIT, *_UNRESOLVED) else "") for row in self.rows)
        return replace(self, rows=tuple(rows), about_intervals=why)

    def to_frame(self) -> pd.DataFrame:
        """One row per parameter. A missing bound is NaN."""
        frame = pd.DataFrame(self.rows).astype({"low": float, "high": float})
        return frame[["name", "value", "low", "high", "unit", "meaning", "note"]]

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values. Each entry but the last two is by the parameter's name."""
        return {
            "parameters": {row.name: row.value for row in self.rows},
            "parameters_low": {row.name: row.low for row in self.rows},
            "parameters_high": {row.name: row.high for row in self.rows},
            "parameter_units": {row.name: row.unit for row in self.rows},
            "parameter_notes": {row.name: row.note for row in self.rows if row.note},
            "about_parameters": self.about,
            "about_parameter_intervals": self.about_intervals,
        }

    def written(self) -> pd.DataFrame:
        """As text, for people."""
        rows = []
        for row in self.rows:
            interval = "none" if row.low is None or row.high is None else f"{_write(row.low)} to {_write(row.high)}"
            value = "not resolved" if row.note in _UNRESOLVED else _write(row.value)
            rows.append([row.name, value, interval, row.unit, row.meaning])
        return pd.DataFrame(rows, columns=["Parameter", "Value", "95% interval", "Unit", "Meaning"])

    def footnotes(self) -> list[str]:
        """To go under the written table: each reason for a missing interval once, and the source of the others."""
        names_by_note: dict[str, list[str]] = {}
        for row in self.rows:
            if row.note:
                names_by_note.setdefault(row.note, []).append(row.name)
        return [*(f"{_some_of(names)}: {note}" for note, names in names_by_note.items()), self.about_intervals]


def per_time(catalogue: Catalogue) -> str:
    """Such as 'per day'."""
    return f"per {catalogue.time_unit.removesuffix('s')}"


def _some_of(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        return listed([*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more"])
    return listed(names)


def _write(value: float) -> str:
    """Without an exponent, unless the number would then be very long."""
    if value != 0 and abs(math.log10(abs(value))) > 6:
        return f"{value:.{_DIGITS}g}"
    return np.format_float_positional(value, precision=_DIGITS, fractional=False, trim="-")
