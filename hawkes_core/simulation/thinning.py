"""Simulation by thinning: the paper's Algorithm 2, with three corrections.

Candidates arrive at the rate bound x area, where the paper leaves out the area. The bound is the sum of every
kernel's peak, which no place can exceed, where the paper takes a maximum over a grid. And a type is drawn in
proportion to its intensity, not from a softmax of the negative intensities.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.kernels.jit import kernel
from hawkes_core.kernels.polygon.outline import Outline, is_inside, outline_of
from hawkes_core.model import Background, HawkesModel
from hawkes_core.runtime import stopping
from hawkes_core.simulation.replicates import Runs

_FORGOTTEN = 40.0
"""An event is ignored where its exponent in time or in space is below minus this: 4e-18 of its peak."""
_LARGEST_EXPONENT = 300.0
"""One wait decays a peak by at most exp(-300), which is as good as zero."""
_INSTANT_DECAY = 1e100
"""The decay of a model without triggering, so that every event is forgotten at once."""
_MOST_WORK = 5e8
"""Kernel evaluations, which is several seconds."""
_WORK_BETWEEN_STOPS = 10_000_000
"""A compiled loop cannot be stopped, so it returns after about a tenth of a second and is called again."""
_DRAWS_PER_CANDIDATE = 4
"""A wait, an x, a y and a height under the bound. Each is about the work of one kernel evaluation."""
_SKIPS_PER_EVALUATION = 4
"""Passing over this many distant events is about the work of one kernel evaluation."""
_NONE = -1
"""The type of a rejected candidate, and the parent of a background event."""

# The columns of the table of accepted events.
_T, _X, _Y, _TYPE, _PARENT = range(5)
_COLUMNS = 5


class _Bells(NamedTuple):
    """The background, equation 4, as a sum of ``height * exp(exponent @ (dx^2, dx dy, dy^2))``. The first is flat."""

    x: Floats
    y: Floats
    exponent: Floats
    """[bell, 3]"""
    height: Floats
    """[bell, type]"""


class _State(NamedTuple):
    """How far the algorithm has come."""

    t: float
    n_events: int
    oldest: int
    """The first event that is not yet forgotten."""
    work: int
    is_finished: bool


class _Trigger(NamedTuple):
    """Equations 5 to 7: an event adds ``jump * exp(-decay * delay + exponent @ (dx^2, dx dy, dy^2))``."""

    jump: Floats
    """[source type, target type]: K W / (2 pi sqrt(det Sigma)), the intensity added at the event itself."""
    decay: Floats
    """[source type, target type]: W."""
    exponent: Floats


def thin(model: HawkesModel, start: float, end: float, rng: np.random.Generator, max_events: int) -> Runs:
    """One run. An event's parent is drawn from the shares of the intensity that accepted it."""
    is_papers_kernel = model.triggering is None or model.decay is not None
    if not is_papers_kernel:
        raise HawkesError(
            "Thinning is for the paper's model, with one exponential delay and one Gaussian offset for each pair of "
            "types. Use branching for this one."
        )
    if model.level is not None or not model.background.time_factor.is_steady:
        raise HawkesError(
            "Thinning is for the paper's model, and this background changes in time. Use branching for this one, or "
            "fit again with a steady background (--level steady)."
        )
    if model.background.covariate_map is not None:
        raise HawkesError("Thinning is for the paper's model, which has no covariates. Use branching for this one.")
    frame = model.window.frame
    bells = _bells(model.background)
    events = np.empty((max_events, _COLUMNS))
    fewest_candidates = bells.height.sum() * frame.area * (end - start)
    state = _State(t=float(start), n_events=0, oldest=0, work=0, is_finished=False)
    if fewest_candidates * len(bells.x) < _MOST_WORK:
        left, bottom, right, top = map(float, frame.bounds)
        box = (left, bottom, right, top)
        outline = outline_of(model.window.rings())
        trigger = _trigger(model)
        triggered_bound = np.zeros_like(trigger.jump)
        while not state.is_finished and state.work < _MOST_WORK:
            stopping.checkpoint()
            state = _algorithm_2(box, outline, float(end), bells, trigger, rng, state, triggered_bound, events)
    if not state.is_finished:
        raise HawkesError(
            "Thinning would take too long here: the kernels are narrow or the events many, so nearly every "
            "candidate is rejected. Use branching, which draws from the same process."
        )
    t, x, y, types, parent = events[: state.n_events].T.copy()
    return Runs(
        t=t,
        x=x,
        y=y,
        types=types.astype(np.int64),
        magnitudes=None,
        replicate=np.zeros(state.n_events, dtype=np.int64),
        parent=parent.astype(np.int64),
        ancestor=np.full(state.n_events, _NONE),
        ends=np.array([state.t]),
    )


