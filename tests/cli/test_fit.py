import dataclasses
import json
import signal

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from hawkes_core import diagnose, near_repeats, shares
from hawkes_core.analysis.comparison import fit_plan
from hawkes_core.analysis.uncertainty import intervals
from hawkes_core.cli import fitting, main
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import DEFAULT_METHODS, METHODS, FitSettings, fit
from hawkes_core.io import load
from hawkes_core.io.export import to_csv_bytes
from hawkes_core.io.project.saving import open_project
from tests.io.projects import clustered_events, rescored

CONTRACT = {
    "train_nll", "test_nll", "aic", "n_parameters", "seconds", "converged", "spectral_radius", "excitation", "decay",
    "warnings",
}  # fmt: skip


@pytest.fixture
def path(tmp_path):
    frame = clustered_events(4).to_frame()
    (tmp_path / "events.csv").write_bytes(to_csv_bytes(frame) + b"3.5,,,=1+1\r\n")
    return tmp_path / "events.csv"


def run(*words):
    return CliRunner().invoke(main, ["fit", *map(str, words)])


def test_json_is_alone_on_standard_output_and_agrees_with_the_library(path):
    result = run(path, "--method", "em,poisson", "--json")
    assert result.exit_code == 0 and "Dropped 1 of" in result.stderr
    printed, expected = json.loads(result.stdout), fit(load(path).catalogue, "em")
    em, poisson = printed["fits"]["em"], printed["fits"]["poisson"]
    assert (printed["types"], printed["n_test"]) == (["<b>x</b>", "=1+1"], len(expected.split.test))
    assert em.keys() == poisson.keys() >= CONTRACT
    assert (em["test_nll"], em["excitation"]) == (expected.test_nll, expected.excitation.tolist())
    assert (poisson["excitation"], poisson["decay"], poisson["spectral_radius"]) == (None, None, None)
    graded, uses = printed["diagnostics"], diagnose(expected).uses
    assert graded["method"] == "em"
    assert [graded[name] for name in uses._fields] == [{"grade": use.grade, "reason": use.reason} for use in uses]


@pytest.mark.parametrize(
    ("words", "methods"),
    [([], list(DEFAULT_METHODS)), (["all"], list(METHODS)), (["EM, poisson", "em"], ["em", "poisson"])],
)
def test_the_choice_of_methods(words, methods):
    assert fitting.choose_methods(tuple(words))[0] == methods


def test_json_gives_the_shares_under_the_chosen_limit_and_the_near_repeat_test(path):
    printed = json.loads(run(path, "--method", "em,poisson", "--within", "0.5", "--json").stdout)
    result = fit(load(path).catalogue, "em")
    expected = shares(result, 0.5)
    em = printed["fits"]["em"]
    poisson = printed["fits"]["poisson"]
    names = ["prompt_share", "prompt_low", "prompt_high", "slow_share"]
    assert [em[name] for name in names] == [expected.prompt, expected.low, expected.high, expected.slow]
    assert [poisson[name] for name in names] == [0, 0, 0, 0]
    assert printed["prompt_within"] == 0.5
    assert printed["triggering_p"] == near_repeats(result.catalogue, result.split.fit).p_value
    constant_rate = printed["n_train"] / result.split.fit.duration
    assert poisson["expected_test"] == pytest.approx(constant_rate * result.split.test.duration)
    assert (
        json.loads(run(path, "-m", "poisson", "--all-data", "--json").stdout)["fits"]["poisson"]["expected_test"]
        is None
    )


def test_the_leaderboard_ranks_by_test_score(path):
    lines = run(path, "--method", "poisson,em").stdout.splitlines()
    em, poisson = (fit(load(path).catalogue, method).test_nll for method in ("em", "poisson"))
    assert [line.split()[0] for line in lines[2:5]] == ["Method", "em", "poisson"]
    assert lines[3].split()[1:4] == [f"{em:.3f}", "best", f"{poisson - em:.3f}"]
    assert "Test NLL" not in run(path, "--method", "poisson", "--all-data").stdout


def test_every_setting_has_a_flag_that_reaches_the_saved_fit(path, tmp_path):
    flags = (
        "--seed 4 --min-scale 0.002 --fit-start 3 --test-start 50 --background uniform --isotropic "
        "--no-edge-correction --zero-excitation =1+1 <b>x</b> --rhythm off --steps 2 --features 8 "
        "--learning-rate 0.02 --batch-size 16 --softplus-scale 0.5 --patience 3 --level steady"
    )
    assert run(path, "-m", "poisson", *flags.split(), "--out", tmp_path).exit_code == 0
    settings = open_project(tmp_path / "project.hawkes").fits[0].settings
    unchanged = [f.name for f in dataclasses.fields(FitSettings) if getattr(settings, f.name) == f.default]
    assert unchanged == ["all_data", "covariates"]
    printed = json.loads(run(path, "-m", "poisson", "--all-data", "--json").stdout)
    assert (printed["n_test"], printed["fits"]["poisson"]["test_nll"]) == (0, None)


