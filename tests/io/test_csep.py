import io
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from hawkes_core.analysis.forecast.prediction import forecast
from hawkes_core.analysis.forecast.runs import Effort
from hawkes_core.cli import main
from hawkes_core.io import csep
from tests.earthquakes import BOX, SHOCK_DAY, basis_of, date, with_a_large_shock
from tests.ui.events import csv

QUICK = Effort(runs=500, events=0, most_runs=500)
COLUMNS = ["west", "east", "south", "north", "top", "bottom", "least", "most", "rate", "flag"]


def read_grid(content):
    return pd.read_csv(io.BytesIO(content), sep=" ", names=COLUMNS)


def test_the_grid_is_square_covers_the_edges_and_keeps_the_forecast():
    result = forecast(basis_of(), date(SHOCK_DAY + 1), 7.0, cell_size=10, effort=QUICK)
    grid = read_grid(csep.gridded_bytes(result))
    assert np.allclose([grid["east"] - grid["west"], grid["north"] - grid["south"], grid["most"] - grid["least"]], 0.1)
    assert (np.array([grid["west"].min(), grid["south"].min()]) <= BOX[:2]).all()
    assert (np.array([grid["east"].max(), grid["north"].max()]) > BOX[2:]).all()
    assert grid["least"][:3].tolist() == [3.0, 3.1, 3.2] and (grid["rate"] > 0).all()
    for magnitude, count_mean, _ in result.by_magnitude().to_numpy():
        assert grid["rate"][grid["least"] >= magnitude].sum() == pytest.approx(count_mean, rel=1e-4)
    cells = result.cells()
    for centre, edge in (("longitude", "west"), ("latitude", "south")):
        mean_place = np.average(cells[centre], weights=cells["expected"])
        assert np.average(grid[edge] + 0.05, weights=grid["rate"]) == pytest.approx(mean_place, abs=0.01)


def test_catalogues_without_events_keep_their_numbers():
    result = forecast(basis_of(), date(SHOCK_DAY - 1), 0.5, cell_size=100, effort=QUICK)
    table = pd.read_csv(io.BytesIO(csep.catalogues_bytes(result)))
    assert list(table) == ["lon", "lat", "mag", "time_string", "depth", "catalog_id", "event_id"]
    assert table["catalog_id"].unique().tolist() == list(range(1000))
    assert table["lon"].isna().sum() / 1000 == pytest.approx(1 - result.to_dict()["probability"], abs=0.08)


def test_the_command_writes_both_files_or_says_why_not(tmp_path):
    frame = with_a_large_shock().to_frame()

    def run(rows, *words):
        (tmp_path / "quakes.csv").write_bytes(csv(rows))
        fixed = ["forecast", tmp_path / "quakes.csv", "-m", "poisson", "--horizon", 7, "--at", "2001-01-01", "--csep"]
        return CliRunner().invoke(main, list(map(str, [*fixed, *words])))

    numbers = json.loads(run(frame, "--out", tmp_path, "--json", "--max-magnitude", 6.5).stdout)
    rates = read_grid((tmp_path / "csep_gridded.dat").read_bytes())["rate"]
    assert rates.sum() == pytest.approx(numbers["count_mean"], rel=0.02) and (tmp_path / "csep_catalogues.csv").exists()
    assert list(numbers["by_magnitude"]) == ["3", "4", "5", "6"]
    assert numbers["by_period"]["week"] == numbers["by_magnitude"]
    assert "needs --out" in run(frame).stderr
    refused = run(frame.drop(columns="magnitude"), "--out", tmp_path)
    assert refused.exit_code == 2 and "Leave out --csep" in refused.stderr
