import base64
import io
import json

import numpy as np
import pytest
from PIL import Image

from hawkes_core import Catalogue, simulate
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.finished import events_map, grid_map
from hawkes_core.plots.maps.frames import Frames, frame_lengths
from hawkes_core.plots.maps.grid import ColourScale
from hawkes_core.plots.maps.intensity import Surface, still_triggering


def layers(drawn):
    return {layer["id"]: layer for layer in json.loads(drawn.deck.to_json())["layers"]}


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
    image = np.array(Image.open(io.BytesIO(base64.b64decode(drawn["values"]["image"].split(",")[1])))).sum(axis=-1)
    row, column = (np.argwhere(image == image.max()).mean(axis=0) + 0.5) / image.shape
    (west, south, east, north), (x, y) = drawn["values"]["bounds"], drawn["events"]["data"][0]["at"]
    assert ((x - west) / (east - west), (north - y) / (north - south)) == pytest.approx((column, row), abs=0.004)
    peak = surface.peaks("total", None)
    assert len(peak) == 1 and np.allclose(peak.iloc[0, :2], place, rtol=0, atol=0.004 * (bbox[3] - bbox[1]))


def test_a_map_across_the_180th_meridian_is_in_one_piece():
    drawn = layers(events_map(fiji()))
    assert [row["at"][0] for row in drawn["events"]["data"]] == [-182, -179]
    coasts = [np.array(row["path"]) for row in drawn["outlines"]["data"]]
    assert max(np.abs(np.diff(coast[:, 0])).max() for coast in coasts) < 2
    assert np.hypot(*(np.concatenate(coasts) - [178.44 - 360, -18.14]).T).min() < 0.1  # Suva


def test_users_names_stay_text():
    drawn = events_map(fiji(["<b>x</b>", "@@=x"]))
    assert [row["label"].split("\n")[1] for row in layers(drawn)["events"]["data"]] == ["<b>x</b>", "@@=x"]
    assert '"@@=x' not in drawn.deck.to_json() and "html" not in drawn.deck._tooltip
    assert "<b>" not in drawn.legends[0] and "&lt;b&gt;x" in drawn.legends[0]


def test_tiles_are_only_for_the_globe_and_never_offline(monkeypatch):
    assert "http" not in events_map(fiji()).deck.to_json()
    monkeypatch.delenv("HAWKES_LAB_OFFLINE")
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
    drawn = events_map(Catalogue.from_arrays(range(len(x)), x, y, geographic=geographic))
    assert len(layers(drawn)["events"]["data"]) == len(x)


def test_frames_share_out_every_event_and_the_whole_compensator():
    simulation = simulate("one-way", duration=25.5)
    events, model = simulation.catalogue, simulation.model
    frames = Frames(events, 10.0)
    assert [frames.period(frame) for frame in range(len(frames))] == [(0, 10), (10, 20), (20, 25.5)]
    assert frames.counts(1).tolist() == np.histogram(events.t[events.types == 1], [0, 10, 20, 26])[0].tolist()
    assert frames.busiest()[0] == frames.counts().argmax()
    expected = model.expected_counts(events, [20, 25.5]).triggered[0, 1]
    assert Surface.of(model, frames, 2).rate("triggered", 1) * 5.5 == pytest.approx(expected, rel=0.005)


def test_only_earlier_events_that_still_trigger_are_ringed():
    events = Catalogue.from_arrays([0.5, 8.5, 9.9, 10.5], range(4), range(4), end=12)
    triggering = Triggering.exponential(np.full((1, 1), 0.5), 1.0, np.eye(2))
    model = HawkesModel(events.type_names, Background(events.window, np.ones(1)), triggering)
    assert still_triggering(model, Frames(events, 1.0), 10, None).t.tolist() == [8.5, 9.9]
    assert len(still_triggering(model, Frames(events, 1.0), 0, 0)) == 0


def test_events_on_the_hour_belong_to_the_frame_that_starts_then():
    hours = np.datetime64("2018-06-01T00") + np.arange(300)
    events = Catalogue.from_arrays(hours, np.arange(300), np.arange(300))
    frames = Frames(events, frame_lengths(events)[1])
    assert frames.counts().tolist() == [1] * 298 + [2]
    assert frames.label(frames.starts[frames.at(events.t[31])]) == "2018-06-02 07:00"
