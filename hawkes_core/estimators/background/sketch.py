"""A rough model that needs no search: fixed ladders of kernels, of which only the weights are fitted.

    lambda_v(t, s) = background_counts[v] / T * factor_v(t) * sum over b of maps.weights[b] * map_b(s)
                     + offspring[v] * sum over k of kernels.weights[k] * kernel_k(t, s)

T is the fit span's duration, over which the factor has a mean of 1. Each map is the paper's sum (4) at one width,
scaled to a density over the window. Each kernel is its sum (5) at one width and one delay, scaled to a density over the
window and the fit span. They ignore types and magnitudes. The kernels stop at short delays, so that a slow change is
left for the factor in time to explain.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Bools, Floats
from hawkes_core.estimators.background.shared import RoughMap
from hawkes_core.estimators.problem import LEAST_EVENTS, Problem
from hawkes_core.estimators.start import ladder
from hawkes_core.kernels import points
from hawkes_core.kernels.sums import gaussian_sums
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.model.anchors import Anchors, anchor_sums
from hawkes_core.model.parents import Parents, SourceClasses
from hawkes_core.runtime import pool, stopping

SLOWEST_DELAY = 1 / 100
"""As a share of the fit span. Most offspring of such a kernel come within the usual limit for prompt triggering."""
MOST_DELAYS = 10
"""The ladder runs down from the slowest delay. It stops at the times' resolution, or after this many rungs."""
DELAY_RATIO = 4.0
KERNEL_WIDTH_RATIO = 2.8
MAP_WIDTH_RATIO = 2.25
"""Rungs this close can mix into any smooth kernel or map well enough to weigh events. Closer ones only cost time."""
NARROWEST = 1e-4
WIDEST_KERNEL = 1 / 20
WIDEST_MAP = 1 / 8
"""These are shares of the window's diagonal. A wider kernel would do the level's work."""
FIRST_TRIGGERED_SHARE = 0.3
"""Where EM begins."""
NEGLIGIBLE_SHARE = 0.003
"""A rung that explains less than this share of the events is dropped, which makes later sums cheaper."""
OVER_RELAXATION = 1.7
"""EM creeps where rungs overlap. Each of its steps is lengthened by this power, which must stay under 2."""
LEAST_ANCHOR_WEIGHT = 1e-3
"""Keeps every type's anchors from weighing nothing, even if all its events look like offspring."""
_LEAST_RUNG_WEIGHT = 1e-12
"""EM multiplies weights, so one that reached zero could never return."""
_TINY = 1e-30
"""Keeps a ladder that explains no event from dividing by zero."""
_COUNT_NUDGE = 1e-6
"""In rungs. It keeps a delay that is exactly at the resolution on the ladder, despite rounding errors."""
_FLUSHED_BELOW = 1e-15
"""Of the uniform density. Products that underflow in single precision are very slow."""


class Rungs(NamedTuple):
    """Densities of several widths, and for kernels several delays, at the fitted and validation events."""

    densities: Floats
    """[event, rung], relative to the uniform density, so that they do not depend on units."""
    widths: Floats
    """[rung]. The uniform map's is infinite."""
    delays: Floats
    """[rung]: mean delays. A map's is 0."""
    totals: Floats
    """[rung]: the integral by which the rung's plain sum was divided."""
    weights: Floats
    """[rung]: they add up to 1."""

    def mixture(self) -> Floats:
        """[event]: the weighted sum of the rungs' densities."""
        return (self.densities @ self.weights.astype(np.float32)).astype(float)

    def responsibilities(self) -> Floats:
        """[event, rung]: each rung's share of the mixture."""
        return self.densities * self.weights / (self.mixture()[:, None] + _TINY)

    def reweighted(self, by_mixture: Floats) -> "Rungs":
        """One step of EM. ``by_mixture`` [fitted event] is the derivative of log lambda by the mixture there."""
        # A rung's weight times its gradient is the number of events that it explains. EM makes that its new share.
        gradient = by_mixture.astype(np.float32) @ self.densities[: len(by_mixture)]
        growth = gradient / (self.weights @ gradient + _TINY)
        weights = self.weights * growth**OVER_RELAXATION + _LEAST_RUNG_WEIGHT
        return self._replace(weights=weights / weights.sum())

    def pruned(self, least_weight: float) -> "Rungs":
        """Without the rungs that weigh less than this. The heaviest rung and the uniform map always stay."""
        threshold = min(least_weight, self.weights.max(initial=0))
        is_uniform = np.isinf(self.widths)
        return self.only((self.weights >= threshold) | is_uniform)

    def only(self, kept: Bools) -> "Rungs":
        weights = self.weights[kept] / self.weights[kept].sum()
        return Rungs(self.densities[:, kept], self.widths[kept], self.delays[kept], self.totals[kept], weights)


