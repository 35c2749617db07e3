"""The ETAS likelihood for a fixed shape of the background, with its gradient.

    negative log-likelihood = compensator - sum over fitted events i of log lambda(t_i, s_i)

The compensator is the integral of lambda over the fit span and the window: the number of events expected there.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.etas.omori_law import omori_integral, omori_mixture
from hawkes_core.estimators.etas.parameters import Coordinates, Parameters, SearchSpace
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.start import Start
from hawkes_core.kernels import omori, points
from hawkes_core.model import Triggering
from hawkes_core.model.parents import Parents, SourceClasses

_MIXTURE_SPANS = 100
"""The fitted kernel follows Omori's law for this many times the record's length, which covers tests and forecasts."""


class _Part(NamedTuple):
    """One of the likelihood's two parts. Its gradient is taken at a fixed height: see ``SearchSpace.pull_back``."""

    value: float
    gradient: Coordinates


class Etas:
    """The likelihood of one problem's fitted events, with their types ignored."""

    def __init__(self, problem: Problem, start: Start) -> None:
        causes = problem.causes
        fitted = problem.fitted
        self._problem = problem
        self._classes = SourceClasses(n_types=1)
        self._marks: Floats = np.zeros(len(causes))  # m - m_0
        if problem.has_magnitudes:
            least = float(problem.known_magnitudes.min())
            self._classes = SourceClasses(n_types=1, knots=np.array([least]), unknown_magnitude=least)
            self._marks = self._classes.magnitudes(Parents(causes.types, causes.magnitudes)) - least
        self._sources = points.sources(causes.t, causes.x, causes.y, np.zeros(len(causes), dtype=np.int64))
        self._queries = points.queries(fitted.t, fitted.x, fitted.y)
        self.space = SearchSpace(problem, start, self._marks)

    def objective(self, vector: Floats, density: Floats, inside: float) -> tuple[float, Floats]:
        """The negative log-likelihood per event, less the Poisson score, and its gradient.

        ``density`` is the background's shape u at each fitted event, and ``inside`` is its integral over the window.
        """
        parameters = self.space.parameters(vector)
        log_intensities = self._log_intensities(parameters, density)
        compensator = self._compensator(parameters, inside)
        total = compensator.value - log_intensities.value
        at_fixed_height = Coordinates(*np.subtract(compensator.gradient, log_intensities.gradient))
        gradient = self.space.pull_back(parameters, at_fixed_height)
        n_events = len(self._problem.fit)
        return total / n_events - self._problem.poisson_score, gradient / n_events

    def background_probabilities(self, parameters: Parameters, density: Floats) -> Floats:
        """``phi_i = nu u(s_i) / lambda(t_i, s_i)``: the chance that no earlier event caused each fitted one."""
        background = parameters.background_rate * density
        triggered = self._pair_sums(parameters)[:, omori.VALUE]
        return background / (background + triggered)

    def triggering(self, parameters: Parameters, frequencies: Floats) -> Triggering:
        """The kernel in the form that all methods share. Offspring take each type with these frequencies."""
        problem = self._problem
        longest = _MIXTURE_SPANS * (problem.fit.end - problem.events.start)
        rates, amounts = omori_mixture(parameters.c, parameters.p, longest)
        offspring = parameters.height * amounts[:, None] * frequencies  # [decay, type]
        classes = SourceClasses(
            n_types=1,
            knots=self._classes.knots,
            outer_slope=parameters.alpha,
            widening=parameters.alpha,
            unknown_magnitude=self._classes.unknown_magnitude,
        )
        typical, typical_counts = problem.typical
        return Triggering(
            amplitude=offspring[None, :, None, :],
            rates=rates[:, None, None],
            covariances=parameters.d * np.eye(2)[None],
            classes=classes,
            typical=typical,
            typical_counts=typical_counts,
            horizon=problem.fit.duration,
            omori=(parameters.c, parameters.p),
        )

    def _pair_sums(self, parameters: Parameters) -> Floats:
        """[fitted event, column]: the triggered intensity, and the weighted sums that its gradient needs.

        A source with mark m, at a delay dt and a distance r, adds

            term = height / (2 pi d) * (1 + dt/c)^-p * exp(-r^2 / (2 variance)),    variance = d exp(alpha m)

        Its offspring and its variance both grow by ``exp(alpha m)``, so that factor cancels in front.
        """
        widths = np.sqrt(parameters.d * np.exp(parameters.alpha * self._marks))
        sums = omori.omori_sums(self._sources, widths, self._queries, parameters.c, parameters.p, marks=self._marks)
        return parameters.height / (math.tau * parameters.d) * sums

    def _log_intensities(self, parameters: Parameters, density: Floats) -> _Part:
        """The sum of ``log lambda`` over the fitted events."""
        sums = self._pair_sums(parameters)
        background = parameters.background_rate * density
        intensity = background + sums[:, omori.VALUE]

        # d log lambda = sum over sources of (term / lambda) * d log term. Each line's comment gives d log term.
        weighted = (1 / intensity) @ sums
        gradient = Coordinates(
            log_background_share=(background / intensity).sum(),
            log_offspring=weighted[omori.VALUE],  # 1
            alpha=weighted[omori.MARK_SPREAD] / 2,  # m r^2 / (2 variance)
            log_c=parameters.p * weighted[omori.LAG_SHARE],  # p dt / (c + dt)
            p=-weighted[omori.LOG_LAG],  # -log(1 + dt/c)
            log_d=weighted[omori.SPREAD] / 2 - weighted[omori.VALUE],  # r^2 / (2 variance) - 1
        )
        return _Part(float(np.log(intensity).sum()), gradient)

    def _compensator(self, parameters: Parameters, inside: float) -> _Part:
        """``nu T inside + sum over sources of height exp(alpha m) (I(age at end) - I(age at start)) mass``.

        I is the integral of Omori's law, and ``mass`` is the share of a source's Gaussian inside the window.
        """
        span = self._problem.fit
        sources = self._sources
        background = parameters.background_rate * inside * span.duration

        growth = np.exp(parameters.alpha * self._marks)
        height = parameters.height * growth
        at_start = omori_integral(np.maximum(span.start - sources.t, 0), parameters.c, parameters.p)
        at_end = omori_integral(span.end - sources.t, parameters.c, parameters.p)
        over_plane = height * (at_end.value - at_start.value)

        masses = self._problem.mass(sources.x, sources.y, parameters.d * np.eye(2), np.sqrt(growth))
        mass, gradient_log_sigma_x, gradient_log_sigma_y, _ = masses.T
        offspring = over_plane * mass
        # A larger variance moves offspring out of the window. Its log is twice the log of either sigma.
        gradient_log_variance = over_plane * (gradient_log_sigma_x + gradient_log_sigma_y) / 2

        gradient = Coordinates(
            log_background_share=background,
            log_offspring=offspring.sum(),
            alpha=float((offspring + gradient_log_variance) @ self._marks),
            log_c=(height * (at_end.gradient_log_c - at_start.gradient_log_c) * mass).sum(),
            p=(height * (at_end.gradient_p - at_start.gradient_p) * mass).sum(),
            log_d=gradient_log_variance.sum(),
        )
        return _Part(float(background + offspring.sum()), gradient)
