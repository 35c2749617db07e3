"""Fitting the factor in time, with the sketch's map and triggering held fixed.

It is EM. The E-step gives each event its probability of being background. The M-step fits one part of the factor to the
sums of those probabilities, and leaves the other parts as they are.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from hawkes_core.arrays import Floats
from hawkes_core.estimators.background.cycles import fit_cycle
from hawkes_core.estimators.problem import Problem
from hawkes_core.model.level import Bins, sum_by_step
from hawkes_core.model.time_factor import (
    HOURS_PER_WEEK,
    ROUNDING_NUDGE,
    SEASON_STEPS,
    TimeFactor,
    hour_of_week,
    rhythm_integral,
    season_edges,
    step_of_year,
)

MEMORIES = np.array([1 / 50, 1 / 17, 1 / 6])
"""As shares of the fit span. The shortest follows a season or a sudden step, and the longest a slow trend."""
BINS_PER_MEMORY = 4
"""Within the shortest memory, so that the level lags by little more than the memory itself."""
REGRESSION_STEPS = 3
"""Of reweighted least squares. The coefficients only have to be rough, since EM's next round fits them again."""


class Parts(NamedTuple):
    """The parts that a factor is to have."""

    rhythm: Floats | None = None
    """[hour of the week, coefficient]: the basis of its logarithm, as in ``cycles.py``."""
    season: Floats | None = None
    """[step of the year, coefficient]: likewise."""
    level: bool = False


def level_bins(problem: Problem) -> Bins:
    """No bin is shorter than the resolution of the times, and no memory shorter than a bin."""
    memories = MEMORIES * problem.fit.duration
    width = max(memories[0] / BINS_PER_MEMORY, problem.limits.min_delay)
    return Bins(problem.fit.start, width, np.maximum(memories, width))


