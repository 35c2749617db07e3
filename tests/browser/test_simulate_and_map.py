"""What only a browser can show: editing a matrix, a drawn map and play."""

import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect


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
        red, _, blue = np.array(Image.open(io.BytesIO(chart.screenshot())).convert("RGB")).astype(int).T
        if (coloured := np.mean(red - blue > 30)) > 0.03:
            break
    assert coloured > 0.03
    finding = app.page.get_by_text("the model expects")
    before = finding.inner_text()
    app.button("Play").click()
    expect(finding).not_to_have_text(before, timeout=60_000)
    app.button("Pause").click()
    expect(app.button("Play")).to_be_visible(timeout=60_000)
