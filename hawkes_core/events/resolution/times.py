"""The steps that a catalogue's times are rounded to, and so the finest delay that they can show."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Bools, Floats
from hawkes_core.events.catalogue import Catalogue
from hawkes_core.events.resolution import dates
from hawkes_core.events.resolution.copies import repeats_previous
from hawkes_core.events.resolution.heaps import FALSE_ALARM_CHANCE, Heap, climb
from hawkes_core.events.resolution.nudges import STEP_IN_NUDGES, without_minute_past, without_nudges
from hawkes_core.text import describe_duration

_NAMES = {
    10: "hundredth of a second",
    100: "tenth of a second",
    dates.SECOND: "second",
    dates.MINUTE: "minute",
    5 * dates.MINUTE: "five minutes",
    15 * dates.MINUTE: "quarter hour",
    30 * dates.MINUTE: "half hour",
    dates.HOUR: "hour",
    dates.DAY: "day",
    dates.WEEK: "week",
    dates.MONTH: "month",
    dates.QUARTER: "quarter",
    dates.YEAR: "year",
}
_MONTHS_IN = {dates.MONTH: 1, dates.QUARTER: 3, dates.YEAR: 12}
_HOUR = dates.HOUR / dates.DAY
_STRAY_SHARE = 1e-3
"""So few times on a finer step are slips, and do not make it the finest."""
_DECIMAL_PLACES = 10
"""Plain numbers are searched for steps down to this many powers of ten below their range."""
_FLOAT_ERROR = 64 * float(np.finfo(float).eps)
"""Relative to the largest time. A smaller tick would count the errors of floating point."""
_MOST_DAYS = 1e6
"""Larger plain numbers are surely not days."""
_UNEVEN = 0.15
"""An uneven step, such as a day in decimal years, may be off by this share of itself."""
_MOST_STEPS_IN_GAP = 4.5
"""The errors of an uneven step add up, so longer gaps say nothing about it."""


class Grid(NamedTuple):
    """Some of the times were rounded to this step."""

    step: float
    """0 for exact times."""
    share: float
    """Of all times: those rounded to this step and to no coarser one."""
    holds: Bools
    """The times that lie on it, by rounding or by chance."""
    odds: float
    """That a time on the grid was rounded to it. By Bayes' rule they are ``step * share``."""


@dataclass(frozen=True, eq=False)
class Rounding:
    """Steps are in the catalogue's unit of time."""

    times: Floats
    """[event]: as they were recorded, before anybody nudged ties apart."""
    grids: tuple[Grid, ...]
    """From fine to coarse. The first holds every time."""
    origin: np.datetime64 | None
    is_nudged: bool = False

    @property
    def shares(self) -> dict[float, float]:
        """The share of the times that is rounded to each step, from fine to coarse. Exact times have the step 0."""
        shares: dict[float, float] = {}
        for grid in self.grids:
            if grid.share > 0:
                shares[grid.step] = shares.get(grid.step, 0.0) + grid.share
        return shares

    def share_from(self, step: float) -> float:
        """The share of the times that is rounded to this step or to a coarser one."""
        return sum(grid.share for grid in self.grids if grid.step >= step)

    @property
    def finest(self) -> float:
        """The step that every time is cut to."""
        return self._coarsest_for(1 - _STRAY_SHARE)

    @property
    def usual(self) -> float:
        """The step that at least half of the times are cut to."""
        return self._coarsest_for(0.5)

    @property
    def resolution(self) -> float:
        """The mean step: with a third of the times on the hour and the rest on the minute, 60 / 3 + 2 / 3 minutes.

        A minority that is known only to the day or the month is left out. It is far too coarse to bend what the others
        show, so it need not hide that.
        """
        counted = {step: share for step, share in self.shares.items() if step <= max(self.usual, _HOUR)}
        mean = sum(step * share for step, share in counted.items()) / sum(counted.values())
        return max(mean, self._coarsest_for(dates.NEARLY_ALL))

    def _coarsest_for(self, share: float) -> float:
        return max(step for step in self.shares if self.share_from(step) >= share)

    def name(self, step: float) -> str:
        """Such as 'day' or 'week', or else 'steps of 10 minutes'. Plain numbers have only the second form."""
        if self.origin is None:
            return f"steps of {step:.6g}"
        return _NAMES.get(round(step * dates.DAY)) or f"steps of {describe_duration(step, calendar=True)}"

    def draw_steps(self, uniform: Floats) -> Floats:
        """[event]: the length of the step that holds its true time, given a uniform number for each.

        A time on the hour may also be a minute's time that fell there by chance, so its step is drawn by the odds.
        """
        threshold = uniform * sum(grid.holds * grid.odds for grid in self.grids)
        lengths = np.full(len(self.times), self.grids[0].step)
        odds_so_far = np.zeros(len(self.times))
        for grid in self.grids:
            if grid.odds > 0:
                chosen = grid.holds & (threshold >= odds_so_far)
                lengths[chosen] = self._lengths(grid.step, chosen)
                odds_so_far += grid.holds * grid.odds
        return lengths

    def coarsest_steps(self) -> Floats:
        """[event]: the length of the coarsest step that it lies on."""
        return self.draw_steps(np.ones(len(self.times)))

    def _lengths(self, step: float, chosen: Bools) -> Floats | float:
        """Months, quarters and years are as long as the calendar makes them."""
        n_months = _MONTHS_IN.get(round(step * dates.DAY))
        if self.origin is None or n_months is None:
            return step
        # Two days on, even a month's last day or a local midnight in UTC lies in the month that is to come.
        days = self.origin.astype("datetime64[D]") + np.floor(self.times[chosen] + 2).astype(np.int64)
        month = days.astype("datetime64[M]")
        return np.asarray((month + n_months).astype("datetime64[D]") - month.astype("datetime64[D]"), dtype=float)


