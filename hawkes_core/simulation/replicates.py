"""What a simulation starts from, and what it gives."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.simulation.sampling import Points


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
    log_lulls: Floats | None = None
    """Each event's context, where the model uses one."""

    def counts(self, n_types: int) -> Ints:
        """[replicate, type]"""
        cells = self.replicate * n_types + self.types
        return np.bincount(cells, minlength=len(self.ends) * n_types).reshape(-1, n_types)
