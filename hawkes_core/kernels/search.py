"""Bisection for many values at once, which is how a simulation makes its weighted choices."""

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.jit import kernel

_SIDE_BY_SIDE = 16
"""Searches that take their steps in turn. Each step waits for memory, and the processor overlaps those waits."""


def search_rows(rising: Floats, rows: Ints, values: Floats) -> Ints:
    """For each value, how many entries of its own row of ``rising`` [row, entry] are at most that large."""
    if rising.shape[1] == 0:
        return np.zeros(len(values), dtype=np.int64)
    # One layout, so that the kernel is compiled once.
    return _search_rows(
        np.require(rising, np.float64, ["C", "W"]),
        np.require(rows, np.int64, ["C", "W"]),
        np.require(values, np.float64, ["C", "W"]),
    )


@kernel
def _search_rows(rising: Floats, rows: Ints, values: Floats) -> Ints:
    """A step adds its comparison instead of branching on it. On random values, half the branches would be mispredicted,
    which is most of the time that ``np.searchsorted`` takes.
    """
    found = np.zeros(len(values), np.int64)
    for first in range(0, len(values), _SIDE_BY_SIDE):
        stop = min(first + _SIDE_BY_SIDE, len(values))
        undecided = rising.shape[1]
        while undecided > 0:
            step = (undecided + 1) // 2
            for i in range(np.uint64(first), np.uint64(stop)):
                found[i] += step * (rising[np.uint64(rows[i]), np.uint64(found[i] + step - 1)] <= values[i])
            undecided -= step
    return found
