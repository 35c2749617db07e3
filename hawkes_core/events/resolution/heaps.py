"""Heaps: steps that hold more of the times than chance would put on them.

Times are counted in whole ticks, so that remainders are exact. They are in rising order.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from hawkes_core.arrays import Bools, Ints

FALSE_ALARM_CHANCE = 1e-3
"""About how often times that are not rounded to a step may seem to be."""
LEAST_STEPS_IN_RECORD = 3
"""In a record shorter than this many steps, one burst of events would look like rounding."""
_ENOUGH_TIMES = 12
"""So many different times share a needless factor of 2 in only one record in 2,000."""
_SAMPLE_SIZE = 20_000
"""Enough times to show the commonest remainder."""


class Heap(NamedTuple):
    step: int
    """In ticks."""
    n_rounded: float
    """The estimated number of times that were rounded to this step, or to a coarser one."""
    holds: Bools
    """The times that lie on the step, by rounding or by chance."""


def climb(ticks: Ints, ladder: Sequence[int]) -> list[Heap]:
    """The step that all times share, and then each step of the ladder that has a heap, from fine to coarse."""
    heaps = [Heap(_shared_step(ticks, ladder), len(ticks), np.ones(len(ticks), dtype=bool))]
    for step in ladder:
        finer = heaps[-1]
        is_coarser = step > finer.step and step % finer.step == 0
        if not is_coarser or LEAST_STEPS_IN_RECORD * step > ticks[-1] - ticks[0]:
            continue
        # The remainder need not be zero: India's whole hours are half hours in UTC.
        remainders = ticks % step
        holds = finer.holds & (remainders == commonest(remainders[finer.holds]))
        chance = finer.step / step  # one in 60 of the times that are rounded to the minute lies on the hour
        if stands_out(ticks, holds, finer, chance, step):
            heaps.append(Heap(step, count_rounded(holds, finer, chance), holds))
    return heaps


def commonest(values: Ints) -> int:
    stride = len(values) // _SAMPLE_SIZE + 1
    distinct, counts = np.unique(values[::stride], return_counts=True)
    return int(distinct[counts.argmax()])


def count_rounded(holds: Bools, finer: Heap, chance: float) -> float:
    """``on_step = rounded + (on_finer - rounded) * chance``, solved for ``rounded``."""
    return float((holds.sum() - finer.holds.sum() * chance) / (1 - chance))


def stands_out(ticks: Ints, holds: Bools, finer: Heap, chance: float, step: int) -> bool:
    """Whether more times lie on the step than the share ``chance`` of those on the finer one would explain."""
    _, ties = np.unique(ticks[holds], return_counts=True)
    if len(ties) < 2:
        return False
    # A burst puts many events on one mark of the step, but is one piece of evidence. So counts are divided by
    # their dispersion: the variance of the count on a mark, over its mean.
    count = float(ties.sum())
    n_marks = max(round((ticks[-1] - ticks[0]) / step) + 1, len(ties))
    dispersion = max(float(ties @ ties) / count - count / n_marks, 1.0)
    by_chance = finer.holds.sum() * chance
    poisson_tail = gammainc(count / dispersion, by_chance / dispersion)
    n_remainders = 1 / chance  # any of them could have been the commonest
    return bool(n_remainders * poisson_tail < FALSE_ALARM_CHANCE)


def _shared_step(ticks: Ints, ladder: Sequence[int]) -> int:
    """The largest step that divides every gap. A few untied times may share one by chance, and get a usual step."""
    gaps = np.diff(ticks)
    divisor = int(np.gcd.reduce(gaps))
    if divisor == 0:
        return 1
    n_different = np.count_nonzero(gaps) + 1
    if n_different >= _ENOUGH_TIMES or len(ticks) >= 2 * n_different:
        return divisor
    return max((step for step in ladder if divisor % step == 0 and ticks[0] % step == 0), default=1)
