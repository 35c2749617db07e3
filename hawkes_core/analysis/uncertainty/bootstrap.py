"""A parametric bootstrap: simulate from the fit, fit again the same way, and see how far the numbers move.

A simulation replays the fit's level, season and rhythm. Each refit has to find them anew, so their errors count too.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import stats

from hawkes_core.analysis.quantities import source_counts
from hawkes_core.analysis.uncertainty.interval import NO_TRIGGERING_NOTE, Interval, Intervals, log_interval
from hawkes_core.analysis.uncertainty.measures import measure_fit, unseen_excitation
from hawkes_core.arrays import Floats
from hawkes_core.confidence import UNSEEN_OFFSPRING
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, fit
from hawkes_core.runtime import stopping
from hawkes_core.runtime.executor import Executor
from hawkes_core.simulation import simulate

REPEATS = 40
"""The default. It gives a standard error to within about 11%, and Student's t allows for that."""
_FEWEST_REPEATS = 10
_MOST_REPEATS = 10_000
_MOST_GROWTH = 5
"""A simulated catalogue ends once it is this many times the real one, which bounds an explosive fit's work."""
_LEAST_USABLE = 0.75
"""The share of the replicates that must give a value. Those that fail are not a random few, so more would bias it."""
_SIZE_FACTOR = 2
"""Catalogues this many times too large or too small put the errors off by 40%, which deserves a note."""
_UPPER_QUANTILE = 0.975
"""The upper end of a 95% interval."""
_AMOUNTS = ("excitation", "spectral_radius")
"""The quantities that can be zero. The others are positive, and vary by factors."""
_SEED_STREAM = 1
"""Joined to the fit's seed, it keeps the bootstrap's random numbers apart from the fit's own."""


class _Replicate(NamedTuple):
    """The fit of one simulated catalogue."""

    estimates: dict[str, Floats]
    n_fitted: int


def bootstrap_intervals(
    result: FitResult, repeats: int, progress: Callable[[float], object] | None, executor: Executor
) -> Intervals:
    """The spread is taken around the estimate, not the replicates' mean, so a biased method gets wider intervals.

    Student's t on that spread needs far fewer replicates than percentiles would.
    """
    replicates = _run_replicates(result, repeats, progress, executor)
    counts = source_counts(result.catalogue, result.split.fit)
    quantities = {}
    for name, estimate in measure_fit(result).items():
        missing = np.full(np.shape(estimate), np.nan)
        draws = np.stack([replicate.estimates.get(name, missing) for replicate in replicates])
        quantities[name] = amount_interval(estimate, draws) if name in _AMOUNTS else scale_interval(estimate, draws)

    # Replicates of a zero are zero, yet a few offspring could have gone unseen.
    quantities["excitation"] = _reaching(quantities["excitation"], unseen_excitation(result))
    quantities["spectral_radius"] = _reaching(quantities["spectral_radius"], UNSEEN_OFFSPRING / counts.sum())
    source = f"a parametric bootstrap of {len(replicates)} simulated catalogues"
    return Intervals(result.model.type_names, quantities, source, _notes(result, replicates))


def amount_interval(estimate: Floats, draws: Floats) -> Interval:
    """For a quantity that can be zero, from its values in each replicate.

    Spread grows with the amount, so the upper bound is found on square roots. The lower one, which decides whether
    the amount differs from zero, keeps the more cautious plain scale.
    """
    t = stats.t.ppf(_UPPER_QUANTILE, len(draws))
    error = _root_mean_square(draws - estimate)
    error_of_root = _root_mean_square(np.sqrt(draws) - np.sqrt(estimate))
    low = np.maximum(estimate - t * error, 0)
    high = (np.sqrt(estimate) + t * error_of_root) ** 2
    return Interval(estimate, low, high, error)


def scale_interval(estimate: Floats, draws: Floats) -> Interval:
    """For a positive quantity, on a logarithmic scale. There is none where too many replicates have no value."""
    t = stats.t.ppf(_UPPER_QUANTILE, len(draws))
    squares = np.log(draws / estimate) ** 2
    known = np.isfinite(squares)
    mean_square = np.where(known, squares, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    log_error = np.where(known.mean(axis=0) >= _LEAST_USABLE, np.sqrt(mean_square), np.nan)
    return log_interval(estimate, log_error, t)


def _run_replicates(
    result: FitResult, repeats: int, progress: Callable[[float], object] | None, executor: Executor
) -> list[_Replicate]:
    if not (isinstance(repeats, int) and _FEWEST_REPEATS <= repeats <= _MOST_REPEATS):
        raise HawkesError(f"A bootstrap needs from {_FEWEST_REPEATS} to {_MOST_REPEATS:,} repeats.")
    done: list[int] = []

    def on_result(index: int, _: object) -> None:
        done.append(index)
        if progress is not None:
            progress(len(done) / repeats)

    rng = np.random.default_rng([result.settings.seed, _SEED_STREAM])
    seeds = rng.integers(2**62, size=repeats).tolist()
    outcomes = executor.map(partial(_replicate, result), seeds, on_result)
    replicates = [outcome for outcome in outcomes if outcome is not None]
    if len(replicates) < _LEAST_USABLE * repeats:
        raise HawkesError(
            "Too many catalogues simulated from this fit were too small to fit, so there are no intervals. "
            "The model probably misses what started these events: include an earlier period, or try another method."
        )
    return replicates


def _replicate(result: FitResult, seed: int) -> _Replicate | None:
    """None if the simulated catalogue cannot be fitted."""
    # Simulated places are not rounded, so the narrowest width has to be carried over from the real ones.
    settings = replace(result.settings, seed=seed, min_scale=result.limits.min_scale)
    try:
        events = simulate(result, seed=seed, max_events=_MOST_GROWTH * len(result.catalogue)).catalogue
        refit = fit(events, result.method, settings, stop=stopping.current_stop())
    except HawkesError:
        return None
    # The refit's own fit span ends at another time, so under a trend its mean rate would be that of another period.
    background_rate = refit.model.mean_background_rates(events, result.split.fit)
    return _Replicate(measure_fit(refit) | {"background_rate": background_rate}, len(refit.split.fit))


def _root_mean_square(differences: Floats) -> Floats:
    return np.sqrt((differences**2).mean(axis=0))


def _reaching(interval: Interval, least_high: Floats) -> Interval:
    return interval._replace(high=np.maximum(interval.high, least_high))


def _notes(result: FitResult, replicates: list[_Replicate]) -> tuple[str, ...]:
    notes = []
    size = float(np.median([replicate.n_fitted for replicate in replicates])) / len(result.split.fit)
    if (result.spectral_radius or 0) >= 1:
        notes.append("The fit is explosive, so its simulations were cut short and these intervals are unreliable.")
    elif not 1 / _SIZE_FACTOR < size < _SIZE_FACTOR:
        notes.append(
            f"Catalogues simulated from this fit are typically {size:.2g} times the size of the real one, so these "
            f"intervals are probably too {'wide' if size < 1 else 'narrow'}."
        )
    if result.spectral_radius == 0:
        notes.append(NO_TRIGGERING_NOTE)
    return tuple(notes)
