import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from hawkes_core.cli import main
from hawkes_core.io import load
from tests.ui.events import clustered_frame, csv


def run(frame, folder, *words):
    (folder / "events.csv").write_bytes(csv(frame))
    return CliRunner().invoke(main, ["forecast", str(folder / "events.csv"), *map(str, words)])


def test_later_rows_change_nothing(tmp_path):
    frame = clustered_frame(parents=60)
    at = frame["time"][90]
    words = ("--method", "em", "--at", at.isoformat(), "--horizon", 20, "--json")
    strange = frame.assign(
        type=frame["type"].where(frame["time"] < at, "new"), lon=frame["lon"] + (frame["time"] >= at)
    )
    whole, cut = (json.loads(run(rows, tmp_path, *words).stdout) for rows in (strange, frame[:90]))
    assert whole | {"warnings": []} == cut | {"warnings": []}
    assert (whole["n_fitted"], list(whole["by_type"]), whole["in_sample"]) == (90, ["a", "b"], False)
    assert whole["count_low"] < whole["count_mean"] < whole["count_high"]


def test_what_really_happened_is_printed_for_the_box_that_was_forecast(tmp_path):
    frame = clustered_frame()
    in_june = frame["time"].dt.month == 6
    frame.loc[frame.index[in_june][:3], "lon"] = 11.4
    earlier = frame[frame["time"] < "2021-06-01"]
    west, south, east, north = load(csv(earlier)).catalogue.bbox
    inside = in_june & frame["lon"].between(west, east) & frame["lat"].between(south, north)
    printed = run(frame, tmp_path, "-m", "poisson", "--at", "2021-06-01", "--horizon", 30).stdout
    assert f"In fact {inside.sum()} happened" in printed and f"leaves out {(in_june & ~inside).sum()} events" in printed
    printed = run(frame, tmp_path, "-m", "poisson", "--at", "2021-10-01", "--horizon", 60).stdout
    assert "In fact" not in printed and "The data end within this period" in printed


@pytest.mark.parametrize(("at", "end", "warned"), [("2021-06-01", None, False), ("2022-06-01", None, True),
                                                   ("2021-09-01", "2021-06-01", True)])  # fmt: skip
def test_the_period_ends_at_the_start_and_an_unrecorded_stretch_is_named(tmp_path, at, end, warned):
    frame = clustered_frame()
    result = run(frame, tmp_path, "-m", "poisson", "--at", at, "--horizon", 30, "--json", *(["--end", end] * bool(end)))
    until, printed = pd.Timestamp(end or at), json.loads(result.stdout)
    rate = (frame["time"] < until).sum() / ((until - frame["time"][0]) / pd.Timedelta(days=1))
    assert printed["count_mean"] == pytest.approx(30 * rate, rel=0.01)
    assert ("a quiet stretch" in result.stderr) == ("a quiet stretch" in str(printed["warnings"])) == warned


def test_the_exported_grid_tiles_a_window_across_the_180th_meridian(tmp_path):
    frame = clustered_frame(parents=40)
    frame["lon"] = (frame["lon"] + 169.47 + 180) % 360 - 180
    result = run(frame, tmp_path, "-m", "spatial-poisson", "--horizon", 30, "--cell-size", 10, "--out", tmp_path / "o")
    assert "not official warnings" in result.stdout and "Hot spots" in result.stdout
    cells = pd.read_csv(tmp_path / "o" / "forecast_grid.csv")
    collection = json.loads((tmp_path / "o" / "forecast_grid.geojson").read_bytes())
    assert cells["expected"].sum() == pytest.approx(collection["about"]["count_mean"], rel=0.02)
    assert [f["properties"]["probability"] for f in collection["features"]] == pytest.approx(cells["probability"])
    area, cut = 0.0, 0
    for geometry in (feature["geometry"] for feature in collection["features"]):
        cut += (several := geometry["type"] == "MultiPolygon")
        for (ring,) in geometry["coordinates"] if several else [geometry["coordinates"]]:
            x, y = np.array(ring).T
            area += (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2  # positive if anticlockwise
    box = load(tmp_path / "events.csv").catalogue.projection
    assert cut > 0 and area == pytest.approx(box.degrees_wide * (box.north - box.south), rel=1e-5)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--horizon", 0], "above 0"),
        (["--horizon", 1, "--at", "soon"], "not a date"),
        (["--horizon", 1, "--at", "1999-01-01"], "later --at"),
        (["--horizon", 1, "--at", "2021-01-10"], "at least 20"),
        (["--horizon", 1, "--cell-size", -1], "above 0"),
        (["--horizon", 1, "--test-start", "2021-05-01"], "cannot go with"),
        (["--horizon", 1, "-m", "magic"], "no method"),
    ],
)
def test_mistakes(tmp_path, words, message):
    result = run(clustered_frame(), tmp_path, *words)
    assert result.exit_code == 2 and message in result.stderr and result.stdout == ""
