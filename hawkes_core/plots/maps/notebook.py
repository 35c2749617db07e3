"""Maps for notebooks: a scene as a pydeck deck. The app draws its scenes itself."""

import html
import json
import math
from dataclasses import dataclass
from typing import Any

import pydeck as pdk
from pydeck.bindings.json_tools import default_serialize
from pydeck.types import String

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.plots.maps import finished
from hawkes_core.plots.maps.base import BaseMap, Scene, degrees_label, mercator, round_values
from hawkes_core.plots.maps.grid import ColourScale
from hawkes_core.plots.maps.ground import attribute_ground, districts_in, land_in, towns_in, widened
from hawkes_core.plots.maps.layers import Bitmap, Dots, Layer, Path

_WORLD_PIXELS = 512
"""The width of the globe at deck.gl's zoom 0."""
_MOST_TOWNS = 8
"""deck.gl does not keep labels apart."""
_FOLDED_NOTICE = (
    '<details style="font-size:13px;opacity:.7;flex-basis:100%"><summary>Notice from the City of Chicago</summary>'
    "{}</details>"
)


@dataclass(frozen=True)
class Map:
    """A deck and what must be shown with it."""

    deck: pdk.Deck
    height: int
    legends: tuple[str, ...] = ()
    """HTML, with users' text escaped."""
    notes: tuple[str, ...] = ()
    """Plain text: thinning, units and credits."""


def events_map(catalogue: Catalogue, *, dark: bool = False, size: tuple[int, int] = (900, 480)) -> Map:
    """The events in their window, coloured by type and sized by magnitude. ``size`` is in pixels."""
    return _as_deck(finished.events_map(catalogue, dark=dark, size=size))


def grid_map(
    base: BaseMap, values: Floats, scale: ColourScale, events: Catalogue | None = None, earlier: Catalogue | None = None
) -> Map:
    """Values for the window's cells. On top go a frame's ``events`` as dots, and a few ``earlier`` ones as rings."""
    return _as_deck(finished.grid_map(base, values, scale, events, earlier))


class _CompactDeck(pdk.Deck):
    def to_json(self) -> str:
        """Without indentation it is a third of the size and ten times as quick."""
        return json.dumps(self, default=default_serialize, separators=(",", ":"), allow_nan=False)


def _as_deck(scene: Scene) -> Map:
    base = scene.base
    layers = [_converted(layer) for layer in scene.layers]
    layers.append(_paths(base, "window", base.outline, 200))
    legends = [legend.html() for legend in scene.legends]
    labels = _ticks(base)
    if base.geographic:
        countries = land_in(widened(base.bounds, 1.5), 3000).countries
        layers.append(_paths(base, "outlines", districts_in(base.bounds) or countries, 110))
        towns = towns_in(base.bounds, _MOST_TOWNS)[:_MOST_TOWNS]
        labels += [{"at": town.position, "text": town.name, "offset": [0, 0]} for town in towns]
        credit, notice = attribute_ground(base.bounds)
        if notice:
            legends.append(_FOLDED_NOTICE.format(html.escape(notice)))
        view = pdk.View(type="MapView", controller={"dragRotate": False}, repeat=True)
    else:
        credit = base.axes_note
        view = pdk.View(type="OrthographicView", controller=True, flipY=False)
    deck = _CompactDeck(
        [*layers, _labels(base, labels)],
        views=[view],
        initial_view_state=_view_state(base),
        map_provider="carto" if base.uses_tiles else None,
        **({"map_style": "dark" if base.dark else "light"} if base.uses_tiles else {}),
        tooltip={"text": "{label}"},
    )
    return Map(deck, base.size[1], tuple(legends), (*scene.notes, credit))


def _converted(layer: Layer) -> pdk.Layer:
    if isinstance(layer, Bitmap):
        return pdk.Layer("BitmapLayer", id=layer.name, image=String(layer.uri), bounds=list(layer.box))
    assert isinstance(layer, Dots), "the two maps for notebooks have no other layers"
    tooltips = layer.tooltips or [""] * len(layer.positions)
    rows = [
        {"at": position, "fill": layer.palette[colour], "r": radius, "label": tooltip}
        for position, colour, radius, tooltip in zip(layer.positions, layer.colours, layer.radii, tooltips, strict=True)
    ]
    return pdk.Layer(
        "ScatterplotLayer",
        rows,
        id=layer.name,
        get_position="at",
        get_fill_color="fill",
        get_line_color="fill",
        get_radius="r",
        radius_units=String("pixels"),
        line_width_units=String("pixels"),
        filled=not layer.hollow,
        stroked=layer.hollow,
        pickable=bool(layer.tooltips),
    )


def _paths(base: BaseMap, name: str, paths: list[Path], opacity: int) -> pdk.Layer:
    rows = [{"path": path} for path in paths]
    colour = [*base.ink, opacity]
    return pdk.Layer("PathLayer", rows, id=name, get_path="path", get_color=colour, width_units=String("pixels"))


def _labels(base: BaseMap, rows: list[dict[str, Any]]) -> pdk.Layer:
    return pdk.Layer(
        "TextLayer",
        rows,
        id="labels",
        get_position="at",
        get_text="text",
        get_pixel_offset="offset",
        get_size=12,
        get_color=base.ink,
        character_set=String("auto"),
        font_family=String("sans-serif"),
    )


def _ticks(base: BaseMap) -> list[dict[str, Any]]:
    """Round coordinates below the window and to its left."""
    west, south, _, _ = base.bounds
    left, bottom, right, top = base.bounds if base.geographic else base.catalogue.window.bounds
    unit = 1.0 if base.geographic else base.plane_unit

    def text(value: float, sides: str) -> str:
        return degrees_label(value, sides) if base.geographic else f"{value:.10g}"

    below = [
        {"at": [west + (x - left) / unit, south], "text": text(x, "EW"), "offset": [0, 12]}
        for x in round_values(left, right, 4).tolist()
    ]
    beside = [
        {"at": [west, south + (y - bottom) / unit], "text": text(y, "NS"), "offset": [-30, 0]}
        for y in round_values(bottom, top, 5).tolist()
    ]
    return below + beside


def _view_state(base: BaseMap) -> dict[str, Any]:
    """The whole window, with room for the ticks."""
    west, south, east, north = base.bounds
    if base.geographic:
        south, north = mercator([south, north]).tolist()
    pixels_per_unit = _WORLD_PIXELS / 360 if base.geographic else 1.0
    width, height = base.size
    overflow = pixels_per_unit * max((east - west) / (width - 110), (north - south) / (height - 50), 1e-9)
    zoom = min(-math.log2(overflow), 16.0)
    if not base.geographic:
        return {"target": [(west + east) / 2, (south + north) / 2, 0], "zoom": zoom}
    latitude = math.degrees(math.atan(math.sinh(math.radians((south + north) / 2))))
    return {"longitude": (west + east) / 2, "latitude": latitude, "zoom": max(zoom, 0.0)}
