"""From a zipped Shapefile to a forecast by area, and through a saved project."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.browser.test_end_to_end import eventually, map_pixels
from tests.districts import NAMES, town_events, zipped_districts
from tests.ui.events import csv


def forecast_by_area(app):
    app.go("Forecast").tab("By area").wait_for("The most events are expected in")
    return pd.read_csv(io.BytesIO(app.download("By area (CSV)")))


def test_from_a_zipped_shapefile_to_a_forecast_by_area_and_back_from_a_project(app, new_user, tmp_path):
    app.open("data").upload("town.csv", csv(town_events())).tab("Areas")
    layer = {"name": "districts.zip", "mimeType": "application/zip", "buffer": zipped_districts(tmp_path)}
    app.page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(layer)
    app.wait_for("4 areas")

    app.go("Fit")
    for method in ("RFF-GD", "Stochastic declustering", "Multiscale"):
        app.page.get_by_test_id("stButtonGroup").get_by_text(method, exact=True).click()
        app.settle()
    app.page.get_by_text("Expert settings").click()
    app.choose("Covariates", "log(density)").page.keyboard.press("Escape")
    app.button("Fit").click()
    app.wait_for("Twice the density goes with")

    app.go("Areas").wait_for("has the most events")
    assert f"{NAMES[0]} has the most events" in app.text and "association" in app.text
    ratios = app.download("Download CSV")

    table = forecast_by_area(app)
    assert [name.lstrip("'") for name in table["area"]] == list(NAMES) and table["mean"][0] > table["mean"][2]
    assert eventually(app, lambda: (np.ptp(map_pixels(app), axis=1) > 40).mean() > 0.1)
    app.tab("Forecast").wait_for("Hot spots")
    total = pd.read_csv(io.BytesIO(app.download("Counts (CSV)")))["mean"].iloc[-1]
    assert table["mean"].sum() == pytest.approx(total)

    project = {"name": "town.hawkes", "mimeType": "application/zip", "buffer": app.download("Save project")}
    colleague = new_user().open("areas").click("Open project")
    colleague.page.get_by_role("dialog").locator("input[type=file]").set_input_files(project)
    assert colleague.wait_for("has the most events").download("Download CSV") == ratios
    assert forecast_by_area(colleague).equals(table)
