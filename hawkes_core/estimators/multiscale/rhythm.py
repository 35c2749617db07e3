"""The weekly rhythm: a factor on the background for each type and each hour of the week.

Without it, the daily rise and fall of crime reads as contagion. Nothing here depends on the ladders. The scales are
prior standard deviations of the factor's logarithm.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators.multiscale.table import Table, Term
from hawkes_core.estimators.problem import Problem
from hawkes_core.model.time_factor import HOURS_PER_DAY, HOURS_PER_WEEK, hour_of_week, rhythm_integral

_DAYS_PER_WEEK = HOURS_PER_WEEK // HOURS_PER_DAY

_HARMONICS = 4
"""A smooth day is made of waves with periods of 24, 12, 8 and 6 hours."""
_DAILY_WAVE = 0.6
"""The 24-hour wave, enough for a day several times as busy as the night. Harmonic k gets 1 / k^2 of it."""
_SINGLE_HOUR = 0.2
"""Each hour of the day on its own, for sharp features such as reports that heap at noon and midnight."""
_SINGLE_WEEKDAY = 0.2
"""Each weekday's level. Days differ from each other much less than day does from night."""
_WAVE_BY_WEEKDAY = 0.25
"""Each weekday's change to the 24-hour wave, as a share of that wave's scale: weekends move the busy hours."""
_SHARE_BY_TYPE = 0.5
"""Each type's departure from the shared rhythm, as a share of each scale above. Types keep broadly the same hours."""

# When a rhythm can be seen at all. Times are in days.
_LEAST_DAYS = 3
"""With fewer days, one burst would pass for a time of day."""
_LEAST_DAYS_FOR_WEEKDAYS = 14
"""Each weekday must occur twice."""
_MOST_DAYS = 1e6
"""Plain numeric times that span more than this are surely not days."""
_COARSEST_STEP_FOR_HOURS = 2 / HOURS_PER_DAY
"""Times rounded to more than two hours cannot show the shape of a day."""
_COARSEST_STEP_FOR_WEEKDAYS = 1.01
"""Dates without hours still show the weekday. The excess allows for rounding errors."""


class Detail(Enum):
    """How much of a rhythm is switched on."""

    NONE = auto()
    SMOOTH = auto()
    """The same smooth waves on every day or, where times have no hours, a level for each weekday."""
    FULL = auto()
    """Single hours and weekdays as well."""


def rhythm_table(problem: Problem, detail: Detail) -> Table:
    """The factors [type, 1, hour of the week]. It has no coefficients where the times cannot show a rhythm.

    Every detail has the same coefficients, with zeros for the patterns that are off. So a fit at one detail can start
    from the fit at another.
    """
    n_types = problem.n_types
    step = problem.limits.min_delay
    days = problem.fit.duration
    possible = problem.settings.rhythm == "auto" and _LEAST_DAYS <= days < _MOST_DAYS
    shows_hours = possible and step <= _COARSEST_STEP_FOR_HOURS
    shows_weekdays = possible and step <= _COARSEST_STEP_FOR_WEEKDAYS and days >= _LEAST_DAYS_FOR_WEEKDAYS

    terms = []
    if shows_hours or shows_weekdays:
        patterns = _patterns(detail, shows_hours, shows_weekdays)
        terms.append(Term(np.ones((n_types, 1, 1)), patterns))
        if n_types > 1:
            terms.append(Term(np.eye(n_types)[:, None, :], _SHARE_BY_TYPE * patterns))
    return Table(np.zeros((n_types, 1, HOURS_PER_WEEK)), terms)


def _patterns(detail: Detail, shows_hours: bool, shows_weekdays: bool) -> Floats:
    """[hour of the week, pattern]. ``np.kron(a, b)`` multiplies patterns over the weekdays by those over the hours."""
    harmonics = np.arange(1, _HARMONICS + 1)
    middles_of_hours = np.arange(HOURS_PER_DAY) + 0.5
    angles = np.outer(middles_of_hours * 2 * np.pi / HOURS_PER_DAY, harmonics)
    cosines = np.cos(angles) * (_DAILY_WAVE / harmonics**2)
    sines = np.sin(angles) * (_DAILY_WAVE / harmonics**2)
    daily_wave = np.stack([cosines[:, 0], sines[:, 0]], axis=1)
    # One hour or one weekday up, and the others down, so that the mean level stays where it is.
    single_hours = np.eye(HOURS_PER_DAY) - 1 / HOURS_PER_DAY
    single_weekdays = np.eye(_DAYS_PER_WEEK) - 1 / _DAYS_PER_WEEK
    every_day = np.ones((_DAYS_PER_WEEK, 1))
    every_hour = np.ones((HOURS_PER_DAY, 1))

    waves = np.kron(every_day, np.hstack([cosines, sines]))
    hours = np.kron(every_day, _SINGLE_HOUR * single_hours)
    weekdays = np.kron(_SINGLE_WEEKDAY * single_weekdays, every_hour)
    waves_by_weekday = np.kron(single_weekdays, _WAVE_BY_WEEKDAY * daily_wave)

    full = detail is Detail.FULL
    smooth = detail is Detail.SMOOTH
    switches = [
        (waves, shows_hours and (smooth or full)),
        (hours, shows_hours and full),
        (weekdays, shows_weekdays and (full or (smooth and not shows_hours))),
        (waves_by_weekday, shows_hours and shows_weekdays and full),
    ]
    return np.hstack([patterns if is_on else np.zeros_like(patterns) for patterns, is_on in switches])


def is_rhythmic(table: Table) -> bool:
    """Whether any pattern of a :func:`rhythm_table` is switched on."""
    return any(term.patterns.any() for term in table.terms)


@dataclass(frozen=True)
class RhythmBasis:
    """Where the scored events and the spans fall in the week."""

    slots: Ints
    """[event]: its place in a flattened [type, hour of the week] table."""
    exposure: Floats
    """[span, hour of the week]: the events that the fit span's mean rate would put in that hour."""


def rhythm_basis(problem: Problem) -> RhythmBasis:
    scored = problem.scored
    slots = scored.types.astype(np.int64) * HOURS_PER_WEEK + hour_of_week(scored.t)
    edges = np.array([problem.fit.start, *(span.end for span in problem.spans)])
    days_in_each_hour = rhythm_integral(edges, np.eye(HOURS_PER_WEEK))
    return RhythmBasis(slots, days_in_each_hour * len(problem.fit) / problem.fit.duration)
