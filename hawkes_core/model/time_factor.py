"""The factor by which the background rises and falls in time."""

from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats, Ints

HOURS_PER_DAY = 24
HOURS_PER_WEEK = 7 * HOURS_PER_DAY
ROUNDING_NUDGE = 1e-8
"""In hours. It keeps a time that is exactly on the hour in that hour, despite rounding errors."""


def hour_of_week(t: Floats) -> Ints:
    """Hours count from time 0, which is a midnight."""
    return np.floor(t * HOURS_PER_DAY + ROUNDING_NUDGE).astype(np.int64) % HOURS_PER_WEEK


@dataclass(frozen=True, eq=False)
class TimeFactor:
    """``f_v(t)`` in ``background_v(t, s) = f_v(t) * mu_v(s)``. In the paper's model it is 1."""

    n_types: int
    rhythm: Floats | None = None
    """[hour of the week from time 0, type]: factors with mean 1."""

    @property
    def is_steady(self) -> bool:
        return self.rhythm is None

    @property
    def has_rhythm(self) -> bool:
        return self.rhythm is not None

    def at(self, t: Floats, types: Ints) -> Floats:
        """The factor at each time, for the type that goes with it."""
        if self.rhythm is None:
            return np.ones(len(t))
        return self.rhythm[hour_of_week(t), types]

    def at_moment(self, t: float) -> Floats:
        """[type]: the factor at one time."""
        return self.at(np.full(self.n_types, t), np.arange(self.n_types))

    def integral(self, edges: Floats) -> Floats:
        """[interval, type]: the integral of the factor between consecutive edges."""
        if self.rhythm is None:
            return np.diff(edges)[:, None] * np.ones(self.n_types)
        return rhythm_integral(edges, self.rhythm)

    def peak(self, start: float, end: float) -> Floats:
        """[type]: a bound that the factor never passes between two times."""
        if self.rhythm is None:
            return np.ones(self.n_types)
        return self.rhythm.max(axis=0)

    def by_hour(self, first_weekday: int = 0) -> Floats:
        """[hour of the week, type]: the rhythm. Given the weekday of time 0 (Monday is 0), it starts on a Monday."""
        if self.rhythm is None:
            return np.ones((HOURS_PER_WEEK, self.n_types))
        return np.roll(self.rhythm, HOURS_PER_DAY * first_weekday, axis=0)


def rhythm_integral(edges: Floats, rhythm: Floats) -> Floats:
    """[interval, column]: the integral of ``rhythm`` [hour, column] between consecutive edges, in days."""
    weeks, hours = np.divmod(np.asarray(edges, dtype=float) * HOURS_PER_DAY, HOURS_PER_WEEK)
    hour = np.minimum(hours.astype(np.int64), HOURS_PER_WEEK - 1)
    before_each_hour = np.cumsum(rhythm, axis=0) - rhythm
    since_week_began = before_each_hour[hour] + (hours - hour)[:, None] * rhythm[hour]
    whole_weeks = np.diff(weeks)[:, None] * rhythm.sum(axis=0)
    return (whole_weeks + np.diff(since_week_began, axis=0)) / HOURS_PER_DAY
