"""The part of the intensity that no earlier event causes.

The paper's equation (4) puts a Gaussian ``g`` on each of the N fitted events, over a period of length T:

    mu_v(s) = 1/T * sum over j of K_mu[u_j, v] * g(s - s_j; Sigma_mu)

Every method's background is a factor in time, which is 1 in the paper, times a slightly more general sum:

    mu_v(s) = uniform[v] * base(s) / area
              + sum over shapes m and anchors j of amplitude[m, kind_j, v] * weight_j * g(s - s_j; covariances[m])

``base`` is 1, or the map that covariates draw, whose mean over the window is 1.

The paper's is the case of no uniform part, one shape, types as the kinds, weights of 1 and ``amplitude = K_mu / T``.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Window
from hawkes_core.kernels import points
from hawkes_core.kernels.contraction import combine
from hawkes_core.model.anchors import AFTER_FIT, Anchors, anchor_sums
from hawkes_core.model.covariate_map import CovariateMap
from hawkes_core.model.time_factor import LevelPath, TimeFactor


@dataclass(frozen=True, eq=False)
class Background:
    """A uniform rate plus Gaussians of one or more shapes on shared anchors."""

    window: Window
    uniform: Floats
    """[type]: events per unit of time, spread over the window evenly or as ``covariate_map`` says."""
    anchors: Anchors | None = None
    covariances: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    """[shape, 2, 2]: the paper's Sigma_mu."""
    amplitude: Floats = field(default_factory=lambda: np.empty((0, 1, 1)))
    """[shape, anchor kind, type]: events per unit of time from an anchor of weight 1, over the whole plane."""
    cycle: Floats | None = None
    """The weekly rhythm. Read it through :attr:`time_factor`."""
    excitation: Floats | None = None
    """The paper's K_mu, where the method has it. It is for display, since ``amplitude`` already holds it."""
    season: Floats | None = None
    """The yearly season. Read it through :attr:`time_factor`."""
    level_path: LevelPath | None = None
    """A level that is fixed in advance. One that follows the events belongs to the whole model."""
    covariate_map: CovariateMap | None = None

    @classmethod
    def with_hot_spots(
        cls, window: Window, rates: Floats, centres: Floats, covariance: Floats, shares: Floats
    ) -> "Background":
        """``rates`` [type] inside the window. ``shares`` [spot, type] go to the spots and the rest is uniform."""
        x, y = np.asarray(centres, dtype=float).T
        spots = Anchors(t=np.zeros(len(x)), x=x, y=y, kind=np.arange(len(x)), weight=np.ones(len(x)))
        uniform = rates * np.maximum(1 - shares.sum(axis=0), 0)
        amplitude = rates * shares / window.mass(x, y, covariance)
        return cls(window, uniform, spots, covariance[None], amplitude[None])

    def scaled(self, factors: Floats) -> "Background":
        """With each type's intensity multiplied by its factor."""
        return replace(self, uniform=self.uniform * factors, amplitude=self.amplitude * factors)

    def with_level(self, path: LevelPath | None) -> "Background":
        """With this level. Its rates and surfaces do not depend on that, so they are shared and not worked out anew."""
        levelled = replace(self, level_path=path)
        vars(levelled).update(shape_rates=self.shape_rates, _surfaces=self._surfaces)
        return levelled

    @cached_property
    def time_factor(self) -> TimeFactor:
        return TimeFactor(len(self.uniform), self.cycle, self.season, self.level_path)

    @cached_property
    def rates(self) -> Floats:
        """[type]: the integral of ``mu_v`` over the window, in events per unit of time, before the factor in time."""
        return self.uniform + self.shape_rates.sum(axis=0)

    @cached_property
    def shape_rates(self) -> Floats:
        """[shape, type]: the part of :attr:`rates` that each shape of Gaussian carries."""
        rates = np.zeros((len(self.covariances), len(self.uniform)))
        if (anchors := self.anchors) is None:
            return rates
        n_kinds = self.amplitude.shape[1]
        for shape, covariance in enumerate(self.covariances):
            inside = self.window.mass(anchors.x, anchors.y, covariance, anchors.scale)[:, 0]
            weight_inside = np.bincount(anchors.kind, anchors.weight * inside, n_kinds)
            rates[shape] = weight_inside @ self.amplitude[shape]
        return rates

    def intensity(self, at: points.Queries, *, leave_out: bool = False) -> Floats:
        """``mu_v(s)`` times the factor in time, with each query's group as its type ``v``.

        ``leave_out`` ignores the anchors of a query's own fold. A level that follows the events is not included:
        :meth:`HawkesModel.intensity` adds that.
        """
        return self.steady_intensity(at, leave_out=leave_out) * self.time_factor.at(at.t, at.group)

    def steady_intensity(self, at: points.Queries, *, leave_out: bool = False) -> Floats:
        """``mu_v(s)`` alone: equation (4)."""
        values = self.uniform[at.group] / self.window.area
        if self.covariate_map is not None:
            values = values * self.covariate_map.at(at.x, at.y)
        if (anchors := self.anchors) is None:
            return values
        n_kinds, n_types = self.amplitude.shape[1:]
        fold = anchors.fold(at.t) if leave_out else np.full(len(at.t), AFTER_FIT)
        # The sums skip sources at a query's own time. With the fold in place of the time, they skip its fold.
        places = points.queries(fold.astype(float), at.x, at.y)
        both_ways = bool((fold < AFTER_FIT).any())
        rescaling = anchors.rescaling(n_kinds)
        # A query's amplitudes depend on its fold and its type, so each such pair is one group.
        group = fold * n_types + at.group
        for covariance, amplitude in zip(self.covariances, self.amplitude, strict=True):
            sums = anchor_sums(anchors, places, covariance, n_kinds, both_ways)
            by_fold_and_type = rescaling[:, :, None] * amplitude[:, None, :]
            values = values + combine(sums, by_fold_and_type.reshape(n_kinds, 1, -1), group)
        return values

    def sample_uniform_part(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The places of ``count`` events of the part that sits on no anchor."""
        return (self.covariate_map or self.window).sample(count, rng)

    def exposure(self, edges: Floats) -> Floats:
        """[interval, type]: short for ``time_factor.integral``."""
        return self.time_factor.integral(edges)

    def factors(self, t: float) -> Floats:
        """[type]: short for ``time_factor.at_moment``."""
        return self.time_factor.at_moment(t)

    def surface(self, shape: tuple[int, int]) -> Floats:
        """[type, row, column]: the mean of ``mu_v`` in each cell of the window. It is kept for the next call."""
        if shape not in self._surfaces:
            self._surfaces[shape] = self._draw_surface(shape)
        return self._surfaces[shape]

    def _draw_surface(self, shape: tuple[int, int]) -> Floats:
        image = np.ones((1, *shape)) * self.uniform[:, None, None] / self.window.area
        if self.covariate_map is not None:
            image *= self.covariate_map.surface(shape)
        if (anchors := self.anchors) is not None:
            for covariance, amplitude in zip(self.covariances, self.amplitude, strict=True):
                weights = anchors.weight[:, None] * amplitude[anchors.kind]
                image += self.window.rasterise(anchors.x, anchors.y, weights, covariance, anchors.scale, shape)
        image.setflags(write=False)
        return image

    @cached_property
    def _surfaces(self) -> dict[tuple[int, int], Floats]:
        return {}