def _exponent(covariance: Floats) -> Floats:
    """The factors on dx^2, dx dy and dy^2 in a Gaussian's exponent."""
    precision = np.linalg.inv(covariance)
    return -np.array([precision[0, 0] / 2, precision[0, 1], precision[1, 1] / 2])


def _normaliser(covariance: Floats) -> float:
    """``2 pi sqrt(det Sigma)``, by which a Gaussian is divided to make it a density."""
    return math.tau * math.sqrt(np.linalg.det(covariance))


def _bells(background: Background) -> _Bells:
    uniform_height = background.uniform[None] / background.window.area
    parts = [_Bells(x=np.zeros(1), y=np.zeros(1), exponent=np.zeros((1, 3)), height=uniform_height)]
    anchors = background.anchors
    if anchors is not None:
        variance = np.ones((len(anchors.x), 1)) if anchors.scale is None else anchors.scale[:, None] ** 2
        for covariance, amplitude in zip(background.covariances, background.amplitude, strict=True):
            height = anchors.weight[:, None] * amplitude[anchors.kind] / (_normaliser(covariance) * variance)
            parts.append(_Bells(anchors.x, anchors.y, _exponent(covariance) / variance, height))
    return _Bells(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _trigger(model: HawkesModel) -> _Trigger:
    n_types = len(model.type_names)
    excitation = np.zeros((n_types, n_types))
    decay = np.full((n_types, n_types), _INSTANT_DECAY)
    covariance = np.eye(2)
    if model.triggering is not None:
        excitation[:] = model.triggering.amplitude[0, 0]
        decay[:] = model.triggering.full_rates[0]
        covariance = model.triggering.covariances[0]
    peak = 1 / _normaliser(covariance)
    return _Trigger(jump=excitation * decay * peak, decay=decay, exponent=_exponent(covariance))


@kernel
def _algorithm_2(
    box: tuple[float, float, float, float],
    outline: Outline,
    end: float,
    bells: _Bells,
    trigger: _Trigger,
    rng: np.random.Generator,
    state: _State,
    triggered_bound: Floats,
    events: Floats,
) -> _State:
    """Go on from ``state`` for a while, filling rows of ``events``.

    ``triggered_bound`` [source type, target type] holds the decayed peaks of all events so far.
    """
    left, bottom, right, top = box
    area = (right - left) * (top - bottom)
    jump, decay, exponent = trigger
    n_types = len(jump)
    n_bells = len(bells.x)
    background_bound = bells.height.sum()
    memory = _FORGOTTEN / decay.min()
    t, count, oldest, work, _ = state
    while work < state.work + _WORK_BETWEEN_STOPS:
        # The next candidate. The bound holds until then, because the intensity only falls between events.
        bound = background_bound + triggered_bound.sum()
        wait = rng.standard_exponential() / (bound * area)
        t += wait
        if t >= end:
            return _State(end, count, oldest, work, True)
        x = rng.uniform(left, right)
        y = rng.uniform(bottom, top)

        for source in range(n_types):
            for target in range(n_types):
                triggered_bound[source, target] *= math.exp(-min(decay[source, target] * wait, _LARGEST_EXPONENT))
        while oldest < count and t - events[oldest, _T] > memory:
            oldest += 1

        if not is_inside(outline, x, y):  # candidates fill the box, but a region has no intensity outside it
            work += _DRAWS_PER_CANDIDATE
            continue

        # Accept it if a uniform height under the bound is below the intensity. Taking the intensity's terms off that
        # height one by one also finds the term that it falls in, which gives the type and the parent.
        height = rng.random() * bound
        event_type = _NONE
        parent = _NONE
        for b in range(n_bells):
            dx = x - bells.x[b]
            dy = y - bells.y[b]
            bell = math.exp(
                bells.exponent[b, 0] * dx * dx + bells.exponent[b, 1] * dx * dy + bells.exponent[b, 2] * dy * dy
            )
            for target in range(n_types):
                height -= bells.height[b, target] * bell
                if height < 0 and event_type == _NONE:
                    event_type = target
        for j in range(oldest, count):
            if event_type != _NONE:
                break
            dx = x - events[j, _X]
            dy = y - events[j, _Y]
            in_space = exponent[0] * dx * dx + exponent[1] * dx * dy + exponent[2] * dy * dy
            if in_space < -_FORGOTTEN:
                continue
            work += n_types
            source = int(events[j, _TYPE])
            for target in range(n_types):
                height -= jump[source, target] * math.exp(in_space - decay[source, target] * (t - events[j, _T]))
                if height < 0 and event_type == _NONE:
                    event_type = target
                    parent = j
        work += _DRAWS_PER_CANDIDATE + n_types * n_types + n_bells + (count - oldest) // _SKIPS_PER_EVALUATION

        if event_type != _NONE:
            if count == len(events):
                return _State(t, count, oldest, work, True)
            events[count] = (t, x, y, float(event_type), float(parent))
            triggered_bound[event_type] += jump[event_type]
            count += 1
    return _State(t, count, oldest, work, False)
