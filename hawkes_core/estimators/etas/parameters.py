"""ETAS's six parameters: as the formula has them, as the optimiser sees them, and their limits."""

import math
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.etas.omori_law import OmoriIntegral, omori_integral
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.start import Start

P_NEAR_ONE = 1.01
"""Below this, Omori's law gives nearly as many offspring to each power of ten of the delay as to the one before."""
NEAR_IN_LOGS = 0.1
"""A value within about 10% of a limit sits on it."""

_LEAST_P = 1.001
"""At p = 1 or below, Omori's law has no finite integral."""
_MOST_P = 5.0
"""By here the law is close to an exponential, and a larger p only trades off against c."""
_MOST_ALPHA = 4.0
"""Well above the 2.3 at which one unit of magnitude gives ten times the offspring."""
_MOST_GROWTH_EXPONENT = 30
"""A cap on alpha times the range of magnitudes, so that sizes on another scale (counts, money) cannot overflow."""
_MOST_LOG_BACKGROUND_SHARE = 3.0
_LEAST_LOG_OFFSPRING = -20.0
_MOST_LOG_OFFSPRING = 5.0
"""These three lie far beyond any sensible fit. They only keep a line search from overflowing."""

_FIRST_ALPHA_DIVISOR = 5
"""The search starts at a fifth of the largest alpha, which is 0.8 for ordinary magnitudes."""
_FIRST_LOG_C = -2.0
"""Most of a power law's delays are far longer than c, so c starts below the scan's mean delay."""
_FIRST_P = 1.2
"""Aftershock sequences usually have p a little above 1."""


class Parameters(NamedTuple):
    """The parameters in the catalogue's units. The formula is in :mod:`hawkes_core.estimators.etas`."""

    background_rate: float
    """nu: background events per unit of time, before any fall outside the window."""
    height: float
    """``A (p - 1) / c``: the rate of offspring just after an event of the least magnitude."""
    alpha: float
    """How fast offspring, and the variance of their offsets, grow with magnitude."""
    c: float
    """The delay after which the rate of offspring starts to fall."""
    p: float
    """The power at which it falls."""
    d: float
    """The variance of the offsets from an event of the least magnitude."""


class Coordinates(NamedTuple):
    """One number for each coordinate of the search: a point, a bound, a scale or a gradient.

    None has a unit. ``np.array(coordinates)`` is the optimiser's vector, and ``Coordinates(*vector)`` names it again.
    """

    log_background_share: float
    """The log of nu over the mean rate of the fitted events."""
    log_offspring: float
    """The log of the offspring that an event of the mean magnitude has within the length of the fit span.

    It stands in for A, which grows without meaning as p nears 1. Taking the mean magnitude rather than the least
    keeps it from trading off against alpha.
    """
    alpha: float
    log_c: float
    """The log of c over the starting delay."""
    p: float
    log_d: float
    """The log of d over the starting variance."""


