"""What a simulation starts from, and what it gives."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.simulation.sampling import NO_PARENT, Points


class FirstGeneration(NamedTuple):
    """The background events and the history's direct offspring, for several runs."""

    points: Points
    replicate: Ints
    """[point]"""
    replicates: int
    start: float
    end: float
    """It is before the end asked for if there would have been too many."""
    cap: int
    """The most events that one run may have."""
    most_draws: int
    """The most offspring that one run may have drawn ahead."""


@dataclass(frozen=True, eq=False)
class Runs:
    """The events of independent runs, each after its parent."""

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
    log_lulls: Floats | None = None
    """Each event's context, where the model uses one."""

    def by_run_and_time(self) -> "Runs":
        order = np.argsort(self.t)
        if len(self.ends) > 1:
            order = order[stable_order(self.replicate[order])]
        # The spare last entry is the one that the index NO_PARENT finds.
        new_index = np.full(len(order) + 1, NO_PARENT)
        new_index[order] = np.arange(len(order))
        return Runs(
            t=self.t[order],
            x=self.x[order],
            y=self.y[order],
            types=self.types[order],
            magnitudes=None if self.magnitudes is None else self.magnitudes[order],
            replicate=self.replicate[order],
            parent=new_index[self.parent[order]],
            ancestor=self.ancestor[order],
            ends=self.ends,
            log_lulls=None if self.log_lulls is None else self.log_lulls[order],
        )

    def counts(self, n_types: int) -> Ints:
        """[replicate, type]"""
        cells = self.replicate * n_types + self.types
        return np.bincount(cells, minlength=len(self.ends) * n_types).reshape(-1, n_types)


def stable_order(numbers: Ints) -> Ints:
    """The stable order of numbers from 0 up. Where they fit into 16 bits, NumPy sorts them in linear time."""
    return np.argsort(numbers.astype(np.min_scalar_type(numbers.max(initial=0))), kind="stable")
