"""Flaws that would bend a fit without stopping it, and their remedies."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkes_core.arrays import Bools, Ints
from hawkes_core.events.clock import MICROSECONDS_PER_DAY
from hawkes_core.io.parse.places import Places
from hawkes_core.io.results import Notice, Remedy

OUTLIER_SHARE = 0.02


def _as_numbers(times: NDArray[Any]) -> NDArray[Any]:
    """Times in the form that sorts fastest."""
    return times.view(np.int64) if times.dtype.kind == "M" else times


def in_time_order(keep: Bools, times: NDArray[Any]) -> Ints:
    """The kept rows, earliest first."""
    rows = np.flatnonzero(keep)
    values = _as_numbers(times)[rows]
    if (values[1:] < values[:-1]).any():
        # Sorting values is several times faster than argsort. So sort rough times with the row in their low
        # bits, which leaves the exact sort almost nothing to do.
        bits = len(keep).bit_length()
        low = values.min()
        rough = ((values - low) / (values.max() - low) * 2.0 ** (62 - bits)).astype(np.int64)
        rows = np.sort(rough << bits | rows) & (2**bits - 1)
        rows = rows[np.argsort(_as_numbers(times)[rows], kind="stable")]
    return rows


def duplicates(by_time: Ints, times: NDArray[Any], places: Places, *others: NDArray[Any] | None) -> Bools:
    """Of the rows ``by_time``, those equal to an earlier row in time, place, and each of ``others``."""
    ordered = _as_numbers(times)[by_time]
    equal = ordered[1:] == ordered[:-1]
    tied = np.flatnonzero(np.r_[equal, False] | np.r_[False, equal])
    # Only rows that share a time and an x need the full comparison. Their sum finds them in one quick sort.
    sums = np.cumsum(np.r_[0, ~equal])[tied] * math.pi + places.x[by_time[tied]]
    ranked = np.sort(sums)
    rows = np.sort(by_time[tied[pd.Series(sums).isin(ranked[1:][ranked[1:] == ranked[:-1]]).to_numpy()]])
    keys = [np.nan_to_num(key[rows], nan=np.inf) for key in (*others, places.y, places.x) if key is not None]
    keys.append(times[rows])
    order = np.lexsort(keys)
    same = np.logical_and.reduce([key[order[1:]] == key[order[:-1]] for key in keys])
    repeated = np.zeros(len(times), dtype=bool)
    repeated[rows[order[1:]][same]] = True
    return repeated


def time_notices(times: NDArray[Any]) -> list[Notice]:
    ordered = np.sort(_as_numbers(times), kind="stable")
    if len(times) > 1 and ordered[0] == ordered[-1]:
        message = f"All {len(times):,} events share one time, so they can be mapped but not fitted."
        return [Notice("one-time", message)]
    return _stray_times(ordered) if times.dtype.kind == "M" else []


def _stray_times(ticks: NDArray[Any]) -> list[Notice]:
    """A few events cut off from the rest by a gap twice the rest's length, as placeholder dates are."""
    few = max(1, int(OUTLIER_SHARE * len(ticks)))
    if len(ticks) < 20:
        return []
    early = np.flatnonzero(np.diff(ticks[: few + 1]) > 2 * (ticks[-1 - few] - ticks[1 : few + 1]))
    late = np.flatnonzero(np.diff(ticks[-1 - few :]) > 2 * (ticks[-1 - few : -1] - ticks[few]))
    changes = {}
    count = 0
    if len(early):
        count += int(early[-1]) + 1
        changes["start"] = str(np.datetime64(int(ticks[count] // MICROSECONDS_PER_DAY), "D"))
    if len(late):
        count += few - int(late[0])
        changes["end"] = str(np.datetime64(int(ticks[-1 - few + late[0]] // MICROSECONDS_PER_DAY) + 1, "D"))
    if not count or ticks[-1] - ticks[0] < 30 * MICROSECONDS_PER_DAY:
        return []
    message = f"{events_have(count)} a date far from all the rest, which stretches the period and lowers every rate."
    return [Notice("time-outliers", message, Remedy("Leave out the far dates", changes))]


def events_have(count: int) -> str:
    return "1 event has" if count == 1 else f"{count:,} events have"
