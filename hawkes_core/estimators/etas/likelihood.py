"""The ETAS likelihood for a fixed background shape, with analytic gradients."""

import math

import numpy as np
from scipy.special import gammaln

from hawkes_core.arrays import Floats
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.start import Start
from hawkes_core.events.clock import describe_duration
from hawkes_core.kernels import omori, points
from hawkes_core.model import Triggering
from hawkes_core.model.parents import Parents, SourceClasses

_LEAST_P = 1.001


def omori_integral(delay: Floats, c: float, p: float) -> Floats:
    """[3, delay]: the integral of ``(1 + t/c)^-p`` from 0, and its derivatives by log c and by p."""
    logarithm = np.log1p(delay / c)
    fallen = np.expm1((1 - p) * logarithm)
    value = -c * fallen / (p - 1)
    return np.stack([value, value - delay * np.exp(-p * logarithm), (c * logarithm * (1 + fallen) - value) / (p - 1)])


def omori_mixture(c: float, p: float, longest: float) -> tuple[Floats, Floats]:
    """Rates and amounts with ``sum(amount * rate * exp(-rate t)) = (1 + t/c)^-p`` to 1e-6, for t up to ``longest``.

    It is the trapezoid rule, in log rate, on the power law's Gamma integral.
    """
    step = 0.52 - 0.03 * p
    s = np.exp(np.arange(math.log(40 + 3 * p), math.log(c / (c + longest)) - 15 / p, -step))
    return s / c, c * step * np.exp((p - 1) * np.log(s) - s - gammaln(p))


