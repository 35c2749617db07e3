"""A parent's context: how busy its surroundings were just before it.

An event's *lull* is the geometric mean of the times since the three latest events within a radius of it. Only strictly
earlier events count. So a parent's kernel is known when it happens, and the compensator stays exact.
"""

from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.kernels.lulls import log_lulls


@dataclass(frozen=True, eq=False)
class Context:
    radius: float
    longest: float
    """A longer time counts as this, and so does a neighbour that is missing."""
    knots: Floats
    """Log lulls, from busy to quiet. Each has a kernel, and a parent between two of them has a mixture."""
    n_magnitude_knots: int
    """Only this many of the lowest magnitude knots depend on the lull. Larger events are too few to tell."""

    def log_lulls(self, events: Catalogue) -> Floats:
        """[event]. The catalogue must hold every earlier event, or the lulls come out too long."""
        return log_lulls(events.t, events.x, events.y, self.radius, self.longest)

    def shares(self, log_lulls: Floats) -> Floats:
        """[parent, knot]: linear weights that add up to 1. Beyond the outer knots, the nearest has it all."""
        return np.stack([np.interp(log_lulls, self.knots, only_one) for only_one in np.eye(len(self.knots))], axis=1)
