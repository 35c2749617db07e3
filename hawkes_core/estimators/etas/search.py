"""The search for ETAS's six parameters while the background's shape is held fixed.

Each parameter has its own bounds, which L-BFGS can keep. One more limit ties two of them together: the kernel of the
largest event may be no wider than any other triggering kernel. Clustered events stay far from it, so L-BFGS goes
first, and a search that keeps that limit too (SLSQP) takes over only where it matters.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, minimize

from hawkes_core.arrays import Floats
from hawkes_core.estimators.etas.parameters import SearchSpace
from hawkes_core.estimators.optimise import Optimum, minimise

_TOLERANCE = 2e-6
_PATIENCE = 3
"""L-BFGS ends once this many steps have together gained less than the tolerance, in nats per event."""
_SINGLE_STEP_TOLERANCE = 1e-8
"""SLSQP ends after one step that gains less than this, so it needs a much smaller tolerance."""
_ON_THE_LIMIT = 1e-6
"""A log variance this close to its limit was held there by the last search."""

Objective = Callable[[Floats], tuple[float, Floats]]


def search(objective: Objective, space: SearchSpace, start: Floats, steps: int) -> Optimum:
    """The point within the limits at which ``objective`` is least."""
    if space.widens_with_magnitude and space.room_to_widen(start) < _ON_THE_LIMIT:
        return _search_within_reach(objective, space, start, steps)
    best = minimise(
        objective,
        start,
        np.array(space.low),
        np.array(space.high),
        scale=np.array(space.scale),
        steps=steps,
        tolerance=_TOLERANCE,
        patience=_PATIENCE,
    )
    if space.widens_with_magnitude and space.room_to_widen(best.vector) < 0:
        return _search_within_reach(objective, space, start, steps)
    return best


def _search_within_reach(objective: Objective, space: SearchSpace, start: Floats, steps: int) -> Optimum:
    """SLSQP, with the limit on the largest event's kernel. Like L-BFGS, it works on the vector times its scale."""
    scale = np.array(space.scale)

    def scaled_objective(scaled_vector: Floats) -> tuple[float, Floats]:
        value, gradient = objective(scaled_vector / scale)
        return value, gradient / scale

    outcome = minimize(
        scaled_objective,
        space.within_reach(start) * scale,
        jac=True,
        method="SLSQP",
        bounds=Bounds(scale * space.low, scale * space.high),
        constraints=LinearConstraint(space.widest_kernel_row / scale, ub=space.high.log_d),
        options={"maxiter": steps, "ftol": _SINGLE_STEP_TOLERANCE},
    )
    vector = space.within_reach(outcome.x / scale)  # SLSQP may overstep a limit by a rounding error
    value, _ = objective(vector)
    return Optimum(vector, value, steps=int(outcome.nit), converged=bool(outcome.success))
