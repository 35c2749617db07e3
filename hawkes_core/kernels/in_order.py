"""Simulation in order of time, for triggering that depends on the lull before each parent.

A run keeps a heap of the events that are still to come, and takes the earliest. Everything before that event is then
known, so its lull is exact. Its offspring are drawn from that lull, and join the heap.

There is no stream of random numbers. Each event has a *key*, and its own numbers and its offspring's keys are hashes
of that. So two runs from the same founders differ only where their lulls do, and a run can be repeated.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.elementary import count_up_to
from hawkes_core.kernels.jit import kernel, leaf, part
from hawkes_core.kernels.lulls import Index, file_event, forget_event, log_lull
from hawkes_core.kernels.polygon.outline import Outline, is_inside

# What each of an event's hashes is used for. From _FIRST_CLASS on there is one for each class of parent.
_GAP, _TERM, _DELAY, _DISTANCE, _DIRECTION, _MAGNITUDE, _FIRST_CLASS = range(7)
# The constants of the SplitMix64 generator.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)

_NO_PARENT = -1
_OUT_OF_ROOM = -1


class Rules(NamedTuple):
    """The triggering, as tables. A *term* is one shape in space, one decay and one type of offspring."""

    knots: Floats
    """[knot]: log lulls, rising."""
    means: Floats
    """[type, magnitude, knot, class]: the offspring of a parent whose lull is on that knot."""
    magnitude_shares: Floats
    """[type, magnitude], cumulative."""
    term_shares: Floats
    """[class, term], cumulative."""
    rates: Floats
    """[class, term]"""
    share_in_span: Floats
    """[class, term]: delays are cut at this quantile."""
    lower: Floats
    """[term, 2, 2]: the Cholesky factor of its covariance."""
    types: Ints
    """[term]"""


class Founders(NamedTuple):
    """Ordered by run."""

    t: Floats
    x: Floats
    y: Floats
    types: Ints
    ancestor: Ints
    keys: NDArray[np.uint64]
    first_of_run: Ints
    """[run + 1]"""


class Born(NamedTuple):
    """Room for what the index does not hold about each event. Its rows are those of the index."""

    types: Ints
    magnitude: Ints
    """A column of ``Rules.magnitude_shares``."""
    log_lull: Floats
    run: Ints
    parent: Ints
    ancestor: Ints


@kernel
def grow_runs(
    rules: Rules,
    outline: Outline,
    founders: Founders,
    history: Floats,
    index: Index,
    born: Born,
    ends: Floats,
    cap: int,
    most_waiting: int,
    first_run: int,
) -> tuple[int, int]:
    """File the ``history`` [event, (t, x, y)], and then as many whole runs as there is room for.

    Returns the first run that is not done, and the first free row. A run's entry in ``ends`` is brought forward if it
    passes ``cap`` events, or if more than ``most_waiting`` would be on the heap.
    """
    for i in range(len(history)):
        file_event(index, i, history[i, 0], history[i, 1], history[i, 2])
    first_row = len(history)
    for run in range(first_run, len(ends)):
        stop_row = _grow_run(rules, outline, founders, index, born, ends, cap, most_waiting, run, first_row)
        if stop_row == _OUT_OF_ROOM:
            return run, first_row
        for row in range(stop_row - 1, first_row - 1, -1):  # the next run must not see these events
            forget_event(index, row)
        first_row = stop_row
    return len(ends), first_row


@part
def _grow_run(
    rules: Rules,
    outline: Outline,
    founders: Founders,
    index: Index,
    born: Born,
    ends: Floats,
    cap: int,
    most_waiting: int,
    run: int,
    first_row: int,
) -> int:
    waiting = [
        (
            founders.t[i],
            founders.x[i],
            founders.y[i],
            founders.types[i],
            founders.keys[i],
            _NO_PARENT,
            founders.ancestor[i],
        )
        for i in range(founders.first_of_run[run], founders.first_of_run[run + 1])
    ]
    heapq.heapify(waiting)
    means = np.empty(rules.means.shape[3])
    row = first_row
    while len(waiting) > 0:
        t, x, y, event_type, key, parent, ancestor = heapq.heappop(waiting)
        lull = log_lull(index, t, x, y)
        magnitude = _pick(rules.magnitude_shares[event_type], _uniform(key, _MAGNITUDE))
        expected = _means_at(rules.knots, rules.means[event_type, magnitude], lull, means)
        if row - first_row == cap or len(waiting) + expected > most_waiting:
            ends[run] = t
            break
        if row == len(index.t):
            return _OUT_OF_ROOM
        file_event(index, row, t, x, y)
        born.types[row] = event_type
        born.magnitude[row] = magnitude
        born.log_lull[row] = lull
        born.run[row] = run
        born.parent[row] = parent
        born.ancestor[row] = ancestor

        # A class's offspring are the points of a unit Poisson process that come before its mean. Their number is
        # Poisson, and a slightly different mean keeps nearly the same ones.
        for source_class in range(len(means)):
            class_key = _hash(key, _FIRST_CLASS + source_class)
            position = 0.0
            n_children = 0
            while position < means[source_class]:
                child_key = _hash(class_key, n_children)
                n_children += 1
                position -= math.log(_uniform(child_key, _GAP))
                if position >= means[source_class]:
                    break
                delay, dx, dy, child_type = _place(rules, source_class, child_key)
                # Tied events cannot excite each other, so a delay too short for a float still moves time on.
                child_t = max(t + delay, np.nextafter(t, ends[run]))
                if child_t < ends[run] and is_inside(outline, x + dx, y + dy):
                    heapq.heappush(waiting, (child_t, x + dx, y + dy, child_type, child_key, row, ancestor))
        row += 1
    return row


@leaf
def _means_at(knots: Floats, by_knot: Floats, lull: float, means: Floats) -> float:
    """Fill ``means`` [class] by linear interpolation in ``by_knot`` [knot, class], and return their sum."""
    lower = 0
    while lower < len(knots) - 2 and lull > knots[lower + 1]:
        lower += 1
    upper_share = min(max((lull - knots[lower]) / (knots[lower + 1] - knots[lower]), 0.0), 1.0)
    total = 0.0
    for source_class in range(len(means)):
        from_lower = (1 - upper_share) * by_knot[lower, source_class]
        means[source_class] = from_lower + upper_share * by_knot[lower + 1, source_class]
        total += means[source_class]
    return total


@leaf
def _place(rules: Rules, source_class: int, key: np.uint64) -> tuple[float, float, float, int]:
    """The delay, the offset and the type of one offspring."""
    term = _pick(rules.term_shares[source_class], _uniform(key, _TERM))
    quantile = _uniform(key, _DELAY) * rules.share_in_span[source_class, term]
    delay = -math.log1p(-quantile) / rules.rates[source_class, term]
    # Two standard normal numbers, by the Box-Muller transform.
    distance = math.sqrt(-2 * math.log(_uniform(key, _DISTANCE)))
    direction = 2 * math.pi * _uniform(key, _DIRECTION)
    p = distance * math.cos(direction)
    q = distance * math.sin(direction)
    dx = rules.lower[term, 0, 0] * p
    dy = rules.lower[term, 1, 0] * p + rules.lower[term, 1, 1] * q
    return delay, dx, dy, rules.types[term]


@leaf
def _pick(cumulative: Floats, quantile: float) -> int:
    """An index in proportion to the steps of ``cumulative``."""
    last = len(cumulative) - 1
    return count_up_to(cumulative, last, quantile * cumulative[last])


@leaf
def _hash(key: np.uint64, number: int) -> np.uint64:
    """That output of the SplitMix64 generator which has this number, when ``key`` is its seed."""
    z = key + np.uint64(number + 1) * _INCREMENT
    z = (z ^ (z >> np.uint64(30))) * _FIRST_MULTIPLIER
    z = (z ^ (z >> np.uint64(27))) * _SECOND_MULTIPLIER
    return z ^ (z >> np.uint64(31))


@leaf
def _uniform(key: np.uint64, use: int) -> float:
    """Strictly between 0 and 1, from a hash's highest 52 bits."""
    return (float(_hash(key, use) >> np.uint64(12)) + 0.5) / 2.0**52
