"""What comes next: counts with intervals, a map of chances and hot spots, from any moment."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.analysis.forecast.aftershocks.sequences import Sequence
from hawkes_core.analysis.forecast.basis import Basis
from hawkes_core.analysis.forecast.by_area import AreaRuns
from hawkes_core.analysis.forecast.calibration.earlier import window_length
from hawkes_core.analysis.forecast.calibration.spread import Spread
from hawkes_core.analysis.forecast.calibration.track_record import TrackRecord, track_record
from hawkes_core.analysis.forecast.cautions import cautions
from hawkes_core.analysis.forecast.continuing import calibrate_before, continue_from
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.hot_spots import hottest_cells
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.runs import Continuations, Effort, Simulator, interval
from hawkes_core.arrays import Ints
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue
from hawkes_core.events.clock import Moment
from hawkes_core.events.regions.naming import with_place_names
from hawkes_core.simulation.magnitudes import MagnitudeLaw

ALL_TYPES = "All types"
_LONGEST = 1e12


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """For model times from ``start`` up to, but without, ``start + horizon``."""

    basis: Basis
    start: float
    horizon: float
    grid: Grid
    runs: Continuations
    seed: int
    warnings: tuple[str, ...]
    spread: Spread | None = None
    """How uncertain the rate is. A stated model has none."""
    track_record: TrackRecord | None = None
    """How often such intervals held in the latest earlier periods, where there are enough of those."""
    sequences: tuple[Sequence, ...] = ()
    """Those of recent large shocks, which are forecast by laws of their own."""
    area_runs: AreaRuns | None = None
    """The same continuations by area, where the events have a layer of areas."""

    def __repr__(self) -> str:
        low, high = interval(self.runs.counts[:, -1])
        return f"<Forecast: {self.runs.counts[:, -1].mean():.3g} events, 95% interval {low} to {high}>"

    @property
    def end(self) -> float:
        return self.start + self.horizon

    @property
    def rate_uncertainty(self) -> float:
        """The standard deviation of the factor by which each continuation's rate is multiplied."""
        return 0.0 if self.spread is None else math.sqrt(self.spread.total)

    @cached_property
    def law(self) -> MagnitudeLaw | None:
        """The law of the simulated magnitudes. Its ``largest`` is their limit."""
        return self.basis.magnitude_law(self.start)

    @property
    def in_sample(self) -> bool:
        return self.basis.in_sample(self.start)

    @property
    def happened(self) -> Catalogue:
        """The recorded events of the forecast's period."""
        events = self.basis.events
        return events.select(slice(*np.searchsorted(events.t, [self.start, self.end])))

    @property
    def observed(self) -> Ints | None:
        """[layer]: what happened, where the events cover the whole period."""
        events = self.basis.events
        if self.end > events.end:
            return None
        return np.r_[np.bincount(self.happened.types, minlength=events.n_types), len(self.happened)]

    def summary(self) -> pd.DataFrame:
        """One row per type, and a last for all together: counts, their 95% interval and the chance of any."""
        table = count_table(self.runs, self.basis.events.type_names)
        return table if self.observed is None else table.assign(observed=self.observed)

    def by_magnitude(self) -> pd.DataFrame:
        """One row per whole magnitude: the mean count of events at least that large, and the chance of any."""
        return magnitude_table(self.runs, self.law)

    def by_area(self, kind: int | None = None) -> pd.DataFrame:
        """One row per area, with the columns of :meth:`summary`. For one type by its index, or for all together.

        A last row has what falls in no area, so the means add up to the total. The intervals do not add up.
        """
        areas_of(self.basis.events)
        assert self.area_runs is not None
        return self.area_runs.table(kind, None if self.observed is None else self.happened)

    def cells(self) -> pd.DataFrame:
        """One row per cell: its place, the expected count and the chance of at least one, then both by type."""
        names = self.basis.events.type_names
        probability = self.runs.probability
        columns = {"expected": self.runs.expected[-1], "probability": probability[-1]}
        if len(names) > 1:
            for layer, name in enumerate(names):
                columns[f"expected: {name}"] = self.runs.expected[layer]
                columns[f"probability: {name}"] = probability[layer]
        return self.grid.table(columns)

    def hot_cells(self, kind: int | None = None, most: int = 10) -> Ints:
        """The cells of :meth:`hot_spots`, likeliest first. A nearly flat map has none."""
        return hottest_cells(self.runs.families[-1 if kind is None else kind], self.grid, most)

    def hot_spots(self, kind: int | None = None, most: int = 10) -> pd.DataFrame:
        """For one type by its index, or for all together."""
        cells = self.hot_cells(kind, most)
        layer = -1 if kind is None else kind
        table = self.grid.places(cells)
        expected = self.runs.expected[layer]
        mean_density = expected.sum() / self.grid.window.area
        table.insert(0, "rank", np.arange(len(cells)) + 1)
        table = table.assign(
            probability=self.runs.probability[layer, cells],
            expected=expected[cells],
            times_average=expected[cells] / self.grid.cell_areas[cells] / (mean_density or 1.0),
        )
        return with_place_names(table, self.basis.events, *self.grid.points(cells))

    def to_dict(self) -> dict[str, Any]:
        """The headline numbers as plain JSON values."""
        *types, total = _counts_as_json(count_table(self.runs, self.basis.events.type_names))
        events = self.basis.events
        return {
            "method": None if self.basis.fit is None else self.basis.fit.method,
            "at": _clock_time(events, self.start),
            "horizon": self.horizon,
            **total,
            "by_type": dict(zip(events.type_names, types, strict=True)),
            "by_magnitude": by_magnitude_name(self.by_magnitude()),
            "by_area": {} if self.area_runs is None else _by_area_name(self.by_area()),
            "max_magnitude": None if self.law is None else self.law.largest,
            "sequences": [_describe(sequence) for sequence in self.sequences],
            "hot_spots": self.hot_spots().to_dict("records"),
            "cell_size": list(self.grid.cell_sides),
            "runs": len(self.runs.counts),
            "capped_share": self.runs.capped_share,
            "lower_bounds": self.runs.capped_share > 0,
            "rate_uncertainty": self.rate_uncertainty,
            "track_record": None if self.track_record is None else self.track_record._asdict(),
            "in_sample": self.in_sample,
            "warnings": list(self.warnings),
        }


