"""The ways of summing over earlier events in (5), each set to work on the same likelihood at the true parameters."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hawkes_core.analysis.experiments.timing.all_pairs import all_pair_sums
from hawkes_core.arrays import Floats
from hawkes_core.estimators import FitSettings
from hawkes_core.estimators.paper import rff_gd
from hawkes_core.estimators.paper.likelihood import Evaluation, Likelihood
from hawkes_core.estimators.paper.parameters import Parameters
from hawkes_core.estimators.problem import Problem
from hawkes_core.events import Catalogue
from hawkes_core.kernels import points
from hawkes_core.kernels.sums import gaussian_sums
from hawkes_core.kernels.ways import PAIRS
from hawkes_core.simulation import Specification

ALL_PAIRS = "all-pairs"
NEAR_PAIRS = "near-pairs"
EXACT = "exact"
FEATURES = "rff-gd"
STEP = "rff-gd-step"
WAYS = {
    ALL_PAIRS: "All pairs",
    NEAR_PAIRS: "Near pairs",
    EXACT: "Exact sums",
    FEATURES: "Random features",
    STEP: "One RFF-GD step",
}


def evaluations(truth: Specification, events: Catalogue, settings: FitSettings) -> dict[str, Callable[[], Evaluation]]:
    """For each of :data:`WAYS`, the call to be timed. All but the step cover every event."""
    settings = replace(settings, all_data=True, background="uniform")
    problem = Problem.pose(events, settings.split(events), settings)
    likelihood = Likelihood(problem)
    parameters = _true_parameters(truth, problem)
    rng = np.random.default_rng(settings.seed)
    descent = rff_gd.Corrected(likelihood, 1, rng)
    return {
        ALL_PAIRS: partial(likelihood.evaluate, parameters, sums=all_pair_sums),
        NEAR_PAIRS: partial(likelihood.evaluate, parameters, sums=_near_pair_sums),
        EXACT: partial(likelihood.evaluate, parameters),
        FEATURES: partial(descent.evaluate, parameters, problem.fit),
        STEP: lambda: descent.evaluate(parameters, descent.next_batch(parameters)),
    }


def _near_pair_sums(
    sources: points.Sources, at: points.Queries, whiten: Floats, rates: Floats, *, background: bool
) -> Floats:
    """The exact sums held to one of their ways: skip far pairs, and visit the rest one by one, however many."""
    return gaussian_sums(sources, at, whiten, rates, moments=True, both_ways=background, way=PAIRS)


def _true_parameters(truth: Specification, problem: Problem) -> Parameters:
    """In (4) each of the N events carries an equal part of the background, so K_mu[u, v] = rate_v T / N."""
    per_event = truth.background_rate * problem.fit.duration / len(problem.fit)
    return Parameters(
        background_excitation=np.tile(per_event, (problem.n_types, 1)),
        uniform_share=1.0,
        background_whiten=np.eye(2),  # unused, since all of the background is uniform
        excitation=np.array(truth.excitation),
        decay=np.array(truth.decay),
        whiten=points.whitening(truth.covariance),
    )
