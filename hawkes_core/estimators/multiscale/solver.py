"""Minimising one objective over its coefficients."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from hawkes_core.arrays import Floats
from hawkes_core.estimators.multiscale.objective import VALIDATION, Objective
from hawkes_core.estimators.optimise import minimise

_TOLERANCE_IN_ALL = 0.05
"""Nats over all events: far less than any choice between models turns on."""
_TOLERANCE_PER_EVENT = 1e-5
"""A large catalogue stops at this many nats per event instead, which no reported score shows."""
_PATIENCE = 3
"""The search ends once this many steps have together gained less than the tolerance."""


@dataclass(frozen=True)
class Solution:
    """A point that the search has reached."""

    objective: Objective
    vector: Floats
    value: float
    """The objective there, with its penalty."""
    converged: bool
    determined: Floats
    """Per coefficient, from 0 to 1: how far the data rather than its prior decides it. The sum is the effective
    number of parameters."""

    def validation_total(self) -> float | None:
        """The negative log-likelihood of the validation span, if there is one."""
        if self.objective.problem.validation is None:
            return None
        return self.objective.evaluate(self.objective.weights(self.vector), VALIDATION).total


def solve(
    objective: Objective, start: Floats, steps: int, on_step: Callable[[Solution], object] | None = None
) -> Solution:
    """L-BFGS, in coordinates in which the objective curves about equally in every direction.

    The Hessian is about ``H = information + I``, where I comes from the prior. With ``H = L L^T``, the search is over
    z in ``vector = start + sqrt(N) L^-T z``. The objective per event then has a Hessian of about I in z.
    """
    n_events = len(objective.problem.fit)
    identity = np.eye(len(start))
    lower = cholesky(objective.information(start) + identity, lower=True)
    inverse_lower = solve_triangular(lower, identity, lower=True)
    posterior_variances = (inverse_lower**2).sum(axis=0)  # the diagonal of H^-1; the prior's variances are 1
    determined = 1 - posterior_variances
    directions = inverse_lower * math.sqrt(n_events)

    def per_event(z: Floats) -> tuple[float, Floats]:
        value, gradient = objective(start + z @ directions)
        return value / n_events, directions @ gradient / n_events

    def solution_at(z: Floats, value_per_event: float, converged: bool) -> Solution:
        return Solution(objective, start + z @ directions, value_per_event * n_events, converged, determined)

    def after_step(_: int, z: Floats, value_per_event: float) -> None:
        if on_step is not None:
            on_step(solution_at(z, value_per_event, converged=False))

    unbounded = np.full(len(start), np.inf)
    best = minimise(
        per_event,
        np.zeros(len(start)),
        -unbounded,
        unbounded,
        steps=steps,
        tolerance=max(_TOLERANCE_IN_ALL / n_events, _TOLERANCE_PER_EVENT),
        patience=_PATIENCE,
        on_step=after_step,
    )
    return solution_at(best.vector, best.value, best.converged)
