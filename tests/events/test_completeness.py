"""Mc and b against published catalogues and against simulations, and the caution that rests on them."""

import numpy as np
import pytest
from scipy.stats import geom

from hawkes_core import Catalogue, HawkesError, fit, load
from hawkes_core.analysis.magnitudes import UNSTABLE, completeness_through_time, findings
from hawkes_core.estimators.missed_events import about_missed_events
from hawkes_core.events.completeness import completeness


def complete(rng, count, least=2.0, b=1.0):
    return least + rng.exponential(1 / (b * np.log(10)), count)


def incomplete(rng, count):
    """In tenths, with b = 1 and Mc = 2. Each tenth below that loses a further 37% of its events."""
    magnitudes = complete(rng, 20 * count, least=0.95).round(1)
    recorded = rng.random(len(magnitudes)) < 100 ** (magnitudes - 2)
    return magnitudes[recorded][:count]


def scattered(rng, magnitudes):
    t, x, y = rng.random((3, len(magnitudes)))
    return Catalogue.from_arrays(np.sort(t), x, y, magnitudes=magnitudes)


@pytest.mark.parametrize(
    ("file", "mc", "b", "error"),
    [
        ("san_jacinto_qtm_2008_2017.csv.gz", 1.2, 1.060, 0.009),
        ("turkey_usgs_m45_1986_2025.csv", 4.7, 0.999, 0.038),
        ("northern_california_ncss_1987_1996.csv.gz", 3.0, 0.946, 0.013),
    ],
)
def test_published_catalogues_agree_with_seismostats(shared_data, file, mc, b, error):
    magnitudes = load(shared_data / "catalogues" / file).catalogue.magnitudes
    law = completeness(magnitudes)
    assert law.stable and law.mc == mc
    assert law.b == pytest.approx(b, abs=0.001)
    assert 2 * 1.8 * error < law.b_high - law.b_low < 2 * 3 * error
    after_cut = completeness(magnitudes[magnitudes >= law.cut])
    assert (after_cut.mc, after_cut.b, after_cut.n_below) == (law.mc, law.b, 0)


def test_b_maximises_the_likelihood_of_binned_magnitudes():
    magnitudes = complete(np.random.default_rng(0), 2000, least=1.95, b=1.4).round(1)
    law = completeness(magnitudes)
    bins = np.rint(10 * (magnitudes[magnitudes >= law.mc] - law.mc)) + 1
    candidates = np.arange(1, 2, 0.001)
    likelihoods = geom.logpmf(bins[:, None], 1 - 10 ** (-0.1 * candidates)).sum(axis=0)
    assert law.b == pytest.approx(candidates[likelihoods.argmax()], abs=0.001)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: complete(rng, 2000),
        lambda rng: complete(rng, 2000, 1.95).round(1),
        lambda rng: incomplete(rng, 5000),
    ],
    ids=["continuous", "tenths", "incomplete"],
)
def test_simulations_give_back_mc_and_b(draw):
    rng = np.random.default_rng(1)
    laws = [completeness(draw(rng)) for _ in range(200)]
    assert np.median([law.mc for law in laws]) == 2
    assert np.mean([law.b for law in laws]) == pytest.approx(1, abs=0.01)
    assert 0.9 <= np.mean([law.b_low < 1 < law.b_high for law in laws]) <= 0.99


def test_without_a_stable_b_it_falls_back_to_maximum_curvature_and_says_so():
    magnitudes = np.repeat([2.0, 2.1, 2.2, 2.3, 2.4, 2.5, 2.6], [100, 900, 500, 500, 500, 500, 500])
    law = completeness(magnitudes)
    assert (law.mc, law.stable) == (2.3, False)
    assert UNSTABLE in findings(law)


@pytest.mark.parametrize(
    ("magnitudes", "reason"),
    [
        (None, "no magnitudes"),
        (np.full(100, np.nan), "only 0"),
        (np.linspace(2, 4, 49), "only 49"),
        (np.full(100, 3.0), "all alike"),
        (np.arange(500) % 5.0, "coarser than a tenth"),
        (np.linspace(1, 1e12, 500), "not earthquake magnitudes"),
        (np.repeat([2.0, 2.1], 100), "Only 0 events"),
    ],
)
def test_unusable_magnitudes_get_a_reason_and_no_caution(magnitudes, reason):
    with pytest.raises(HawkesError, match=reason):
        completeness(magnitudes)
    assert not list(about_missed_events(magnitudes))


def test_missing_values_and_a_slip_change_nothing():
    magnitudes = incomplete(np.random.default_rng(2), 2000)
    assert completeness(np.append(magnitudes, [np.nan, 1e9])).to_dict() == completeness(magnitudes).to_dict()


def test_a_better_network_shows_through_time():
    rng = np.random.default_rng(3)
    magnitudes = incomplete(rng, 3000) + np.repeat([1.0, 0.0], 1500)
    path = completeness_through_time(scattered(rng, magnitudes))
    early, late = np.split(path.mc, 2)
    assert early.mean() - late.mean() == pytest.approx(1, abs=0.15)
    assert completeness_through_time(scattered(rng, magnitudes[:200])) is None


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: complete(rng, 3000),
        lambda rng: complete(rng, 3000, b=1.6).round(1),
        lambda rng: rng.normal(5, 1, 3000),
        lambda rng: rng.uniform(0, 10, 3000),
        lambda rng: rng.lognormal(0, 1, 3000),
        lambda rng: rng.poisson(2, 3000).astype(float),
    ],
    ids=["complete", "steep", "bell-shaped", "even", "amounts", "counts"],
)
def test_complete_catalogues_and_other_sizes_get_no_caution(draw):
    rng = np.random.default_rng(4)
    assert not [text for _ in range(50) for text in about_missed_events(draw(rng))]


def test_a_fit_warns_about_its_fitted_events_alone():
    rng = np.random.default_rng(5)
    patchy = incomplete(rng, 5000)

    def warned(magnitudes):
        return any("completeness" in text for text in fit(scattered(rng, magnitudes), "poisson").warnings)

    assert warned(patchy)
    assert not warned(patchy[patchy >= completeness(patchy).cut])
    assert not warned(np.append(complete(rng, 4000, 1.95).round(1), patchy[:1000] - 1))
