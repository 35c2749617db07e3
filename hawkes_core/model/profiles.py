"""A triggering kernel's shape in time and in space for each pair of types, for tables and charts."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from hawkes_core.arrays import Floats
from hawkes_core.model.triggering import Triggering

_DIRECTIONS = np.pi * (np.arange(64) + 0.5) / 64
"""Angles over which an elongated Gaussian is averaged. Half a turn is enough, by symmetry."""
_FADED = 700.0
"""Mean delays after which an exponential is zero in floating point. It stands in for an endless horizon."""


@dataclass(frozen=True)
class PairProfile:
    """The offspring of one type that an average event of another has, within the triggering's horizon."""

    rates: Floats
    by_rate: Floats
    """Offspring over all time for each rate."""
    horizon: float
    covariances: Floats
    by_covariance: Floats
    """Offspring within the horizon for each covariance."""

    @property
    def offspring(self) -> float:
        return float(self.by_covariance.sum())

    def rate_at(self, delays: Floats) -> Floats:
        """Offspring per unit of time at each delay."""
        return np.exp(-np.multiply.outer(delays, self.rates)) @ (self.by_rate * self.rates)

    def density_at(self, distances: Floats) -> Floats:
        """Offspring per unit of area at each distance, averaged over directions."""
        precision, peaks = self._radial()
        return np.exp(-0.5 * np.multiply.outer(distances**2, precision)).mean(axis=-1) @ peaks

    @property
    def mean_delay(self) -> float | None:
        """None without offspring. For one exponential it is 1 / W."""
        if self.offspring <= 0:
            return None
        # The integral of t W exp(-W t) from 0 to the horizon h is (1 - exp(-W h) - W h exp(-W h)) / W.
        reach = np.minimum(self.rates * self.horizon, _FADED)
        summed_delays = (-np.expm1(-reach) - reach * np.exp(-reach)) / self.rates
        return float(self.by_rate @ summed_delays / self.offspring)

    def delay_quantile(self, share: float) -> float | None:
        """The delay within which this share of the offspring comes."""
        if self.offspring <= 0:
            return None

        def excess(log_delay: float) -> float:
            return float(self.by_rate @ -np.expm1(-self.rates * np.exp(log_delay))) - share * self.offspring

        surely_before = 1e-9 / self.rates.max()
        surely_after = 50 / self.rates.min()
        return float(np.exp(brentq(excess, np.log(surely_before), np.log(surely_after))))

    def distance_quantile(self, share: float) -> float | None:
        """The distance within which this share of the offspring falls."""
        if self.offspring <= 0:
            return None
        values = np.linalg.eigvalsh(self.covariances)
        variances = variances_by_direction(self.covariances)

        def excess(log_distance: float) -> float:
            inside = share_nearer(np.exp(log_distance), variances)
            return float(inside @ self.by_covariance) - share * self.offspring

        surely_nearer = np.log(1e-12 * values.min()) / 2
        surely_further = np.log(100 * values.max()) / 2
        return float(np.exp(brentq(excess, surely_nearer, surely_further)))

    def _radial(self) -> tuple[Floats, Floats]:
        """Each Gaussian's precision along each direction, and its offspring per unit of area at its centre."""
        values = np.linalg.eigvalsh(self.covariances)
        precision = np.cos(_DIRECTIONS) ** 2 / values[:, :1] + np.sin(_DIRECTIONS) ** 2 / values[:, 1:]
        return precision, self.by_covariance / (2 * np.pi * np.sqrt(values.prod(axis=1)))


def variances_by_direction(covariances: Floats) -> Floats:
    """[covariance, direction]"""
    values = np.linalg.eigvalsh(covariances)
    return values[:, :1] * np.cos(_DIRECTIONS) ** 2 + values[:, 1:] * np.sin(_DIRECTIONS) ** 2


def share_nearer(distance: float, variances: Floats) -> Floats:
    """[covariance]: each Gaussian's mass within a distance of its centre, from :func:`variances_by_direction`."""
    return -np.expm1(-0.5 * distance**2 / variances).mean(axis=1)


def pair_profile(triggering: Triggering, source: int, target: int) -> PairProfile:
    """The kernel from one type to another, averaged over the fitted events of the first."""
    chosen = np.flatnonzero(triggering.typical.types == source)
    parents = triggering.typical.take(chosen)
    counts = triggering.typical_counts[chosen]
    shares = counts / max(counts.sum(), 1e-300)
    all_rates = [np.empty(0)]
    by_rate = [np.empty(0)]
    by_shape = np.zeros((len(chosen), len(triggering.covariances)))
    for parent, amplitude, rates in triggering.terms(parents, np.full(len(chosen), target)):
        amplitude = amplitude * shares[parent, None, None]
        all_rates.append(rates[0])
        by_rate.append(amplitude.sum(axis=(0, 1)))
        by_shape[parent] += amplitude @ -np.expm1(-rates[0] * triggering.horizon)
    scale = triggering.classes.scale(parents)
    if scale is None:
        covariances = triggering.covariances
        by_covariance = by_shape.sum(axis=0)
    else:
        covariances = np.multiply.outer(scale**2, triggering.covariances).reshape(-1, 2, 2)
        by_covariance = by_shape.ravel()
    return PairProfile(
        np.concatenate(all_rates), np.concatenate(by_rate), triggering.horizon, covariances, by_covariance
    )
