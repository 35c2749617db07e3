"""Times that were written down for want of the true one: noon, midnight and the first of the month.

A fitted rhythm rightly follows such heaps, since later records have them too. But they are a habit of those who keep
the records, so no sentence may give one as the time when events peak.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hawkes_core.arrays import Bools
from hawkes_core.events import Catalogue

_STAND_IN_HOURS = {0: "at midnight", 12: "at noon"}
_ON_THE_HOUR = 1
"""Up to this minute. Some forms refuse 00:00, and get 00:01 instead."""
_HEAP_RATIO = 1.5
_HEAP_DEVIATIONS = 2.5
"""A heap has this many times the events of its neighbours, and exceeds them by this many standard deviations."""
_MOSTLY_FIRSTS = 0.2
"""An hour is heaped if this share of its events fall on the first of a month, where a thirtieth would be even."""
_PEAK_DEVIATIONS = 2.0
"""A peak needs this many Poisson standard deviations more than an even spread of the events would give."""


@dataclass(frozen=True, eq=False)
class Heaps:
    names: tuple[str, ...]
    """Such as 'at noon'. Empty where there is no heap."""
    hours: tuple[int, ...]
    """The hours of the day that hold a heap."""
    on_firsts: bool
    other_times: pd.DatetimeIndex
    """Of the events outside those hours and days."""

    def bear_out(self, in_peak: Bools, share_of_time: float) -> bool:
        """Whether a peak is still there without the heaps. ``in_peak`` picks from ``other_times``."""
        if not self.names:
            return True
        if_even = share_of_time * len(in_peak)
        return bool(in_peak.sum() > if_even + _PEAK_DEVIATIONS * math.sqrt(if_even))

    def busiest_hour(self) -> tuple[int, float] | None:
        """The peak of the other events and its height over their average, or None if it may be chance."""
        hours = np.arange(24)
        sound = ~np.isin(hours, self.hours)
        counts = np.bincount(self.other_times.hour, minlength=24)
        filled = np.interp(hours, hours[sound], counts[sound], period=24)
        smooth = (np.roll(filled, 1) + filled + np.roll(filled, -1)) / 3
        hour = int(np.argmax(smooth * sound))
        average = smooth.mean()
        if smooth[hour] <= average + _PEAK_DEVIATIONS * math.sqrt(average):
            return None
        return hour, float(smooth[hour] / average)


def find_heaps(events: Catalogue) -> Heaps:
    """The events are dated. Where they all lack a time of day, their midnights are no heap."""
    times = pd.DatetimeIndex(events.clock_times(events.t)).round("s")
    hour = times.hour.to_numpy()
    names = []
    hours = set()
    has_clock = len(np.unique(hour)) > 1

    on_the_hour = np.bincount(hour[times.minute <= _ON_THE_HOUR], minlength=24)
    for stand_in, name in _STAND_IN_HOURS.items():
        neighbours = (on_the_hour[stand_in - 1] + on_the_hour[stand_in + 1]) / 2
        if has_clock and _is_heap(on_the_hour[stand_in], neighbours):
            names.append(name)
            hours.add(stand_in)

    on_first = np.asarray(times.day == 1)
    on_firsts = _firsts_are_heaped(times)
    if on_firsts:
        names.append("on the first of the month")
    if on_firsts and has_clock:
        mostly_firsts = np.bincount(hour[on_first], minlength=24) > _MOSTLY_FIRSTS * np.bincount(hour, minlength=24)
        if mostly_firsts.sum() < 24 / 2:  # otherwise the heap is spread through the day, and bends no hour
            hours.update(np.flatnonzero(mostly_firsts).tolist())

    heaped = np.isin(hour, list(hours)) | (on_first & on_firsts)
    return Heaps(tuple(names), tuple(sorted(hours)), on_firsts, times[~heaped])


def _firsts_are_heaped(times: pd.DatetimeIndex) -> bool:
    """A burst that starts on a first spills into the second, so the busier neighbouring day is the measure."""
    neighbours = max(int(np.sum(times.day == 2)), int(np.sum(times.is_month_end)))
    return _is_heap(int(np.sum(times.day == 1)), neighbours)


def _is_heap(count: float, usual: float) -> bool:
    """The difference of two Poisson counts has their sum as its variance."""
    return bool(count > _HEAP_RATIO * usual and count - usual > _HEAP_DEVIATIONS * math.sqrt(count + usual))
