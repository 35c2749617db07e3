"""What only a browser can show: editing a matrix, a drawn map, its camera and play."""

import io
import json
import re

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import MAP_ALONE
from tests.browser.test_end_to_end import eventually
from tests.ui.events import clustered_frame, csv

WATCH_DRAWS = """() => {
    const canvas = document.querySelector("canvas.map");
    const context = canvas.getContext("2d");
    const { clearRect, drawImage } = context;
    canvas.watched = true;
    window.draws = [];
    context.clearRect = (...rest) => {
        draws.push({ bitmaps: 0, caption: document.querySelector(".hawkes-map .caption").textContent });
        clearRect.apply(context, rest);
    };
    context.drawImage = (image, ...rest) => {
        draws.at(-1).bitmaps += image.complete && image.naturalWidth > 0;
        drawImage.call(context, image, ...rest);
    };
}"""


def seen(app):
    """The camera's view, as west, south, east and north in map coordinates."""
    return json.loads(app.page.locator("canvas.map[data-view]").get_attribute("data-view"))


def drag(app, element, *ends):
    """Between two points, given as shares of the element's width and height."""
    element.evaluate("element => element.scrollIntoView({block: 'center'})")
    box = element.bounding_box()
    start, end = ((box["x"] + across * box["width"], box["y"] + down * box["height"]) for across, down in ends)
    app.page.mouse.move(*start)
    app.page.mouse.down()
    app.page.mouse.move(*end, steps=3)
    app.page.mouse.up()


def count_shown(app):
    return int(re.search(r"(\d+) events from", app.text)[1])


def edit_cell(app, table, across, down, text):
    box = app.page.get_by_test_id("stDataFrame").nth(table).bounding_box()
    app.page.mouse.dblclick(box["x"] + across * box["width"], box["y"] + down * box["height"], delay=80)
    app.page.locator("#portal input").fill(text)
    app.page.keyboard.press("Enter")


def test_edit_a_matrix_simulate_and_play_the_true_intensity(app):
    app.open("simulate")
    edit_cell(app, 0, 0.85, 0.83, "2")
    app.wait_for("These settings are explosive")
    expect(app.button("Simulate and use")).to_be_disabled()
    edit_cell(app, 0, 0.85, 0.83, "0.25")
    app.wait_for("each event triggers 0.427 more")
    app.click("Simulate and use").wait_for("The current data is now")

    app.go("Intensity map")
    chart = app.page.locator("canvas.map")
    for _ in range(40):
        red, _, blue = np.array(Image.open(io.BytesIO(chart.screenshot(style=MAP_ALONE))).convert("RGB")).astype(int).T
        if (coloured := np.mean(red - blue > 30)) > 0.03:
            break
    assert coloured > 0.03
    assert chart.bounding_box()["width"] > 950 and chart.bounding_box()["height"] > 0.55 * 768

    whole = seen(app)
    app.click("Zoom to the action")
    assert eventually(app, lambda: np.ptp(seen(app)[1::2]) < 0.6 * np.ptp(whole[1::2]))
    chart.press("ArrowLeft")
    assert eventually(app, lambda: app.page.evaluate("[...hawkesMapAims.values()].some(aim => aim.camera)"))
    app.settle()
    camera = seen(app)

    app.page.evaluate(WATCH_DRAWS)
    app.page.get_by_label("Speed").select_option("8")
    app.page.get_by_role("slider", name="Time").press("Home")
    app.button("Play").click()
    app.page.wait_for_function("new Set(draws.map(draw => draw.caption)).size >= 4")
    app.button("Pause").click()
    expect(app.button("Play")).to_be_visible()
    assert all(draw["bitmaps"] > 0 for draw in app.page.evaluate("draws"))  # no draw lacked its colours
    frame = int(app.page.get_by_role("slider", name="Time").get_attribute("aria-valuenow"))
    assert 3 <= frame < 100

    app.choose("Part", "Triggered")
    expect(chart).to_have_attribute("aria-label", "Triggered intensity, by Truth")
    assert seen(app) == camera and chart.evaluate("canvas => canvas.watched")
    assert app.page.get_by_role("slider", name="Time").get_attribute("aria-valuenow") == str(frame)

    slide = np.array(Image.open(io.BytesIO(app.download("Save as a picture"))).convert("RGB")).astype(int)
    assert slide.shape == (1080, 1920, 3)
    for part in (slide[200:900, 100:1400], slide[100:300, 1540:]):  # the map, and its colour scale
        assert np.ptp(part, axis=2).max() > 100

    app.click("Whole region")
    assert eventually(app, lambda: np.allclose(seen(app), whole))
    chart.click()
    app.wait_for("In this square")
    assert app.page.locator(".legendtext").all_text_contents() == ["Background", "Triggered"]


def test_the_box_comes_from_the_map_and_the_period_from_the_timeline(app):
    frame = clustered_frame()
    app.open("data").upload("events.csv", csv(frame)).click("Set the box")
    chart = app.page.locator("canvas.map")
    west, _, east, _ = seen(app)
    drag(app, chart, (0.5, 0.01), (0.99, 0.99))
    app.click("Keep this box").wait_for("outside the box")
    in_box = frame["lon"] > (west + east) / 2
    assert abs(count_shown(app) - in_box.sum()) <= 4  # the side is rounded, and a pixel is 0.003 degrees

    drag(app, app.page.locator(".nsewdrag").first, (0.3, 0.5), (0.7, 0.5))
    keep = app.page.get_by_text("Keep events from")
    start, end = re.findall(r"\d{4}-\d\d-\d\d", keep.inner_text().replace("\u2060", ""))
    keep.click()
    app.wait_for("outside the period")
    assert abs(count_shown(app) - (in_box & frame["time"].between(start, end)).sum()) <= 4 and start > "2021-03"
    app.click("Reset the box and period").wait_for("300 events")
