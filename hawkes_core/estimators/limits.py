"""How narrow, wide, fast and slow a kernel may be. Beyond these limits the fitted events cannot judge it."""

import math
from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.events.resolution.places import place_resolution
from hawkes_core.events.resolution.times import time_resolution

WIDEST_KERNEL_SHARE = 1 / 4
"""Of the window's diagonal. A wider triggering kernel drops most offspring outside the window, where none is counted,
so noise could give it any excitation."""
FINEST_WIDTH_SHARE = 1e-6
"""Of the window's diagonal. It keeps widths positive where coordinates are exact."""
RESOLVED_WIDTHS = 1.5
"""A kernel as narrow as the places allow has its median distance at 1.18 of that width. Below this many, the median
says how far apart the recorded places are, and not how far offspring fall."""
_MEDIAN_IN_WIDTHS = math.sqrt(2 * math.log(2))
"""Half of a round Gaussian lies within this many standard deviations of its centre."""
_FINEST_DELAY_SHARE = 1e-10
"""Of the fit span. It keeps delays well above the rounding errors of the times."""
_LONGEST_DELAYS_PER_SPAN = 5
"""The fit span must hold this many mean delays. Slower triggering looks like a trend, and its size runs away."""
_LEAST_RANGE = 2
"""An upper limit is at least this many times its lower one, so that a fit always has room to move."""


@dataclass(frozen=True)
class Limits:
    """Bounds on a Gaussian's width and on the mean delay, in the catalogue's units."""

    min_scale: float
    """The narrowest width of any kernel."""
    max_scale: float
    """The widest kernel of the background: the window's diagonal."""
    min_delay: float
    max_delay: float

    @property
    def max_reach(self) -> float:
        """The widest triggering kernel."""
        return max(WIDEST_KERNEL_SHARE * self.max_scale, _LEAST_RANGE * self.min_scale)

    @property
    def min_distance(self) -> float:
        """The shortest median distance that the places can show."""
        return RESOLVED_WIDTHS * self.min_scale

    def resolves_width(self, width: float) -> bool:
        """Whether a Gaussian of this standard deviation has a median distance that the places can show."""
        return _MEDIAN_IN_WIDTHS * width >= self.min_distance

    def resolved_delay(self, delay: Floats | float) -> Floats:
        """A delay within which some share of offspring comes, lengthened if need be to what the times can show."""
        return np.asarray(np.maximum(delay, self.min_delay))


def find_limits(fitted: Catalogue, duration: float, min_scale: float | None) -> Limits:
    """The limits for a fit span of this duration. A stated ``min_scale`` replaces the places' own resolution."""
    diagonal = fitted.window.diagonal
    if min_scale is None:
        min_scale = place_resolution(fitted)
    min_scale = max(min_scale, FINEST_WIDTH_SHARE * diagonal)
    min_scale = min(min_scale, WIDEST_KERNEL_SHARE * diagonal)

    min_delay = max(time_resolution(fitted), _FINEST_DELAY_SHARE * duration)
    max_delay = max(duration / _LONGEST_DELAYS_PER_SPAN, _LEAST_RANGE * min_delay)
    return Limits(min_scale=min_scale, max_scale=diagonal, min_delay=min_delay, max_delay=max_delay)
