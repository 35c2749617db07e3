"""How an event's type, magnitude and context decide which kernels it sets off."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.model.context import Context


class Parents(NamedTuple):
    """Events as causes: their types, and their magnitudes (None, or NaN where unknown)."""

    types: Ints
    magnitudes: Floats | None = None
    log_lulls: Floats | None = None
    """Where the classes have a context. To keep them right, take some of a whole catalogue's parents."""

    def take(self, index: Ints | slice) -> "Parents":
        return Parents._make(None if column is None else column[index] for column in self)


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

    With a context, each of these *plain* classes that has a low magnitude is divided again, among the context's knots.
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
    context: Context | None = None

    def __len__(self) -> int:
        return int(self.divisions.sum())

    @property
    def divisions(self) -> Ints:
        """[plain class]: the number of consecutive classes that it is divided into."""
        divisions = np.ones((self.n_types, max(len(self.knots), 1)), dtype=np.int64)
        if self.context is not None:
            divisions[:, : self.context.n_magnitude_knots] = len(self.context.knots)
        return divisions.ravel()

    def parents(self, events: Catalogue) -> Parents:
        """The catalogue must hold every earlier event, since those give each parent its context."""
        log_lulls = None if self.context is None else self.context.log_lulls(events)
        return Parents(events.types, events.magnitudes, log_lulls)

    def magnitudes(self, parents: Parents) -> Floats:
        if parents.magnitudes is None:
            return np.full(len(parents.types), self.unknown_magnitude)
        return np.where(np.isnan(parents.magnitudes), self.unknown_magnitude, parents.magnitudes)

    def loadings(self, parents: Parents) -> Loadings:
        plain = self.plain_loadings(parents)
        if self.context is None:
            return plain
        assert parents.log_lulls is not None, "these classes need `classes.parents(events)`"
        # A divided class is shared between the knot below the lull and the knot above it, as in `Context.shares`.
        divisions = self.divisions
        is_divided = divisions[plain.source_class] > 1
        position = np.interp(parents.log_lulls, self.context.knots, np.arange(len(self.context.knots)))
        position = position[plain.parent] * is_divided
        lower_knot = position.astype(np.int64)
        upper_share = position - lower_knot
        first_class = np.cumsum(divisions) - divisions
        lower_class = first_class[plain.source_class] + lower_knot
        entry, source_class, weight = _shared(lower_class, plain.weight * (1 - upper_share), plain.weight * upper_share)
        return Loadings(plain.parent[entry], source_class, weight)

    def plain_loadings(self, parents: Parents) -> Loadings:
        """By type and magnitude alone."""
        count = len(parents.types)
        knots = self.knots
        type_class = parents.types.astype(np.int64) if self.n_types > 1 else np.zeros(count, dtype=np.int64)
        if len(knots) == 0:
            return Loadings(np.arange(count), type_class, np.ones(count))

        magnitudes = self.magnitudes(parents)
        if len(knots) == 1:
            return Loadings(np.arange(count), type_class, np.exp(self.outer_slope * (magnitudes - knots[0])))

        # Each magnitude is shared between the knot below it and the knot above it.
        inside = magnitudes.clip(knots[0], knots[-1])
        position = np.interp(inside, knots, np.arange(len(knots)))
        lower = position.astype(np.int64)
        upper = np.minimum(lower + 1, len(knots) - 1)
        upper_share = position - lower

        beyond_knots = self.outer_slope * (magnitudes - inside)
        on_lower = (1 - upper_share) * np.exp(self.inner_slope * (inside - knots[lower]) + beyond_knots)
        on_upper = upper_share * np.exp(self.inner_slope * (inside - knots[upper]) + beyond_knots)
        return _shared(type_class * len(knots) + lower, on_lower, on_upper)

    def scale(self, parents: Parents) -> Floats | None:
        """A factor on each parent's widths, where they differ."""
        if self.widening == 0:
            return None
        return np.exp(0.5 * self.widening * (self.magnitudes(parents) - self.knots[0]))


def _shared(lower_class: Ints, on_lower: Floats, on_upper: Floats) -> Loadings:
    """Each parent's weights on a class and on the next one, without those that are 0."""
    weights = np.column_stack([on_lower, on_upper]).ravel()
    kept = np.flatnonzero(weights != 0)
    classes = np.column_stack([lower_class, lower_class + 1]).ravel()
    return Loadings(kept // 2, classes[kept], weights[kept])
