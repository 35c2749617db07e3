"""Fits whose background has a level, a season, a rhythm and a rough map."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.worlds import simulate_world
from hawkes_core import FitSettings, fit
from hawkes_core.estimators import METHODS
from hawkes_core.estimators.background.provision import with_shared_background
from hawkes_core.estimators.cautions import cautions
from hawkes_core.estimators.multiscale.training import first_objective
from hawkes_core.estimators.paper.batches.runs import runs
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.square_roots import SquareRootCoordinates
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.start import Start
from hawkes_core.events import Catalogue
from hawkes_core.model import negative_log_likelihood
from tests import reference, worlds

START = Start(background_width=0.2, uniform_share=0.3, width=0.08, delay=0.7, triggered_share=0.4)
WITH_LEVEL = [name for name, method in METHODS.items() if method.follows_level]


@cache
def posed(background="kernel"):
    events = worlds.drifting()
    settings = FitSettings(level="changing", background=background, fit_start="2020-02-01", min_scale=0.01)
    problem = with_shared_background(Problem.pose(events, settings.split(events), settings), METHODS["exact"], events)
    factor = problem.shared.factor
    assert factor.level is not None and factor.rhythm is not None
    if background == "kernel":
        assert factor.season is not None and problem.rough_map is not None
    return problem


def nudged(vector):
    return vector + 0.15 * np.random.default_rng(0).standard_normal(len(vector))


def somewhere(problem):
    """A likelihood, its coordinates, and a point that is far from its peak."""
    likelihood = Likelihood(problem)
    coordinates = SquareRootCoordinates(likelihood, START.parameters(problem))
    return likelihood, coordinates, nudged(coordinates.initial)


def batches(problem, count):
    return list(itertools.islice(runs(problem, len(problem.fit) // count, np.random.default_rng(0)), count))


@pytest.mark.parametrize("background", ["kernel", "uniform"])
def test_the_objective_its_batches_and_a_states_scores_equal_brute_force(background):
    problem = posed(background)
    likelihood, coordinates, vector = somewhere(problem)
    parameters = coordinates.parameters(vector)
    state = likelihood.state(parameters, n_parameters=1)
    events = problem.events

    def brute_force(span):
        return reference.changing_score(state.model, events, problem.fit, span)

    train = brute_force(problem.fit)
    validation = brute_force(problem.validation)
    assert negative_log_likelihood(state.model, events, problem.fit) == pytest.approx(train, abs=1e-4)
    assert negative_log_likelihood(state.model, events, problem.validation) == pytest.approx(validation, abs=1e-4)
    assert likelihood.evaluate(parameters).value / len(problem.fit) == pytest.approx(train, abs=1e-4)
    for batch in batches(problem, 5)[:2]:
        assert likelihood.evaluate(parameters, batch).value / len(batch) == pytest.approx(brute_force(batch), abs=1e-4)
    if problem.rough_map is not None:
        assert (state.train_nll, state.validation_nll) == pytest.approx((train, validation), abs=1e-4)


@pytest.mark.parametrize("background", ["kernel", "uniform"])
@pytest.mark.parametrize("whole", [True, False])
def test_the_gradient_equals_finite_differences(background, whole):
    problem = posed(background)
    likelihood, coordinates, vector = somewhere(problem)
    span = problem.fit if whole else batches(problem, 5)[0]

    def evaluate(vector):
        return likelihood.evaluate(coordinates.parameters(vector), span)

    gradient = coordinates.chain_rule(vector, coordinates.parameters(vector), evaluate(vector).gradient)
    assert gradient == pytest.approx(reference.differences(lambda v: evaluate(v).value, vector), rel=1e-3, abs=3e-3)


def test_the_multiscale_gradient_equals_finite_differences():
    problem = posed()
    objective = replace(first_objective(problem, START.parameters(problem)), slowest=20.0)
    vector = nudged(np.zeros(objective.n_coefficients))
    directions = np.random.default_rng(1).standard_normal((8, len(vector)))
    expected = reference.differences(lambda step: objective(vector + step @ directions)[0], np.zeros(8))
    assert directions @ objective(vector)[1] == pytest.approx(expected, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("method", WITH_LEVEL)
def test_reported_scores_and_rates_are_the_models_own(method):
    result = worlds.drifting_fit(method)
    split = result.split
    spans = (split.fit, split.validation, split.test)
    scores = [negative_log_likelihood(result.model, result.catalogue, span) for span in spans]
    assert [result.train_nll, result.validation_nll, result.test_nll] == pytest.approx(scores, abs=1e-5)

    expected = result.model.expected_counts(result.catalogue, [split.fit.start, split.fit.end])
    mean_rate = expected.background[0] / split.fit.duration
    assert result.to_dict()["background_rate"] == pytest.approx(mean_rate)
    assert result.summary()["target_background_rate"][:2].tolist() == pytest.approx(mean_rate)
    assert expected.total.sum() == pytest.approx(len(split.fit), rel=0.03)


def with_other_events_from(events, first):
    """The same number of events, but from the ``first`` on they come in a rush, of one type and in one corner."""
    rng = np.random.default_rng(0)
    count = len(events) - first
    t = np.r_[events.t[:first], events.t[first] + np.sort(rng.uniform(0, 40, count))]
    x = np.r_[events.x[:first], rng.uniform(0.5, 1, count)]
    return replace(events, t=t, x=x, types=np.r_[events.types[:first], np.ones(count, dtype=np.int64)])


def parameters_of(model):
    background = model.background
    arrays = [background.uniform, background.amplitude, background.covariances, background.cycle, background.season]
    arrays.append(background.anchors.weight)
    if model.triggering is not None:
        arrays += [model.triggering.amplitude, model.triggering.rates, model.triggering.covariances]
    if model.level is not None:
        arrays += [*model.level.bins, model.level.coefficients, parameters_of(model.level.weigher)]
    return np.concatenate(arrays, axis=None)


@pytest.mark.parametrize("method", WITH_LEVEL)
def test_later_events_change_no_parameter_and_no_earlier_intensity(method):
    before = worlds.drifting_fit(method)
    events = before.catalogue
    test = before.split.test
    after = fit(with_other_events_from(events, test.first), method, before.settings)
    assert np.array_equal(parameters_of(after.model), parameters_of(before.model))
    assert (after.warnings, after.aic, after.validation_nll) == (before.warnings, before.aic, before.validation_nll)

    # Within the test span too, the level at a moment knows nothing of what comes then or later.
    middle = (test.first + test.stop) // 2
    changed = with_other_events_from(events, middle)
    t = np.linspace(events.start, events.t[middle], 500)
    original = before.model.intensity(events, t, 0.5, 0.4, 1).total
    assert before.model.intensity(changed, t, 0.5, 0.4, 1).total == pytest.approx(original, rel=1e-6)
    later = events.t[middle] + 35
    raised = before.model.intensity(changed, later, 0.5, 0.4, 1).background
    assert raised != pytest.approx(before.model.intensity(events, later, 0.5, 0.4, 1).background, rel=0.02)


def test_the_season_and_the_rhythm_are_the_true_ones():
    background = worlds.drifting_fit("em").model.background
    hours = 1 + 0.8 * np.sin(2 * np.pi * (np.arange(168) + 0.5) / 24)
    steps = 1 + 0.8 * np.sin(2 * np.pi * (np.arange(73) + 0.5) / 73)
    assert np.abs(background.cycle - hours[:, None]).mean() < 0.15
    assert np.abs(background.season - steps[:, None]).mean() < 0.15


def test_cycles_on_plain_numbers_come_with_a_warning_about_the_unit():
    def about_the_unit(result):
        return [warning for warning in result.warnings if "taken as days" in warning]

    assert not about_the_unit(worlds.drifting_fit("em"))
    assert not about_the_unit(worlds.fitted("em"))
    (warning,) = about_the_unit(fit(worlds.rebuilt(worlds.drifting()), "em"))
    assert "a rhythm" in warning and "a season" in warning


def test_the_warning_about_drift_names_a_remedy_that_works():
    events = simulate_world("falls to a third", excitation=0.0, count=2000).events

    steady = fit(events, "em", FitSettings(level="steady"))

    def about_drift(notices):
        return next((notice for notice in notices if notice.kind == "fading-activity"), None)

    assert about_drift(steady.notices).remedy.changes == {"level": "auto"}
    assert "main shock" not in about_drift(steady.notices).message
    assert about_drift(fit(events, "em").notices) is None

    # The same misfit, had it come from a fit that found no level, or from a method that never has one.
    problem = Problem.pose(events, steady.split, FitSettings())
    without_level = about_drift(cautions(problem, steady.model, steady.train_nll, True, False, METHODS["em"]))
    assert without_level.remedy.changes == {"level": "changing"}
    never_one = about_drift(cautions(problem, steady.model, steady.train_nll, True, False, METHODS["rff-gd-paper"]))
    assert "Choose a method" in never_one.message and never_one.remedy is None


@pytest.mark.parametrize(("during", "kind"), [((70, 72), "misjudged-burst"), ((55, 80), "growing-activity")])
def test_one_burst_is_not_called_growth(during, kind):
    rng = np.random.default_rng(0)
    steady = Catalogue.from_arrays(rng.uniform(0, 80, 600), *rng.random((2, 600)), bbox=(0, 0, 1, 1))
    model = fit(steady, "em", FitSettings(all_data=True, level="steady")).model
    times = np.concatenate([steady.t, rng.uniform(*during, 150)])
    events = Catalogue.from_arrays(times, *rng.random((2, 750)), bbox=(0, 0, 1, 1))
    settings = FitSettings(all_data=True)
    problem = Problem.pose(events, settings.split(events), settings)
    notices = cautions(problem, model, negative_log_likelihood(model, events, problem.fit), True, False, METHODS["em"])
    assert {notice.kind for notice in notices} & {"misjudged-burst", "growing-activity"} == {kind}
