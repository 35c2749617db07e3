"""The factor by which the background rises and falls in time.

    background_v(t, s) = mu_v(s) * rhythm_v(hour of the week) * season_v(time of the year) * level_v(t)

In the paper's model it is 1. Each of its three parts is constant within short steps, so its integral is an exact sum.
The rhythm and the season are its *cycles*, and the season times the level is its *drift*.
"""

from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats, Ints

HOURS_PER_DAY = 24
HOURS_PER_WEEK = 7 * HOURS_PER_DAY
DAYS_PER_YEAR = 365.2425
SEASON_STEPS = 73
"""A year has this many steps, each of about five days."""
DAYS_PER_SEASON_STEP = DAYS_PER_YEAR / SEASON_STEPS
ROUNDING_NUDGE = 1e-8
"""In steps. It keeps a time that is exactly at the start of a step in that step, despite rounding errors."""


def hour_of_week(t: Floats) -> Ints:
    """From 0 to 167, for times in days. Weeks count from time 0, which is a midnight but need not be a Monday."""
    return np.floor(t * HOURS_PER_DAY + ROUNDING_NUDGE).astype(np.int64) % HOURS_PER_WEEK


def step_of_year(t: Floats) -> Ints:
    """From 0 to 72, for times in days. Years count from time 0, which need not be a 1 January."""
    return np.floor(t / DAYS_PER_SEASON_STEP + ROUNDING_NUDGE).astype(np.int64) % SEASON_STEPS


def season_edges(start: float, end: float) -> Floats:
    """The times between two others at which the season takes a step."""
    steps = np.arange(np.ceil(start / DAYS_PER_SEASON_STEP), np.floor(end / DAYS_PER_SEASON_STEP) + 1)
    return steps * DAYS_PER_SEASON_STEP


@dataclass(frozen=True, eq=False)
class LevelPath:
    """The level in bins of equal width. It keeps its first value before them, and its last value after them."""

    start: float
    bin_width: float
    values: Floats
    """[bin, type]"""

    @property
    def edges(self) -> Floats:
        """The start of each bin."""
        return self.start + self.bin_width * np.arange(len(self.values))

    def bin_of(self, t: Floats) -> Ints:
        position = np.floor((t - self.start) / self.bin_width + ROUNDING_NUDGE)
        return position.clip(0, len(self.values) - 1).astype(np.int64)


@dataclass(frozen=True, eq=False)
class TimeFactor:
    """A part that is None is 1 at all times."""

    n_types: int
    rhythm: Floats | None = None
    """[hour of the week from time 0, type]: factors with mean 1."""
    season: Floats | None = None
    """[step of the year from time 0, type]: factors with mean 1."""
    level: LevelPath | None = None

    @property
    def is_steady(self) -> bool:
        return not (self.has_rhythm or self.drifts)

    @property
    def has_rhythm(self) -> bool:
        return self.rhythm is not None

    @property
    def drifts(self) -> bool:
        """Whether it has a season or a level."""
        return self.season is not None or self.level is not None

    def at(self, t: Floats, types: Ints) -> Floats:
        """The factor at each time, for the type that goes with it."""
        factor = np.ones(len(t))
        if self.rhythm is not None:
            factor *= self.rhythm[hour_of_week(t), types]
        if self.season is not None:
            factor *= self.season[step_of_year(t), types]
        if self.level is not None:
            factor *= self.level.values[self.level.bin_of(t), types]
        return factor

    def at_moment(self, t: float) -> Floats:
        """[type]: the factor at one time."""
        return self.at(np.full(self.n_types, t), np.arange(self.n_types))

    def drift(self, t: Floats) -> Floats:
        """[time, type]: the season times the level, without the rhythm."""
        factor = np.ones((len(t), self.n_types))
        if self.season is not None:
            factor *= self.season[step_of_year(t)]
        if self.level is not None:
            factor *= self.level.values[self.level.bin_of(t)]
        return factor

    def drift_steps(self, start: float, end: float) -> Floats:
        """The times strictly between two others at which the season or the level takes a step, in no order."""
        steps = np.empty(0)
        if self.season is not None:
            steps = np.r_[steps, season_edges(start, end)]
        if self.level is not None:
            steps = np.r_[steps, self.level.edges]
        return steps[(steps > start) & (steps < end)]

    def integral(self, edges: Floats) -> Floats:
        """[interval, type]: the integral of the factor between consecutive edges."""
        edges = np.asarray(edges, dtype=float)
        if not self.drifts:
            return self._rhythm_integral(edges)
        # Cut the intervals into pieces within which only the rhythm changes, and add the pieces up again.
        cuts = np.sort(np.r_[edges, self.drift_steps(edges[0], edges[-1])])
        middles = (cuts[:-1] + cuts[1:]) / 2
        pieces = self._rhythm_integral(cuts) * self.drift(middles)
        interval = np.searchsorted(edges[1:-1], cuts[:-1], side="right")
        return np.stack([np.bincount(interval, by_type, len(edges) - 1) for by_type in pieces.T], axis=1)

    def mean(self, start: float, end: float) -> Floats:
        """[type]: the factor's mean between two times."""
        return self.integral(np.array([start, end]))[0] / (end - start)

    def peak(self, start: float, end: float) -> Floats:
        """[type]: a bound that the factor never passes between two times."""
        peak = np.ones(self.n_types)
        if self.rhythm is not None:
            peak *= self.rhythm.max(axis=0)
        if self.season is not None:
            peak *= self.season.max(axis=0)
        if self.level is not None:
            first, last = self.level.bin_of(np.array([start, end]))
            peak *= self.level.values[first : last + 1].max(axis=0)
        return peak

    def by_hour(self, first_weekday: int = 0) -> Floats:
        """[hour of the week, type]: the rhythm. Given the weekday of time 0 (Monday is 0), it starts on a Monday."""
        if self.rhythm is None:
            return np.ones((HOURS_PER_WEEK, self.n_types))
        return np.roll(self.rhythm, HOURS_PER_DAY * first_weekday, axis=0)

    def _rhythm_integral(self, edges: Floats) -> Floats:
        if self.rhythm is None:
            return np.diff(edges)[:, None] * np.ones(self.n_types)
        return rhythm_integral(edges, self.rhythm)


def rhythm_integral(edges: Floats, rhythm: Floats) -> Floats:
    """[interval, column]: the integral of ``rhythm`` [hour, column] between consecutive edges, in days."""
    weeks, hours = np.divmod(np.asarray(edges, dtype=float) * HOURS_PER_DAY, HOURS_PER_WEEK)
    hour = np.minimum(hours.astype(np.int64), HOURS_PER_WEEK - 1)
    before_each_hour = np.cumsum(rhythm, axis=0) - rhythm
    since_week_began = before_each_hour[hour] + (hours - hour)[:, None] * rhythm[hour]
    whole_weeks = np.diff(weeks)[:, None] * rhythm.sum(axis=0)
    return (whole_weeks + np.diff(since_week_began, axis=0)) / HOURS_PER_DAY
