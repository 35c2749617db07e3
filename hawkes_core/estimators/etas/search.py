"""The search for ETAS's six parameters while the background's shape is held fixed."""

from collections.abc import Callable

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.etas.parameters import SearchSpace
from hawkes_core.estimators.optimise import Optimum, minimise

_TOLERANCE = 2e-6
_PATIENCE = 3
"""The search ends once this many steps have together gained less than the tolerance, in nats per event."""

Objective = Callable[[Floats], tuple[float, Floats]]


def search(objective: Objective, space: SearchSpace, start: Floats, steps: int) -> Optimum:
    """The point within the limits at which ``objective`` is least."""
    return minimise(
        objective,
        start,
        np.array(space.low),
        np.array(space.high),
        scale=np.array(space.scale),
        steps=steps,
        tolerance=_TOLERANCE,
        patience=_PATIENCE,
    )
