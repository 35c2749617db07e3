"""The map that covariates draw: a density over the window that is constant on each area of a layer.

    density(s) = exp(beta . z(s)) / its integral over the window

It takes the place of the background's uniform density. ``estimators/covariates`` fits it. The part of the window that
lies in no area has no covariates, and so has a level of its own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events.regions.areas import NO_AREA, Areas
from hawkes_core.events.window import Shape


@dataclass(frozen=True, eq=False)
class CovariateMap:
    """A *zone* is one of the areas, or last the rest of the window."""

    areas: Areas
    relative: Floats
    """[zone]: the density over the uniform one, so its mean over the window is 1."""

    @classmethod
    def proportional_to(cls, areas: Areas, levels: Floats) -> "CovariateMap":
        """``levels`` [zone] may be in any unit."""
        return cls(areas, levels / np.average(levels, weights=areas.zone_sizes))

    @cached_property
    def shares(self) -> Floats:
        """[zone]: the density's integral over each."""
        masses = self.relative * self.areas.zone_sizes
        return masses / masses.sum()

    def at(self, x: Floats, y: Floats) -> Floats:
        """The relative density at each point."""
        return self.relative[self.areas.locate(x, y)]

    def surface(self, shape: Shape) -> Floats:
        """[row, column]: the mean relative density in the window's part of each cell."""
        pieces = self.areas.overlay(shape)
        in_window = self.areas.window.cell_areas(shape).ravel()
        in_areas = np.bincount(pieces.cell, pieces.size, len(in_window))
        in_no_area = np.maximum(in_window - in_areas, 0.0)
        mass = np.bincount(pieces.cell, pieces.size * self.relative[pieces.area], len(in_window))
        mass += in_no_area * self.relative[NO_AREA]
        means = np.divide(mass, in_areas + in_no_area, out=np.zeros(len(mass)), where=in_window > 0)
        return means.reshape(shape)

    def sample(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Exactly ``count`` points from the density."""
        return self.areas.sample(rng.choice(len(self.shares), count, p=self.shares), rng)
