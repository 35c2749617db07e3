"""A scene as the JSON that the app's map draws (see ``ui/components/map_canvas``). All text in it is plain text."""

import os
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from hawkes_core.events.regions.areas import Areas
from hawkes_core.events.window import Box
from hawkes_core.plots.maps.areas import middles, placed_outlines
from hawkes_core.plots.maps.base import BaseMap, Scene
from hawkes_core.plots.maps.ground import Label, attribute_ground, districts_in, land_in, towns_in, widened
from hawkes_core.plots.maps.layers import Layer

TILE_INDEX = "https://tiles.basemaps.cartocdn.com/vector/carto.streets/v1/tiles.json"
TILES_CREDIT = "Streets: © CARTO, © OpenStreetMap contributors."
_SHEETS = ((5.0, 4000), (0.6, 6000))
"""Margins around the window, in its own sizes, and the pixels of detail across. A coarse sheet fills the widest
screen at the furthest zoom, and a fine one covers it near the window."""
_MOST_TOWNS = 1500
"""In the window. The browser shows as many as have room, so more appear as it zooms in."""
_MOST_TOWNS_ELSEWHERE = 300


def scene_data(scene: Scene) -> dict[str, Any]:
    base = scene.base
    left, bottom, _, _ = base.catalogue.window.bounds
    unit = base.catalogue.length_unit
    plane = {"origin": [left, bottom], "unit": base.plane_unit, "unitName": unit}
    credit, notice = attribute_ground(base.bounds) if base.geographic else ("", "")
    return {
        "window": repr((base.bounds, base.catalogue.window.identity)),
        "bounds": base.bounds,
        "outline": base.outline,
        "plane": None if base.geographic else plane,
        "dark": base.dark,
        "ground": _ground(scene),
        "tiles": _tiles() if base.uses_tiles else None,
        "layers": layers_data(scene.layers),
        "legends": [asdict(legend) for legend in scene.legends],
        "notes": [*scene.notes] if base.geographic else [*scene.notes, base.axes_note],
        "credit": credit,
        "notice": notice,
        "action": scene.action,
        "opensOnAction": scene.opens_on_action,
    }


def layers_data(layers: Iterable[Layer]) -> list[dict[str, Any]]:
    return [{"type": type(layer).__name__, **vars(layer)} for layer in layers]


def _tiles() -> dict[str, str]:
    """The key has the name that pydeck and Streamlit know it by."""
    return {"index": TILE_INDEX, "key": os.environ.get("CARTO_API_KEY", ""), "credit": TILES_CREDIT}


def _ground(scene: Scene) -> dict[str, Any]:
    base = scene.base
    close_up = scene.close_up or scene.action
    areas = base.catalogue.areas
    sheets = []
    districts = []
    towns = []
    if base.geographic:
        for margin, pixels in _SHEETS:
            box = widened(base.bounds, margin)
            sheets.append({"box": box, **land_in(box, pixels)._asdict()})
        districts = districts_in(base.bounds)
        towns = _towns(base.bounds, close_up)
    if areas is not None:
        districts = [ring for _, rings in placed_outlines(base) for ring in rings]
    return {
        "id": repr((areas and areas.identity, scene.named_areas, close_up)),
        "sheets": sheets,
        "districts": districts,
        "towns": [] if scene.named_areas else towns,
        "areas": [] if areas is None else _area_labels(base, areas, scene.named_areas),
    }


def _towns(bounds: Box, close_up: Box | None) -> list[Label]:
    """Those of the window come first, and so get the room."""
    towns = [*towns_in(widened(bounds, 0.1), _MOST_TOWNS), *towns_in(widened(bounds, 2.0), _MOST_TOWNS_ELSEWHERE)]
    if close_up is not None:
        towns += towns_in(widened(close_up, 0.5), _MOST_TOWNS_ELSEWHERE)
    return list({(town.name, *town.position): town for town in towns}.values())


def _area_labels(base: BaseMap, areas: Areas, numbers: Iterable[int]) -> list[Label]:
    positions = base.positions(*middles(areas).T).tolist()
    return [Label(areas.names[number], positions[number]) for number in numbers]
