"""How uncertain the rate itself is, as a random factor on the founders of each continuation.

If the model is right, a window's count differs from its compensator A by chance alone, with the variance A. So

    variance of (count - A) = A + (error * A)^2

measures a relative ``error`` of the rate. It holds the level's error too, since each window's level is fixed at its
start. The parameters add ``1 / N`` to ``error^2``: a fit matches the compensator to a count of N events, which is
itself uncertain by ``sqrt(N)``.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.stats import nbinom, norm, poisson

from hawkes_core.analysis.forecast.calibration.earlier import EarlierWindows
from hawkes_core.arrays import Floats, Ints

MEMORY = 100
"""The error is learned from this many windows: enough to know it within about a tenth."""
_ERRORS = np.r_[0.0, np.geomspace(0.01, 1.0, 49)]
"""The relative errors that are tried."""
_USUAL_ERROR = 0.2
"""The mean of an exponential prior on the error. It keeps the error at 0 where the windows say little."""
_LARGEST_VARIANCE = 1.0
"""Of a factor. A type with next to no founders would otherwise get an absurd one."""
_DRAWS = 2000
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Spread:
    """A type's factor is one that all types share times one of its own. Both are log-normal, with a mean of 1."""

    total: float
    """The variance of the factor on all types together."""
    shared: float
    """The variance of the shared factor."""
    own: Floats
    """[type]: the variance of each type's own factor."""

    def factors(self, rng: np.random.Generator) -> Floats:
        """[draw, type]"""
        own = np.stack([log_normal_factors(variance, _DRAWS, rng) for variance in self.own], axis=1)
        return own * log_normal_factors(self.shared, _DRAWS, rng)[:, None]


def log_normal_factors(variance: float, count: int, rng: np.random.Generator) -> Floats:
    """Evenly spaced quantiles in a random order, which have less noise than independent draws. Their mean is 1."""
    factors = np.exp(np.sqrt(np.log1p(variance)) * norm.ppf((np.arange(count) + 0.5) / count))
    return rng.permutation(factors / factors.mean())


@dataclass(frozen=True, eq=False)
class Calibration:
    """Gives the spread at any moment, from the windows that were over by then."""

    windows: EarlierWindows
    fitted: Ints
    """[layer]: the number of fitted events."""

    def spread_at(self, t: float) -> Spread:
        stop = self.windows.ended_by(t)
        recent = slice(max(stop - MEMORY, 0), stop)
        log_posterior = self._log_likelihood[recent].sum(axis=0) - _ERRORS / _USUAL_ERROR
        error = _ERRORS[log_posterior.argmax(axis=1)]
        variance = error**2 + 1 / np.maximum(self.fitted, 1)

        founders = self.windows.founders[recent] + _TINY
        weights = self.fitted[:-1] / self.fitted[-1]
        if len(founders):
            # The error is relative to the compensator, but the factor multiplies the founders alone.
            variance *= np.median((self.windows.compensator[recent] + _TINY) / founders, axis=0) ** 2
            weights = founders[:, :-1].sum(axis=0) / founders[:, :-1].sum()
        return _split(np.minimum(variance, _LARGEST_VARIANCE), weights)

    @cached_property
    def _log_likelihood(self) -> Floats:
        """[window, layer, error]: the count is negative binomial around the compensator, or Poisson without error."""
        observed = self.windows.observed[..., None]
        mean = self.windows.compensator[..., None] + _TINY
        shape = 1 / _ERRORS[1:] ** 2
        success = np.minimum(shape / (shape + mean), 1 - _TINY)
        return np.concatenate([poisson.logpmf(observed, mean), nbinom.logpmf(observed, shape, success)], axis=2)


def _split(variance: Floats, weights: Floats) -> Spread:
    """Shared and own variances from those of each layer. ``weights`` [type] are the types' shares of the founders.

    by_type = shared + own, and total = shared + sum of weights^2 * own.
    """
    by_type = variance[:-1]
    total = float(variance[-1])
    concentration = float(weights @ weights)
    shared = total
    if concentration < 1 - 1e-6:
        shared = float(np.clip((total - weights**2 @ by_type) / (1 - concentration), 0, total))
    return Spread(total, shared, np.maximum(by_type - shared, 0))