@dataclass(frozen=True, eq=False)
class Sketch:
    """The model above, at one stage of its fit."""

    problem: Problem
    anchors: Anchors
    maps: Rungs
    """The uniform map, or in its place the covariates', is always the last."""
    kernels: Rungs
    background_counts: Floats
    """[type]: the fitted events that the background explains."""
    offspring: Floats
    """[type]: the fitted events that triggering explains."""

    @classmethod
    def begin(cls, problem: Problem, *, triggering: bool, slowest: float = SLOWEST_DELAY) -> "Sketch":
        """With equal weights on all rungs and all anchors. ``slowest`` is a delay, as a share of the fit span."""
        anchors = replace(problem.anchors, kind=np.zeros(len(problem.fit), dtype=np.int64))
        widths: Floats = np.empty(0)
        if problem.settings.background == "kernel":
            widths = _widths(problem, WIDEST_MAP, MAP_WIDTH_RATIO)
        kernel_widths: Floats = np.empty(0)
        offspring: Floats = np.zeros(problem.n_types)
        if triggering:
            kernel_widths = _widths(problem, WIDEST_KERNEL, KERNEL_WIDTH_RATIO)
            offspring = FIRST_TRIGGERED_SHARE * problem.counts
        kernels = _kernels(problem, kernel_widths, _delays(problem, slowest))
        background_counts = np.maximum(problem.counts - offspring, LEAST_EVENTS)
        return cls(
            problem,
            anchors,
            _maps(problem, anchors, widths, problem.base_density),
            kernels,
            background_counts,
            offspring,
        )

    @property
    def has_hot_spots(self) -> bool:
        """Whether the background is more than uniform."""
        return len(self.maps.weights) > 1

    def steady(self) -> Floats:
        """[fitted or validation event]: the background without its factor, in events per fit span and window."""
        return self.background_counts[self.problem.scored.types] * self.maps.mixture()

    def triggered(self) -> Floats:
        """[fitted or validation event]: the triggered intensity, in the same units."""
        return self.offspring[self.problem.scored.types] * self.kernels.mixture()

    def background_probabilities(self, factor: Floats) -> Floats:
        """[fitted event]: the background's share of the intensity."""
        background = self.steady() * factor
        return (background / (background + self.triggered()))[: len(self.problem.fit)]

    def with_base(self, base: Floats) -> "Sketch":
        """With this relative density [event] in place of the last map's."""
        densities = self.maps.densities.copy(order="F")
        densities[:, -1] = base
        return replace(self, maps=self.maps._replace(densities=densities))

    def improved(self, factor: Floats, steps: int) -> "Sketch":
        """After some steps of EM. ``factor`` [event] is the factor in time, with mean 1 over the fit span."""
        problem = self.problem
        fitted = slice(len(problem.fit))
        types = problem.fitted.types
        sketch = self
        for _ in range(steps):
            stopping.checkpoint()
            background = (sketch.steady() * factor)[fitted]
            intensity = background + sketch.triggered()[fitted]
            counts = np.bincount(types, background / intensity, problem.n_types)
            maps = sketch.maps.reweighted(sketch.background_counts[types] * factor[fitted] / intensity)
            sketch = replace(
                sketch,
                maps=_with_least_uniform(maps, problem.least_share),
                kernels=sketch.kernels.reweighted(sketch.offspring[types] / intensity),
                background_counts=np.maximum(counts, LEAST_EVENTS),
                offspring=np.maximum(problem.counts - counts, 0.0),
            )
        return sketch

    def pruned(self) -> "Sketch":
        """Without the negligible rungs. A rung's share of the events is its weight times its ladder's share."""
        triggered_share = self.offspring.sum() / len(self.problem.fit)
        return replace(
            self,
            maps=self.maps.pruned(NEGLIGIBLE_SHARE / max(1 - triggered_share, NEGLIGIBLE_SHARE)),
            kernels=self.kernels.pruned(NEGLIGIBLE_SHARE / max(triggered_share, NEGLIGIBLE_SHARE)),
        )

    def reanchored(self, factor: Floats) -> "Sketch":
        """With each anchor weighted by its probability of being background, so offspring leave no trace on the map."""
        probability = self.background_probabilities(factor)
        anchors = replace(self.anchors, weight=np.maximum(probability, LEAST_ANCHOR_WEIGHT))
        maps = _maps(self.problem, anchors, self.maps.widths[:-1], base=self.maps.densities[:, -1])
        return replace(self, anchors=anchors, maps=maps._replace(weights=self.maps.weights))

    def rough_map(self) -> RoughMap:
        """The map, with its heaviest width set apart from the rest."""
        maps = self.maps
        area = self.problem.events.window.area
        main = int(maps.weights[:-1].argmax())
        rest = maps.only(np.arange(len(maps.weights)) != main)
        return RoughMap(
            anchor_weights=self.anchors.weight,
            main_width=float(maps.widths[main]),
            main_share=float(maps.weights[main]),
            whole_density=maps.mixture() / area,
            uniform=float(rest.weights[-1]),
            covariances=_round_covariances(rest.widths[:-1]),
            amplitudes=(rest.weights / rest.totals)[:-1],
            density=self._density_as_in_a_model(rest),
        )

    def _density_as_in_a_model(self, maps: Rungs) -> Floats:
        """[event]: the mixture as the methods' models hold it, so that their training scores are their true ones.

        Once a fold is left out, the sketch restores the weight of all anchors together, but a model each type's.
        """
        problem = self.problem
        if problem.n_types == 1:
            return maps.mixture() / problem.events.window.area
        by_type = Background(
            problem.events.window,
            uniform=maps.weights[-1:],
            anchors=replace(self.anchors, kind=problem.fitted.types),
            covariances=_round_covariances(maps.widths[:-1]),
            amplitude=(maps.weights / maps.totals)[:-1, None, None] * np.ones((problem.n_types, 1)),
            covariate_map=problem.covariate_map,
        )
        at = points.queries(problem.scored.t, problem.scored.x, problem.scored.y)
        return by_type.steady_intensity(at, leave_out=True)

    def model(self, mean_factor: Floats) -> HawkesModel:
        """The sketch without its factor in time, whose mean over the fit span is ``mean_factor`` [type]."""
        problem = self.problem
        maps = self.maps
        rates = self.background_counts / (problem.fit.duration * mean_factor)
        background = Background(
            problem.events.window,
            uniform=maps.weights[-1] * rates,
            anchors=self.anchors if self.has_hot_spots else None,
            covariances=_round_covariances(maps.widths[:-1]),
            amplitude=(maps.weights / maps.totals)[:-1, None, None] * rates,
            covariate_map=problem.covariate_map,
        )
        return HawkesModel(problem.events.type_names, background, self._triggering())

    def _triggering(self) -> Triggering | None:
        kernels = self.kernels
        if len(kernels.weights) == 0:
            return None
        widths, shape = np.unique(kernels.widths, return_inverse=True)
        delays, decay = np.unique(kernels.delays, return_inverse=True)
        n_types = self.problem.n_types
        amplitude = np.zeros((len(widths), len(delays), 1, n_types))
        amplitude[shape, decay, 0] = np.outer(kernels.weights / kernels.totals, self.offspring)
        typical = Parents(np.arange(n_types))
        return Triggering(
            amplitude=amplitude,
            rates=1 / delays[:, None, None],
            covariances=_round_covariances(widths),
            classes=SourceClasses(1),
            typical=typical,
            typical_counts=np.ones(n_types),
        )


