"""Loops behind the residual checks: drawing true times for rounded ones, and finding close followers."""

import math
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import inlined, kernel


class Links(NamedTuple):
    """Pairs whose triggering depends on where in their intervals the two events lie."""

    source: Ints
    target: Ints
    height: Floats
    """[link, decay]: the intensity added just after the source."""
    rate: Floats
    start: Ints
    member: Ints
    """Event ``i`` takes part in the links ``member[start[i] : start[i + 1]]``."""


@inlined
def _added(links: Links, link: int, delay: float) -> float:
    value = 0.0
    if delay > 0:
        for decay in range(links.height.shape[1]):
            value += links.height[link, decay] * exp(-links.rate[link, decay] * delay)
    return value


@inlined
def _rhythm(cycle: Floats, t: float, kind: int) -> float:
    return cycle[int(np.floor(t * 24)) % len(cycle), kind] if len(cycle) > 1 else 1.0


@kernel
def sweep(
    t: Floats, low: Floats, width: Floats, types: Ints, steady: Floats, cycle: Floats, rest: Floats, links: Links,
    uniforms: Floats,
) -> None:  # fmt: skip
    """One Metropolis step for each time ``t``, within its interval, on the product of all events' intensities.

    An intensity is ``steady`` times the ``cycle``, plus ``rest``, plus the links. ``uniforms`` is [event, 3]. A step
    wraps round the interval, and is as long as it or up to a thousand times shorter.
    """
    value, proposed, total = np.empty(len(links.source)), np.empty(len(links.source)), np.empty(len(t))
    for i in range(len(t)):
        total[i] = steady[i] * _rhythm(cycle, t[i], types[i]) + rest[i]
    for link in range(len(value)):
        value[link] = _added(links, link, t[links.target[link]] - t[links.source[link]])
        total[links.target[link]] += value[link]
    for i in range(len(t)):
        if width[i] <= 0:
            continue
        reach = math.exp(-14 * max(uniforms[i, 0] - 0.5, 0.0))
        share = (t[i] - low[i]) / width[i] + reach * (uniforms[i, 1] - 0.5)
        moved = low[i] + width[i] * (share - np.floor(share))
        own, ratio = steady[i] * _rhythm(cycle, moved, types[i]) + rest[i], 1.0
        for entry in range(links.start[i], links.start[i + 1]):
            link = links.member[entry]
            target = links.target[link]
            if target == i:
                proposed[link] = _added(links, link, moved - t[links.source[link]])
                own += proposed[link]
            else:
                proposed[link] = _added(links, link, t[target] - moved)
                ratio *= max(1 + (proposed[link] - value[link]) / total[target], 1e-12)
        if uniforms[i, 2] * total[i] < own * ratio:
            t[i], total[i] = moved, own
            for entry in range(links.start[i], links.start[i + 1]):
                link = links.member[entry]
                target = links.target[link]
                if target != i:
                    total[target] = max(total[target] + proposed[link] - value[link], 1e-12 * total[target])
                value[link] = proposed[link]


@kernel
def follows(events: Floats, points: Floats, earlier: Ints, distance: float, delay: float) -> Bools:
    """Whether each point comes within ``distance`` and ``delay`` of one of its ``earlier`` first events.

    Both are [n, 3] of time, x and y, and the events are in time order.
    """
    out = np.zeros(len(points), np.bool_)
    for i in range(len(points)):
        j = earlier[i] - 1
        while j >= 0 and points[i, 0] - events[j, 0] <= delay and not out[i]:
            out[i] = (points[i, 1] - events[j, 1]) ** 2 + (points[i, 2] - events[j, 2]) ** 2 <= distance**2
            j -= 1
    return out
