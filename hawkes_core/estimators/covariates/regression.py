"""Poisson regression of the background events in each area on its covariates.

expected events in area a = size_a * exp(matrix_a . coefficients)
"""

from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.covariates.design import Design
from hawkes_core.events.regions.areas import NO_AREA
from hawkes_core.model.covariate_map import CovariateMap

_PRIOR_DEVIATION = 30.0
"""Of an effect per standard deviation. It is too weak to move a real one, but keeps it finite where every event of a
group of areas looks like an offspring."""
_MOST_STEPS = 100
_LONGEST_STEP = 1.0
"""The most by which one of Newton's steps may raise an area's log rate. A longer one could overshoot without limit."""
_TOLERANCE = 1e-8
_GUESSED_EVENTS = 0.5
"""The ground in no area is given this many made-up events at the mean rate. A sliver then has about the mean rate."""
_LEAST_RATE = 1e-9
"""Of the mean rate. An area far out on a covariate keeps this, so that an event there still has a finite score."""


@dataclass(frozen=True, eq=False)
class Regression:
    design: Design
    counts: Floats
    """[zone]: the background events. They need not be whole numbers."""
    coefficients: Floats
    """The intercept, then the effects per standard deviation."""

    @classmethod
    def fit(cls, design: Design, counts: Floats, start: Floats | None = None) -> "Regression":
        """By Newton's method."""
        matrix = design.matrix
        observed = counts[:NO_AREA]
        if start is None:
            start = np.zeros(matrix.shape[1])
            start[0] = np.log(observed.sum() / design.areas.sizes.sum())
        regression = cls(design, counts, start)
        for _ in range(_MOST_STEPS):
            expected = regression.expected
            gradient = matrix.T @ (observed - expected) - regression.prior_precision @ regression.coefficients
            hessian = matrix.T @ (expected[:, None] * matrix) + regression.prior_precision
            step = np.linalg.solve(hessian, gradient)
            step /= max((matrix @ step).max() / _LONGEST_STEP, 1.0)
            regression = cls(design, counts, regression.coefficients + step)
            if np.abs(step).max() < _TOLERANCE:
                break
        return regression

    @property
    def prior_precision(self) -> Floats:
        """[coefficient, coefficient]. The intercept has no prior."""
        return np.diag(np.r_[0.0, np.full(len(self.design.covariates), _PRIOR_DEVIATION**-2)])

    @property
    def expected(self) -> Floats:
        """[area]"""
        return self.design.areas.sizes * np.exp(self.design.matrix @ self.coefficients)

    def covariate_map(self) -> CovariateMap:
        areas = self.design.areas
        mean_rate = self.counts.sum() / areas.window.area
        in_areas = np.maximum(self.expected / areas.sizes, _LEAST_RATE * mean_rate)
        elsewhere = (self.counts[NO_AREA] + _GUESSED_EVENTS) / (areas.zone_sizes[NO_AREA] + _GUESSED_EVENTS / mean_rate)
        return CovariateMap.proportional_to(areas, np.r_[in_areas, elsewhere])