def _round_covariances(widths: Floats) -> Floats:
    """[width, 2, 2]: the covariances of round Gaussians."""
    return widths[:, None, None] ** 2 * np.eye(2)


def _widths(problem: Problem, widest: float, ratio: float) -> Floats:
    diagonal = problem.events.window.diagonal
    narrowest = max(problem.limits.min_scale, NARROWEST * diagonal)
    return ladder(narrowest, max(widest * diagonal, narrowest), ratio)


def _delays(problem: Problem, slowest_share: float) -> Floats:
    fastest = problem.limits.min_delay
    slowest = max(slowest_share * problem.fit.duration, fastest)
    count = min(1 + math.floor(math.log(slowest / fastest, DELAY_RATIO) + _COUNT_NUDGE), MOST_DELAYS)
    return slowest / DELAY_RATIO ** np.arange(count)


def _with_least_uniform(maps: Rungs, least: float) -> Rungs:
    """The uniform map keeps a little weight, so that an event in a new place never has zero intensity."""
    weights = np.r_[maps.weights[:-1], max(maps.weights[-1], least)]
    return maps._replace(weights=weights / weights.sum())


def _maps(problem: Problem, anchors: Anchors, widths: Floats, base: Floats) -> Rungs:
    """A kernel density of the anchors for each width, and last ``base``: the uniform density, or the covariates'."""
    events = problem.scored
    fold = anchors.fold(events.t)
    places = points.queries(fold.astype(float), events.x, events.y)
    rescaling = anchors.rescaling(1)[0, fold]
    densities = np.ones((len(events), len(widths) + 1), dtype=np.float32, order="F")
    densities[:, -1] = base
    totals = np.ones(len(widths) + 1)

    def fill(rung: int, covariance: Floats) -> None:
        totals[rung] = anchors.weight @ events.window.mass(anchors.x, anchors.y, covariance)[:, 0]
        sums = anchor_sums(anchors, places, covariance, 1, both_ways=True)[0, 0, :, 0]
        densities[:, rung] = _flushed(sums * rescaling * events.window.area / totals[rung])

    pool.run_all([partial(fill, rung, covariance) for rung, covariance in enumerate(_round_covariances(widths))])
    count = len(totals)
    return Rungs(densities, np.r_[widths, np.inf], np.zeros(count), totals, np.full(count, 1 / count))


