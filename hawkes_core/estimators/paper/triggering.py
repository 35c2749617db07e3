"""The triggering's part of the likelihood: its intensity, its compensator and their gradients.

This is equation (5), with the exponential (6) in time and the Gaussian (7) in space:

    gamma_v(t, s) = sum over t_j < t of K[u_j, v] * W[u_j, v] exp(-W[u_j, v] (t - t_j)) * g(s - s_j; Sigma_gamma)
"""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.batches.patches import Patch, PlacedSources
from hawkes_core.estimators.paper.parameters import Gradient, Parameters
from hawkes_core.estimators.paper.sums import Contribution, Sums, weighted_totals
from hawkes_core.estimators.paper.whitening import (
    covariance_from_whitening,
    stretch_gradient_of_kernels,
    stretch_gradient_of_mass,
)
from hawkes_core.estimators.problem import Problem
from hawkes_core.events import Span
from hawkes_core.kernels import points
from hawkes_core.kernels.contraction import combine
from hawkes_core.kernels.decay import released_table
from hawkes_core.kernels.pairs import CUTOFF, LAG, VALUE
from hawkes_core.model import Triggering
from hawkes_core.runtime import pool

_NANOSECONDS_PER_INTEGRAL = 8
"""Roughly what one source's integral for one target type takes. It only decides how work is shared among threads."""


class Exposure(NamedTuple):
    """The offspring expected in a span per unit of excitation, so that the compensator is ``sum of K * value``.

    It is the factor on K in (26) and (27), with the mass m_j of each source's Gaussian inside the window where the
    paper has 1:

        sum over sources j of type u of m_j * (exp(-W[u, v] max(start - t_j, 0)) - exp(-W[u, v] (end - t_j)))
    """

    value: Floats
    """[source, target]"""
    decay_derivative: Floats
    """[source, target]"""
    mass_derivatives: Floats
    """[source, target, 3]: with each derivative of :meth:`Window.mass` in place of m_j."""


def exposure_of(sources: points.Sources, mass: Floats, decay: Floats, span: Span) -> Exposure:
    """``mass`` is :meth:`Window.mass` at the sources, with derivatives."""
    rates = np.array(decay)  # numba would compile afresh for a read-only array

    def of_sources(first: int, stop: int) -> Floats:
        return released_table(sources, mass, rates, span.start, span.end, first, stop)

    # [source, target, column]: the sum in :class:`Exposure`, and then its derivatives.
    table = np.sum(pool.run_rows(of_sources, len(mass), _NANOSECONDS_PER_INTEGRAL * len(rates)), axis=0)
    return Exposure(value=table[..., 0], decay_derivative=table[..., 1], mass_derivatives=table[..., 2:])


class TriggeringTerm:
    """Everything that training needs to know about gamma."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        causes = problem.causes
        self._sources = PlacedSources(points.sources(causes.t, causes.x, causes.y, causes.types))

    def model(self, parameters: Parameters) -> Triggering:
        """The triggering that these parameters describe, in the form that every method hands back."""
        return Triggering.exponential(
            parameters.excitation, parameters.decay, covariance_from_whitening(parameters.whiten)
        )

    def count_parameters(self, per_covariance: int, shared_decay: bool) -> int:
        """K, W and Sigma_gamma."""
        pairs = int(self._problem.allowed.sum())
        decays = 1 if shared_decay else pairs
        return pairs + decays + per_covariance

    def triggered_part(
        self, parameters: Parameters, at: points.Queries, sums: Sums, span: Span, patch: Patch | None
    ) -> Contribution:
        """``Q_gamma K``: equation (23), and the second term of (24)."""
        excitation = parameters.excitation
        decay = parameters.decay
        whiten = parameters.whiten
        peak = points.peak(whiten)  # |Sigma|^-1/2 / (2 pi) in (7)

        sources = self.sources_of(parameters, span, patch)
        if (decay == decay[:, :1]).all():
            # The decay does not depend on the target, so events of all types can share one running sum.
            as_one_type = at._replace(group=np.zeros_like(at.group))
            kernel_sums = sums(sources, as_one_type, whiten, decay[:, None, :1], background=False)
        else:
            kernel_sums = sums(sources, at, whiten, decay[:, None], background=False)
        amplitude = peak * excitation * decay
        intensity = combine(kernel_sums, amplitude[:, None], at.group)

        def add_gradient(weight: Floats, gradient: Gradient) -> None:
            totals = peak * weighted_totals(kernel_sums, weight, at.group, len(decay))  # [source, target, moment]
            gradient.excitation += decay * totals[..., VALUE]  # (34)
            # (35) to (37): the derivative of W exp(-W delay) is (1 - W delay) exp(-W delay).
            gradient.decay += excitation * (totals[..., VALUE] - decay * totals[..., LAG])
            moments = np.tensordot(excitation * decay, totals, 2)
            gradient.stretch += stretch_gradient_of_kernels(moments)

        return Contribution(intensity, add_gradient)

    def compensator(self, parameters: Parameters, span: Span, gradient: Gradient, patch: Patch | None = None) -> float:
        """The offspring expected in a span: the rest of (26) and (27). Its derivatives are added to ``gradient``."""
        excitation = parameters.excitation
        sources = self._active(parameters.decay, span).inside(patch)
        mass = self._problem.mass(sources.x, sources.y, covariance_from_whitening(parameters.whiten))
        exposure = exposure_of(sources, mass, parameters.decay, span)

        gradient.excitation += exposure.value
        gradient.decay += excitation * exposure.decay_derivative  # dR/dw, which as printed after (35) lacks the K
        mass_derivatives = np.tensordot(excitation, exposure.mass_derivatives, 2)
        gradient.stretch += stretch_gradient_of_mass(mass_derivatives, parameters.whiten)
        return float((excitation * exposure.value).sum())

    def sources_of(self, parameters: Parameters, span: Span, patch: Patch | None) -> points.Sources:
        """The events that can have offspring among a batch's."""
        return self._active(parameters.decay, span).near(patch, parameters.whiten)

    def _active(self, decay: Floats, span: Span) -> PlacedSources:
        """The sources that can still have offspring in a span. A batch needs no others, which keeps it quick."""
        if span == self._problem.fit:
            return self._sources
        sources = self._sources.all
        slowest_decay = np.where(self._problem.allowed, decay, np.inf).min(axis=1)
        oldest = span.start - CUTOFF / slowest_decay  # [source type]

        # The sources are ordered by type, and within a type by time.
        type_edges = np.searchsorted(sources.kind, np.arange(len(oldest) + 1))
        active = []
        for source_type, since in enumerate(oldest):
            offset = type_edges[source_type]
            times = sources.t[offset : type_edges[source_type + 1]]
            first, stop = np.searchsorted(times, [since, span.end], side="right")
            active.append(np.arange(offset + first, offset + stop))
        return PlacedSources(sources.take(np.concatenate(active)))
