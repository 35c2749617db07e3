"""Intervals, whichever way they were found."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools, Floats

FROM_INFORMATION = "the information matrix"
NO_TRIGGERING_NOTE = (
    "Little or no triggering was found. Slow or widely spread triggering could exceed these upper bounds."
)
_LARGEST_LOG_FACTOR = 50
"""Keeps the bounds finite for a quantity that the data says next to nothing about."""


class Interval(NamedTuple):
    """Arrays of one shape. A bound is NaN where there is none, as for a value that sits on a limit."""

    estimate: Floats
    low: Floats
    high: Floats
    standard_error: Floats


@dataclass(frozen=True, eq=False)
class Intervals:
    """95% intervals for a fit's numbers. ``intervals["excitation"]`` is one quantity's :class:`Interval`."""

    type_names: tuple[str, ...]
    quantities: dict[str, Interval]
    """By pair of types: excitation, mean_delay, median_delay, median_distance and, where the model has it, decay.
    By type: background_rate. Single numbers: spectral_radius and, with one Gaussian, long_width and short_width."""
    source: str
    """How they were found, in words."""
    notes: tuple[str, ...] = ()
    bearing_error: float = math.nan
    """The standard error of the direction of the kernel's long axis, in degrees, where it is known."""

    def __getitem__(self, name: str) -> Interval:
        return self.quantities[name]

    @property
    def above_zero(self) -> Bools:
        """[source, target]: the excitations that can be told from zero."""
        return self["excitation"].low > 0

    def to_frame(self) -> pd.DataFrame:
        """One row per number, with its source and target type where it has them."""
        rows = []
        for name, interval in self.quantities.items():
            for index in np.ndindex(np.shape(interval.estimate)):
                source = self.type_names[index[0]] if len(index) == 2 else None
                target = self.type_names[index[-1]] if index else None
                numbers = [float(np.asarray(part)[index]) for part in interval]
                rows.append([name, source, target, *numbers])
        frame = pd.DataFrame(rows, columns=["quantity", "source", "target", *Interval._fields])
        return frame.dropna(subset="estimate").reset_index(drop=True)


def log_interval(estimate: Floats, log_error: Floats, n_errors: float) -> Interval:
    """For a positive quantity, ``n_errors`` standard errors either way on a logarithmic scale."""
    factor = np.exp(np.minimum(n_errors * log_error, _LARGEST_LOG_FACTOR))
    return Interval(estimate, estimate / factor, estimate * factor, estimate * log_error)


def stretched(interval: Interval, log_shift: Floats) -> Interval:
    """To reach as far around a second estimate, which is the first times ``exp(log_shift)``."""
    factor = np.exp(np.clip(log_shift, -_LARGEST_LOG_FACTOR, _LARGEST_LOG_FACTOR))
    return interval._replace(low=interval.low * np.minimum(factor, 1), high=interval.high * np.maximum(factor, 1))
