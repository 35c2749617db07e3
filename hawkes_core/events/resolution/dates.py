"""Heaps that only a calendar has: dates without a time of day, weeks, months, quarters and years.

Ticks are milliseconds since a midnight.
"""

import math

import numpy as np

from hawkes_core.arrays import Bools, Ints
from hawkes_core.events.resolution.heaps import (
    LEAST_STEPS_IN_RECORD,
    Heap,
    climb,
    commonest,
    count_rounded,
    stands_out,
)

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY
YEAR = round(365.2425 * DAY)
QUARTER = YEAR // 4
MONTH = YEAR // 12
CLOCK_STEPS = (10, 100, SECOND, MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, DAY)
"""The steps that clock times are rounded to. Each divides the next."""
STAND_IN_CLOCKS = (0, 12 * HOUR)
"""Midnight and noon, which are written down for want of the true time."""

NEARLY_ALL = 0.9
"""With fewer of the dates on one weekday, that day may really be the busy one."""
_ZONES = 5 * HOUR
"""Local midnights in UTC fall on up to five neighbouring hours, with summer time and the zones of a large country."""
_SHARP_RATIO = 3
"""A real rhythm's peak has shoulders, whereas a heap has this many times the events of the third commonest value."""
_STAND_IN_RATIO = 1.5
_STAND_IN_DEVIATIONS = 2.5
"""A heap where one is expected needs less: this many times its neighbours' events, by this many standard deviations."""
_COARSEST_WITH_NEIGHBOURS = HOUR
"""A time of day is compared with the hours on either side, so the times must show hours."""


def calendar_heaps(ticks: Ints, origin: np.datetime64) -> list[Heap]:
    """From fine to coarse. There is one heap of whole days for each time of day that stands for a bare date."""
    heaps = climb(ticks, CLOCK_STEPS)
    shared = heaps[0]
    if shared.step % DAY == 0:
        dated = shared._replace(step=DAY)
        longer = _longer_heaps(ticks, origin, dated)
        # Two firsts of a month share a step of 31 days, and are still months. Fortnights are not weeks.
        if longer and longer[-1].step > NEARLY_ALL * shared.step:
            return [dated, *longer]
        return [shared]

    heaps = [shared, *(heap for heap in heaps[1:] if heap.step < DAY)]
    days = _local_midnights(ticks, heaps[-1]) or _bare_dates(ticks, heaps[-1])
    if not days:
        return heaps
    dated = Heap(DAY, sum(heap.n_rounded for heap in days), np.any([heap.holds for heap in days], axis=0))
    return [*heaps, *days, *_longer_heaps(ticks, origin, dated)]


def is_stand_in(count: float, usual: float) -> bool:
    """The difference of two Poisson counts has their sum as its variance."""
    return bool(count > _STAND_IN_RATIO * usual and count - usual > _STAND_IN_DEVIATIONS * math.sqrt(count + usual))


def _local_midnights(ticks: Ints, finer: Heap) -> list[Heap]:
    """One heap, if nearly all the times lie on a few neighbouring whole hours."""
    if finer.step < 30 * MINUTE or finer.holds.mean() < NEARLY_ALL or finer.step > _ZONES:
        return []
    clock = ticks % DAY
    windows = [finer.holds & ((clock - first) % DAY < _ZONES) for first in np.unique(clock[finer.holds])]
    holds = max(windows, key=np.count_nonzero)
    if holds.sum() < finer.holds.sum() or not stands_out(ticks, holds, finer, _ZONES / DAY, DAY):
        return []
    return [Heap(DAY, finer.n_rounded, holds)]


def _bare_dates(ticks: Ints, finer: Heap) -> list[Heap]:
    """The times of day with a heap, among others that are true. Summer time makes two of one."""
    if _COARSEST_WITH_NEIGHBOURS % finer.step or ticks[-1] - ticks[0] < LEAST_STEPS_IN_RECORD * DAY:
        return []
    clock = np.where(finer.holds, ticks % DAY, -1)

    def usual_count(at: int, apart_from: set[int]) -> float:
        neighbours = {(at - HOUR) % DAY, (at + HOUR) % DAY} - apart_from
        return float(np.mean([np.count_nonzero(clock == neighbour) for neighbour in neighbours]))

    clocks, counts = np.unique(clock[finer.holds], return_counts=True)
    sharp = clocks[counts > _SHARP_RATIO * _third_largest(counts)].tolist()
    heaped = {at for at in sharp if stands_out(ticks, clock == at, finer, finer.step / DAY, DAY)}
    heaped |= {at for at in STAND_IN_CLOCKS if is_stand_in(int(np.sum(clock == at)), usual_count(at, set()))}
    heaps = []
    for at in sorted(heaped):
        holds = clock == at
        is_hemmed_in = {(at - HOUR) % DAY, (at + HOUR) % DAY} <= heaped
        usual = 0.0 if is_hemmed_in else usual_count(at, heaped)
        heaps.append(Heap(DAY, max(holds.sum() - usual, 0.0), holds))
    return heaps


def _longer_heaps(ticks: Ints, origin: np.datetime64, dated: Heap) -> list[Heap]:
    """Among the bare dates: weeks, or else months and then quarters or years."""
    nearest_midnight = (ticks + DAY // 2 - 1) // DAY  # 22:00 in UTC is the next day's local midnight
    dates = origin.astype("datetime64[D]") + nearest_midnight
    months = dates.astype("datetime64[M]")
    day_of_month = (dates - months).astype(np.int64)  # from 0
    day_of_month[(dates + 1).astype("datetime64[M]") > months] = 30  # every month's last day counts as the same

    month = _on_one_value(ticks, dated, day_of_month, MONTH)
    if month is None and (week := _on_one_value(ticks, dated, nearest_midnight % 7, WEEK)):
        return [week]
    month = month or _on_the_first(ticks, dated, day_of_month, MONTH)
    if month is None:
        return []
    month_of_year = months.astype(np.int64) % 12
    longer = (
        _on_one_value(ticks, month, month_of_year, YEAR)
        or _on_one_value(ticks, month, month_of_year % 3, QUARTER)
        or _on_the_first(ticks, month, month_of_year, YEAR)
    )
    return [month] if longer is None else [month, longer]


def _on_one_value(ticks: Ints, finer: Heap, values: Ints, step: int) -> Heap | None:
    """Nearly all have the same value, such as their weekday."""
    holds = finer.holds & (values == commonest(values[finer.holds]))
    if holds.sum() < NEARLY_ALL * finer.holds.sum():
        return None
    return _unless_by_chance(ticks, holds, finer, step)


def _on_the_first(ticks: Ints, finer: Heap, values: Ints, step: int) -> Heap | None:
    """Some have the first day or the first month, for want of the true one."""
    holds = finer.holds & (values == 0)
    is_sharp = holds.sum() > _SHARP_RATIO * _third_largest(np.bincount(values[finer.holds]))
    if not is_sharp or ticks[-1] - ticks[0] < LEAST_STEPS_IN_RECORD * step:
        return None
    return _unless_by_chance(ticks, holds, finer, step)


def _unless_by_chance(ticks: Ints, holds: Bools, finer: Heap, step: int) -> Heap | None:
    chance = finer.step / step
    if not stands_out(ticks, holds, finer, chance, step):
        return None
    return Heap(step, min(count_rounded(holds, finer, chance), finer.n_rounded), holds)


def _third_largest(counts: Ints) -> int:
    return int(np.sort(counts)[-3]) if len(counts) >= 3 else 0
