"""RFF-GD's batches in large catalogues add up to the whole objective, and lead to the same fit as exact kernels."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from hawkes_core import FitSettings, fit, simulate
from hawkes_core.estimators import METHODS
from hawkes_core.estimators.background.provision import with_shared_background
from hawkes_core.estimators.paper import rff_gd
from hawkes_core.estimators.paper.batches import quickest, thinning
from hawkes_core.estimators.paper.batches.patches import Patch, PlacedSources, patches
from hawkes_core.estimators.paper.batches.quickest import LARGE, QuickestBatches
from hawkes_core.estimators.paper.batches.thinning import thinned
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.square_roots import SquareRootCoordinates
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.start import Start
from hawkes_core.kernels import points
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


def epoch(problem, count, n_periods=1):
    stream = patches(problem, len(problem.fit) // count, n_periods, np.random.default_rng(0))
    first = next(stream)
    return [first, *itertools.islice(stream, round(len(problem.fit) / first.mean_size) - 1)]


def somewhere(likelihood):
    """Parameters with tilted kernels and a decay for each pair."""
    coordinates = SquareRootCoordinates(likelihood, START.parameters(likelihood.problem))
    vector = coordinates.initial + 0.15 * np.random.default_rng(0).standard_normal(len(coordinates.initial))
    return coordinates, vector, coordinates.parameters(vector)


@pytest.mark.parametrize("n_periods", [1, 3])
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_patches_of_an_epoch_add_up_to_the_whole_objective_and_its_gradient(name, n_periods):
    likelihood = Likelihood(PROBLEMS[name]())
    coordinates, vector, parameters = somewhere(likelihood)
    batches = epoch(likelihood.problem, 6, n_periods)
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


def test_thinned_anchors_keep_the_lonely_and_the_rare_and_give_the_same_sums_on_average():
    rng = np.random.default_rng(0)
    crowd, lonely = rng.normal(0, 1, (20_000, 2)), rng.uniform(20, 200, (300, 2))
    x, y = np.r_[crowd, lonely, crowd[:50]].T
    kind = np.repeat([0, 1], [20_300, 50])
    anchors = points.sources(np.zeros(len(x)), x, y, kind, rng.uniform(0.5, 1.5, len(x)))

    def sums(sources):
        at = np.array([0.0, 1.5, 3.0])[:, None]
        return np.exp(-((sources.x - at) ** 2 + sources.y**2) / 2) @ sources.weight

    samples = [thinned(anchors, np.eye(2), rng) for _ in range(40)]
    for sample in samples:
        assert len(sample.t) < 2500 and (sample.x > 20).sum() == 300 and (sample.kind == 1).sum() == 50
        assert np.bincount(sample.kind, sample.weight) == pytest.approx(np.bincount(anchors.kind, anchors.weight))
    assert np.mean([sums(sample) for sample in samples], axis=0) == pytest.approx(sums(anchors), rel=0.03)


TRUTH = np.array([[0.35, 0.2], [0.1, 0.25]])


def town(side, years=1.0, spots=15):
    """About 16,000 events a year."""
    specification = Specification(
        duration=365 * years,
        background_rate=[14.0, 10.0],
        bbox=(0, 0, side, side),
        excitation=TRUTH,
        decay=1.0,
        covariance=[[0.0025, 0.001], [0.001, 0.0016]],
        hot_spots=np.random.default_rng(0).uniform(0, side, (spots, 2)),
        hot_spot_shares=0.7 / spots,
        hot_spot_covariance=0.04,
    )
    return simulate(specification).catalogue


@pytest.mark.parametrize("grows", ["wider", "longer"])
def test_a_step_needs_about_as_many_sources_in_a_catalogue_four_times_the_size(grows):
    start = replace(START, background_width=0.2, width=0.05, delay=1.0)
    sizes = [(12, 4, 60), (24, 16, 240)] if grows == "wider" else [(1.5, 4, 3), (1.5, 16, 3)]
    counts = []
    for size in sizes:
        problem = posed(town(*size), level="steady")
        parameters = start.parameters(problem)
        batches = QuickestBatches(Likelihood(problem), 2048, np.random.default_rng(0))
        taken = [batches.next(parameters) for _ in range(20)]
        assert grows == "longer" or all(isinstance(batch, Patch) for batch in taken)
        counts.append(sum(batches.likelihood.count_sources(parameters, batch) for batch in taken))
    assert counts[1] < 1.5 * counts[0]


def test_a_fit_by_patches_recovers_the_truth_as_exact_kernels_do():
    events = town(6)
    by_features, exact = fit(events, "rff-gd"), fit(events, "exact")
    assert len(by_features.split.fit) > LARGE and by_features.converged
    assert by_features.test_nll == pytest.approx(exact.test_nll, abs=0.01)
    assert np.asarray(by_features.excitation) == pytest.approx(np.asarray(exact.excitation), abs=0.02)
    assert np.asarray(by_features.excitation) == pytest.approx(TRUTH, abs=0.04)


def test_a_fit_on_thinned_anchors_agrees_with_one_on_them_all(monkeypatch):
    events, settings, sizes = town(1.0, spots=3), FitSettings(level="steady"), []
    monkeypatch.setattr(thinning, "MOST_IN_A_TILE", 10)  # the default would keep them all here
    with_anchors = Likelihood.with_anchors
    monkeypatch.setattr(Likelihood, "with_anchors", lambda self, x: sizes.append(len(x.t)) or with_anchors(self, x))
    on_a_sample = fit(events, "rff-gd", settings)
    assert min(sizes) < 0.6 * len(on_a_sample.split.fit)
    monkeypatch.setattr(quickest, "LARGE", np.inf)
    on_all = fit(events, "rff-gd", settings)
    assert on_a_sample.test_nll == pytest.approx(on_all.test_nll, abs=0.01)
    assert np.asarray(on_a_sample.excitation) == pytest.approx(np.asarray(on_all.excitation), abs=0.03)
