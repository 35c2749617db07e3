"""The points that the background's Gaussians sit on, and the folds that keep an event out of its own background.

In the paper's equation (4) every event is part of the background at its own place, which rewards a width of zero. Here
the fit span is cut into ten folds of equal length, and a fitted event sees only the anchors of the other nine.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels import points
from hawkes_core.kernels.omori import omori_sums
from hawkes_core.kernels.sums import gaussian_sums

N_FOLDS = 10
"""A fold must be long enough to hold a whole burst, or its events would pose as each other's background."""
BEFORE_FIT = 0
AFTER_FIT = N_FOLDS + 1
BOUNDARY_NUDGE = 1e-7
"""In folds. It keeps a rounded time that falls on a boundary on one side of it, whatever the units."""
_NOTHING_LEFT = 1e-12
"""Of a kind's weight. If less than this lies outside a fold, it is only rounding error and is not scaled up."""


@dataclass(frozen=True, eq=False)
class Anchors:
    """The fitted events, or a simulation's hot spots."""

    t: Floats
    x: Floats
    y: Floats
    kind: Ints
    """Anchors of one kind share their amplitudes. It is an event's type, or a hot spot's number."""
    weight: Floats
    period: tuple[float, float] | None = None
    """The fit span, where the anchors are fitted events."""
    scale: Floats | None = None
    """A factor on each anchor's width. It needs one kind and round Gaussians."""

    def fold(self, t: Floats) -> Ints:
        """The fold of each time: 1 to 10 within the fit span, ``BEFORE_FIT`` before it and ``AFTER_FIT`` after it."""
        if self.period is None:
            return np.full(len(t), AFTER_FIT)
        start, end = self.period
        position = (t - start) / (end - start) * N_FOLDS + BOUNDARY_NUDGE
        within = 1 + np.minimum(position.astype(np.int64), N_FOLDS - 1)
        return np.where(t < start, BEFORE_FIT, np.where(t > end, AFTER_FIT, within))

    tenth = fold
    """An older name of :meth:`fold`, kept for the scripts that use it."""

    @cached_property
    def sources(self) -> points.Sources:
        """The anchors with their folds in place of their times.

        The compiled sums skip the sources that share a query's time, so this makes them skip the query's own fold.
        """
        fold = np.full(len(self.t), BEFORE_FIT) if self.period is None else self.fold(self.t)
        return points.sources(fold.astype(float), self.x, self.y, self.kind, self.weight)

    def rescaling(self, n_kinds: int) -> Floats:
        """[kind, fold]: the factor that restores a kind's full weight once that fold is left out."""
        in_fold = np.zeros((n_kinds, AFTER_FIT + 1))
        if self.period is not None:
            np.add.at(in_fold, (self.sources.kind, self.sources.t.astype(np.int64)), self.sources.weight)
        total = in_fold.sum(axis=1, keepdims=True)
        outside_fold = total - in_fold
        any_left = outside_fold > _NOTHING_LEFT * total
        return np.divide(total, outside_fold, out=np.ones_like(outside_fold), where=any_left)


def anchor_sums(anchors: Anchors, places: points.Queries, covariance: Floats, n_kinds: int, both_ways: bool) -> Floats:
    """[kind, 1, place, 1]: the sum over anchors j of ``weight_j * g(s - s_j; covariance)``.

    The times of ``places`` are their folds. ``both_ways`` adds the later folds to the earlier ones; places after the
    fit span have no later folds, and save half the work without it.
    """
    whiten = points.whitening(covariance)
    sources = anchors.sources
    if anchors.scale is None:
        no_decay = np.zeros((n_kinds, 1, 1))
        sums = gaussian_sums(sources, places, whiten, no_decay, both_ways=both_ways)
    else:
        # Only Omori's sums take a width for each source. With no law in time given, they are plain Gaussian sums.
        lowered = sources._replace(weight=sources.weight / anchors.scale**2)
        widths = anchors.scale / whiten[0, 0]
        sums = omori_sums(lowered, widths, places, both_ways=both_ways)[None, None]
    sums *= points.peak(whiten)
    return sums
