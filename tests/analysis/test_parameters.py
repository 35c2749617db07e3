"""Each method's own parameters, against the textbook's formula, brute force and known truths."""

import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.special import ndtr

import hawkes_core as hawkes
from benchmarks.aftershocks import SIDE, TRUTH, simulated_etas
from hawkes_core.analysis.parameters.table import ON_A_LIMIT
from hawkes_core.analysis.uncertainty.etas import likelihood
from hawkes_core.cli import main
from hawkes_core.estimators import METHODS
from hawkes_core.simulation import Specification
from tests.estimators.test_etas import noise
from tests.io.projects import clustered_events

ALL_DATA = hawkes.FitSettings(all_data=True)
TEXTBOOK = ("background_rate", "A", "c", "p", "alpha", "d")


def textbook_kernels(events, m0, a, c, p, alpha, d):
    """[event, earlier event]: what the second adds to the intensity at the first."""
    delay = events.t[:, None] - events.t
    squared_distance = (events.x[:, None] - events.x) ** 2 + (events.y[:, None] - events.y) ** 2
    growth = np.exp(alpha * (events.magnitudes - m0))
    in_time = (p - 1) / c * (1 + np.abs(delay) / c) ** -p * (delay > 0)
    in_space = np.exp(-squared_distance / (2 * d * growth)) / (2 * np.pi * d * growth)
    return a * growth * in_time * in_space


@pytest.fixture(scope="module")
def two_types():
    events = simulated_etas(0, n_background=250)
    types = (events.magnitudes > 3.5).astype(int)
    bbox = (0, 0, SIDE, SIDE)
    return hawkes.Catalogue.from_arrays(events.t, events.x, events.y, types, magnitudes=events.magnitudes, bbox=bbox)


@pytest.fixture(scope="module")
def etas(two_types):
    return hawkes.fit(two_types, "sd", ALL_DATA)


def test_the_textbook_formula_gives_the_models_intensity(etas):
    events = etas.catalogue
    table = hawkes.parameters(etas)
    rate, *kernel = (table[name].value for name in TEXTBOOK)
    triggered = sum(etas.model.intensity(events, events.t, events.x, events.y, each).triggered for each in (0, 1))
    by_formula = textbook_kernels(events, table["m0"].value, *kernel).sum(axis=1)
    assert triggered == pytest.approx(by_formula, rel=1e-4, abs=1e-8)
    span = etas.split.fit
    expected = etas.model.expected_counts(events, [span.start, span.end])
    assert rate * span.duration == pytest.approx(expected.background.sum())


def test_etas_intervals_match_a_brute_force_hessian(etas, monkeypatch):
    monkeypatch.setattr(likelihood, "smoother_map", lambda background: background)  # which has a test of its own
    events = etas.catalogue
    table = hawkes.parameters(etas)
    m0 = table["m0"].value
    fitted = np.array([table[name].value for name in TEXTBOOK])
    intensity = etas.model.intensity(events, events.t, events.x, events.y, events.types, leave_out=True)
    shape = intensity.background / (np.bincount(events.types) / len(events))[events.types] / fitted[0]

    def log_likelihood(log_change):
        rate, a, c, p, alpha, d = fitted * np.exp(log_change)
        growth = np.exp(alpha * (events.magnitudes - m0))
        width = np.sqrt(d * growth)
        inside = np.prod([ndtr((SIDE - at) / width) - ndtr(-at / width) for at in (events.x, events.y)], axis=0)
        offspring = a * growth * inside * (1 - (1 + (events.end - events.t) / c) ** (1 - p))
        at_events = rate * shape + textbook_kernels(events, m0, a, c, p, alpha, d).sum(axis=1)
        return np.log(at_events).sum() - rate * etas.split.fit.duration - offspring.sum()

    step = 1e-3
    steps = step * np.eye(6)
    hessian = np.zeros((6, 6))
    for i, j in zip(*np.triu_indices(6), strict=True):
        together = log_likelihood(steps[i] + steps[j]) + log_likelihood(-steps[i] - steps[j])
        opposed = log_likelihood(steps[i] - steps[j]) + log_likelihood(steps[j] - steps[i])
        hessian[i, j] = hessian[j, i] = (opposed - together) / (4 * step**2)
    for name, log_error in zip(TEXTBOOK, np.sqrt(np.diag(np.linalg.inv(hessian))), strict=True):
        row = table[name]
        if name == "A":  # it grows ever faster as p falls, so its interval leans upwards
            assert row.high / row.value > row.value / row.low
            assert row.value / row.low < np.exp(1.96 * log_error) < row.high / row.value
        else:
            assert np.log(row.high / row.low) == pytest.approx(2 * 1.96 * log_error, rel=0.04), name


