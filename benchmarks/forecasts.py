"""How often the 95% forecast interval holds the count that follows, with true and with fitted parameters.

Each simulation is fitted up to a fixed moment and forecast from there. Poisson is the wrong model for these events.
"""

from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import header, row
from hawkes_core import FitSettings, simulate
from hawkes_core.analysis.forecast.basis import Basis, fit_before
from hawkes_core.analysis.forecast.prediction import forecast
from hawkes_core.analysis.forecast.runs import Effort, interval
from hawkes_core.analysis.forecast.sample import STEPS
from hawkes_core.arrays import Bools
from hawkes_core.runtime.executor import LocalThreads
from hawkes_core.simulation import PRESETS

SIMULATIONS = 200
FITTED = 4.0 * STEPS
"""So that the steps of a forecast a quarter as long are one unit of time each."""
HORIZONS = (1, 7, 24)
TRUTH = "true parameters"
METHODS = (TRUTH, "poisson", "em", "multiscale", "sd", "rff-gd")
_EFFORT = Effort(runs=400, events=0)


def covered(method: str, seed: int, *, fitted: float = FITTED, horizon: float = FITTED / 4) -> Bools:
    """[step]: whether the interval held the count so far, in one simulation of the one-way preset."""
    run = simulate(PRESETS["one-way"].specification, seed=seed, duration=fitted + horizon)
    basis = Basis(run.model, run.catalogue)
    if method != TRUTH:
        basis = fit_before(run.catalogue, fitted, method, FitSettings(seed=seed))
    # Another stream than the simulation's own, so that no continuation shares its random numbers.
    result = forecast(basis, fitted, horizon, cell_size=20, seed=10**6 + seed, effort=_EFFORT)
    low, high = interval(result.runs.so_far)
    counts = np.searchsorted(result.happened.t, np.linspace(fitted, result.end, STEPS + 1)[1:])
    return (low <= counts) & (counts <= high)


def run(data: Path) -> None:
    header("Parameters", *(f"Horizon {horizon}" for horizon in HORIZONS))
    for method in METHODS:
        held = LocalThreads().map(partial(covered, method), range(SIMULATIONS))
        shares = np.mean(held, axis=0)[np.array(HORIZONS) - 1]
        row(method, *(f"{share:.1%}" for share in shares))
