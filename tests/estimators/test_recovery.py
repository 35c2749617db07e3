"""Fits against a known truth, and against published figures."""

import numpy as np
import pytest

from hawkes_core import Catalogue, FitSettings, fit, read
from hawkes_core.events.resolution.places import place_resolution
from hawkes_core.events.resolution.times import time_resolution
from hawkes_core.io import load
from hawkes_core.io.samples import SAMPLES
from hawkes_core.simulation import Specification, simulate
from tests import worlds

STEADY = FitSettings(level="steady")


@pytest.fixture(scope="module")
def events():
    return worlds.two_types(4000)


@pytest.fixture(scope="module")
def exact(events):
    return fit(events, "exact")


@pytest.mark.parametrize("method", ["exact", "rff-gd"])
def test_an_asymmetric_excitation_and_a_rotated_covariance_are_recovered(method, events, exact):
    result = exact if method == "exact" else fit(events, method)
    assert result.converged and not result.warnings
    assert result.excitation == pytest.approx(worlds.EXCITATION, abs=0.04)
    assert result.model.triggering.covariances[0] == pytest.approx(worlds.COVARIANCE, rel=0.15)
    offspring = worlds.EXCITATION * np.bincount(events.types[result.split.fit.events])[:, None]
    assert (np.abs(np.log(result.decay / worlds.DECAY)) < 4 / np.sqrt(offspring)).all()


def test_multiscale_loses_little_where_one_kernel_is_the_truth(events, exact):
    result = fit(events, "multiscale")
    assert result.test_nll < exact.test_nll + 0.03
    assert result.excitation == pytest.approx(worlds.EXCITATION, abs=0.05)
    assert result.model.background.cycle is None


@pytest.mark.parametrize("level", ["steady", "changing"])
def test_em_reaches_the_same_optimum_as_lbfgs_for_the_same_model(level):
    events = worlds.rebuilt(worlds.small(), types=None, type_names=None)
    by_em = fit(events, "em", FitSettings(level=level))
    by_lbfgs = fit(events, "exact", FitSettings(isotropic=True, level=level))
    assert by_em.train_nll == pytest.approx(by_lbfgs.train_nll, abs=2e-4)
    assert by_em.n_parameters == by_lbfgs.n_parameters
    assert by_em.n_parameters == 6 if level == "steady" else by_em.n_parameters > 6
    assert (np.diff([point.train_nll for point in by_em.history]) <= 1e-7).all()


def test_the_plane_approximation_underestimates_excitation():
    wide = simulate(Specification(duration=4000, background_rate=1, excitation=0.5, decay=5, covariance=0.06)).catalogue
    found = [fit(wide, "em", FitSettings(edge_correction=on)).spectral_radius for on in (True, False)]
    assert found[0] == pytest.approx(0.5, abs=0.04) and found[1] < found[0] - 0.06


