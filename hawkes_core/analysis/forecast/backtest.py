"""Forecasts rolled through the test span, scored against what happened and against the background alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import poisson

from hawkes_core.analysis.forecast.basis import Basis
from hawkes_core.analysis.forecast.cautions import about_explosion, about_rounding
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.prediction import check
from hawkes_core.analysis.forecast.runs import Continuations, Effort, Simulator, interval
from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, fit
from hawkes_core.events import Catalogue
from hawkes_core.runtime import stopping
from hawkes_core.text import describe_duration

BASELINE = "spatial-poisson"
TOP_AREAS = (0.01, 0.05, 0.10)
AREAS = np.unique(np.r_[np.geomspace(0.001, 1, 46).round(5), TOP_AREAS])
MOST_WINDOWS = 400
_EFFORT = Effort(runs=1000, events=20_000, most_runs=20_000, most_events=300_000)
_TOTALS = 10_000
"""Draws of the sum over all windows, for its number test."""
_RESAMPLES = 2000
_TAIL = 0.025
"""On each side of a 95% interval. The number test fails in either tail."""
_TIE = 1e-9
"""Expected counts this close, relative to their size, differ only by rounding."""


class Scores(NamedTuple):
    """One forecaster's record."""

    windows: pd.DataFrame
    """Per window: start, observed, mean, low, high, delta_1, delta_2 and capped_share."""
    caught: Floats
    """[window, area]: events in the top share ``AREAS`` of the cells."""
    delta_1: float
    """The number test of all windows together: the chance of at least as many events as were observed."""
    delta_2: float
    """The chance of at most as many."""

    @property
    def coverage(self) -> float:
        return float(self.windows["observed"].between(self.windows["low"], self.windows["high"]).mean())

    @property
    def passes(self) -> bool:
        return min(self.delta_1, self.delta_2) >= _TAIL

    @property
    def hit_rates(self) -> Floats:
        """[area]: the share of all events that was caught."""
        return self.caught.sum(axis=0) / max(self.windows["observed"].sum(), 1)


@dataclass(frozen=True, eq=False)
class Backtest:
    fit: FitResult
    horizon: float
    grid: Grid
    model: Scores
    baseline: Scores
    warnings: tuple[str, ...]

    def summary(self) -> pd.DataFrame:
        """A row for the method, and one for the background alone."""
        rows = [
            {
                "forecast": name,
                "coverage": scores.coverage,
                "expected": scores.windows["mean"].sum(),
                "observed": scores.windows["observed"].sum(),
                "delta_1": scores.delta_1,
                "delta_2": scores.delta_2,
                "number_test": _number_verdict(scores),
            }
            | {f"top_{100 * area:g}": scores.hit_rates[np.searchsorted(AREAS, area)] for area in TOP_AREAS}
            for name, scores in ((self.fit.method, self.model), ("background alone", self.baseline))
        ]
        return pd.DataFrame(rows)

    def windows(self) -> pd.DataFrame:
        """One row per window, with the baseline's columns after the method's."""
        baseline = self.baseline.windows.drop(columns=["start", "observed", "capped_share"])
        return self.model.windows.join(baseline.add_prefix("background_"))

    def gain(self, area: float) -> tuple[float, float, float]:
        """The hit rate less the baseline's, with a 95% interval from resampling blocks of windows."""
        column = np.searchsorted(AREAS, area)
        observed = self.model.windows["observed"].to_numpy()
        more = self.model.caught[:, column] - self.baseline.caught[:, column]
        # A circular block bootstrap, since neighbouring windows share their clusters.
        count = len(observed)
        block_length = round(count ** (1 / 3))
        blocks = math.ceil(count / block_length)
        block_starts = np.random.default_rng(0).integers(count, size=(_RESAMPLES, blocks, 1))
        picks = (block_starts + np.arange(block_length)) % count
        gains = more[picks].sum(axis=(1, 2)) / np.maximum(observed[picks].sum(axis=(1, 2)), 1)
        low, high = np.quantile(gains, [_TAIL, 1 - _TAIL])
        return float(more.sum() / max(observed.sum(), 1)), float(low), float(high)