class SearchSpace:
    """Where the search starts, how far it may go, and what each point means.

    ``marks`` holds ``m - m_0`` for every event that can trigger a fitted one. Without magnitudes they are all zero,
    and alpha is held at zero.
    """

    def __init__(self, problem: Problem, start: Start, marks: Floats) -> None:
        self._problem = problem
        self._start = start
        self._marks = marks
        self._mean_mark = float(marks[problem.fit.events].mean())
        self.low = self._lower_bounds()
        self.high = self._upper_bounds()
        self.initial = np.array(self._first_guess()).clip(self.low, self.high)
        self.scale = self._scales()

    def parameters(self, vector: Floats) -> Parameters:
        """The parameters at a point of the search."""
        point = Coordinates(*vector.tolist())
        span = self._problem.fit
        c = self._start.delay * math.exp(point.log_c)
        # offspring = height * exp(alpha * mean mark) * (the integral of Omori's law over the span)
        least_offspring = math.exp(point.log_offspring - point.alpha * self._mean_mark)
        return Parameters(
            background_rate=math.exp(point.log_background_share) * len(span) / span.duration,
            height=least_offspring / float(self._span_integral(c, point.p).value),
            alpha=point.alpha,
            c=c,
            p=point.p,
            d=self._start.width**2 * math.exp(point.log_d),
        )

    def vector(self, parameters: Parameters) -> Floats:
        """The inverse of :meth:`parameters`."""
        span = self._problem.fit
        least_offspring = parameters.height * float(self._span_integral(parameters.c, parameters.p).value)
        point = Coordinates(
            log_background_share=math.log(parameters.background_rate * span.duration / len(span)),
            log_offspring=math.log(least_offspring) + parameters.alpha * self._mean_mark,
            alpha=parameters.alpha,
            log_c=math.log(parameters.c / self._start.delay),
            p=parameters.p,
            log_d=math.log(parameters.d / self._start.width**2),
        )
        return np.array(point)

    def pull_back(self, parameters: Parameters, gradient: Coordinates) -> Floats:
        """The chain rule, from a gradient taken at a fixed height to one taken at fixed offspring.

        ``log height = log offspring - alpha * mean mark - log I(c, p)``, so alpha, c and p each move the height too.
        """
        integral = self._span_integral(parameters.c, parameters.p)
        through_height = gradient.log_offspring
        chained = gradient._replace(
            alpha=gradient.alpha - through_height * self._mean_mark,
            log_c=gradient.log_c - through_height * float(integral.gradient_log_c / integral.value),
            p=gradient.p - through_height * float(integral.gradient_p / integral.value),
        )
        return np.array(chained)

    @property
    def widens_with_magnitude(self) -> bool:
        """Whether alpha is free. If not, every kernel has the variance d, and d's own bound is enough."""
        return self.high.alpha > 0

    @property
    def widest_kernel_row(self) -> Floats:
        """Times a vector, it gives ``log d + alpha * largest mark``: the log variance of the largest event's kernel.

        That must stay within ``high.log_d``, the limit of every triggering kernel. A bound on d alone would hold only
        the smallest events to it. Noise could then spread the largest one's kernel far beyond the window, where it
        acts as a flat background and stands for millions of offspring that nobody could have seen.
        """
        largest_mark = float(self._marks.max())
        row = Coordinates(log_background_share=0, log_offspring=0, alpha=largest_mark, log_c=0, p=0, log_d=1)
        return np.array(row, dtype=float)

    def room_to_widen(self, vector: Floats) -> float:
        """How far the log variance of the largest event's kernel is below its limit. It is negative beyond it."""
        return self.high.log_d - float(self.widest_kernel_row @ vector)

    def within_reach(self, vector: Floats) -> Floats:
        """The same point, with alpha lowered as far as is needed to bring every kernel within the limit."""
        point = Coordinates(*vector.clip(self.low, self.high))
        excess = -self.room_to_widen(np.array(point))
        if excess > 0:
            point = point._replace(alpha=max(point.alpha - excess / self._marks.max(), 0.0))
        return np.array(point)

    def _span_integral(self, c: float, p: float) -> OmoriIntegral:
        return omori_integral(np.array(self._problem.fit.duration), c, p)

    def _lower_bounds(self) -> Coordinates:
        limits = self._problem.limits
        return Coordinates(
            log_background_share=math.log(self._problem.least_share),
            log_offspring=_LEAST_LOG_OFFSPRING,
            alpha=0.0,
            log_c=math.log(limits.min_delay / self._start.delay),
            p=_LEAST_P,
            log_d=2 * math.log(limits.min_scale / self._start.width),
        )

    def _upper_bounds(self) -> Coordinates:
        limits = self._problem.limits
        most_alpha = 0.0
        if self._problem.has_magnitudes:
            most_alpha = min(_MOST_ALPHA, _MOST_GROWTH_EXPONENT / float(np.ptp(self._marks)))
        return Coordinates(
            log_background_share=_MOST_LOG_BACKGROUND_SHARE,
            log_offspring=_MOST_LOG_OFFSPRING,
            alpha=most_alpha,
            log_c=math.log(limits.max_delay / self._start.delay),
            p=_MOST_P,
            log_d=2 * math.log(limits.max_reach / self._start.width),
        )

    def _first_guess(self) -> Coordinates:
        triggered_share = self._start.triggered_share
        alpha = self.high.alpha / _FIRST_ALPHA_DIVISOR
        return Coordinates(
            log_background_share=math.log(1 - triggered_share),
            log_offspring=math.log(triggered_share),
            alpha=alpha,
            log_c=_FIRST_LOG_C,
            p=_FIRST_P,
            log_d=-alpha * self._mean_mark,  # gives the starting width to an event of the mean magnitude
        )

    def _scales(self) -> Coordinates:
        """About the square root of the score's curvature along each coordinate, which speeds up the search.

        The curvature is the share of events that inform the coordinate, times what one such event tells about it.
        The factors are rough, since they change only the path to the optimum.
        """
        background = math.sqrt(1 - self._start.triggered_share)
        triggered = math.sqrt(self._start.triggered_share)
        mark_spread = float(self._marks.std()) or 1.0
        return Coordinates(
            log_background_share=background,
            log_offspring=triggered,
            alpha=2 * mark_spread * triggered,  # alpha acts through the marks, on both the count and the width
            log_c=0.4 * triggered,  # only the shortest delays tell about c
            p=3.0 * triggered,  # delays over several powers of ten tell about p
            log_d=0.7 * triggered,
        )
