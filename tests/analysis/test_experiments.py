"""The experiments' figures against direct fits, and their verdicts against runs with a known answer."""

import json
from dataclasses import replace

import numpy as np
import pytest

from hawkes_core.analysis.experiments import ExperimentStopped, display, paper, run_experiment
from hawkes_core.analysis.experiments import verdicts as evidence
from hawkes_core.analysis.experiments.plan import ExperimentPlan
from hawkes_core.analysis.experiments.runs import SEEDED, Failure, Run, Trial
from hawkes_core.analysis.experiments.search import RANGES, candidates
from hawkes_core.analysis.experiments.verdicts import Gap
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings, fit
from hawkes_core.events import Catalogue
from hawkes_core.events.presets import PRESETS
from hawkes_core.model import negative_log_likelihood
from hawkes_core.plots.experiments import figures
from hawkes_core.simulation import simulate
from tests import worlds

QUICK = FitSettings(steps=4, seed=7)


@pytest.fixture(scope="module")
def events():
    return simulate("one-way", duration=50).catalogue


@pytest.fixture
def one_thread(monkeypatch):
    monkeypatch.setenv("HAWKES_LAB_THREADS", "1")


def invented(trial, test, validation=0.0, noise=0.1, aic=0.0, stream=0):
    """A run whose events score ``test`` on average."""
    scatter = np.random.default_rng(stream).normal(0, noise, 400)
    scatter -= scatter.mean()
    return Run(trial, 0.0, validation, test, validation + scatter, test + scatter, aic, 5, 1.0)


def verdicts(result):
    return [claim.verdict for claim in result.claims]


def check_presentable(result):
    json.dumps(result.to_dict(), allow_nan=False)
    text = "".join(display.readable(result, name).to_string() for name in result.tables) + str(result.claims)
    assert not {"nan", "inf", "<na>", "none"} & set(text.lower().replace("(", " ").replace("+", " ").split())
    assert all(figure.to_json() for figure, _ in figures(result))


def test_compare_matches_direct_fits_and_repeats_only_what_has_a_seed(events):
    result = run_experiment("compare", events, QUICK, repeats=2)
    table = result.table.set_index("method")
    steady = replace(QUICK, level="steady")
    direct = [fit(events, "rff-gd", replace(steady, seed=seed)).test_nll for seed in (7, 8)]
    assert table.loc["rff-gd", ["test_nll", "test_nll_sd"]].tolist() == pytest.approx(
        [np.mean(direct), np.std(direct, ddof=1)]
    )
    assert table["runs"].tolist() == [2, 1, 1] and not result.stopped
    em = table.loc["em"]
    assert em["gap"] == pytest.approx(fit(events, "em", steady).test_nll - np.mean(direct), abs=1e-6)
    assert np.isnan(em["test_nll_sd"]) and em["gap_low"] < em["gap"] < em["gap_high"]
    assert (em["paper_turkey_gap"], table.loc["sd", "paper_chicago_gap"]) == (0.37, 0.39)
    check_presentable(result)


@pytest.mark.parametrize("method", ["rff-gd", "rff-gd-paper", "em", "sd", "exact"])
def test_a_method_is_repeated_exactly_when_the_seed_changes_its_fit(events, method):
    first, second = (fit(events, method, replace(QUICK, seed=seed)).history[-1].train_nll for seed in (1, 2))
    assert (first != second) == (method in SEEDED)


def test_synthetic_scores_new_events_each_repeat_against_the_truth(one_thread):
    result = run_experiment("synthetic", settings=QUICK, repeats=2)
    truths = []
    for simulation in (simulate("paper-3", seed=seed) for seed in (7, 8)):
        span = QUICK.split(simulation.catalogue).test
        truths.append(negative_log_likelihood(simulation.model, simulation.catalogue, span))
    table = result.table.set_index(["simulation", "method"])
    assert table.loc[("paper-3", "truth"), "test_nll"] == pytest.approx(np.mean(truths), abs=1e-5)
    assert table.loc[("paper-3", "spatial-poisson"), "gap"] > 1 > abs(table.loc[("paper-1", "poisson"), "gap"])
    recovery = result.tables["recovery"].set_index("parameter")
    assert recovery.loc["Excitation A → B", ["true", "paper_error"]].tolist() == pytest.approx([0.125, -0.12])
    assert recovery["paper_error"].count() == len(paper.RECOVERY)
    check_presentable(result)