class Etas:
    """The vector is: log background share, log offspring, alpha, log c, p, and log of the variance d.

    Offspring are counted within the fit span, since the usual A grows without meaning as p nears 1. They and d
    refer to the mean magnitude's weight, which keeps them from trading off against alpha.
    """

    def __init__(self, problem: Problem, start: Start) -> None:
        self._problem, limits, known = problem, problem.limits, problem.known_magnitudes
        self.uses_magnitudes = len(known) > 0
        self._classes = SourceClasses(1)
        causes, fitted = problem.causes, problem.fitted
        self._marks = np.zeros(len(causes))
        if self.uses_magnitudes:
            self._classes = SourceClasses(1, known.min(keepdims=True), unknown_magnitude=float(known.min()))
            self._marks = self._classes.magnitudes(Parents(causes.types, causes.magnitudes)) - known.min()
        self._mean_mark = float(self._marks[problem.fit.events].mean())
        self._sources = points.sources(causes.t, causes.x, causes.y, np.zeros(len(causes), dtype=np.int64))
        self._at = points.queries(fitted.t, fitted.x, fitted.y)
        self._time, self._variance, share = start.delay, start.width**2, start.triggered_share
        # Sizes on another scale than magnitudes (counts, money) must not overflow the exponential.
        most_alpha = min(4.0, 30 / max(np.ptp(self._marks), 1e-9)) * self.uses_magnitudes
        alpha = most_alpha / 5
        self.initial = np.array([math.log(1 - share), math.log(share), alpha, -2.0, 1.2, -alpha * self._mean_mark])
        shortest, longest = (math.log(delay / self._time) for delay in (limits.min_delay, limits.max_delay))
        narrowest, widest = (2 * math.log(width / start.width) for width in (limits.min_scale, limits.max_reach))
        self.low = np.array([math.log(problem.least_share), -20.0, 0.0, shortest, _LEAST_P, narrowest])
        self.high = np.array([3.0, 5.0, most_alpha, longest, 5.0, widest])
        self.initial = self.initial.clip(self.low, self.high)
        spread = float(self._marks.std()) or 1.0
        self.scale = np.array([1.0, 1.0, 2 * spread, 0.4, 3.0, 0.7]) * np.sqrt([1 - share, *[share] * 5])

    def background_rate(self, vector: Floats) -> float:
        return math.exp(vector[0]) * len(self._problem.fit) / self._problem.fit.duration

    def triggered(self, vector: Floats) -> Floats:
        """The triggered intensity at each fitted event."""
        return self._sums(vector)[:, omori.VALUE]

    def objective(self, vector: Floats, density: Floats, inside: float) -> tuple[float, Floats]:
        """Per event, for a background ``density`` at the fitted events whose integral over the window is ``inside``."""
        problem, span, sources = self._problem, self._problem.fit, self._sources
        size, alpha, c, p, variance = self._unpack(vector)
        sums, steady = self._sums(vector), self.background_rate(vector) * density
        intensity = steady + sums[:, omori.VALUE]
        value, _, log_lag, lag_share, spread, mark_spread = (1 / intensity) @ sums
        by_logs = [(steady / intensity).sum(), value, mark_spread / 2, p * lag_share, -log_lag, spread / 2 - value]

        growth = np.exp(alpha * self._marks)
        mass = problem.mass(sources.x, sources.y, variance * np.eye(2), np.sqrt(growth))
        since, until = np.maximum(span.start - sources.t, 0), span.end - sources.t
        released = size * growth * (omori_integral(until, c, p) - omori_integral(since, c, p))
        offspring, widening = released * mass[:, 0], released[0] * (mass[:, 1] + mass[:, 2]) / 2
        expected_steady, (expected, by_c, by_p) = (
            self.background_rate(vector) * inside * span.duration,
            offspring.sum(1),
        )
        by_cost = [expected_steady, expected, (offspring[0] + widening) @ self._marks, by_c, by_p, widening.sum()]

        gradient, whole = np.subtract(by_cost, by_logs), omori_integral(np.array(span.duration), c, p)
        gradient[2:5] -= gradient[1] * np.array([self._mean_mark, whole[1] / whole[0], whole[2] / whole[0]])
        total = expected_steady + expected - np.log(intensity).sum()
        return float(total / len(span) - problem.poisson_score), gradient / len(span)

    def triggering(self, vector: Floats, frequencies: Floats) -> Triggering:
        size, alpha, c, p, variance = self._unpack(vector)
        problem, classes = self._problem, self._classes
        rates, amounts = omori_mixture(c, p, 100 * (problem.fit.end - problem.events.start))
        return Triggering(
            (size * amounts[:, None] * frequencies)[None, :, None, :],
            rates[:, None, None],
            variance * np.eye(2)[None],
            SourceClasses(1, classes.knots, 0.0, alpha, alpha, classes.unknown_magnitude),
            *problem.typical,
            horizon=problem.fit.duration,
            omori=(c, p),
        )

    def notes(self, vector: Floats) -> tuple[str, ...]:
        notes, calendar = [], self._problem.events.origin is not None
        if vector[1] < math.log(1e-3):
            return ()
        if vector[4] < 1.01:
            notes.append("Omori's p sits at 1, so triggering hardly fades. Offspring are counted within the fit span.")
        if min(vector[3] - self.low[3], self.high[3] - vector[3]) < 0.1:
            notes.append(
                f"Omori's delay c sits on its limit of {describe_duration(self._unpack(vector)[2], calendar)}."
            )
        return tuple(notes)

    def _unpack(self, vector: Floats) -> tuple[float, float, float, float, float]:
        """The kernel's height for the least magnitude at no delay, alpha, c, p and d."""
        alpha, c, p = float(vector[2]), self._time * math.exp(vector[3]), float(vector[4])
        whole = omori_integral(np.array(self._problem.fit.duration), c, p)[0]
        return math.exp(vector[1] - alpha * self._mean_mark) / whole, alpha, c, p, self._variance * math.exp(vector[5])

    def _sums(self, vector: Floats) -> Floats:
        """Productivity and variance grow alike with magnitude, so every source's peak has one height."""
        size, alpha, c, p, variance = self._unpack(vector)
        widths = np.sqrt(variance * np.exp(alpha * self._marks))
        return size / (math.tau * variance) * omori.omori_sums(self._sources, widths, self._at, c, p, marks=self._marks)
