"""Whether `multiscale` takes up a context, and what it then reports."""

from dataclasses import replace

import numpy as np
import pytest

from hawkes_core.analysis.forecast.prediction import forecast
from hawkes_core.analysis.forecast.runs import Effort
from hawkes_core.estimators import FitSettings, fit
from hawkes_core.estimators.multiscale import training
from hawkes_core.estimators.multiscale.balance import Balance
from hawkes_core.io.project.saving import Project, open_project, project_bytes
from hawkes_core.model import negative_log_likelihood
from tests import contexts
from tests.analysis.test_mixture_intervals import check_against_differences
from tests.io.projects import assert_same

SETTINGS = FitSettings(background="uniform", level="steady", min_scale=0.04)


@pytest.fixture(scope="module")
def fitted():
    """The fit, and its solution with a context."""
    solutions = []
    judge = training.is_context_worth_keeping

    def spy(solution, *others):
        solutions.append(solution)
        return judge(solution, *others)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(training, "is_context_worth_keeping", spy)
        return fit(contexts.simulated(400.0), "multiscale", SETTINGS), solutions[0]


def test_a_context_is_found_and_scored_as_any_model_is(fitted):
    result, _ = fitted
    assert result.model.triggering.uses_context
    for own, span in ((result.train_nll, result.split.fit), (result.validation_nll, result.split.validation)):
        assert own == pytest.approx(negative_log_likelihood(result.model, result.catalogue, span), abs=1e-4)


def test_no_context_is_kept_where_there_is_none():
    result = fit(contexts.simulated(250.0, with_context=False), "multiscale", SETTINGS)
    assert not result.model.triggering.uses_context


def test_the_gradient_passes_through_the_balance(fitted):
    _, solution = fitted
    rng = np.random.default_rng(0)
    vector = solution.vector + rng.normal(0, 0.1, len(solution.vector))
    _, gradient = solution.objective(vector)
    for direction in rng.normal(0, 1e-5, (3, len(vector))):
        difference = solution.objective(vector + direction)[0] - solution.objective(vector - direction)[0]
        assert difference / 2 == pytest.approx(gradient @ direction, rel=1e-4)


def test_every_context_gives_equally_many_offspring_and_the_matrix_is_their_mean(fitted):
    result, _ = fitted
    triggering = result.model.triggering
    span = result.split.fit
    parents = triggering.parents(result.catalogue).take(span.events)
    assert result.excitation[0, 0] == pytest.approx(triggering.offspring(parents, 0.0, span.duration).mean())
    time_left = np.random.default_rng(0).uniform(0, span.duration, len(span))
    by_knot = [
        triggering.offspring(parents._replace(log_lulls=np.full(len(span), knot)), 0.0, time_left).mean()
        for knot in triggering.classes.context.knots
    ]
    assert by_knot == pytest.approx([np.mean(by_knot)] * len(by_knot), rel=0.02)


def test_a_project_keeps_the_context(fitted):
    result, _ = fitted
    project = Project(result.catalogue, [result])
    assert_same(project, open_project(project_bytes(project)))


def test_a_forecast_sees_nothing_after_its_start(fitted):
    result, _ = fitted
    events = result.catalogue
    changed = replace(result, catalogue=replace(events, x=np.where(events.t < 380, events.x, 5.0)))
    first, second = (forecast(source, 380.0, 2.0, effort=Effort(200, 0)) for source in (result, changed))
    assert np.array_equal(first.runs.counts, second.runs.counts)
    assert first.track_record.held >= 0.85 * first.track_record.windows


def test_the_intervals_pass_through_the_balance(fitted):
    result, solution = fitted
    n_delays = len(result.model.triggering.rates)
    ladders = solution.objective.ladders
    balance = Balance.of(solution.objective.problem, replace(ladders, delays=ladders.delays[:n_delays]))
    check_against_differences(result, balance.balanced)
