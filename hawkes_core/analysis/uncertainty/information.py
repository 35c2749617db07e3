"""Intervals from the information matrix, for one exponential and one Gaussian fitted by maximum likelihood.

The covariance is the sandwich H^-1 J H^-1. It equals the inverse Hessian where the model is right, and is wider
where real delays and distances have heavier tails than the model's.
"""

import math

import numpy as np
from scipy.optimize import brentq

from hawkes_core.analysis.quantities import has_offspring, source_counts
from hawkes_core.analysis.uncertainty.bootstrap import free_pairs
from hawkes_core.analysis.uncertainty.interval import Interval, Intervals, log_interval
from hawkes_core.analysis.uncertainty.measures import measure
from hawkes_core.analysis.uncertainty.slopes import Slopes, Surroundings
from hawkes_core.arrays import Floats
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.cautions import NEAR_LIMIT

_Z = 1.959964
_MOST_SHIFT = 2.0
"""A fit further than this many standard errors from the likelihood's peak is no maximum-likelihood fit."""


def information_intervals(result: FitResult) -> Intervals | None:
    """None where they would not be valid."""
    if result.decay is None or not result.converged or not result.settings.edge_correction:
        return None
    around, counts = Surroundings(result), source_counts(result.catalogue, result.split.fit)
    free, slopes = _free_directions(result, around, counts), around.slopes()
    outer, bend = free.T @ around.outer_product(slopes) @ free, free.T @ around.second_derivatives(slopes) @ free
    scale = 1 / np.sqrt(np.diag(outer))
    hessian = (outer + bend) * np.outer(scale, scale)
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian)[0] < 1e-6:
        return None
    inverse = free @ (np.linalg.inv(hessian) * np.outer(scale, scale))
    covariance, shift = inverse @ outer @ inverse.T, inverse @ (free.T @ around.score(slopes))
    errors = np.sqrt(np.diag(covariance))
    layout = around.layout
    if (np.abs(shift) > _MOST_SHIFT * errors)[layout.excitation].any():
        return None

    # Gradient descent ends near the peak rather than on it. The distance counts as one more error.
    covariance = covariance + np.outer(shift, shift)
    errors = np.where(errors > 0, np.sqrt(np.diag(covariance)), np.nan)
    estimates = measure(result.model, counts)
    excitation = _excitation(result, around, slopes, np.nan_to_num(errors[layout.excitation]))
    of_distance = np.zeros(len(errors))
    of_distance[layout.stretch[:2]] = around.widths / around.widths.sum()
    log_errors = dict.fromkeys(("decay", "mean_delay", "median_delay"), errors[layout.decay]) | {
        "median_distance": np.full((len(counts),) * 2, math.sqrt(of_distance @ covariance @ of_distance) or np.nan),
        "short_width": errors[layout.stretch[0]],
        "long_width": errors[layout.stretch[1]],
        "background_rate": errors[layout.background],
    }
    flat = layout.excitation.ravel()
    quantities = {"excitation": excitation, "spectral_radius": _radius(excitation, covariance[np.ix_(flat, flat)])}
    quantities |= {name: log_interval(estimates[name], error, _Z) for name, error in log_errors.items()}
    held = (
        np.isnan(errors[layout.stretch[:2]]).any()
        or np.isnan(errors[layout.decay][has_offspring(result.model, counts)]).any()
    )
    note = (
        "A width or delay that sits on a limit, or rests on few events, has no interval; the others take it as given."
    )
    return Intervals(result.model.type_names, quantities, "the information matrix", (note,) * bool(held))


def _free_directions(result: FitResult, around: Surroundings, counts: Floats) -> Floats:
    """[parameter, direction]. Tied parameters move together, and those on a limit do not move."""
    layout, limits, unit = around.layout, result.limits, np.eye(around.layout.size)
    offspring, delay = around.excitation * counts[:, None], 1 / around.decay
    within = (delay > NEAR_LIMIT * limits.min_delay) & (delay < limits.max_delay / NEAR_LIMIT)
    steady = result.model.background.rates * result.split.fit.duration
    groups = [[index] for index in (*layout.excitation[offspring >= 0.5], *layout.background[steady >= 3])]
    if np.ptp(delay) == 0:
        groups += [list(layout.decay.ravel())] * bool(within.all() and offspring.sum() >= 5)
    else:
        groups += [[index] for index in layout.decay[within & (offspring >= 10)]]
    wide = (around.widths > NEAR_LIMIT * limits.min_scale) & (around.widths < limits.max_reach / NEAR_LIMIT)
    wide &= offspring.sum() >= 10
    if np.ptp(around.widths) < 1e-9 * around.widths[0]:
        groups += [list(layout.stretch[:2])] * bool(wide.all())
    else:
        groups += [[index] for index in layout.stretch[[*wide, wide.all()]]]
    return np.stack([unit[group].sum(axis=0) for group in groups], axis=1)


def _excitation(result: FitResult, around: Surroundings, slopes: Slopes, errors: Floats) -> Interval:
    """The likelihood is skewed where offspring are few, so the upper bound follows it rather than the error.

    A pair with few offspring has no delay of its own, so its bound also allows for the typical delay.
    """
    estimate, high = around.excitation, around.excitation + _Z * errors
    weights = estimate * source_counts(result.catalogue, result.split.fit)[:, None]
    typical = math.exp(np.average(np.log(around.decay), weights=weights + 1e-9))
    for found in (slopes, around.slopes(decay=np.where(weights >= 10, around.decay, typical))):
        for source, target in np.ndindex(estimate.shape):
            gain, cost = around.excitation_slope(found, source, target)
            inflation = max(float(errors[source, target] ** 2 * gain @ gain), 1.0)
            bound = estimate[source, target] + _likelihood_reach(gain, cost, inflation * _Z**2 / 2)
            high[source, target] = max(high[source, target], bound)
    high = np.where(np.isfinite(high), high, np.nan)
    return Interval(
        estimate, np.maximum(estimate - _Z * errors, 0) * (errors > 0), np.where(free_pairs(result), high, 0), errors
    )


def _likelihood_reach(gain: Floats, cost: float, drop: float) -> float:
    """How far one excitation can rise before the log-likelihood has fallen by ``drop``."""
    if cost <= 0:
        return math.inf
    gain = gain[gain > 1e-12 * cost]
    return float(brentq(lambda rise: np.log1p(rise * gain).sum() - rise * cost + drop, 0, 1e9 / cost, rtol=1e-6))


def _radius(excitation: Interval, covariance: Floats) -> Interval:
    """The delta method, with the slopes by small differences."""
    estimate = excitation.estimate

    def radius(matrices: Floats) -> Floats:
        return np.asarray(np.abs(np.linalg.eigvals(matrices)).max(axis=-1))

    steps = np.sqrt(np.diag(covariance)) / 10 + 1e-12
    value = radius(estimate)
    slopes = (radius(estimate + np.diag(steps).reshape(-1, *estimate.shape)) - value) / steps
    error = np.sqrt(slopes @ covariance @ slopes)
    # The radius is at least any one type's excitation of itself, and clear of zero only if some excitation is.
    high = np.maximum(value + _Z * error, np.nan_to_num(np.diag(excitation.high)).max())
    return Interval(value, np.maximum(value - _Z * error, 0) * excitation.low.any(), high, error)
