"""Many continuations of a process, reduced to counts and to maps with little Monte Carlo noise.

The events to come form independent families. Each is founded by a background event or by a direct offspring of
the history, and the founders are a Poisson process. Two things follow:

- The background's families and the history's can be simulated apart, each as often as it needs, and added.
- The number of families that reach a cell is Poisson, so the chance of at least one event there is exactly
  ``1 - exp(-families)``. The same formula with the expected count would overstate it, as events come in bunches.
  The chance of an event above a magnitude follows in the same way, from the families that reach that magnitude.

Where triggering depends on a parent's context, families are only nearly independent. :mod:`.whole_runs` then simulates
them together, and the formula for the chances is an approximation.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from hawkes_core.analysis.ancestry import founder_of
from hawkes_core.analysis.forecast.buffer import Buffer
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.sample import Sample
from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.model import Background, HawkesModel
from hawkes_core.model.parents import Parents
from hawkes_core.runtime import stopping
from hawkes_core.simulation.branching import branch
from hawkes_core.simulation.magnitudes import MagnitudeLaw
from hawkes_core.simulation.replicates import Runs

_BATCH_EVENTS = 100_000
"""About so many events are held in memory at once."""
_FIRST_BATCH = 16
_BATCH_GROWTH = 8
_FAMILY_GUESS = 10
"""A generous number of events per founder, which sizes the first batch."""
_FEWEST_RUNS = 100
_FEWEST_CAPPED_RUNS = 4
"""Enough to give up on, if every one of them meets the cap."""
_CAPS = (20_000, 200_000)
"""The least and the greatest default limit on the events in one run."""
_POOLING = 20.0
"""A cell with fewer simulated descendants than this leans mostly on the cells like it."""
_MIXED_RUNS = 4000
_MIXED_MEANS = 200
"""Chances under an uncertain rate are averaged over that many runs, at this many means, and interpolated."""

Report = Callable[[float], object]


class Effort(NamedTuple):
    """Simulate until there are ``runs`` and ``events``, within the two upper limits."""

    runs: int = 4000
    events: int = 250_000
    most_runs: int = 100_000
    most_events: int = 2_000_000
    cap: int | None = None
    """Events in one run. By default 50 times its expected founders, within ``_CAPS``."""

    def runs_wanted(self, run_size: float) -> int:
        """Given the mean number of events in a run."""
        run_size = max(run_size, 1e-9)
        enough = max(self.runs, self.events / run_size)
        affordable = max(self.most_events / run_size, _FEWEST_RUNS)
        return int(min(enough, self.most_runs, affordable))


@dataclass(frozen=True, eq=False)
class Continuations:
    """The last layer of each ``[layer]`` axis is all types together; the others are the types."""

    counts: Ints
    """[run, layer]"""
    so_far: Ints
    """[run, step]: events of all types by the end of each of ``STEPS`` equal parts of the horizon."""
    capped_share: float
    """Of the runs that met the limit on events and ended early, so that their counts are lower bounds."""
    expected: Floats
    """[layer, cell]: the mean number of events."""
    families: Floats
    """[layer, cell]: the mean number of families with an event there."""
    above: Floats | None = None
    """[2, threshold of the magnitude law]: the mean number of events that large, and of families with one."""
    sample: Sample | None = None
    """The events themselves, where the simulator keeps them."""

    def __add__(self, other: "Continuations") -> "Continuations":
        """Both at once. They must be independent, apart from a factor on the rate that each run shares."""
        n = min(len(self.counts), len(other.counts))
        sample = None
        if self.sample is not None and other.sample is not None:
            sample = Sample.joined([part.take(part.run < n) for part in (self.sample, other.sample)])
        return Continuations(
            self.counts[:n] + other.counts[:n],
            self.so_far[:n] + other.so_far[:n],
            1 - (1 - self.capped_share) * (1 - other.capped_share),
            self.expected + other.expected,
            self.families + other.families,
            None if self.above is None or other.above is None else self.above + other.above,
            sample,
        )

    @property
    def open_ended(self) -> bool:
        """So many runs were capped that the top of a 95% interval is unknown."""
        return self.capped_share > 0.025

    @property
    def probability(self) -> Floats:
        """[layer, cell]: the chance of at least one event."""
        return -np.expm1(-self.families)


def interval(counts: Ints, level: float = 0.95) -> tuple[Ints, Ints]:
    """Whole numbers along the first axis, with at most half of the remaining share strictly beyond each."""
    tail = (1 - level) / 2
    low = np.quantile(counts, tail, 0, method="lower")
    high = np.quantile(counts, 1 - tail, 0, method="higher")
    return low.astype(np.int64), high.astype(np.int64)


def equivalent_families(means: Floats, rates: Floats) -> Floats:
    """The Poisson means that give the same chance of none as ``means`` do under an uncertain rate.

    ``rates`` [run] are draws of the rate, in any unit. With F for a rate over their mean, the chance of none is the
    mean of ``exp(-F * means)``.
    """
    if not (means.max(initial=0.0) > 0 and rates.mean() > 0):
        return means
    factors = rates[:_MIXED_RUNS] / rates[:_MIXED_RUNS].mean()
    tried = means.max() * np.geomspace(1e-8, 1, _MIXED_MEANS).clip(min=1e-6 / means.max())
    equivalent = -logsumexp(-np.outer(tried, factors), axis=1, b=1 / len(factors))
    return means * np.interp(means, tried, equivalent / tried)


@dataclass(frozen=True, eq=False)
class Simulator:
    """Continues the fitted model from an outset to ``end``. ``progress`` gets the share done of each part.

    ``factors`` [draw, type] multiply the rate of founders. Runs take them in turn, the same way in each part.
    """

    outset: Outset
    end: float
    grid: Grid
    effort: Effort
    keeps_events: bool = False

    @property
    def start(self) -> float:
        return self.outset.start

    def background(
        self, rng: np.random.Generator, progress: Report | None = None, factors: Floats | None = None
    ) -> Continuations:
        """The families that the background founds."""
        return self._simulate(self.outset.model, None, self.background_surface(), rng, progress, factors)

    def background_surface(self) -> Floats:
        """[type, row, column]: the background events expected per unit of area."""
        exposure = self.outset.model.background.exposure(np.array([self.start, self.end]))[0]
        # The basis's own background keeps its surface from one forecast to the next.
        return self.outset.basis.model.background.surface(self.grid.shape) * exposure[:, None, None]

    def descendants(
        self,
        parents: Catalogue,
        rng: np.random.Generator,
        progress: Report | None = None,
        factors: Floats | None = None,
    ) -> Continuations:
        """All that descends from ``parents``, which must hold nothing after the start."""
        founders = self._triggering_alone.surface(parents, self.start, self.grid.shape, self.end).total
        return self._simulate(self._triggering_alone, parents, founders, rng, progress, factors)

    def inflow(self, buffer: Buffer, rng: np.random.Generator, factors: Floats | None = None) -> Continuations:
        """The families that are founded by the events still to come in a region's buffer."""
        founders = buffer.offspring_surface(self.outset.model, self.grid.shape)
        return self._simulate(self._triggering_alone, None, founders, rng, None, factors, buffer)

    @property
    def _triggering_alone(self) -> HawkesModel:
        model = self.outset.model
        return replace(model, background=Background(model.window, np.zeros(len(model.type_names))))

    def _simulate(
        self,
        model: HawkesModel,
        history: Catalogue | None,
        founders_surface: Floats,
        rng: np.random.Generator,
        progress: Report | None,
        factors: Floats | None,
        buffer: Buffer | None = None,
    ) -> Continuations:
        assert model.triggering is None or not model.triggering.uses_context, "its families need `whole_runs`"
        tally = Tally(self, founders_surface, progress, factors)
        while size := tally.next_size:
            own_factors = tally.next_factors()
            replicates = size if own_factors is None else math.ceil(own_factors.sum(axis=0).max())
            runs = branch(
                model,
                self.start,
                self.end,
                rng,
                history=history,
                replicates=replicates,
                magnitudes=self.outset.law,
                max_events=tally.cap,
                outside=None if buffer is None else buffer.draw(replicates, rng),
            )
            tally.add(runs, Sample.of(runs) if own_factors is None else Sample.dealt(runs, own_factors, rng), size)
        return tally.continuations()


