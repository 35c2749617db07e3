"""The weekly rhythm and the yearly season: smooth, repeating factors fitted to counts of background events.

    log factor[step, v] = basis[step] @ (common coefficients + TYPE_SPREAD * type v's own coefficients)

Every coefficient has a standard normal prior, so the scale of a column of the basis says how far it may move the
logarithm. A rare type therefore follows the common cycle, and a frequent one may have its own.
"""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.problem import Problem
from hawkes_core.events import Catalogue
from hawkes_core.events.resolution.stand_ins import find_stand_ins
from hawkes_core.model.time_factor import DAYS_PER_YEAR, HOURS_PER_DAY, SEASON_STEPS

DAILY_WAVES = 4
"""A smooth day is a sum of waves with one to this many peaks."""
DAILY_WAVE_SCALE = 0.6
"""Of the wave with one peak a day. That with n peaks gets 1 / n^2 of it, which favours smooth days."""
HOUR_SCALE = 0.2
"""Of each hour's own departure, such as reports heaped at noon."""
WEEKDAY_SCALE = 0.2
"""Of each weekday's own departure."""
WEEKDAY_WAVE_SCALE = 0.15
"""Of the change in the daily wave from one weekday to another, such as late weekends."""
YEARLY_WAVES = 2
YEARLY_WAVE_SCALE = 0.4
"""As for the daily waves."""
TYPE_SPREAD = 0.5
"""A type's own cycle is expected to differ from the common one by half as much as that differs from flat."""

COARSEST_FOR_HOURS = 2 / HOURS_PER_DAY
COARSEST_FOR_EACH_HOUR = 1.01 / HOURS_PER_DAY
COARSEST_FOR_WEEKDAYS = 1.01
COARSEST_FOR_SEASON = 32.0
"""The coarsest resolutions of time, in days, that can show each cycle: two hours for a smooth day, and just over an
hour, a day and a month for the others."""
SHORTEST_FOR_HOURS = 3.0
SHORTEST_FOR_WEEKDAYS = 14.0
SHORTEST_FOR_SEASON = 2 * DAYS_PER_YEAR
"""The shortest fit spans, in days. A cycle must repeat within the span, or it could not be told from a trend."""
LONGEST_FOR_RHYTHM = 1e6
LONGEST_FOR_SEASON = 200 * DAYS_PER_YEAR
"""Plain numbers as times are taken as days. Over a longer span than this they are surely something else."""

NEWTON_MOVES = 3
"""Enough for a nearly quadratic objective, with each move cut to ``LONGEST_MOVE`` in any logarithm."""
LONGEST_MOVE = 1.5
_TINY_COUNT = 1e-9
"""Keeps a type with no events from having nothing expected, which would divide by zero."""


class Cycle(NamedTuple):
    factors: Floats
    """[step, type], with mean 1."""
    n_parameters: float
    """The effective number: how far the data, rather than the prior, decides the coefficients."""


def rhythm_bases(problem: Problem) -> list[Floats]:
    """[hour of the week, coefficient] for each rhythm that these times could show, from the plainest to the richest."""
    resolution = problem.limits.min_delay
    duration = problem.fit.duration
    if problem.settings.rhythm == "off" or duration >= LONGEST_FOR_RHYTHM:
        return []
    shows_hours = resolution <= COARSEST_FOR_HOURS and duration >= SHORTEST_FOR_HOURS
    shows_hours = shows_hours and not _only_heaps_follow_the_clock(problem.fitted)
    shows_weekdays = resolution <= COARSEST_FOR_WEEKDAYS and duration >= SHORTEST_FOR_WEEKDAYS
    # np.kron(days, hours) lays a pattern of hours [hour, column] over a pattern of days [weekday, column].
    every_day = np.ones((7, 1))  # one column, alike on all days
    each_day = np.eye(7) - 1 / 7  # a column for each day's departure from the week's mean
    weekdays = WEEKDAY_SCALE * np.kron(each_day, np.ones((HOURS_PER_DAY, 1)))
    if not shows_hours:
        return [weekdays] if shows_weekdays else []
    smooth_days = DAILY_WAVE_SCALE * np.kron(every_day, _waves(HOURS_PER_DAY, DAILY_WAVES))
    each_hour = np.eye(HOURS_PER_DAY) - 1 / HOURS_PER_DAY
    detail = [HOUR_SCALE * np.kron(every_day, each_hour)] if resolution <= COARSEST_FOR_EACH_HOUR else []
    if shows_weekdays:
        detail += [weekdays, WEEKDAY_WAVE_SCALE * np.kron(each_day, _waves(HOURS_PER_DAY, 1))]
    return [smooth_days, np.hstack([smooth_days, *detail])]


