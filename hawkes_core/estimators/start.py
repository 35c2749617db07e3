"""A starting point for the methods with one width and one delay, found by a coarse scan.

Real data has local optima far apart (minutes against months), so each method starts from the same best rung of
a *ladder*: a row of widths or delays, each a fixed multiple of the last. The scan ignores types and directions,
which are left wholly to the method.

Each rung gives a density over the fit span and the window, which is taken at a sample of the events and relative to
the uniform density. The scan looks for the mixture of these densities that makes the sample most likely.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.background import least_uniform_share
from hawkes_core.estimators.paper.likelihood import THREADED_ABOVE
from hawkes_core.estimators.paper.parameters import Parameters
from hawkes_core.estimators.problem import Problem
from hawkes_core.kernels import points
from hawkes_core.kernels.pairs import VALUE
from hawkes_core.kernels.sums import gaussian_sums
from hawkes_core.runtime import pool

_SAMPLE = 1500
"""The most events that are scored. They are enough to choose among rungs this far apart."""
_SOURCE_SAMPLE = 15_000
"""The most sources from which a triggering density's integral is estimated."""
_THREADED_BELOW = 200_000
"""With more fitted events, working on two widths at once would set the fit's peak of memory."""

_WIDTH_RATIO = 2.8
_DELAY_RATIO = 7.0
"""Between rungs. A width acts in two dimensions, so both ratios change a kernel's peak by a factor of 7 or 8."""
_INSIDE_LIMIT = 1.3
"""The ladders end this factor inside the limits, so that a method can move either way from its start."""
_NARROWEST = 3e-5
"""Of the window's diagonal. It keeps the ladder short where coordinates are exact and set no limit."""
_WIDEST = 1 / 8
"""Of the window's diagonal. A wider kernel is hard to tell from the uniform density."""
_LADDER_SLACK = 0.137
"""The part of a step by which a ladder may fall short before it gets one more rung. It is not a round number, so
that ends in a round ratio do not sit on the threshold, where a change of units could tip the count."""

_FIRST_SHARE = 0.4
"""Where the search for a mixture's share begins: near the middle."""
_SHARE_STEPS = 12
"""EM steps for a mixture's share, which only has to be rough."""
_LEAST_SHARE = 0.05
_MOST_BACKGROUND_SHARE = 0.98
_MOST_TRIGGERED_SHARE = 0.9
"""Shares stay away from 0 and 1, where a part of the model would start with no events to learn from."""
_ALTERNATIONS = 2
"""The best triggering depends on the background and the other way round, so each is chosen this many times."""
_TINY = 1e-30
"""Keeps an event that neither density reaches from making a logarithm infinite."""


@dataclass(frozen=True)
class Start:
    """A model with round kernels, one delay and no difference between types."""

    background_width: float
    uniform_share: float
    """Of the background."""
    width: float
    delay: float
    triggered_share: float
    """Of all events."""

    def parameters(self, problem: Problem) -> Parameters:
        """As the paper's parameters. Every source gives rise to each type in proportion to that type's count."""
        type_shares = np.tile(problem.counts / len(problem.fit), (problem.n_types, 1))
        return Parameters(
            background_excitation=np.maximum((1 - self.triggered_share) * type_shares, problem.least_share),
            uniform_share=self.uniform_share if problem.settings.background == "kernel" else 1.0,
            background_whiten=np.eye(2) / self.background_width,
            excitation=self.triggered_share * type_shares * problem.allowed,
            decay=np.full(type_shares.shape, 1 / self.delay),
            whiten=np.eye(2) / self.width,
        )


def ladder(low: float, high: float, ratio: float) -> Floats:
    """From ``low`` to ``high`` in equal steps of at most about ``ratio``."""
    steps = max(math.ceil(math.log(high / low, ratio) - _LADDER_SLACK), 0)
    return np.geomspace(low, max(low, high), steps + 1)


