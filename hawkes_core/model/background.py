"""The part of the intensity that no earlier event causes."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Window
from hawkes_core.kernels import points
from hawkes_core.kernels.contraction import combine
from hawkes_core.kernels.omori import omori_sums
from hawkes_core.kernels.sums import gaussian_sums
from hawkes_core.model.time_factor import TimeFactor

TENTHS = 10


@dataclass(frozen=True, eq=False)
class Anchors:
    """The places that the background's Gaussians sit on: the fitted events, or a simulation's hot spots."""

    t: Floats
    x: Floats
    y: Floats
    kind: Ints
    weight: Floats
    period: tuple[float, float] | None = None
    """The fit span, where the anchors are fitted events."""
    scale: Floats | None = None
    """A factor on each anchor's width. It needs one kind and isotropic covariances."""

    def tenth(self, t: Floats) -> Ints:
        """1 to 10 within the fit span, 0 before it and 11 after."""
        if self.period is None:
            return np.full(len(t), TENTHS + 1)
        start, end = self.period
        # The nudge keeps a rounded time that falls on a boundary on one side, whatever the units.
        within = np.minimum(((t - start) / (end - start) * TENTHS + 1e-7).astype(np.int64), TENTHS - 1)
        return np.where(t < start, 0, np.where(t > end, TENTHS + 1, within + 1))

    @cached_property
    def sources(self) -> points.Sources:
        """With each anchor's tenth as its time, which is how the sums leave a query's own tenth out."""
        tenth = np.zeros(len(self.t), dtype=np.int64) if self.period is None else self.tenth(self.t)
        return points.sources(tenth.astype(float), self.x, self.y, self.kind, self.weight)

    def rescaling(self, n_kinds: int) -> Floats:
        """[kind, tenth]: what restores a kind's full weight once that tenth is left out."""
        weights = np.zeros((n_kinds, TENTHS + 2))
        if self.period is not None:
            np.add.at(weights, (self.sources.kind, self.sources.t.astype(np.int64)), self.sources.weight)
        total = weights.sum(axis=1, keepdims=True)
        rest = total - weights
        return np.divide(total, rest, out=np.ones_like(rest), where=rest > 1e-12 * total)


@dataclass(frozen=True, eq=False)
class Background:
    """``mu_v(s)``: a uniform rate plus Gaussians of one or more shapes on shared anchors."""

    window: Window
    uniform: Floats
    """[type]: events per unit of time, spread evenly over the window."""
    anchors: Anchors | None = None
    covariances: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    amplitude: Floats = field(default_factory=lambda: np.empty((0, 1, 1)))
    """[shape, anchor kind, type]: events per unit of time from an anchor of weight 1, over the whole plane."""
    cycle: Floats | None = None
    """[hour of the week from time 0, type]: factors with mean 1."""
    excitation: Floats | None = None
    """The paper's K_mu, where the method has it. For display: ``amplitude`` already holds it."""

    @classmethod
    def with_hot_spots(
        cls, window: Window, rates: Floats, centres: Floats, covariance: Floats, shares: Floats
    ) -> "Background":
        """``rates`` [type] inside the window. ``shares`` [spot, type] go to the spots and the rest is uniform."""
        x, y = np.asarray(centres, dtype=float).T
        mass = window.mass(x, y, covariance)
        anchors = Anchors(np.zeros(len(x)), x, y, np.arange(len(x)), np.ones(len(x)))
        uniform = rates * np.maximum(1 - shares.sum(axis=0), 0)
        return cls(window, uniform, anchors, covariance[None], (rates * shares / mass)[None])

    @cached_property
    def time_factor(self) -> TimeFactor:
        return TimeFactor(len(self.uniform), self.cycle)

    @cached_property
    def rates(self) -> Floats:
        """[type]: expected events per unit of time inside the window, averaged over the week."""
        return self.uniform + self.shape_rates.sum(axis=0)

    @cached_property
    def shape_rates(self) -> Floats:
        """[shape, type]: the part of :attr:`rates` that each shape of Gaussian carries."""
        rates = np.zeros((len(self.covariances), len(self.uniform)))
        if (anchors := self.anchors) is not None:
            for shape, covariance in enumerate(self.covariances):
                mass = self.window.mass(anchors.x, anchors.y, covariance, anchors.scale)[:, 0]
                by_kind = np.bincount(anchors.kind, anchors.weight * mass, self.amplitude.shape[1])
                rates[shape] = by_kind @ self.amplitude[shape]
        return rates

    def intensity(self, at: points.Queries, *, leave_out: bool = False) -> Floats:
        """For each query's group as its type. ``leave_out`` ignores anchors from a query's own tenth."""
        values = self.uniform[at.group] / self.window.area
        if (anchors := self.anchors) is not None:
            n_kinds, n_types = self.amplitude.shape[1:]
            tenth = anchors.tenth(at.t) if leave_out else np.full(len(at.t), TENTHS + 1)
            places, group = points.queries(tenth.astype(float), at.x, at.y), tenth * n_types + at.group
            rescaling, both_ways = anchors.rescaling(n_kinds), bool((tenth <= TENTHS).any())
            for covariance, amplitude in zip(self.covariances, self.amplitude, strict=True):
                factors = (rescaling[:, :, None] * amplitude[:, None, :]).reshape(n_kinds, 1, -1)
                values = values + combine(anchor_sums(anchors, places, covariance, n_kinds, both_ways), factors, group)
        return values * self.time_factor.at(at.t, at.group)

    def exposure(self, edges: Floats) -> Floats:
        """[interval, type]: the time between consecutive edges, weighted by the weekly rhythm."""
        return self.time_factor.integral(edges)

    def factors(self, t: float) -> Floats:
        """[type]: the weekly rhythm at one moment."""
        types = np.arange(len(self.uniform))
        return self.time_factor.at(np.full(len(types), t), types)

    def surface(self, shape: tuple[int, int]) -> Floats:
        """[type, row, column]: the mean intensity in each cell of the window, averaged over the week."""
        if shape not in self._surfaces:
            image = np.ones((1, *shape)) * self.uniform[:, None, None] / self.window.area
            if (anchors := self.anchors) is not None:
                for covariance, amplitude in zip(self.covariances, self.amplitude, strict=True):
                    weights = anchors.weight[:, None] * amplitude[anchors.kind]
                    image += self.window.rasterise(anchors.x, anchors.y, weights, covariance, anchors.scale, shape)
            image.setflags(write=False)
            self._surfaces[shape] = image
        return self._surfaces[shape]

    @cached_property
    def _surfaces(self) -> dict[tuple[int, int], Floats]:
        return {}


def anchor_sums(anchors: Anchors, places: points.Queries, covariance: Floats, n_kinds: int, both_ways: bool) -> Floats:
    """[kind, 1, place, 1]: the anchors' weighted densities at places whose times are tenths."""
    whiten, sources = points.whitening(covariance), anchors.sources
    if anchors.scale is None:
        sums = gaussian_sums(sources, places, whiten, np.zeros((n_kinds, 1, 1)), both_ways=both_ways)
    else:
        sources = sources._replace(weight=sources.weight / anchors.scale**2)
        sums = omori_sums(sources, anchors.scale / whiten[0, 0], places, both_ways=both_ways)[None, None]
    sums *= points.peak(whiten)
    return sums
