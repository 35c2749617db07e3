"""The one earlier event that adds most to the intensity at each point, by branch and bound on a k-d tree.

A node's bound joins its latest time, its nearest corner, its largest weight and its widest variance, so it is never
below any member's value and the search is exact.

The tree is an array: node 1 is the root, node ``n`` has the children ``2n`` and ``2n + 1``, and the second half holds
the leaves, which are the sources.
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
# From _WEIGHT on, there is one column for each slot.
_T, _X, _Y, _NEG_T, _NEG_X, _NEG_Y, _VARIANCE, _WEIGHT = range(8)
# The columns of ``Terms.form``.
_XX, _XY, _YY, _SMALLEST_EIGENVALUE = range(4)

_ROOT = 1
_EMPTY = -1e100
"""Fills the leaves that have no source. It loses every maximum, and makes their earliest time later than any query."""
_LARGEST_EXPONENT = 200
"""A shape is skipped where it has fallen below exp(-200) of its peak."""
_STACK_SIZE = 128
"""The search holds one node for each level and one more, and no tree has over 64 levels."""
_QUERY_NS = 10_000
"""The rough cost of one search, for sharing work between threads."""
_TINY = 1e-300
"""Stands in for the extent of points that all coincide."""


class Terms(NamedTuple):
    """A source adds ``weight[slot] / variance * height * exp(-rate * delay - form(offset) / variance)``, summed.

    The sum is over shapes, decays and slots. A slot is one of the classes that the sources belong to.
    """

    height: Floats
    """[group, slot, shape, decay]"""
    rate: Floats
    """[group, slot, decay]"""
    form: Floats
    """[shape, 4]: the coefficients of dx^2, dx dy and dy^2, and the form's smallest eigenvalue."""


def raise_best(
    txy: Floats,
    weights: Floats,
    variance: Floats,
    names: Ints,
    terms: Terms,
    pace: float,
    at: Queries,
    best: Floats,
    winner: Ints,
) -> None:
    """Where a strictly earlier source adds more than ``best``, put its value there and its name in ``winner``.

    ``txy`` is [source, 3] and ``weights`` [source, slot]. ``pace`` is a typical distance per unit of delay, which
    shapes the tree and so affects speed alone.
    """
    n_leaves = 1 << (len(txy) - 1).bit_length()  # the next power of two
    order = _tree_order(txy * [pace, 1, 1], n_leaves)
    nodes = np.full((2 * n_leaves, _WEIGHT + weights.shape[1]), _EMPTY)
    nodes[n_leaves : n_leaves + len(order)] = np.column_stack([txy, -txy, variance, weights / variance[:, None]])[order]
    level = n_leaves  # both the first node of a level and its number of nodes
    while level > _ROOT:
        children = nodes[level : 2 * level]
        nodes[level // 2 : level] = np.maximum(children[0::2], children[1::2])
        level //= 2
    pool.run_rows(partial(_search, nodes, names[order], terms, at, best, winner), len(at.t), _QUERY_NS)


def _tree_order(points: Floats, n_leaves: int) -> Ints:
    """An order in which every aligned run of 2^k points is cut in two across its longest side."""
    position = np.arange(len(points))
    order = position
    run_length = n_leaves
    while run_length > 2:
        stopping.checkpoint()
        ordered = points[order]
        run = position // run_length
        run_starts = position[::run_length]
        low = np.minimum.reduceat(ordered, run_starts)
        extent = np.maximum.reduceat(ordered, run_starts) - low
        axis = extent.argmax(axis=1)[run]
        share_along = (ordered[position, axis] - low[run, axis]) / np.maximum(extent[run, axis], _TINY)
        # Half of a share is below 1, so one sort orders each run and keeps the runs apart.
        order = order[np.argsort(run + share_along / 2, kind="stable")]
        run_length //= 2
    return order


@kernel
def _search(
    nodes: Floats, names: Ints, terms: Terms, at: Queries, best: Floats, winner: Ints, first: int, stop: int
) -> None:
    """For the queries from ``first`` to ``stop``, go depth first through the nodes whose bound beats the best."""
    first_leaf = len(nodes) // 2
    stack = np.empty(_STACK_SIZE, np.int64)
    bounds = np.empty(_STACK_SIZE)
    fades = np.empty(terms.rate.shape[2])
    for i in range(first, stop):
        stack[0] = _ROOT
        bounds[0] = _bound(nodes, _ROOT, terms, at, i, fades)
        depth = 1
        while depth > 0:
            depth -= 1
            node = stack[depth]
            if bounds[depth] <= best[i]:
                continue
            if node >= first_leaf:
                best[i] = bounds[depth]
                winner[i] = names[node - first_leaf]
                continue
            for child in range(2 * node, 2 * node + 2):
                stack[depth] = child
                bounds[depth] = _bound(nodes, child, terms, at, i, fades)
                depth += 1
            top = depth - 1
            if bounds[top - 1] > bounds[top]:  # swap them, so that the likelier child is opened first
                stack[top - 1], stack[top] = stack[top], stack[top - 1]
                bounds[top - 1], bounds[top] = bounds[top], bounds[top - 1]


@inlined
def _bound(nodes: Floats, node: int, terms: Terms, at: Queries, i: int, fades: Floats) -> float:
    """The most that a member of the node can add at query ``i``. For a leaf it is the source's own value.

    ``fades`` is room for one number for each decay.
    """
    t = at.t[i]
    x = at.x[i]
    y = at.y[i]
    group = at.group[i]
    if -nodes[node, _NEG_T] >= t:
        return 0.0
    is_leaf = 2 * node >= len(nodes)
    # The shortest delay and the shortest offset to the node's box.
    delay = max(t - nodes[node, _T], 0.0)
    dx = x - min(max(x, -nodes[node, _NEG_X]), nodes[node, _X])
    dy = y - min(max(y, -nodes[node, _NEG_Y]), nodes[node, _Y])
    height, rate, form = terms
    total = 0.0
    for slot in range(height.shape[1]):
        if nodes[node, _WEIGHT + slot] <= 0:
            continue
        for decay in range(len(fades)):
            fades[decay] = exp(-rate[group, slot, decay] * delay)
        for shape in range(len(form)):
            if is_leaf:
                exponent = form[shape, _XX] * dx * dx + form[shape, _XY] * dx * dy + form[shape, _YY] * dy * dy
            else:  # a member may lie in the direction in which the shape falls most slowly
                exponent = form[shape, _SMALLEST_EIGENVALUE] * (dx * dx + dy * dy)
            exponent /= nodes[node, _VARIANCE]
            if exponent < _LARGEST_EXPONENT:
                in_time = 0.0
                for decay in range(len(fades)):
                    in_time += height[group, slot, shape, decay] * fades[decay]
                total += nodes[node, _WEIGHT + slot] * in_time * exp(-exponent)
    return total
