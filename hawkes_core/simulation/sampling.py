"""One generation at a time: background events, and the direct offspring of given events.

A seed must keep giving the same events, so the order of the random draws here is part of the behaviour.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.kernels.search import search_rows
from hawkes_core.model import Background, Triggering
from hawkes_core.model.parents import Parents

NO_PARENT = -1
_BLOCK = 1_000_000
"""Background candidates drawn at once, so that those which are mostly rejected need little memory."""
_MANY_DRAWS = 1000
_MANY_WEIGHTS = 32
"""Below either, NumPy makes the same choices nearly as fast. So a small simulation does not wait for the compiler."""


class Points(NamedTuple):
    t: Floats
    x: Floats
    y: Floats
    types: Ints
    parent: Ints
    """An index into the events that they were drawn from; ``NO_PARENT`` for the background."""

    def take(self, index: Ints | Bools) -> "Points":
        if index.dtype == bool:
            index = np.flatnonzero(index)  # once, where a mask would be searched again for each column
        return Points(self.t[index], self.x[index], self.y[index], self.types[index], self.parent[index])

    @classmethod
    def joined(cls, parts: Sequence["Points"]) -> "Points":
        nothing = cls(np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.int64), np.empty(0, np.int64))
        return cls(*(np.concatenate(column) for column in zip(nothing, *parts, strict=True)))


def choose(weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Independent indexes, each in proportion to its weight."""
    if count >= _MANY_DRAWS and len(weights) >= _MANY_WEIGHTS:
        return choose_in_rows(np.asarray(weights)[None], np.zeros(count, dtype=np.int64), rng)
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative[:-1], rng.random(count) * cumulative[-1], side="right")


def choose_in_rows(weights: Floats, rows: Ints, rng: np.random.Generator) -> Ints:
    """For each of ``rows``, a column in proportion to that row of ``weights`` [row, column]."""
    cumulative = np.cumsum(weights, axis=1)
    return search_rows(cumulative[:, :-1], rows, rng.random(len(rows)) * cumulative[:, -1][rows])


def offsets(covariances: Floats, shapes: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """One Gaussian offset for each entry of ``shapes``: ``L @ (p, q)``, where ``L @ L.T`` is that covariance."""
    lower = np.linalg.cholesky(covariances)
    p, q = rng.standard_normal((2, len(shapes)))
    dx = lower[:, 0, 0][shapes] * p
    dy = lower[:, 1, 0][shapes] * p + lower[:, 1, 1][shapes] * q
    return dx, dy


def background_events(
    background: Background, start: float, end: float, rng: np.random.Generator, copies: float = 1
) -> Points:
    """Those of ``copies`` independent runs together, in no order.

    Candidates are drawn as if the factor in time stayed at its peak. One is kept if it lies in the window, and then
    with the chance ``factor(t) / peak``.
    """
    factor = background.time_factor
    peak = factor.peak(start, end)
    exposure = (end - start) * copies * peak
    parts = []
    for x, y, types in _background_candidates(background, exposure, rng):
        t = rng.uniform(start, end, len(x))
        kept = background.window.contains(x, y)
        if not factor.is_steady:
            kept &= rng.random(len(t)) * peak[types] < factor.at(t, types)
        parts.append(Points(t, x, y, types, np.full(len(t), NO_PARENT)).take(kept))
    return Points.joined(parts)


def _background_candidates(
    background: Background, exposure: Floats, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats, Ints]]:
    """Blocks of x, y and types: the uniform part, then the Gaussians on the anchors. ``exposure`` is [type]."""
    means = background.uniform * exposure
    for count in _poisson_blocks(means.sum(), rng):
        x, y = background.sample_uniform_part(count, rng)
        yield x, y, choose(means, count, rng)

    anchors = background.anchors
    if anchors is None:
        return
    for anchor_class in np.unique(anchors.kind):
        members = np.flatnonzero(anchors.kind == anchor_class)
        weights = anchors.weight[members]
        means = background.amplitude[:, anchor_class] * exposure * weights.sum()  # [shape, type]
        for count in _poisson_blocks(means.sum(), rng):
            shapes, types = np.divmod(choose(means.ravel(), count, rng), means.shape[1])
            chosen = members[choose(weights, count, rng)]
            dx, dy = offsets(background.covariances, shapes, rng)
            scale = 1.0 if anchors.scale is None else anchors.scale[chosen]
            yield anchors.x[chosen] + scale * dx, anchors.y[chosen] + scale * dy, types


