from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import stats
from scipy.optimize import minimize

from benchmarks.districts import EFFECTS, World, simulate_districts
from hawkes_core import FitSettings, HawkesError, Project, open_project, rate_ratios, simulate
from hawkes_core.analysis.areas.rate_ratios import about_covariates
from hawkes_core.estimators import fit
from hawkes_core.events import Region
from hawkes_core.events.regions.areas import NO_AREA, Areas
from hawkes_core.io.project import project_bytes
from hawkes_core.model import negative_log_likelihood
from hawkes_core.model.covariate_map import CovariateMap
from tests.regions import river

UNIFORM = FitSettings(covariates=tuple(EFFECTS), background="uniform", level="steady")


@pytest.fixture(scope="module")
def events():
    return simulate_districts(World(founders=300), seed=0)


@pytest.fixture(scope="module")
def fitted(events):
    return fit(events, "em", UNIFORM)


def with_columns(events, **columns):
    return events.with_areas(replace(events.areas, columns={**events.areas.columns, **columns}))


def baseline(events, *names):
    return fit(events, "spatial-poisson", replace(UNIFORM, covariates=names))


def test_the_effects_and_the_excitation_are_recovered(events, fitted):
    for name, truth in EFFECTS.items():
        assert fitted.covariates[name].low < truth < fitted.covariates[name].high
    assert fitted.spectral_radius == pytest.approx(0.5, abs=0.1)
    without = fit(events, "em", replace(UNIFORM, covariates=()))
    assert fitted.test_nll < without.test_nll - 0.05 and fitted.n_parameters == without.n_parameters + 2
    assert without.to_dict()["covariates"] == {}


def test_without_triggering_the_effect_is_that_of_poisson_regression(events):
    result = baseline(events, "log_density")
    areas = events.areas
    column = areas.columns["log_density"]
    scored = events.select(result.split.fit.events)
    at_events = column[areas.locate(scored.x, scored.y)]
    best = minimize(lambda beta: np.log(areas.sizes @ np.exp(beta * column)) - beta[0] * at_events.mean(), [0.0])
    assert result.covariates["log_density"].effect == pytest.approx(best.x[0], abs=1e-4)


def test_intervals_widen_where_areas_differ_for_other_reasons():
    result = fit(simulate_districts(World(excitation=0, unexplained=0.7), seed=0), "spatial-poisson", UNIFORM)
    effect = result.covariates["log_density"]
    as_if_independent = 2 * 1.96 / (0.9 * np.sqrt(len(result.split.fit)))
    assert effect.high - effect.low > 1.5 * as_if_independent
    assert any("differ by more than the covariates" in warning for warning in result.warnings)


@pytest.mark.parametrize("method", ["rff-gd", "em", "sd", "multiscale"])
def test_beside_hot_spots_each_method_trains_on_the_model_that_it_returns(events, method):
    result = fit(events, method, FitSettings(covariates=tuple(EFFECTS), steps=20))
    assert result.train_nll == pytest.approx(negative_log_likelihood(result.model, events, result.split.fit), abs=1e-5)
    background = result.model.background
    assert background.uniform.sum() > 0.5 * background.rates.sum()
    assert result.covariates["log_density"].low < EFFECTS["log_density"] < result.covariates["log_density"].high
    assert "also follows the events" in about_covariates(result)[-2]


def test_test_events_do_not_move_an_effect(events, fitted):
    x = events.x.copy()
    x[fitted.split.test.events] = 0.5
    assert fit(replace(events, x=x), "em", UNIFORM).covariates == fitted.covariates