def test_features_fits_each_size_and_the_limit_once(events):
    result = run_experiment("features", events, QUICK, repeats=1, dimensions=[70, 10, 70])
    table = result.table
    assert table["method"].tolist() == ["rff-gd"] * 2 + ["rff-gd-paper"] * 2 + ["exact"]
    assert table["test_nll"][2] == fit(events, "rff-gd-paper", replace(QUICK, features=10)).test_nll
    assert table["gap"][:4].tolist() == pytest.approx(list(table["test_nll"][:4] - table["test_nll"][4]), abs=1e-6)
    assert "One repeat shows no spread" in result.warnings[0]
    check_presentable(result)


def test_changing_the_test_events_cannot_change_the_search(events):
    first = QUICK.split(events).test.first
    moved = replace(events, x=np.r_[events.x[:first], 20 - events.x[first:]])
    before, after = (run_experiment("search", data, QUICK, repeats=1, candidates=2) for data in (events, moved))
    assert before.winner == after.winner
    choice = ["candidate", "validation_nll", "gap_low"]
    assert before.table[choice].equals(after.table[choice])
    assert (before.table["test_nll"] != after.table["test_nll"]).all()
    check_presentable(before)


def test_the_search_keeps_the_validation_winner_even_when_it_tests_worst(events):
    plan = ExperimentPlan.make("search", events, repeats=1, candidates=2)
    result = plan.result({i: (invented(trial, test=i, validation=-i),) for i, trial in enumerate(plan.trials)})
    assert result.winner == plan.trials[-1].settings and "loses to the starting settings" in result.finding
    assert verdicts(result) == ["does not hold"] * 2


def test_candidates_cover_each_range(events):
    drawn = list(candidates(ExperimentPlan.make("search", events, candidates=20).design).values())[-20:]
    for name, (low, high) in RANGES.items():
        values = [getattr(settings, name) for settings in drawn]
        assert low <= min(values) < 1.4 * low and high / 1.4 < max(values) <= high


@pytest.mark.parametrize(
    ("em", "verdict", "words"), [(1, "holds", "beats EM"), (-1, "does not hold", "loses to EM"), (0.001, "tie", "ties")]
)
def test_verdicts_follow_the_runs(events, em, verdict, words):
    plan = ExperimentPlan.make("compare", events, repeats=1)
    scores = zip(plan.trials, (0, em, 1), strict=True)
    result = plan.result({i: (invented(t, score, aic=100 * score, stream=i),) for i, (t, score) in enumerate(scores)})
    assert verdicts(result) == [verdict, "holds", verdict, "holds"] and words in result.finding


@pytest.mark.parametrize(("scores", "verdict"), [((2, 0, 2, 1), "holds"), ((0, 1, 0, -1), "does not hold")])
def test_the_claims_about_features_follow_the_curve(events, scores, verdict):
    plan, by_size = ExperimentPlan.make("features", events, repeats=1, dimensions=[10, 70, 1000]), [10, 70, 1000, None]
    runs = [invented(t, *[scores[by_size.index(t.group)]] * 2) for t in plan.trials]
    assert verdicts(plan.result({i: (run,) for i, run in enumerate(runs)})) == [verdict] * 6


def test_the_finding_says_what_d_does_and_calls_no_large_gap_a_tie(events):
    plan = ExperimentPlan.make("features", events, repeats=2, dimensions=[10, 1000])
    scores = {("exact", None): (1, 1), ("rff-gd", 10): (1.5, 1.5), ("rff-gd", 1000): (1, 1)}
    scores |= {("rff-gd-paper", 10): (2, 4), ("rff-gd-paper", 1000): (5, 5)}
    runs = [invented(t, *[scores[t.method, t.group][t.settings.seed]] * 2) for t in plan.trials]
    effect, corrected, _, published = plan.result({i: (run,) for i, run in enumerate(runs)}).sentences
    assert effect.startswith("With D = 1,000 in place of 10, RFF-GD finds each test event 65% more likely")
    assert "chance" not in effect and corrected.endswith("ties with exact kernels.")
    assert "trails exact kernels by 2 nats per event, though these runs cannot tell" in published