def _only_heaps_follow_the_clock(events: Catalogue) -> bool:
    """Bare dates pile up at midnight or at noon. That alone is no rhythm."""
    if events.origin is None:
        return False
    stand_ins = find_stand_ins(events)
    return bool(stand_ins.hours) and not stand_ins.others_follow_the_clock()


def season_basis(problem: Problem) -> Floats | None:
    """[step of the year, coefficient], where there are years enough."""
    if problem.limits.min_delay > COARSEST_FOR_SEASON:
        return None
    if not SHORTEST_FOR_SEASON <= problem.fit.duration <= LONGEST_FOR_SEASON:
        return None
    return YEARLY_WAVE_SCALE * _waves(SEASON_STEPS, YEARLY_WAVES)


def _waves(n_steps: int, n_waves: int) -> Floats:
    """[step, 2 * wave]: cosines and sines with 1, 2, ... peaks in a cycle, of size 1 / peaks^2."""
    peaks = np.arange(1, n_waves + 1)
    angle = np.outer((np.arange(n_steps) + 0.5) * 2 * np.pi / n_steps, peaks)
    return np.hstack([np.cos(angle) / peaks**2, np.sin(angle) / peaks**2])


def fit_cycle(basis: Floats, observed: Floats, expected: Floats) -> Cycle:
    """``observed`` [step, type] are the background events, and ``expected`` those that a flat cycle would give."""
    # Only the pattern of ``expected`` matters, so each type's is scaled to its observed total.
    expected = expected * (observed.sum(axis=0) + _TINY_COUNT) / expected.sum(axis=0)
    common, n_parameters = _poisson_regression(basis, observed.sum(axis=1)[None], expected.sum(axis=1)[None])
    logarithms = common.T * np.ones(observed.shape)
    if observed.shape[1] > 1:
        # Each type's own departure, with the common cycle held fixed.
        own, n_own = _poisson_regression(TYPE_SPREAD * basis, observed.T, expected.T * np.exp(common))
        logarithms += own.T
        n_parameters += n_own
    factors = np.exp(logarithms)
    return Cycle(factors / factors.mean(axis=0), n_parameters)


def _poisson_regression(basis: Floats, observed: Floats, expected: Floats) -> tuple[Floats, float]:
    """Several regressions at once by Newton's method. Counts are [regression, step], and each total is left free.

    Returns the logarithms of the factors [regression, step], and the effective number of parameters of all together.
    """
    totals = observed.sum(axis=1, keepdims=True)
    coefficients = np.zeros((len(observed), basis.shape[1]))
    prior_precision = np.eye(basis.shape[1])
    for _ in range(NEWTON_MOVES):
        # Given its total, a regression's counts are multinomial with these shares.
        shares = expected * np.exp(coefficients @ basis.T)
        shares /= shares.sum(axis=1, keepdims=True)
        gradient = (observed - totals * shares) @ basis - coefficients
        centred = basis - (shares @ basis)[:, None, :]
        information = centred.transpose(0, 2, 1) @ (centred * (totals * shares)[..., None])
        covariance = np.linalg.inv(information + prior_precision)
        move = np.einsum("rij,rj->ri", covariance, gradient)
        length = np.abs(move @ basis.T).max(axis=1, keepdims=True)
        coefficients += move / np.maximum(length / LONGEST_MOVE, 1.0)
    # A coefficient counts by the share of its prior variance, 1, that the data has taken away.
    n_parameters = coefficients.size - np.trace(covariance, axis1=1, axis2=2).sum()
    return coefficients @ basis.T, float(n_parameters)
