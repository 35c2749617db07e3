"""How an event's type and magnitude decide which kernels it sets off."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints


class Parents(NamedTuple):
    """Events as causes: their types, and their magnitudes (None, or NaN where unknown)."""

    types: Ints
    magnitudes: Floats | None = None

    def take(self, index: Ints | slice) -> "Parents":
        return Parents(self.types[index], None if self.magnitudes is None else self.magnitudes[index])


class Loadings(NamedTuple):
    """One entry for each class that a parent belongs to, in the parents' order."""

    parent: Ints
    source_class: Ints
    weight: Floats


@dataclass(frozen=True, eq=False)
class SourceClasses:
    """Classes are types, magnitude knots, or every type's own knots.

    A magnitude between two knots belongs to both, with linear weights times ``exp(inner_slope * distance)``.
    Beyond the outer knots it belongs to the nearest with the weight ``exp(outer_slope * distance)``.
    """

    n_types: int
    """1 where types make no difference."""
    knots: Floats = field(default_factory=lambda: np.empty(0))
    inner_slope: float = 0.0
    outer_slope: float = 0.0
    widening: float = 0.0
    """A parent's variances are multiplied by ``exp(widening * (magnitude - first knot))``."""
    unknown_magnitude: float = 0.0
    """Stands in for a missing magnitude."""

    def __len__(self) -> int:
        return self.n_types * max(len(self.knots), 1)

    def magnitudes(self, parents: Parents) -> Floats:
        if parents.magnitudes is None:
            return np.full(len(parents.types), self.unknown_magnitude)
        return np.where(np.isnan(parents.magnitudes), self.unknown_magnitude, parents.magnitudes)

    def loadings(self, parents: Parents) -> Loadings:
        count = len(parents.types)
        knots = self.knots
        type_class = parents.types.astype(np.int64) if self.n_types > 1 else np.zeros(count, dtype=np.int64)
        if len(knots) == 0:
            return Loadings(np.arange(count), type_class, np.ones(count))

        # Each magnitude is shared between the knot below it and the knot above it: arrays are [parent, 2].
        magnitudes = self.magnitudes(parents)
        inside = magnitudes.clip(knots[0], knots[-1])
        position = np.interp(inside, knots, np.arange(len(knots)))
        neighbours = np.minimum(position.astype(np.int64)[:, None] + [0, 1], len(knots) - 1)
        upper_share = position - neighbours[:, 0]
        linear = np.stack([1 - upper_share, upper_share], axis=1)

        from_knot = self.inner_slope * (inside[:, None] - knots[neighbours])
        beyond_knots = self.outer_slope * (magnitudes - inside)[:, None]
        weight = linear * np.exp(from_knot + beyond_knots)
        parent, side = np.nonzero(weight)
        return Loadings(parent, type_class[parent] * len(knots) + neighbours[parent, side], weight[parent, side])

    def scale(self, parents: Parents) -> Floats | None:
        """A factor on each parent's widths, where they differ."""
        if self.widening == 0:
            return None
        return np.exp(0.5 * self.widening * (self.magnitudes(parents) - self.knots[0]))
