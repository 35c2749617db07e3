"""Tied times that somebody moved apart by a hair, because a program or a form refused them as they were."""

from collections.abc import Iterator

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events.resolution.dates import DAY, HOUR, MINUTE, STAND_IN_CLOCKS, is_stand_in

STEP_IN_NUDGES = 9
"""A step is at least this many times the largest nudge. Beyond that the times may be true ones."""
_FEWEST_RUNS = 5
"""Fewer bursts of true times could be evenly spaced by chance."""


def without_nudges(t: Floats) -> Iterator[Floats]:
    """The times with each run of very close ones moved back to its first, for each clear meaning of 'very close'.

    A run may also be a true burst. It was nudged only if the times that result lie on a step, which the caller checks.
    """
    gaps = np.diff(t)
    rising = np.sort(gaps[gaps > 0])
    jumps = np.flatnonzero(rising[1:] >= STEP_IN_NUDGES * rising[:-1])
    for jump in jumps[::-1]:
        starts_a_run = np.r_[True, gaps > rising[jump]]
        firsts = t[starts_a_run][np.cumsum(starts_a_run) - 1]
        if starts_a_run.sum() >= _FEWEST_RUNS and STEP_IN_NUDGES * (t - firsts).max() <= rising[jump + 1]:
            yield firsts


def without_minute_past(t: Floats) -> Floats:
    """Clock times with a heap at 00:01 or 12:01 moved to the hour. Some forms refuse 00:00, and get that instead."""
    ticks = np.rint(t * DAY).astype(np.int64)
    if (ticks % MINUTE).any():
        return t
    clock = ticks % DAY
    by_hour = np.bincount(clock[clock % HOUR == MINUTE] // HOUR, minlength=24)
    for stand_in in STAND_IN_CLOCKS:
        hour = stand_in // HOUR
        if is_stand_in(by_hour[hour], max(by_hour[hour - 1], by_hour[hour + 1], np.median(by_hour))):
            t = np.where(clock == stand_in + MINUTE, (ticks - MINUTE) / DAY, t)
    return t