def test_out_holds_tables_and_a_project_with_the_printed_scores(path, tmp_path):
    out = tmp_path / "new" / "folder"
    printed = json.loads(run(path, "-m", "poisson,em", "--end", 55, "--json", "--out", out).stdout)
    scores = {method: entry["test_nll"] for method, entry in printed["fits"].items()}
    project = open_project(out / "project.hawkes")
    assert {result.method: rescored(result)[2] for result in project.fits} == scores
    assert json.loads((out / "fit.json").read_text()) == printed and float(project.options.end) == 55
    tables = {p.stem: pd.read_csv(p) for p in out.glob("*.csv")}
    assert tables["leaderboard"].set_index("method")["test_nll"].to_dict() == pytest.approx(scores, rel=1e-14)
    assert set(tables["excitation"]["source"]) == {"'=1+1", "<b>x</b>"}
    assert len(tables["training"]) == sum(len(result.history) for result in project.fits)
    assert len(tables["dropped"]) + len(project.catalogue) == len(load(path).table)


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_keeps_the_best_state_and_a_second_gives_up(path, tmp_path, monkeypatch, presses):
    def interrupted(*arguments, progress, stop):
        def press(point):
            for _ in range(presses * (point.step > 0)):
                signal.raise_signal(signal.SIGINT)

        return fit(*arguments, progress=press, stop=stop)

    monkeypatch.setattr(fitting, "fit", interrupted)
    before = signal.getsignal(signal.SIGINT)
    result = run(path, "-m", "rff-gd,em", "--json", "--out", tmp_path)
    assert signal.getsignal(signal.SIGINT) is before
    if presses == 2:
        assert (result.exit_code, result.stdout) == (1, "")
    else:
        fits = json.loads(result.stdout)["fits"]
        assert (result.exit_code, list(fits), fits["rff-gd"]["stopped"]) == (130, ["rff-gd"], True)
        assert open_project(tmp_path / "project.hawkes").fits[0].test_nll == fits["rff-gd"]["test_nll"]


def test_a_method_too_slow_for_the_data_is_skipped_unless_it_was_named(path, monkeypatch):
    def estimate(catalogue, method, settings):
        if method != "poisson":
            raise HawkesError("Too many events.")
        return 200

    monkeypatch.setattr(fit_plan, "estimate_seconds", estimate)
    result = run(path, "-m", "all", "--json")
    assert result.exit_code == 0 and "roughly 3 minutes" in result.stderr and "Skipped sd" in result.stderr
    assert json.loads(result.stdout)["skipped"].keys() == METHODS.keys() - {"poisson"}
    named = run(path, "-m", "poisson,sd")
    assert (named.exit_code, named.stdout) == (2, "") and "Too many events." in named.stderr


def test_one_failure_does_not_cost_the_other_fits(path, monkeypatch):
    def failing(catalogue, method, *arguments, **options):
        if method == "em":
            raise HawkesError("No usable fit.")
        return fit(catalogue, method, *arguments, **options)

    monkeypatch.setattr(fitting, "fit", failing)
    result = run(path, "-m", "em,poisson", "--json")
    assert (result.exit_code, list(json.loads(result.stdout)["fits"])) == (2, ["poisson"])
    assert "No usable fit." in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--method best", "no method 'best'"),
        ("--method ,", "Choose from"),
        ("--features 0", "features"),
        ("--min-scale nan", "min_scale"),
        ("--within soon", "no time limit"),
        ("--within 0", "above 0"),
        ("--within 1e9", "no longer than the fit span"),
        ("--within 12h", "plain numbers"),
        ("--end 2", "Too few events"),
        ("--test-start 900", "none to test"),
        ("--all-data --test-start 50", "cannot go with"),
        ("--zero-excitation a b", "no type"),
        ("--out {path}/folder", "Choose another --out"),
    ],
)
def test_a_mistake_is_one_sentence_and_status_2(path, words, message):
    result = run(path, "--json", *(word.format(path=path) for word in words.split()))
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr.splitlines()[-1] and "done after" not in result.stderr


def test_the_figure_that_other_packages_reach(peer_check):
    flags = "--bbox=0,0,1,1 --start 0 --end 262 --all-data --background uniform --isotropic --min-scale 0"
    result = run(peer_check, "-m", "exact", *flags.split(), "--json")
    assert json.loads(result.stdout)["fits"]["exact"]["log_likelihood"] == pytest.approx(236.9859, abs=1e-4)


def test_intervals_bracket_the_estimates_and_are_null_without_triggering(path, tmp_path):
    result = run(path, "--method", "em,sd,poisson", "--json", "--out", tmp_path / "out")
    fits = json.loads(result.stdout)["fits"]
    for method in ("em", "sd"):
        low, value, high = (np.array(fits[method][f"excitation{side}"]) for side in ("_low", "", "_high"))
        assert (low <= value).all() and (value < high).all()
    assert "information" in fits["sd"]["intervals_from"] and fits["sd"]["decay_low"] is None
    assert fits["poisson"]["excitation_low"] is None and fits["poisson"]["gap_low"] > 0
    assert set(pd.read_csv(tmp_path / "out" / "intervals.csv").method) == {"em", "sd"}
    assert "95% intervals from the information matrix" in run(path, "--method", "em", "--intervals").stdout


def test_a_bootstrap_runs_only_on_request(path, monkeypatch):
    monkeypatch.setitem(intervals.__kwdefaults__, "repeats", 10)
    off_the_peak = (path, "--method", "em", "--no-edge-correction", "--level", "steady")
    unasked = run(*off_the_peak)
    assert "Add --intervals" in unasked.stderr and "In brackets: 95%" not in unasked.stdout
    assert "from a parametric bootstrap" in run(*off_the_peak, "--intervals").stdout
    assert "from a parametric bootstrap" in run(path, "--method", "em", "--level", "steady", "--bootstrap").stdout