def _kernels(problem: Problem, widths: Floats, delays: Floats) -> Rungs:
    """The sum over earlier events of one exponential times one round Gaussian, for each width and each delay."""
    events = problem.events.causes()
    span = problem.fit
    rates = 1 / delays[:, None]
    sources = points.sources(events.t, events.x, events.y, np.zeros(len(events), dtype=np.int64))
    at = points.queries(problem.scored.t, problem.scored.x, problem.scored.y)
    causes = problem.causes
    # [delay, cause]: the share of each event's offspring that falls within the fit span.
    in_span = np.exp(-rates * np.maximum(span.start - causes.t, 0)) - np.exp(-rates * (span.end - causes.t))
    densities = np.empty((len(at.t), len(widths) * len(delays)), dtype=np.float32, order="F")
    totals = np.empty((len(widths), len(delays)))

    def fill(shape: int, covariance: Floats) -> None:
        totals[shape] = in_span @ events.window.mass(causes.x, causes.y, covariance)[:, 0]
        whiten = points.whitening(covariance)
        sums = gaussian_sums(sources, at, whiten, rates[None])[0, :, :, 0]
        # The kernel's height, as in (6) and (7), over its integral, and relative to the uniform density.
        sums *= points.peak(whiten) * rates * span.duration * events.window.area / totals[shape, :, None]
        densities[:, shape * len(delays) : (shape + 1) * len(delays)] = _flushed(sums).T

    pool.run_all([partial(fill, shape, covariance) for shape, covariance in enumerate(_round_covariances(widths))])
    weights = np.ones(totals.size) / max(totals.size, 1)
    return Rungs(densities, np.repeat(widths, len(delays)), np.tile(delays, len(widths)), totals.ravel(), weights)


def _flushed(densities: Floats) -> Floats:
    """With tiny values set to zero."""
    return np.where(densities > _FLUSHED_BELOW, densities, 0.0)
