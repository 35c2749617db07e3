"""Time against N. No test reads a real clock: the times are made up, or come from a clock that counts calls."""

import json
import threading
from itertools import count

import numpy as np
import pytest
from click.testing import CliRunner

from hawkes_core.analysis.experiments import display, run_experiment
from hawkes_core.analysis.experiments.plan import ExperimentPlan
from hawkes_core.analysis.experiments.timing import all_pairs, stopwatch, ways
from hawkes_core.analysis.experiments.timing.towns import TOWNS, timed_town
from hawkes_core.cli import main
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings
from hawkes_core.estimators.paper.likelihood import Evaluation
from hawkes_core.model import negative_log_likelihood
from hawkes_core.plots.experiments import figures
from hawkes_core.report import experiments as report
from hawkes_core.runtime import pool, stopping
from hawkes_core.simulation import simulate
from tests.analysis.test_experiments import check_presentable

SECONDS = {
    ways.ALL_PAIRS: lambda town, n: 4e-9 * n**2,
    ways.NEAR_PAIRS: lambda town, n: 1e-6 * n if town == "growing" else 1e-10 * n**2,
    ways.EXACT: lambda town, n: (0.5e-6 if town == "growing" else 2.1e-6) * n,
    ways.FEATURES: lambda town, n: 2e-6 * n,
    ways.STEP: lambda town, n: 0.005,
}


@pytest.fixture
def made_up(monkeypatch):
    """Runs the experiment on catalogues of exactly their size, where each call moves the clock as it is told to."""
    now = [0.0]
    monkeypatch.setattr(stopwatch, "thread_time", lambda: now[0])
    monkeypatch.setattr(stopwatch, "timed_town", lambda town, size: (town, size))
    monkeypatch.setattr(stopwatch, "simulate", lambda truth, seed: type("Made", (), {"catalogue": range(truth[1])}))

    def run(seconds=SECONDS, **options):
        def evaluations(truth, events, settings):
            def call(way):
                now[0] += seconds[way](*truth) * (1 + 0.01 * (settings.seed - 1))
                miss = (way == ways.FEATURES) * 0.03 * (-1) ** settings.seed
                return Evaluation((5 + miss) * len(events), None, None)

            return {way: lambda way=way: call(way) for way in ways.WAYS}

        monkeypatch.setattr(stopwatch, "evaluations", evaluations)
        return run_experiment("timing", **options)

    return run


@pytest.mark.parametrize("town", TOWNS)
def test_every_way_does_the_same_work_which_is_the_true_models_likelihood(town):
    truth = timed_town(town, 1000)
    events = simulate(truth).catalogue
    settings = FitSettings(all_data=True, features=2000)
    found = {way: call() for way, call in ways.evaluations(truth, events, settings).items()}
    true = negative_log_likelihood(truth.model(), events, settings.split(events).fit)
    for way, tolerance in ((ways.ALL_PAIRS, 1e-6), (ways.NEAR_PAIRS, 1e-6), (ways.EXACT, 1e-4), (ways.FEATURES, 0.02)):
        assert found[way].value / len(events) == pytest.approx(true, abs=tolerance), way
    for way in (ways.NEAR_PAIRS, ways.EXACT):
        for name, derivative in vars(found[ways.ALL_PAIRS].gradient).items():
            assert getattr(found[way].gradient, name) == pytest.approx(derivative, rel=1e-4, abs=0.01), (way, name)


def test_all_pairs_stop_at_the_budget_and_what_follows_is_marked(made_up):
    # The budget is 20 s, which all pairs pass at 70,711 events and a crowd's near pairs at 447,214.
    result = made_up(largest=1_000_000)
    table = result.table
    left_out = table[table["extrapolated"]].groupby(["town", "method"])["size"].min().to_dict()
    assert left_out == {
        ("growing", "all-pairs"): 100_000,
        ("crowding", "all-pairs"): 100_000,
        ("crowding", "near-pairs"): 1_000_000,
    }
    assert table["seconds"].tolist() == pytest.approx([SECONDS[r.method](r.town, r.size) for r in table.itertuples()])
    assert table["runs"].tolist() == np.where(table["extrapolated"], 0, 3).tolist()
    assert result.run_table()["seconds"].max() < 20
    assert display.readable(result, "scores")["All pairs"][3:5].tolist() == ["3.6 s", "40 s (extrapolated)"]
    ((figure, _),) = figures(result)
    solid = [trace for trace in figure.data if trace.name == "All pairs" and trace.line.dash == "solid"]
    assert [max(trace.x) for trace in solid] == [30_000, 30_000]
    assert figure.layout.xaxis.type == figure.layout.yaxis.type == "log"
    section = "".join(report.experiment(result))
    assert ">40 s (extrapolated)</td>" in section and "Dotted lines" in section
    check_presentable(result)


