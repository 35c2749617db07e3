import json
import shlex
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from hawkes_core.cli import main
from tests.events.test_completeness import incomplete
from tests.ui.events import clustered_frame

ROWS = """Date,Primary Type,Latitude,Longitude
01/02/2024 01:00 PM,THEFT,41.8,-87.6
01/02/2024 01:00 PM,THEFT,41.8,-87.6
03/02/2024 02:30 AM,ARSON,41.9,-87.7
04/02/2024 02:30 AM,ARSON,,
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "crimes.csv").write_text(ROWS)
    return str(tmp_path / "crimes.csv")


def inspect(*arguments):
    return CliRunner().invoke(main, ["inspect", *arguments])


def test_json_is_alone_on_standard_output(path):
    result = inspect(path, "--day-first", "--json")
    summary = json.loads(result.stdout)
    notices = {notice["kind"]: notice["message"] for notice in summary.pop("notices")}
    assert "--drop-duplicates" in notices["duplicates"]
    assert summary == {
        "events": 3,
        "dropped": {"missing coordinates": 1},
        "first_time": "2024-02-01T13:00:00",
        "last_time": "2024-02-03T02:30:00",
        "bbox": [-87.7, 41.8, -87.6, 41.9],
        "types": {"ARSON": 1, "THEFT": 2},
        "magnitudes": None,
        "area": pytest.approx(11.1 * 8.3, rel=0.01),  # a tenth of a degree each way at 42 degrees north, in km
        "rounding": "half hour",
    }
    assert "missing coordinates" in result.stderr


def test_data_options_reach_the_reader(path):
    result = inspect(
        path, "--month-first", "--bbox=-88,41,-87,42", "--end", "2024-03-01", "--type-group", "THEFT=a", "--json"
    )
    summary = json.loads(result.stdout)
    assert (summary["bbox"], summary["types"]) == ([-88, 41, -87, 42], {"a": 2})


def test_the_flags_that_notices_suggest_work(path):
    lines = inspect(path, "--day-first").stdout.splitlines()
    assert lines[0] == "crimes: 3 events from 4 rows"
    (flags,) = (line.rpartition(": ")[2] for line in lines if "Drop the duplicates" in line)
    assert "2 events" in inspect(path, "--day-first", *shlex.split(flags)).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--day-first or --month-first"),
        (["--bbox=1,2"], "four numbers"),
        (["--day-first", "--start", "yesterday"], "not a date"),
        (["--min-magnitude", "big"], "not a valid float"),
        (["--type-group", "THEFT"], "VALUE=TYPE"),
        (["--colour"], "No such option"),
    ],
)
def test_a_mistake_gives_status_2_and_one_line(path, arguments, message):
    result = inspect(path, "--json", *arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


def test_a_missing_file_and_a_folder(tmp_path):
    for path, message in ((tmp_path / "none.csv", "no file"), (tmp_path, "folder")):
        result = inspect(str(path))
        assert result.exit_code == 2 and message in result.stderr


def test_inspect_loads_neither_the_app_nor_the_compiler(path):
    script = (
        "import sys; from hawkes_core.cli import main; "
        f"main(['inspect', {path!r}, '--day-first'], standalone_mode=False); "
        "sys.exit(bool({'streamlit', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_magnitudes_are_summarised_and_the_suggested_cut_works(tmp_path):
    frame = clustered_frame(parents=1500)
    frame["mag"] = incomplete(np.random.default_rng(0), len(frame))
    file = str(tmp_path / "quakes.csv")
    frame.to_csv(file, index=False)
    numbers = json.loads(inspect(file, "--json").stdout)["magnitudes"]
    assert list(numbers) == ["mc", "b", "b_low", "b_high"]
    assert (numbers["mc"], numbers["b"]) == pytest.approx((2, 1), abs=0.15)
    (flag,) = (word for word in inspect(file).stdout.split() if word.startswith("--min-magnitude"))
    assert json.loads(inspect(file, flag, "--json").stdout)["events"] == (frame["mag"] >= numbers["mc"]).sum()
