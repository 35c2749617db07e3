"""The Forecast page in a real browser."""

import io
import json

import pandas as pd
import pytest

from tests.browser.test_end_to_end import eventually, map_pixels
from tests.ui.events import AWKWARD, clustered_frame, csv


def test_forecast_export_what_if_and_backtest(app):
    app.open("data").upload("events.csv", csv(clustered_frame(AWKWARD, parents=30)))
    app.go("Fit").button("Fit").click()
    app.wait_for("times as likely").go("Forecast").choose("Method", "EM")
    app.page.get_by_role("spinbutton", name="Horizon").fill("15")
    app.page.keyboard.press("Enter")
    app.wait_for("In the 15 days from")

    def coloured():
        """The background is flat here, so only the few cells around the last events have a strong colour."""
        red, green, _ = map_pixels(app).T
        return (red - green > 60).sum() > 50

    assert eventually(app, coloured) and "not official warnings" in app.text
    cells = pd.read_csv(io.BytesIO(app.download("Grid (CSV)")))
    collection = json.loads(app.download("Grid (GeoJSON)"))
    assert len(collection["features"]) == len(cells) and set(collection["about"]["by_type"]) == set(AWKWARD)
    assert cells["expected"].sum() == pytest.approx(collection["about"]["count_mean"], rel=0.02)

    app.tab("What if").wait_for("extra event")
    app.tab("Backtest").click("Run the backtest").wait_for("The top 5% of the area caught")
    windows = pd.read_csv(io.BytesIO(app.download("Every window (CSV)")))
    assert f"of {len(windows)} windows of 15 days" in app.text
