"""Forecasts rolled through the test span, scored against what happened and against simpler forecasts."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from hawkes_core.analysis.forecast.baselines import BACKGROUND, CELL_COUNTS, KERNEL_DENSITY, LABELS, AnalystMaps
from hawkes_core.analysis.forecast.basis import Basis
from hawkes_core.analysis.forecast.calibration.earlier import edges_around, window_length
from hawkes_core.analysis.forecast.calibration.spread import MEMORY, Calibration
from hawkes_core.analysis.forecast.cautions import about_explosion, about_rounding
from hawkes_core.analysis.forecast.continuing import calibrate, continue_from
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.prediction import check
from hawkes_core.analysis.forecast.runs import Continuations, Effort, Simulator
from hawkes_core.analysis.forecast.scores import AREAS, TAIL, Scorer, Scores
from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, fit
from hawkes_core.events import Catalogue, Split
from hawkes_core.model import HawkesModel
from hawkes_core.runtime import blas, pool, stopping
from hawkes_core.text import describe_duration

_Result = TypeVar("_Result")

BASELINE = "spatial-poisson"
MOST_WINDOWS = 400
_MOST_CALIBRATION_WINDOWS = 4000
"""Bounds the memory where the horizon is a tiny part of the test span."""
_EFFORT = Effort(runs=1000, events=20_000, most_runs=20_000, most_events=300_000)
_RESAMPLES = 2000
_WINDOWS_PER_THREAD = 4
"""So many are forecast between two reports of progress. With fewer, threads would more often wait for each other."""


@dataclass(frozen=True, eq=False)
class Backtest:
    fit: FitResult
    horizon: float
    grid: Grid
    model: Scores
    baseline: Scores
    """The background alone."""
    warnings: tuple[str, ...]
    analysts: dict[str, Scores] = field(default_factory=dict)
    """Counts per cell so far, and a kernel density."""

    @property
    def baselines(self) -> dict[str, Scores]:
        return {BACKGROUND: self.baseline} | self.analysts

    def summary(self) -> pd.DataFrame:
        """A row for the method, and one for each baseline."""
        named = [(self.fit.method, self.model), *((LABELS[name], scores) for name, scores in self.baselines.items())]
        table = pd.DataFrame([{"forecast": name} | scores.headline() for name, scores in named])
        table.insert(list(table).index("top_1"), "number_test", [scores.number_verdict for _, scores in named])
        return table

    def windows(self) -> pd.DataFrame:
        """One row per window, with the baselines' columns after the method's."""
        table = self.model.windows
        for name, scores in self.baselines.items():
            own_columns = scores.windows.drop(columns=["start", "observed", "capped_share"])
            table = table.join(own_columns.add_prefix(f"{name}_"))
        return table

    def to_dict(self) -> dict[str, Any]:
        """The headline numbers as plain JSON values."""
        count = {"windows": len(self.model.windows)}
        return {
            "method": self.fit.method,
            "horizon": self.horizon,
            **count,
            **self.model.headline(),
            "baselines": {name: count | scores.headline() for name, scores in self.baselines.items()},
            "cell_size": list(self.grid.cell_sides),
            "warnings": list(self.warnings),
        }

    def gain(self, area: float, against: str = BACKGROUND) -> tuple[float, float, float]:
        """The hit rate less a baseline's, with a 95% interval from resampling blocks of windows."""
        column = np.searchsorted(AREAS, area)
        observed = self.model.windows["observed"].to_numpy()
        more = self.model.caught[:, column] - self.baselines[against].caught[:, column]
        # A circular block bootstrap, since neighbouring windows share their clusters.
        count = len(observed)
        block_length = round(count ** (1 / 3))
        blocks = math.ceil(count / block_length)
        block_starts = np.random.default_rng(0).integers(count, size=(_RESAMPLES, blocks, 1))
        picks = (block_starts + np.arange(block_length)) % count
        gains = more[picks].sum(axis=(1, 2)) / np.maximum(observed[picks].sum(axis=(1, 2)), 1)
        low, high = np.quantile(gains, [TAIL, 1 - TAIL])
        return float(more.sum() / max(observed.sum(), 1)), float(low), float(high)


