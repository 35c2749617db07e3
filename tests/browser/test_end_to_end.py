"""An analyst's visit, in a real browser."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from hawkes_core import fit, read
from hawkes_core.plots.theme import BLUE, GREEN, rgb
from tests.browser.driver import MAP_ALONE
from tests.ui.events import AWKWARD, clustered_frame, csv

pytestmark = pytest.mark.filterwarnings("ignore::hawkes_core.io.DataWarning")

TRACK_SOCKET = """window.sockets = [];
window.WebSocket = class extends WebSocket { constructor(...a) { super(...a); sockets.push(this); } };"""


def map_pixels(app):
    picture = app.page.locator("canvas.map").first.screenshot(style=MAP_ALONE)
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"), dtype=int).reshape(-1, 3)


def eventually(app, condition):
    for _ in range(150):
        if condition():
            return True
        app.page.wait_for_timeout(300)
    return False


def shows_literally(app, names):
    """In the charts, and nowhere as bold text or as a formula."""
    app.page.locator(".ytick text").first.wait_for()
    assert set(names) <= set(app.page.locator(".ytick text").all_text_contents())
    assert app.page.locator(".katex").count() == 0
    assert app.page.locator("b", has_text="x").count() == 0


def test_from_an_upload_through_a_fit_to_a_map_with_awkward_names(app):
    content, name = csv(clustered_frame(AWKWARD, parents=80)), "*a* $b$ :red[c] :smile: www.d.org -> `e`.csv.gz"
    app.open("data").upload(name, gzip.compress(content))
    assert "320 events" in app.text and name in app.text
    assert app.page.get_by_test_id("stSidebarUserContent").locator("a[href]").count() == 0
    shows_literally(app, AWKWARD)
    assert eventually(app, lambda: (np.abs(map_pixels(app) - rgb(GREEN)).max(axis=1) < 45).sum() > 30)

    saved = app.tab("Table of events").download("Download the events")
    assert b"'=1+1" in saved and set(read(saved).type_names) == set(AWKWARD)

    app.go("Fit").button("Fit").click()
    app.wait_for("times as likely")
    board = pd.read_csv(io.BytesIO(app.download("Download CSV")), index_col="Method")
    for method, label in (("rff-gd", "RFF-GD"), ("em", "EM"), ("sd", "Stochastic declustering")):
        assert board.loc[label, "Test NLL"] == pytest.approx(fit(read(content), method).test_nll, abs=1e-9)

    app.go("Excitation").wait_for("promptly follow an earlier one")
    shows_literally(app, AWKWARD)
    assert all(f"“{name}”" in app.text for name in AWKWARD)

    app.go("Intensity map")
    assert eventually(app, lambda: (np.ptp(map_pixels(app), axis=1) > 40).mean() > 0.05)
    assert all(name in app.text for name in AWKWARD)


def test_a_live_fit_survives_a_page_switch_a_reload_and_a_disconnect_and_stays_private(app, new_user):
    app.page.add_init_script(TRACK_SOCKET)
    app.open().upload("private.csv", csv(clustered_frame())).go("Fit")
    app.page.get_by_text("Expert settings").click()
    for label in ("Most steps", "Patience"):
        box = app.page.get_by_role("spinbutton", name=label)
        box.fill("15000")
        box.press("Enter")
        app.settle()
    app.button("Fit").click()
    points = app.page.locator(".scatterlayer .trace").first.locator(".point")
    points.first.wait_for(timeout=180_000)
    badge = app.page.get_by_text("RFF-GD: step")
    drawn = points.count()
    assert eventually(app, lambda: points.count() > drawn)

    app.page.get_by_test_id("stSidebarNav").get_by_text("Data", exact=True).click()
    app.button("See the answer").click()
    badge.wait_for()
    app.page.reload()
    badge.wait_for()
    app.page.evaluate("sockets.at(-1).close()")
    app.page.wait_for_function("sockets.length > 1 && sockets.at(-1).readyState === WebSocket.OPEN")
    assert "private.csv" in app.text
    app.button("Stop fit").click()
    badge.wait_for(state="detached")
    app.page.get_by_test_id("stSidebarNav").get_by_text("Fit", exact=True).click()
    app.wait_for("Stopped early")

    stranger = new_user()
    stranger.page.goto(app.page.url)
    stranger.wait_for("Each method learns")
    assert "private.csv" not in stranger.text and "Leaderboard" not in stranger.text
    assert app.context.cookies() != stranger.context.cookies()


def test_a_map_survives_a_switch_from_a_plane_to_the_globe(app):
    app.open()
    for name in ("one-way", "Chicago shootings"):
        app.choose("Events", name)
        assert eventually(app, lambda: (np.abs(map_pixels(app) - rgb(BLUE)).max(axis=1) < 45).sum() > 300)
    assert app.problems == []
