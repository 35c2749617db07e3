import json

import pandas as pd
import pytest
from click.testing import CliRunner

from hawkes_core.cli import main
from tests.ui.events import clustered_frame, csv

NAMES = {"windows", "coverage", "expected", "observed", "median_width", "top_1", "top_5", "top_10"}


def run(folder, *words):
    (folder / "events.csv").write_bytes(csv(clustered_frame(parents=60)))
    return CliRunner().invoke(main, ["backtest", str(folder / "events.csv"), "-m", "poisson", *map(str, words)])


def test_the_json_agrees_with_the_windows_written(tmp_path):
    numbers = json.loads(run(tmp_path, "--horizon", 10, "--json", "--out", tmp_path).stdout)
    windows = pd.read_csv(tmp_path / "backtest_windows.csv")
    assert list(numbers["baselines"]) == ["background", "cell_counts", "kernel_density"]
    for prefix, scores in [("", numbers), *((f"{name}_", scores) for name, scores in numbers["baselines"].items())]:
        low, high = windows[f"{prefix}low"], windows[f"{prefix}high"]
        assert set(scores) >= NAMES
        assert (scores["windows"], scores["observed"]) == (len(windows), windows["observed"].sum())
        assert scores["coverage"] == windows["observed"].between(low, high).mean()
        assert scores["median_width"] == (high - low).median()
    assert "kernel density" in run(tmp_path, "--horizon", 20).stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--horizon", 0], "above 0"),
        (["--horizon", 5000], "less than the horizon"),
        (["--horizon", 1, "--all-data"], "needs a test span"),
        (["--horizon", 1, "--test-start", "2050-01-01"], "none to test"),
        (["--horizon", 1, "--cell-size", -1], "above 0"),
    ],
)
def test_a_backtest_that_cannot_run_says_why_before_fitting(tmp_path, words, message):
    result = run(tmp_path, *words)
    assert result.exit_code == 2 and message in result.stderr and "done after" not in result.stderr
