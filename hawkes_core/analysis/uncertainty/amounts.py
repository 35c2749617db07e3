"""Intervals for the quantities that can be zero: excitations and the spectral radius."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import logit

from hawkes_core.analysis.uncertainty.interval import Interval
from hawkes_core.arrays import Floats
from hawkes_core.confidence import Z_95

_BIN_WIDTH = 0.05
"""In the log odds of a share. Events in one bin stand as their mean, so a search is quick at any size."""
_LEAST_SHARE = 1e-30
"""Smaller shares all fall in the first bin."""
_LARGEST_SHARE = 1 - 1e-12
"""Some background is always left, so that the likelihood without a part is finite."""
_MOST_OFFSPRING = 1e9
"""The search for a bound ends at this many offspring, far more than any catalogue holds."""
_STEPS_PER_ERROR = 10
"""The spectral radius is differentiated with steps this many times smaller than each excitation's standard error."""
_LEAST_STEP = 1e-12
"""For an excitation that is held fixed, and so has no error."""


class Part(NamedTuple):
    """A part of the fitted triggering. With n offspring in place of the expected ones, and all else fixed,

    log-likelihood = sum over events of log(1 - share + share * n / expected) - n + a constant
    """

    shares: Floats
    """[bin of events]: its share of the fitted intensity."""
    counts: Floats
    """[bin of events]"""
    expected: float
    """Its offspring in the fit span and the window, by the fit."""
    information: float
    """About the logarithm of its size, with all else fixed: the sum of the squared shares."""

    @classmethod
    def of(cls, shares: Floats, expected: float, information: float) -> "Part":
        """From its share at each event."""
        shares = shares.clip(max=_LARGEST_SHARE)
        log_odds = logit(shares.clip(_LEAST_SHARE))
        bins = ((log_odds - log_odds.min()) / _BIN_WIDTH).astype(np.int64)
        counts = np.bincount(bins).astype(float)
        used = counts > 0
        return cls(np.bincount(bins, shares)[used] / counts[used], counts[used], expected, information)

    def factor_bounds(self, log_variance: float) -> tuple[float, float]:
        """The 95% bounds of a factor on this part, where the log-likelihood is ``Z^2 / 2`` below its peak.

        ``log_variance`` is that of the part's log size with the other parameters free. They stay put here, so the
        drop is inflated by the ratio of that variance to the one with them fixed.
        """
        drop = max(log_variance * self.information, 1.0) * Z_95**2 / 2
        rest = 1 - self.shares
        per_offspring = self.shares / self.expected

        def log_likelihood(n: float) -> float:
            return float(self.counts @ np.log(rest + n * per_offspring)) - n

        def slope(n: float) -> float:
            return float(self.counts @ (per_offspring / (rest + n * per_offspring))) - 1

        # A prior moves a fit off the peak, which cannot lie beyond one offspring for each event.
        peak = brentq(slope, 0, self.counts.sum() + 1) if slope(0) > 0 else 0.0
        least_likelihood = log_likelihood(peak) - drop

        def excess(n: float) -> float:
            return log_likelihood(n) - least_likelihood

        low = brentq(excess, 0, peak) if excess(0) < 0 else 0.0
        high = brentq(excess, peak, _MOST_OFFSPRING) if excess(_MOST_OFFSPRING) < 0 else _MOST_OFFSPRING
        return low / self.expected, high / self.expected


def amount_intervals(
    estimate: Floats, parts: Mapping[tuple[int, int], Part], log_covariance: Floats, least_high: Floats
) -> dict[str, Interval]:
    """For the excitation and the spectral radius, where each pair's offspring grow in step with one of ``parts``.

    ``log_covariance`` is [pair, pair], of the log excitations. ``least_high`` allows for offspring that went unseen.
    """
    log_variances = np.diag(log_covariance).reshape(estimate.shape)
    low = np.zeros(estimate.shape)
    high = np.zeros(estimate.shape)
    for pair, part in parts.items():
        least, most = part.factor_bounds(log_variances[pair])
        low[pair] = estimate[pair] * min(least, 1.0)
        high[pair] = estimate[pair] * max(most, 1.0)

    # A logarithm's error says nothing about a pair that may be zero, so the bounds give the errors' sizes. The
    # covariance gives their correlations.
    errors = (high - low) / (2 * Z_95)
    scale = np.divide(errors, np.sqrt(log_variances), out=np.zeros(estimate.shape), where=log_variances > 0)
    excitation = Interval(estimate, low, np.maximum(high, least_high), errors)
    radius = radius_interval(excitation, log_covariance * np.outer(scale, scale))
    return {"excitation": excitation, "spectral_radius": radius}


def radius_interval(excitation: Interval, covariance: Floats) -> Interval:
    """The delta method: the variance is ``g^T covariance g``, with the radius's gradient g by small differences."""
    estimate = excitation.estimate
    radius = _spectral_radius(estimate)
    steps = np.sqrt(np.diag(covariance)) / _STEPS_PER_ERROR + _LEAST_STEP
    one_entry_raised = estimate + np.diag(steps).reshape(-1, *estimate.shape)  # [entry, source, target]
    gradient = (_spectral_radius(one_entry_raised) - radius) / steps
    error = np.sqrt(gradient @ covariance @ gradient)

    # The radius is at least any one type's excitation of itself, and clear of zero only if some excitation is.
    high = np.maximum(radius + Z_95 * error, np.nan_to_num(np.diag(excitation.high)).max())
    low = np.maximum(radius - Z_95 * error, 0) if excitation.low.any() else np.zeros_like(radius)
    return Interval(radius, low, high, error)


def _spectral_radius(matrices: Floats) -> Floats:
    return np.asarray(np.abs(np.linalg.eigvals(matrices)).max(axis=-1))