def test_the_map_is_one_density_at_points_in_cells_and_in_draws():
    window = Region.of(river())
    shapes = [shapely.Point(3, 3).buffer(2).difference(shapely.Point(3, 3).buffer(1)), shapely.box(4, 4, 11, 8)]
    areas = Areas.over(window, None, ["ring", "box"], shapes)
    density = CovariateMap.proportional_to(areas, np.array([5.0, 0.5, 1.0]))
    rng = np.random.default_rng(0)
    shape = (7, 9)
    masses = (density.surface(shape) * window.cell_areas(shape)).ravel() / window.area
    assert masses.sum() == pytest.approx(1, abs=1e-6)

    x, y = window.sample(100_000, rng)
    assert np.bincount(window.cell_of(x, y, shape), density.at(x, y), 63) / len(x) == pytest.approx(masses, abs=0.004)
    x, y = density.sample(20_000, rng)
    drawn = np.bincount(window.cell_of(x, y, shape), minlength=63)
    assert window.contains(x, y).all()
    assert stats.chisquare(drawn[masses > 0], len(x) * masses[masses > 0], sum_check=False).pvalue > 0.001


def test_a_simulation_from_a_fit_follows_the_covariates(fitted):
    run = simulate(fitted, duration=10_000)
    founders = run.catalogue.select(run.parents < 0)
    again = baseline(founders, *EFFECTS).covariates
    assert again["log_density"].effect == pytest.approx(fitted.covariates["log_density"].effect, abs=0.05)
    with pytest.raises(HawkesError, match="no covariates"):
        simulate(fitted, algorithm="thinning")


def test_ground_in_no_area_has_its_own_rate_and_a_warning(events):
    areas = events.areas
    west = np.flatnonzero(shapely.bounds(areas.shapes)[:, 2] <= 6)
    columns = {"log_density": areas.columns["log_density"][west]}
    half = Areas.over(events.window, None, [areas.names[number] for number in west], areas.shapes[west], columns)
    result = baseline(events.with_areas(half), "log_density")
    share_east = np.mean(events.x[result.split.fit.events] > 6)
    assert result.model.background.covariate_map.shares[NO_AREA] == pytest.approx(share_east, abs=0.002)
    assert any(warning.startswith("40% of the study region") for warning in result.warnings)


def test_each_sort_of_column_is_told_in_its_own_terms(events):
    density = events.areas.columns["density"]
    events = with_columns(events, decades=np.log10(density).round(4), scaled=1000 * np.log(density) - 7)
    rows = {
        name: rate_ratios(baseline(events, name)).iloc[0] for name in ("log(density)", "decades", "scaled", "coastal")
    }
    doubling = 2 ** rows["log(density)"].effect
    for name in ("log(density)", "decades"):
        assert rows[name].ratio == pytest.approx(doubling, abs=1e-3)
        assert rows[name].sentence.startswith(f"Twice the density goes with {doubling:.2f} times the background rate")
    assert rows["scaled"].sentence.startswith("A rise of 1,000 in scaled")
    assert rows["scaled"].ratio == pytest.approx(np.exp(rows["log(density)"].effect))
    assert rows["coastal"].sentence.startswith("A value of 1 rather than 0 for coastal")


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["people"], "no column of numbers called 'people'. Choose from: density"),
        (["holed"], r"'holed' has a missing value in 1 area \(District 1-1\)"),
        (["flat"], "'flat' is constant"),
        (["log(coastal)"], "zero or negative in 60 areas"),
        (["log_density", "coastal", "log(density)"], r"^'log_density' and 'log\(density\)' are collinear"),
        (["log_density", "deserted"], "one extreme of 'deserted'.*separation"),
    ],
)
def test_a_covariate_that_cannot_be_estimated_is_refused_with_the_cause(events, names, message):
    areas = events.areas
    deserted = areas.totals(areas.locate(events.x, events.y))[:NO_AREA] == 0
    holed = np.r_[np.nan, np.arange(len(areas) - 1)]
    with pytest.raises(HawkesError, match=message):
        baseline(with_columns(events, holed=holed, flat=np.ones(len(areas)), deserted=1.0 * deserted), *names)


def test_a_covariate_needs_a_layer(events):
    with pytest.raises(HawkesError, match="needs a layer of areas"):
        baseline(events.with_areas(None), "density")


def test_a_project_keeps_the_layer_the_map_and_the_effects(events, fitted):
    project = open_project(project_bytes(Project(events, [fitted])))
    [again] = project.fits
    assert project.catalogue.areas.identity == events.areas.identity and again.covariates == fitted.covariates
    assert negative_log_likelihood(again.model, project.catalogue, again.split.test) == fitted.test_nll
