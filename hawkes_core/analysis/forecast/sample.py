"""The simulated events of many continuations, in one table."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hawkes_core.analysis.ancestry import founder_of
from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.kernels.search import search_rows
from hawkes_core.simulation.replicates import Runs

STEPS = 24
"""The equal parts of the horizon at whose ends the running count is kept."""


def deal(types: Ints, copies: int, factors: Floats, rng: np.random.Generator) -> Ints:
    """A run for each founder of ``copies`` usual runs, at ``factors`` [run, type] times the usual rate.

    Those left over get the number after the last run.
    """
    ticket = rng.uniform(0, copies, len(types))
    return search_rows(np.cumsum(factors, axis=0).T, types, ticket)


class Sample(NamedTuple):
    """In no order."""

    run: Ints
    t: Floats
    x: Floats
    y: Floats
    types: Ints
    magnitudes: Floats
    """NaN where an event has none."""

    @classmethod
    def of(cls, runs: Runs) -> "Sample":
        magnitudes = np.full(len(runs.t), np.nan) if runs.magnitudes is None else runs.magnitudes
        return cls(runs.replicate, runs.t, runs.x, runs.y, runs.types, magnitudes)

    @classmethod
    def dealt(cls, runs: Runs, factors: Floats, rng: np.random.Generator) -> "Sample":
        """Deal whole families out again, to runs whose founders come at ``factors`` [run, type] times the usual rate.

        The founders of all of ``runs`` together are a Poisson process, so those that a random deal gives to one run are
        too. There must be at least as many ``runs`` as each type's factors add up to. Families left over are dropped.
        """
        run = deal(runs.types, len(runs.ends), factors, rng)[founder_of(runs.parent)]
        return cls.of(runs)._replace(run=run).take(np.flatnonzero(run < len(factors)))

    @classmethod
    def joined(cls, parts: list["Sample"]) -> "Sample":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def as_catalogue(self, frame: Catalogue) -> Catalogue:
        """These events in their present order, with the window, the types and the time axis of ``frame``."""
        rows = np.arange(len(self.t))
        return replace(frame, t=self.t, x=self.x, y=self.y, types=self.types, magnitudes=self.magnitudes, rows=rows)

    def take(self, index: Ints | Bools) -> "Sample":
        columns: list[Any] = [column[index] for column in self]
        return Sample(*columns)

    def counts(self, n_runs: int, n_types: int) -> Ints:
        """[run, layer]: each type, then all together."""
        by_type = np.bincount(self.run * n_types + self.types, minlength=n_runs * n_types).reshape(n_runs, n_types)
        return np.c_[by_type, by_type.sum(axis=1)].astype(np.int32)

    def so_far(self, n_runs: int, start: float, end: float) -> Ints:
        """[run, step]: events of all types by the end of each step."""
        step = ((self.t - start) / (end - start) * STEPS).astype(np.int64).clip(0, STEPS - 1)
        counts = np.bincount(self.run * STEPS + step, minlength=n_runs * STEPS)
        return counts.reshape(n_runs, STEPS).cumsum(axis=1, dtype=np.int32)
