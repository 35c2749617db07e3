"""A forecast's continuations as lists of events."""

import numpy as np
import pandas as pd

from hawkes_core.analysis.forecast.continuing import continue_from
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.forecast.runs import Effort, Simulator

_EFFORT = Effort(runs=1000, events=0, most_runs=1000, most_events=500_000)


def simulated_catalogues(forecast: Forecast) -> tuple[pd.DataFrame, int]:
    """The events, by ``run`` and then by time, and the number of runs. Places and times are as in the user's file."""
    outset = Outset.at(forecast.basis, forecast.start)
    simulator = Simulator(outset, forecast.end, Grid.whole(outset.history), _EFFORT, keeps_events=True)
    runs = continue_from(simulator, forecast.spread, np.random.default_rng([forecast.seed, 3]))
    assert runs.sample is not None
    sample = runs.sample.take(np.lexsort([runs.sample.t, runs.sample.run]))
    return sample.as_catalogue(outset.history).to_frame().assign(run=sample.run), len(runs.counts)
