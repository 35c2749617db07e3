import json
import shlex

import pytest
from click.testing import CliRunner

from hawkes_core.cli import main


def run(*words):
    return CliRunner().invoke(main, [str(word) for word in words])


@pytest.mark.parametrize(
    ("words", "credit", "n_types"),
    [
        (["turkey"], "Geological Survey", 3),
        (["chicago"], "makes no claims", 4),
        (["usgs", "--start", "1990-01-01", "--bbox=25,36,40,42", "--min-magnitude", 4.4], "Geological Survey", 1),
    ],
)
def test_the_command_it_suggests_fits_what_it_downloaded(publishers, tmp_path, words, credit, n_types):
    result = run("download", *words, "--out", tmp_path / "my events.csv")
    assert result.exit_code == 0 and credit in result.stdout
    fitted = run(*shlex.split(result.stdout.split("hawkes-lab ")[-1]), "--method", "poisson", "--json")
    assert len(json.loads(fitted.stdout)["types"]) == n_types
    assert "--refresh renews" in run("download", *words, "--out", tmp_path / "again.csv").stdout


def test_a_failed_download_leaves_the_file_alone(publishers, tmp_path):
    path = tmp_path / "events.csv"
    path.write_text("earlier")
    publishers.fault = lambda *_: (503, {}, b"")
    result = run("download", "turkey", "--out", path)
    assert result.exit_code == 2 and "Try again later" in result.stderr
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"


@pytest.mark.parametrize(
    ("words", "out", "message"),
    [
        (["usgs"], "a.csv", "--start"),
        (["turkey", "--end", "2000-01-01"], "a.csv", "fixed selection"),
        (["turkey"], "absent/a.csv", "a.csv' cannot be used"),
    ],
)
def test_mistakes_show_before_any_request(publishers, tmp_path, words, out, message):
    result = run("download", *words, "--out", tmp_path / out)
    assert (result.exit_code, publishers.requests) == (2, []) and message in result.stderr
