"""A map that colours each area of a layer by one column of a table by area."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from hawkes_core.analysis.areas.density import NAMED_AREAS, by_density, densities, size_unit, with_most
from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Window
from hawkes_core.events.regions.areas import Areas
from hawkes_core.plots.maps.action import at_least
from hawkes_core.plots.maps.base import BaseMap, Scene
from hawkes_core.plots.maps.grid import ColourScale
from hawkes_core.plots.maps.layers import Path, Shapes
from hawkes_core.plots.maps.ranks import Ranks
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
    """The colours and the labels of a map by area, in the app and the report alike."""

    densities: Floats
    scale: ColourScale
    ranks: Ranks
    """Of the densest few."""
    named: tuple[int, ...]
    """The other areas, in the order in which their names get room. That with the highest count comes first."""

    @classmethod
    def of(cls, events: Catalogue, counts: pd.Series, what: str, *, dark: bool) -> "Shading":
        areas = areas_of(events)
        density = densities(counts, areas)
        high = float(density.max()) or 1.0
        low = float(np.clip(np.quantile(density, _QUIET_QUANTILE) / 2, high / _WIDEST_RANGE, high / _NARROWEST_RANGE))
        scale = ColourScale.sequential(low, high, f"{what} per {size_unit(events)} (log scale)", dark=dark, log=True)

        order = by_density(counts, areas).tolist()
        densest = [number for number in order[:NAMED_AREAS] if density[number] > 0]
        x, y = middles(areas)[densest].T
        ranks = Ranks(x, y, [areas.names[number] for number in densest], "densest areas", names_first=True)
        others = [number for number in dict.fromkeys([with_most(counts, areas), *order]) if number not in densest]
        return cls(density, scale, ranks, tuple(others))


@lru_cache(maxsize=4)
def middles(areas: Areas) -> Floats:
    """[area, 2]: where each is labelled."""
    return shapely.get_coordinates(shapely.point_on_surface(areas.shapes))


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
    labels = [
        f"{name}\n{what}: {rounded(count)}\nPer {size_unit(base.catalogue)}: {rounded(density)}"
        for name, count, density in zip(areas.names, counts.round(3), shading.densities, strict=False)
    ]
    outlines = placed_outlines(base)
    layer = Shapes(
        "areas",
        polygons=[rings for _, rings in outlines],
        fills=[colours[number] for number, _ in outlines],
        tooltips=[labels[number] for number, _ in outlines],
    )
    least = _SMALLEST_VIEW * areas.window.diagonal
    busiest = at_least(Window(*areas.shapes[shading.densities.argmax()].bounds), least, least)
    ranks = shading.ranks
    scene = base.draw([layer, ranks.layer(base)], legends=[shading.scale.ramp()], notes=ranks.notes, action=busiest)
    return replace(scene, named_areas=shading.named)
