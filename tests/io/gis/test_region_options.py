import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from click.testing import CliRunner

import hawkes_core as hawkes
from hawkes_core.cli import main
from hawkes_core.errors import HawkesError
from hawkes_core.io import Question, load
from hawkes_core.io.downloads.fetching import usgs_selection
from hawkes_core.io.gis import bundled
from hawkes_core.io.gis.study import IN_BUFFER
from hawkes_core.io.project.saving import project_bytes
from hawkes_core.io.samples import SAMPLES
from hawkes_core.report.reproduce import events_csv, exported
from tests.io.gis.files import EAST, NAMES, WEST, geojson, kinds, km2, loaded, projected, scattered, write

BOTH = geojson(WEST, EAST, properties=[{"name": NAMES[0], "code": 7}, {"name": NAMES[1], "code": 8}])


def assert_region(result, shape, frame=None):
    """The right rows and the right area, and every row accounted for."""
    frame = scattered() if frame is None else frame
    inside = shapely.contains_xy(shape, frame.lon, frame.lat)
    assert result.event_rows.tolist() == np.flatnonzero(inside).tolist()
    assert result.catalogue.window.area == pytest.approx(km2(shape), rel=1e-5)
    assert sum(result.dropped.values()) == len(result.dropped_rows) == (~inside).sum()


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


def test_features_are_joined_or_picked():
    assert_region(loaded(region=BOTH), WEST | EAST)
    for name in ("east", "8", "CODE=8"):
        assert_region(loaded(region=BOTH, region_feature=name), EAST)
    assert_region(loaded(region=BOTH, region_feature="su\u0308d-west"), WEST)
    with pytest.raises(HawkesError, match="Did you mean East"):
        loaded(region=BOTH, region_feature="Eats")
    with pytest.raises(HawkesError, match="only from a file"):
        loaded(region="Germany", region_feature="East")


def test_a_box_cuts_the_region_but_a_presets_box_gives_way():
    box = (10.2, 49, 10.8, 50.9)
    assert_region(loaded(region=BOTH, bbox=box), (WEST | EAST) & shapely.box(*box))
    assert_region(loaded(region=BOTH, preset="chicago", no_types=True), WEST | EAST)
    with pytest.raises(HawkesError, match="do not overlap"):
        loaded(region=BOTH, bbox=(0, 0, 1, 1))


def test_a_buffer_keeps_the_events_that_a_local_map_puts_within_it():
    frame = scattered()
    result = loaded(region=geojson(EAST), buffer=8)
    points = [projected(point, 32632) for point in shapely.points(frame.lon, frame.lat)]
    km = shapely.distance(projected(EAST, 32632), points) / 1000
    kept = result.dropped_rows.query("reason == @IN_BUFFER").row - 1
    assert set(np.flatnonzero((km > 0) & (km < 7.85))) <= set(kept) <= set(np.flatnonzero((km > 0) & (km < 8.15)))
    assert len(result.catalogue.outside) == len(kept) > 10
    assert_region(result, EAST)


def test_a_buffer_around_a_box_leaves_the_box_as_it_was():
    box = (10.2, 50.2, 10.8, 50.8)
    plain = loaded(bbox=box).catalogue
    buffered = loaded(bbox=box, buffer=5).catalogue
    assert buffered.window == plain.window and buffered.x.tolist() == plain.x.tolist() and len(buffered.outside) > 10
    assert "empty-buffer" in kinds(loaded(buffer=5))
    with pytest.raises(HawkesError, match="distance of 0 or more"):
        loaded(buffer=-1)


@pytest.mark.parametrize(
    "shape",
    [
        shapely.MultiPolygon(
            [shapely.Polygon([(178, -18), (180, -18), (180, -16)]), shapely.box(-180, -18, -179, -16)]
        ),
        shapely.Polygon([(178, -18), (181, -18), (181, -16), (180, -16)]),
        shapely.Polygon([(178, -18), (-179, -18), (-179, -16), (180, -16)]),
        shapely.Polygon([(-182, -18), (-179, -18), (-179, -16), (-180, -16)]),
    ],
    ids=["split", "past 180", "jumping", "below -180"],
)
def test_the_180th_meridian(shape):
    frame = scattered((177, -19, 182, -15))
    result = loaded(frame.assign(lon=(frame.lon + 180) % 360 - 180), region=geojson(shape))
    assert_region(result, shapely.Polygon([(178, -18), (181, -18), (181, -16), (180, -16)]), frame)
    assert result.catalogue.bbox == pytest.approx((178, -18, -179, -16))


def test_a_belt_around_the_globe_is_not_taken_for_a_jump():
    result = loaded(region=geojson(shapely.box(-180, 40, 180, 60)))
    assert result.catalogue.window.area == pytest.approx(360 * km2(shapely.box(0, 40, 1, 60)), rel=1e-6)


