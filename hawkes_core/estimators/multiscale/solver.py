"""Minimising one objective over its coefficients."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, cholesky, lapack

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
    inverse_lower = _inverse_cholesky_factor(objective.information(start))
    posterior_variances = np.einsum("ij,ij->j", inverse_lower, inverse_lower)  # the diagonal of H^-1
    determined = 1 - posterior_variances  # the prior's variances are 1

    # dtrmv multiplies by a triangular matrix, or with trans=1 by its transpose, and reads only half of it.
    def vector_at(z: Floats) -> Floats:
        return start + math.sqrt(n_events) * blas.dtrmv(inverse_lower, z, lower=1, trans=1)

    def per_event(z: Floats) -> tuple[float, Floats]:
        value, gradient = objective(vector_at(z))
        return value / n_events, blas.dtrmv(inverse_lower, gradient, lower=1) / math.sqrt(n_events)

    def solution_at(z: Floats, value_per_event: float, converged: bool) -> Solution:
        return Solution(objective, vector_at(z), value_per_event * n_events, converged, determined)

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


def _inverse_cholesky_factor(information: Floats) -> Floats:
    """``L^-1``, where ``L L^T = information + I``. It takes the place of ``information`` in memory.

    Twenty types have thousands of coefficients. LAPACK's inverse of a triangle is then four times as fast as solving
    for the columns of I.
    """
    information[np.diag_indices_from(information)] += 1
    lower = cholesky(information.T, lower=True, overwrite_a=True)  # the transpose is in LAPACK's order, and is equal
    inverse_lower: Floats = lapack.dtrtri(lower, lower=1, overwrite_c=1)[0]
    return inverse_lower
