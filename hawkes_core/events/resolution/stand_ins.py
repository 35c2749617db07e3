"""Times that were written down for want of the true one: noon, midnight and the first of the month.

They are a habit of those who keep the records, so no rhythm may rest on them alone, and no sentence may give one as the
time when events peak.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from hawkes_core.arrays import Bools, Floats
from hawkes_core.events.catalogue import Catalogue
from hawkes_core.events.resolution.copies import repeats_previous
from hawkes_core.events.resolution.dates import is_stand_in
from hawkes_core.events.resolution.heaps import FALSE_ALARM_CHANCE
from hawkes_core.events.resolution.times import find_rounding

_HOUR_NAMES = {0: "at midnight", 12: "at noon"}
_MOSTLY_FIRSTS = 0.2
"""An hour is heaped if this share of its events fall on the first of a month, where a thirtieth would be even."""
_PEAK_DEVIATIONS = 2.0
"""A peak needs this many Poisson standard deviations more than an even spread of the events would give."""
_WAVES = (1, 2)
"""The peaks per day that the other events are searched for."""


@dataclass(frozen=True, eq=False)
class StandIns:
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

    def others_follow_the_clock(self) -> bool:
        """Rayleigh's test: with even hours, ``2 |sum of exp(i angle)|^2 / N`` is chi-squared with 2 degrees."""
        counts = self._counts_by_hour()
        if not counts.any():
            return False
        statistic = 2 * np.sum(np.abs(np.fft.rfft(counts)[list(_WAVES)]) ** 2) / counts.sum()
        return bool(chdtrc(2 * len(_WAVES), statistic) < FALSE_ALARM_CHANCE)

    def busiest_hour(self) -> tuple[int, float] | None:
        """The peak of the other events and its height over their average, or None if it may be chance."""
        counts = self._counts_by_hour()
        smooth = (np.roll(counts, 1) + counts + np.roll(counts, -1)) / 3
        hour = int(np.argmax(smooth * ~np.isin(np.arange(24), self.hours)))
        average = smooth.mean()
        if smooth[hour] <= average + _PEAK_DEVIATIONS * math.sqrt(average):
            return None
        return hour, float(smooth[hour] / average)

    def _counts_by_hour(self) -> Floats:
        """Of the other events, with each heaped hour filled in from its neighbours."""
        hours = np.arange(24)
        sound = ~np.isin(hours, self.hours)
        counts = np.bincount(self.other_times.hour, minlength=24)
        return np.asarray(np.interp(hours, hours[sound], counts[sound], period=24))


def find_stand_ins(events: Catalogue) -> StandIns:
    """The events are dated. Where they all lack a time of day, their midnights are no heap."""
    events = events.select(~repeats_previous(events))
    rounding = find_rounding(events)
    times = pd.DatetimeIndex(events.clock_times(rounding.times)).round("s")
    hour = times.hour.to_numpy()
    has_clock = rounding.finest < 1

    hours = set()
    for grid in rounding.grids:
        if grid.step == 1 and has_clock:
            hours.update(np.unique(hour[grid.holds]).tolist())
    names = [_HOUR_NAMES.get(heaped, f"at {heaped:02}:00") for heaped in sorted(hours)]

    on_first = np.asarray(times.day == 1)
    on_firsts = _firsts_are_heaped(times)
    if on_firsts:
        names.append("on the first of the month")
    if on_firsts and has_clock:
        mostly_firsts = np.bincount(hour[on_first], minlength=24) > _MOSTLY_FIRSTS * np.bincount(hour, minlength=24)
        if mostly_firsts.sum() < 24 / 2:  # otherwise the heap is spread through the day, and bends no hour
            hours.update(np.flatnonzero(mostly_firsts).tolist())

    is_heaped = np.isin(hour, list(hours)) | (on_first & on_firsts)
    return StandIns(tuple(names), tuple(sorted(hours)), on_firsts, times[~is_heaped])


def _firsts_are_heaped(times: pd.DatetimeIndex) -> bool:
    """At any time of day. A burst on a first spills into the second, so the busier neighbour is the measure."""
    neighbours = max(int(np.sum(times.day == 2)), int(np.sum(times.is_month_end)))
    return is_stand_in(int(np.sum(times.day == 1)), neighbours)
