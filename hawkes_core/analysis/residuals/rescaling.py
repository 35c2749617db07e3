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
_BARS = 60


class Uniformity(NamedTuple):
    """A Kolmogorov-Smirnov test of values that should be uniform from 0 to 1."""

    values: Floats
    """Sorted."""
    distance: float
    p: float | None
    """None with too few values."""

    @classmethod
    def of(cls, values: Floats) -> "Uniformity":
        values, count = np.sort(values), len(values)
        if count == 0:
            return cls(values, 0.0, None)
        distance = float(np.abs(values - (np.arange(count) + 0.5) / count).max() + 0.5 / count)
        return cls(values, distance, float(kstwo.sf(distance, count)) if count >= MIN_EVENTS else None)


class Series(NamedTuple):
    """The events of one type, or with ``kind`` None all of them."""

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
    return -math.expm1(tests * math.log1p(-p)) + 0.0 if p < 1 else 1.0


def smallest_of(values: list[float | None]) -> float | None:
    known = [p for p in values if p is not None]
    return allowing_for(min(known), len(known)) if known else None


def time_residuals(model: HawkesModel, events: Catalogue, span: Span, step: float = 0.0) -> TimeResiduals:
    """The bars of counts are whole multiples of ``step``."""
    t, types = events.t[span.events], events.types[span.events]
    length = span.duration / min(max(len(span) // 8, 5), _BARS)
    length = math.ceil(length / step) * step if step else length
    bars = np.r_[span.start + length * np.arange(max(round(span.duration / length), 1)), span.end]
    edges = np.unique(np.r_[bars, t])
    parts = [np.cumsum(np.r_[np.zeros((1, events.n_types)), part], 0) for part in model.expected_counts(events, edges)]
    passed, at = parts[0] + parts[1], np.searchsorted(edges, t)

    def series(kind: int | None) -> Series:
        clock = passed.sum(axis=1) if kind is None else passed[:, kind]
        gaps = np.diff(clock[at if kind is None else at[types == kind]], prepend=0.0)
        return Series(kind, float(clock[-1]), Uniformity.of(-np.expm1(-gaps)))

    kinds = [None, *range(events.n_types if events.n_types > 1 else 0)]
    return TimeResiduals(
        tuple(map(series, kinds)),
        Uniformity.of(passed[at[t < span.end]].sum(axis=1) / passed[-1].sum()),
        bars,
        np.column_stack([np.histogram(t[types == kind], bars)[0] for kind in range(events.n_types)]),
        Intensity(*(np.diff(part[np.searchsorted(edges, bars)], axis=0) for part in parts)),
    )
