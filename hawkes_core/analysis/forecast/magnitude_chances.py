"""The chance of at least one event above each magnitude, over a day, a week, a month and a year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hawkes_core.analysis.forecast.continuing import continue_from
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.prediction import Forecast, magnitude_table
from hawkes_core.analysis.forecast.runs import Effort, Report, Simulator
from hawkes_core.errors import HawkesError

PERIODS = {"day": 1.0, "week": 7.0, "month": 30.0, "year": 365.0}
_EFFORT = Effort(runs=100, events=30_000, most_runs=10_000, most_events=200_000)
"""Few runs are needed, since every simulated event tells of every magnitude (see ``runs.py``)."""


@dataclass(frozen=True, eq=False)
class Chances:
    table: pd.DataFrame
    """One row for each period and whole magnitude: ``period``, ``magnitude``, ``count_mean`` and ``probability``."""
    warnings: tuple[str, ...]

    def probabilities(self) -> pd.DataFrame:
        """A row for each magnitude and a column for each period."""
        table = self.table.pivot(index="magnitude", columns="period", values="probability")
        return table[list(PERIODS)].rename_axis(columns=None)


def why_no_chances(forecast: Forecast) -> str | None:
    if forecast.by_magnitude().empty:
        return "These events have no earthquake magnitudes, so there are no chances by magnitude."
    if forecast.basis.events.origin is None:
        return "These events have plain numbers as times, so there is no day, week, month or year to give chances for."
    return None


def chances(forecast: Forecast, *, progress: Report | None = None) -> Chances:
    """The chance of at least one event from each whole magnitude up, in the next day, week, month and year.

    Parameters
    ----------
    forecast
        Lends its start, its model and its limit on magnitudes. Its horizon does not matter.
    progress
        As for ``forecast``.

    Returns
    -------
    Chances
        ``probabilities()`` has a row for each magnitude, and ``table`` has the mean counts too.
    """
    if reason := why_no_chances(forecast):
        raise HawkesError(reason)
    outset = Outset.at(forecast.basis, forecast.start)
    rng = np.random.default_rng([forecast.seed, 2])
    tables: list[pd.DataFrame] = []

    def report(share_of_period: float) -> None:
        if progress is not None:
            progress((len(tables) + share_of_period) / len(PERIODS))

    capped = []
    for period, days in PERIODS.items():
        runs = forecast.runs
        if days != forecast.horizon:
            simulator = Simulator(outset, forecast.start + days, Grid.whole(outset.history), _EFFORT)
            runs = continue_from(simulator, forecast.spread, rng, report)
        tables.append(magnitude_table(runs, outset.law).assign(period=period))
        if runs.capped_share > 0:
            capped.append(period)
        report(0.0)
    table = pd.concat(tables, ignore_index=True)[["period", "magnitude", "count_mean", "probability"]]
    warnings = [f"Some continuations of a {period} ended early, so its chances are lower bounds." for period in capped]
    return Chances(table, tuple(warnings))