def find_start(problem: Problem, *, triggering: bool = True) -> Start:
    """The best rungs for the background's width and, with ``triggering``, for the triggering's width and delay."""
    limits = problem.limits
    diagonal = problem.events.window.diagonal
    narrowest = max(_INSIDE_LIMIT * limits.min_scale, _NARROWEST * diagonal)
    widths = ladder(narrowest, _WIDEST * diagonal, _WIDTH_RATIO)
    delays = ladder(_INSIDE_LIMIT * limits.min_delay, limits.max_delay / _INSIDE_LIMIT, _DELAY_RATIO)
    stride = math.ceil(len(problem.fit) / _SAMPLE)
    sample = problem.fitted.select(slice(None, None, stride))
    at = points.queries(sample.t, sample.x, sample.y)
    threaded = THREADED_ABOVE < len(problem.fit) < _THREADED_BELOW

    # The background alone: the uniform density, mixed with the anchors' at one width.
    if (rough := problem.rough_map) is not None:
        # The rough map has already done this.
        background_widths = np.maximum([rough.main_width], narrowest)
        backgrounds = rough.whole_density[None, : len(problem.fit) : stride] * problem.events.window.area
        background_rung = 0
        least = least_uniform_share(problem)
        uniform_share = least + (1 - least) * float(np.clip(1 - rough.main_share, _LEAST_SHARE, 1 - _LEAST_SHARE))
    else:
        background_widths = widths
        uniform = problem.base_density[: len(problem.fit) : stride]
        anchored = uniform[None]  # [width, event]
        if problem.settings.background == "kernel":
            tasks = [partial(_anchored_density, problem, at, width) for width in widths]
            anchored = np.stack(pool.run_all(tasks, threaded=threaded))
        background_rung, anchored_share = _best_mixture(uniform, anchored, _MOST_BACKGROUND_SHARE)
        uniform_share = 1 - anchored_share
        backgrounds = uniform_share + anchored_share * anchored
    if not triggering:
        return Start(background_widths[background_rung], uniform_share, widths[0], delays[0], triggered_share=0.0)

    # That background, mixed with triggering at one width and one delay.
    causes = problem.causes
    sources = points.sources(causes.t, causes.x, causes.y, np.zeros(len(causes), dtype=np.int64))
    tasks = [partial(_triggered_densities, problem, sources, at, width, delays) for width in widths]
    triggered = np.concatenate(pool.run_all(tasks, threaded=threaded))  # [width and delay, event]
    backgrounds = backgrounds * problem.factor_at(sample.t, sample.types)
    for _ in range(_ALTERNATIONS):
        best, triggered_share = _best_mixture(backgrounds[background_rung], triggered, _MOST_TRIGGERED_SHARE)
        background_rung, _ = _best_mixture(triggered[best], backgrounds, _MOST_BACKGROUND_SHARE)
    width_rung, delay_rung = divmod(best, len(delays))
    return Start(
        background_widths[background_rung], uniform_share, widths[width_rung], delays[delay_rung], triggered_share
    )


def _best_mixture(base: Floats, candidates: Floats, most_share: float) -> tuple[int, float]:
    """Which of the densities [candidate, event] best complements the density ``base``, and with what share."""

    def mixture(share: Floats) -> Floats:
        return share * candidates + (1 - share) * base + _TINY

    share = np.full((len(candidates), 1), _FIRST_SHARE)
    for _ in range(_SHARE_STEPS):
        responsibility = share * candidates / mixture(share)
        share = responsibility.mean(axis=1, keepdims=True).clip(_LEAST_SHARE, most_share)
    log_likelihood = np.log(mixture(share)).sum(axis=1)
    best = int(log_likelihood.argmax())
    return best, float(share[best, 0])


def _anchored_density(problem: Problem, at: points.Queries, width: float) -> Floats:
    """[event]: equation (4) over its integral, without the anchors in each event's own fold."""
    anchors = problem.anchors
    whiten = np.eye(2) / width
    fold = anchors.fold(at.t)
    places = at._replace(t=fold.astype(float))
    no_decay = np.zeros((problem.n_types, 1, 1))
    sums = gaussian_sums(anchors.sources, places, whiten, no_decay, both_ways=True)[:, 0, :, VALUE]  # [type, event]
    rescaling = anchors.rescaling(problem.n_types)[:, fold]
    intensity = points.peak(whiten) * (sums * rescaling).sum(axis=0)
    integral = len(problem.fit) * _mean_mass(problem, at, width)
    return intensity * problem.events.window.area / integral


def _triggered_densities(
    problem: Problem, sources: points.Sources, at: points.Queries, width: float, delays: Floats
) -> Floats:
    """[delay, event]: equation (5) over its integral."""
    span = problem.fit
    whiten = np.eye(2) / width
    decays = 1 / delays[:, None]
    sums = gaussian_sums(sources, at, whiten, decays[None])[0, :, :, VALUE]
    intensity = points.peak(whiten) * decays * sums

    # The integral, as in (26), from a sample of the sources.
    stride = math.ceil(len(sources.t) / _SOURCE_SAMPLE)
    t = sources.t[::stride]
    within_span = np.exp(-decays * np.maximum(span.start - t, 0)) - np.exp(-decays * (span.end - t))
    integral = stride * within_span.sum(axis=1, keepdims=True) * _mean_mass(problem, at, width)
    return intensity * span.duration * problem.events.window.area / integral


def _mean_mass(problem: Problem, at: points.Queries, width: float) -> float:
    """How much of a round Gaussian on a typical event lies inside the window."""
    return float(problem.events.window.mass(at.x, at.y, np.eye(2) * width**2).mean())
