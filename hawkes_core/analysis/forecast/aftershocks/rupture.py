"""Where a shock's aftershocks fall: around it at first, then along the rupture that the early ones trace."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Window
from hawkes_core.simulation.sampling import choose

_LEAST_REACH = 30.0
"""In km."""
_NEIGHBOUR = 4
"""An aftershock is smoothed over the distance to its fourth-nearest neighbour, so the map is sharp where they crowd."""
_NARROWEST = 1.0
"""In km: about the error of a quick location."""
_ROUND_EVENTS = 3.0
"""The round Gaussian on the shock itself counts as this many aftershocks."""
_FAR_SHARE = 0.05
"""Spread over the shock's whole reach, since some aftershocks always fall off the rupture."""
_MOST_TRACED = 2000
"""The latest this many aftershocks trace a rupture well enough."""
_MOST_REDRAWS = 100


def rupture_length(magnitude: float) -> float:
    """In km."""
    return 10 ** (0.59 * magnitude - 2.44)


def reach(magnitude: float) -> float:
    """The distance within which later events count as a shock's aftershocks: two rupture lengths."""
    return max(2 * rupture_length(magnitude), _LEAST_REACH)


class Footprint(NamedTuple):
    """A mixture of round Gaussians, of which only the part within the window counts."""

    x: Floats
    y: Floats
    widths: Floats
    weights: Floats

    @classmethod
    def of(cls, shocks: Catalogue, shares: Floats, events: Catalogue) -> "Footprint":
        """``shares`` [shock] divide the aftershocks to come among the shocks. ``events`` trace their ruptures."""
        parts = [_of_shock(shocks.select(slice(index, index + 1)), share, events) for index, share in enumerate(shares)]
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def cell_shares(self, grid: Grid) -> Floats:
        """[cell], adding up to 1."""
        density = grid.window.rasterise(self.x, self.y, self.weights[:, None], np.eye(2), self.widths, grid.shape)
        mass = density.ravel() * grid.cell_areas
        return mass / mass.sum()

    def draw(self, count: int, window: Window, rng: np.random.Generator) -> tuple[Floats, Floats]:
        x = np.empty(count)
        y = np.empty(count)
        pending = np.arange(count)
        for _ in range(_MOST_REDRAWS):
            chosen = choose(self.weights, len(pending), rng)
            x[pending] = rng.normal(self.x[chosen], self.widths[chosen])
            y[pending] = rng.normal(self.y[chosen], self.widths[chosen])
            pending = pending[~window.contains(x[pending], y[pending])]
        # Any still outside come from Gaussians far wider than the window, and so are nearly uniform within it.
        x[pending], y[pending] = window.sample(len(pending), rng)
        return x, y


def _of_shock(shock: Catalogue, share: float, events: Catalogue) -> Footprint:
    assert shock.magnitudes is not None
    magnitude = float(shock.magnitudes[0])
    near = np.hypot(events.x - shock.x, events.y - shock.y) <= reach(magnitude)
    traced = events.select(near & (events.t > shock.t)).select(slice(-_MOST_TRACED, None))
    round_width = max(rupture_length(magnitude) / 2, _NARROWEST)
    places = np.c_[traced.x, traced.y]
    # Each point is its own nearest neighbour. With too few others the distance is infinite.
    distances = np.ravel(KDTree(places).query(places, k=[_NEIGHBOUR + 1])[0])
    weights = np.r_[np.ones(len(traced)), _ROUND_EVENTS]
    return Footprint(
        x=np.r_[traced.x, shock.x, shock.x],
        y=np.r_[traced.y, shock.y, shock.y],
        widths=np.r_[distances.clip(_NARROWEST, round_width), round_width, reach(magnitude) / 2],
        weights=share * np.r_[(1 - _FAR_SHARE) * weights / weights.sum(), _FAR_SHARE],
    )
