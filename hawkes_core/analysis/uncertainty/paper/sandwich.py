"""The covariance of a fit's parameters: the sandwich ``H^-1 J H^-1``, with H and J from :mod:`.derivatives`.

It equals the inverse Hessian where the model is right, and is wider where real delays and distances have heavier
tails than the model's.
"""

import numpy as np

from hawkes_core.analysis.uncertainty.paper.derivatives import Derivatives, LocalLikelihood
from hawkes_core.analysis.uncertainty.peak import LEAST_CURVATURE, MOST_SHIFT, OFFSPRING_FOR_SCALE
from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators.cautions import NEAR_LIMIT
from hawkes_core.estimators.limits import Limits

# The likelihood is close to quadratic only in a parameter that rests on enough events. Any other is held fixed.
_OFFSPRING_FOR_EXCITATION = 0.5
"""With fewer, the excitation is as good as on its limit of zero."""
_EVENTS_FOR_BACKGROUND_RATE = 3
_OFFSPRING_FOR_SHARED_DECAY = 5
_ROUND = 1e-9
"""Two widths that agree to this share were fitted as one."""


def sandwich_covariance(
    likelihood: LocalLikelihood, at_fit: Derivatives, offspring: Floats, limits: Limits
) -> Floats | None:
    """[parameter, parameter], with zeros for a parameter that is held fixed. None if the fit is not near a peak.

    ``offspring`` are those expected of the fitted events, by [source, target].
    """
    free = _free_directions(likelihood, offspring, limits)
    outer = free.T @ likelihood.outer_product(at_fit) @ free  # J
    hessian = outer + free.T @ likelihood.second_derivatives(at_fit) @ free  # H

    # Scaled to a diagonal near 1, the Hessian can be judged and inverted whatever the parameters' sizes.
    scale = 1 / np.sqrt(np.diag(outer))
    scaling = np.outer(scale, scale)
    scaled_hessian = hessian * scaling
    if not np.isfinite(scaled_hessian).all() or np.linalg.eigvalsh(scaled_hessian)[0] < LEAST_CURVATURE:
        return None
    inverse = free @ (np.linalg.inv(scaled_hessian) * scaling)  # [parameter, direction]
    covariance = inverse @ outer @ inverse.T

    # Gradient descent ends near the peak rather than on it. Newton's step gives the distance that is left.
    shift = inverse @ (free.T @ likelihood.gradient(at_fit))
    too_far = np.abs(shift) > MOST_SHIFT * np.sqrt(np.diag(covariance))
    if too_far[likelihood.layout.excitation].any():
        return None
    # That distance counts as one more error.
    return covariance + np.outer(shift, shift)


def _free_directions(likelihood: LocalLikelihood, offspring: Floats, limits: Limits) -> Floats:
    """[parameter, direction]. Tied parameters move together, and those on a limit do not move."""
    layout = likelihood.layout
    groups = [
        *_one_by_one(layout.excitation[offspring >= _OFFSPRING_FOR_EXCITATION]),
        *_one_by_one(layout.background[likelihood.background_counts >= _EVENTS_FOR_BACKGROUND_RATE]),
        *_free_decays(likelihood, offspring, limits),
        *_free_shape(likelihood, offspring, limits),
    ]
    directions = np.zeros((layout.size, len(groups)))
    for direction, parameters in enumerate(groups):
        directions[parameters, direction] = 1.0
    return directions


def _free_decays(likelihood: LocalLikelihood, offspring: Floats, limits: Limits) -> list[Ints]:
    decays = likelihood.layout.decay
    delay = 1 / likelihood.decay
    off_limits = (delay > NEAR_LIMIT * limits.min_delay) & (delay < limits.max_delay / NEAR_LIMIT)
    is_shared = np.ptp(delay) == 0
    if not is_shared:
        return _one_by_one(decays[off_limits & (offspring >= OFFSPRING_FOR_SCALE)])
    if off_limits.all() and offspring.sum() >= _OFFSPRING_FOR_SHARED_DECAY:
        return [decays.ravel()]
    return []


def _free_shape(likelihood: LocalLikelihood, offspring: Floats, limits: Limits) -> list[Ints]:
    layout = likelihood.layout
    widths = likelihood.widths
    if offspring.sum() < OFFSPRING_FOR_SCALE:
        return []
    off_limits = (widths > NEAR_LIMIT * limits.min_scale) & (widths < limits.max_reach / NEAR_LIMIT)
    is_round = np.ptp(widths) < _ROUND * widths[0]
    if is_round:
        return [layout.widths] if off_limits.all() else []
    # The shear is free only when both widths are.
    return _one_by_one(layout.stretch if off_limits.all() else layout.widths[off_limits])


def _one_by_one(parameters: Ints) -> list[Ints]:
    return [np.array([parameter]) for parameter in parameters]