def forecast(
    source: FitResult | Basis,
    at: Moment | None,
    horizon: float,
    *,
    cell_size: float | None = None,
    max_magnitude: float | None = None,
    seed: int = 0,
    effort: Effort | None = None,
    progress: Callable[[float], object] | None = None,
) -> Forecast:
    """Forecast the events to come, by simulating many continuations of the events strictly before a moment.

    Parameters
    ----------
    source
        A fit, or what ``fit_before`` returns. Only the second is sure not to have seen the period.
    at
        The start: a date, or a number where times are numbers. None is the end of the data.
    horizon
        How far ahead, in days or the file's own unit of time.
    cell_size
        The side of a map cell, in km or the file's own unit. By default there are about 2,500 cells.
    max_magnitude
        The largest that an event to come may have. By default it is one unit above the largest on record.
    seed
        Of the simulations.
    effort
        How many continuations to simulate, as a ``hawkes_core.analysis.forecast.runs.Effort``.
    progress
        Called with the share of the work that is done.

    Returns
    -------
    Forecast
        ``summary()`` has counts with 95% intervals, ``cells()`` the map and ``hot_spots()`` its peaks.
        ``by_area()`` has the counts in each area, if the events have a layer of areas.
        Read its ``warnings`` before acting on it.
    """
    basis = Basis.of(source)
    if max_magnitude is not None:
        basis = replace(basis, max_magnitude=max_magnitude)
    events = basis.events
    just_after_last = math.nextafter(events.t[-1], math.inf)
    start = max(events.end, just_after_last) if at is None else events.model_time(at)
    if start <= events.t[0]:
        raise HawkesError("No event comes before that start, so there is nothing to go on. Choose a later one.")
    check(horizon, seed, start)
    grid = Grid.over(events, cell_size)
    outset = Outset.at(basis, start)
    simulator = Simulator(outset, start + horizon, grid, effort or Effort(), keeps_events=events.areas is not None)
    rng = np.random.default_rng(seed)
    calibration = calibrate_before(outset, horizon)
    spread = None if calibration is None else calibration.spread_at(start)
    runs = continue_from(simulator, spread, rng, progress)
    area_runs = None if events.areas is None else AreaRuns.of(runs, events.areas)
    runs = replace(runs, sample=None)
    record = None
    if calibration is not None and window_length(events, outset.history.end, horizon) == horizon:
        record = track_record(calibration, simulator, rng)
    return Forecast(
        basis,
        start,
        float(horizon),
        grid,
        runs,
        seed,
        warnings=tuple(cautions(outset, horizon, runs)),
        spread=spread,
        track_record=record,
        sequences=outset.sequences,
        area_runs=area_runs,
    )


