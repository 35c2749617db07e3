"""The one earlier event that adds most to the intensity at each point, by branch and bound on a k-d tree.

A node's bound joins its latest time, its nearest corner, its largest weight and its widest variance, so it is never
below any member's value and the search is exact.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import inlined, kernel
from hawkes_core.kernels.points import Queries
from hawkes_core.runtime import pool, stopping

# A node holds the maxima of these columns over its members. Minima are kept as the maxima of negatives.
_T, _X, _Y, _NEG_T, _NEG_X, _NEG_Y, _VARIANCE, _WEIGHT = range(8)
_EMPTY = -1e100


class Terms(NamedTuple):
    """A source adds ``weight[slot] / variance * height * exp(-rate * delay - form(offset) / variance)``, summed."""

    height: Floats
    """[group, slot, shape, decay]"""
    rate: Floats
    """[group, slot, decay]"""
    form: Floats
    """[shape, 4]: the coefficients of dx^2, dx dy and dy^2, and the form's smallest eigenvalue."""


def raise_best(
    txy: Floats, weights: Floats, variance: Floats, names: Ints, terms: Terms, pace: float, at: Queries,
    best: Floats, winner: Ints,
) -> None:  # fmt: skip
    """Where a strictly earlier source adds more than ``best``, put its value there and its name in ``winner``.

    ``txy`` is [source, 3] and ``weights`` [source, slot]. ``pace`` is a typical distance per unit of delay, which
    shapes the tree and so affects speed alone.
    """
    leaves = 1 << (len(txy) - 1).bit_length()
    order = _tree_order(txy * [pace, 1, 1], leaves)
    nodes = np.full((2 * leaves, _WEIGHT + weights.shape[1]), _EMPTY)
    nodes[leaves : leaves + len(order)] = np.column_stack([txy, -txy, variance, weights / variance[:, None]])[order]
    level = leaves
    while level > 1:
        nodes[level // 2 : level] = np.maximum(nodes[level : 2 * level : 2], nodes[level + 1 : 2 * level : 2])
        level //= 2
    pool.run_rows(partial(_search, nodes, names[order], terms, at, best, winner), len(at.t), 10_000)


def _tree_order(points: Floats, size: int) -> Ints:
    """An order in which every aligned run of 2^k points is cut in two across its longest side."""
    order = position = np.arange(len(points))
    while size > 2:
        stopping.checkpoint()
        ordered, starts, node = points[order], position[::size], position // size
        low = np.minimum.reduceat(ordered, starts)
        extent = np.maximum.reduceat(ordered, starts) - low
        axis = extent.argmax(axis=1)[node]
        along = (ordered[position, axis] - low[node, axis]) / np.maximum(extent[node, axis], 1e-300)
        order, size = order[np.argsort(node + along / 2, kind="stable")], size // 2
    return order


@inlined
def _bound(nodes: Floats, node: int, terms: Terms, t: float, x: float, y: float, group: int, decayed: Floats) -> float:
    """For a leaf it is the source's own value."""
    if -nodes[node, _NEG_T] >= t:
        return 0.0
    delay, single = max(t - nodes[node, _T], 0.0), 2 * node >= len(nodes)
    dx = x - min(max(x, -nodes[node, _NEG_X]), nodes[node, _X])
    dy = y - min(max(y, -nodes[node, _NEG_Y]), nodes[node, _Y])
    height, rate, form, total = terms.height, terms.rate, terms.form, 0.0
    for slot in range(height.shape[1]):
        if nodes[node, _WEIGHT + slot] <= 0:
            continue
        for decay in range(len(decayed)):
            decayed[decay] = exp(-rate[group, slot, decay] * delay)
        for shape in range(len(form)):
            if single:
                exponent = form[shape, 0] * dx * dx + form[shape, 1] * dx * dy + form[shape, 2] * dy * dy
            else:
                exponent = form[shape, 3] * (dx * dx + dy * dy)
            exponent /= nodes[node, _VARIANCE]
            if exponent < 200:
                value = 0.0
                for decay in range(len(decayed)):
                    value += height[group, slot, shape, decay] * decayed[decay]
                total += nodes[node, _WEIGHT + slot] * value * exp(-exponent)
    return total


@kernel
def _search(
    nodes: Floats, names: Ints, terms: Terms, at: Queries, best: Floats, winner: Ints, first: int, stop: int
) -> None:
    stack, bounds, decayed = np.empty(128, np.int64), np.empty(128), np.empty(terms.rate.shape[2])
    leaves = len(nodes) // 2
    for i in range(first, stop):
        low, high, depth = 1, 2, 0
        while True:
            before = depth
            for node in range(low, high):
                stack[depth] = node
                bounds[depth] = _bound(nodes, node, terms, at.t[i], at.x[i], at.y[i], at.group[i], decayed)
                depth += 1
            if depth - before == 2 and bounds[before] > bounds[before + 1]:  # the likelier child is opened first
                stack[before], stack[before + 1] = stack[before + 1], stack[before]
                bounds[before], bounds[before + 1] = bounds[before + 1], bounds[before]
            low = 0
            while depth > 0 and low == 0:
                depth -= 1
                if bounds[depth] > best[i]:
                    if stack[depth] >= leaves:
                        best[i], winner[i] = bounds[depth], names[stack[depth] - leaves]
                    else:
                        low, high = 2 * stack[depth], 2 * stack[depth] + 2
            if low == 0:
                break
