"""Simulation of any model as families: background events, their offspring, and theirs in turn."""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel
from hawkes_core.model.parents import Parents
from hawkes_core.runtime import stopping
from hawkes_core.simulation.in_order import draw_keys, grow_in_order
from hawkes_core.simulation.legacy import Legacy
from hawkes_core.simulation.magnitudes import MagnitudeLaw
from hawkes_core.simulation.replicates import FirstGeneration, Runs
from hawkes_core.simulation.sampling import NO_PARENT, Offspring, Points, background_events

MAX_EVENTS = 2_000_000

# A run's cap is met exactly only at the end. Until then these multiples of it bound the memory. Each is well
# above 1, so that a run which would have stayed under its cap is seldom cut short.
_FIRST_GENERATION_CAPS = 2
"""The most that a run's first generation is expected to draw."""
_LATER_GENERATION_CAPS = 3
"""The most that a later generation is expected to draw."""
_STORED_CAPS = 1.5
"""A run is trimmed to its cap once it holds this many times as much."""
_SLACK = 100
"""Added to the limits on draws, since a small count can fall far below its mean."""
_SHORTENING = 0.6
"""A period whose first generation is too large is shortened by this factor, as often as it takes."""


def branch(
    model: HawkesModel,
    start: float,
    end: float,
    rng: np.random.Generator,
    *,
    history: Catalogue | None = None,
    replicates: int = 1,
    magnitudes: MagnitudeLaw | None = None,
    max_events: int | None = None,
    outside: Catalogue | None = None,
) -> Runs:
    """Simulate from model time ``start`` to ``end``, after the events of ``history`` up to and at ``start``.

    The events are ordered by run and then by time.

    Offspring that fall outside the window are dropped and have none of their own, as the likelihood assumes.
    A run that would pass ``max_events`` (by default its share of ``MAX_EVENTS``) ends early, but whole. So do
    the largest runs when one generation of all runs together would not fit in memory.

    ``outside`` holds events of the period that happen beyond the window. They are taken as given, and their offspring
    are shared out among the runs.

    A model with a context grows from the same first generation, but in order of time.
    """
    assert model.level is None, "a simulation needs `model.with_fixed_level(events)`"
    triggering = model.triggering
    if not (np.isfinite([start, end]).all() and start < end):
        raise HawkesError("A simulation must end after it starts. Give a positive duration.")
    if replicates < 1:
        raise HawkesError("The number of runs must be 1 or more.")
    if triggering is not None and triggering.uses_magnitudes and magnitudes is None:
        raise HawkesError("This model's triggering depends on magnitudes, so it needs a magnitude law. Give one.")
    if history is not None:
        if history.type_names != model.type_names or history.window != model.window:
            raise HawkesError("The history has other types or another window than the model. Fit it first.")
        history = history.before(float(np.nextafter(start, np.inf))).causes(until=start)
    legacy = None if triggering is None or history is None else Legacy.of(triggering, history, start, end)
    first = first_generation(model, start, end, rng, legacy, replicates, max_events, outside)
    if triggering is not None and triggering.uses_context:
        assert magnitudes is not None
        return grow_in_order(model, first, draw_keys(first, rng), history, magnitudes)
    return grow_by_generations(model, first, magnitudes, rng).by_run_and_time()


def grow_by_generations(
    model: HawkesModel, first: FirstGeneration, magnitudes: MagnitudeLaw | None, rng: np.random.Generator
) -> Runs:
    """The founders and all their descendants, for a model without a context. They come generation by generation."""
    triggering = model.triggering
    assert triggering is None or not triggering.uses_context, "its families need `grow_in_order`"
    tree = _Tree(model, np.full(first.replicates, float(first.end)), first.cap, magnitudes, rng)
    no_parents = np.full(len(first.replicate), NO_PARENT)
    latest = tree.add(first.points, first.replicate, parent=no_parents, ancestor=first.points.parent)
    offspring = None if triggering is None else Offspring(triggering, first.end - first.start)
    while offspring is not None and len(latest.t) > 0:
        stopping.checkpoint()
        latest = tree.affordable(latest, offspring.expected(latest.as_parents()))
        born = offspring.of(latest.t, latest.x, latest.y, latest.as_parents(), rng)
        latest = tree.add(
            born,
            replicate=latest.replicate[born.parent],
            parent=latest.serial[born.parent],
            ancestor=latest.ancestor[born.parent],
        )
    return tree.finished()