def reports(seed, amplitude=0.0, heaped=0.0, count=4000, days=120):
    """No triggering: two hot spots, a daily cycle, and a share of the times rounded down to the hour."""
    rng = np.random.default_rng(seed)
    t = rng.uniform(0, days, 2 * count)
    t = t[2 * rng.random(len(t)) < 1 + amplitude * np.sin(2 * np.pi * t)]
    minutes = np.where(rng.random(len(t)) < heaped, t * 24 // 1 * 60, t * 1440 // 1)
    x, y = (rng.choice([0.3, 0.7], len(t)) + rng.normal(0, 0.1, (2, len(t)))).clip(0, 1)
    return Catalogue.from_arrays(np.datetime64("2020-01-01T00:00") + minutes.astype("timedelta64[m]"), x, y)


@pytest.mark.parametrize(
    ("seed", "amplitude", "heaped"), [(0, 0.9, 0.0), (1, 0.5, 0.33), (2, 0.0, 0.33), (3, 0.0, 0.0)]
)
def test_rhythm_and_heaped_times_do_not_pass_for_triggering(seed, amplitude, heaped):
    result = fit(reports(seed, amplitude, heaped), "multiscale")
    assert result.spectral_radius < 0.05 and result.decay is None
    cycle = result.model.background.cycle
    assert (cycle is not None) == (amplitude > 0)
    if amplitude:
        truth = 1 + amplitude * np.sin(2 * np.pi * (np.arange(24) + 0.5) / 24)
        assert np.abs(cycle.reshape(7, 24).mean(axis=0) - truth).mean() < 0.08


def test_without_the_rhythm_it_is_read_as_contagion():
    assert fit(reports(0, 0.9), "multiscale", FitSettings(rhythm="off")).spectral_radius > 0.1


@pytest.mark.parametrize(("amplitude", "heaped", "minutes"), [(0, 0, 1), (0.9, 0, 1), (0, 0.33, 20.5), (0.9, 1, 60)])
def test_time_resolution_is_the_mean_rounding(amplitude, heaped, minutes):
    assert time_resolution(reports(0, amplitude, heaped)) * 1440 == pytest.approx(minutes, rel=0.1)


def test_repeated_addresses_put_widths_on_a_floor_and_say_so():
    rng = np.random.default_rng(0)
    x, y = rng.random((2, 300))[:, rng.integers(0, 300, 1200)]
    events = Catalogue.from_arrays(rng.uniform(0, 100, 1200), x, y)
    assert place_resolution(events) == pytest.approx(np.sqrt(np.log(2) / (np.pi * 300)), rel=0.15)
    assert place_resolution(worlds.rebuilt(worlds.small().select(slice(25)))) == pytest.approx(0.005)
    for settings in (STEADY, FitSettings()):
        warnings = fit(events, "em", settings).warnings
        assert any("background kernel's width sits on its floor" in warning for warning in warnings)


@pytest.mark.parametrize("seed", range(3))
def test_a_trend_puts_the_delay_on_its_limit_and_says_so(seed):
    """No event triggers another, but twenty hot spots grow busier with time, which slow triggering can mimic."""
    rng = np.random.default_rng(seed)
    places = rng.random((20, 2))[rng.integers(0, 20, 600)] + rng.normal(0, 0.02, (600, 2))
    times = rng.random(600) ** (2 / 3)  # the rate grows as the square root of time
    result = fit(Catalogue.from_arrays(times, *places.T), "em", FitSettings(background="uniform"))
    assert 1 / result.decay[0, 0] == pytest.approx(result.split.fit.duration / 5)
    assert any("mean delay sits on its limit" in text and "a trend can cause this" in text for text in result.warnings)


@pytest.mark.parametrize(("start", "flagged"), [(-1, True), (0, False)])
def test_a_period_that_starts_long_before_the_events_is_flagged(start, flagged):
    events = Catalogue.from_arrays(*np.random.default_rng(0).random((3, 600)), start=start)
    assert any("stated period runs well beyond" in text for text in fit(events, "poisson").warnings) == flagged


def test_the_peer_figure(peer_check):
    """the-hawkes-package 1.0.0 and seahorse-stpp 1.0.0 both reach these numbers."""
    events = read(peer_check, bbox=(0, 0, 1, 1), start="0", end="262")
    assert len(events) == 483
    for method in ("exact", "em"):
        result = fit(events, method, FitSettings(all_data=True, background="uniform", isotropic=True, min_scale=0))
        assert result.log_likelihood == pytest.approx(236.9859, abs=1e-4)
        found = [result.model.background.rates[0], result.excitation[0, 0], result.decay[0, 0]]
        found.append(np.sqrt(result.model.triggering.covariances[0, 0, 0]))
        assert found == pytest.approx([1.006, 0.4745, 1.177, 0.0309], rel=2e-3)


@pytest.fixture(scope="module")
def papers_catalogues(shared_data):
    folder = shared_data / "catalogues"
    with pytest.warns(UserWarning):
        return {
            "Turkey": read(folder / "turkey_usgs_m45_1986_2025.csv", preset="turkey", end="2020-01-01"),
            "Chicago": read(folder / "chicago_downtown_2018_06.csv", preset="chicago"),
        }


@pytest.mark.parametrize(
    ("catalogue", "method", "own", "separate"),
    [
        ("Turkey", "poisson", 18.4019, 18.40),
        ("Turkey", "spatial-poisson", 18.0075, 18.04),
        ("Turkey", "rff-gd", 16.6342, 16.62),
        ("Turkey", "exact", 16.6505, 16.66),
        ("Turkey", "em", 16.5985, 16.61),
        ("Turkey", "sd", 16.3142, 16.31),
        ("Chicago", "poisson", 0.6460, 0.646),
        ("Chicago", "spatial-poisson", -0.2679, -0.27),
        ("Chicago", "rff-gd", -0.3753, -0.36),
        ("Chicago", "exact", -0.3716, -0.37),
        ("Chicago", "em", -0.3607, -0.36),
        ("Chicago", "sd", -0.3136, -0.30),
    ],
)
def test_scores_on_the_papers_catalogues(papers_catalogues, catalogue, method, own, separate):
    """``own`` is the method's score with the paper's steady background. The two closest methods are 0.0037 apart.

    ``separate`` comes from a simpler implementation that sums over all pairs with axis-aligned kernels, and is not in
    the repository. It guards against pinning a wrong score: far better would be as suspect as far worse.
    """
    score = fit(papers_catalogues[catalogue], method, STEADY).test_nll
    assert score == pytest.approx(own, abs=1e-3)
    assert score == pytest.approx(separate, abs=0.04)
    assert fit(papers_catalogues[catalogue], method).test_nll < own + 0.02


@pytest.mark.parametrize(
    ("catalogue", "without_rhythm", "released", "has_rhythm"),
    [("Turkey", 16.2393, 16.2393, False), ("Chicago", -0.3663, -0.5119, True)],
)
def test_multiscale_on_the_papers_catalogues(papers_catalogues, catalogue, without_rhythm, released, has_rhythm):
    """Both scores are those of release 0.1.0. The rhythm is found in another way than there, and must do as well."""
    events = papers_catalogues[catalogue]
    plain = fit(events, "multiscale", FitSettings(level="steady", rhythm="off"))
    assert plain.test_nll == pytest.approx(without_rhythm, abs=1e-3)
    steady = fit(events, "multiscale", STEADY)
    assert released - 0.02 < steady.test_nll < released + 1e-3
    assert (steady.model.background.cycle is not None) == has_rhythm
    assert fit(events, "multiscale").test_nll < released + 0.02


@pytest.mark.parametrize("method", ["rff-gd", "em", "sd", "exact", "multiscale"])
def test_triggering_found_in_pure_noise_is_flagged(method):
    unflagged = 0
    for seed in range(8):
        rng = np.random.default_rng(seed)
        result = fit(
            Catalogue.from_arrays(*rng.random((3, 150)), rng.integers(0, 2, 150)), method, worlds.quick(method)
        )
        unflagged += result.spectral_radius > 0.1 and not any("pure chance" in text for text in result.warnings)
    assert unflagged <= 1
    assert not any("pure chance" in text for text in worlds.fitted(method).warnings)


def test_aftershocks_without_their_main_shock_are_flagged():
    sample = SAMPLES["ridgecrest"]
    result = fit(load(sample.path, sample.options).catalogue, "em", STEADY)
    assert any("activity is fading" in text for text in result.warnings)