class Tally:
    """Adds up batches of runs. The size of each batch follows from how large the runs so far have been."""

    def __init__(
        self,
        simulator: Simulator,
        founders_surface: Floats,
        progress: Report | None = None,
        factors: Floats | None = None,
    ) -> None:
        self._simulator = simulator
        self._outset = simulator.outset
        self._grid = simulator.grid
        self._effort = simulator.effort
        self._progress = progress
        self._factors = factors
        self._founders = self._per_cell(founders_surface)
        self._counts: list[Ints] = []
        self._so_far: list[Ints] = []
        self._samples: list[Sample] = []
        self._above: list[Floats] = []
        self._sums = np.zeros((3, *self._founders.shape))
        self._done = 0
        self._drawn = 0  # the runs from which the maps come, and from which the others may be dealt
        self._events = 0
        self._capped = 0

        founders_per_run = float(self._founders[-1].sum())
        guessed_run_size = _FAMILY_GUESS * founders_per_run + 1
        self.cap = self._effort.cap or _cap(founders_per_run)
        self.next_size = int(min(_FIRST_BATCH, self._effort.most_runs, max(_BATCH_EVENTS / guessed_run_size, 1)))
        """The runs wanted in the next batch. It is 0 when there are enough."""

    def next_factors(self) -> Floats | None:
        """[run, type], for the next batch."""
        if self._factors is None:
            return None
        return self._factors[np.arange(self._done, self._done + self.next_size) % len(self._factors)]

    def add(self, runs: Runs, sample: Sample, size: int) -> None:
        """The maps come from ``runs``, and the counts from the ``size`` runs of ``sample``."""
        stopping.checkpoint()
        simulator = self._simulator
        self._counts.append(sample.counts(size, self._outset.history.n_types))
        self._so_far.append(sample.so_far(size, simulator.start, simulator.end))
        if simulator.keeps_events:
            self._samples.append(sample._replace(run=sample.run + self._done))
        if self._outset.law is not None:
            self._above.append(_above_thresholds(runs, self._outset.law))
        if self._outset.model.triggering is not None and len(runs.t):
            self._sums += self._later_generations(runs, self._outset.history)
        self._done += size
        self._drawn += len(runs.ends)
        self._events += len(runs.t)
        self._capped += int((runs.ends < simulator.end).sum())

        run_size = max(self._events / self._drawn, 1e-9)
        wanted = self._runs_wanted(run_size, self._done, self._capped / self._drawn)
        # Batches grow by steps, so that an explosion too rare to have shown yet cannot fill the memory.
        size = min(wanted - self._done, _BATCH_GROWTH * self._done, max(int(_BATCH_EVENTS / run_size), 1))
        self.next_size = max(size, 0)
        if self._progress is not None:
            self._progress(min(self._done / wanted, 1.0))

    def continuations(self) -> Continuations:
        founders = self._founders
        descendants, simulated, arrivals = self._sums
        by_threshold = np.sum(self._above, axis=0) / self._drawn if self._above else None
        if by_threshold is not None and self._factors is not None:
            by_threshold[1] = equivalent_families(by_threshold[1], self._factors @ founders[:-1].sum(axis=1))
        return Continuations(
            counts=np.concatenate(self._counts),
            so_far=np.concatenate(self._so_far),
            capped_share=self._capped / self._drawn,
            expected=founders + descendants / self._drawn,
            families=founders + descendants / self._drawn * _arriving_share(arrivals, simulated),
            above=by_threshold,
            sample=Sample.joined(self._samples) if self._samples else None,
        )

    def _runs_wanted(self, run_size: float, done: int, capped_share: float) -> int:
        """In all, given the mean number of events in the runs that are ``done``."""
        if capped_share > 0.5:  # many more runs would only meet the cap again
            return max(done, _FEWEST_CAPPED_RUNS if capped_share == 1 else _FIRST_BATCH)
        return self._effort.runs_wanted(run_size)

    def _per_cell(self, surface: Floats) -> Floats:
        """[layer, cell] counts from [type, row, column] densities."""
        return _with_total(surface.reshape(len(surface), -1) * self._grid.cell_areas)

    def _later_generations(self, runs: Runs, frame: Catalogue) -> Floats:
        """[3, layer, cell]: descendants of founders as expected, as simulated, and as first of their family there.

        The first is the integral of each simulated event's kernel, which is smooth where a count is not.
        """
        # A slot is a (layer, cell). Each event is listed twice: in its type's layer, and in that of all types.
        cells = len(self._grid)
        slots = (frame.n_types + 1) * cells
        cell = self._grid.cell_of(runs.x, runs.y)
        slot = np.concatenate([runs.types * cells + cell, frame.n_types * cells + cell])
        family = np.tile(founder_of(runs.parent), 2)
        is_founder = np.tile(runs.parent < 0, 2)

        visits = np.sort(family * slots + slot)
        first_visits = visits[np.diff(visits, prepend=-1) > 0]  # one for each family in each slot that it reaches
        founders = np.bincount(slot[is_founder], minlength=slots)
        simulated = np.bincount(slot, minlength=slots) - founders
        arrivals = np.bincount(first_visits % slots, minlength=slots) - founders
        # A single cell holds so many events that their count needs no smoothing.
        expected = simulated if cells == 1 else self._kernel_integrals(runs, frame).ravel()
        return np.stack([expected, simulated, arrivals]).reshape(3, -1, cells)

    def _kernel_integrals(self, runs: Runs, frame: Catalogue) -> Floats:
        """[layer, cell]: the direct offspring expected of all simulated events."""
        triggering = self._outset.model.triggering
        assert triggering is not None
        order = np.argsort(runs.t)
        pooled = Sample.of(runs).take(order).as_catalogue(frame)
        parents = Parents(runs.types, runs.magnitudes, runs.log_lulls).take(order)  # with their own runs' contexts
        simulator = self._simulator
        surface = triggering.surface(pooled, frame.window, self._grid.shape, simulator.start, simulator.end, parents)
        return self._per_cell(surface)


