"""How a forecaster's windows are scored against what happened."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import poisson

from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.runs import Continuations, interval
from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue

TOP_AREAS = (0.01, 0.05, 0.10)
AREAS = np.unique(np.r_[np.geomspace(0.001, 1, 46).round(5), TOP_AREAS])
TAIL = 0.025
"""On each side of a 95% interval. The number test fails in either tail."""
_TOTALS = 10_000
"""Draws of the sum over all windows, for its number test."""
_TIE = 1e-9
"""Expected counts this close, relative to their size, differ only by rounding."""


class Scores(NamedTuple):
    """One forecaster's record."""

    windows: pd.DataFrame
    """Per window: start, observed, mean, low, high, delta_1, delta_2 and capped_share."""
    caught: Floats
    """[window, area]: events in the top share ``AREAS`` of the window."""
    delta_1: float
    """The number test of all windows together: the chance of at least as many events as were observed."""
    delta_2: float
    """The chance of at most as many."""

    @property
    def coverage(self) -> float:
        return float(self.windows["observed"].between(self.windows["low"], self.windows["high"]).mean())

    @property
    def passes(self) -> bool:
        return min(self.delta_1, self.delta_2) >= TAIL

    @property
    def hit_rates(self) -> Floats:
        """[area]: the share of all events that was caught."""
        return self.caught.sum(axis=0) / max(self.windows["observed"].sum(), 1)

    def headline(self) -> dict[str, float]:
        """The numbers by which forecasters are compared."""
        windows = self.windows
        numbers = {
            "coverage": self.coverage,
            "expected": float(windows["mean"].sum()),
            "observed": int(windows["observed"].sum()),
            "delta_1": self.delta_1,
            "delta_2": self.delta_2,
        }
        for area in TOP_AREAS:
            numbers[f"top_{100 * area:g}"] = float(self.hit_rates[np.searchsorted(AREAS, area)])
        numbers["median_width"] = float((windows["high"] - windows["low"]).median())
        numbers["interval_score"] = interval_score(windows["low"], windows["high"], windows["observed"])
        return numbers

    @property
    def number_verdict(self) -> str:
        if self.passes:
            return "passed"
        return "too low" if self.delta_1 < TAIL else "too high"


def interval_score(low: ArrayLike, high: ArrayLike, observed: ArrayLike) -> float:
    """The mean width of 95% intervals, plus 40 times the distance by which they miss. Lower is better."""
    miss = np.abs(np.asarray(observed) - np.clip(observed, low, high))
    return float(np.mean(np.subtract(high, low) + miss / TAIL))


def number_test(counts: Ints, observed: int) -> tuple[float, float]:
    """pyCSEP's two quantiles, P(N >= observed) and P(N <= observed). Both include the tie."""
    return float(np.mean(counts >= observed)), float(np.mean(counts <= observed))


def caught(expected: Floats, cells: Ints, areas: Floats, sizes: Floats | None = None) -> Floats:
    """[area]: how many events, given by their cells, lie in that share of the window where most are expected.

    ``sizes`` [cell] are the areas of the window in the cells, if those differ. A cell or a tie that the limit cuts
    through counts in proportion, as if it were split at random.
    """
    sizes = np.ones(len(expected)) if sizes is None else sizes
    density = np.divide(expected, sizes, out=np.zeros(len(sizes)), where=sizes > 0)
    order = np.argsort(density)
    share_below_rank = np.r_[0, np.cumsum(sizes[order])] / sizes.sum()
    # For each event's cell: the share of the window that ranks below it, and that ranks below it or ties with it.
    below = share_below_rank[np.searchsorted(density[order], density[cells] * (1 - _TIE))]
    below_or_tied = share_below_rank[np.searchsorted(density[order], density[cells] * (1 + _TIE), "right")]
    room_left = areas[:, None] - (1 - below_or_tied)
    return (room_left / np.maximum(below_or_tied - below, _TIE)).clip(0, 1).sum(axis=1)


class Scorer:
    """Collects one forecaster's windows, and gives its ``Scores``."""

    def __init__(self, events: Catalogue, grid: Grid, rng: np.random.Generator) -> None:
        self._events = events
        self._grid = grid
        self._rng = rng
        self._rows: list[tuple[float, ...]] = []
        self._caught: list[Floats] = []
        self._simulated: Ints | None = None

    def add_poisson(self, start: float, happened: Catalogue, expected: Floats) -> None:
        """Its interval and its test wait for :meth:`scores`, since SciPy takes as long for one window as for all."""
        self._add(start, happened, expected, (float(expected.sum()), 0, 0, np.nan, np.nan, 0.0))

    def add_runs(self, start: float, happened: Catalogue, runs: Continuations) -> None:
        counts = runs.counts[:, -1].astype(np.int64)
        drawn = self._rng.choice(counts, _TOTALS)
        self._simulated = drawn if self._simulated is None else self._simulated + drawn
        row = (counts.mean(), *interval(counts), *number_test(counts, len(happened)), runs.capped_share)
        self._add(start, happened, runs.expected[-1], row)

    def scores(self) -> Scores:
        columns = ["start", "observed", "mean", "low", "high", "delta_1", "delta_2", "capped_share"]
        windows = pd.DataFrame(self._rows, columns=columns)
        windows["start"] = self._events.clock_times(windows["start"])
        if self._events.origin is not None:
            windows["start"] = windows["start"].dt.round("s")
        observed = int(windows["observed"].sum())
        if self._simulated is None:
            means = windows["mean"].to_numpy()
            windows["low"] = np.asarray(poisson.ppf(TAIL, means), dtype=np.int64)
            windows["high"] = np.asarray(poisson.ppf(1 - TAIL, means), dtype=np.int64)
            windows["delta_1"], windows["delta_2"] = _poisson_test(means, windows["observed"].to_numpy())
            return Scores(windows, np.array(self._caught), *map(float, _poisson_test(means.sum(), observed)))
        return Scores(windows, np.array(self._caught), *number_test(self._simulated, observed))

    def _add(self, start: float, happened: Catalogue, expected: Floats, row: tuple) -> None:
        self._rows.append((start, len(happened), *row))
        cells = self._grid.cell_of(happened.x, happened.y)
        self._caught.append(caught(expected, cells, AREAS, self._grid.cell_areas))


def _poisson_test(mean: Floats | float, observed: Ints | int) -> tuple[Floats, Floats]:
    return np.asarray(poisson.sf(observed - 1, mean)), np.asarray(poisson.cdf(observed, mean))
