"""The Diagnostics page as a user meets it: a verdict, drawn maps and a download."""

import io

import numpy as np
import pandas as pd
from PIL import Image

from tests.browser.driver import MAP_ALONE


def coloured_share(app):
    chart = app.page.locator("canvas.map:visible")
    for _ in range(40):
        pixels = np.array(Image.open(io.BytesIO(chart.screenshot(style=MAP_ALONE))).convert("RGB")).astype(int)
        if share := np.mean(np.ptp(pixels, axis=2) > 40):
            break
    return share


def test_check_a_simulation_save_a_chart_then_decluster_it(app):
    app.open("simulate").click("Simulate and use").wait_for("The current data is now")
    app.go("Diagnostics").wait_for("The checks find no misfit")
    assert app.page.get_by_test_id("stPlotlyChart").count() == 2 and coloured_share(app) > 0.005
    chart = app.page.locator(".js-plotly-plot").first
    chart.hover()
    with app.page.expect_download() as saved:
        chart.locator(".modebar-btn").first.click()
    picture = Image.open(saved.value.path()).convert("RGBA")
    assert saved.value.suggested_filename == "observed-and-expected-counts.png"
    assert picture.size == (1920, 1080) and picture.getpixel((5, 5)) == (255, 255, 255, 255)
    app.tab("Declustering").wait_for("the very parent drawn")
    assert coloured_share(app) > 0
    kept = pd.read_csv(io.BytesIO(app.download("Declustered catalogue (CSV)")))
    assert f"This keeps {len(kept):,} of" in app.text and "at random" in kept["thinning"][0]
