"""A map that colours each area of a layer by one column of a table by area."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.analysis.areas.written import size_unit
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Window
from hawkes_core.events.regions.areas import Areas
from hawkes_core.plots.maps.action import at_least
from hawkes_core.plots.maps.base import BaseMap, Scene
from hawkes_core.plots.maps.grid import ColourScale
from hawkes_core.plots.maps.layers import Path, Shapes
from hawkes_core.text import rounded

_DETAIL = 1 / 2000
"""Of the window's diagonal. Outlines are simplified to about half a pixel, which keeps a detailed layer light."""
_WIDEST_RANGE = 1000
_NARROWEST_RANGE = 10
"""The colours span a factor between these two, so that neither one quiet area nor mere noise sets them."""
_QUIET_QUANTILE = 0.05
_SMALLEST_VIEW = 1 / 5
"""Of the window's diagonal. The busiest area is shown with its neighbours."""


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


@lru_cache(maxsize=4)
def simple_outlines(areas: Areas) -> list[tuple[int, list[Floats]]]:
    """Each polygon's area and its rings [vertex, 2], the outer one first."""
    simplified = shapely.simplify(areas.shapes, _DETAIL * areas.window.diagonal)
    polygons, numbers = shapely.get_parts(simplified, return_index=True)
    return [
        (number, [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)])
        for number, polygon in zip(numbers.tolist(), polygons, strict=True)
    ]


def placed_outlines(base: BaseMap) -> list[tuple[int, list[Path]]]:
    """:func:`simple_outlines` in map coordinates. Projecting has a cost for each call, so all vertices go at once."""
    outlines = simple_outlines(areas_of(base.catalogue))
    rings = [ring for _, own_rings in outlines for ring in own_rings]
    positions = base.positions(*np.concatenate(rings).T)
    placed_rings = iter(np.split(positions, np.cumsum([len(ring) for ring in rings])[:-1]))
    return [(number, [next(placed_rings).tolist() for _ in own_rings]) for number, own_rings in outlines]


def area_map(base: BaseMap, counts: pd.Series, what: str) -> Scene:
    """``counts`` is a column of a table by area, in the layer's order. ``what`` says what they count."""
    areas = areas_of(base.catalogue)
    shading = Shading.of(base.catalogue, counts, what, dark=base.dark)
    colours = shading.scale.paint(shading.densities).tolist()
    labels = [f"{name}\n{what}: {rounded(count)}" for name, count in zip(areas.names, counts.round(3), strict=False)]
    outlines = placed_outlines(base)
    layer = Shapes(
        "areas",
        polygons=[rings for _, rings in outlines],
        fills=[colours[number] for number, _ in outlines],
        tooltips=[labels[number] for number, _ in outlines],
    )
    least = _SMALLEST_VIEW * areas.window.diagonal
    busiest = at_least(Window(*areas.shapes[shading.densities.argmax()].bounds), least, least)
    scene = base.draw([layer], legends=[shading.scale.ramp()], action=busiest)
    return replace(scene, named_areas=tuple(np.argsort(-shading.densities, kind="stable").tolist()))
