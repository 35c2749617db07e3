import base64
import io
import json
import re

import numpy as np
import pytest
import shapely
from PIL import Image

from hawkes_core.events import Catalogue
from hawkes_core.events.regions.boundary import Boundary
from hawkes_core.plots.maps import events_map
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.grid import ColourScale, bitmap_layer
from hawkes_core.report.maps import Sheet

RING = shapely.box(0, 0, 4, 4).difference(shapely.box(1, 2, 2, 3))
EVENTS = Catalogue.from_arrays([0, 1, 2], [0.5, 3, 4.5], [0.5, 3, 1], region=Boundary(RING, buffer=1))
UNIT_SCALE = ColourScale.sequential(0, 1, "", dark=False)


def clear_share(text):
    encoded = text.split("base64,")[1].split('"')[0].rstrip("'")
    opacity = np.asarray(Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGBA"))[..., 3]
    return (opacity == 0).mean()


def test_a_map_draws_the_outline_with_its_hole_and_the_buffer():
    layers = {layer["id"]: layer for layer in json.loads(events_map(EVENTS).deck.to_json())["layers"]}
    areas = [shapely.Polygon(row["path"]).area for row in layers["window"]["data"]]
    assert areas[1] / areas[0] == pytest.approx(1 / 16)
    assert len(layers["events"]["data"]) == 2 and len(layers["buffer"]["data"]) == 1


def test_nothing_is_painted_outside_the_region_in_the_app_or_the_report():
    values = np.ones((4, 4))
    assert clear_share(bitmap_layer(BaseMap(EVENTS), values, UNIT_SCALE).uri) == 1 / 16
    assert clear_share(Sheet(EVENTS).cells("", values, UNIT_SCALE)) == 1 / 16


def test_the_reports_map_makes_room_for_the_buffers_events():
    sheet = Sheet(EVENTS)
    (dot,) = re.findall(r'class="buffer"><circle cx="([\d.]+)" cy="([\d.]+)"', sheet.events())
    assert np.divide(np.array(dot, float), sheet.size) == pytest.approx([1, 0.75], abs=0.001)
    picture_width = re.search(r'<image [^>]*width="([\d.]+)"', sheet.cells("", np.ones((4, 4)), UNIT_SCALE))[1]
    assert float(picture_width) / sheet.size[0] == pytest.approx(4 / 4.5, abs=0.001)
