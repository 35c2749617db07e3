"""The background's part of the likelihood: its intensity, its compensator and their gradients.

This is equation (4), with a share eps of each fitted event's (or *anchor's*) weight spread evenly over the window:

    mu_v(s) = 1/T sum over anchors j of K_mu[u_j, v] * (eps / area + (1 - eps) g(s - s_j; Sigma_mu))

The first term is the *uniform* part, and the second the *anchored* part.

Unless the paper's steady model is asked for, the shared background (``estimators/background``) changes three things.
Both parts are multiplied by its factor in time. Each anchor is weighted by its probability of being background, so that
offspring leave no trace on the map. And its rough map, a mixture of several widths, takes the place of ``1 / area``, so
that sharp geography need not pose as slow triggering. The "uniform" part and its share then mean that map's.

With covariates, their map takes the place of ``1 / area``, by itself or within the rough map.
"""

from dataclasses import replace

import numpy as np

from hawkes_core.arrays import Floats, Ints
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
from hawkes_core.kernels.contraction import combine, tabulate
from hawkes_core.kernels.pairs import VALUE
from hawkes_core.model import Background
from hawkes_core.model.anchors import Anchors

_CAP_ON_LEAST_SHARE = 0.5
"""The least eps is never raised beyond this, so that the anchored part keeps room to act."""


