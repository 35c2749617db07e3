"""How a pair's offspring, median delay and median distance change with the weights of a mixture."""

from collections.abc import Callable

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.model import Triggering
from hawkes_core.model.profiles import share_nearer, variances_by_direction

_STEP = 1e-4
"""In the logarithm of a delay or a distance, for the slope of a distribution."""


class SummaryGradients:
    """Every gradient is of a summary's logarithm in the log weights, and is [class, shape, delay]."""

    def __init__(self, triggering: Triggering) -> None:
        self._amplitude = triggering.amplitude.transpose(3, 2, 0, 1)  # [target, class, shape, delay]
        self._rates = triggering.rates[:, 0, 0]
        self._in_horizon = self._sooner(triggering.horizon)
        self._variances = variances_by_direction(triggering.covariances)
        parent, source_class, loading = triggering.classes.loadings(triggering.typical)
        self._loadings = np.zeros((triggering.n_types, len(triggering.classes)))  # of each type's events together
        place = (triggering.typical.types[parent], source_class)
        np.add.at(self._loadings, place, loading * triggering.typical_counts[parent])

    def of(self, name: str, source: int, target: int, value: float) -> Floats:
        """The gradient of the summary with this name and value, for a pair that has offspring."""
        offspring = self._loadings[source, :, None, None] * self._amplitude[target]  # over all time
        if name == "excitation":
            in_horizon = offspring * self._in_horizon
            return in_horizon / in_horizon.sum()
        if name == "median_delay":
            return self._of_median(offspring, self._sooner, value)
        return self._of_median(offspring, self._nearer, value)

    def _of_median(self, offspring: Floats, within: Callable[[float], Floats], median: float) -> Floats:
        """The median m solves ``sum of offspring * (within(m) - in_horizon / 2) = 0``, and must move to keep it so."""
        excess = offspring * (within(median) - self._in_horizon / 2)
        rise = offspring * (within(median * np.exp(_STEP)) - within(median * np.exp(-_STEP)))
        return -excess / (rise.sum() / (2 * _STEP))

    def _sooner(self, delay: float) -> Floats:
        """[delay]: the share of a rung's offspring that come within a delay."""
        return -np.expm1(-self._rates * delay)

    def _nearer(self, distance: float) -> Floats:
        """[shape, delay]: the share that come within a distance, and within the horizon."""
        return np.outer(share_nearer(distance, self._variances), self._in_horizon)
