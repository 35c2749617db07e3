"""A map that colours each area of a layer by one column of a table by area."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pydeck as pdk
import shapely
from pydeck.types import String

from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.analysis.areas.written import size_unit
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.areas import Areas
from hawkes_core.plots.maps.base import BaseMap, Map
from hawkes_core.plots.maps.grid import ColourScale
from hawkes_core.text import rounded

_DETAIL = 1 / 2000
"""Of the window's diagonal. Outlines are simplified to about half a pixel, which keeps a detailed layer light."""
_WIDEST_RANGE = 1000
_NARROWEST_RANGE = 10
"""The colours span a factor between these two, so that neither one quiet area nor mere noise sets them."""
_QUIET_QUANTILE = 0.05


class Shading(NamedTuple):
    densities: Floats
    """[area]: a count over the area's size, since a count alone would make large areas look busy."""
    scale: ColourScale

    @classmethod
    def of(cls, events: Catalogue, counts: pd.Series, what: str, *, dark: bool) -> "Shading":
        areas = areas_of(events)
        densities = counts.to_numpy(float)[: len(areas)] / areas.sizes
        high = float(densities.max()) or 1.0
        low = float(np.clip(np.quantile(densities, _QUIET_QUANTILE) / 2, high / _WIDEST_RANGE, high / _NARROWEST_RANGE))
        title = f"{what} per {size_unit(events)} (log scale)"
        return cls(densities, ColourScale.sequential(low, high, title, dark=dark, log=True))


def simple_outlines(areas: Areas) -> list[tuple[int, list[Floats]]]:
    """Each polygon's area and its rings [vertex, 2], the outer one first."""
    simplified = shapely.simplify(areas.shapes, _DETAIL * areas.window.diagonal)
    polygons, numbers = shapely.get_parts(simplified, return_index=True)
    return [
        (number, [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)])
        for number, polygon in zip(numbers.tolist(), polygons, strict=True)
    ]


def area_map(base: BaseMap, counts: pd.Series, what: str) -> Map:
    """``counts`` is a column of a table by area, in the layer's order. ``what`` says what they count."""
    areas = areas_of(base.catalogue)
    shading = Shading.of(base.catalogue, counts, what, dark=base.dark)
    colours = shading.scale.paint(shading.densities).tolist()
    outlines = simple_outlines(areas)
    # The name does not come first, since deck.gl would run text that starts with @@.
    labels = [f"{what}: {rounded(count)}\n{name}" for name, count in zip(areas.names, counts.round(3), strict=False)]

    # Projecting has a cost for each call, so all the vertices go at once.
    rings = [ring for _, own_rings in outlines for ring in own_rings]
    positions = base.positions(*np.concatenate(rings).T)
    placed_rings = iter(np.split(positions, np.cumsum([len(ring) for ring in rings])[:-1]))
    rows = [
        {
            "rings": [next(placed_rings).tolist() for _ in own_rings],
            "colour": colours[number],
            "label": labels[number],
        }
        for number, own_rings in outlines
    ]
    layer = pdk.Layer(
        "PolygonLayer",
        rows,
        id="areas",
        get_polygon="rings",
        get_fill_color="colour",
        get_line_color=[*base.ink, 110],
        get_line_width=0.7,
        line_width_units=String("pixels"),
        pickable=True,
    )
    return base.draw(under=[layer], legends=[shading.scale.legend()])
