"""Rounded times replaced by a draw of the true ones, given the model.

Spreading them evenly would pull apart a parent and an offspring that share a day, and a right model would then be
blamed for expecting them close together. A draw from the model's own conditional law has the law of unrounded data
if the model is right. It cannot move an event out of its interval, so every misfit coarser than that stays in view.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue, Span
from hawkes_core.events.resolution.times import find_rounding
from hawkes_core.kernels import points
from hawkes_core.kernels.residuals import Links, sweep
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.parents import Parents
from hawkes_core.model.time_factor import hour_of_week
from hawkes_core.runtime import stopping

_NEIGHBOURS = 16
"""An event's move is weighed against so many others. The triggering of the rest is held fixed."""
_SWEEPS = 100
_LEAD_IN = 200
"""So many events before the span move too, since they trigger its first ones."""
_FEW_WITHIN_A_STEP = 0.002
"""With fewer offspring per event within one rounding step, an even spread is already right."""
_HALF_HOUR = 1 / 48
"""A rhythm changes by the hour, so it hardly shapes times within a shorter step."""
_SLIGHT = 0.03
"""A pair that cannot move an intensity by this share is held fixed."""
_CHUNK = 50_000


@dataclass(frozen=True, eq=False)
class Spread:
    """The events up to the span's last, at their drawn times, and the span's edges on those times."""

    model: HawkesModel
    """With its level fixed as the recorded events led it. The drawn times are only a guess, and must not move it."""
    events: Catalogue
    span: Span
    shares: dict[float, float]


@dataclass(frozen=True, eq=False)
class Steps:
    """Each true time lies from ``low`` to ``low + width``."""

    low: Floats
    width: Floats
    """0 for an exact time."""
    finest: float
    """The step that every time is cut to."""
    shares: dict[float, float]
    """The estimated share of events rounded to each step."""


def draw_steps(events: Catalogue, rng: np.random.Generator) -> Steps:
    """Steps that all times share, and dates, are taken as cut off; coarser heaps as rounded to the nearest."""
    rounding = find_rounding(events)
    t = rounding.times
    if events.time_step is not None and events.time_step > rounding.resolution:
        # These were spread already, all but the rows that share a time and a place.
        is_tied = np.r_[np.diff(t) == 0, False] | np.r_[False, np.diff(t) == 0]
        width = np.where(is_tied, events.time_step, 0.0)
        return Steps(t - width / 2, width, 0.0, {events.time_step: 1.0})
    shares = {step: share for step, share in rounding.shares.items() if step > 0}
    if not shares:
        return Steps(t, np.zeros(len(t)), 0.0, shares)
    width = rounding.draw_steps(rng.random(len(t)))
    is_date = (events.origin is not None) & (width >= 1)
    is_cut_off = is_date | (width <= rounding.finest)
    return Steps(np.where(is_cut_off, t, t - width / 2), width, rounding.finest, shares)


def spread(model: HawkesModel, events: Catalogue, span: Span, rng: np.random.Generator) -> Spread:
    model = model.with_fixed_level(events)
    events = events.select(slice(span.stop))
    steps = draw_steps(events, rng)
    t = events.t
    if not steps.width.any():
        return Spread(model, events, span, steps.shares)
    # The span's edges move out to hold the whole steps of its events, and no event may be drawn across its start.
    start = span.start if span.first == 0 else max(span.start, t[span.first - 1] + steps.finest)
    start = float(min(start, t[span.first]))
    end = float(max(span.end, t[-1] + steps.finest))
    inside = np.arange(len(t)) >= span.first
    edges = np.where(inside, start, -np.inf), np.where(inside, end, start)
    low = steps.low.clip(*edges)
    steps = replace(steps, low=low, width=(steps.low + steps.width).clip(*edges) - low)
    drawn = low + steps.width * rng.random(len(t))
    _settle(model, events, steps, drawn, slice(max(span.first - _LEAD_IN, 0), None), rng)
    return Spread(model, _at_times(events, drawn, end), replace(span, start=start, end=end), steps.shares)


def _at_times(events: Catalogue, t: Floats, end: float) -> Catalogue:
    order = np.argsort(t, kind="stable")
    sizes = None if events.magnitudes is None else events.magnitudes[order]
    return replace(
        events,
        t=t[order],
        x=events.x[order],
        y=events.y[order],
        types=events.types[order],
        magnitudes=sizes,
        rows=events.rows[order],
        end=max(end, events.end),
    )


