"""How large a misfit is, beyond what chance gives, in terms of what a user asks of a model.

With many events any real catalogue fails a test, so a p-value says little. Each size here tracks the true error of one
answer. Its limits were read from simulations in which that error is known: see ``benchmarks/verdicts.py``.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hawkes_core.analysis.residuals.rescaling import TimeResiduals
from hawkes_core.analysis.residuals.space import Cells, Closeness
from hawkes_core.analysis.shares.prompt import Spectrum
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.model import HawkesModel


class Limits(NamedTuple):
    """The sizes from which an answer is rough, and from which it is unreliable."""

    rough: float
    unreliable: float


CLUSTER_LIMITS = Limits(0.05, 0.10)
"""The prompt share is typically off by about as much as the gap in clustering."""
PLACE_LIMITS = Limits(0.10, 0.20)
"""From these on, the map's hottest tenth typically catches about 7% and 20% fewer events than the truth's."""
COUNT_LIMITS = Limits(0.10, 0.25)
"""Forecast counts are typically off by about as much as the compounded count error, or somewhat less."""
PERIODS = 5
"""Counts are compared in this many periods of the span."""
_MOST_COMPOUNDING = 0.75
"""The largest triggered share in those simulations. Beyond it, 1 / (1 - share) would grow without evidence."""


class Sizes(NamedTuple):
    """Of the misfits on one span. All are shares of its events."""

    misplaced: float
    """The events that would have to move to another block for the blocks' shares to be the model's."""
    count_error: float
    """The periods' errors in the count, summed without their signs."""
    compounded_error: float
    """The same in a forecast, where a missing event's offspring are missing too."""


def measure(
    model: HawkesModel, events: Catalogue, span: Span, time: TimeResiduals, cells: Cells, inflation: float
) -> Sizes:
    """``inflation`` multiplies the variance of counts."""
    observed, expected = cells.blocks()
    misplaced = _error_beyond_chance(observed, expected, inflation) / 2  # one that moves mends two blocks

    def by_period(by_bar: Floats) -> Floats:
        return np.array([part.sum() for part in np.array_split(by_bar, PERIODS)])

    count_error = _error_beyond_chance(
        by_period(time.observed.astype(float)), by_period(time.expected.total), inflation
    )
    triggered = Spectrum.of(model, events, span).share_within(span.duration / PERIODS)
    return Sizes(misplaced, count_error, count_error / (1 - min(triggered, _MOST_COMPOUNDING)))


def _error_beyond_chance(observed: Floats, expected: Floats, inflation: float) -> float:
    """The sum of |O - E| as a share of the events. Errors add in squares, so chance's part is taken out that way."""
    error = np.abs(observed - expected).sum()
    by_chance = np.sqrt(2 / np.pi * inflation * expected).sum()  # a normal variable's mean size is sqrt(2 / pi) sigma
    return math.sqrt(max(error**2 - by_chance**2, 0)) / float(observed.sum())


def cluster_gap(scale: Closeness, inflation: float) -> float:
    """How far the share of events that are close to an earlier one is from the model's, less chance's part."""
    if scale.z**2 <= inflation:
        return 0.0
    return abs(scale.observed - scale.expected) * math.sqrt(1 - inflation / scale.z**2)


def widest_gap(scales: Sequence[Closeness], inflation: float) -> Closeness:
    return max(scales, key=lambda scale: (cluster_gap(scale, inflation), abs(scale.z)))
