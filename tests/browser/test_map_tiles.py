"""The map by itself, with a made-up vector tile from a loopback server."""

import io
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from PIL import Image

from hawkes_core import Catalogue
from hawkes_core.plots.maps.browser import scene_data
from hawkes_core.plots.maps.finished import events_map
from hawkes_core.ui.components import map_canvas
from tests.browser.driver import App
from tests.browser.test_end_to_end import eventually

MOUNT = """async ([script, style, data]) => {
    document.head.appendChild(document.createElement("style")).textContent = style;
    const module = await import(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
    module.default({ parentElement: document.body, data, setStateValue() {} });
}"""


def varint(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varint(number // 128)


def field(number, content):
    return varint(8 * number + 2) + varint(len(content)) + content


def water_in_the_western_half():
    """Move to (0, 0); lines by (2048, 0), (0, 4096) and (-2048, 0); close. Steps are stored as 2n, or -2n - 1."""
    geometry = b"".join(map(varint, [9, 0, 0, 26, 4096, 0, 0, 8192, 4095, 0, 15]))
    feature = field(2, bytes([0, 0])) + field(4, geometry)
    return field(3, field(1, b"water") + field(2, feature) + field(3, b"class") + field(4, field(1, b"lake")))


@pytest.fixture
def tile_server():
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            index = {"tiles": [url + "/{z}/{x}/{y}.mvt"], "maxzoom": 3}
            known = {"/index?key=k": json.dumps(index).encode(), "/3/4/2.mvt?key=k": water_in_the_western_half()}
            content = b"<!doctype html><body>" if self.path == "/" else known.get(self.path)
            self.send_response(404 if content is None else 200)
            self.end_headers()
            self.wfile.write(content or b"")

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield url, asked
        server.shutdown()


def test_a_tile_lands_in_its_place_and_a_missing_one_leaves_the_built_in_ground(chromium, tile_server):
    url, asked = tile_server
    # All of this is land. Tile 3/4/2 runs from 0 to 45 degrees east, so its water ends at 22.5.
    events = Catalogue.from_arrays([0, 1], [19, 48], [51, 53], geographic=True)
    scene = scene_data(events_map(events)) | {"tiles": {"index": f"{url}/index", "key": "k", "credit": "© Tiles"}}
    app = App(chromium, url, size=(600, 400))
    app.page.goto(url)
    data = {"key": "map", "alt": "", "scene": scene, "takesClicks": False, "takesBox": False}
    app.page.evaluate(MOUNT, [map_canvas.SCRIPT, map_canvas.STYLE, data])
    chart = app.page.locator("canvas.map[data-view]")

    def is_water(longitudes):
        west, _, east, _ = json.loads(chart.get_attribute("data-view"))
        pixels = np.array(Image.open(io.BytesIO(chart.screenshot())).convert("RGB")).astype(int)
        red, _, blue = np.median(pixels[len(pixels) // 2 - 15 : len(pixels) // 2 + 15], axis=0).T
        return [
            blue[column] - red[column] > 10
            for column in (np.subtract(longitudes, west) / (east - west) * len(red)).astype(int)
        ]

    assert eventually(app, lambda: is_water([20, 22.3, 22.7, 47]) == [True, True, False, False])
    assert "/3/5/2.mvt?key=k" in asked and "© Tiles" in app.text and app.problems == []
    app.context.close()