def test_a_gaps_interval_covers_chance_in_both_events_and_seeds():
    rng, trial, covered = np.random.default_rng(0), Trial(None, "rff-gd", QUICK), 0
    for _ in range(150):
        shared = rng.normal(0, 1, 400)
        scores = [shared + rng.normal(0, 0.15) for _ in range(10)] + [np.zeros(400)]
        runs = [Run(trial, 0, 0, values.mean(), values, values) for values in scores]
        covered += evidence.score_gap(runs[:-1], runs[-1:]).tie
    assert 0.91 < covered / 150 < 1


def test_a_small_gap_is_decided_only_by_its_whole_interval():
    gaps = Gap(0.05, 0, 0.1), Gap(0, -1, 1), Gap(0.2, 0, 0.4), Gap(-0.2, -0.25, -0.15)
    assert [evidence.is_within([gap], 0.1) for gap in gaps] == ["holds", "undecided", "undecided", "does not hold"]


def test_only_the_papers_own_box_and_types_count_as_its_data(events):
    preset = PRESETS["turkey"]
    turkey = Catalogue.from_arrays([0, 1], [30, 31], [38, 39], preset.type_names[:2], geographic=True, bbox=preset.bbox)
    assert list(paper.studies_for(turkey)) == ["turkey"] and len(paper.studies_for(events)) == 2


@pytest.mark.parametrize("name", ["synthetic", "compare", "features", "search"])
def test_a_stop_keeps_what_finished_and_says_so(events, name, one_thread):
    done, data = [], None if name == "synthetic" else events
    result = run_experiment(name, data, QUICK, repeats=2, progress=done.append, stop=lambda: bool(done))
    assert result.stopped and result.finished == 1 and f"Stopped after 1 of {result.planned}" in result.warnings[0]
    check_presentable(result)


def test_a_fit_that_a_stop_cut_short_is_not_kept(events, one_thread):
    polls = iter(range(10**9))
    with pytest.raises(ExperimentStopped, match="nothing to keep"):
        run_experiment("compare", events, FitSettings(steps=5000), stop=lambda: next(polls) > 300)


def test_a_failed_method_or_a_lost_executor_does_not_cost_the_rest(events):
    plan = ExperimentPlan.make("compare", events, repeats=2)

    class Lost:
        def map(self, function, items, on_result):
            on_result(1, Failure(items[1], "Too large."))
            on_result(0, (invented(items[0], 0),))
            raise HawkesError("The line is down.")

    result = plan.run(Lost())
    assert result.table["method"].tolist() == ["rff-gd"] and result.error == "The line is down."
    assert "Stopped after 2 of 4" in result.warnings[0] and "EM failed in 1" in result.warnings[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "other"}, "Choose from"),
        ({"catalogue": None}, "needs events"),
        ({"name": "synthetic"}, "its own events"),
        ({"repeats": 0}, "from 1 to 100"),
        ({"candidates": 2.5}, "whole number"),
        ({"dimensions": [1]}, "features"),
        ({"dimensions": []}, "at least one"),
        ({"settings": FitSettings(all_data=True)}, "validation and test"),
        ({"settings": FitSettings(test_start=1e9)}, "none to test"),
    ],
)
def test_a_bad_request_gets_a_sentence(events, options, message):
    with pytest.raises(HawkesError, match=message):
        run_experiment(**{"name": "compare", "catalogue": events} | options)


def test_warnings_that_differ_only_in_their_figures_are_counted_together(events):
    plan = ExperimentPlan.make("compare", events, repeats=2)
    runs = {i: (replace(invented(plan.trials[i], 0), warnings=(f"It expects {i} events.",)),) for i in (0, 3)}
    assert plan.result(runs).fit_warnings == ("RFF-GD, 2 of 2 fits, for example: It expects 0 events.",)


@pytest.mark.parametrize(
    ("name", "asked", "fitted"),
    [
        ("synthetic", "auto", "steady"),
        ("compare", "auto", "steady"),
        ("features", "auto", "steady"),
        ("compare", "changing", "changing"),
        ("search", "auto", "auto"),
    ],
)
def test_the_papers_claims_are_judged_on_a_steady_background_by_default(name, asked, fitted):
    events = None if name == "synthetic" else worlds.small()
    plan = ExperimentPlan.make(name, events, FitSettings(level=asked))
    assert {trial.settings.level for trial in plan.trials} == {fitted}