def time_resolution(events: Catalogue) -> float:
    """The finest delay that the times can show. Times that were spread keep the step that they were spread over."""
    rounding = find_rounding(events)
    gaps = np.diff(rounding.times)
    smallest_gap = float(gaps[gaps > 0].min()) if gaps.any() else 0.0
    return max(smallest_gap, rounding.resolution, events.time_step or 0.0)


def find_rounding(events: Catalogue) -> Rounding:
    """Read the steps off the pattern of the times. Rows that share a time and a place count once."""
    is_first = ~repeats_previous(events)
    t = events.t[is_first]
    rounding = _of_nudged(t, events.origin)
    if rounding is None:
        rounding = _of_times(t if events.origin is None else without_minute_past(t), events.origin)
    if is_first.all():
        return rounding
    first_of_each = np.cumsum(is_first) - 1
    grids = tuple(grid._replace(holds=grid.holds[first_of_each]) for grid in rounding.grids)
    return replace(rounding, times=rounding.times[first_of_each], grids=grids)


def _of_nudged(t: Floats, origin: np.datetime64 | None) -> Rounding | None:
    for times in without_nudges(t):
        rounding = _of_times(times, origin)
        if rounding.finest >= STEP_IN_NUDGES * (t - times).max():
            return replace(rounding, is_nudged=True)
    return None


def _of_times(t: Floats, origin: np.datetime64 | None) -> Rounding:
    everywhere = np.ones(len(t), dtype=bool)
    if len(t) == 0 or t[0] == t[-1]:
        return Rounding(t, (Grid(0.0, 1.0, everywhere, 1.0),), origin)
    if origin is None:
        best = _of_numbers(t)
    else:
        ticks = np.rint(t * dates.DAY).astype(np.int64)
        best = Rounding(t, _grids(dates.calendar_heaps(ticks, origin), dates.DAY), origin)

    uneven = _uneven_step(t)
    if uneven > (1 + 2 * _UNEVEN) * best.resolution:
        return Rounding(t, (Grid(_tidy(uneven, origin), 1.0, everywhere, 1.0),), origin)
    return best


def _of_numbers(t: Floats) -> Rounding:
    """Plain numbers may be rounded to decimals, or be days with clock times."""
    largest = float(np.abs(t).max())
    below_range = math.floor(math.log10(t[-1] - t[0])) - _DECIMAL_PLACES
    ticks_per_unit = 10.0 ** -max(below_range, math.ceil(math.log10(_FLOAT_ERROR * largest)))
    decimals = [factor * 10**power for power in range(1, _DECIMAL_PLACES + 1) for factor in (1, 5)]
    ticks = np.rint(t * ticks_per_unit).astype(np.int64)
    as_decimals = Rounding(t, _grids(climb(ticks, decimals), ticks_per_unit), None)
    if largest > _MOST_DAYS:
        return as_decimals
    ticks = np.rint(t * dates.DAY).astype(np.int64)
    as_days = Rounding(t, _grids(climb(ticks, dates.CLOCK_STEPS), dates.DAY), None)
    # Some decimals fall on a clock's steps too, so most of the times must do so.
    is_clock = as_days.usual >= dates.SECOND / dates.DAY and as_days.usual > (1 + _UNEVEN) * as_decimals.usual
    return as_days if is_clock else as_decimals


def _grids(heaps: list[Heap], ticks_per_unit: float) -> tuple[Grid, ...]:
    """A heap's count includes those of the coarser heaps, so each step's own share is a difference of counts."""
    n_times = len(heaps[0].holds)
    grids: list[Grid] = []
    n_coarser = 0.0
    for step in sorted({heap.step for heap in heaps}, reverse=True):
        on_step = [heap for heap in heaps if heap.step == step]
        count = sum(heap.n_rounded for heap in on_step)
        n_own = max(min(count, n_times) - n_coarser, 0.0)
        n_coarser += n_own
        for heap in on_step:
            share = float(n_own / n_times * heap.n_rounded / count) if n_own > 1e-6 else 0.0
            length = step / ticks_per_unit if step > 1 else 0.0  # a time to the tick is exact
            grids.append(Grid(length, share, heap.holds, step * share))
    return tuple(reversed(grids))


def _uneven_step(t: Floats) -> float:
    """The smallest gap, if the short gaps are all close to multiples of it. Otherwise 0.

    This finds the steps that no ladder has: thirds, or days that were written as decimal years.
    """
    gaps = np.diff(t)
    gaps = gaps[gaps > 0]
    step = float(gaps[gaps < (1 + _UNEVEN) * gaps.min()].mean())
    multiples = gaps[gaps < _MOST_STEPS_IN_GAP * step] / step
    worst = max(float(np.abs(multiples - np.rint(multiples)).max()), _FLOAT_ERROR)
    if worst > _UNEVEN:
        return 0.0
    # By chance, each gap after the first would come that close with probability 2 * worst.
    by_chance = (2 * worst) ** (len(multiples) - 1)
    return step if len(multiples) > 2 and by_chance < FALSE_ALARM_CHANCE**2 else 0.0


def _tidy(step: float, origin: np.datetime64 | None) -> float:
    """A measured step of 0.9998 days is a day."""
    named = [] if origin is None else [ticks / dates.DAY for ticks in _NAMES]
    for tidy in (*named, float(f"{step:.1g}")):
        if math.isclose(step, tidy, rel_tol=0.02):
            return tidy
    return step
