import json
import signal
import sys

import pytest
from click.testing import CliRunner

from hawkes_core.cli import main
from hawkes_core.cli.terminal import Status
from hawkes_core.simulation import simulate

QUICK = ("--repeats", "1", "--steps", "2")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("events") / "events.csv"
    simulate("one-way", duration=50).catalogue.to_frame().to_csv(path, index=False)
    return str(path)


def run(*words):
    return CliRunner().invoke(main, ["experiment", *words])


def test_the_printed_winner_gives_the_same_score_in_the_fit_command(file):
    done = run("search", file, "--candidates", "1", *QUICK)
    assert done.exit_code == 0 and "Paper's choice for crime" in done.stdout
    flags = next(line for line in done.stdout.splitlines() if line.startswith("To use the winner")).split(": ")[1]
    again = CliRunner().invoke(main, ["fit", file, "-m", "rff-gd", "--steps", "2", "--json", *flags.split()])
    score = json.loads(again.stdout)["fits"]["rff-gd"]["test_nll"]
    assert f"{score:.3f}" in next(line for line in done.stdout.splitlines() if " winner " in line)


def test_json_is_one_object_and_without_a_file_it_names_the_sample():
    done = run("features", "--dimensions", "10", "--json", *QUICK)
    table = json.loads(done.stdout)["table"]
    assert done.exit_code == 0 and "Ridgecrest" in done.stderr
    assert [(row["features"], row["test_nll_sd"]) for row in table] == [(10, None), (10, None), (None, None)]


def test_ctrl_c_prints_the_finished_repeats(file, monkeypatch):
    monkeypatch.setenv("HAWKES_LAB_THREADS", "1")
    monkeypatch.setattr(Status, "update", lambda _, text: text.endswith("done") and signal.raise_signal(signal.SIGINT))
    done = run("compare", file, "--json", *QUICK)
    result = json.loads(done.stdout)
    assert (done.exit_code, result["stopped"], result["finished"]) == (130, True, 1)
    assert "Stopped after 1 of 3 fits" in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("other", "synthetic"),
        ("synthetic FILE", "its own events"),
        ("compare --preset turkey", "need a FILE"),
        ("compare FILE --repeats 0", "from 1 to 100"),
        ("compare FILE --candidates 3", "'search'"),
        ("features FILE --dimensions 10,x", "whole numbers"),
        ("features FILE --features 20", "--dimensions"),
        ("compare FILE --scheduler tcp://127.0.0.1:8786", "dask extra"),
    ],
)
def test_a_mistake_gets_a_sentence(file, words, message, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = run(*[file if word == "FILE" else word for word in words.split()])
    assert done.exit_code == 2 and message in done.stderr and done.stdout == ""
