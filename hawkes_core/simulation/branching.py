"""Simulation of any model as families: background events, their offspring, and theirs in turn."""

from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel
from hawkes_core.model.parents import Parents
from hawkes_core.runtime import stopping
from hawkes_core.simulation.magnitudes import MagnitudeLaw
from hawkes_core.simulation.sampling import Offspring, Points, background_events

MAX_EVENTS = 2_000_000

_Columns = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Runs:
    """The events of independent runs, ordered by run and then by time."""

    t: Floats
    x: Floats
    y: Floats
    types: Ints
    magnitudes: Floats | None
    replicate: Ints
    parent: Ints
    """An index into these events; -1 where the cause is the background or an event of the history."""
    ancestor: Ints
    """The event of the history that each descends from; -1 where its family began in the background."""
    ends: Floats
    """[replicate]: the run is complete up to this time. It is before the end asked for if it met the cap."""

    def counts(self, n_types: int) -> Ints:
        """[replicate, type]"""
        cells = self.replicate * n_types + self.types
        return np.bincount(cells, minlength=len(self.ends) * n_types).reshape(-1, n_types)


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
) -> Runs:
    """Simulate from model time ``start`` to ``end``, after the events of ``history`` up to and at ``start``.

    Offspring that fall outside the window are dropped and have none of their own, as the likelihood assumes.
    A run that would pass ``max_events`` (by default its share of ``MAX_EVENTS``) ends early, but whole.
    """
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
        history = history.before(float(np.nextafter(start, np.inf)))
    cap = max(MAX_EVENTS // replicates, 1) if max_events is None else max_events
    while _first_generation_size(model, history, start, end) > 2 * cap + 100:
        end = start + 0.6 * (end - start)

    tree = _Tree(model, np.full(replicates, float(end)), cap, magnitudes, rng)
    first = background_events(model.background, start, end, rng, replicates)
    if triggering is not None:
        offspring = Offspring(triggering, end - start)
        if history is not None:
            first = Points.joined([first, offspring.of_history(history, start, rng, replicates)])
    latest = tree.add(first, rng.integers(replicates, size=len(first.t)), np.full(len(first.t), -1), first.parent)
    while triggering is not None and len(latest["t"]):
        stopping.checkpoint()
        latest = tree.affordable(latest, offspring.expected(_as_parents(latest)))
        born = offspring.of(latest["t"], latest["x"], latest["y"], _as_parents(latest), rng)
        latest = tree.add(born, *(latest[name][born.parent] for name in ("replicate", "serial", "ancestor")))
    return tree.finished()


def _first_generation_size(model: HawkesModel, history: Catalogue | None, start: float, end: float) -> float:
    size = float(model.background.exposure(np.array([start, end]))[0] @ model.background.rates)
    if history is not None and model.triggering is not None:
        parents = Parents(history.types, history.magnitudes)
        size += float(model.triggering.offspring(parents, start - history.t, end - history.t).sum())
    return size


def _as_parents(events: _Columns) -> Parents:
    return Parents(events["types"], events.get("magnitudes"))


class _Tree:
    """The generations so far. A run that grows too large has its end brought forward.

    Nothing acts backwards in time, so what is left before the new end is still a true run of the model.
    Stopping after some generation would instead leave families cut off throughout the period.
    """

    def __init__(
        self, model: HawkesModel, ends: Floats, cap: int, law: MagnitudeLaw | None, rng: np.random.Generator
    ) -> None:
        self._window, self._ends, self._cap, self._law, self._rng = model.window, ends, cap, law, rng
        self._generations: list[_Columns] = []
        self._sizes, self._serial = np.zeros(len(ends), dtype=np.int64), 0

    def add(self, born: Points, replicate: Ints, parent: Ints, ancestor: Ints) -> _Columns:
        """Keep the events inside the window and the period, and return them."""
        kept = np.flatnonzero(self._window.contains(born.x, born.y) & (born.t < self._ends[replicate]))
        columns = born._asdict() | {"replicate": replicate, "parent": parent, "ancestor": ancestor}
        events = {name: values[kept] for name, values in columns.items()}
        events["serial"] = self._serial + np.arange(len(kept))
        if self._law is not None:
            events["magnitudes"] = self._law.draw(events["types"], self._rng)
        self._generations.append(events)
        self._serial += len(kept)
        self._sizes += np.bincount(events["replicate"], minlength=len(self._ends))
        if self._sizes.max() <= 1.5 * self._cap:
            return events
        self._trim()
        return self._in_time(events)

    def affordable(self, parents: _Columns, expected: Floats) -> _Columns:
        """End a run at the parent with which the next generation would grow far past the cap."""
        return self._in_time(parents) if self._end_at(parents, expected, 3 * self._cap + 100) else parents

    def finished(self) -> Runs:
        events = self._trim()
        order = np.argsort(events["t"])
        if len(self._ends) > 1:
            order = order[np.argsort(events["replicate"][order], kind="stable")]
        position = np.full(self._serial + 1, -1)
        position[events.pop("serial")[order]] = np.arange(len(order))
        events = {name: values[order] for name, values in events.items()}
        events["parent"] = position[events["parent"]]
        return Runs(magnitudes=events.pop("magnitudes", None), ends=self._ends, **events)

    def _trim(self) -> _Columns:
        events = {name: np.concatenate([part[name] for part in self._generations]) for name in self._generations[0]}
        self._end_at(events, np.ones(len(events["t"])), self._cap)
        self._generations = [events := self._in_time(events)]
        self._sizes = np.bincount(events["replicate"], minlength=len(self._ends))
        return events

    def _in_time(self, events: _Columns) -> _Columns:
        kept = events["t"] < self._ends[events["replicate"]]
        return events if kept.all() else {name: values[kept] for name, values in events.items()}

    def _end_at(self, events: _Columns, weights: Floats, limit: float) -> bool:
        """End each run where its weights, summed in time order, pass the limit. Says whether any did."""
        t, replicate = events["t"], events["replicate"]
        weights = np.minimum(weights, 2 * limit)
        over = np.flatnonzero((np.bincount(replicate, weights, len(self._ends)) > limit)[replicate])
        if len(over) == 0:
            return False
        over = over[np.argsort(t[over])]
        over = over[np.argsort(replicate[over], kind="stable")]
        totals = np.bincount(replicate[over], weights[over])
        past = over[np.cumsum(weights[over]) - (np.cumsum(totals) - totals)[replicate[over]] > limit]
        np.minimum.at(self._ends, replicate[past], t[past])
        return True