def test_a_region_without_events_names_the_cause():
    with pytest.raises(HawkesError, match=r"No event lies inside.*within 0,0,1,1"):
        loaded(region=geojson(shapely.box(0, 0, 1, 1)))
    with pytest.raises(Question, match="swapped") as asked:
        loaded(region=geojson(shapely.box(50, 10, 51, 11)))
    assert asked.value.choices[0].changes == {"swap_axes": True}
    with pytest.raises(HawkesError, match="events are on a plane"):
        loaded(scattered((5e5, 5e6, 6e5, 6e6), columns=("x", "y")), region=BOTH)
    overlapping = loaded(scattered((30, 36, 44, 40)), region=geojson(shapely.box(36, 30, 40, 44)))
    assert "swapped-axes" in kinds(overlapping)


def test_chicago_is_suggested_and_holds_all_its_events():
    sample = SAMPLES["chicago-shootings"]
    in_box = load(sample.path, sample.options)
    suggestion = next(notice for notice in in_box.notices if notice.kind == "empty-box")
    city = load(in_box.table, suggestion.remedy.apply(sample.options))
    assert city.dropped == {} and "empty-box" not in kinds(city)
    assert city.catalogue.window.area == pytest.approx(598, rel=0.01)  # the sum of its community areas


def test_a_country_says_what_its_coarse_coast_leaves_out_and_drops_empty_overseas_parts():
    result = loaded(scattered((-4.9, 48.0, -4.2, 48.6)), region="france")  # the tip of Brittany
    edge = next(notice for notice in result.notices if notice.kind == "region-edge")
    assert f"leaves out {result.dropped['outside the region']} events" in edge.message
    assert "far-parts" in kinds(result) and result.catalogue.bbox == pytest.approx((-5.1, 41.4, 9.6, 51.1), abs=0.1)
    with pytest.raises(HawkesError, match="Did you mean France"):
        loaded(region="Frnace")


def test_countries_at_the_180th_meridian_and_the_pole_are_whole():
    for name, lon, lat in [("Fiji", 178, -17.8), ("Russia", 185, 67), ("Antarctica", 0, -85)]:
        polygons = bundled.polygons(name)
        assert polygons.is_valid and shapely.contains_xy(polygons, [lon, lon - 360], lat).any()
    assert not shapely.contains_xy(bundled.polygons("Russia"), 0, 67)


def test_an_outline_is_suggested_holds_every_event_and_says_where_it_comes_from():
    arms = pd.concat([scattered((0, 0, 1000, 100), columns="xy"), scattered((0, 100, 100, 1000), columns="xy")])
    suggestion = next(notice for notice in loaded(arms).notices if notice.kind == "empty-box")
    result = loaded(arms, **suggestion.remedy.changes)
    assert result.dropped == {} and "outline" in kinds(result)
    assert 190_000 < result.catalogue.window.area < 2 * 190_000  # the arms' own area, and a fifth of the box
    assert "empty-box" not in kinds(loaded(scattered(count=300)))


def test_a_project_and_its_exported_lines_need_no_file_of_the_region(tmp_path):
    path = write(tmp_path / "wards.gpkg")
    result = loaded(region=path, buffer=5)
    path.unlink()
    project = hawkes.open_project(project_bytes(hawkes.Project(result.catalogue, options=result.options)))
    events = project.catalogue
    assert events.fingerprint == result.catalogue.fingerprint and project.options.region == "wards.gpkg"
    origin = exported(events, "a")
    again = load(events_csv(events), origin.options).catalogue
    assert origin.gis_files == ["a-region.geojson"]
    assert (len(again), len(again.outside)) == (len(events), len(events.outside))
    assert again.window.area == pytest.approx(events.window.area, rel=1e-8)


def test_the_commands_take_a_region_and_never_write_over_it(tmp_path):
    scattered().to_csv(events := tmp_path / "events.csv", index=False)
    path = write(tmp_path / "a.shp")
    summary = json.loads(run("inspect", events, "--region", path, "--buffer", 5, "--json").stdout)
    assert summary["area"] == pytest.approx(km2(WEST | EAST), rel=1e-5)
    assert summary["events"] + sum(summary["dropped"].values()) == 150
    table = path.with_suffix(".dbf").read_bytes()
    refused = run("decluster", events, "--region", path, "--out", path.with_suffix(".dbf"))
    assert refused.exit_code == 2 and path.with_suffix(".dbf").read_bytes() == table


def test_a_download_fetches_the_buffer_and_carries_the_region(publishers, tmp_path):
    result = run(
        "download", "usgs", "--start=1990-01-01", "--region=Turkey", "--buffer=50", "--out", tmp_path / "a.csv"
    )
    words = shlex.split(result.stdout.split("hawkes-lab fit ")[-1])
    assert json.loads(run("inspect", *words, "--json").stdout)["dropped"][IN_BUFFER] > 0
    across = usgs_selection("2020-01-01", bbox=(179, -1, 180, 1), buffer=111)
    assert across.reach == pytest.approx((178, -2, -179, 2), abs=0.01)


def test_a_path_object_is_never_a_bundled_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("Germany").write_bytes(geojson(EAST))
    assert_region(loaded(region=Path("Germany")), EAST)
    assert loaded(region="Germany").dropped == {}