def _poisson_blocks(mean: float, rng: np.random.Generator) -> list[int]:
    """Counts of about ``_BLOCK`` at most, whose sum is Poisson with this mean."""
    blocks = math.ceil(mean / _BLOCK)
    return [int(rng.poisson(mean / blocks)) for _ in range(blocks)]


class Origins(NamedTuple):
    """The events that offspring are drawn from. Delays count from ``t``."""

    t: Floats
    x: Floats
    y: Floats
    parents: Parents


class Offspring:
    """Draws offspring with delays of up to ``span``, over the whole plane.

    A term of the kernel is one shape in space, one decay and one type of offspring. A parent has a Poisson number
    of offspring from each, with the mean ``loading * amplitude * (1 - exp(-rate * span))``.

    Cutting every delay at the same span keeps the choice of term independent of the parent's time, and
    keeps a heavy tail from producing events that would nearly all be thrown away.

    Nothing here limits the number drawn, so a caller with an untried model must check what is expected first.
    """

    def __init__(self, triggering: Triggering, span: float) -> None:
        self._triggering = triggering
        self.rates = triggering.full_rates.transpose(1, 0, 2)
        """[class, decay, type]"""
        self.share_in_span = -np.expm1(-self.rates * span)
        self.means = triggering.amplitude.transpose(2, 0, 1, 3) * self.share_in_span[:, None]
        """[class, shape, decay, type]: offspring per unit of loading."""
        self._class_means = self.means.sum(axis=(1, 2, 3))

    def expected(self, parents: Parents) -> Floats:
        """[parent]: the mean number that :meth:`of` draws."""
        parent, classes, loading = self._triggering.classes.loadings(parents)
        return np.bincount(parent, loading * self._class_means[classes], len(parents.types)).astype(float)

    def of(self, t: Floats, x: Floats, y: Floats, parents: Parents, rng: np.random.Generator) -> Points:
        """The direct offspring of these events."""
        origins = Origins(t, x, y, parents)
        parent, classes, loading = self._triggering.classes.loadings(parents)
        counts = rng.poisson(loading * self._class_means[classes])
        parent_of_each = np.repeat(parent, counts)
        class_of_each = np.repeat(classes, counts)
        parts = []
        for source_class in np.flatnonzero(np.bincount(class_of_each)):
            chosen = parent_of_each[class_of_each == source_class]
            terms = choose(self.means[source_class].ravel(), len(chosen), rng)
            shapes, decays, types = np.unravel_index(terms, self.means.shape[1:])
            rates = self.rates[source_class][decays, types]
            share_in_span = self.share_in_span[source_class][decays, types]
            parts.append(place(self._triggering, origins, chosen, rates, share_in_span, shapes, types, rng))
        return Points.joined(parts)


def place(
    triggering: Triggering,
    origins: Origins,
    chosen: Ints,
    rates: Floats,
    share_in_span: Floats,
    shapes: Ints,
    types: Ints,
    rng: np.random.Generator,
) -> Points:
    """A time and a place for each offspring, given its parent (``chosen``) and its term of the kernel."""
    # The inverse of the delay's distribution function, cut at the span.
    quantile = rng.random(len(chosen)) * share_in_span
    delay = -np.log1p(-quantile) / rates
    since = origins.t[chosen]
    t = since + delay
    # Tied events cannot excite each other, so a delay too short for a float still moves time on.
    np.nextafter(since, np.inf, out=t, where=t <= since)

    dx, dy = offsets(triggering.covariances, shapes, rng)
    scale = triggering.classes.scale(origins.parents.take(chosen))
    if scale is not None:
        dx *= scale
        dy *= scale
    return Points(t, origins.x[chosen] + dx, origins.y[chosen] + dy, types, chosen)