def test_etas_intervals_cover_the_truth():
    """A guard against gross errors. For coverage on many more catalogues, see docs/parameters.md."""
    held = []
    for seed in range(8):
        table = hawkes.parameters(hawkes.fit(simulated_etas(seed, n_background=700), "sd", ALL_DATA))
        held += [table[name].low < truth < table[name].high for name, truth in TRUTH.items()]
    assert sum(held) >= 34


def test_a_parameter_on_a_limit_has_no_interval_and_says_so(two_types):
    settings = hawkes.FitSettings(all_data=True, min_scale=2.0)
    for method, held, free in (("sd", "d", "c"), ("exact", "short_width", "K[0 -> 0]")):
        table = hawkes.parameters(hawkes.fit(two_types, method, settings))
        assert table[held][-3:] == (None, None, ON_A_LIMIT)
        assert any(held in text and ON_A_LIMIT in text for text in table.footnotes())
        assert table[free].low < table[free].value < table[free].high


def test_etas_without_magnitudes_or_without_triggering(two_types):
    table = hawkes.parameters(hawkes.fit(replace(two_types, magnitudes=None), "sd"))
    assert (table["alpha"].value, table["alpha"].low) == (0, None)
    assert table["d"].low < table["d"].value
    table = hawkes.parameters(hawkes.fit(noise(0), "sd", ALL_DATA))
    assert table["A"].low is None
    json.dumps(table.to_dict(), allow_nan=False)


def test_an_unfinished_fit_has_values_but_no_intervals(etas):
    for change, reason in (({"stopped": True}, "stopped early"), ({"converged": False}, "did not settle")):
        table = hawkes.parameters(replace(etas, **change))
        assert table.to_frame()["low"].isna().all() and reason in table.about_intervals


def test_the_papers_parameters_are_those_of_the_simulation():
    along = np.array([np.sin(np.radians(30)), np.cos(np.radians(30))])
    covariance = 0.01**2 * np.eye(2) + (0.02**2 - 0.01**2) * np.outer(along, along)
    world = Specification(
        duration=1000, background_rate=1.0, bbox=(0, 0, 1, 1), excitation=0.5, decay=2.0, covariance=covariance.tolist()
    )
    table = hawkes.parameters(hawkes.fit(hawkes.simulate(world).catalogue, "exact", ALL_DATA))
    truth = {"K": 0.5, "W": 2.0, "long_width": 0.02, "short_width": 0.01, "direction": 30, "background_rate": 1.0}
    for name, value in truth.items():
        row = table[name]
        assert abs(row.value - value) < row.high - row.low < 0.3 * value, name
    # The axis of n Gaussian offsets has the standard error long * short / (long^2 - short^2) / sqrt(n) radians.
    margin = 1.96 * np.degrees(2 / 3 / np.sqrt(1000))
    assert table["direction"].high - table["direction"].value == pytest.approx(margin, rel=0.3)


def test_a_stored_project_has_the_same_parameters(etas, tmp_path):
    hawkes.save_project(hawkes.Project(etas.catalogue, [etas]), tmp_path / "work.hawkes")
    (stored,) = hawkes.open_project(tmp_path / "work.hawkes").fits
    assert hawkes.parameters(stored) == hawkes.parameters(etas)


def test_the_command_gives_every_methods_parameters(tmp_path):
    clustered_events(2).to_frame().to_csv(tmp_path / "events.csv", index=False)
    methods = [word for method in METHODS for word in ("--method", method)]
    printed = CliRunner().invoke(main, ["fit", str(tmp_path / "events.csv"), "--json", *methods]).stdout
    fits = json.loads(printed)["fits"]
    for method in METHODS:
        entry = fits[method]
        assert np.isfinite(list(entry["parameters"].values())).all()
        assert entry["parameters"].keys() == entry["parameters_low"].keys() == entry["parameter_units"].keys()
    assert set(TEXTBOOK) <= fits["sd"]["parameters"].keys()
    assert list(fits["em"]["parameters"].values())[:9] == np.ravel(fits["em"]["excitation"]).tolist()
    assert "no few parameters" in fits["multiscale"]["about_parameters"]
