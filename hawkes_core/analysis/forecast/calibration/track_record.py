"""How often intervals like a forecast's held in the windows before it.

Simulating each window in full would take fifty times as long as the forecast. But a count is a sum over families. Each
window's expected number of founders is known exactly, and one simulation gives the sizes of families for them all.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hawkes_core.analysis.ancestry import founder_of
from hawkes_core.analysis.forecast.aftershocks.sequences import follows_a_large_shock
from hawkes_core.analysis.forecast.calibration.earlier import FEWEST_WINDOWS
from hawkes_core.analysis.forecast.calibration.spread import Calibration, log_normal_factors
from hawkes_core.analysis.forecast.runs import Simulator, interval
from hawkes_core.arrays import Floats, Ints
from hawkes_core.runtime import stopping
from hawkes_core.simulation.branching import branch, first_generation
from hawkes_core.simulation.in_order import draw_keys, grow_in_order

RECORD_WINDOWS = 52
"""A year of weeks."""
_FAMILIES = 20_000
"""Enough to include the one family in a thousand that sets an interval's upper end."""
_MOST_EVENTS = 400_000
_MOST_RUNS = 1_000_000
_DRAWS = 2000
_POOL_SIZES = (200_000, 2_000_000)
"""The least and the most family sizes that counts are summed from."""
_POOL_PER_FOUNDER = 100
"""Counts that each take a small part of the pool are nearly independent."""


class TrackRecord(NamedTuple):
    held: int
    windows: int
    left_out: int = 0
    """Windows that began soon after a large shock, whose forecasts are made in another way."""


def track_record(calibration: Calibration, simulator: Simulator, rng: np.random.Generator) -> TrackRecord | None:
    """Each window's spread comes from the windows before it.

    There is no record after a large shock, with few windows, or where families grow too large to simulate.
    """
    outset = simulator.outset
    windows = calibration.windows
    latest = np.arange(len(windows))[-RECORD_WINDOWS:]
    chosen = latest
    if outset.basis.follows_sequences(outset.start):
        chosen = latest[~follows_a_large_shock(outset.history, windows.edges[latest])]
    if outset.sequences or len(chosen) < FEWEST_WINDOWS or (sizes := _family_sizes(simulator, rng)) is None:
        return None
    pool_size = int(np.clip(_POOL_PER_FOUNDER * windows.founders[chosen, -1].max(), *_POOL_SIZES))
    running_total = np.r_[0, np.cumsum(rng.choice(sizes, pool_size))]
    held = 0
    for window in chosen:
        stopping.checkpoint()
        spread = calibration.spread_at(windows.edges[window])
        founders = rng.poisson(windows.founders[window, -1] * log_normal_factors(spread.total, _DRAWS, rng))
        low, high = interval(_sum_of_sizes(running_total, founders, rng))
        held += bool(low <= windows.observed[window, -1] <= high)
    return TrackRecord(held, len(chosen), len(latest) - len(chosen))


def _family_sizes(simulator: Simulator, rng: np.random.Generator) -> Ints | None:
    """The events that each of many background events leads to within the horizon, itself included."""
    model = simulator.outset.model
    exposure: Floats = model.background.exposure(np.array([simulator.start, simulator.end]))[0]
    founders = float(exposure @ model.background.rates)
    if founders <= 0:
        return None
    if simulator.outset.basis.uses_context:
        return _family_sizes_in_context(simulator, founders, rng)
    crowded = replace(model, background=model.background.scaled(np.full(len(exposure), _FAMILIES / founders)))
    run = branch(crowded, simulator.start, simulator.end, rng, magnitudes=simulator.outset.law, max_events=_MOST_EVENTS)
    if run.ends[0] < simulator.end:
        return None
    return np.unique(founder_of(run.parent), return_counts=True)[1]


def _family_sizes_in_context(simulator: Simulator, founders: float, rng: np.random.Generator) -> Ints | None:
    """Crowding the families into one run would shorten their lulls, so each run has the usual number of them."""
    outset = simulator.outset
    assert outset.law is not None
    n_runs = min(math.ceil(_FAMILIES / founders), _MOST_RUNS)
    first = first_generation(outset.model, simulator.start, simulator.end, rng, None, n_runs, _MOST_EVENTS)
    runs = grow_in_order(outset.model, first, draw_keys(first, rng), outset.history, outset.law)
    if (runs.ends < simulator.end).any() or len(runs.t) == 0:
        return None
    return np.unique(founder_of(runs.parent), return_counts=True)[1]


def _sum_of_sizes(running_total: Ints, founders: Ints, rng: np.random.Generator) -> Ints:
    """For each number of founders, the sum of that many consecutive sizes from a random place in a circular pool."""
    pool_size = len(running_total) - 1
    first = rng.integers(pool_size, size=len(founders))
    laps, last = np.divmod(first + founders, pool_size)
    return laps * running_total[-1] + running_total[last] - running_total[first]
