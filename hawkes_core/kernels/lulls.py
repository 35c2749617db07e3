"""How long a place has been quiet: the times since the latest events near it.

Events are filed by square cells as wide as the radius, so all neighbours lie in the nine cells around a place. Each
cell is a chain from its latest event backwards, and a search leaves a chain once its events are too old to matter.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.jit import kernel, leaf

NEIGHBOURS = 3
"""A lull is the geometric mean of the times since this many events. One alone would be noisier."""
_CELLS_ACROSS = 256
"""The cells wrap around, so distant places may share a chain. That costs time, and changes no result."""
_END_OF_CHAIN = -1


class Index(NamedTuple):
    """Room for events, which must be filed in order of time."""

    t: Floats
    x: Floats
    y: Floats
    previous: Ints
    """[event]: the one filed before it in its cell."""
    latest: Ints
    """[cell]"""
    ages: Floats
    """Room for one search's result."""
    radius: float
    longest: float
    """A longer time counts as this, and so does a neighbour that is missing."""


def empty_index(room: int, radius: float, longest: float) -> Index:
    return Index(
        t=np.empty(room),
        x=np.empty(room),
        y=np.empty(room),
        previous=np.empty(room, np.int64),
        latest=np.full(_CELLS_ACROSS**2, _END_OF_CHAIN, np.int64),
        ages=np.empty(NEIGHBOURS),
        radius=float(radius),
        longest=float(longest),
    )


def log_lulls(t: Floats, x: Floats, y: Floats, radius: float, longest: float) -> Floats:
    """[event]: :func:`log_lull` before each of some events, which are in order of time."""
    return _log_lulls(empty_index(len(t), radius, longest), np.array(t), np.array(x), np.array(y))


@kernel
def _log_lulls(index: Index, t: Floats, x: Floats, y: Floats) -> Floats:
    values = np.empty(len(t))
    for i in range(len(t)):
        values[i] = log_lull(index, t[i], x[i], y[i])
        file_event(index, i, t[i], x[i], y[i])
    return values


@leaf
def log_lull(index: Index, t: float, x: float, y: float) -> float:
    """The mean log age of the latest filed events that lie within the radius, and strictly before ``t``."""
    ages = index.ages  # rising
    for rank in range(NEIGHBOURS):
        ages[rank] = index.longest
    for columns in (0, -1, 1):  # the place's own cell comes first, since it most likely cuts the other searches short
        for rows in (0, -1, 1):
            j = index.latest[_cell(index, x, y, columns, rows)]
            while j != _END_OF_CHAIN and t - index.t[j] < ages[NEIGHBOURS - 1]:
                is_near = (x - index.x[j]) ** 2 + (y - index.y[j]) ** 2 <= index.radius**2
                if is_near and index.t[j] < t:
                    _insert(ages, t - index.t[j])
                j = index.previous[j]
    total = 0.0
    for rank in range(NEIGHBOURS):
        total += math.log(ages[rank])
    return total / NEIGHBOURS


@leaf
def file_event(index: Index, i: int, t: float, x: float, y: float) -> None:
    cell = _cell(index, x, y, 0, 0)
    index.t[i] = t
    index.x[i] = x
    index.y[i] = y
    index.previous[i] = index.latest[cell]
    index.latest[cell] = i


@leaf
def forget_event(index: Index, i: int) -> None:
    """Undo the latest filing. The event's time and place stay in the arrays."""
    index.latest[_cell(index, index.x[i], index.y[i], 0, 0)] = index.previous[i]


@leaf
def _cell(index: Index, x: float, y: float, columns: int, rows: int) -> int:
    """The cell that lies so many columns and rows from that of a place."""
    column = (math.floor(x / index.radius) + columns) % _CELLS_ACROSS
    row = (math.floor(y / index.radius) + rows) % _CELLS_ACROSS
    return row * _CELLS_ACROSS + column


@leaf
def _insert(ages: Floats, age: float) -> None:
    """Put an age in its place among the rising ``ages``, and drop the largest."""
    rank = len(ages) - 1
    while rank > 0 and ages[rank - 1] > age:
        ages[rank] = ages[rank - 1]
        rank -= 1
    ages[rank] = age