def _settle(
    model: HawkesModel, events: Catalogue, steps: Steps, drawn: Floats, part: slice, rng: np.random.Generator
) -> None:
    """Move ``drawn[part]`` in place, from an even spread to the model's conditional law."""
    triggering = model.triggering
    factor = model.background.time_factor
    near = events.select(part)
    t = drawn[part]
    low = steps.low[part]
    width = steps.width[part]
    step = float(np.quantile(width, 0.95))
    if triggering is not None:
        within_a_step = triggering.offspring(triggering.typical, 0.0, step).sum(axis=1).mean()
        if within_a_step < _FEW_WITHIN_A_STEP:
            triggering = None
    if triggering is None and (not factor.has_rhythm or step < _HALF_HOUR):
        return
    # An event's intensity is its background times the rhythm, plus its links to close events, plus the rest.
    # The season and the level change slowly, so they keep their values at the recorded time.
    background = model.background.intensity(points.queries(near.t, near.x, near.y, near.types), leave_out=True)
    background = background / factor.by_hour()[hour_of_week(near.t), near.types]
    background = np.maximum(background, 1e-12 * len(events) / (events.window.area * (events.end - events.start)))
    source: Ints = np.empty(0, dtype=np.int64)
    height: Floats = np.empty((0, 1))
    target = source
    rate = height
    rest = np.zeros(len(t))
    if triggering is not None:
        order = np.argsort(t, kind="stable")
        at = points.queries(t[order], near.x[order], near.y[order], near.types[order])
        at_drawn_times = _at_times(events, drawn, events.end)
        rest[order] = triggering.intensity(at_drawn_times.causes(), at)
        # Each parent keeps the context of the first draw while the times move.
        place_in_time = np.argsort(np.argsort(drawn, kind="stable"))
        parents = triggering.parents(at_drawn_times).take(place_in_time[part])
        source, target, height, rate = _close_pairs(triggering, near, parents, low, width, step, background)
        delay = t[target] - t[source]
        linked = (height * np.exp(-rate * np.maximum(delay, 0)[:, None])).sum(axis=1) * (delay > 0)
        rest = np.maximum(rest - np.bincount(target, linked, len(t)), 0.0)
    # Each link is listed under both of its events.
    ends = np.r_[source, target]
    starts = np.r_[0, np.cumsum(np.bincount(ends, minlength=len(t)))]
    links = Links(source, target, height, rate, starts, np.tile(np.arange(len(source)), 2)[np.argsort(ends)])
    rhythm = np.array(factor.by_hour(), order="C")
    types = np.array(near.types)
    for _ in range(_SWEEPS):
        stopping.checkpoint()
        sweep(t, low, width, types, background, rhythm, rest, links, rng.random((len(t), 3)))


def _close_pairs(
    triggering: Triggering,
    events: Catalogue,
    parents: Parents,
    low: Floats,
    width: Floats,
    step: float,
    background: Floats,
) -> tuple[Ints, Ints, Floats, Floats]:
    """Sources, targets, heights and rates of the neighbouring pairs whose order or delay matters."""
    count = len(events)
    sizes = np.linalg.det(triggering.covariances) ** 0.25
    reach = np.exp(np.average(np.log(sizes), weights=triggering.amplitude.sum(axis=(1, 2, 3))))
    places = np.column_stack([(low + width / 2) / step, events.x / reach, events.y / reach])
    others = np.asarray(KDTree(places).query(places, k=list(range(1, min(_NEIGHBOURS + 1, count) + 1)))[1])
    own = np.broadcast_to(np.arange(count)[:, None], others.shape)
    # Every pair of neighbours once in each direction, coded as source * count + target.
    codes = np.sort(np.r_[(own * count + others).ravel(), (others * count + own).ravel()])
    sources, targets = np.divmod(codes[np.diff(codes, prepend=-1) > 0], count)
    possible = (sources != targets) & (low[targets] + width[targets] > low[sources])
    sources = sources[possible]
    targets = targets[possible]
    kept = []
    for first in range(0, max(len(sources), 1), _CHUNK):
        stopping.checkpoint()
        source = sources[first : first + _CHUNK]
        target = targets[first : first + _CHUNK]
        height, rate = _delay_terms(triggering, events, parents.take(source), source, target)
        shortest = low[target] - low[source] - width[source]
        longest = low[target] + width[target] - low[source]
        # How far the pair's term can change over the delays that the two intervals allow.
        swing = np.exp(-rate * shortest.clip(0)[:, None]) - np.exp(-rate * longest[:, None]) * (shortest > 0)[:, None]
        matters = (height * swing).sum(axis=1) > _SLIGHT * background[target]
        kept.append((source[matters], target[matters], height[matters], rate[matters]))
    source, target, height, rate = map(np.concatenate, zip(*kept, strict=True))
    return source, target, height, rate


def _delay_terms(
    triggering: Triggering, events: Catalogue, parents: Parents, source: Ints, target: Ints
) -> tuple[Floats, Floats]:
    """[pair, decay] heights and rates. A parent between two magnitude knots has the same rates at both."""
    scale = triggering.classes.scale(parents)
    variance = np.ones(len(source)) if scale is None else scale**2
    offset = np.column_stack([events.x[target] - events.x[source], events.y[target] - events.y[source]])
    space = np.column_stack(
        [
            points.peak(whiten) / variance * np.exp(-((offset @ whiten) ** 2).sum(axis=1) / (2 * variance))
            for whiten in map(points.whitening, triggering.covariances)
        ]
    )
    height, rate = np.zeros((2, len(source), len(triggering.rates)))
    for pair, amplitude, rates in triggering.terms(parents, events.types[target]):
        height[pair] += np.einsum("jbm,jb->jm", amplitude, space[pair]) * rates
        rate[pair] = rates
    return height, rate
