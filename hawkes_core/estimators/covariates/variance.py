"""How uncertain the covariates' effects are.

Two things make them less certain than in a plain Poisson regression. Nobody knows which events are offspring. And real
areas differ in ways that no covariate describes, so their events are not independent pieces of evidence.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from hawkes_core.arrays import Floats
from hawkes_core.confidence import Z_95
from hawkes_core.estimators.covariates.regression import Regression
from hawkes_core.events.regions.areas import NO_AREA

_OVERDISPERSED = 2.0
"""Areas that scatter this many standard deviations more than chance allows are taken to differ for other reasons."""
_MOST_LEVERAGE = 0.99
"""An area that alone decides an effect has no residual to inflate."""
_UPPER_QUANTILE = 0.975


class Margins(NamedTuple):
    """Half the width of each 95% interval, per standard deviation of its covariate."""

    reported: Floats
    by_chance: Floats
    """What it would be if the areas differed by their covariates alone."""


def margins(regression: Regression, background: Floats, by_kernel: Floats) -> Margins:
    """``background`` [fitted event] and ``by_kernel`` [fitted event, kernel] are the probabilities of each origin."""
    covariance = np.linalg.inv(_information(regression, background, by_kernel))
    by_chance = Z_95 * np.sqrt(np.diag(covariance))[1:]
    spare_areas = len(regression.design.areas) - len(covariance)
    if spare_areas < 1 or not _is_overdispersed(regression, background):
        return Margins(by_chance, by_chance)

    # The sandwich, with each area as one observation. Dividing a residual by 1 - leverage gives about what it would be
    # had the area been left out, which matters where a few large cities carry the estimate.
    residuals = regression.counts[:NO_AREA] - regression.expected
    scores = regression.design.matrix * (residuals / (1 - _leverages(regression)))[:, None]
    sandwich = covariance @ scores.T @ scores @ covariance
    between_areas = stats.t.ppf(_UPPER_QUANTILE, spare_areas) * np.sqrt(np.diag(sandwich))[1:]
    return Margins(np.maximum(by_chance, between_areas), by_chance)


def _information(regression: Regression, background: Floats, by_kernel: Floats) -> Floats:
    """[coefficient, coefficient]: Fisher's information, less what is spent on the triggering.

    It is the sum over events of ``g g^T``, where g is the gradient of the log intensity. For a coefficient that is
    ``background * matrix``, and for the log weight of a kernel it is that kernel's probability.
    """
    design = regression.design
    in_an_area = design.area_of_event != NO_AREA
    gradients = (background * in_an_area)[:, None] * design.matrix[design.area_of_event]
    # Only the part of a gradient that the kernels' weights cannot imitate tells about a coefficient.
    imitation = by_kernel @ np.linalg.lstsq(by_kernel, gradients)[0]
    own = gradients - imitation
    return own.T @ own + regression.prior_precision


def _is_overdispersed(regression: Regression, background: Floats) -> bool:
    """A score test. By chance alone, an area's squared residual has as its mean the sum of its squared weights."""
    design = regression.design
    expected = regression.expected
    residuals = regression.counts[:NO_AREA] - expected
    squared_weights = design.areas.totals(design.area_of_event, background**2)[:NO_AREA]
    excess = (residuals**2 - (1 - _leverages(regression)) * squared_weights).sum()
    variances = expected * squared_weights.sum() / expected.sum()
    return bool(excess > _OVERDISPERSED * math.sqrt(2 * variances @ variances))


def _leverages(regression: Regression) -> Floats:
    """[area]: how far its own count decides its expected count, from 0 to 1."""
    weighted = regression.design.matrix * np.sqrt(regression.expected)[:, None]
    inverse = np.linalg.inv(weighted.T @ weighted + regression.prior_precision)
    return np.minimum(((weighted @ inverse) * weighted).sum(axis=1), _MOST_LEVERAGE)