def first_generation(
    model: HawkesModel,
    start: float,
    end: float,
    rng: np.random.Generator,
    legacy: Legacy | None,
    replicates: int,
    max_events: int | None,
    outside: Catalogue | None = None,
) -> FirstGeneration:
    """The founders of :func:`branch`'s runs. ``legacy`` is that of the history, for the same period."""
    cap = max(MAX_EVENTS // replicates, 1) if max_events is None else max_events
    most_founders = min(_FIRST_GENERATION_CAPS * cap + _SLACK, _draws_in_memory(cap) / replicates)
    end = _affordable_end(model, legacy, start, end, most_founders)
    points = background_events(model.background, start, end, rng, replicates)
    if legacy is not None:
        points = Points.joined([points, legacy.until(end).draw(replicates, rng)])
    if model.triggering is not None and outside is not None:
        causes = model.triggering.parents(outside)
        inflow = Offspring(model.triggering, end - start).of(outside.t, outside.x, outside.y, causes, rng)
        points = Points.joined([points, inflow._replace(parent=np.full(len(inflow.t), NO_PARENT))])
    # Dealing the points of a Poisson process out at random gives independent Poisson processes.
    replicate = rng.integers(replicates, size=len(points.t))
    return FirstGeneration(
        points, replicate, replicates, start, end, int(cap), int(_LATER_GENERATION_CAPS * cap + _SLACK)
    )


def _draws_in_memory(cap: int) -> int:
    """The most that one generation of all runs together is expected to draw: what the largest single run may.

    The caps alone do not bound this. Offspring are drawn over the whole plane, so with a kernel far wider than the
    window each of many runs can draw thousands and keep none.
    """
    return _LATER_GENERATION_CAPS * max(cap, MAX_EVENTS) + _SLACK


def _affordable_end(model: HawkesModel, legacy: Legacy | None, start: float, end: float, most_draws: float) -> float:
    """``end``, or an earlier time by which one run's first generation is expected to draw at most ``most_draws``."""
    while _first_generation_size(model, legacy, start, end) > most_draws:
        earlier = start + _SHORTENING * (end - start)
        if earlier == end:  # no float lies between the start and the end
            return start
        end = earlier
    return end


def _first_generation_size(model: HawkesModel, legacy: Legacy | None, start: float, end: float) -> float:
    """The background events and the direct offspring of the history that one run is expected to draw."""
    size = float(model.background.exposure(np.array([start, end]))[0] @ model.background.rates)
    return size if legacy is None else size + legacy.until(end).expected


class _Events(NamedTuple):
    """Events of any runs, in no order. The columns are those of :class:`Runs`, but ``parent`` is a serial number."""

    t: Floats
    x: Floats
    y: Floats
    types: Ints
    magnitudes: Floats | None
    replicate: Ints
    parent: Ints
    ancestor: Ints
    serial: Ints
    """Counts events as they are born, so it still names an event after others have been dropped."""

    def take(self, index: Ints | Bools) -> "_Events":
        return _Events._make(None if column is None else column[index] for column in self)

    def as_parents(self) -> Parents:
        return Parents(self.types, self.magnitudes)

    @classmethod
    def joined(cls, parts: list["_Events"]) -> "_Events":
        return cls._make(None if pieces[0] is None else np.concatenate(pieces) for pieces in zip(*parts, strict=True))


class _Tree:
    """The generations so far. A run that grows too large has its end brought forward.

    Nothing acts backwards in time, so what is left before the new end is still a true run of the model.
    Stopping after some generation would instead leave families cut off throughout the period.
    """

    def __init__(
        self, model: HawkesModel, ends: Floats, cap: int, law: MagnitudeLaw | None, rng: np.random.Generator
    ) -> None:
        self._window = model.window
        self._ends = ends
        self._cap = cap
        self._law = law
        self._rng = rng
        self._generations: list[_Events] = []
        self._run_sizes = np.zeros(len(ends), dtype=np.int64)
        self._next_serial = 0

    def add(self, born: Points, replicate: Ints, parent: Ints, ancestor: Ints) -> _Events:
        """Keep the events inside the window and the period, and return them."""
        kept = np.flatnonzero(self._window.contains(born.x, born.y) & (born.t < self._ends[replicate]))
        types = born.types[kept]
        events = _Events(
            t=born.t[kept],
            x=born.x[kept],
            y=born.y[kept],
            types=types,
            magnitudes=None if self._law is None else self._law.draw(types, self._rng),
            replicate=replicate[kept],
            parent=parent[kept],
            ancestor=ancestor[kept],
            serial=self._next_serial + np.arange(len(kept)),
        )
        self._generations.append(events)
        self._next_serial += len(kept)
        self._run_sizes += np.bincount(events.replicate, minlength=len(self._ends))
        if self._run_sizes.max() <= _STORED_CAPS * self._cap:
            return events
        self._trim_to_cap()
        return self._before_ends(events)

    def affordable(self, parents: _Events, expected: Floats) -> _Events:
        """The parents whose offspring can be drawn. A run ends at the parent with which there would be too many."""
        limit: float = _LATER_GENERATION_CAPS * self._cap + _SLACK
        by_run = np.bincount(parents.replicate, expected, len(self._ends))
        while np.minimum(by_run, limit).sum() > _draws_in_memory(self._cap):
            limit /= 2  # which cuts the largest runs, and leaves the others whole
        if self._end_runs_at(parents, expected, limit):
            return self._before_ends(parents)
        return parents

    def finished(self) -> Runs:
        events = self._trim_to_cap()
        # The spare last entry is the one that the index NO_PARENT finds.
        index_of_serial = np.full(self._next_serial + 1, NO_PARENT)
        index_of_serial[events.serial] = np.arange(len(events.t))
        return Runs(
            t=events.t,
            x=events.x,
            y=events.y,
            types=events.types,
            magnitudes=events.magnitudes,
            replicate=events.replicate,
            parent=index_of_serial[events.parent],
            ancestor=events.ancestor,
            ends=self._ends,
        )

    def _trim_to_cap(self) -> _Events:
        """End each run that has passed its cap, and return all the events that remain."""
        events = _Events.joined(self._generations)
        if self._run_sizes.max() > self._cap:
            self._end_runs_at(events, np.ones(len(events.t)), self._cap)
        events = self._before_ends(events)
        self._generations = [events]
        self._run_sizes = np.bincount(events.replicate, minlength=len(self._ends))
        return events

    def _before_ends(self, events: _Events) -> _Events:
        kept = events.t < self._ends[events.replicate]
        return events if kept.all() else events.take(kept)

    def _end_runs_at(self, events: _Events, weights: Floats, limit: float) -> bool:
        """End each run where its weights, summed in time order, pass the limit. Says whether any did."""
        weights = np.minimum(weights, 2 * limit)  # a huge weight would drown later ones in the running sum
        is_over = np.bincount(events.replicate, weights, len(self._ends)) > limit
        chosen = np.flatnonzero(is_over[events.replicate])
        if len(chosen) == 0:
            return False
        chosen = chosen[np.argsort(events.t[chosen])]
        chosen = chosen[np.argsort(events.replicate[chosen], kind="stable")]
        run = events.replicate[chosen]
        run_totals = np.bincount(run, weights[chosen])
        in_earlier_runs = np.cumsum(run_totals) - run_totals
        so_far_in_run = np.cumsum(weights[chosen]) - in_earlier_runs[run]
        too_late = chosen[so_far_in_run > limit]
        np.minimum.at(self._ends, events.replicate[too_late], events.t[too_late])
        return True