@dataclass(frozen=True, eq=False)
class TimeFit:
    """A factor in time at one stage of its fit, with what it needs of the sketch."""

    problem: Problem
    parts: Parts
    factor: TimeFactor
    steady: Floats
    """[fitted or validation event]: the sketch's background without the factor."""
    triggered: Floats
    """[fitted or validation event]: the sketch's triggered intensity."""
    background_counts: Floats
    """[type]: the integral of ``steady`` over the fit span."""
    level_coefficients: Floats | None = None
    rhythm_parameters: float = 0.0
    season_parameters: float = 0.0

    @property
    def n_parameters(self) -> float:
        """The level's coefficients share one overall scale with the background, so one of them is not free."""
        of_level = 0 if self.level_coefficients is None else np.count_nonzero(self.level_coefficients) - 1
        return self.rhythm_parameters + self.season_parameters + of_level

    @cached_property
    def mean_factor(self) -> Floats:
        """[type]: over the fit span."""
        return self.factor.mean(self.problem.fit.start, self.problem.fit.end)

    @cached_property
    def at_events(self) -> Floats:
        """[fitted or validation event]: the factor, scaled to a mean of 1 over the fit span."""
        events = self.problem.scored
        return self.factor.at(events.t, events.types) / self.mean_factor[events.types]

    def log_likelihoods(self, edges: Floats) -> Floats:
        """[interval]: the log-likelihood between consecutive edges, up to terms that the factor does not change."""
        events = self.problem.scored
        logs = np.log(self.steady * self.at_events + self.triggered)
        interval = np.searchsorted(edges[1:-1], events.t)
        rates = self.background_counts / (self.problem.fit.duration * self.mean_factor)
        compensator = self.factor.integral(edges) @ rates
        return np.bincount(interval, logs, len(edges) - 1) - compensator

    def with_parts(self, parts: Parts) -> "TimeFit":
        """The same fit, with the parts that ``parts`` lacks set to 1."""
        fit = replace(self, parts=parts)
        if parts.rhythm is None:
            fit = replace(fit, factor=replace(fit.factor, rhythm=None), rhythm_parameters=0.0)
        if parts.season is None:
            fit = replace(fit, factor=replace(fit.factor, season=None), season_parameters=0.0)
        if not parts.level:
            fit = replace(fit, factor=replace(fit.factor, level=None), level_coefficients=None)
        return fit

    def improved(self) -> "TimeFit":
        """After one step of EM for each part."""
        fit = self
        if self.parts.rhythm is not None:
            fit = fit.with_new_rhythm(self.parts.rhythm)
        if self.parts.season is not None:
            fit = fit.with_new_season(self.parts.season)
        if self.parts.level:
            fit = fit.with_new_level()
        return fit

    def with_new_rhythm(self, basis: Floats) -> "TimeFit":
        span = self.problem.fit
        events = self.problem.fitted
        probability = self._background_probability()[: len(events)]
        observed = sum_by_step(hour_of_week(events.t), events.types, probability, HOURS_PER_WEEK, events.n_types)
        # Expected in an hour of the week: the integral of the other parts over it. They are constant between cuts.
        cuts = np.sort(np.r_[span.start, span.end, self.factor.drift_steps(span.start, span.end)])
        middles = (cuts[:-1] + cuts[1:]) / 2
        time_in_hour = rhythm_integral(cuts, np.eye(HOURS_PER_WEEK))  # [piece between cuts, hour of the week]
        expected = time_in_hour.T @ self.factor.drift(middles)
        rhythm = fit_cycle(basis, observed, expected)
        return replace(self, factor=replace(self.factor, rhythm=rhythm.factors), rhythm_parameters=rhythm.n_parameters)

    def with_new_season(self, basis: Floats) -> "TimeFit":
        span = self.problem.fit
        events = self.problem.fitted
        probability = self._background_probability()[: len(events)]
        observed = sum_by_step(step_of_year(events.t), events.types, probability, SEASON_STEPS, events.n_types)
        # Expected in a step of the year: the integral of the other parts over it, added up over the years.
        cuts = np.sort(np.r_[span.start, span.end, season_edges(span.start, span.end)])
        middles = (cuts[:-1] + cuts[1:]) / 2
        other_parts = replace(self.factor, season=None)
        expected = np.zeros(observed.shape)
        np.add.at(expected, step_of_year(middles), other_parts.integral(cuts))
        season = fit_cycle(basis, observed, expected)
        return replace(self, factor=replace(self.factor, season=season.factors), season_parameters=season.n_parameters)

    def with_new_level(self) -> "TimeFit":
        problem = self.problem
        span = problem.fit
        events = problem.scored
        bins = level_bins(problem)
        edges = bins.edges_until(problem.events.end)
        cycles = replace(self.factor, level=None)
        rates = self.background_counts / (span.duration * cycles.mean(span.start, span.end))

        # The recent rates go on through the validation span.
        flat_path = bins.path(np.ones((len(edges), events.n_types)))
        bin_of_event = flat_path.bin_of(events.t)
        probability = self._background_probability()
        observed = sum_by_step(bin_of_event, events.types, probability, len(edges), events.n_types)
        expected = cycles.integral(edges) * rates
        recent = bins.recent_rates(observed[:-1], expected)

        # The coefficients are fitted to the events of the fit span alone.
        fitted = slice(len(span))
        observed = sum_by_step(bin_of_event[fitted], events.types[fitted], probability[fitted], *observed.shape)
        before_end = edges < span.end - ROUNDING_NUDGE * bins.width  # an edge at the very end starts no bin
        expected = cycles.integral(np.r_[np.where(before_end, edges, span.end), span.end]) * rates
        if problem.settings.level == "changing":
            # Without a constant, the level follows a change that only begins after the fit span.
            coefficients = np.r_[0.0, _level_regression(recent[..., 1:], observed, expected)]
        else:
            coefficients = _level_regression(recent, observed, expected)
        factor = replace(self.factor, level=bins.path(recent @ coefficients))
        return replace(self, factor=factor, level_coefficients=coefficients)

    def _background_probability(self) -> Floats:
        """The E-step."""
        background = self.steady * self.at_events
        return background / (background + self.triggered)


def _level_regression(recent: Floats, observed: Floats, expected: Floats) -> Floats:
    """The coefficients, none negative, with which ``expected * (recent @ coefficients)`` best predicts ``observed``.

    It is Poisson regression by iteratively reweighted least squares. The counts are [bin, type].
    """
    used = expected > 0
    design = recent[used] * expected[used, None]
    counts = observed[used]
    coefficients = np.full(design.shape[1], 1 / design.shape[1])
    for _ in range(REGRESSION_STEPS):
        spread = np.sqrt(design @ coefficients)
        coefficients = nnls(design / spread[:, None], counts / spread, maxiter=1000)[0]
    return coefficients
