"""The sums over events in (4) and (5), exact or through random Fourier features, and what is made from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators.paper.parameters import Gradient
from hawkes_core.kernels import points
from hawkes_core.kernels.contraction import tabulate
from hawkes_core.kernels.features import Features, feature_sums
from hawkes_core.kernels.sums import gaussian_sums
from hawkes_core.kernels.tiles import make_tiles
from hawkes_core.runtime import pool

TILE = 2.5
"""A tile's side, in kernel widths. An event sees the 3 x 3 tiles around it, so at least this far, where the kernel is
down to 4% of its peak. Larger tiles would add more of the features' noise than of the kernel."""
_NANOSECONDS_PER_EVENT = 5
"""Roughly what adding one event to a table takes. It only decides how the work is shared among threads."""
_ROUNDING = 1e-13
"""Two shapes that differ by less than this share are the same but for rounding error."""


class Contribution(NamedTuple):
    """One part of the intensity (3), at the events being scored."""

    intensity: Floats
    """[event]"""
    add_gradient: Callable[[Floats, Gradient], None]
    """Given a weight for each event, adds the derivatives of ``sum of weight * intensity`` to a gradient."""


class Sums(Protocol):
    """A way to work out ``sum over sources j of exp(-rate (t - t_j)) exp(-|(s - s_j) whiten|^2 / 2)``.

    The result is [source type, 1, event, moment]. Its first moment is that sum which, scaled by the kernels' peaks, is
    the paper's Q in (24). The others weight each term by its delay or by products of its whitened offset, and give
    the derivatives. Triggering sums over earlier sources. The background sums over later ones too.
    """

    def __call__(
        self, sources: points.Sources, at: points.Queries, whiten: Floats, rates: Floats, *, background: bool
    ) -> Floats: ...


def exact_sums(
    sources: points.Sources, at: points.Queries, whiten: Floats, rates: Floats, *, background: bool
) -> Floats:
    """:class:`Sums` with the Gaussian (7) itself."""
    return gaussian_sums(sources, at, whiten, rates, moments=True, both_ways=background)


class RememberedSums:
    """:func:`exact_sums` for the same events again and again, which keeps the background's while its shape stays.

    Where addresses repeat, as in most police data, the background's width soon comes to rest on its floor. Keeping its
    sums then nearly halves the time of each later step.
    """

    def __init__(self) -> None:
        self._whiten = np.full((2, 2), np.nan)
        self._background: Floats | None = None

    def __call__(
        self, sources: points.Sources, at: points.Queries, whiten: Floats, rates: Floats, *, background: bool
    ) -> Floats:
        if not background:
            return exact_sums(sources, at, whiten, rates, background=False)
        is_same_shape = np.abs(whiten - self._whiten).max() <= _ROUNDING * np.abs(whiten).max()
        if self._background is None or not is_same_shape:
            self._background = None  # frees the old sums before the new ones are made
            self._background = exact_sums(sources, at, whiten, rates, background=True)
            self._whiten = whiten.copy()
        return self._background


class Tiling(NamedTuple):
    """Where the tiles lie that keep one kernel's sums local."""

    whiten: Floats
    """The tiles are squares in this whitened space. They stay put when the kernel is differentiated."""
    shift: Floats
    """From the window's centre to a tile's corner, in tiles."""


class FeatureDraw(NamedTuple):
    """The random choices behind one kernel's sums."""

    features: Features
    tiling: Tiling | None
    """None sums over the whole window, as the paper does."""


@dataclass(frozen=True)
class FeatureSums:
    """:class:`Sums` with ``z_i . z_j`` in place of the Gaussian, as in (13): the matrix form (17) to (23)."""

    triggering: FeatureDraw
    background: FeatureDraw
    centre: Floats
    """The window's centre, from which places are measured."""

    def __call__(
        self, sources: points.Sources, at: points.Queries, whiten: Floats, rates: Floats, *, background: bool
    ) -> Floats:
        features, tiling = self.background if background else self.triggering
        if tiling is None:
            # A zero matrix takes every place to one point, so one tile holds all the events.
            tiles = make_tiles(sources, at, np.zeros((2, 2)), size=1.0, halo=0.0, centre=self.centre)
        else:
            corner = self.centre + np.linalg.solve(tiling.whiten.T, TILE * tiling.shift)
            tiles = make_tiles(sources, at, tiling.whiten, size=TILE, halo=TILE, centre=corner)
        return feature_sums(sources, at, whiten, rates, tiles, features, both_ways=background)


def weighted_totals(sums: Floats, weight: Floats, group: Ints, n_groups: int) -> Floats:
    """[source type, group, moment]: the sums at each group's events, weighted and added up.

    With one over the intensity as the weight and types as the groups, this is ``Q^T (Y / A)`` in (34).
    """

    def of_source_types(first: int, stop: int) -> Floats:
        return tabulate(sums[first:stop], weight, group, n_groups)

    nanoseconds = np.full(len(sums), _NANOSECONDS_PER_EVENT * len(group))
    return np.concatenate(pool.run_ranges(of_source_types, nanoseconds))
