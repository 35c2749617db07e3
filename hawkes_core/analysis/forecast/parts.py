"""The independent parts of a forecast, each simulated on its own.

``progress`` gets the share done of the part. ``factors`` [draw, type] multiply the rate of its founders.
"""

from dataclasses import replace

import numpy as np

from hawkes_core.analysis.forecast.batch import Batch
from hawkes_core.analysis.forecast.buffer import Buffer
from hawkes_core.analysis.forecast.runs import Continuations, Report, Simulator
from hawkes_core.analysis.forecast.sample import Sample
from hawkes_core.analysis.forecast.tally import Order, Tally
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.model import Background, HawkesModel
from hawkes_core.simulation.branching import first_generation, grow_by_generations
from hawkes_core.simulation.legacy import Legacy


def from_background(
    simulator: Simulator, rng: np.random.Generator, progress: Report | None = None, factors: Floats | None = None
) -> Continuations:
    """The families that the background founds."""
    tally = Tally(simulator, simulator.background_surface(), progress, factors)
    return tally.run(lambda order: _batch(simulator, simulator.outset.model, order), rng)


def from_parents(
    simulator: Simulator,
    parents: Catalogue,
    rng: np.random.Generator,
    progress: Report | None = None,
    factors: Floats | None = None,
) -> Continuations:
    """All that descends from ``parents``, which must hold nothing after the start."""
    model = triggering_alone(simulator.outset.model)
    founders = model.surface(parents, simulator.start, simulator.grid.shape, simulator.end).total
    legacy = None
    if model.triggering is not None:
        legacy = Legacy.of(model.triggering, parents.causes(until=simulator.start), simulator.start, simulator.end)
    return Tally(simulator, founders, progress, factors).run(lambda order: _batch(simulator, model, order, legacy), rng)


def from_buffer(
    simulator: Simulator, buffer: Buffer, rng: np.random.Generator, factors: Floats | None = None
) -> Continuations:
    """The families that are founded by the events still to come in a region's buffer."""
    model = triggering_alone(simulator.outset.model)
    tally = Tally(simulator, buffer.offspring_surface(model, simulator.grid.shape), factors=factors)
    return tally.run(lambda order: _batch(simulator, model, order, buffer=buffer), rng)


def triggering_alone(model: HawkesModel) -> HawkesModel:
    return replace(model, background=Background(model.window, np.zeros(len(model.type_names))))


def _batch(
    simulator: Simulator, model: HawkesModel, order: Order, legacy: Legacy | None = None, buffer: Buffer | None = None
) -> Batch:
    rng = order.rng
    outside = None if buffer is None else buffer.draw(order.copies, rng)
    first = first_generation(model, simulator.start, simulator.end, rng, legacy, order.copies, order.cap, outside)
    runs = grow_by_generations(model, first, simulator.outset.law, rng)
    sample = Sample.of(runs) if order.factors is None else Sample.dealt(runs, order.factors, rng)
    return Batch.of(simulator, runs, sample, order.size)
