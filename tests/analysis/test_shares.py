from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from benchmarks.worlds import simulate_world
from hawkes_core import HawkesError, shares
from hawkes_core.analysis.shares.drifting_map import MEMORIES, drifting_maps
from hawkes_core.analysis.shares.prompt import prompt_fraction, slow_intensity
from hawkes_core.estimators import fit
from hawkes_core.kernels import points
from hawkes_core.model.parents import Parents


@pytest.fixture(scope="module")
def small():
    events = simulate_world("steady", 0.3, 3, count=400).events
    return replace(events, magnitudes=np.random.default_rng(0).exponential(0.43, len(events)))


@pytest.mark.parametrize("rate", [0.01, 0.3, 5.0])
def test_the_prompt_fraction_is_the_excess_over_the_rate_at_the_limit(rate):
    excess, _ = quad(lambda delay: rate * (np.exp(-rate * delay) - np.exp(-rate * 7)), 0, 7)
    assert prompt_fraction(np.array(rate), 7.0) == pytest.approx(excess)


@pytest.mark.parametrize("method", ["exact", "sd", "multiscale"])
def test_the_slow_intensity_equals_the_sum_over_all_pairs(small, method):
    kernel = fit(small, method).model.triggering
    target, parent = np.nonzero(small.t[:, None] > small.t)
    offsets = small.x[target] - small.x[parent], small.y[target] - small.y[parent]
    delays = np.maximum(small.t[target] - small.t[parent], 4.0)
    parents = Parents(small.types, small.magnitudes).take(parent)
    by_pair = kernel.pair_intensity(parents, small.types[target], delays, *offsets)
    expected = np.bincount(target, by_pair, len(small))
    at = points.queries(small.t, small.x, small.y, small.types)
    assert expected.max() > 0
    assert slow_intensity(kernel, small, at, 4.0) == pytest.approx(expected, abs=1e-3 * expected.max())


def test_a_drifting_map_equals_its_formula(small):
    span = fit(small, "poisson").split.fit
    fitted = small.select(span.events)
    age = fitted.t[:, None] - fitted.t
    squares = (fitted.x[:, None] - fitted.x) ** 2 + (fitted.y[:, None] - fitted.y) ** 2
    gaussians = np.exp(-squares / 2) / (2 * np.pi)
    mass = fitted.window.mass(fitted.x, fitted.y, np.eye(2))[:, 0]
    maps = drifting_maps(fitted, span, points.queries(fitted.t, fitted.x, fitted.y), 1.0, 20.0)
    for column, memory in enumerate(MEMORIES * span.duration):
        weights = np.where(np.abs(age) > 20, np.exp(-(np.abs(age) - 20) / memory), age > 0)
        assert maps[:, column] == pytest.approx((weights * gaussians).sum(axis=1) / (weights @ mass), abs=1e-4)


def test_hot_spots_that_wax_and_wane_are_slow_swells_and_not_prompt_triggering():
    estimate = shares(fit(simulate_world("hot spots wax and wane", 0.0, count=3000).events, "em"))
    assert estimate.slow > 0.2
    assert estimate.prompt < 0.02
    assert estimate.low == 0
    assert estimate.background + estimate.prompt + estimate.slow == pytest.approx(1)


def test_the_drifting_maps_bring_a_stretched_kernels_share_nearer_the_truth():
    world = simulate_world("hot spots wax and wane", 0.3)
    result = fit(world.events, "em")
    truth = world.triggered[result.split.fit.events].mean()
    estimate = shares(result)
    assert abs(estimate.prompt - truth) < estimate.spectrum.prompt_share(estimate.within) - truth
    assert estimate.low < truth < estimate.high < estimate.low + 0.12


@pytest.mark.parametrize(
    ("world", "has_level", "has_season"),
    [("steady", False, False), ("triples", True, False), ("season of 45%", False, True)],
)
def test_only_the_parts_that_a_world_has_are_kept(world, has_level, has_season):
    model = fit(simulate_world(world, 0.3, count=3000).events, "em").model
    assert (model.level is not None) == has_level
    assert (model.background.season is not None) == has_season
    assert not model.background.time_factor.has_rhythm


@pytest.mark.parametrize("within", [0, -1.0, float("nan"), 1e9, "3d"])
def test_a_limit_outside_the_fit_span_is_refused(small, within):
    with pytest.raises(HawkesError, match="time limit"):
        shares(fit(small, "poisson"), within)
