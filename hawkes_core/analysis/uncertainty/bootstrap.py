"""A parametric bootstrap: simulate from the fit, fit again the same way, and see how far the numbers move."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import stats

from hawkes_core.analysis.quantities import source_counts
from hawkes_core.analysis.uncertainty.interval import Interval, Intervals, log_interval
from hawkes_core.analysis.uncertainty.measures import measure
from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, fit
from hawkes_core.runtime import stopping
from hawkes_core.runtime.executor import Executor
from hawkes_core.simulation import simulate

REPEATS = 40
_MOST_GROWTH = 5
"""A simulated catalogue ends once it is this many times the real one, which bounds an explosive fit's work."""


class _Replicate(NamedTuple):
    values: dict[str, Floats]
    fitted: int


def bootstrap_intervals(
    result: FitResult, repeats: int, progress: Callable[[float], object] | None, executor: Executor
) -> Intervals:
    """The spread is taken around the estimate, not the replicates' mean, so a biased method gets wider intervals.

    Student's t on that spread needs far fewer replicates than percentiles would.
    """
    if not (isinstance(repeats, int) and 10 <= repeats <= 10_000):
        raise HawkesError("A bootstrap needs from 10 to 10,000 repeats.")
    done: list[int] = []

    def on_result(index: int, _: object) -> None:
        done.append(index)
        if progress is not None:
            progress(len(done) / repeats)

    seeds = np.random.default_rng([result.settings.seed, 1]).integers(2**62, size=repeats).tolist()
    replicates = [found for found in executor.map(partial(_replicate, result), seeds, on_result) if found is not None]
    if len(replicates) < 0.75 * repeats:
        raise HawkesError(
            "Too many catalogues simulated from this fit were too small to fit, so there are no intervals. "
            "The model probably misses what started these events: include an earlier period, or try another method."
        )
    counts, quantities = source_counts(result.catalogue, result.split.fit), {}
    for name, estimate in measure(result.model, counts).items():
        draws = np.stack([replicate.values.get(name, estimate * np.nan) for replicate in replicates])
        quantities[name] = (_of_amount if name in ("excitation", "spectral_radius") else _of_scale)(estimate, draws)
    # Replicates of a zero are zero, yet up to three offspring could have gone unseen (the rule of three).
    excitation, unseen = quantities["excitation"], 3 / np.maximum(counts, 1)[:, None] * free_pairs(result)
    quantities["excitation"] = excitation._replace(high=np.maximum(excitation.high, unseen))
    radius = quantities["spectral_radius"]
    quantities["spectral_radius"] = radius._replace(high=np.maximum(radius.high, 3 / counts.sum()))
    source = f"a parametric bootstrap of {len(replicates)} simulated catalogues"
    return Intervals(result.model.type_names, quantities, source, _notes(result, replicates))


def free_pairs(result: FitResult) -> Floats:
    """[source, target]: 1, or 0 where the user fixed the excitation at zero and the method could do so."""
    names, free = result.model.type_names, np.ones((result.catalogue.n_types,) * 2)
    for source, target in result.settings.zero_excitation:
        pair = names.index(source), names.index(target)
        free[pair] = np.asarray(result.excitation)[pair] > 0
    return free


def _replicate(result: FitResult, seed: int) -> _Replicate | None:
    settings = replace(result.settings, seed=seed, min_scale=result.limits.min_scale)
    try:
        events = simulate(result, seed=seed, max_events=_MOST_GROWTH * len(result.catalogue)).catalogue
        again = fit(events, result.method, settings, stop=stopping.current_stop())
    except HawkesError:
        return None
    return _Replicate(measure(again.model, source_counts(events, again.split.fit)), len(again.split.fit))


def _of_amount(estimate: Floats, draws: Floats) -> Interval:
    """Spread grows with the amount, so the upper bound is found on square roots. The lower one, which decides
    whether it differs from zero, keeps the more cautious plain scale."""
    reach, error = stats.t.ppf(0.975, len(draws)), np.sqrt(((draws - estimate) ** 2).mean(axis=0))
    root_error = np.sqrt(((np.sqrt(draws) - np.sqrt(estimate)) ** 2).mean(axis=0))
    return Interval(
        estimate, np.maximum(estimate - reach * error, 0), (np.sqrt(estimate) + reach * root_error) ** 2, error
    )


def _of_scale(estimate: Floats, draws: Floats) -> Interval:
    """No interval where over a quarter of the replicates have no value."""
    squares = np.log(draws / estimate) ** 2
    known = np.isfinite(squares)
    error = np.sqrt(np.where(known, squares, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1))
    return log_interval(estimate, np.where(known.mean(axis=0) >= 0.75, error, np.nan), stats.t.ppf(0.975, len(draws)))


def _notes(result: FitResult, replicates: list[_Replicate]) -> tuple[str, ...]:
    notes, size = [], float(np.median([replicate.fitted for replicate in replicates])) / len(result.split.fit)
    if (result.spectral_radius or 0) >= 1:
        notes.append("The fit is explosive, so its simulations were cut short and these intervals are unreliable.")
    elif not 0.5 < size < 2:
        notes.append(
            f"Catalogues simulated from this fit are typically {size:.2g} times the size of the real one, so these "
            f"intervals are probably too {'wide' if size < 1 else 'narrow'}."
        )
    if result.spectral_radius == 0:
        notes.append("No triggering was found. Slow or widely spread triggering could exceed these upper bounds.")
    return tuple(notes)