def check(horizon: float, seed: int, start: float = 0.0) -> None:
    if not (isinstance(horizon, Real) and 0 < horizon <= _LONGEST):
        raise HawkesError(f"The horizon is {horizon}, but it must be a number above 0 and at most {_LONGEST:g}.")
    if horizon < 1000 * math.ulp(start):
        raise HawkesError(f"A horizon of {horizon:g} is too short to tell its end from its start. Lengthen it.")
    if not isinstance(seed, Integral) or seed < 0:
        raise HawkesError(f"The seed is {seed!r}, but it must be a whole number, 0 or more.")


def magnitude_table(runs: Continuations, law: MagnitudeLaw | None) -> pd.DataFrame:
    """It has no rows for events without earthquake magnitudes."""
    if law is None or runs.above is None:
        return pd.DataFrame(columns=["magnitude", "count_mean", "probability"])
    whole = law.thresholds == law.thresholds.round()
    events, families = runs.above[:, whole]
    magnitudes = law.thresholds[whole].astype(int)
    return pd.DataFrame({"magnitude": magnitudes, "count_mean": events, "probability": -np.expm1(-families)})


def by_magnitude_name(table: pd.DataFrame) -> dict[str, dict[str, float]]:
    """The rows of a :func:`magnitude_table` as JSON values."""
    rows = table.to_dict("records")
    return {str(row["magnitude"]): {name: row[name] for name in ("count_mean", "probability")} for row in rows}


def _counts_as_json(table: pd.DataFrame) -> list[dict[str, float]]:
    return [
        {f"count_{name}": row[name] for name in ("mean", "low", "high", "median")} | {"probability": row["probability"]}
        for row in table.to_dict("records")
    ]


def _by_area_name(table: pd.DataFrame) -> dict[str, dict[str, float]]:
    return dict(zip(table["area"], _counts_as_json(table), strict=True))


def _clock_time(events: Catalogue, t: float) -> float | str:
    return float(t) if events.origin is None else str(events.clock_times(t).item().isoformat())


def _describe(sequence: Sequence) -> dict[str, Any]:
    return {
        "time": _clock_time(sequence.events, float(sequence.events.t[0])),
        "magnitude": sequence.magnitude,
        "aftershocks": len(sequence.events) - 1,
        "productivity": sequence.productivity,
        "p": sequence.p,
    }


def count_table(runs: Continuations, type_names: tuple[str, ...]) -> pd.DataFrame:
    counts = runs.counts
    low, high = interval(runs.counts)
    return pd.DataFrame(
        {
            "type": [*type_names, ALL_TYPES],
            "mean": counts.mean(axis=0),
            "median": np.quantile(counts, 0.5, axis=0, method="lower"),
            "low": low,
            "high": high,
            "probability": (counts > 0).mean(axis=0),
        }
    )