def _above_thresholds(runs: Runs, law: MagnitudeLaw) -> Floats:
    """[2, threshold]: the events from each magnitude up that these runs lead one to expect, and the families with one.

    Counting them would be noisy for rare magnitudes. Instead each event adds its chance of being that large. It adds
    it to the families only if no earlier event of its family was that large.
    """
    assert runs.magnitudes is not None
    n_levels = len(law.thresholds) + 1
    founder = founder_of(runs.parent)
    order = np.argsort(founder, kind="stable")  # by family, and within it by time
    # With each family lifted above the one before it, one running maximum serves them all.
    lift = founder[order] * n_levels
    highest = np.maximum.accumulate(lift + law.thresholds_reached(runs.magnitudes[order]))
    reached_before = (np.r_[0, highest][:-1] - lift).clip(min=0)
    n_types = len(law.shares)
    events = np.bincount(reached_before * n_types + runs.types[order], minlength=n_levels * n_types)
    not_yet_reached = events.reshape(n_levels, n_types).cumsum(axis=0)
    chance = law.share_from(law.thresholds)
    return np.stack([chance @ not_yet_reached[-1], (chance * not_yet_reached[:-1]).sum(axis=1)])


def _cap(founders: float) -> int:
    """The limit on a run's events. If the founders alone would pass the larger limit, every run is capped anyway,
    and the smaller limit finds that out sooner."""
    low, high = _CAPS
    return low if founders > high else int(np.clip(50 * founders, low, high))


def _with_total(by_type: np.ndarray) -> np.ndarray:
    return np.concatenate([by_type, by_type.sum(axis=0, keepdims=True)])


def _arriving_share(arrivals: Floats, simulated: Floats) -> Floats:
    """[layer, cell]: the share of descendants that are the first of their family in the cell.

    A thinly sampled cell borrows the share of the other thinly sampled ones, and less so as the runs grow.
    """
    weight = 1 / (simulated + _POOLING)
    common = ((arrivals * weight).sum(axis=1) + 1e-9) / ((simulated * weight).sum(axis=1) + 1e-9)
    return (arrivals + _POOLING * common[:, None]) * weight
