"""Continuations of a model whose triggering depends on each parent's context.

Its families are not independent, since each one's events shorten the lulls of the others'. So they cannot be simulated
apart, or dealt out afterwards. Each run holds the background's families and the history's, at its own rate.
"""

import math
from dataclasses import replace

import numpy as np

from hawkes_core.analysis.forecast.runs import Continuations, Report, Simulator, Tally
from hawkes_core.analysis.forecast.sample import Sample, deal
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.model import Background
from hawkes_core.model.parents import Parents
from hawkes_core.simulation.branching import first_generation
from hawkes_core.simulation.in_order import draw_keys, grow_in_order
from hawkes_core.simulation.replicates import FirstGeneration
from hawkes_core.simulation.sampling import Points


def whole_runs(
    simulator: Simulator, rng: np.random.Generator, progress: Report | None = None, factors: Floats | None = None
) -> Continuations:
    """All that the fitted model forecasts."""
    outset = simulator.outset
    assert outset.law is not None
    parents = _parents(simulator)
    tally = Tally(simulator, _founders_surface(simulator, parents), progress, factors)
    while size := tally.next_size:
        first = _first_generation(simulator, parents, size, tally.next_factors(), tally.cap, rng)
        runs = grow_in_order(outset.model, first, draw_keys(first, rng), outset.history, outset.law)
        tally.add(runs, Sample.of(runs), size)
    return tally.continuations()


def change_from(
    event: Catalogue, simulator: Simulator, rng: np.random.Generator, progress: Report | None = None
) -> Continuations:
    """What one more event at the start adds: its own cascade, and the effect of the lulls that this shortens.

    Each run is simulated without the event and with it, from the same founders and keys. The two differ only through
    the event, so their difference has little noise. A run's count may fall. The maps show rises only.
    """
    outset = simulator.outset
    model = outset.model
    assert model.triggering is not None and outset.law is not None
    history = _followed_by(outset.history, event)
    added = model.triggering.parents(history).take(slice(-1, None))
    alone = replace(model, background=Background(model.window, np.zeros(event.n_types)))
    start = simulator.start
    end = simulator.end

    parents = _parents(simulator)
    surface = _founders_surface(simulator, parents)
    added_surface = model.triggering.surface(event, model.window, simulator.grid.shape, start, end, parents=added)
    without = Tally(simulator, surface)
    with_event = Tally(simulator, surface + added_surface, progress)
    while size := with_event.next_size:
        first = _first_generation(simulator, parents, size, None, with_event.cap, rng)
        keys = draw_keys(first, rng)
        runs = grow_in_order(model, first, keys, outset.history, outset.law)
        without.add(runs, Sample.of(runs), size)

        extra = first_generation(alone, start, end, rng, event, added, size, with_event.cap)
        both = first._replace(
            points=Points.joined([first.points, extra.points]),
            replicate=np.r_[first.replicate, extra.replicate],
            end=min(first.end, extra.end),
        )
        runs = grow_in_order(model, both, np.r_[keys, draw_keys(extra, rng)], history, outset.law)
        with_event.add(runs, Sample.of(runs), size)

    before = without.continuations()
    after = with_event.continuations()
    return Continuations(
        counts=after.counts - before.counts,
        so_far=after.so_far - before.so_far,
        capped_share=max(after.capped_share, before.capped_share),
        expected=np.maximum(after.expected - before.expected, 0),
        families=np.maximum(after.families - before.families, 0),
    )


def _parents(simulator: Simulator) -> Parents:
    """Those of ``outset.parents``. The events that sequences have claimed still count in their lulls."""
    outset = simulator.outset
    assert outset.model.triggering is not None
    return outset.model.triggering.parents(outset.history).take(np.flatnonzero(~outset.claimed))


def _founders_surface(simulator: Simulator, parents: Parents) -> Floats:
    model = simulator.outset.model
    assert model.triggering is not None
    direct_offspring = model.triggering.surface(
        simulator.outset.parents, model.window, simulator.grid.shape, simulator.start, simulator.end, parents=parents
    )
    return simulator.background_surface() + direct_offspring


def _first_generation(
    simulator: Simulator, parents: Parents, size: int, factors: Floats | None, cap: int, rng: np.random.Generator
) -> FirstGeneration:
    """For ``size`` runs, whose founders come at ``factors`` [run, type] times the usual rate."""
    outset = simulator.outset
    copies = size if factors is None else math.ceil(factors.sum(axis=0).max())
    first = first_generation(outset.model, simulator.start, simulator.end, rng, outset.parents, parents, copies, cap)
    if factors is None:
        return first
    run = deal(first.points.types, copies, factors, rng)
    return first._replace(points=first.points.take(run < size), replicate=run[run < size], replicates=size)


def _followed_by(history: Catalogue, event: Catalogue) -> Catalogue:
    assert history.magnitudes is not None and event.magnitudes is not None
    return replace(
        history,
        t=np.r_[history.t, event.t],
        x=np.r_[history.x, event.x],
        y=np.r_[history.y, event.y],
        types=np.r_[history.types, event.types],
        magnitudes=np.r_[history.magnitudes, event.magnitudes],
        rows=np.r_[history.rows, event.rows],
    )
