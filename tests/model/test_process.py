from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

from hawkes_core import HawkesError, fit
from hawkes_core.estimators import METHODS
from hawkes_core.model import negative_log_likelihood
from hawkes_core.model.parents import Parents
from hawkes_core.model.profiles import pair_profile
from hawkes_core.model.time_factor import rhythm_integral
from tests import worlds

CASES = [(method, False) for method in METHODS] + [("sd", True), ("multiscale", True)]
TRIGGERING = [case for case in CASES if "poisson" not in case[0]]


def gauss(edges, order):
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


@pytest.mark.parametrize(("method", "magnitudes"), CASES)
def test_intensity_integrates_to_the_compensator(method, magnitudes):
    # The floor keeps every kernel wide enough for the quadrature's nodes.
    result = fit(worlds.small(magnitudes), method, worlds.quick(method, min_scale=0.025))
    model, events = result.model, result.catalogue
    # From just before the test event nearest an edge, so that the window cuts its kernel.
    first = result.split.test.first
    index = first + np.maximum(np.abs(events.x), np.abs(events.y))[first:-5].argmax()
    times = np.unique(events.t[index - 1 : index + 2])
    t, by_t = gauss(np.unique(times[:-1, None] + np.diff(times)[:, None] * [0, 0.03, 0.2, 1]), 3)
    places, by_place = gauss(np.linspace(-1, 1, 17), 5)
    expected = model.expected_counts(events, times[[0, -1]])
    for kind in range(2):
        found = model.intensity(events, t[:, None, None], places[:, None], places, kind)
        for part, counts in zip(found, expected, strict=True):
            assert by_t @ (part @ by_place @ by_place) == pytest.approx(counts[0, kind], rel=2e-3)


@pytest.mark.parametrize(("method", "magnitudes"), CASES)
def test_reported_scores_are_the_one_score(method, magnitudes):
    result = worlds.fitted(method, magnitudes)
    for span, reported in (
        (result.split.fit, result.train_nll),
        (result.split.validation, result.validation_nll),
        (result.split.test, result.test_nll),
    ):
        assert reported == pytest.approx(negative_log_likelihood(result.model, result.catalogue, span), abs=1e-5)


@pytest.mark.parametrize(("method", "magnitudes"), TRIGGERING)
def test_intensity_is_the_sum_over_pairs(method, magnitudes):
    result = worlds.fitted(method, magnitudes)
    events, triggering = result.catalogue, result.model.triggering
    child, parent = (index.ravel() for index in np.meshgrid(np.arange(0, len(events), 9), np.arange(len(events))))
    offsets = (column[child] - column[parent] for column in (events.t, events.x, events.y))
    pairs = triggering.pair_intensity(
        Parents(events.types, events.magnitudes).take(parent), events.types[child], *offsets
    )
    found = result.model.intensity(events, events.t[::9], events.x[::9], events.y[::9], events.types[::9])
    assert found.triggered == pytest.approx(np.bincount(child // 9, pairs), rel=1e-4, abs=1e-5)


@pytest.mark.parametrize(("method", "magnitudes"), [("exact", False), ("sd", True), ("multiscale", True)])
def test_maps_agree_with_point_values_and_counts(method, magnitudes):
    result = worlds.fitted(method, magnitudes)
    model, events, t = result.model, result.catalogue, result.catalogue.t[200] + 0.1
    (x, _), (y, _) = gauss(np.linspace(-1, 1, 121), 2), gauss(np.linspace(-1, 1, 101), 2)
    values = model.intensity(events, t, x, y[:, None], 1).total.reshape(100, 2, 120, 2).mean(axis=(1, 3))
    assert np.abs(model.surface(events, t, (100, 120)).total[1] - values).sum() < 0.01 * values.sum()
    counts = model.surface(events, t, (30, 40), until=t + 20).total.mean(axis=(1, 2)) * events.window.area
    edges = t + np.array([0, 0.5, 7, 20])
    assert counts == pytest.approx(model.expected_counts(events, edges).total.sum(axis=0), rel=3e-3)


@pytest.mark.parametrize(("method", "magnitudes"), [("exact", False), ("sd", True), ("multiscale", True)])
def test_profiles_agree_with_quadrature(method, magnitudes):
    result = worlds.fitted(method, magnitudes)
    profile = pair_profile(result.model.triggering, 0, 1)
    assert profile.offspring == pytest.approx(result.excitation[0, 1])

    def up_to(limit, function):
        x = np.geomspace(1e-9, limit, 4001)
        return integrate.simpson(function(x) * x, x=np.log(x)) / profile.offspring

    assert up_to(profile.delay_quantile(0.5), profile.rate_at) == pytest.approx(0.5, abs=1e-4)
    assert up_to(min(profile.horizon, 1e4), lambda t: t * profile.rate_at(t)) == pytest.approx(profile.mean_delay, 1e-4)
    ring = up_to(profile.distance_quantile(0.9), lambda r: 2 * np.pi * r * profile.density_at(r))
    assert ring == pytest.approx(0.9, abs=1e-3)


def test_a_rhythm_integrates_exactly():
    result = worlds.fitted("poisson")
    factors = np.random.default_rng(0).uniform(0.1, 3, (168, 2))
    model = replace(result.model, background=replace(result.model.background, cycle=factors / factors.mean(axis=0)))
    t = np.linspace(-3.3, 17.2, 400_001)
    numeric = model.intensity(result.catalogue, t, 0, 0, 1).total.mean() * 20.5 * 4
    assert model.expected_counts(result.catalogue, [-3.3, 17.2]).total[0, 1] == pytest.approx(numeric, rel=1e-4)
    assert rhythm_integral(np.array([2.0, 16.0]), model.background.cycle) == pytest.approx(np.full((1, 2), 14))


def test_events_of_another_window_are_refused():
    result = worlds.fitted("poisson")
    with pytest.raises(HawkesError, match="another window"):
        result.model.expected_counts(worlds.rebuilt(result.catalogue, bbox=(-2, -2, 2, 2)), [0, 1])
