"""One generation at a time: background events, and the direct offspring of given events."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.model import Background, Triggering
from hawkes_core.model.parents import Parents

_BLOCK = 1_000_000


class Points(NamedTuple):
    t: Floats
    x: Floats
    y: Floats
    types: Ints
    parent: Ints
    """An index into the events that they were drawn from; -1 for the background."""

    def take(self, index: Ints | Bools) -> "Points":
        return Points(self.t[index], self.x[index], self.y[index], self.types[index], self.parent[index])

    @classmethod
    def joined(cls, parts: Sequence["Points"]) -> "Points":
        nothing = cls(np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.int64), np.empty(0, np.int64))
        return cls(*(np.concatenate(column) for column in zip(nothing, *parts, strict=True)))


def choose(weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Independent indexes, each in proportion to its weight."""
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative[:-1], rng.random(count) * cumulative[-1], side="right")


def offsets(covariances: Floats, shapes: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
    lower, (p, q) = np.linalg.cholesky(covariances), rng.standard_normal((2, len(shapes)))
    return lower[shapes, 0, 0] * p, lower[shapes, 1, 0] * p + lower[shapes, 1, 1] * q


def background_events(
    background: Background, start: float, end: float, rng: np.random.Generator, copies: float = 1
) -> Points:
    """Those of ``copies`` independent runs together, in no order."""
    window, anchors, factor = background.window, background.anchors, background.time_factor
    peak = factor.peak(start, end)
    exposure, parts = (end - start) * copies * peak, []

    def keep(x: Floats, y: Floats, types: Ints) -> None:
        t = rng.uniform(start, end, len(x))
        kept = window.contains(x, y)
        if not factor.is_steady:
            kept &= rng.random(len(t)) * peak[types] < factor.at(t, types)
        parts.append(Points(t, x, y, types, np.full(len(t), -1)).take(kept))

    means = background.uniform * exposure
    for count in _blocks(means.sum(), rng):
        x, y = window.sample(count, rng)
        keep(x, y, choose(means, count, rng))
    if anchors is not None:
        for kind in np.unique(anchors.kind):
            members = np.flatnonzero(anchors.kind == kind)
            means = background.amplitude[:, kind] * exposure * anchors.weight[members].sum()
            for count in _blocks(means.sum(), rng):
                shapes, types = np.divmod(choose(means.ravel(), count, rng), len(peak))
                at = members[choose(anchors.weight[members], count, rng)]
                dx, dy = offsets(background.covariances, shapes, rng)
                scale = 1.0 if anchors.scale is None else anchors.scale[at]
                keep(anchors.x[at] + scale * dx, anchors.y[at] + scale * dy, types)
    return Points.joined(parts)


def _blocks(mean: float, rng: np.random.Generator) -> list[int]:
    """A Poisson count in pieces, so that proposals which are mostly rejected need little memory."""
    pieces = math.ceil(mean / _BLOCK)
    return [int(rng.poisson(mean / pieces)) for _ in range(pieces)]


class Offspring:
    """Draws offspring with delays of up to ``span``, over the whole plane.

    Cutting every delay at the same span keeps the choice of term independent of the parent's time, and
    keeps a heavy tail from producing events that would nearly all be thrown away.
    """

    def __init__(self, triggering: Triggering, span: float) -> None:
        self._triggering = triggering
        self._rates = triggering.full_rates.transpose(1, 0, 2)
        self._reached = -np.expm1(-self._rates * span)
        self._means = triggering.amplitude.transpose(2, 0, 1, 3) * self._reached[:, None]
        """[class, shape, decay, type]"""
        self._totals = self._means.sum(axis=(1, 2, 3))

    def expected(self, parents: Parents) -> Floats:
        parent, kind, weight = self._triggering.classes.loadings(parents)
        return np.bincount(parent, weight * self._totals[kind], len(parents.types)).astype(float)

    def of(self, t: Floats, x: Floats, y: Floats, parents: Parents, rng: np.random.Generator) -> Points:
        parent, kinds, weight = self._triggering.classes.loadings(parents)
        counts = rng.poisson(weight * self._totals[kinds])
        parent, kinds, parts = np.repeat(parent, counts), np.repeat(kinds, counts), []
        for kind in np.unique(kinds):
            chosen = parent[kinds == kind]
            terms = choose(self._means[kind].ravel(), len(chosen), rng)
            parts.append(self._place(t[chosen], x, y, parents, chosen, kind, terms, rng))
        return Points.joined(parts)

    def of_history(self, history: Catalogue, start: float, rng: np.random.Generator, copies: int) -> Points:
        """What earlier events still have to give from ``start`` on, in ``copies`` runs together.

        An exponential delay has no memory, so each term starts afresh, shrunk by its parent's age. The cost
        is one pass over the history for each decay, however many copies there are.
        """
        parents, parts = Parents(history.types, history.magnitudes), []
        parent, kinds, weight = self._triggering.classes.loadings(parents)
        for kind in np.unique(kinds):
            members, loading = parent[kinds == kind], weight[kinds == kind]
            age = start - history.t[members]
            for rate in np.unique(self._rates[kind]):
                left = loading * np.exp(-np.minimum(rate * age, 300))
                means = (self._means[kind] * (self._rates[kind] == rate)).ravel()
                if count := int(rng.poisson(copies * left.sum() * means.sum())):
                    chosen, terms = members[choose(left, count, rng)], choose(means, count, rng)
                    since = np.full(count, float(start))
                    parts.append(self._place(since, history.x, history.y, parents, chosen, kind, terms, rng))
        return Points.joined(parts)

    def _place(
        self, since: Floats, x: Floats, y: Floats, parents: Parents, chosen: Ints, kind: int, terms: Ints,
        rng: np.random.Generator,
    ) -> Points:  # fmt: skip
        shapes, decays, types = np.unravel_index(terms, self._means.shape[1:])
        delays = -np.log1p(-rng.random(len(terms)) * self._reached[kind, decays, types])
        # Tied events cannot excite each other, so a delay too short for a float still moves time on.
        t = np.maximum(since + delays / self._rates[kind, decays, types], np.nextafter(since, np.inf))
        dx, dy = offsets(self._triggering.covariances, shapes, rng)
        if (scale := self._triggering.classes.scale(parents.take(chosen))) is not None:
            dx, dy = dx * scale, dy * scale
        return Points(t, x[chosen] + dx, y[chosen] + dy, types, chosen)
