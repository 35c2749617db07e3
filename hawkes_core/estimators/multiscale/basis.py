"""Every rung's kernel sum at every fitted and validation event, and its integral over both spans.

Intensities here are in units of the mean one, so nothing depends on the user's units.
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
from hawkes_core.model.parents import Parents
from hawkes_core.runtime import pool


@dataclass(frozen=True)
class TriggeringBasis:
    """A column's weight is its offspring per unit of loading."""

    values: Floats
    """[event, column]"""
    integrals: Floats
    """[span, column]"""


@dataclass(frozen=True)
class BackgroundBasis:
    """A column's weight is its share of the mean rate: per shape and anchor type, and last the uniform one."""

    values: Floats
    anchors: Anchors
    inside: Floats
    """[shape, anchor type]: the anchors' weight that falls in the window."""


def spans(problem: Problem) -> list[Span]:
    return [problem.fit] if problem.validation is None else [problem.fit, problem.validation]


def triggering_basis(problem: Problem, ladders: Ladders) -> TriggeringBasis:
    events, scored = problem.events, problem.events.select(slice(problem.fit.first, None))
    parent, kind, weight = ladders.classes.loadings(Parents(events.types, events.magnitudes))
    sources = points.sources(events.t[parent], events.x[parent], events.y[parent], kind, weight)
    at, (n_shapes, n_classes, n_delays) = points.queries(scored.t, scored.x, scored.y), ladders.shape
    rates, unit = (
        np.tile(1 / ladders.delays, (n_classes, 1)),
        problem.fit.duration * events.window.area / len(problem.fit),
    )
    values = np.empty((len(scored), math.prod(ladders.shape)), dtype=np.float32)
    masses = np.empty((n_shapes, len(sources.t)))

    def fill(shape: int) -> None:
        whiten = points.whitening(ladders.covariances[shape])
        sums = gaussian_sums(sources, at, whiten, rates[..., None]).reshape(rates.size, -1)
        store_columns(sums, unit * points.peak(whiten) * rates.ravel(), values, shape * rates.size)
        masses[shape] = sources.weight * problem.mass(events.x, events.y, ladders.covariances[shape])[order, 0]

    order = parent[np.argsort(kind, kind="stable")]
    pool.run_all([partial(fill, shape) for shape in range(n_shapes)])
    integrals = np.zeros((len(spans(problem)), n_shapes, n_classes, n_delays))
    bounds = np.searchsorted(sources.kind, np.arange(n_classes + 1))
    for index, span in enumerate(spans(problem)):
        for kind_index in range(n_classes):
            run = slice(bounds[kind_index], bounds[kind_index + 1])
            since, until = (
                np.maximum(edge - sources.t[run, None], 0) / ladders.delays for edge in (span.start, span.end)
            )
            released = np.exp(-np.minimum(since, 300)) * -np.expm1(since - until)
            integrals[index, :, kind_index] = masses[:, run] @ released
    return TriggeringBasis(values, integrals.reshape(len(integrals), -1))


def background_basis(problem: Problem, ladders: Ladders, weights: Floats) -> BackgroundBasis:
    """With the fitted events as anchors of these weights, each left out of its own tenth."""
    anchors, n_types = replace(problem.anchors, weight=weights), problem.n_types
    scored, covariances = problem.events.select(slice(problem.fit.first, None)), ladders.background_covariances
    tenth = anchors.tenth(scored.t)
    places, rescaling = points.queries(tenth.astype(float), scored.x, scored.y), anchors.rescaling(n_types)[:, tenth]
    values = np.ones((len(scored), len(covariances) * n_types + 1), dtype=np.float32)
    inside = np.ones((len(covariances), n_types))

    def fill(shape: int) -> None:
        mass = problem.mass(anchors.x, anchors.y, covariances[shape])[:, 0]
        inside[shape] = np.bincount(anchors.kind, weights * mass, n_types).clip(1e-12)
        sums = anchor_sums(anchors, places, covariances[shape], n_types, True)[:, 0, :, 0] * rescaling
        store_columns(sums, scored.window.area / inside[shape], values, shape * n_types)

    pool.run_all([partial(fill, shape) for shape in range(len(covariances))])
    return BackgroundBasis(values, anchors, inside)