@blas.single_threaded()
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
        ``summary()`` scores the fit beside three baselines, and ``windows()`` has each period's counts.
    """
    basis = Basis.of(result)
    events = result.catalogue
    check(horizon, seed, events.end)
    starts, notes = window_starts(events, result.split, horizon)
    grid = Grid.over(events, cell_size)
    rng = np.random.default_rng(seed)
    report = progress or (lambda _: None)
    report(0.0)
    # The background alone shares the fit's spans and floor, but no setting that would handicap it.
    fair = replace(result.settings, background="kernel", steps=None, edge_correction=True)
    alone = fit(events, BASELINE, fair, stop=stopping.current_stop()).model
    stopping.checkpoint()
    calibration = _calibration(basis, starts, horizon)
    analyst = AnalystMaps(events, grid, starts[0])
    scorer = Scorer(events, grid, rng)
    baselines = {name: Scorer(events, grid, rng) for name in (BACKGROUND, CELL_COUNTS, KERNEL_DENSITY)}

    def forecast_window(start: float, own_rng: np.random.Generator) -> tuple[Continuations, Floats]:
        simulator = Simulator(Outset.at(basis, start), start + horizon, grid, effort, gives_chances=False)
        return continue_from(simulator, calibration.spread_at(start), own_rng), _background_map(alone, simulator)

    # Each window has random numbers of its own, so that windows can be forecast side by side.
    tasks = [partial(forecast_window, *window) for window in zip(starts.tolist(), rng.spawn(len(starts)), strict=True)]
    for number, (runs, background_map) in enumerate(_in_rounds(tasks)):
        start = float(starts[number])
        happened = events.select(slice(*np.searchsorted(events.t, [start, start + horizon])))
        scorer.add_runs(start, happened, runs)
        for name, expected in (analyst.expected(start, horizon) | {BACKGROUND: background_map}).items():
            baselines[name].add_poisson(start, happened, expected)
        report((number + 1) / len(starts))
    scores = scorer.scores()
    if capped := int((scores.windows["capped_share"] > 0).sum()):
        notes.append(
            f"In {capped} of {len(starts)} windows some continuations reached the limit on events, so the counts "
            "forecast there are lower bounds. Shorten the horizon."
        )
    warnings = (*about_explosion(result.model), *about_rounding(basis, horizon), *notes)
    analysts = {name: baselines[name].scores() for name in (CELL_COUNTS, KERNEL_DENSITY)}
    return Backtest(result, float(horizon), grid, scores, baselines[BACKGROUND].scores(), warnings, analysts)


def _in_rounds(tasks: list[partial[_Result]]) -> Iterator[_Result]:
    """Their results in order, a few for each thread at a time."""
    size = _WINDOWS_PER_THREAD * pool.thread_count()
    for first in range(0, len(tasks), size):
        yield from pool.run_all(tasks[first : first + size])


def _background_map(alone: HawkesModel, simulator: Simulator) -> Floats:
    """[cell]: what a model without triggering expects in the simulator's period. It adds up to the exact integral."""
    history = simulator.outset.history
    density = alone.surface(history, simulator.start, simulator.grid.shape, simulator.end).total.sum(axis=0)
    by_cell = density.ravel() * simulator.grid.cell_areas
    total = alone.expected_counts(history, [simulator.start, simulator.end]).total.sum()
    return by_cell * total / by_cell.sum()


def _calibration(basis: Basis, starts: Floats, horizon: float) -> Calibration:
    """One for the whole backtest. Each forecast reads only the windows that ended before it."""
    covered = starts[-1] - starts[0]
    length = max(window_length(basis.events, starts[0], horizon), covered / _MOST_CALIBRATION_WINDOWS)
    edges = edges_around(basis.events, starts[0], length, before=MEMORY, after=int(covered / length + 1e-6))
    return calibrate(basis, basis.events, edges)


def window_starts(events: Catalogue, split: Split, horizon: float) -> tuple[Floats, list[str]]:
    """Whole windows that follow each other through the test span, and a note if some are left out."""
    test = split.test
    if test is None:
        raise HawkesError("A fit on all data has no test span to check it on. Choose an ordinary fit.")
    count = int(test.duration / horizon + 1e-9)
    calendar = events.origin is not None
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
