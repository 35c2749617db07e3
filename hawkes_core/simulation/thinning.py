"""Simulation by thinning: the paper's Algorithm 2, with three corrections.

Candidates arrive at the rate bound x area, where the paper leaves out the area. The bound is the sum of every
kernel's peak, which no place can exceed, where the paper takes a maximum over a grid. And a type is drawn in
proportion to its intensity, not from a softmax of the negative intensities.
"""

import math

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.kernels.jit import kernel
from hawkes_core.model import Background, HawkesModel
from hawkes_core.simulation.branching import Runs

_FORGOTTEN = 40.0
"""An event is ignored where its exponent in time or in space is below minus this: 4e-18 of its peak."""
_MOST_WORK = 5e8
"""Kernel evaluations, which is several seconds."""


def thin(model: HawkesModel, start: float, end: float, rng: np.random.Generator, max_events: int) -> Runs:
    """One run. An event's parent is drawn from the shares of the intensity that accepted it."""
    triggering, n_types = model.triggering, len(model.type_names)
    simple = triggering is None or (model.decay is not None and len(triggering.covariances) == 1)
    if not simple or not model.background.time_factor.is_steady:
        raise HawkesError(
            "Thinning is for the paper's model: a steady background, and one exponential delay and one Gaussian "
            "offset for each pair of types. Use branching for this one."
        )
    excitation, decay, covariance = np.zeros((n_types, n_types)), np.full((n_types, n_types), 1e100), np.eye(2)
    if triggering is not None:
        excitation[:], decay[:] = triggering.amplitude[0, 0], triggering.full_rates[0]
        covariance = triggering.covariances[0]
    spots, heights = _spots(model.background)
    peak = 1 / (math.tau * math.sqrt(np.linalg.det(covariance)))
    events, count, reached = np.empty((max_events, 5)), -1, end
    if heights.sum() * model.window.area * (end - start) * len(spots) < _MOST_WORK:
        count, reached = _run(
            np.array(model.window.bounds, dtype=float), float(start), float(end), spots, heights,
            excitation * decay * peak, decay, _exponent(covariance), rng, events,
        )  # fmt: skip
    if count < 0:
        raise HawkesError(
            "Thinning would take too long here: the kernels are narrow or the events many, so nearly every "
            "candidate is rejected. Use branching, which draws from the same process."
        )
    t, x, y, types, parent = events[:count].T.copy()
    zeros: Ints = np.zeros(count, dtype=np.int64)
    return Runs(t, x, y, types.astype(np.int64), None, zeros, parent.astype(np.int64), zeros - 1, np.array([reached]))


def _exponent(covariance: Floats) -> Floats:
    """The factors on dx^2, dx dy and dy^2 in a Gaussian's exponent."""
    precision = np.linalg.inv(covariance)
    return -np.array([precision[0, 0] / 2, precision[0, 1], precision[1, 1] / 2])


def _spots(background: Background) -> tuple[Floats, Floats]:
    """The background as bells: [spot, x y and exponent] and heights [spot, type]. The first is flat."""
    spots, heights = [np.zeros((1, 5))], [background.uniform[None] / background.window.area]
    if (anchors := background.anchors) is not None:
        variance = np.ones((len(anchors.x), 1)) if anchors.scale is None else anchors.scale[:, None] ** 2
        for covariance, amplitude in zip(background.covariances, background.amplitude, strict=True):
            spots.append(np.column_stack([anchors.x, anchors.y, _exponent(covariance) / variance]))
            spread = math.tau * math.sqrt(np.linalg.det(covariance)) * variance
            heights.append(anchors.weight[:, None] * amplitude[anchors.kind] / spread)
    return np.concatenate(spots), np.concatenate(heights)


@kernel
def _run(
    box: Floats,
    t: float,
    end: float,
    spots: Floats,
    heights: Floats,
    jumps: Floats,
    decay: Floats,
    exponent: Floats,
    rng: np.random.Generator,
    events: Floats,
) -> tuple[int, float]:
    """Fills rows of (t, x, y, type, parent). Returns their number, or -1 for too much work, and the time reached."""
    n_types, area = len(jumps), (box[2] - box[0]) * (box[3] - box[1])
    steady, peaks, memory = heights.sum(), np.zeros_like(jumps), _FORGOTTEN / decay.min()
    count = oldest = work = 0
    while work < _MOST_WORK:
        bound = steady + peaks.sum()  # the intensity only falls until the next event
        wait = rng.standard_exponential() / (bound * area)
        t += wait
        if t >= end:
            return count, end
        for source in range(n_types):
            for target in range(n_types):
                peaks[source, target] *= math.exp(-min(decay[source, target] * wait, 300.0))
        while oldest < count and t - events[oldest, 0] > memory:
            oldest += 1
        x, y = rng.uniform(box[0], box[2]), rng.uniform(box[1], box[3])

        # One draw under the bound picks the term of the intensity that it falls in, or none.
        left, kind, parent = rng.random() * bound, -1, -1
        for spot in range(len(spots)):
            dx, dy = x - spots[spot, 0], y - spots[spot, 1]
            bell = math.exp(spots[spot, 2] * dx * dx + spots[spot, 3] * dx * dy + spots[spot, 4] * dy * dy)
            for target in range(n_types):
                left -= heights[spot, target] * bell
                if left < 0 and kind < 0:
                    kind = target
        for j in range(oldest, count):
            if kind >= 0:
                break
            dx, dy, source = x - events[j, 1], y - events[j, 2], int(events[j, 3])
            space = exponent[0] * dx * dx + exponent[1] * dx * dy + exponent[2] * dy * dy
            if space < -_FORGOTTEN:
                continue
            work += n_types
            for target in range(n_types):
                left -= jumps[source, target] * math.exp(space - decay[source, target] * (t - events[j, 0]))
                if left < 0 and kind < 0:
                    kind, parent = target, j
        work += 4 + n_types * n_types + len(spots) + (count - oldest) // 4
        if kind >= 0:
            if count == len(events):
                return count, t
            events[count] = (t, x, y, float(kind), float(parent))
            peaks[kind] += jumps[kind]
            count += 1
    return -1, t
