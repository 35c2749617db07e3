"""The rungs and the source classes, from the data's span and resolution."""

import math
from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.likelihood import Parameters, covariance_of
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.start import ladder
from hawkes_core.model.parents import SourceClasses

BASIS_BYTES = 1.2e9
_RATIOS = ((3.0, 2.25), (4.0, 2.25), (5.0, 2.5), (8.0, 3.0), (15.0, 4.0))
"""Between delays and between widths. The finest pair whose basis fits in memory is used."""
_MOST_CLASSES = 24


@dataclass(frozen=True)
class Ladders:
    delays: Floats
    covariances: Floats
    background_covariances: Floats
    classes: SourceClasses

    @property
    def shape(self) -> tuple[int, int, int]:
        """The order of a basis's columns: width, class, delay."""
        return len(self.covariances), len(self.classes), len(self.delays)


def choose_ladders(problem: Problem, pilot: Parameters) -> Ladders:
    """Ladders hold the ``pilot``, a quick fit of one kernel, so they lose little where one is the truth."""
    limits, window, classes = problem.limits, problem.events.window, source_classes(problem)
    offspring = problem.counts[:, None] * pilot.excitation + 1e-12
    delay = math.exp(-np.average(np.log(pilot.decay), weights=offspring))
    fastest = max(limits.min_delay, min(float(np.quantile(np.diff(problem.fitted.t), 0.001)), delay))
    background: Floats = np.empty((0, 2, 2))
    if problem.settings.background == "kernel":
        background = _shapes(problem, covariance_of(pilot.background_whiten), window.diagonal / 5, 2.25, elongated=True)
    for delay_ratio, width_ratio in _RATIOS:
        ladders = Ladders(
            _through(fastest, delay, problem.fit.duration, delay_ratio),
            _shapes(problem, covariance_of(pilot.whiten), window.diagonal / 10, width_ratio),
            background,
            classes,
        )
        if 4 * math.prod(ladders.shape) * len(problem.events) <= BASIS_BYTES:
            break
    return ladders


def source_classes(problem: Problem) -> SourceClasses:
    """Types, magnitude knots, or both. Types that are only magnitude bins add nothing to the knots."""
    known, fitted = problem.known_magnitudes, problem.fitted
    if len(known) == 0 or fitted.magnitudes is None:
        return SourceClasses(problem.n_types)
    ordered = fitted.types[~np.isnan(fitted.magnitudes)][np.argsort(known)]
    are_bins = len(known) == len(fitted) and np.count_nonzero(np.diff(ordered)) < len(np.unique(ordered))
    n_types = 1 if are_bins and not problem.settings.zero_excitation else problem.n_types
    # One knot lies above the largest magnitude, so a larger event to come still gets a smooth extrapolation.
    gaps = max(min(math.ceil(np.ptp(known) / 0.8 - 1e-6), 7, _MOST_CLASSES // n_types - 2), 1)
    step = max(float(np.ptp(known)) / gaps, 0.5)
    slope = min(1.2, 1.5 / step)
    return SourceClasses(n_types, known.min() + step * np.arange(gaps + 2), slope, slope, 0.0, float(np.median(known)))


def _through(low: float, middle: float, high: float, ratio: float) -> Floats:
    """A geometric ladder with a rung at ``middle``. Its lowest rung is raised to ``low``."""
    below, above = (math.log(max(span, 1.0), ratio) for span in (middle / low, high / middle))
    return np.maximum(middle * ratio ** np.arange(-math.ceil(below - 0.3), math.floor(above + 0.3) + 1.0), low)


def _shapes(problem: Problem, pilot: Floats, widest: float, ratio: float, *, elongated: bool = False) -> Floats:
    """Round Gaussians, the pilot's own and, if asked, a second ladder stretched further along the pilot's axes."""
    limits, (values, axes) = problem.limits, np.linalg.eigh(pilot)
    width = float(values.prod() ** 0.25)
    widths = ladder(max(limits.min_scale, min(width, widest) / 16), max(widest, limits.min_scale), ratio)
    shapes = [widths[:, None, None] ** 2 * np.eye(2), pilot[None]]
    if elongated and values[1] > 1.1 * values[0]:
        variances = np.outer(widths**2, (values / width**2) ** 2).clip(limits.min_scale**2, limits.max_scale**2)
        shapes.append((axes * variances[:, None, :]) @ axes.T)
    return np.concatenate(shapes)
