"""One batch of simulated runs, reduced to what a forecast needs of it."""

from typing import NamedTuple

import numpy as np

from hawkes_core.analysis.ancestry import founder_of
from hawkes_core.analysis.forecast.runs import Simulator
from hawkes_core.analysis.forecast.sample import Sample
from hawkes_core.arrays import Floats, Ints
from hawkes_core.model.offspring_surface import Acting, offspring_surface
from hawkes_core.model.parents import Parents
from hawkes_core.simulation.magnitudes import MagnitudeLaw
from hawkes_core.simulation.replicates import Runs


class Batch(NamedTuple):
    """The first four are as in ``Continuations``, but ``above`` is a sum over the runs."""

    counts: Ints
    so_far: Ints
    above: Floats | None
    sample: Sample | None
    later_generations: Floats
    """[3, layer, cell]: descendants of founders as expected, as simulated, and as first of their family there."""
    n_drawn: int
    """The runs from which the maps come, and from which those of ``counts`` may have been dealt."""
    n_events: int
    n_capped: int

    @classmethod
    def of(cls, simulator: Simulator, runs: Runs, sample: Sample, size: int) -> "Batch":
        """The maps come from ``runs``, and the counts from the ``size`` runs of ``sample``."""
        outset = simulator.outset
        n_types = outset.history.n_types
        n_cells = len(simulator.grid)
        later = np.zeros((3, n_types + 1, n_cells))
        if outset.model.triggering is not None and len(runs.t):
            if simulator.gives_chances or n_cells == 1:
                later[1:] = _visits(simulator, runs)
            # A single cell holds so many events that their count needs no smoothing.
            later[0] = later[1] if n_cells == 1 else _kernel_integrals(simulator, runs)
        return cls(
            counts=sample.counts(size, n_types),
            so_far=sample.so_far(size, simulator.start, simulator.end),
            above=_above_thresholds(runs, outset.law) if simulator.gives_chances and outset.law is not None else None,
            sample=sample if simulator.keeps_events else None,
            later_generations=later,
            n_drawn=len(runs.ends),
            n_events=len(runs.t),
            n_capped=int((runs.ends < simulator.end).sum()),
        )


def _kernel_integrals(simulator: Simulator, runs: Runs) -> Floats:
    """[layer, cell]: the direct offspring expected of all simulated events, which is smooth where a count is not."""
    model = simulator.outset.model
    assert model.triggering is not None
    parents = Parents(runs.types, runs.magnitudes, runs.log_lulls)  # with their own runs' contexts
    acting = Acting(runs.x, runs.y, parents, ages=np.zeros(len(runs.t)), durations=simulator.end - runs.t)
    return simulator.per_cell(offspring_surface(model.triggering, acting, model.window, simulator.grid.shape))


def _visits(simulator: Simulator, runs: Runs) -> Floats:
    """[2, layer, cell]: the simulated descendants of founders, and those that are the first of their family there."""
    n_types = simulator.outset.history.n_types
    n_cells = len(simulator.grid)
    n_slots = (n_types + 1) * n_cells
    cell = simulator.grid.cell_of(runs.x, runs.y)
    descendant = np.flatnonzero(runs.parent >= 0)
    founder = founder_of(runs.parent)[descendant]

    visits = np.zeros((2, n_slots))
    # A slot is a (layer, cell). Each event is counted twice: in its type's layer, and in that of all types.
    for slot in (runs.types * n_cells + cell, n_types * n_cells + cell):
        reached = slot[descendant]
        away_from_founder = np.sort((founder * n_slots + reached)[reached != slot[founder]])
        first_visits = away_from_founder[np.diff(away_from_founder, prepend=-1) > 0]
        visits[0] += np.bincount(reached, minlength=n_slots)
        visits[1] += np.bincount(first_visits % n_slots, minlength=n_slots)
    return visits.reshape(2, -1, n_cells)


def _above_thresholds(runs: Runs, law: MagnitudeLaw) -> Floats:
    """[2, threshold]: the events from each magnitude up that these runs lead one to expect, and the families with one.

    Counting them would be noisy for rare magnitudes. Instead each event adds its chance of being that large. It adds
    it to the families only if no event of its family that is listed before it was that large.
    """
    assert runs.magnitudes is not None
    n_levels = len(law.thresholds) + 1
    founder = founder_of(runs.parent)
    order = np.argsort(founder, kind="stable")  # by family, and within it each after its parent
    # With each family lifted above the one before it, one running maximum serves them all.
    lift = founder[order] * n_levels
    highest = np.maximum.accumulate(lift + law.thresholds_reached(runs.magnitudes[order]))
    reached_before = (np.r_[0, highest][:-1] - lift).clip(min=0)
    n_types = len(law.shares)
    events = np.bincount(reached_before * n_types + runs.types[order], minlength=n_levels * n_types)
    not_yet_reached = events.reshape(n_levels, n_types).cumsum(axis=0)
    chance = law.share_from(law.thresholds)
    return np.stack([chance @ not_yet_reached[-1], (chance * not_yet_reached[:-1]).sum(axis=1)])
