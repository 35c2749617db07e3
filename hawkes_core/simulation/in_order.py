"""Simulation of a model whose triggering depends on each parent's context.

A parent's lull depends on all earlier events, whatever their family. So families cannot grow a generation at a time,
as in :mod:`.branching`, and each run goes through its events in order of time.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hawkes_core.events import Catalogue, Window
from hawkes_core.kernels.in_order import Born, Founders, Rules, grow_runs
from hawkes_core.kernels.lulls import empty_index
from hawkes_core.kernels.polygon.outline import outline_of
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.parents import Parents
from hawkes_core.runtime import stopping
from hawkes_core.simulation.magnitudes import MagnitudeLaw
from hawkes_core.simulation.replicates import FirstGeneration, Runs, stable_order
from hawkes_core.simulation.sampling import NO_PARENT, Offspring

_ROOM = 200_000
"""The events that are simulated between two checks for a stop. It is doubled for a run that does not fit."""

Keys = NDArray[np.uint64]


class _Part(NamedTuple):
    """Some whole runs. The columns are those of :class:`Runs`, but ``magnitude`` is a column of the law."""

    t: np.ndarray
    x: np.ndarray
    y: np.ndarray
    types: np.ndarray
    magnitude: np.ndarray
    log_lull: np.ndarray
    replicate: np.ndarray
    parent: np.ndarray
    ancestor: np.ndarray


def draw_keys(first: FirstGeneration, rng: np.random.Generator) -> Keys:
    """One for each founder. It decides all that is random about the founder's magnitude and descendants."""
    return rng.integers(2**64, size=len(first.replicate), dtype=np.uint64)


def grow_in_order(
    model: HawkesModel, first: FirstGeneration, keys: Keys, history: Catalogue | None, law: MagnitudeLaw
) -> Runs:
    """The founders and all their descendants. The ``history`` gives no offspring here, but it counts in the lulls."""
    triggering = model.triggering
    assert triggering is not None and triggering.classes.context is not None
    context = triggering.classes.context
    rules = _rules(triggering, law, first.end - first.start)
    outline = outline_of(model.window.rings())
    founders = _founders(first, keys, model.window)
    earlier = np.empty((0, 3)) if history is None else np.column_stack([history.t, history.x, history.y])
    ends = np.full(first.replicates, float(first.end))

    parts = []
    n_stored = 0
    next_run = 0
    room = _ROOM
    while next_run < first.replicates:
        stopping.checkpoint()
        n_rows = len(earlier) + room
        index = empty_index(n_rows, context.radius, context.longest)
        born = _empty_born(n_rows)
        first_run = next_run
        next_run, stop_row = grow_runs(
            rules, outline, founders, earlier, index, born, ends, first.cap, first.most_draws, first_run
        )
        if next_run == first_run:
            room *= 2
        rows = slice(len(earlier), stop_row)
        parent = born.parent[rows]
        parts.append(
            _Part(
                t=index.t[rows],
                x=index.x[rows],
                y=index.y[rows],
                types=born.types[rows],
                magnitude=born.magnitude[rows],
                log_lull=born.log_lull[rows],
                replicate=born.run[rows],
                parent=np.where(parent == NO_PARENT, NO_PARENT, parent - len(earlier) + n_stored),
                ancestor=born.ancestor[rows],
            )
        )
        n_stored += len(parent)

    events = _Part._make(map(np.concatenate, zip(*parts, strict=True)))
    return Runs(
        t=events.t,
        x=events.x,
        y=events.y,
        types=events.types,
        magnitudes=law.values[events.types, events.magnitude],
        replicate=events.replicate,
        parent=events.parent,
        ancestor=events.ancestor,
        ends=ends,
        log_lulls=events.log_lull,
    )


def _empty_born(n_rows: int) -> Born:
    types, magnitude, run, parent, ancestor = np.empty((5, n_rows), np.int64)
    return Born(types, magnitude, np.empty(n_rows), run, parent, ancestor)


def _founders(first: FirstGeneration, keys: Keys, window: Window) -> Founders:
    """Those inside the window and the period."""
    kept = np.flatnonzero(window.contains(first.points.x, first.points.y) & (first.points.t < first.end))
    kept = kept[stable_order(first.replicate[kept])]
    points = first.points.take(kept)
    first_of_run = np.searchsorted(first.replicate[kept], np.arange(first.replicates + 1))
    return Founders(points.t, points.x, points.y, points.types, points.parent, keys[kept], first_of_run)


@lru_cache(maxsize=8)  # every batch of a forecast has the same rules
def _rules(triggering: Triggering, law: MagnitudeLaw, span: float) -> Rules:
    classes = triggering.classes
    assert classes.context is not None
    knots = classes.context.knots
    offspring = Offspring(triggering, span)
    by_term = offspring.means.reshape(len(classes), -1)

    # The loadings of a parent of every type and every magnitude of the law, on every knot.
    table_shape = (*law.values.shape, len(knots))
    types, magnitudes, on_knot = np.indices(table_shape).reshape(3, -1)
    parent, source_class, loading = classes.loadings(Parents(types, law.values[types, magnitudes], knots[on_knot]))
    means = np.zeros((len(types), len(classes)))
    means[parent, source_class] = loading * by_term.sum(axis=1)[source_class]

    shape_of_term, decay_of_term, type_of_term = np.indices(offspring.means.shape[1:]).reshape(3, -1)
    return Rules(
        knots=np.array(knots),
        means=means.reshape(*table_shape, -1),
        magnitude_shares=np.cumsum(law.shares, axis=1),
        term_shares=np.ascontiguousarray(np.cumsum(by_term, axis=1)),
        rates=np.ascontiguousarray(offspring.rates[:, decay_of_term, type_of_term]),
        share_in_span=np.ascontiguousarray(offspring.share_in_span[:, decay_of_term, type_of_term]),
        lower=np.linalg.cholesky(triggering.covariances)[shape_of_term],
        types=type_of_term,
    )
