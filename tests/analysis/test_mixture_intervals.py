"""The information matrices of multiscale and ETAS, against finite differences, brute force and known truths."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

from benchmarks.aftershocks import simulated_etas
from benchmarks.coverage import THREE_TYPES, covered
from hawkes_core import FitSettings, Project, fit, intervals, open_project, save_project, simulate
from hawkes_core.analysis.quantities import source_counts
from hawkes_core.analysis.uncertainty.amounts import Part
from hawkes_core.analysis.uncertainty.etas.likelihood import EtasInformation, smoother_map
from hawkes_core.analysis.uncertainty.measures import measure
from hawkes_core.analysis.uncertainty.multiscale import posterior
from hawkes_core.analysis.uncertainty.multiscale.summaries import SummaryGradients
from hawkes_core.estimators.etas.search import search
from tests import worlds
from tests.io.projects import VERSION_1, VERSION_2


def moved(result, found, step, rebalance):
    """The fitted model, after a step in the coefficients."""
    model = result.model
    n_triggering = len(found._triggering_table)

    def factors(table, coefficients):
        return replace(table, offset=np.zeros(table.offset.shape)).weights(coefficients)

    weights = rebalance(found.weights * factors(found._triggering_table, step[:n_triggering]))
    n_shapes, n_delays, n_classes, n_types = model.triggering.amplitude.shape
    amplitude = weights.reshape(n_types, n_classes, n_shapes, n_delays).transpose(2, 3, 1, 0)
    by_rung = factors(found._background_table, step[n_triggering:]).transpose(2, 1, 0)
    background = model.background
    if background.anchors is not None:
        background = replace(background, amplitude=background.amplitude * by_rung[:-1])
    background = replace(background, uniform=background.uniform * by_rung[-1, 0])
    return replace(model, background=background, triggering=replace(model.triggering, amplitude=amplitude))


def check_against_differences(result, rebalance=lambda weights: weights):
    """Along a random direction, the information and every gradient are those of the model itself."""
    found = posterior.Posterior(result)
    events = result.catalogue
    fitted = events.select(result.split.fit.events)
    step = np.random.default_rng(0).normal(0, 1e-4, len(found.step))
    step[np.diag(found._lower) > 20] /= 30  # or the pairs' free strengths would drown the rest
    models = [moved(result, found, side * step, rebalance) for side in (-1, 1)]

    def log_change(read):
        return np.log(read(models[1]) / read(models[0])) / 2

    by_event = log_change(
        lambda m: m.intensity(events, fitted.t, fitted.x, fitted.y, fitted.types, leave_out=True).total
    )
    assert np.sum((step @ found._lower) ** 2) - step @ step == pytest.approx(by_event @ by_event, rel=1e-3)
    assert found.of_log_background_rate(0) @ step == pytest.approx(
        log_change(lambda m: m.background.rates[0]), rel=1e-3
    )
    counts = source_counts(events, result.split.fit)
    summaries = SummaryGradients(result.model.triggering)
    pair = (0, events.n_types - 1)
    for name in ("excitation", "median_delay", "median_distance"):
        gradient = summaries.of(name, *pair, measure(result.model, counts)[name][pair])
        by_formula = found.of_triggering(gradient.reshape(1, *found.weights.shape[1:]), pair[1])[0] @ step
        assert by_formula == pytest.approx(log_change(lambda m, name=name: measure(m, counts)[name][pair]), rel=1e-3)


def test_multiscales_information_with_magnitudes_and_with_a_changing_background():
    check_against_differences(worlds.fitted("multiscale", True))
    check_against_differences(worlds.drifting_fit("multiscale"))


def test_a_sample_of_the_events_gives_nearly_the_same_intervals(monkeypatch):
    result = worlds.drifting_fit("multiscale")
    of_all = intervals(result)["excitation"]
    monkeypatch.setattr(posterior, "_MOST_PER_TYPE", 300)
    monkeypatch.setattr(posterior, "_EVENTS_AT_ONCE", 70)
    of_sample = intervals(replace(result))["excitation"]
    assert not np.array_equal(of_sample.high, of_all.high)
    assert of_sample.standard_error == pytest.approx(of_all.standard_error, rel=0.1)


def test_a_parts_bounds_are_where_the_likelihood_has_dropped():
    shares = np.random.default_rng(0).beta(0.1, 1, 500)
    part = Part.of(shares, expected=30.0, information=shares @ shares)
    factors = np.linspace(0, 5, 5001)
    log_likelihood = np.log1p(np.outer(factors - 1, shares)).sum(axis=1) - 30 * factors
    for inflation in (1, 4):
        inside = factors[2 * (log_likelihood.max() - log_likelihood) < inflation * chi2.ppf(0.95, 1)]
        assert part.factor_bounds(inflation / part.information) == pytest.approx(inside[[0, -1]], abs=2e-3)
    assert Part.of(np.zeros(9), 2.0, 0.0).factor_bounds(900.0) == pytest.approx((0, 1.92 / 2), abs=1e-3)


def test_multiscale_covers_zero_pairs_and_a_rare_type():
    """A guard against gross errors, with three standard errors to spare. The benchmark measures coverage."""
    runs = [covered("Three types", "multiscale", seed) for seed in range(4)]
    for column in ("Excitation", "Zero pairs", "Rarest type's pairs"):
        held = np.concatenate([run[column] for run in runs])
        assert held.mean() >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / len(held)), column


def test_multiscale_with_a_fixed_pair_a_type_without_events_and_a_uniform_background():
    events = worlds.rebuilt(worlds.small(), type_names=("A", "B", "unseen"))
    found = intervals(fit(events, "multiscale", FitSettings(zero_excitation=(("B", "A"),), background="uniform")))
    excitation = found["excitation"]
    assert excitation.high[1, 0] == 0 and np.count_nonzero(excitation.high) == 8 and np.isfinite(excitation).all()
    assert found.above_zero[0, 0] and not found.above_zero[2].any() and not found.above_zero[:, 2].any()


@pytest.mark.parametrize("method", ["multiscale", "sd"])
def test_events_without_triggering_are_not_told_from_zero(method):
    """Declustering gives them half an offspring each, in a kernel as wide as the window allows."""
    result = fit(simulate(THREE_TYPES.replace(excitation=0.0), seed=1).catalogue, method)
    assert (result.spectral_radius > 0.4) == (method == "sd")
    found = intervals(result)
    assert not found.above_zero.any() and found["spectral_radius"].low == 0 and (found["excitation"].high > 0).all()
    assert any("widely" in note for note in found.notes)


def test_a_reopened_project_has_the_same_intervals(tmp_path):
    fits = [worlds.fitted(method, True) for method in ("multiscale", "sd")]
    save_project(Project(fits[0].catalogue, fits), tmp_path / "work.hawkes")
    for result, stored in zip(fits, open_project(tmp_path / "work.hawkes").fits, strict=True):
        assert intervals(stored).to_frame().equals(intervals(result).to_frame())


@pytest.mark.parametrize("path", [VERSION_1, VERSION_2])
def test_earlier_projects_get_intervals_without_a_refit(path):
    stored = [result for result in open_project(path).fits if result.method in ("multiscale", "sd")]
    assert stored
    for result in stored:
        found = intervals(result)
        estimate, low, high, _ = found["spectral_radius"]
        assert "information" in found.source and 0 < low < estimate < high < 2 * estimate


@pytest.fixture(scope="module")
def etas():
    return fit(simulated_etas(0, 500, type_shares=(0.7, 0.3)), "sd", FitSettings(all_data=True))


def test_etas_errors_are_the_spread_of_draws_from_its_covariance(etas):
    """300 draws give a spread to 4%, and the tolerance is three times that."""
    information = EtasInformation(etas)
    counts = source_counts(etas.catalogue, etas.split.fit)
    rng = np.random.default_rng(0)
    draws = []
    for vector in rng.multivariate_normal(information.vector, information.errors().covariance, 300):
        frequencies = rng.dirichlet(counts)
        kernel = information.etas.triggering(information.space.parameters(vector), frequencies)
        draws.append(measure(replace(etas.model, triggering=kernel), np.array([counts[0], 0])))
    found = intervals(etas)
    for name in ("excitation", "spectral_radius", "median_delay", "median_distance"):
        spread = np.std([np.ravel(draw[name])[:2] for draw in draws], axis=0)
        assert np.ravel(found[name].standard_error)[:2] == pytest.approx(spread, rel=0.12), name


def test_the_step_to_a_smoother_map_is_that_of_a_refit(etas):
    information = EtasInformation(etas)
    density = information._density_of(smoother_map(etas.model.background))
    objective = information.etas.objective
    refit = search(lambda vector: objective(vector, density, 1.0), information.space, information.vector, 60).vector
    errors = information.errors()
    standard_errors = np.sqrt(np.diag(errors.covariance))
    assert np.abs((errors.smoother_fit - refit) / standard_errors).max() < 0.1
    assert np.abs((information.vector - refit) / standard_errors).max() > 0.3
    # The map hides late aftershocks, so the interval reaches further up than down.
    estimate, low, high, _ = intervals(etas)["spectral_radius"]
    assert high - estimate > 1.1 * (estimate - low)
