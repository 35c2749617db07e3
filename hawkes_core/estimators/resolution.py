"""How finely a catalogue records places and times, judged from the events themselves."""

import math

import numpy as np
from scipy.spatial import KDTree

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue

_SAME_COORDINATE_SHARE = 1e-9
"""Of the window's diagonal. Coordinates closer than this differ only by floating-point error."""
_MEDIAN = 0.5

_SECOND = 1000  # clock times are counted in whole milliseconds, so that remainders are exact
_MINUTE = 60 * _SECOND
_HOUR = 60 * _MINUTE
_DAY = 24 * _HOUR
_CLOCK_STEPS = (_SECOND, _MINUTE, 5 * _MINUTE, 15 * _MINUTE, 30 * _MINUTE, _HOUR, _DAY)
"""The steps that people round times to. Each divides the next."""
_FALSE_ALARM_CHANCE = 1e-3
"""About how often times that are not rounded to a step may seem to be."""
_LEAST_STEPS_IN_RECORD = 3
"""In a record shorter than this many steps, one burst of events would look like rounding."""
_LEAST_SHARE_ROUNDED_TO_DAYS = 0.25
"""A smaller heap at one time of day is taken for a busy hour, which is a rhythm and not rounding."""


def place_resolution(events: Catalogue) -> float:
    """Half the step that coordinates are rounded to, or more where events repeat a place.

    A repeated place is an address or a block, whose size the file does not give. It is estimated from the distances
    between neighbouring places: the more events repeat, the higher the quantile taken. Points shifted within a block
    crowd the low end of those distances, so the quantile is the square root of the repeating share, up to the median.
    """
    negligible = _SAME_COORDINATE_SHARE * events.window.diagonal
    coordinate_step = max(_smallest_gap(events.x, negligible), _smallest_gap(events.y, negligible))
    rounding = coordinate_step / 2

    places = events.x + 1j * events.y  # NumPy sorts complex numbers much faster than the rows of a table
    distinct = np.unique(places)
    # A copy of an event, at the same time and place, is no repeat: tied events never excite each other.
    n_copies = np.count_nonzero((np.diff(events.t) == 0) & (np.diff(places) == 0))
    repeating_share = (len(events) - n_copies - len(distinct)) / len(events)
    if repeating_share <= 0 or len(distinct) < 2:
        return rounding

    coordinates = np.stack([distinct.real, distinct.imag], axis=1)
    to_nearest, _ = KDTree(coordinates).query(coordinates, k=[2])  # the nearest point is the place itself
    quantile = min(repeating_share**0.5, _MEDIAN)
    return max(rounding, float(np.quantile(to_nearest, quantile)))


def time_resolution(events: Catalogue) -> float:
    """The smallest gap between times or, for clock times, the mean step that they are rounded to."""
    smallest_gap = _smallest_gap(events.t, 0.0)
    if events.origin is None:
        return smallest_gap
    milliseconds = np.rint((events.t - events.t[0]) * _DAY).astype(np.int64)
    return max(smallest_gap, _mean_rounding_step(milliseconds) / _DAY)


def _mean_rounding_step(milliseconds: Ints) -> float:
    """The step that a time is rounded to, averaged over the events.

    Say that a third of the times are rounded to the hour and the rest to the minute. The mean step is then about
    60 / 3 + 2 / 3 minutes. The steps are tried from fine to coarse, until one shows no rounding.
    """
    n_events = len(milliseconds)
    mean_step = 0.0
    finer_step = 1
    share_on_finer = 1.0
    for step in _CLOCK_STEPS:
        if step > milliseconds[-1] / _LEAST_STEPS_IN_RECORD:
            break
        # Times are counted from the first event, so those on the step share some remainder, not always zero.
        _, counts_by_remainder = np.unique(milliseconds % step, return_counts=True)
        n_on_step = int(counts_by_remainder.max())

        # Some times lie on this step by chance: one in 60 of those rounded to the minute lies on the hour.
        chance = finer_step / step
        n_by_chance = share_on_finer * n_events * finer_step / step
        n_remainders = min(step / finer_step, n_events)
        if n_on_step <= _largest_count_by_chance(n_by_chance, n_remainders):
            break

        # share_on_step = share_rounded + (share_on_finer - share_rounded) * chance, solved for share_rounded
        share_on_step = n_on_step / n_events
        share_rounded = (share_on_step - share_on_finer * finer_step / step) / (1 - chance)
        if step == _DAY and share_rounded < _LEAST_SHARE_ROUNDED_TO_DAYS:
            break
        mean_step += share_rounded * (step - finer_step)  # these times were already counted at the finer step
        finer_step = step
        share_on_finer = share_on_step
    return mean_step


def _largest_count_by_chance(mean: float, n_counts: float) -> float:
    """A bound that the largest of several Poisson counts with this mean rarely passes.

    By Bernstein's inequality, one count passes ``mean + sqrt(2 mean L) + L`` with a chance below ``exp(-L)``.
    """
    exponent = math.log(n_counts / _FALSE_ALARM_CHANCE)
    return mean + math.sqrt(2 * mean * exponent) + exponent


def _smallest_gap(values: Floats, negligible: float) -> float:
    """The smallest difference between two values that is more than ``negligible``, or 0 if there is none."""
    gaps = np.diff(np.sort(values))
    gaps = gaps[gaps > negligible]
    return float(gaps.min()) if len(gaps) else 0.0
