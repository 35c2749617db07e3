"""Time rescaling: measured in expected events, a right model's gaps are exponential with mean 1 (Ogata 1988)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.stats import kstwo

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue, Span
from hawkes_core.model import HawkesModel, Intensity

MIN_EVENTS = 10
_EVENTS_PER_BAR = 8
_FEWEST_BARS = 5
_MOST_BARS = 60


class Uniformity(NamedTuple):
    """A Kolmogorov-Smirnov test of values that should be uniform from 0 to 1."""

    values: Floats
    """Sorted."""
    distance: float
    p: float | None
    """None with too few values."""

    @classmethod
    def of(cls, values: Floats) -> "Uniformity":
        values = np.sort(values)
        count = len(values)
        if count == 0:
            return cls(values, 0.0, None)
        distance = float(np.abs(values - (np.arange(count) + 0.5) / count).max() + 0.5 / count)
        return cls(values, distance, float(kstwo.sf(distance, count)) if count >= MIN_EVENTS else None)


class Series(NamedTuple):
    """The events of the type whose index is ``kind``, or with None all of them."""

    kind: int | None
    expected: float
    gaps: Uniformity
    """Of 1 - exp(-rescaled gap)."""

    @property
    def observed(self) -> int:
        return len(self.gaps.values)


@dataclass(frozen=True, eq=False)
class TimeResiduals:
    series: tuple[Series, ...]
    """All events together, then each type if there are several."""
    trend: Uniformity
    """Of the share of the span's expected events that had passed at each event."""
    edges: Floats
    observed: Ints
    """[interval, type]"""
    expected: Intensity

    @property
    def ks_p(self) -> float | None:
        return smallest_of([series.gaps.p for series in self.series])


def allowing_for(p: float, tests: int) -> float:
    """Šidák's correction: the chance that the smallest of so many p-values is as small."""
    if p >= 1:
        return 1.0
    return abs(math.expm1(tests * math.log1p(-p)))  # 1 - (1 - p) ** tests, kept exact for a tiny p


def smallest_of(values: list[float | None]) -> float | None:
    known = [p for p in values if p is not None]
    return allowing_for(min(known), len(known)) if known else None


def time_residuals(model: HawkesModel, events: Catalogue, span: Span, step: float = 0.0) -> TimeResiduals:
    """The bars of counts are whole multiples of ``step``."""
    t = events.t[span.events]
    types = events.types[span.events]
    bars = _bar_edges(span, step)
    edges = np.unique(np.r_[bars, t])
    # The compensator, [edge, type]: the events expected from the span's start to each edge.
    none_yet = np.zeros((1, events.n_types))
    background, triggered = (np.cumsum(np.r_[none_yet, part], 0) for part in model.expected_counts(events, edges))
    compensator = background + triggered
    event_edges = np.searchsorted(edges, t)

    def series(kind: int | None, clock: Floats, at: Ints) -> Series:
        gaps = np.diff(clock[at], prepend=0.0)
        return Series(kind, float(clock[-1]), Uniformity.of(-np.expm1(-gaps)))

    every_series = [series(None, compensator.sum(axis=1), event_edges)]
    if events.n_types > 1:
        for index in range(events.n_types):
            every_series.append(series(index, compensator[:, index], event_edges[types == index]))
    share_passed = compensator[event_edges[t < span.end]].sum(axis=1) / compensator[-1].sum()
    bar_edges = np.searchsorted(edges, bars)
    return TimeResiduals(
        series=tuple(every_series),
        trend=Uniformity.of(share_passed),
        edges=bars,
        observed=np.column_stack([np.histogram(t[types == index], bars)[0] for index in range(events.n_types)]),
        expected=Intensity(np.diff(background[bar_edges], axis=0), np.diff(triggered[bar_edges], axis=0)),
    )


def _bar_edges(span: Span, step: float) -> Floats:
    wanted = min(max(len(span) // _EVENTS_PER_BAR, _FEWEST_BARS), _MOST_BARS)
    length = span.duration / wanted
    if step:
        length = math.ceil(length / step) * step
    count = max(round(span.duration / length), 1)
    return np.r_[span.start + length * np.arange(count), span.end]
