import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from hawkes_core import simulate
from hawkes_core.cli import main
from hawkes_core.io.samples import SAMPLES


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def answer(*words):
    result = run(*words, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    "source",
    [
        ["one-way", "--algorithm=thinning", "--duration=20"],
        ["--preset=paper-1"],
        [SAMPLES["paper-3"].specification, "--duration=5000"],
        [SAMPLES["ridgecrest"].path, "--method=sd", "--bbox=-118.1,35.3,-117.1,36.3", "--magnitude-bins=3.5"],
    ],
)
def test_the_file_reads_back_in_the_stated_window(tmp_path, source):
    made = answer("simulate", *source, "--out", tmp_path / "events.csv")
    seen = answer("inspect", tmp_path / "events.csv", *made["read_options"])
    assert (seen["types"], seen["bbox"], seen["dropped"]) == (made["types"], made["bbox"], {})


def test_the_file_holds_the_librarys_events_and_parents(tmp_path):
    result = run("simulate", "--seed=4", "--out", tmp_path / "events.csv")
    assert "--bbox=-1.0,-1.0,1.0,1.0 --start=0.0 --end=100000.0" in result.stdout
    table, simulation = pd.read_csv(tmp_path / "events.csv"), simulate("paper-3", seed=4)
    np.testing.assert_allclose(table["t"], simulation.catalogue.t, rtol=1e-14)
    assert (table["parent_id"].fillna(0) - 1 == simulation.parents).all()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["paper-4"], "neither a preset"),
        (["absent.json"], "cannot be read"),
        (["broken.json"], "not valid JSON"),
        (["wild.json"], "explosive"),
        (["wild.json", "--out=wild.json"], "overwrite"),
        (["--method=em"], "needs a file"),
        (["paper-1", "--bbox=0,0,1,1"], "only to a file"),
        (["--duration=-1"], "above 0"),
        (["--out=absent/events.csv"], "cannot be used"),
    ],
)
def test_mistakes_end_with_a_sentence(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "broken.json").write_text("{")
    (tmp_path / "wild.json").write_text('{"duration": 9, "background_rate": 1, "excitation": 2, "covariance": 1}')
    result = run("simulate", *words)
    assert result.exit_code == 2 and message in result.stderr and result.stdout == ""
