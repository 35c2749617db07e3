"""L-BFGS with bounds, as the estimators use it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from hawkes_core.arrays import Floats

_SINGLE_STEP_TOLERANCE = 1e-3
"""SciPy stops after one step that gains little. At this share of our tolerance, our own rule nearly always decides."""
_GRADIENT_TOLERANCE = 1e-6
"""A scaled gradient this small leaves nothing to gain."""
_MEMORY = 30
"""The steps from which L-BFGS estimates the curvature. They take no time next to an evaluation, so we keep many."""
_LINE_SEARCH_TRIES = 12
"""A line search that needs more is chasing the error of the fast sums."""
_LINE_SEARCH_FAILED = 2
"""SciPy's status when it stops neither converged nor out of steps."""
_FLAT_GRADIENT = 3e-3
"""With a curvature near 1, a scaled gradient g leaves about g^2 / 2 to gain: here under 5e-6 for each variable."""


class Optimum(NamedTuple):
    """Where a minimisation ended."""

    vector: Floats
    value: float
    steps: int
    converged: bool


def has_settled(values: list[float], patience: int, tolerance: float) -> bool:
    """Whether the last ``patience`` steps have together lowered the objective by less than ``tolerance``."""
    return len(values) > patience and values[-1 - patience] - values[-1] < tolerance


def minimise(
    objective: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    low: Floats,
    high: Floats,
    *,
    steps: int,
    tolerance: float,
    scale: Floats | None = None,
    on_step: Callable[[int, Floats, float], object] | None = None,
    patience: int = 5,
) -> Optimum:
    """Minimise ``objective``, which returns a value and its gradient, between ``low`` and ``high``.

    It stops once it :func:`has_settled`, or after ``steps``. ``scale`` is about the square root of the objective's
    curvature along each coordinate. ``on_step`` receives each step's number, vector and value.
    """
    scale = np.ones(len(start)) if scale is None else scale
    bounds = Bounds(low * scale, high * scale)
    values: list[float] = []

    def scaled_objective(scaled_vector: Floats) -> tuple[float, Floats]:
        value, gradient = objective(scaled_vector / scale)
        return value, gradient / scale

    def after_step(intermediate_result: OptimizeResult) -> None:  # SciPy goes by this argument's name
        values.append(float(intermediate_result.fun))
        if on_step is not None:
            on_step(len(values), intermediate_result.x / scale, values[-1])
        if has_settled(values, patience, tolerance):
            raise StopIteration

    result = minimize(
        scaled_objective,
        start.clip(low, high) * scale,
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        callback=after_step,
        options={
            "maxiter": steps,
            "ftol": _SINGLE_STEP_TOLERANCE * tolerance,
            "gtol": _GRADIENT_TOLERANCE,
            "maxcor": _MEMORY,
            "maxls": _LINE_SEARCH_TRIES,
        },
    )
    converged = result.success or has_settled(values, patience, tolerance) or _stalled_where_flat(result, bounds)
    value = values[-1] if values else scaled_objective(result.x)[0]
    return Optimum(result.x / scale, value, len(values), bool(converged))


def _stalled_where_flat(result: OptimizeResult, bounds: Bounds) -> bool:
    """A failed line search at a flat point is the rounding of the fast sums, not a failure to converge."""
    if result.status != _LINE_SEARCH_FAILED:
        return False
    gradient = result.jac
    held_at_low = (result.x <= bounds.lb) & (gradient > 0)
    held_at_high = (result.x >= bounds.ub) & (gradient < 0)
    free = ~(held_at_low | held_at_high)
    return bool(np.abs(gradient * free).max() < _FLAT_GRADIENT)
