"""Decides how many runs to simulate, and adds them up."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from hawkes_core.analysis.forecast.batch import Batch
from hawkes_core.analysis.forecast.runs import Continuations, Report, Simulator, equivalent_families
from hawkes_core.analysis.forecast.sample import Sample
from hawkes_core.arrays import Floats, Ints
from hawkes_core.runtime import pool, stopping

_BATCH_EVENTS = 100_000
"""A thread holds about so many events in memory at once."""
_BATCHES_AT_ONCE = 4
"""It is fixed, so that results do not depend on the number of threads."""
_FIRST_BATCH = 16
_GROWTH = 8
_FAMILY_GUESS = 10
"""A generous number of events per founder, which sizes the first batch."""
_FEWEST_CAPPED_RUNS = 4
"""Enough to give up on, if every one of them meets the cap."""
_CAPS = (20_000, 200_000)
"""The least and the greatest default limit on the events in one run."""
_POOLING = 20.0
"""A cell with fewer simulated descendants than this leans mostly on the cells like it."""


class Order(NamedTuple):
    """A batch to simulate. It has random numbers of its own, so that it can run beside others."""

    size: int
    factors: Floats | None
    """[run, type]: they multiply the rate of founders."""
    cap: int
    """The most events in one run."""
    rng: np.random.Generator

    @property
    def copies(self) -> int:
        """How many usual runs hold enough founders for these."""
        return self.size if self.factors is None else ceil(self.factors.sum(axis=0).max())


class Tally:
    """Orders batches of runs in rounds. The size of each round follows from how large the runs so far have been.

    ``factors`` [draw, type] multiply the rate of founders. Runs take them in turn, the same way in every tally.
    """

    def __init__(
        self,
        simulator: Simulator,
        founders_surface: Floats,
        progress: Report | None = None,
        factors: Floats | None = None,
    ) -> None:
        self._simulator = simulator
        self._effort = simulator.effort
        self._progress = progress
        self._factors = factors
        self._founders = simulator.per_cell(founders_surface)
        self._counts: list[Ints] = []
        self._so_far: list[Ints] = []
        self._samples: list[Sample] = []
        self._above: list[Floats] = []
        self._later_generations = np.zeros((3, *self._founders.shape))
        self._done = 0
        self._drawn = 0
        self._events = 0
        self._capped = 0

    def run(self, simulate: Callable[[Order], Batch], rng: np.random.Generator) -> Continuations:
        """Simulate until there are enough runs, with the batches of each round side by side."""
        while orders := self.next_round(rng):
            for batch in pool.run_all([partial(simulate, order) for order in orders]):
                self.add(batch)
        return self.continuations()

    def next_round(self, rng: np.random.Generator) -> list[Order]:
        """There are no orders once the runs are enough."""
        founders_per_run = float(self._founders[-1].sum())
        if self._done == 0:
            batch_size = _runs_in_a_batch(_FAMILY_GUESS * founders_per_run + 1)
            size = min(_FIRST_BATCH, self._effort.most_runs, batch_size)
        else:
            batch_size = _runs_in_a_batch(self._events / self._drawn)
            # Rounds grow by steps, so that an explosion too rare to have shown yet cannot fill the memory.
            size = min(self._runs_wanted() - self._done, _GROWTH * self._done, _BATCHES_AT_ONCE * batch_size)
        if size <= 0:
            return []
        n_batches = ceil(size / batch_size)
        edges = [self._done + size * batch // n_batches for batch in range(n_batches + 1)]
        cap = self._effort.cap or _cap(founders_per_run)
        return [
            Order(stop - first, self._factors_of(first, stop), cap, own_rng)
            for (first, stop), own_rng in zip(pairwise(edges), rng.spawn(n_batches), strict=True)
        ]

    def add(self, batch: Batch) -> None:
        """Batches must come in the order of their orders."""
        stopping.checkpoint()
        self._counts.append(batch.counts)
        self._so_far.append(batch.so_far)
        if batch.sample is not None:
            self._samples.append(batch.sample._replace(run=batch.sample.run + self._done))
        if batch.above is not None:
            self._above.append(batch.above)
        self._later_generations += batch.later_generations
        self._done += len(batch.counts)
        self._drawn += batch.n_drawn
        self._events += batch.n_events
        self._capped += batch.n_capped
        if self._progress is not None:
            self._progress(min(self._done / self._runs_wanted(), 1.0))

    def continuations(self) -> Continuations:
        founders = self._founders
        descendants, simulated, arrivals = self._later_generations
        arriving_share = _arriving_share(arrivals, simulated) if self._simulator.gives_chances else np.nan
        by_threshold = np.sum(self._above, axis=0) / self._drawn if self._above else None
        if by_threshold is not None and self._factors is not None:
            by_threshold[1] = equivalent_families(by_threshold[1], self._factors @ founders[:-1].sum(axis=1))
        return Continuations(
            counts=np.concatenate(self._counts),
            so_far=np.concatenate(self._so_far),
            capped_share=self._capped / self._drawn,
            expected=founders + descendants / self._drawn,
            families=founders + descendants / self._drawn * arriving_share,
            above=by_threshold,
            sample=Sample.joined(self._samples) if self._samples else None,
        )

    def _factors_of(self, first_run: int, stop_run: int) -> Floats | None:
        if self._factors is None:
            return None
        return self._factors[np.arange(first_run, stop_run) % len(self._factors)]

    def _runs_wanted(self) -> int:
        """In all, going by the runs that are done."""
        capped_share = self._capped / self._drawn
        if capped_share > 0.5:  # many more runs would only meet the cap again
            return max(self._done, _FEWEST_CAPPED_RUNS if capped_share == 1 else _FIRST_BATCH)
        return self._effort.runs_wanted(self._events / self._drawn)


def _runs_in_a_batch(run_size: float) -> int:
    return max(int(_BATCH_EVENTS / max(run_size, 1e-9)), 1)


def _cap(founders: float) -> int:
    """The limit on a run's events. If the founders alone would pass the larger limit, every run is capped anyway,
    and the smaller limit finds that out sooner."""
    low, high = _CAPS
    return low if founders > high else int(np.clip(50 * founders, low, high))


def _arriving_share(arrivals: Floats, simulated: Floats) -> Floats:
    """[layer, cell]: the share of descendants that are the first of their family in the cell.

    A thinly sampled cell borrows the share of the other thinly sampled ones, and less so as the runs grow.
    """
    weight = 1 / (simulated + _POOLING)
    common = ((arrivals * weight).sum(axis=1) + 1e-9) / ((simulated * weight).sum(axis=1) + 1e-9)
    return (arrivals + _POOLING * common[:, None]) * weight
