"""The rungs and the source classes, from the data's span and resolution."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.parameters import Parameters
from hawkes_core.estimators.paper.whitening import covariance_from_whitening
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.start import ladder
from hawkes_core.model.parents import SourceClasses


class _Ratios(NamedTuple):
    """Between one rung and the next."""

    delay: float
    width: float


BASIS_BYTES = 1.2e9
"""The memory that the triggering's basis should fit in."""
BYTES_PER_VALUE = 4
"""A basis is stored in single precision."""
_RATIOS = (
    _Ratios(delay=3.0, width=2.25),
    _Ratios(delay=4.0, width=2.25),
    _Ratios(delay=5.0, width=2.5),
    _Ratios(delay=8.0, width=3.0),
    _Ratios(delay=15.0, width=4.0),
)
"""From fine to coarse. The finest whose basis fits in memory is used."""
_BACKGROUND_RATIO = 2.25
"""Between the background's widths. Its basis has no delays, so it is small and can always be fine."""

_WIDEST_RUNGS_PER_DIAGONAL = 10
_WIDEST_BACKGROUND_RUNGS_PER_DIAGONAL = 5
"""The widest rung is a tenth of the window's diagonal, or a fifth in the background. A wider one is nearly uniform."""
_RANGE_BELOW_PILOT = 16
"""The narrowest rung is this many times narrower than the pilot, whose one width averages a sharp core and a tail."""
_FASTEST_GAP_QUANTILE = 0.001
"""Delays start at this quantile of the gaps between events. A faster rung would have almost no pairs to judge it."""
_END_SLACK = 0.3
"""In steps of the ladder. Its ends may miss their targets by this much, which avoids two rungs that are near twins."""
_ELONGATED = 1.1
"""A pilot whose variances differ by more than this factor has a direction worth a ladder of its own."""
_TINY_OFFSPRING = 1e-12
"""Added to each pair's offspring, so that a pilot without any still has a mean delay."""

_KNOT_SPACING = 0.8
"""In magnitudes, where the number of classes allows it. Offspring then grow by under three times from knot to knot."""
_LEAST_KNOT_SPACING = 0.5
"""Closer knots would have nearly the same kernel."""
_MOST_KNOT_GAPS = 7
_MOST_CLASSES = 24
"""Memory and time grow with the classes, so a wide range of magnitudes, or many types, gets fewer knots."""
_ROUNDING_NUDGE = 1e-6
"""It keeps a range of exactly so many spacings from gaining a knot through rounding errors."""
_USUAL_ALPHA = 1.2
"""Between and beyond the knots, offspring grow as exp(1.2 magnitude), which is near ETAS's alpha on earthquakes."""
_MOST_GROWTH_PER_GAP = 1.5
"""A cap on that exponent from one knot to the next, for sizes on another scale than magnitudes."""


@dataclass(frozen=True)
class Ladders:
    """The kernels that the model mixes, and the classes of events that each get their own mixture."""

    delays: Floats
    """[delay]: mean delays, rising."""
    covariances: Floats
    """[shape, 2, 2]: the triggering's Gaussians."""
    background_covariances: Floats
    """[shape, 2, 2]: the background's Gaussians. A uniform background has none."""
    classes: SourceClasses

    @property
    def shape(self) -> tuple[int, int, int]:
        """The order of the triggering basis's columns: Gaussian shape, class, delay."""
        return len(self.covariances), len(self.classes), len(self.delays)

    @property
    def n_rungs(self) -> int:
        return len(self.covariances) * len(self.delays)


def choose_ladders(problem: Problem, pilot: Parameters) -> Ladders:
    """Ladders hold the ``pilot``, a quick fit of one kernel, so they lose little where one is the truth."""
    window = problem.events.window
    # In a thin region a wide kernel has most of its mass outside, where no event checks it, and noise inflates its
    # excitation. So the ladder goes by the diagonal of the region's frame, shrunk to the region's own area.
    diagonal = window.diagonal * math.sqrt(window.area / window.frame.area)
    classes = source_classes(problem)

    # The pilot has a delay for each pair of types. Take their geometric mean, weighted by offspring.
    offspring = problem.counts[:, None] * pilot.excitation + _TINY_OFFSPRING
    pilot_delay = math.exp(-np.average(np.log(pilot.decay), weights=offspring))
    short_gap = float(np.quantile(np.diff(problem.fitted.t), _FASTEST_GAP_QUANTILE))
    fastest = max(problem.limits.min_delay, min(short_gap, pilot_delay))

    pilot_covariance = covariance_from_whitening(pilot.whiten)
    background_covariances = _background_shapes(problem, covariance_from_whitening(pilot.background_whiten))
    for ratios in _RATIOS:
        delays = _ladder_through(fastest, pilot_delay, problem.fit.duration, ratios.delay)
        widths = _widths(problem, pilot_covariance, diagonal / _WIDEST_RUNGS_PER_DIAGONAL, ratios.width)
        ladders = Ladders(delays, _round_shapes_and(pilot_covariance, widths), background_covariances, classes)
        if BYTES_PER_VALUE * math.prod(ladders.shape) * len(problem.events) <= BASIS_BYTES:
            break
    return ladders


