"""Continuations of a model whose triggering depends on each parent's context.

Its families are not independent, since each one's events shorten the lulls of the others'. So they cannot be simulated
apart, or dealt out afterwards. Each run holds the background's families and the history's, at its own rate.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from hawkes_core.analysis.forecast.batch import Batch
from hawkes_core.analysis.forecast.parts import triggering_alone
from hawkes_core.analysis.forecast.runs import Continuations, Report, Simulator
from hawkes_core.analysis.forecast.sample import Sample, deal
from hawkes_core.analysis.forecast.tally import Order, Tally
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.runtime import pool
from hawkes_core.simulation.branching import first_generation
from hawkes_core.simulation.in_order import Keys, draw_keys, grow_in_order
from hawkes_core.simulation.legacy import Legacy
from hawkes_core.simulation.replicates import FirstGeneration
from hawkes_core.simulation.sampling import Points


def whole_runs(
    simulator: Simulator, rng: np.random.Generator, progress: Report | None = None, factors: Floats | None = None
) -> Continuations:
    """All that the fitted model forecasts."""
    legacy = _legacy(simulator)

    def simulate(order: Order) -> Batch:
        first = _first_generation(simulator, legacy, order)
        return _grown(simulator, first, draw_keys(first, order.rng), simulator.outset.history)

    return Tally(simulator, simulator.background_surface() + _surface(simulator, legacy), progress, factors).run(
        simulate, rng
    )


def change_from(
    event: Catalogue, simulator: Simulator, rng: np.random.Generator, progress: Report | None = None
) -> Continuations:
    """What one more event at the start adds: its own cascade, and the effect of the lulls that this shortens.

    Each run is simulated without the event and with it, from the same founders and keys. The two differ only through
    the event, so their difference has little noise. A run's count may fall. The maps show rises only.
    """
    outset = simulator.outset
    model = outset.model
    assert model.triggering is not None
    start = simulator.start
    end = simulator.end
    history = _followed_by(outset.history, event)
    legacy = _legacy(simulator)
    added = Legacy(model.triggering, event, model.triggering.parents(history).take(slice(-1, None)), start, end)

    def simulate_both(order: Order) -> tuple[Batch, Batch]:
        first = _first_generation(simulator, legacy, order)
        keys = draw_keys(first, order.rng)
        extra = first_generation(triggering_alone(model), start, end, order.rng, added, order.size, order.cap)
        both = first._replace(
            points=Points.joined([first.points, extra.points]),
            replicate=np.r_[first.replicate, extra.replicate],
            end=min(first.end, extra.end),
        )
        both_keys = np.r_[keys, draw_keys(extra, order.rng)]
        return _grown(simulator, first, keys, outset.history), _grown(simulator, both, both_keys, history)

    surface = simulator.background_surface() + _surface(simulator, legacy)
    without = Tally(simulator, surface)
    with_event = Tally(simulator, surface + _surface(simulator, added), progress)
    while orders := with_event.next_round(rng):
        for batch_without, batch_with in pool.run_all([partial(simulate_both, order) for order in orders]):
            without.add(batch_without)
            with_event.add(batch_with)

    before = without.continuations()
    after = with_event.continuations()
    return Continuations(
        counts=after.counts - before.counts,
        so_far=after.so_far - before.so_far,
        capped_share=max(after.capped_share, before.capped_share),
        expected=np.maximum(after.expected - before.expected, 0),
        families=np.maximum(after.families - before.families, 0),
    )


def _legacy(simulator: Simulator) -> Legacy:
    """That of ``outset.parents``. The events that sequences have claimed still count in their lulls."""
    outset = simulator.outset
    triggering = outset.model.triggering
    assert triggering is not None
    parents = outset.basis.parents.take(np.flatnonzero(~outset.claimed))
    return Legacy(triggering, outset.parents, parents, simulator.start, simulator.end)


def _surface(simulator: Simulator, legacy: Legacy) -> Floats:
    grid = simulator.grid
    return legacy.triggering.surface(legacy.history, grid.window, grid.shape, legacy.start, legacy.end, legacy.parents)


def _first_generation(simulator: Simulator, legacy: Legacy, order: Order) -> FirstGeneration:
    model = simulator.outset.model
    first = first_generation(model, simulator.start, simulator.end, order.rng, legacy, order.copies, order.cap)
    if order.factors is None:
        return first
    run = deal(first.points.types, order.copies, order.factors, order.rng)
    is_dealt = run < order.size
    return first._replace(points=first.points.take(is_dealt), replicate=run[is_dealt], replicates=order.size)


def _grown(simulator: Simulator, first: FirstGeneration, keys: Keys, history: Catalogue) -> Batch:
    outset = simulator.outset
    assert outset.law is not None
    runs = grow_in_order(outset.model, first, keys, history, outset.law)
    return Batch.of(simulator, runs, Sample.of(runs), first.replicates)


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