class BackgroundTerm:
    """Everything that training needs to know about mu."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.has_anchors = problem.settings.background == "kernel"
        """Without anchors the background is uniform, and eps is 1."""
        self._anchors = _weighted_anchors(problem)
        self._rescaling = self._anchors.rescaling(problem.n_types)
        self.sources = PlacedSources(self._anchors.sources)

    def model(self, parameters: Parameters) -> Background:
        """The background that these parameters describe, in the form that every method hands back."""
        plain = self.without_rough_map(parameters)
        if (rough := self._problem.rough_map) is None:
            return plain
        # The rough map's Gaussians become further shapes on the same anchors, with the scaling of their weights undone.
        mean_weights = _mean_anchor_weights(self._problem)
        amplitude = rough.amplitudes[:, None, None] * np.outer(mean_weights, plain.uniform)
        return replace(
            plain,
            uniform=rough.uniform * plain.uniform,
            covariances=np.concatenate([plain.covariances, rough.covariances]),
            amplitude=np.concatenate([plain.amplitude, amplitude]),
        )

    def without_rough_map(self, parameters: Parameters) -> Background:
        """The background with its share eps spread evenly."""
        problem = self._problem
        window = problem.events.window
        share = parameters.uniform_share
        rate_per_anchor = parameters.background_excitation / problem.fit.duration
        uniform = (share * problem.counts) @ rate_per_anchor
        if not self.has_anchors:
            return Background(window, uniform)
        return Background(
            window,
            uniform,
            anchors=self._anchors,
            covariances=covariance_from_whitening(parameters.background_whiten)[None],
            amplitude=(1 - share) * rate_per_anchor[None],
            excitation=parameters.background_excitation * (problem.counts > 0)[:, None],
        )

    def count_parameters(self, per_covariance: int) -> int:
        """K_mu, eps and Sigma_mu, or a rate per type where the background is uniform."""
        types_present = int(np.count_nonzero(self._problem.counts))
        if not self.has_anchors:
            return types_present
        rough = self._problem.rough_map
        return types_present**2 + 1 + per_covariance + (0 if rough is None else len(rough.amplitudes))

    def relative_density(self, rows: slice | Ints) -> Floats:
        """The map that takes the place of the uniform density, over that density, at fitted or validation events."""
        problem = self._problem
        if problem.rough_map is None:
            return problem.base_density[rows]
        return problem.rough_map.density[rows] * problem.events.window.area

    def uniform_part(self, parameters: Parameters, at: points.Queries, rows: slice | Ints) -> Contribution:
        """``eps / (T area) * sum over types u of N_u K_mu[u, v]``, where N_u counts the anchors of type u."""
        problem = self._problem
        share = parameters.uniform_share
        volume = problem.fit.duration * problem.events.window.area
        if_all_uniform = problem.counts @ parameters.background_excitation / volume
        factor = self.relative_density(rows) * problem.factor_at(at.t, at.group)

        def add_gradient(weight: Floats, gradient: Gradient) -> None:
            weight_by_type = np.bincount(at.group, weight * factor, problem.n_types)
            gradient.background_excitation += share * np.outer(problem.counts, weight_by_type) / volume
            gradient.uniform_share += float(if_all_uniform @ weight_by_type)

        return Contribution(share * if_all_uniform[at.group] * factor, add_gradient)

    def anchored_part(
        self, parameters: Parameters, at: points.Queries, sums: Sums, patch: Patch | None
    ) -> Contribution:
        """``(1 - eps) Q_mu K_mu``: equation (22), and the first term of (24).

        An event that saw its own anchor would pull the width to zero. So the fit span is cut into folds, an event
        sees only the anchors outside its own fold, and those are rescaled to their type's full weight.
        """
        problem = self._problem
        n_types = problem.n_types
        excitation = parameters.background_excitation
        whiten = parameters.background_whiten
        anchored_share = 1 - parameters.uniform_share

        # The sums skip sources at an event's own time. With the fold in place of the time, they skip its fold.
        fold = self._anchors.fold(at.t)
        places = points.queries(fold.astype(float), at.x, at.y)
        no_decay = np.zeros((n_types, 1, 1))
        kernel_sums = sums(self.sources.near(patch, whiten), places, whiten, no_decay, background=True)

        # What multiplies an event's sums depends on its fold and its type, so each such pair is a group.
        normaliser = self._rescaling * (points.peak(whiten) / problem.fit.duration)  # [source, fold]
        amplitude = anchored_share * normaliser[:, :, None] * excitation[:, None, :]  # [source, fold, target]
        n_folds = normaliser.shape[1]
        group = fold * n_types + at.group
        factor = problem.factor_at(at.t, at.group)
        intensity = combine(kernel_sums, amplitude.reshape(n_types, 1, n_folds * n_types), group) * factor

        def add_gradient(weight: Floats, gradient: Gradient) -> None:
            by_group = weighted_totals(kernel_sums, weight * factor, group, n_folds * n_types)
            by_fold = by_group.reshape(n_types, n_folds, n_types, -1)
            totals = np.einsum("uf,ufvm->uvm", normaliser, by_fold)  # [source, target, moment]
            gradient.background_excitation += anchored_share * totals[..., VALUE]  # (34)
            gradient.uniform_share -= float((excitation * totals[..., VALUE]).sum())
            moments = anchored_share * np.tensordot(excitation, totals, 2)
            gradient.background_stretch += stretch_gradient_of_kernels(moments)

        return Contribution(intensity, add_gradient)

    def compensator(self, parameters: Parameters, span: Span, gradient: Gradient, patch: Patch | None = None) -> float:
        """The background events that a patch's anchors yield in a span. Its derivatives are added to ``gradient``.

        This is the first term of (26) and (27), with the mass m_j of each anchor's Gaussian inside the window where
        the paper has 1:

            span's duration / T * sum over anchors j and types v of K_mu[u_j, v] * (eps + (1 - eps) m_j)
        """
        problem = self._problem
        share = parameters.uniform_share
        time_fraction = span.duration / problem.fit.duration
        mean_factor = problem.mean_factor(span)  # [target]
        per_anchor = (parameters.background_excitation * mean_factor).sum(axis=1)  # [source]

        anchors = self.sources.inside(patch)
        counts = problem.counts if patch is None else np.bincount(anchors.kind, anchors.weight, problem.n_types)
        inside = counts  # [source]: the sum of m_j
        if self.has_anchors:
            mass = problem.mass(anchors.x, anchors.y, covariance_from_whitening(parameters.background_whiten))
            # [source, the mass and then its three derivatives]
            mass_by_type = tabulate(mass[None, None], anchors.weight, anchors.kind, problem.n_types)[0]
            inside = mass_by_type[:, 0]
            mass_derivatives = (time_fraction * (1 - share) * per_anchor) @ mass_by_type[:, 1:]
            gradient.background_stretch += stretch_gradient_of_mass(mass_derivatives, parameters.background_whiten)

        # [source]: the events expected per unit of K_mu, before the factor in time.
        exposure = time_fraction * ((1 - share) * inside + share * counts)
        gradient.background_excitation += np.outer(exposure, mean_factor)
        gradient.uniform_share += float((time_fraction * per_anchor) @ (counts - inside))
        return float(per_anchor @ exposure)


def least_uniform_share(problem: Problem) -> float:
    """The least eps. It leaves about half an event spread evenly, so that a new place never has zero intensity."""
    if problem.rough_map is None:
        return problem.least_share
    return min(problem.least_share / problem.rough_map.uniform, _CAP_ON_LEAST_SHARE)


def _weighted_anchors(problem: Problem) -> Anchors:
    """Each type's weights are scaled to a mean of 1, so that K_mu keeps the paper's meaning."""
    if problem.rough_map is None:
        return problem.anchors
    weights = problem.rough_map.anchor_weights / _mean_anchor_weights(problem)[problem.fitted.types]
    return replace(problem.anchors, weight=weights)


def _mean_anchor_weights(problem: Problem) -> Floats:
    """[type]: the mean of its anchors' weights in the rough map."""
    assert problem.rough_map is not None
    totals = np.bincount(problem.fitted.types, problem.rough_map.anchor_weights, problem.n_types)
    return totals / np.maximum(problem.counts, 1)
