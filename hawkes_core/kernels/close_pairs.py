"""Pairs of events that are close in both place and time, counted by distance and delay, and a way to shuffle them."""

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.jit import kernel, leaf

_NO_EVENT = -1
_MAX_GRID_SIDE = 256
"""The grid wraps around after this many squares, so that it fits the processor's cache however fine it is."""
_BATCH = 1024
"""Pairs are tallied this many at a time, which lets the tally use vector instructions."""


@kernel
def count_pairs(t: Floats, x: Floats, y: Floats, radii: Floats, delays: Floats, anchors: Ints, reach: Floats) -> Ints:
    """[distance band, delay band]: the pairs of an anchor and an event that is earlier by no more than its ``reach``.

    ``t`` is sorted, ``x`` and ``y`` are not negative, and ``anchors`` rise. ``radii`` and ``delays`` are the bands'
    upper edges. One extra row holds the pairs that were examined and proved too far apart.

    Events are filed in time order into squares as wide as the last radius, each a chain from its latest event
    backwards. An anchor then walks back through the 3 x 3 squares around it until the delay is too long.
    """
    side = 4
    while side < _MAX_GRID_SIDE and side * side < 4 * len(t):
        side *= 2
    wrap = side - 1  # since the side is a power of two, `& wrap` is `% side`
    squares_per_unit = 1 / radii[-1]
    latest = np.full((side, side), _NO_EVENT, dtype=np.int32)
    previous = np.empty(len(t), dtype=np.int32)
    filed = 0

    table = np.zeros((len(radii) + 1, len(delays)), dtype=np.int64)
    batch_squares = np.empty(_BATCH)
    batch_delays = np.empty(_BATCH)
    batch_cells = np.empty(_BATCH, dtype=np.uint64)
    waiting = 0

    for index in range(len(anchors)):
        now = t[anchors[index]]
        here_x = x[anchors[index]]
        here_y = y[anchors[index]]
        longest = reach[index]
        while t[filed] < now:  # tied events are not filed yet, so they never make a pair
            row = int(y[filed] * squares_per_unit) & wrap
            column = int(x[filed] * squares_per_unit) & wrap
            previous[filed] = latest[row, column]
            latest[row, column] = filed
            filed += 1

        here_row = int(here_y * squares_per_unit)
        here_column = int(here_x * squares_per_unit)
        for row in range(here_row - 1, here_row + 2):
            for column in range(here_column - 1, here_column + 2):
                earlier = latest[row & wrap, column & wrap]
                while earlier >= 0 and now - t[earlier] <= longest:
                    batch_squares[waiting] = (here_x - x[earlier]) ** 2 + (here_y - y[earlier]) ** 2
                    batch_delays[waiting] = now - t[earlier]
                    earlier = previous[earlier]
                    waiting += 1
                    if waiting == _BATCH:
                        _tally(batch_squares, batch_delays, waiting, radii, delays, batch_cells, table)
                        waiting = 0
    _tally(batch_squares, batch_delays, waiting, radii, delays, batch_cells, table)
    return table


@leaf
def _tally(squares: Floats, lags: Floats, count: int, radii: Floats, delays: Floats, cells: Ints, table: Ints) -> None:
    """Add ``count`` pairs, given as squared distances and delays, to the table. ``cells`` is scratch.

    A pair's band is the number of edges that it exceeds.
    """
    columns = np.uint64(len(delays))
    for pair in range(count):
        cells[pair] = 0
    for radius in radii:
        for pair in range(count):
            cells[pair] += columns * np.uint64(squares[pair] > radius * radius)
    for delay in delays[:-1]:
        for pair in range(count):
            cells[pair] += np.uint64(lags[pair] > delay)
    for pair in range(count):
        table.flat[cells[pair]] += 1


@kernel
def shuffle_within(members: Ints, group_starts: Ints, uniform: Floats) -> Ints:
    """A random permutation that moves events only within their groups (Fisher and Yates).

    ``members`` lists the events group by group. For each entry, ``group_starts`` says where its group begins in that
    list, and ``uniform`` holds a random number from [0, 1).
    """
    drawn = members.copy()
    for position in range(len(members)):
        start = group_starts[position]
        other = start + int(uniform[position] * (position - start + 1))
        drawn[position] = drawn[other]
        drawn[other] = members[position]
    permutation = np.empty_like(members)
    for position in range(len(members)):
        permutation[members[position]] = drawn[position]
    return permutation
