"""RFF-GD's batches by place: they add up to the whole objective, and lead to the same fit as exact kernels."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from hawkes_core import FitSettings, fit, simulate
from hawkes_core.estimators import METHODS
from hawkes_core.estimators.background.provision import with_shared_background
from hawkes_core.estimators.paper import rff_gd
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.patches import PlacedSources, patches
from hawkes_core.estimators.paper.square_roots import SquareRootCoordinates
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.start import Start
from hawkes_core.simulation import Specification
from tests import worlds

START = Start(background_width=0.03, uniform_share=0.3, width=0.02, delay=0.7, triggered_share=0.4)


def posed(events, **options):
    settings = FitSettings(min_scale=0.005, **options)
    return with_shared_background(Problem.pose(events, settings.split(events), settings), METHODS["exact"], events)


def snapped(events):
    return replace(events, x=np.clip(events.x.round(1), 0.1, 0.9), y=np.clip(events.y.round(1), 0.1, 0.9))


PROBLEMS = {
    "with history": lambda: posed(worlds.small(), fit_start=30.0, level="steady"),
    "uniform": lambda: posed(worlds.small(), background="uniform", level="steady"),
    "changing": lambda: posed(worlds.drifting(), level="changing", fit_start="2020-02-01"),
    "snapped places": lambda: posed(snapped(worlds.small()), level="steady"),
}


def epoch(problem, count):
    stream = patches(problem.fitted, len(problem.fit) // count, np.random.default_rng(0))
    first = next(stream)
    return [first, *itertools.islice(stream, round(len(problem.fit) / first.mean_size) - 1)]


def somewhere(likelihood):
    """Parameters with tilted kernels and a decay for each pair."""
    coordinates = SquareRootCoordinates(likelihood, START.parameters(likelihood.problem))
    vector = coordinates.initial + 0.15 * np.random.default_rng(0).standard_normal(len(coordinates.initial))
    return coordinates, vector, coordinates.parameters(vector)


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_patches_of_an_epoch_add_up_to_the_whole_objective_and_its_gradient(name):
    likelihood = Likelihood(PROBLEMS[name]())
    coordinates, vector, parameters = somewhere(likelihood)
    batches = epoch(likelihood.problem, 6)
    rows = np.concatenate([patch.rows for patch in batches])
    assert len(batches) > 1 and sorted(rows) == list(range(len(likelihood.problem.fit)))

    whole = likelihood.evaluate(parameters)
    parts = [likelihood.evaluate(parameters, patch) for patch in batches]
    assert sum(part.value for part in parts) == pytest.approx(whole.value, abs=1e-2)
    gradients = [coordinates.chain_rule(vector, parameters, part.gradient) for part in (whole, *parts)]
    assert sum(gradients[1:]) == pytest.approx(gradients[0], rel=1e-4, abs=1e-2)


def test_a_patch_leaves_out_only_sources_that_the_feature_sums_would_not_reach(monkeypatch):
    likelihood = Likelihood(PROBLEMS["with history"]())
    _, _, parameters = somewhere(likelihood)
    patch = epoch(likelihood.problem, 6)[0]
    anchors = likelihood.problem.anchors.sources
    assert len(PlacedSources(anchors).near(patch, parameters.background_whiten).t) < len(anchors.t)

    def value():
        return rff_gd.Corrected(likelihood, 10, np.random.default_rng(1)).evaluate(parameters, patch).value

    from_near_sources = value()
    monkeypatch.setattr(PlacedSources, "near", lambda self, patch, whiten: self.all)
    assert from_near_sources == pytest.approx(value(), abs=1e-9)


def test_a_fit_by_patches_recovers_the_truth_as_exact_kernels_do():
    truth = np.array([[0.35, 0.2], [0.1, 0.25]])
    town = Specification(
        duration=365,
        background_rate=[14.0, 10.0],
        bbox=(0, 0, 6, 6),
        excitation=truth,
        decay=1.0,
        covariance=[[0.0025, 0.001], [0.001, 0.0016]],
        hot_spots=np.random.default_rng(0).uniform(0, 6, (15, 2)),
        hot_spot_shares=0.7 / 15,
        hot_spot_covariance=0.04,
    )
    events = simulate(town).catalogue
    by_patches, exact = fit(events, "rff-gd"), fit(events, "exact")
    assert len(by_patches.split.fit) > rff_gd._PATCHES_FROM and by_patches.converged
    assert by_patches.test_nll == pytest.approx(exact.test_nll, abs=0.01)
    assert np.asarray(by_patches.excitation) == pytest.approx(np.asarray(exact.excitation), abs=0.02)
    assert np.asarray(by_patches.excitation) == pytest.approx(truth, abs=0.04)
