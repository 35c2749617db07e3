"""Intervals for what follows from ETAS's parameters, by the delta method.

ETAS has no types. An excitation is the mean offspring of the source type's magnitudes, times the target type's
frequency, which has an error of its own.
"""

import math

import numpy as np

from hawkes_core.analysis.quantities import source_counts
from hawkes_core.analysis.uncertainty.amounts import amount_intervals
from hawkes_core.analysis.uncertainty.etas.likelihood import Errors, EtasInformation
from hawkes_core.analysis.uncertainty.interval import (
    FROM_INFORMATION,
    NO_TRIGGERING_NOTE,
    Intervals,
    log_interval,
    stretched,
)
from hawkes_core.analysis.uncertainty.measures import measure_fit
from hawkes_core.arrays import Floats
from hawkes_core.confidence import UNSEEN_OFFSPRING, Z_95
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.problem import LEAST_EVENTS
from hawkes_core.model.profiles import pair_profile

_STEP = 1e-3
"""In the search's coordinates. It is far above the error of the exponentials that stand for Omori's law."""
_SCALES = ("mean_delay", "median_delay", "median_distance")
_WIDE_SHARE = 0.1
"""Of the window's diagonal, for the median distance. On events without any triggering, this method often finds half an
offspring each, in a kernel so wide that it only fills the gaps in the background's map."""
_WIDE_NOTE = "These offspring are spread so widely that they could be background, so the lower bounds are zero."
_TYPES_NOTE = (
    "This method ignores types, so its intervals hold only if an offspring's type does not depend on its parent's."
)
_HELD_NOTE = "A parameter of the kernel sits on a limit, and the intervals take it as given."


def etas_intervals(result: FitResult) -> Intervals | None:
    """None where the likelihood has no clear peak."""
    information = EtasInformation(result)
    counts = source_counts(result.catalogue, result.split.fit)
    n_types = len(counts)
    notes = [_TYPES_NOTE] if n_types > 1 else []
    if information.has_few_offspring:
        errors = _errors_of_a_count(information, counts.sum())
        notes.append(NO_TRIGGERING_NOTE)
    else:
        try:
            errors = information.errors()
        except HawkesError:
            return None
        if set(information.held) - {"alpha"}:  # without magnitudes, alpha is no parameter
            notes.append(_HELD_NOTE)

    # Each summary is [source type], and each gradient [source type, coordinate].
    at_fit = _log_summaries(information, information.vector, counts)
    steps = _STEP * np.diag(np.diag(errors.covariance) > 0)  # a coordinate that is held stays put
    stepped = [_log_summaries(information, information.vector + step, counts) for step in steps]
    gradients = {name: np.stack([(each[name] - at_fit[name]) / _STEP for each in stepped], axis=1) for name in at_fit}
    covariances = {name: gradient @ errors.covariance @ gradient.T for name, gradient in gradients.items()}

    # The covariance of the log frequencies, for a multinomial count.
    counts_or_least = np.maximum(counts, LEAST_EVENTS)
    frequencies = counts_or_least / counts_or_least.sum()
    of_frequencies = np.diag(1 / counts_or_least) - 1 / counts_or_least.sum()
    every_pair = np.ones((n_types, n_types))
    log_covariance = np.kron(covariances["excitation"], every_pair) + np.kron(every_pair, of_frequencies)

    estimates = measure_fit(result)
    part = information.triggered_part()
    parts = {(source, target): part for source, target in np.argwhere(estimates["excitation"] * part.expected > 0)}
    unseen = every_pair * UNSEEN_OFFSPRING / counts.sum() * frequencies
    quantities = amount_intervals(estimates["excitation"], parts, log_covariance, unseen)
    for name in _SCALES:
        log_error = np.sqrt(np.diag(covariances[name]))[:, None] * every_pair
        quantities[name] = log_interval(estimates[name], np.where(log_error > 0, log_error, np.nan), Z_95)
    rate_error = np.sqrt(errors.covariance[0, 0] + np.diag(of_frequencies))
    quantities["background_rate"] = log_interval(estimates["background_rate"], rate_error, Z_95)

    # Each interval is stretched to reach as far around the fit that a smoother map would give.
    under_smoother = _log_summaries(information, errors.smoother_fit, counts)
    log_shifts = {name: (under_smoother[name] - at_fit[name])[:, None] for name in at_fit}
    log_shifts["spectral_radius"] = np.array(np.average(log_shifts["excitation"][:, 0], weights=counts))
    log_shifts["background_rate"] = errors.smoother_fit[0] - information.vector[0]
    quantities = {name: stretched(interval, log_shifts[name]) for name, interval in quantities.items()}

    # A kernel that was shaped around a few offspring flatters them, and a wide one may stand for background.
    is_wide = np.exp(at_fit["median_distance"][counts.argmax()]) > _WIDE_SHARE * result.catalogue.window.diagonal
    if is_wide and not information.has_few_offspring:
        notes.append(_WIDE_NOTE)
    if is_wide or information.has_few_offspring:
        for name in ("excitation", "spectral_radius"):
            quantities[name] = quantities[name]._replace(low=np.zeros_like(quantities[name].low))
    return Intervals(result.model.type_names, quantities, FROM_INFORMATION, tuple(notes))


def _errors_of_a_count(information: EtasInformation, n_events: float) -> Errors:
    """With hardly any triggering, the kernel is held as it is, and the background's rate rests on a Poisson count."""
    covariance = np.zeros((len(information.vector), len(information.vector)))
    covariance[0, 0] = 1 / n_events
    return Errors(covariance, information.vector)


def _log_summaries(information: EtasInformation, vector: Floats, counts: Floats) -> dict[str, Floats]:
    """[source type]: the logarithms of its offspring, of their delays and of their distance. Zero without events."""
    parameters = information.space.parameters(vector)
    triggering = information.etas.triggering(parameters, frequencies=np.ones(1))
    logs = np.zeros((len(counts), 1 + len(_SCALES)))
    for source in np.flatnonzero(counts).tolist():
        profile = pair_profile(triggering, source, target=0)
        values = (profile.offspring, profile.mean_delay, profile.delay_quantile(0.5), profile.distance_quantile(0.5))
        logs[source] = [math.log(value or 1.0) for value in values]
    return dict(zip(("excitation", *_SCALES), logs.T, strict=True))
