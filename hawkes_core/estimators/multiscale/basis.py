"""The kernel sums ``F`` and ``B`` at every fitted and validation event, with their integrals.

Intensities here are in units of the mean one, so nothing depends on the user's units. A basis has one column per
weight. Its ``columns`` and ``table`` methods rearrange numbers between that order and a :class:`.Table`'s.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.multiscale.ladders import Ladders
from hawkes_core.estimators.problem import Problem
from hawkes_core.events import Span
from hawkes_core.kernels import points
from hawkes_core.kernels.mixture import store_columns
from hawkes_core.kernels.sums import gaussian_sums
from hawkes_core.model.background import Anchors, anchor_sums
from hawkes_core.runtime import pool

_MOST_EXPONENT = 300
"""exp(-300) is as good as zero, and stays clear of the subnormal numbers that slow arithmetic down."""
_LEAST_WEIGHT_INSIDE = 1e-12
"""It stands in for the weight of a type without anchors, which avoids a division by zero."""


@dataclass(frozen=True)
class TriggeringBasis:
    """``F``. A column's weight is the offspring that its rung gives an event with a loading of 1 on its class."""

    values: Floats
    """[event, column]"""
    integrals: Floats
    """[span, column]: each column's compensator at a weight of 1."""
    layout: tuple[int, int, int]
    """The columns run over Gaussian shapes, then classes, then delays."""

    def columns(self, table: Floats) -> Floats:
        """From [row, class, rung] to [row, column]."""
        n_shapes, n_classes, n_delays = self.layout
        unfolded = table.reshape(-1, n_classes, n_shapes, n_delays)
        return unfolded.swapaxes(1, 2).reshape(len(table), -1)

    def table(self, columns: Floats) -> Floats:
        """From [row, column] to [row, class, rung]."""
        n_shapes, n_classes, n_delays = self.layout
        unfolded = columns.reshape(-1, n_shapes, n_classes, n_delays)
        return unfolded.swapaxes(1, 2).reshape(len(columns), n_classes, -1)


@dataclass(frozen=True)
class BackgroundBasis:
    """``B``. Each column has a mean of 1 over the window, so its weight is its share of the mean rate."""

    values: Floats
    """[event, column]. The columns run over Gaussian shapes, then anchor types. The last one is uniform."""
    anchors: Anchors
    inside: Floats
    """[shape, anchor type]: the anchors' weight that falls in the window."""

    def columns(self, table: Floats) -> Floats:
        """From [row, anchor type, rung] to [row, column]. The uniform rung is that of anchor type 0."""
        gaussians = table[:, :, :-1].swapaxes(1, 2).reshape(len(table), -1)
        uniform = table[:, :1, -1]
        return np.hstack([gaussians, uniform])

    def table(self, columns: Floats) -> Floats:
        """From [row, column] to [row, anchor type, rung]."""
        n_shapes, n_types = self.inside.shape
        table = np.zeros((len(columns), n_types, n_shapes + 1))
        table[:, :, :-1] = columns[:, :-1].reshape(len(columns), n_shapes, n_types).swapaxes(1, 2)
        table[:, 0, -1] = columns[:, -1]
        return table


def triggering_basis(problem: Problem, ladders: Ladders) -> TriggeringBasis:
    """``F(t, s) = sum over earlier j of loading_j * rate exp(-rate (t - t_j)) * Gaussian(s - s_j)``, per column."""
    events = problem.events.causes()
    scored = problem.scored
    n_shapes, n_classes, _ = ladders.shape

    # An event is a source once for each class that it has a loading on. Sources are sorted by class, and then by time.
    parents, classes, loadings = ladders.classes.loadings(ladders.classes.parents(events))
    sources = points.sources(events.t[parents], events.x[parents], events.y[parents], classes, loadings)
    event_of_source = parents[np.argsort(classes, kind="stable")]
    queries = points.queries(scored.t, scored.x, scored.y)

    rates = np.tile(1 / ladders.delays, (n_classes, 1))  # [class, delay]
    per_mean_intensity = problem.fit.duration * events.window.area / len(problem.fit)
    values = np.empty((len(scored), math.prod(ladders.shape)), dtype=np.float32)
    loadings_inside = np.empty((n_shapes, len(sources.t)))

    def fill(shape: int) -> None:
        covariance = ladders.covariances[shape]
        whiten = points.whitening(covariance)
        sums = gaussian_sums(sources, queries, whiten, rates[:, :, None]).reshape(rates.size, -1)
        factors = per_mean_intensity * points.peak(whiten) * rates.ravel()
        store_columns(sums, factors, values, shape * rates.size)
        mass = problem.mass(events.x, events.y, covariance)[:, 0]
        loadings_inside[shape] = sources.weight * mass[event_of_source]

    pool.run_all([partial(fill, shape) for shape in range(n_shapes)])

    integrals = np.zeros((len(problem.spans), *ladders.shape))
    class_starts = np.searchsorted(sources.kind, np.arange(n_classes + 1))
    for span_number, span in enumerate(problem.spans):
        for source_class in range(n_classes):
            members = slice(class_starts[source_class], class_starts[source_class + 1])
            shares = _shares_within(span, sources.t[members], ladders.delays)
            integrals[span_number, :, source_class] = loadings_inside[:, members] @ shares
    return TriggeringBasis(values, integrals.reshape(len(problem.spans), -1), ladders.shape)


def _shares_within(span: Span, times: Floats, delays: Floats) -> Floats:
    """[source, delay]: the share of an exponential kernel that falls within the span.

    It is ``exp(-a) - exp(-b)``, where a and b are the source's ages at the span's start and end, in mean delays.
    """
    age_at_start = np.maximum(span.start - times[:, None], 0) / delays
    age_at_end = np.maximum(span.end - times[:, None], 0) / delays
    left_at_start = np.exp(-np.minimum(age_at_start, _MOST_EXPONENT))
    return left_at_start * -np.expm1(age_at_start - age_at_end)


def background_basis(problem: Problem, ladders: Ladders, weights: Floats) -> BackgroundBasis:
    """``B(s)``, in proportion to the sum of ``weight_j Gaussian(s - s_j)`` over the fitted events of one type.

    A fitted event is scored against the anchors outside its own fold, rescaled to their type's full weight.
    """
    scored = problem.scored
    n_types = problem.n_types
    n_shapes = len(ladders.background_covariances)
    anchors = replace(problem.anchors, weight=weights)
    folds = anchors.fold(scored.t)
    queries = points.queries(folds.astype(float), scored.x, scored.y)  # the sums skip anchors whose "time" ties
    rescaling = anchors.rescaling(n_types)[:, folds]
    values = np.ones((len(scored), n_shapes * n_types + 1), dtype=np.float32)
    values[:, -1] = problem.base_density
    inside = np.ones((n_shapes, n_types))

    def fill(shape: int) -> None:
        covariance = ladders.background_covariances[shape]
        mass = problem.mass(anchors.x, anchors.y, covariance)[:, 0]
        inside[shape] = np.bincount(anchors.kind, weights * mass, n_types).clip(_LEAST_WEIGHT_INSIDE)
        sums = anchor_sums(anchors, queries, covariance, n_types, True)[:, 0, :, 0] * rescaling
        store_columns(sums, scored.window.area / inside[shape], values, shape * n_types)

    pool.run_all([partial(fill, shape) for shape in range(n_shapes)])
    return BackgroundBasis(values, anchors, inside)