def test_the_finding_and_the_verdict_follow_the_times(made_up):
    result = made_up()
    assert result.finding == (
        "On 100,000 events, all pairs take 40 s (extrapolated), random features 200 ms, and one RFF-GD step 5 ms. "
        "At a fixed density, features are 2 times slower than near pairs and 4 times slower than exact sums. "
        "Where 100,000 events crowd together, features are 5 times faster than near pairs and about as fast as exact "
        "sums. They miss the likelihood by 0.03 nats per event on average."
    )
    (claim,) = result.claims
    assert claim.verdict == "holds" and "power 2.0 for all pairs and 1.0 for features" in claim.here
    assert made_up(SECONDS | {ways.FEATURES: lambda town, n: 1e-11 * n**3}).claims[0].verdict == "does not hold"
    assert made_up(repeats=1).claims[0].verdict == "undecided"


@pytest.mark.parametrize("finished", [1, 3, 13])
def test_a_stop_keeps_the_catalogues_that_were_timed(made_up, finished):
    done = []
    result = made_up(progress=done.append, stop=lambda: len(done) >= finished)
    assert f"Stopped after {finished} of 30 catalogues" in result.warnings[0]
    check_presentable(result)


def test_a_stop_reaches_the_sum_over_all_pairs(monkeypatch):
    truth = timed_town("growing", 1000)
    call = ways.evaluations(truth, simulate(truth).catalogue, FitSettings())[ways.ALL_PAIRS]
    polls = count()
    with pytest.raises(stopping.Stopped) as stopped, stopping.stoppable(lambda: next(polls) > 10):
        call()
    assert stopped.traceback[-2].name == all_pairs.all_pair_sums.__name__


def test_timings_run_in_turn_on_the_calling_thread_whatever_executor_is_offered(made_up, monkeypatch):
    monkeypatch.setenv("HAWKES_LAB_THREADS", "2")
    seen = set()

    def watched(town, n):
        seen.add((threading.get_ident(), pool.thread_count()))
        return 1.0

    made_up(SECONDS | {ways.EXACT: watched}, executor=object())
    assert seen == {(threading.get_ident(), 1)} and pool.thread_count() == 2


def test_the_command_times_real_catalogues_and_leaves_a_cluster_alone(monkeypatch):
    monkeypatch.setattr(stopwatch, "thread_time", count().__next__)
    monkeypatch.setattr("hawkes_core.runtime.dask_cluster.DaskCluster", None)
    words = ["experiment", "timing", "--largest", "1000", "--repeats", "1", "--scheduler", "unused"]
    done = CliRunner().invoke(main, [*words, "--json"], catch_exceptions=False)
    assert done.exit_code == 0 and "the cluster is not used" in done.stderr
    rows = json.loads(done.stdout)["table"]
    assert [(row["town"], row["method"], row["seconds"]) for row in rows] == [
        (town, way, 1) for town in TOWNS for way in ways.WAYS
    ]
    errors = {row["method"]: row["nll_error"] for row in rows}
    assert errors[ways.STEP] is None and errors[ways.ALL_PAIRS] < 1e-4 < errors[ways.FEATURES] < 0.5
    assert "Crowding town" in CliRunner().invoke(main, words).stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [({"largest": 5000}, "Choose from: 1000, 3000"), ({"settings": FitSettings(steps=3)}, "fits nothing")],
)
def test_a_bad_request_gets_a_sentence(options, message):
    with pytest.raises(HawkesError, match=message):
        ExperimentPlan.make("timing", **options)
