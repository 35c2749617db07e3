import base64
import io
import json

import numpy as np
import pytest
import shapely
from PIL import Image

from hawkes_core import Catalogue, simulate
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.plots.maps import events_map, finished, grid_map
from hawkes_core.plots.maps.action import action_at_points
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.browser import scene_data
from hawkes_core.plots.maps.frames import Frames, frame_lengths
from hawkes_core.plots.maps.grid import ColourScale, rounded_off
from hawkes_core.plots.maps.intensity import Surface
from hawkes_core.plots.maps.painter import Painter


def layers(drawn):
    return {layer["id"]: layer for layer in json.loads(drawn.deck.to_json())["layers"]}


def sent_to_the_browser(events):
    return json.loads(json.dumps(scene_data(finished.events_map(events)), allow_nan=False))


def is_land(sheet, lon, lat):
    def covers(rings):
        return sum(shapely.Polygon(ring).contains(shapely.Point(lon, lat)) for ring in rings if len(ring) > 3) % 2

    return bool(covers(sheet["countries"]) and not covers(sheet["lakes"]))


def fiji(types=None):
    return Catalogue.from_arrays([0, 1], [178, -179], [-17, -16], types, geographic=True, bbox=(176, -20, -170, -14))


@pytest.mark.parametrize(
    ("geographic", "bbox", "place"),
    [
        (True, (0, 10, 60, 75), (12, 55)),
        (True, (170, -50, -150, -10), (-175, -42)),
        (True, (-87.65, 41.85, -87.62, 41.92), (-87.64, 41.86)),
        (False, (5e5, 4e6, 5.1e5, 4.005e6), (5.08e5, 4.001e6)),
    ],
)
def test_the_brightest_pixel_sits_on_its_event(geographic, bbox, place):
    events = Catalogue.from_arrays([0.5], [place[0]], [place[1]], geographic=geographic, bbox=bbox, start=0, end=2)
    triggering = Triggering.exponential(np.ones((1, 1)), 1.0, np.eye(2) * events.window.area / 200**2)
    model = HawkesModel(events.type_names, Background(events.window, np.ones(1)), triggering)
    surface = Surface.of(model, Frames(events, 1.0), 0)
    values = surface.values("total", None)
    scale = ColourScale.sequential(0, values.max(), "", dark=True)
    drawn = layers(grid_map(BaseMap(events), values, scale, events))
    picture = Image.open(io.BytesIO(base64.b64decode(drawn["values"]["image"].split(",")[1])))
    image = np.array(picture.convert("RGBA")).sum(axis=-1)
    row, column = (np.argwhere(image == image.max()).mean(axis=0) + 0.5) / image.shape
    (west, south, east, north), (x, y) = drawn["values"]["bounds"], drawn["events"]["data"][0]["at"]
    if geographic:  # a bitmap is stretched evenly over a web map
        south, y, north = np.log(np.tan(np.radians(45 + np.array([south, y, north]) / 2)))
    assert ((x - west) / (east - west), (north - y) / (north - south)) == pytest.approx((column, row), abs=0.004)
    peak = surface.peaks("total", None)
    assert len(peak) == 1 and np.allclose(peak.iloc[0, :2], place, rtol=0, atol=0.004 * (bbox[3] - bbox[1]))


def test_a_map_across_the_180th_meridian_is_in_one_piece():
    drawn = layers(events_map(fiji()))
    assert [row["at"][0] for row in drawn["events"]["data"]] == [-182, -179]
    coasts = [np.array(row["path"]) for row in drawn["outlines"]["data"]]
    assert max(np.abs(np.diff(coast[:, 0])).max() for coast in coasts) < 2
    assert np.hypot(*(np.concatenate(coasts) - [178.44 - 360, -18.14]).T).min() < 0.1  # Suva


def test_offline_there_is_land_and_sea_with_towns_on_both_sides_of_the_180th_meridian():
    sent = sent_to_the_browser(fiji())
    for sheet in sent["ground"]["sheets"]:
        assert is_land(sheet, 178.0 - 360, -17.8) and not is_land(sheet, -176, -17)  # Viti Levu, and the open sea
    towns = dict(sent["ground"]["towns"])
    assert towns["Suva"] == pytest.approx([178.43 - 360, -18.14], abs=0.02) and towns["Neiafu"][0] > -175
    assert "GeoNames" in sent["credit"] and "Natural Earth" in sent["credit"]


def test_lake_michigan_begins_at_chicagos_own_shore():
    sent = sent_to_the_browser(Catalogue.from_arrays([0, 1], [-87.8, -87.55], [41.7, 42.0], geographic=True))
    fine = sent["ground"]["sheets"][-1]
    assert is_land(fine, -87.63, 41.88) and not is_land(fine, -87.6, 41.88)  # the Loop, and 2.5 km east of it
    assert len(sent["ground"]["districts"]) >= 77 and "makes no claims" in sent["notice"]


@pytest.mark.parametrize("events", [fiji(), Catalogue.from_arrays([0, 1], [5e5, 5.1e5], [4e6, 4.002e6])])
def test_a_click_comes_back_as_the_place_that_was_drawn(events):
    base = BaseMap(events)
    np.testing.assert_allclose(base.places(*base.positions(events.x, events.y).T), [events.x, events.y], atol=0.01)


