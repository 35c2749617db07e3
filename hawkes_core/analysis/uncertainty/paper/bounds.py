"""Intervals from the information matrix, for one exponential and one Gaussian fitted by maximum likelihood."""

import math

import numpy as np
from scipy.optimize import brentq

from hawkes_core.analysis.quantities import has_offspring, source_counts
from hawkes_core.analysis.uncertainty.amounts import radius_interval
from hawkes_core.analysis.uncertainty.interval import FROM_INFORMATION, Interval, Intervals, log_interval
from hawkes_core.analysis.uncertainty.measures import free_pairs, measure_fit
from hawkes_core.analysis.uncertainty.paper.derivatives import Derivatives, LocalLikelihood
from hawkes_core.analysis.uncertainty.paper.sandwich import sandwich_covariance
from hawkes_core.analysis.uncertainty.peak import OFFSPRING_FOR_SCALE
from hawkes_core.arrays import Floats
from hawkes_core.confidence import Z_95
from hawkes_core.estimators import FitResult

_LEAST_WEIGHT = 1e-9
"""Gives the typical decay a value even where no pair has offspring."""
_NEGLIGIBLE_RISE = 1e-12
"""Of the compensator's. Events whose intensity rises by less are left out of the search for a bound, for speed."""
_MOST_OFFSPRING = 1e9
"""The search for a bound ends at the excitation that would add this many, far more than any catalogue holds."""
_HELD_NOTE = (
    "A width or delay that sits on a limit, or rests on few events, has no interval; the others take it as given."
)


def paper_intervals(result: FitResult) -> Intervals | None:
    """None away from the peak of the likelihood."""
    likelihood = LocalLikelihood(result)
    layout = likelihood.layout
    counts = source_counts(result.catalogue, result.split.fit)
    offspring = likelihood.excitation * counts[:, None]
    at_fit = likelihood.derivatives()
    covariance = sandwich_covariance(likelihood, at_fit, offspring, result.limits)
    if covariance is None:
        return None
    errors = _standard_error(np.diag(covariance))

    excitation = _excitation_interval(result, likelihood, at_fit, offspring, np.nan_to_num(errors[layout.excitation]))
    excitations = layout.excitation.ravel()
    quantities = {
        "excitation": excitation,
        "spectral_radius": radius_interval(excitation, covariance[np.ix_(excitations, excitations)]),
    }

    # The rest are positive, and have errors in their logarithms. A delay is a constant over the decay, and the median
    # distance is close to a constant times the sum of the two widths.
    width_shares = likelihood.widths / likelihood.widths.sum()
    distance_variance = width_shares @ covariance[np.ix_(layout.widths, layout.widths)] @ width_shares
    short_width_error, long_width_error = errors[layout.widths]
    log_errors = {
        "decay": errors[layout.decay],
        "mean_delay": errors[layout.decay],
        "median_delay": errors[layout.decay],
        "median_distance": np.full(offspring.shape, _standard_error(distance_variance)),
        "short_width": short_width_error,
        "long_width": long_width_error,
        "background_rate": errors[layout.background],
    }
    estimates = measure_fit(result)
    for name, log_error in log_errors.items():
        quantities[name] = log_interval(estimates[name], log_error, Z_95)

    width_held = np.isnan(errors[layout.widths]).any()
    delay_held = np.isnan(errors[layout.decay][has_offspring(result.model, counts)]).any()
    notes = (_HELD_NOTE,) if width_held or delay_held else ()
    bearing_error = _bearing_error(likelihood.widths, float(errors[layout.shear]))
    return Intervals(result.model.type_names, quantities, FROM_INFORMATION, notes, bearing_error)


def _bearing_error(widths: Floats, shear_error: float) -> float:
    """In degrees. A small shear s turns the kernel's axes by ``2 s short long / (long^2 - short^2)`` radians."""
    short, long = widths
    if long <= short:
        return math.nan
    return math.degrees(2 * shear_error * short * long / (long**2 - short**2))


def _standard_error(variance: Floats) -> Floats:
    """NaN for what is held fixed, whose variance is zero."""
    return np.sqrt(np.where(variance > 0, variance, np.nan))


def _excitation_interval(
    result: FitResult, likelihood: LocalLikelihood, at_fit: Derivatives, offspring: Floats, errors: Floats
) -> Interval:
    """The likelihood is skewed where offspring are few, so the upper bound follows it rather than the error.

    A pair with few offspring has no delay of its own, so its bound also allows for the typical delay.
    """
    estimate = likelihood.excitation
    typical_decay = math.exp(np.average(np.log(likelihood.decay), weights=offspring + _LEAST_WEIGHT))
    has_own_decay = offspring >= OFFSPRING_FOR_SCALE
    at_typical_decay = likelihood.derivatives(decay=np.where(has_own_decay, likelihood.decay, typical_decay))

    high = estimate + Z_95 * errors
    for derivatives in (at_fit, at_typical_decay):
        for source, target in np.ndindex(estimate.shape):
            intensity_rise, compensator_rise = likelihood.per_unit_excitation(derivatives, source, target)
            # A 95% bound lies where the log-likelihood has dropped by Z^2 / 2. The other parameters stay put here, so
            # the drop is inflated by the ratio of the full variance to the variance with them fixed.
            inflation = max(float(errors[source, target] ** 2 * intensity_rise @ intensity_rise), 1.0)
            room = _room_to_rise(intensity_rise, compensator_rise, drop=inflation * Z_95**2 / 2)
            high[source, target] = max(high[source, target], estimate[source, target] + room)
    high = np.where(np.isfinite(high), high, np.nan)
    high = np.where(free_pairs(result), high, 0.0)
    low = np.where(errors > 0, np.maximum(estimate - Z_95 * errors, 0), 0.0)
    return Interval(estimate, low, high, errors)


def _room_to_rise(intensity_rise: Floats, compensator_rise: float, drop: float) -> float:
    """How far one excitation can rise before the log-likelihood has fallen by ``drop``."""
    if compensator_rise <= 0:
        return math.inf
    intensity_rise = intensity_rise[intensity_rise > _NEGLIGIBLE_RISE * compensator_rise]

    def drop_left(rise: float) -> float:
        return np.log1p(rise * intensity_rise).sum() - rise * compensator_rise + drop

    return float(brentq(drop_left, 0, _MOST_OFFSPRING / compensator_rise, rtol=1e-6))
