"""A triggering kernel's shape in time and in space for each pair of types, for tables and charts."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from hawkes_core.arrays import Floats
from hawkes_core.model.triggering import Triggering

_DIRECTIONS = np.pi * (np.arange(64) + 0.5) / 64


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
        reach = np.minimum(self.rates * self.horizon, 700.0)
        return float(self.by_rate @ ((-np.expm1(-reach) - reach * np.exp(-reach)) / self.rates) / self.offspring)

    def delay_quantile(self, share: float) -> float | None:
        """The delay within which this share of the offspring comes."""
        if self.offspring <= 0:
            return None

        def excess(log_delay: float) -> float:
            return float(self.by_rate @ -np.expm1(-self.rates * np.exp(log_delay))) - share * self.offspring

        return float(np.exp(brentq(excess, np.log(1e-9 / self.rates.max()), np.log(50 / self.rates.min()))))

    def distance_quantile(self, share: float) -> float | None:
        """The distance within which this share of the offspring falls."""
        if self.offspring <= 0:
            return None
        values = np.linalg.eigvalsh(self.covariances)
        variance = values[:, :1] * np.cos(_DIRECTIONS) ** 2 + values[:, 1:] * np.sin(_DIRECTIONS) ** 2

        def excess(log_distance: float) -> float:
            inside = -np.expm1(-0.5 * np.exp(2 * log_distance) / variance).mean(axis=1)
            return float(inside @ self.by_covariance) - share * self.offspring

        return float(np.exp(brentq(excess, np.log(1e-12 * values.min()) / 2, np.log(100 * values.max()) / 2)))

    def _radial(self) -> tuple[Floats, Floats]:
        values = np.linalg.eigvalsh(self.covariances)
        precision = np.cos(_DIRECTIONS) ** 2 / values[:, :1] + np.sin(_DIRECTIONS) ** 2 / values[:, 1:]
        return precision, self.by_covariance / (2 * np.pi * np.sqrt(values.prod(axis=1)))


def pair_profile(triggering: Triggering, source: int, target: int) -> PairProfile:
    chosen = np.flatnonzero(triggering.typical.types == source)
    parents, shares = triggering.typical.take(chosen), triggering.typical_counts[chosen]
    shares = shares / max(shares.sum(), 1e-300)
    all_rates, by_rate = [np.empty(0)], [np.empty(0)]
    by_shape = np.zeros((len(chosen), len(triggering.covariances)))
    for parent, amplitude, rates in triggering.terms(parents, np.full(len(chosen), target)):
        amplitude = amplitude * shares[parent, None, None]
        all_rates.append(rates[0])
        by_rate.append(amplitude.sum(axis=(0, 1)))
        by_shape[parent] += amplitude @ -np.expm1(-rates[0] * triggering.horizon)
    scale = triggering.classes.scale(parents)
    if scale is None:
        covariances, by_covariance = triggering.covariances, by_shape.sum(axis=0)
    else:
        covariances = np.multiply.outer(scale**2, triggering.covariances).reshape(-1, 2, 2)
        by_covariance = by_shape.ravel()
    return PairProfile(
        np.concatenate(all_rates), np.concatenate(by_rate), triggering.horizon, covariances, by_covariance
    )
