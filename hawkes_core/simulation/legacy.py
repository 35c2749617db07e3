"""The direct offspring that earlier events still have to give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.model import Triggering
from hawkes_core.model.parents import Loadings, Parents
from hawkes_core.simulation.sampling import Origins, Points, choose, choose_in_rows, place

_BLOCK = 20_000
"""Offspring drawn at once. It bounds the table of their parents' decays."""


@dataclass(frozen=True, eq=False)
class Legacy:
    """What a history gives from ``start`` to ``end``, over the whole plane.

    An exponential delay has no memory, so each term starts afresh, shrunk by ``exp(-rate * age)``. The history is gone
    through once, however many runs draw from it.
    """

    triggering: Triggering
    history: Catalogue
    parents: Parents
    """The history's events as causes."""
    start: float
    end: float

    @classmethod
    def of(cls, triggering: Triggering, history: Catalogue, start: float, end: float) -> "Legacy":
        """``history`` must hold every earlier event, and none after ``start``."""
        return cls(triggering, history, triggering.parents(history), start, end)

    def until(self, end: float) -> "Legacy":
        return self if end == self.end else Legacy(self.triggering, self.history, self.parents, self.start, end)

    @property
    def expected(self) -> float:
        """The mean number of offspring in one run."""
        return float(self._means.sum())

    def draw(self, copies: int, rng: np.random.Generator) -> Points:
        """The offspring of that many runs together. Each picks a parent's loading, a decay, and a shape and a type."""
        count = int(rng.poisson(copies * self.expected))
        sizes = [min(_BLOCK, count - done) for done in range(0, count, _BLOCK)]
        return Points.joined([self._offspring_of(choose(self._means, size, rng), rng) for size in sizes])

    def _offspring_of(self, entries: Ints, rng: np.random.Generator) -> Points:
        """One for each of these entries of the loadings."""
        decays = self.triggering.decays
        n_classes, n_decays, n_shapes, n_types = decays.amplitude.shape
        parent, classes, _ = self._loadings
        span = self.end - self.start

        distinct, row = np.unique(entries, return_inverse=True)
        shares = decays.shares(classes[distinct], self.start - self.history.t[parent[distinct]], span)
        decay = choose_in_rows(shares * decays.summed().amplitude[classes[distinct], :, 0, 0], row, rng)

        by_class_and_decay = decays.amplitude.reshape(n_classes * n_decays, n_shapes * n_types)
        shapes, types = np.divmod(choose_in_rows(by_class_and_decay, classes[entries] * n_decays + decay, rng), n_types)

        rates = np.broadcast_to(decays.rates, (n_classes, n_decays))[classes[entries], decay]
        origins = Origins(
            np.broadcast_to(float(self.start), len(self.history)), self.history.x, self.history.y, self.parents
        )
        return place(self.triggering, origins, parent[entries], rates, -np.expm1(-rates * span), shapes, types, rng)

    @cached_property
    def _loadings(self) -> Loadings:
        return self.triggering.classes.loadings(self.parents)

    @cached_property
    def _means(self) -> Floats:
        """[entry of the loadings]: its offspring in one run."""
        parent, classes, loading = self._loadings
        each_apart = Loadings(np.arange(len(parent)), classes, loading)
        ages = self.start - self.history.t[parent]
        return (
            self.triggering.decays.summed()
            .offspring(each_apart, ages, np.full(len(ages), self.end - self.start))
            .ravel()
        )
