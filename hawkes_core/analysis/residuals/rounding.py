"""The interval in which each event's true time lies, read off the pattern of the recorded times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Bools, Floats
from hawkes_core.events import Catalogue

_CLOCK = tuple(seconds / 86400 for seconds in (1, 60, 300, 900, 1800, 3600, 86400))
"""In days: a second, 1, 5, 15 and 30 minutes, an hour and a day."""
_QUARTER_HOURS = 96
_NEARLY_ALL = 0.999
_COARSER = 1.5
"""Steps within this factor of each other are one step."""
_UNEVEN_STEP = 1.12
"""A month of 31 days is 1.11 times the shortest, and is still one step."""


@dataclass(frozen=True, eq=False)
class Rounding:
    """Each true time lies from ``low`` to ``low + width``."""

    low: Floats
    width: Floats
    """0 for an exact time."""
    finest: float
    """The step that every time is cut to."""
    shares: dict[float, float]
    """The estimated share of events rounded to each step."""


class _Heap(NamedTuple):
    """More times lie on whole multiples of ``step`` than chance would put there."""

    step: float
    share: float
    """Of all events: those rounded to this step and to no coarser one."""
    on_step: Bools


def find_rounding(events: Catalogue, rng: np.random.Generator) -> Rounding:
    """Steps that all times share, and whole days, are taken as cut off; coarser heaps as rounded to the nearest.

    A time on the hour may also be a minute's time that fell there by chance, so its step is drawn.
    """
    t = events.t
    calendar = events.origin is not None
    distinct, distinct_index = np.unique(t, return_inverse=True)
    gaps = np.diff(distinct)
    # Only where some times tie does the least gap between the others say anything about rounding.
    least_gap = float(gaps.min()) if 1 < len(distinct) < len(t) else 0.0
    lattice = least_gap if least_gap and _is_whole(np.sort(gaps)[:1000] / least_gap) else 0.0

    candidates = [_heaps(t, ladder, lattice) for ladder in _ladders(t, calendar)]
    heaps = max(candidates, key=lambda heaps: sum(heap.step * heap.share for heap in heaps))
    exact_share = 1 - sum(heap.share for heap in heaps)
    finest = 0.0
    if exact_share < 1 - _NEARLY_ALL:
        finest = next((heap.step for heap in heaps if heap.share > 0), 0.0)

    if least_gap <= _COARSER * finest:
        width = np.full(len(t), finest)
    else:
        # Times tie, yet no two different ones are close. That is a step of its own: weeks, months or any numeric unit.
        finest = least_gap
        width_of_distinct = np.r_[np.where(gaps < _UNEVEN_STEP * finest, gaps, finest), finest]
        width = width_of_distinct[distinct_index]

    coarser = [heap for heap in heaps if heap.step > _COARSER * finest and heap.share > 0]
    shares = {finest: 1 - sum(heap.share for heap in coarser)}
    low = np.array(t)
    # By Bayes' rule a step's odds for a time that lies on it are step * share. Each step in turn takes a time over
    # with its part of the odds so far, which in the end draws every step with its own probability.
    odds = np.full(len(t), finest * shares[finest])
    for step, share, on_step in coarser:
        odds = odds + on_step * step * share
        chosen = on_step & (rng.random(len(t)) * odds < step * share)
        cut_off = calendar and step >= 1
        low[chosen] = t[chosen] if cut_off else t[chosen] - step / 2
        width[chosen] = step
        shares[step] = share
    return Rounding(low, width, finest, {step: share for step, share in shares.items() if step > 0})


def _ladders(t: Floats, calendar: bool) -> list[Sequence[float]]:
    """The series of steps to try. Plain numbers may be days with clock times, or be rounded to decimals."""
    if calendar or t[-1] == t[0]:
        return [_CLOCK]
    top = math.floor(math.log10(t[-1] - t[0]))
    return [_CLOCK, [factor * 10.0**power for power in range(top - 10, top) for factor in (1, 5)]]


def _is_whole(values: Floats | float) -> bool:
    return bool(np.all(np.abs(values - np.rint(values)) < 1e-6 * values))


def _heaps(t: Floats, ladder: Sequence[float], lattice: float) -> list[_Heap]:
    """Each step of the ladder that holds clearly more times than the finer steps would put on it by chance."""
    tolerance = 16 * np.finfo(float).eps * float(np.abs(t).max())
    steps = []
    this_coarse_or_more = []
    members = []
    finer = max(2 * tolerance, lattice)
    on_finer = np.ones(len(t), dtype=bool)
    for step in ladder:
        measurable = 1000 * tolerance < step <= (t[-1] - t[0]) / 3
        if not measurable or (lattice and not _is_whole(step / lattice)):
            continue
        by_chance = on_finer.sum() * finer / step
        limit = by_chance + 4 * math.sqrt(by_chance) + 4  # four standard deviations, and more where counts are small
        phase = 0.0
        if ladder is _CLOCK and step == 1 and on_finer.any():
            # Dates sit at some zone's midnight, or at noon. To tell that from a busy hour of a daily rhythm, the
            # commonest quarter of an hour must hold three times as many as the third commonest.
            quarters = np.rint(t[on_finer] * _QUARTER_HOURS).astype(np.int64) % _QUARTER_HOURS
            counts = np.bincount(quarters, minlength=_QUARTER_HOURS)
            phase = counts.argmax() / _QUARTER_HOURS
            limit = max(limit + 4, 3 * np.sort(counts)[-3])
        on_step = on_finer & (np.abs(t - phase - np.rint((t - phase) / step) * step) <= tolerance)
        if on_step.sum() > limit:
            steps.append(step)
            this_coarse_or_more.append(float((on_step.sum() - by_chance) / (1 - finer / step) / len(t)))
            members.append(on_step)
            finer = step
            on_finer = on_step
    shares = -np.diff(np.r_[this_coarse_or_more, 0.0])
    shares = np.where(shares > 1e-6, shares, 0.0)
    return [_Heap(*heap) for heap in zip(steps, shares.tolist(), members, strict=True)]
