"""A forecast's chances on the map, cell by cell."""

import numpy as np

from hawkes_core.analysis.forecast.findings import cell_label, chance
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.forecast.what_if import WhatIf
from hawkes_core.arrays import Floats, Ints
from hawkes_core.events.regions.naming import place_names
from hawkes_core.plots.maps.action import action_in_cells
from hawkes_core.plots.maps.base import BaseMap, Scene
from hawkes_core.plots.maps.grid import ColourScale, bitmap_layer, cell_polygons
from hawkes_core.plots.maps.layers import Bitmap, Layer, Marks, Shapes
from hawkes_core.plots.maps.legends import Legend
from hawkes_core.plots.maps.points import points_layer, points_legend, thin
from hawkes_core.text import rounded

_PIXELS = 700
_ABOVE_FLOOR = 1.25
"""Colours start this far above the quiet cells, so that what noise is left in a flat background does not show."""
_MOST_TOOLTIPS = 3000
_NAMED_SPOTS = 3


def probability_map(base: BaseMap, forecast: Forecast, kind: int | None, *, with_events: bool = True) -> Scene:
    """The chance of at least one event in each cell, the ranked hot spots, and what then happened."""
    grid = forecast.grid
    layer = -1 if kind is None else kind
    probability = forecast.runs.probability[layer]
    expected = forecast.runs.expected[layer]
    inside = _cells_inside(base, grid)
    scale = _scale(
        base, probability[inside], f"Chance of at least one event in a cell of {cell_label(grid, base.catalogue)}, %"
    )
    cells = _highest(probability, inside)
    labels = [f"Chance {chance(probability[cell])}\nExpected events {rounded(expected[cell])}" for cell in cells]
    layers: list[Layer] = [_cells(base, grid, probability, scale), _tooltips(base, grid, cells, labels)]
    legends: list[Legend] = [scale.ramp()]
    notes = list[str]()
    happened = forecast.happened
    happened = happened if kind is None else happened.select(happened.types == kind)
    if with_events and len(happened):
        shown, thinned = thin(happened, 2000)
        layers.append(points_layer(base, shown, radius=3.0 if len(shown) < 60 else 2.2 if len(shown) < 300 else 1.6))
        legends.append(points_legend(base.catalogue, "What then happened"))
        notes += thinned
    if len(spots := forecast.hot_cells(kind)):
        x, y = grid.points(spots)
        layers.append(Marks("marks", base.positions(x, y).tolist(), [str(rank + 1) for rank in range(len(spots))]))
        notes.append(_about_ranks(place_names(base.catalogue, x[:_NAMED_SPOTS], y[:_NAMED_SPOTS])))
    action = action_in_cells(base.catalogue.window, probability.reshape(grid.shape))
    return base.draw(layers, legends=legends, notes=notes, action=action)


def change_map(base: BaseMap, change: WhatIf, kind: int | None) -> Scene:
    """How much the added event raises each cell's chance of at least one event."""
    grid = change.without.grid
    layer = -1 if kind is None else kind
    before = change.without.runs.probability[layer]
    added = change.added_probability[layer]
    inside = _cells_inside(base, grid)
    scale = _scale(
        base, added[inside], f"Rise in the chance of an event in a cell of {cell_label(grid, base.catalogue)}, points"
    )
    cells = _highest(added, inside)
    labels = [f"Chance {chance(before[cell])}, then {chance(before[cell] + added[cell])}" for cell in cells]
    mark = Marks("marks", base.positions(change.event.x, change.event.y).tolist(), ["added event"])
    layers: list[Layer] = [_cells(base, grid, added, scale), _tooltips(base, grid, cells, labels), mark]
    action = action_in_cells(base.catalogue.window, added.reshape(grid.shape))
    return base.draw(layers, legends=[scale.ramp()], action=action)


def _about_ranks(names: list[str]) -> str:
    """It names the first few, for a saved picture that has no table beside it."""
    if not all(names):
        return "Numbers rank the hot spots."
    ranked = "; ".join(f"({rank}) {name}" for rank, name in enumerate(names, start=1))
    return f"Numbers rank the hot spots: {ranked}."


def _scale(base: BaseMap, shares: Floats, title: str) -> ColourScale:
    """Up to three decades below the peak, but not so far that the whole window is coloured."""
    high = max(100 * float(shares.max()), 1e-9)
    low = float(np.clip(100 * _ABOVE_FLOOR * np.quantile(shares, 0.1), high / 1000, high / 10))
    return ColourScale.sequential(low, high, f"{title} (log scale)", dark=base.dark, log=True)


def _cells(base: BaseMap, grid: Grid, shares: Floats, scale: ColourScale) -> Bitmap:
    """Many pixels to a cell, or the browser would blur the cells into each other."""
    repeat = max(_PIXELS // max(grid.shape), 1)
    image = 100 * shares.reshape(grid.shape).repeat(repeat, axis=0).repeat(repeat, axis=1)
    return bitmap_layer(base, image, scale)


def _cells_inside(base: BaseMap, grid: Grid) -> Ints:
    """The cells that hold some of the window. The zeros of the others must not set the colours."""
    return np.flatnonzero(base.catalogue.window.cell_areas(grid.shape))


def _highest(values: Floats, cells: Ints) -> Ints:
    return cells[np.argsort(-values[cells], kind="stable")[:_MOST_TOOLTIPS]]


def _tooltips(base: BaseMap, grid: Grid, cells: Ints, labels: list[str]) -> Shapes:
    polygons = cell_polygons(base, grid.points(cells, 0.0), grid.points(cells, 1.0))
    places = grid.places(cells).to_numpy().tolist()
    tooltips = [f"{label}\nAt {x:.7g}, {y:.7g}" for label, (x, y) in zip(labels, places, strict=True)]
    return Shapes("cells", polygons, [], tooltips)
