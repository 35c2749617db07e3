"""Flaws that would bend a fit without stopping it, and their remedies."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.io.parse.places import Places
from hawkes_core.io.results import Notice, Remedy

OUTLIER_SHARE = 0.02

_SECOND = 1_000_000
_DAY = 86_400 * _SECOND
_STEPS = {
    _DAY: "day",
    3600 * _SECOND: "hour",
    1800 * _SECOND: "half hour",
    900 * _SECOND: "quarter hour",
    300 * _SECOND: "five minutes",
    60 * _SECOND: "minute",
    _SECOND: "second",
    100_000: "tenth of a second",
    10_000: "hundredth of a second",
    1000: "millisecond",
    1: "microsecond",
}
_SPREAD = Remedy("Spread the times within their rounding", {"spread_times": True})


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


def duplicate_notices(repeated: Bools) -> list[Notice]:
    if not repeated.any():
        return []
    message = f"{_events(int(repeated.sum()))} the same time, place and type as an earlier row."
    return [Notice("duplicates", message, Remedy("Drop the duplicates", {"drop_duplicates": True}))]


def time_notices(times: NDArray[Any]) -> list[Notice]:
    ordered = np.sort(_as_numbers(times), kind="stable")
    ties = int((ordered[1:] == ordered[:-1]).sum())
    if ties and ties == len(times) - 1:
        message = f"All {len(times):,} events share one time, so they can be mapped but not fitted."
        return [Notice("one-time", message)]
    notices = _stray_times(ordered) if times.dtype.kind == "M" else []
    if ties:
        message = f"{_events(ties)} the same time as an earlier one. Tied events cannot trigger each other."
        notices.append(Notice("ties", message, _SPREAD))
    if len(times) >= 20 and (rounding := _rounding(times, ties / len(times))):
        notices.append(Notice("rounded-times", f"{rounding}, so shorter delays cannot be trusted.", _SPREAD))
    return notices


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
        changes["start"] = str(np.datetime64(int(ticks[count] // _DAY), "D"))
    if len(late):
        count += few - int(late[0])
        changes["end"] = str(np.datetime64(int(ticks[-1 - few + late[0]] // _DAY) + 1, "D"))
    if not count or ticks[-1] - ticks[0] < 30 * _DAY:
        return []
    message = f"{_events(count)} a date far from all the rest, which stretches the period and lowers every rate."
    return [Notice("time-outliers", message, Remedy("Leave out the far dates", changes))]


def _rounding(times: NDArray[Any], tied_share: float) -> str | None:
    if times.dtype.kind != "M":
        return f"Times are rounded to steps of {_numeric_step(times):g}" if tied_share > 0.05 else None
    times = times[:: len(times) // 50_000 + 1]
    if period := _calendar_period(times):
        return f"Times are rounded to the {'year' if period == 'Y' else 'month'}"
    ticks = times.view(np.int64)
    step = _clock_step(ticks)
    if step >= 300 * _SECOND:
        return f"Times are rounded to the {_STEPS[step]}"
    if heaps := _heaps(ticks, step):
        share = np.mean(ticks % heaps[0] == 0)
        return f"Many times are rounded: {share:.0%} fall exactly on the {_STEPS[heaps[0]]}"
    return f"Times are rounded to the {_STEPS[step]}" if step > 1 and tied_share > 0.05 else None


def _calendar_period(times: NDArray[Any]) -> str | None:
    if (times.view(np.int64) % _DAY).any():
        return None
    return next((unit for unit in "YM" if (times.astype(f"datetime64[{unit}]") == times).all()), None)


def _clock_step(ticks: NDArray[Any]) -> int:
    common = int(np.gcd.reduce(ticks))
    return next(step for step in _STEPS if common % step == 0)


def _heaps(ticks: NDArray[Any], resolution: int) -> list[int]:
    """Steps up to an hour, longest first, on which clearly more times fall than chance would put there."""
    heaps = []
    for step in _STEPS:
        if max(resolution, _SECOND) < step < _DAY:
            on_step = ticks % step == 0
            by_chance = len(ticks) * max(resolution / step, 60 * _SECOND / step if step > 60 * _SECOND else 0)
            if on_step.sum() > by_chance + max(0.1 * len(ticks), 4 * math.sqrt(by_chance)):
                heaps.append(step)
    return heaps


def _numeric_step(times: Floats) -> float:
    """The smallest gap between different times: their rounding step, where they lie on a grid."""
    gaps = np.diff(np.unique(times))
    return float(f"{gaps.min():.6g}") if len(gaps) else 0.0


def spread(
    times: NDArray[Any], keys: list[NDArray[Any] | None], end: Any, seed: int
) -> tuple[NDArray[Any], list[Notice]]:
    """Move each time forward by a random part of its rounding step, staying before ``end``.

    ``keys`` fix the order of the draws, so that the order of the rows does not matter.
    """
    if times.min() == times.max():
        return times, time_notices(times)
    draws = np.empty(len(times))
    draws[np.lexsort([*(key for key in keys if key is not None), times])] = np.random.default_rng(seed).random(
        len(times)
    )
    steps: Any
    if times.dtype.kind != "M":
        steps = _numeric_step(times)
        within = f"steps of {_numeric_step(times):g}"
    elif period := _calendar_period(times):
        steps = (times.astype(f"datetime64[{period}]") + 1).astype(times.dtype) - times
        within = "their year" if period == "Y" else "their month"
    else:
        ticks = times.view(np.int64)
        resolution = _clock_step(ticks)
        heaps = _heaps(ticks, resolution)
        steps = np.full(len(times), resolution, dtype="timedelta64[us]")
        for step in reversed(heaps):
            steps[ticks % step == 0] = step
        within = f"their rounding, at most the {_STEPS[heaps[0] if heaps else resolution]}"
    if end is not None:
        steps = np.minimum(steps, end - times)
    message = f"Times were spread at random within {within} (seed {seed}). Shorter delays mean nothing."
    return times + steps * draws, [Notice("spread-times", message)]


def _events(count: int) -> str:
    return "1 event has" if count == 1 else f"{count:,} events have"