def test_the_action_is_the_densest_cluster_however_many_events_lie_elsewhere():
    rng = np.random.default_rng(0)
    x, y = np.hstack([rng.uniform(0, 100, (2, 400)), rng.normal([[80], [30]], 0.5, (2, 300))])
    action = action_at_points(Catalogue.from_arrays(range(700), x, y).window, x, y)
    assert action.contains(x[400:], y[400:]).mean() > 0.95 and action.area < 100


def test_a_lone_bright_cell_is_rounded_and_keeps_its_mass():
    values = np.zeros((21, 21))
    values[10, 10] = 1
    picture = rounded_off(Catalogue.from_arrays([0, 1], [0, 1], [0, 1]).window, values)
    # From the centre, (0.5, 3.5) and (2.5, 2.5) are equally far.
    assert picture.mean() == pytest.approx(values.mean()) and picture[21, 24] == pytest.approx(picture[23, 23], rel=0.2)


def test_users_names_stay_text():
    drawn = events_map(fiji(["<b>x</b>", "@@=x"]))
    assert [row["label"].split("\n")[1] for row in layers(drawn)["events"]["data"]] == ["<b>x</b>", "@@=x"]
    assert '"@@=x' not in drawn.deck.to_json() and "html" not in drawn.deck._tooltip
    assert "<b>" not in drawn.legends[0] and "&lt;b&gt;x" in drawn.legends[0]


def test_tiles_are_only_for_the_globe_and_never_offline(monkeypatch):
    assert "http" not in events_map(fiji()).deck.to_json()
    assert sent_to_the_browser(fiji())["tiles"] is None
    monkeypatch.delenv("HAWKES_LAB_OFFLINE")
    assert ".basemaps.cartocdn.com/" in sent_to_the_browser(fiji())["tiles"]["index"]
    assert sent_to_the_browser(Catalogue.from_arrays([0, 1], [0, 1], [0, 1]))["tiles"] is None
    assert "dark-matter" in events_map(fiji(), dark=True).deck.to_json()
    assert "http" not in events_map(Catalogue.from_arrays([0, 1], [0, 1], [0, 1])).deck.to_json()


def test_many_events_are_thinned_with_notice_and_the_largest_stay():
    t, x, y, sizes = np.random.default_rng(0).random((4, 50_000))
    sizes[7] = 9
    drawn = events_map(Catalogue.from_arrays(t, x, y, magnitudes=sizes))
    rows = layers(drawn)["events"]["data"]
    assert len(rows) == 5000 and "5,000 of 50,000" in drawn.notes[0] and rows[-1]["label"].endswith("Magnitude 9")


@pytest.mark.parametrize(
    ("x", "y", "geographic"),
    [([3, 3], [4, 4], True), ([3, 3], [4, 4], False), ([3, 3], [4, 9], True), ([-180, 0, 100], [-90, 0, 90], True)],
)
def test_odd_windows_still_draw(x, y, geographic):
    events = Catalogue.from_arrays(range(len(x)), x, y, geographic=geographic)
    assert len(layers(events_map(events))["events"]["data"]) == len(x)
    assert len(sent_to_the_browser(events)["layers"][0]["positions"]) == len(x)


def test_frames_share_out_every_event_and_the_whole_compensator():
    simulation = simulate("one-way", duration=25.5)
    events, model = simulation.catalogue, simulation.model
    frames = Frames(events, 10.0)
    assert [frames.period(frame) for frame in range(len(frames))] == [(0, 10), (10, 20), (20, 25.5)]
    assert frames.counts(1).tolist() == np.histogram(events.t[events.types == 1], [0, 10, 20, 26])[0].tolist()
    assert frames.busiest()[0] == frames.counts().argmax()
    expected = model.expected_counts(events, [20, 25.5]).triggered[0, 1]
    assert Surface.of(model, frames, 2).values("triggered", 1).mean() * events.window.area * 5.5 == pytest.approx(
        expected, rel=0.005
    )


def test_only_earlier_events_that_still_trigger_are_ringed():
    events = Catalogue.from_arrays([0.5, 8.5, 9.9, 10.5], range(4), range(4), end=12)
    triggering = Triggering.exponential(np.full((1, 1), 0.5), 1.0, np.eye(2))
    model = HawkesModel(events.type_names, Background(events.window, np.ones(1)), triggering)
    assert Painter(model, events, None).moment(10, 11).still_triggering.t.tolist() == [8.5, 9.9]
    assert len(Painter(model, events, 0).moment(0, 1).still_triggering) == 0


def test_events_on_the_hour_belong_to_the_frame_that_starts_then():
    hours = np.datetime64("2018-06-01T00") + np.arange(300)
    events = Catalogue.from_arrays(hours, np.arange(300), np.arange(300))
    frames = Frames(events, frame_lengths(events)[1])
    assert frames.counts().tolist() == [1] * 298 + [2]
    assert frames.label(frames.starts[frames.at(events.t[31])]) == "2018-06-02 07:00"


def test_a_chosen_type_is_drawn_last_so_that_the_rest_cannot_hide_it():
    events = Catalogue.from_arrays(range(4), [0, 1, 2, 3], [0, 1, 0, 1], ["b", "a", "b", "a"])
    dots = next(layer for layer in finished.events_map(events, on_top=1).layers if hasattr(layer, "radii"))
    assert dots.colours == [0, 0, 1, 1]
