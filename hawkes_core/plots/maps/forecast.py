"""A forecast's chances on the map, cell by cell."""

from dataclasses import replace

import numpy as np

from hawkes_core.analysis.forecast.findings import cell_label, chance, happened_of_type
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.forecast.what_if import WhatIf
from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Window
from hawkes_core.events.regions.naming import place_names
from hawkes_core.plots.maps.action import action_in_cells, at_least
from hawkes_core.plots.maps.base import BaseMap, Scene
from hawkes_core.plots.maps.grid import ColourScale, bitmap_layer, cell_polygons
from hawkes_core.plots.maps.layers import Bitmap, Layer, Marks, Shapes
from hawkes_core.plots.maps.legends import Legend
from hawkes_core.plots.maps.points import points_layer, points_legend, thin
from hawkes_core.plots.maps.ranks import Ranks
from hawkes_core.text import expected_count, rounded

_PIXELS = 700
_ABOVE_FLOOR = 1.25
"""Colours start this far above the quiet cells, so that what noise is left in a flat background does not show."""
_MOST_TOOLTIPS = 3000
_MOST_LIKELY_CELLS = 0.1
"""If an event is likely in a larger share of the cells, as with a city's crimes, their chances would all look alike."""
_CLOSE_UP_CELLS = 11
"""A close-up is at least so many cells across, so that it shows what lies around the peak."""
_CLOSE_UP_SHARE = 2 / 3
"""A map opens on its close-up if that holds this much of the expected events."""


def probability_map(base: BaseMap, forecast: Forecast, kind: int | None, *, with_events: bool = True) -> Scene:
    """The cells in their :func:`colouring`, the ranked hot spots, and what then happened."""
    grid = forecast.grid
    layer = -1 if kind is None else kind
    probability = forecast.runs.probability[layer]
    expected = forecast.runs.expected[layer]
    values, scale = colouring(forecast, kind, dark=base.dark)
    cells = _highest(probability, grid.cells_in_window)
    labels = [f"Chance {chance(probability[cell])}\nExpected events {rounded(expected[cell])}" for cell in cells]
    layers: list[Layer] = [_cells(base, grid, values, scale), _tooltips(base, grid, cells, labels)]
    legends: list[Legend] = [scale.ramp()]
    notes = list[str]()
    happened = happened_of_type(forecast, kind)
    if with_events and len(happened):
        shown, thinned = thin(happened, 2000)
        layers.append(points_layer(base, shown, radius=3.0 if len(shown) < 60 else 2.2 if len(shown) < 300 else 1.6))
        legends.append(points_legend(base.catalogue, "What then happened"))
        notes += thinned
    ranks = hot_spot_ranks(forecast, kind)
    view = close_up(grid, expected)
    scene = base.draw([*layers, ranks.layer(base)], legends=legends, notes=[*notes, *ranks.notes], action=view)
    return replace(scene, opens_on_action=holds_most(view, grid, expected))


def change_map(base: BaseMap, change: WhatIf, kind: int | None) -> Scene:
    """Where the added event's offspring would fall. Its rise in the chances would leave a hole where they are high."""
    grid = change.without.grid
    layer = -1 if kind is None else kind
    before = change.without.runs.probability[layer]
    after = before + change.added_probability[layer]
    extra = change.cascade.expected[layer]
    title = f"Extra events in a cell of {cell_label(grid, base.catalogue)}"
    scale = _scale(extra[grid.cells_in_window], title, dark=base.dark)
    cells = _highest(extra, grid.cells_in_window)
    labels = [
        f"Extra events {expected_count(extra[cell])}\nChance {chance(before[cell])}, then {chance(after[cell])}"
        for cell in cells
    ]
    mark = Marks("marks", base.positions(change.event.x, change.event.y).tolist(), ["added event"])
    layers: list[Layer] = [_cells(base, grid, extra, scale), _tooltips(base, grid, cells, labels), mark]
    view = close_up(grid, extra)
    return replace(base.draw(layers, legends=[scale.ramp()], action=view), opens_on_action=view is not None)


def colouring(forecast: Forecast, kind: int | None, *, dark: bool) -> tuple[Floats, ColourScale]:
    """Each cell's value and their scale: the chance in per cent, or the expected events where events are common.

    The zeros of cells outside the window must not set the colours.
    """
    layer = -1 if kind is None else kind
    inside = forecast.grid.cells_in_window
    cell = f"a cell of {cell_label(forecast.grid, forecast.basis.events)}"
    probability = forecast.runs.probability[layer]
    if np.mean(probability[inside] > 0.5) > _MOST_LIKELY_CELLS:
        expected = forecast.runs.expected[layer]
        return expected, _scale(expected[inside], f"Expected events in {cell}", dark=dark, decades=2)
    per_cent = 100 * probability
    return per_cent, _scale(per_cent[inside], f"Chance of at least one event in {cell}, %", dark=dark)


def hot_spot_ranks(forecast: Forecast, kind: int | None) -> Ranks:
    x, y = forecast.grid.points(forecast.hot_cells(kind))
    return Ranks(x, y, place_names(forecast.basis.events, x, y), "hot spots")


def close_up(grid: Grid, expected: Floats) -> Window | None:
    """A view of the densest cluster of the expected events [cell]. A flat map has none."""
    action = action_in_cells(grid.window, expected.reshape(grid.shape))
    return None if action is None else at_least(action, *(_CLOSE_UP_CELLS * side for side in grid.cell_sides))


def holds_most(view: Window | None, grid: Grid, expected: Floats) -> bool:
    """Whether a close-up is the better view: it is smaller than the window, and leaves out few events."""
    if view is None or view.area >= grid.window.frame.area:
        return False
    in_view = view.contains(*grid.points(np.arange(len(grid))))
    return bool(expected[in_view].sum() >= _CLOSE_UP_SHARE * expected.sum())


def _scale(values: Floats, title: str, *, dark: bool, decades: int = 3) -> ColourScale:
    """Up to so many decades below the peak, but not so far that the whole window is coloured."""
    high = max(float(values.max()), 1e-9)
    low = float(np.clip(_ABOVE_FLOOR * np.quantile(values, 0.1), high / 10**decades, high / 10))
    return ColourScale.sequential(low, high, f"{title} (log scale)", dark=dark, log=True)


def _cells(base: BaseMap, grid: Grid, values: Floats, scale: ColourScale) -> Bitmap:
    """Many pixels to a cell, or the browser would blur the cells into each other."""
    repeat = max(_PIXELS // max(grid.shape), 1)
    return bitmap_layer(base, values.reshape(grid.shape).repeat(repeat, axis=0).repeat(repeat, axis=1), scale)


def _highest(values: Floats, cells: Ints) -> Ints:
    return cells[np.argsort(-values[cells], kind="stable")[:_MOST_TOOLTIPS]]


def _tooltips(base: BaseMap, grid: Grid, cells: Ints, labels: list[str]) -> Shapes:
    polygons = cell_polygons(base, grid.points(cells, 0.0), grid.points(cells, 1.0))
    places = grid.places(cells).to_numpy().tolist()
    tooltips = [f"{label}\nAt {x:.7g}, {y:.7g}" for label, (x, y) in zip(labels, places, strict=True)]
    return Shapes("cells", polygons, [], tooltips)
