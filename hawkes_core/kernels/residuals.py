"""Loops behind the residual checks: drawing true times for rounded ones, and finding events close after others."""

import math
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import inlined, kernel

_HOURS_PER_DAY = 24
_LOG_STEP_RANGE = 7
"""The shortest steps are exp(-7), about a thousandth, of an interval. They find an offspring just after its parent."""
_SMALLEST_RATIO = 1e-12
"""One move may lower another event's intensity by no more than this factor, so rounding cannot make it negative."""
# The three uniform numbers of a Metropolis step.
_STEP_SIZE, _STEP, _ACCEPTANCE = range(3)
# The columns of a point.
_T, _X, _Y = range(3)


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


@kernel
def sweep(
    t: Floats,
    low: Floats,
    width: Floats,
    types: Ints,
    background: Floats,
    rhythm: Floats,
    unlinked: Floats,
    links: Links,
    uniforms: Floats,
) -> None:
    """One Metropolis step for each time ``t``, within its interval, on the product of all events' intensities.

    An interval starts at ``low`` and is ``width`` long. An intensity is

        background * rhythm[hour, type] + unlinked + the sum over the links to the event,

    where ``unlinked`` is the triggering that is held fixed. ``uniforms`` is [event, 3].
    """
    intensity = np.empty(len(t))
    for i in range(len(t)):
        intensity[i] = background[i] * _rhythm_at(rhythm, t[i], types[i]) + unlinked[i]
    link_value = np.empty(len(links.source))
    for link in range(len(link_value)):
        link_value[link] = _link_value(links, link, t[links.target[link]] - t[links.source[link]])
        intensity[links.target[link]] += link_value[link]

    proposed_value = np.empty(len(links.source))
    for i in range(len(t)):
        if width[i] <= 0:
            continue
        # Half of the steps range over the whole interval, and the rest are shorter. A step wraps round the interval,
        # so the way back is as likely as the way there.
        step_size = math.exp(-2 * _LOG_STEP_RANGE * max(uniforms[i, _STEP_SIZE] - 0.5, 0.0))
        share = (t[i] - low[i]) / width[i] + step_size * (uniforms[i, _STEP] - 0.5)
        proposed_t = low[i] + width[i] * (share - np.floor(share))

        # The move changes the event's own intensity, and those of the events that it triggers.
        proposed_intensity = background[i] * _rhythm_at(rhythm, proposed_t, types[i]) + unlinked[i]
        others_ratio = 1.0
        for entry in range(links.start[i], links.start[i + 1]):
            link = links.member[entry]
            target = links.target[link]
            if target == i:
                proposed_value[link] = _link_value(links, link, proposed_t - t[links.source[link]])
                proposed_intensity += proposed_value[link]
            else:
                proposed_value[link] = _link_value(links, link, t[target] - proposed_t)
                others_ratio *= max(1 + (proposed_value[link] - link_value[link]) / intensity[target], _SMALLEST_RATIO)

        # Accept with the chance (new product of intensities) / (old product).
        if uniforms[i, _ACCEPTANCE] * intensity[i] < proposed_intensity * others_ratio:
            t[i] = proposed_t
            intensity[i] = proposed_intensity
            for entry in range(links.start[i], links.start[i + 1]):
                link = links.member[entry]
                target = links.target[link]
                if target != i:
                    changed = intensity[target] + proposed_value[link] - link_value[link]
                    intensity[target] = max(changed, _SMALLEST_RATIO * intensity[target])
                link_value[link] = proposed_value[link]


@inlined
def _link_value(links: Links, link: int, delay: float) -> float:
    """``sum(height * exp(-rate * delay))``, or 0 unless the source comes strictly first."""
    value = 0.0
    if delay > 0:
        for decay in range(links.height.shape[1]):
            value += links.height[link, decay] * exp(-links.rate[link, decay] * delay)
    return value


@inlined
def _rhythm_at(rhythm: Floats, t: float, event_type: int) -> float:
    """``rhythm`` is [hour, type] and repeats. ``t`` is in days."""
    if len(rhythm) <= 1:
        return 1.0
    return rhythm[int(np.floor(t * _HOURS_PER_DAY)) % len(rhythm), event_type]


@kernel
def follows(events: Floats, points: Floats, earlier: Ints, distance: float, delay: float) -> Bools:
    """Whether each point comes within ``distance`` and ``delay`` of an earlier event.

    Both are [n, 3] of time, x and y. The events are in time order, and ``earlier[i]`` of them come before point ``i``.
    """
    out = np.zeros(len(points), np.bool_)
    for i in range(len(points)):
        j = earlier[i] - 1
        while j >= 0 and points[i, _T] - events[j, _T] <= delay and not out[i]:
            dx = points[i, _X] - events[j, _X]
            dy = points[i, _Y] - events[j, _Y]
            out[i] = dx**2 + dy**2 <= distance**2
            j -= 1
    return out
