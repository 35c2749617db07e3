"""A starting point for the methods with one width and one delay, found by a coarse scan.

Real data has local optima far apart (minutes against months), so each method starts from the same best rung of
a ladder. The scan ignores types and directions: those are left wholly to the method.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.likelihood import Parameters
from hawkes_core.estimators.problem import Problem
from hawkes_core.kernels import points
from hawkes_core.kernels.sums import gaussian_sums
from hawkes_core.runtime import pool

_SAMPLE = 1500


@dataclass(frozen=True)
class Start:
    background_width: float
    uniform_share: float
    width: float
    delay: float
    triggered_share: float

    def parameters(self, problem: Problem) -> Parameters:
        shares = np.tile(problem.counts / len(problem.fit), (problem.n_types, 1))
        return Parameters(
            np.maximum((1 - self.triggered_share) * shares, problem.least_share),
            self.uniform_share if problem.settings.background == "kernel" else 1.0,
            np.eye(2) / self.background_width,
            self.triggered_share * shares * problem.allowed,
            np.full(shares.shape, 1 / self.delay),
            np.eye(2) / self.width,
        )


def ladder(low: float, high: float, ratio: float) -> Floats:
    """From ``low`` to ``high`` in equal steps of at most about ``ratio``."""
    return np.geomspace(low, max(low, high), max(math.ceil(math.log(high / low, ratio) - 0.137), 0) + 1)


def find_start(problem: Problem, *, triggering: bool = True) -> Start:
    limits, window = problem.limits, problem.events.window
    widths = ladder(max(1.3 * limits.min_scale, 3e-5 * window.diagonal), window.diagonal / 8, 2.8)
    delays = ladder(1.3 * limits.min_delay, limits.max_delay / 1.3, 7.0)
    sample = problem.fitted.select(slice(None, None, math.ceil(len(problem.fit) / _SAMPLE)))
    at = points.queries(sample.t, sample.x, sample.y)
    threaded = 1000 < len(problem.fit) < 200_000  # beyond that, two widths at once would set the peak of memory

    # Each candidate is a density over the fit span and the window, relative to the uniform one.
    uniform = np.ones(len(sample))
    backgrounds = uniform[None]
    if problem.settings.background == "kernel":
        tasks = [partial(_background_density, problem, at, width) for width in widths]
        backgrounds = np.stack(pool.run_all(tasks, threaded=threaded))
    rung, kernel_share = _best_mixture(uniform, backgrounds, 0.98)
    if not triggering:
        return Start(widths[rung], 1 - kernel_share, widths[0], delays[0], 0.0)

    causes = problem.causes
    sources = points.sources(causes.t, causes.x, causes.y, np.zeros(len(causes), dtype=np.int64))
    tasks = [partial(_triggered_densities, problem, sources, at, width, delays) for width in widths]
    triggered = np.concatenate(pool.run_all(tasks, threaded=threaded))
    mixed = 1 - kernel_share + kernel_share * backgrounds
    best = 0
    for _ in range(2):
        best, share = _best_mixture(mixed[rung], triggered, 0.9)
        rung, _ = _best_mixture(triggered[best], mixed, 0.98)
    return Start(widths[rung], 1 - kernel_share, widths[best // len(delays)], delays[best % len(delays)], share)


def _best_mixture(base: Floats, candidates: Floats, most: float) -> tuple[int, float]:
    """The candidate that best complements ``base``, and its share, kept away from 0 and 1."""
    share = np.full((len(candidates), 1), 0.4)
    for _ in range(12):
        part = share * candidates
        share = (part / (part + (1 - share) * base + 1e-30)).mean(axis=1, keepdims=True).clip(0.05, most)
    best = int(np.log(share * candidates + (1 - share) * base + 1e-30).sum(axis=1).argmax())
    return best, float(share[best, 0])


def _mean_mass(problem: Problem, at: points.Queries, width: float) -> float:
    return float(problem.events.window.mass(at.x, at.y, np.eye(2) * width**2).mean())


def _background_density(problem: Problem, at: points.Queries, width: float) -> Floats:
    anchors, n_types, whiten = problem.anchors, problem.n_types, np.eye(2) / width
    tenth = anchors.tenth(at.t)
    places = at._replace(t=tenth.astype(float))
    sums = gaussian_sums(anchors.sources, places, whiten, np.zeros((n_types, 1, 1)), both_ways=True)[:, 0, :, 0]
    density = points.peak(whiten) * (sums * anchors.rescaling(n_types)[:, tenth]).sum(axis=0)
    return density * problem.events.window.area / (len(problem.fit) * _mean_mass(problem, at, width))


def _triggered_densities(
    problem: Problem, sources: points.Sources, at: points.Queries, width: float, delays: Floats
) -> Floats:
    span, whiten, rates = problem.fit, np.eye(2) / width, 1 / delays[:, None]
    sums = gaussian_sums(sources, at, whiten, rates[None])[0, :, :, 0]
    stride = math.ceil(len(sources.t) / (10 * _SAMPLE))
    t = sources.t[::stride]
    released = stride * (np.exp(-rates * np.maximum(span.start - t, 0)) - np.exp(-rates * (span.end - t))).sum(axis=1)
    total = released[:, None] * _mean_mass(problem, at, width)
    return points.peak(whiten) * rates * sums * span.duration * problem.events.window.area / total