def source_classes(problem: Problem) -> SourceClasses:
    """Types, magnitude knots, or both. Types that are only magnitude bins add nothing to the knots."""
    if not problem.has_magnitudes:
        return SourceClasses(problem.n_types)
    n_types = problem.n_types
    if _types_are_magnitude_bins(problem) and not problem.settings.zero_excitation:
        n_types = 1

    magnitudes = problem.known_magnitudes
    magnitude_range = float(np.ptp(magnitudes))
    # n gaps cover the range with n + 1 knots. One more lies above, so a larger event to come is extrapolated smoothly.
    gaps_wanted = math.ceil(magnitude_range / _KNOT_SPACING - _ROUNDING_NUDGE)
    gaps_affordable = _MOST_CLASSES // n_types - 2
    n_gaps = max(min(gaps_wanted, gaps_affordable, _MOST_KNOT_GAPS), 1)
    spacing = max(magnitude_range / n_gaps, _LEAST_KNOT_SPACING)
    slope = min(_USUAL_ALPHA, _MOST_GROWTH_PER_GAP / spacing)
    return SourceClasses(
        n_types,
        knots=magnitudes.min() + spacing * np.arange(n_gaps + 2),
        inner_slope=slope,
        outer_slope=slope,
        unknown_magnitude=float(np.median(magnitudes)),
    )


def _types_are_magnitude_bins(problem: Problem) -> bool:
    """Whether each type forms one unbroken run when the fitted events are sorted by magnitude."""
    magnitudes = problem.known_magnitudes
    if len(magnitudes) < len(problem.fitted):
        return False
    types = problem.fitted.types[np.argsort(magnitudes)]
    n_runs = np.count_nonzero(np.diff(types)) + 1
    return bool(n_runs == len(np.unique(types)))


def _ladder_through(low: float, middle: float, high: float, ratio: float) -> Floats:
    """A geometric ladder from about ``low`` to about ``high``, with a rung at ``middle`` and none below ``low``."""
    steps_below = math.log(max(middle / low, 1.0), ratio)
    steps_above = math.log(max(high / middle, 1.0), ratio)
    lowest = -math.ceil(steps_below - _END_SLACK)
    highest = math.floor(steps_above + _END_SLACK)
    return np.maximum(middle * ratio ** np.arange(lowest, highest + 1, dtype=float), low)


def _mean_width(covariance: Floats) -> float:
    """The geometric mean of a Gaussian's two widths."""
    variances, _ = np.linalg.eigh(covariance)
    return float(variances.prod() ** 0.25)


def _widths(problem: Problem, pilot: Floats, widest: float, ratio: float) -> Floats:
    """A ladder from well below the width of the ``pilot`` covariance up to ``widest``, all above the floor."""
    floor = problem.limits.min_scale
    narrowest = min(_mean_width(pilot), widest) / _RANGE_BELOW_PILOT
    return ladder(max(narrowest, floor), max(widest, floor), ratio)


def _round_shapes_and(pilot: Floats, widths: Floats) -> Floats:
    """[shape, 2, 2]: a round Gaussian of each width, and then the pilot's own."""
    round_shapes = widths[:, None, None] ** 2 * np.eye(2)
    return np.concatenate([round_shapes, pilot[None]])


def _background_shapes(problem: Problem, pilot: Floats) -> Floats:
    """Round Gaussians, the pilot's own and, if that is elongated, a second ladder along its axes."""
    if problem.settings.background != "kernel":
        return np.empty((0, 2, 2))
    widest = problem.events.window.diagonal / _WIDEST_BACKGROUND_RUNGS_PER_DIAGONAL
    widths = _widths(problem, pilot, widest, _BACKGROUND_RATIO)
    shapes = _round_shapes_and(pilot, widths)
    pilot_variances, axes = np.linalg.eigh(pilot)
    if pilot_variances.max() <= _ELONGATED * pilot_variances.min():
        return shapes

    # Squaring makes this ladder more elongated than the pilot, so that its mixtures with the round one bracket it.
    elongation = (pilot_variances / _mean_width(pilot) ** 2) ** 2
    limits = problem.limits
    variances = np.outer(widths**2, elongation).clip(limits.min_scale**2, limits.max_scale**2)
    elongated = (axes * variances[:, None, :]) @ axes.T
    return np.concatenate([shapes, elongated])
