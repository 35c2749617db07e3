"""L-BFGS with bounds, as the estimators use it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from hawkes_core.arrays import Floats


class Optimum(NamedTuple):
    vector: Floats
    value: float
    steps: int
    converged: bool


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
    """Stops once ``patience`` steps have together gained less than ``tolerance``.

    ``scale`` is about the square root of the objective's curvature along each coordinate.
    """
    scale = np.ones(len(start)) if scale is None else scale
    values: list[float] = []

    def scaled(vector: Floats) -> tuple[float, Floats]:
        value, gradient = objective(vector / scale)
        return value, gradient / scale

    def settled() -> bool:
        return len(values) > patience and values[-1 - patience] - values[-1] < tolerance

    def callback(intermediate_result: OptimizeResult) -> None:
        values.append(float(intermediate_result.fun))
        if on_step is not None:
            on_step(len(values), intermediate_result.x / scale, values[-1])
        if settled():
            raise StopIteration

    found = minimize(
        scaled,
        start.clip(low, high) * scale,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(low * scale, high * scale),
        callback=callback,
        options={"maxiter": steps, "ftol": 1e-3 * tolerance, "gtol": 1e-6, "maxcor": 30, "maxls": 12},
    )
    # A failed line search at a flat point is the rounding of the fast sums, not a failure to converge.
    held = ((found.x <= low * scale) & (found.jac > 0)) | ((found.x >= high * scale) & (found.jac < 0))
    flat = found.status == 2 and np.abs(found.jac * ~held).max() < 3e-3
    value = values[-1] if values else scaled(found.x)[0]
    return Optimum(found.x / scale, value, len(values), bool(found.success or settled() or flat))