def backtest(
    result: FitResult,
    horizon: float,
    *,
    cell_size: float | None = None,
    seed: int = 0,
    effort: Effort = _EFFORT,
    progress: Callable[[float], object] | None = None,
) -> Backtest:
    """Forecast each period of a fit's test span from the events before it, and score that against what happened.

    Parameters
    ----------
    result
        A fit with a test span. Its parameters stay as they were fitted.
    horizon
        The length of each period, in days or the file's own unit of time.
    cell_size, seed, effort, progress
        As for ``forecast``.

    Returns
    -------
    Backtest
        ``summary()`` scores the fit beside the background alone, and ``windows()`` has each period's counts.
    """
    basis = Basis.of(result)
    events = result.catalogue
    check(horizon, seed, events.end)
    starts, notes = window_starts(result, horizon)
    grid = Grid.over(events, cell_size)
    rng = np.random.default_rng(seed)
    # The baseline shares the fit's spans and floor, but no setting that would handicap it.
    fair = replace(result.settings, background="kernel", steps=None, edge_correction=True)
    alone = fit(events, BASELINE, fair, stop=stopping.current_stop()).model
    stopping.checkpoint()
    records = _Record(events, grid, rng), _Record(events, grid, rng)
    for number, start in enumerate(starts.tolist()):
        end = start + horizon
        happened = events.select(slice(*np.searchsorted(events.t, [start, end])))
        known = events.before(start)
        models = [model.with_fixed_level(known) for model in (result.model, alone)]
        simulator = Simulator(models[0], start, end, grid, basis.magnitude_law(start), effort)
        for record, model in zip(records, models, strict=True):
            if model.triggering is None:
                density = model.surface(events, start, grid.shape, end).total.sum(axis=0)
                expected = density.ravel() * grid.cell_areas
                mean = float(model.expected_counts(events, [start, end]).total.sum())
                record.add_poisson(start, happened, mean, expected)
            else:
                runs = simulator.background(events, rng) + simulator.descendants(events.before(start), rng)
                record.add_runs(start, happened, runs)
        if progress is not None:
            progress((number + 1) / len(starts))
    scores, baseline = (record.scores() for record in records)
    if capped := int((scores.windows["capped_share"] > 0).sum()):
        notes.append(
            f"In {capped} of {len(starts)} windows some continuations reached the limit on events, so the counts "
            "forecast there are lower bounds. Shorten the horizon."
        )
    warnings = (*about_explosion(result.model), *about_rounding(basis, horizon), *notes)
    return Backtest(result, float(horizon), grid, scores, baseline, warnings)


def window_starts(result: FitResult, horizon: float) -> tuple[Floats, list[str]]:
    """Whole windows that follow each other through the test span, and a note if some are left out."""
    test = result.split.test
    if test is None:
        raise HawkesError("A fit on all data has no test span to check it on. Choose an ordinary fit.")
    count = int(test.duration / horizon + 1e-9)
    calendar = result.catalogue.origin is not None
    if count < 1:
        raise HawkesError(
            f"The test span is {describe_duration(test.duration, calendar)} long, which is less than the horizon. "
            "Shorten the horizon."
        )
    kept = np.arange(min(count, MOST_WINDOWS))
    notes = []
    if count > MOST_WINDOWS:
        # At random, since an even stride could fall on the same hour of every day.
        kept = np.sort(np.random.default_rng(0).choice(count, MOST_WINDOWS, replace=False))
        notes.append(
            f"The test span holds {count:,} windows, of which a random {MOST_WINDOWS} were scored. "
            "A longer horizon covers all of it."
        )
    # The nudge makes history of the event that the span starts at, and keeps rounded times on one side of each edge.
    nudge = max(1e-9 * horizon, 8 * float(np.spacing(max(abs(test.start), abs(test.end)))))
    return test.start + nudge + horizon * kept, notes


def number_test(counts: Ints, observed: int) -> tuple[float, float]:
    """pyCSEP's two quantiles, P(N >= observed) and P(N <= observed). Both include the tie."""
    return float(np.mean(counts >= observed)), float(np.mean(counts <= observed))


def caught(expected: Floats, cells: Ints, areas: Floats) -> Floats:
    """[area]: how many events, given by their cells, lie in that top share of the cells.

    A cell or a tie that the limit cuts through counts in proportion, as if it were split at random.
    """
    ordered = np.sort(expected)
    at_events = expected[cells]
    # For each event's cell: how many cells rank below it, and how many rank below it or tie with it.
    below = np.searchsorted(ordered, at_events * (1 - _TIE))
    below_or_tied = np.searchsorted(ordered, at_events * (1 + _TIE), "right")
    above = len(ordered) - below_or_tied
    room_left = areas[:, None] * len(ordered) - above
    return (room_left / (below_or_tied - below)).clip(0, 1).sum(axis=1)


class _Record:
    """Collects one forecaster's windows, and gives its ``Scores``."""

    def __init__(self, events: Catalogue, grid: Grid, rng: np.random.Generator) -> None:
        self._events = events
        self._grid = grid
        self._rng = rng
        self._rows: list[tuple[float, ...]] = []
        self._caught: list[Floats] = []
        self._simulated: Ints | None = None

    def add_poisson(self, start: float, happened: Catalogue, mean: float, expected: Floats) -> None:
        low, high = (int(poisson.ppf(level, mean)) for level in (_TAIL, 1 - _TAIL))
        self._add(start, happened, expected, (mean, low, high, *_poisson_test(mean, len(happened)), 0.0))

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
            return Scores(windows, np.array(self._caught), *_poisson_test(windows["mean"].sum(), observed))
        return Scores(windows, np.array(self._caught), *number_test(self._simulated, observed))

    def _add(self, start: float, happened: Catalogue, expected: Floats, row: tuple) -> None:
        self._rows.append((start, len(happened), *row))
        self._caught.append(caught(expected, self._grid.cell_of(happened.x, happened.y), AREAS))


def _number_verdict(scores: Scores) -> str:
    if scores.passes:
        return "passed"
    return "too low" if scores.delta_1 < _TAIL else "too high"


def _poisson_test(mean: float, observed: int) -> tuple[float, float]:
    return float(poisson.sf(observed - 1, mean)), float(poisson.cdf(observed, mean))
