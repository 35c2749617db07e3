"""A forecast's chances on the map, cell by cell."""

import numpy as np
import pydeck as pdk
from pydeck.types import String

from hawkes_core.analysis.forecast.findings import cell_label, chance
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.forecast.what_if import WhatIf
from hawkes_core.arrays import Floats, Ints
from hawkes_core.plots.maps.base import BaseMap, Map
from hawkes_core.plots.maps.grid import ColourScale, bitmap_layer
from hawkes_core.plots.maps.points import points_layer, points_legend, thin
from hawkes_core.text import rounded

_PIXELS = 700
_ABOVE_FLOOR = 1.25
"""Colours start this far above the quiet cells, so that what noise is left in a flat background does not show."""
_MOST_TOOLTIPS = 3000


def probability_map(base: BaseMap, forecast: Forecast, kind: int | None, *, with_events: bool = True) -> Map:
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
    over = [_tooltips(base, grid, cells, labels)]
    legends = [scale.legend()]
    notes = list[str]()
    happened = forecast.happened
    happened = happened if kind is None else happened.select(happened.types == kind)
    if with_events and len(happened):
        shown, thinned = thin(happened, 2000)
        over.append(points_layer(base, shown, radius=3.0 if len(shown) < 60 else 2.2 if len(shown) < 300 else 1.6))
        legends.append(points_legend(base.catalogue, "What then happened"))
        notes += thinned
    if len(spots := forecast.hot_cells(kind)):
        over += _marks(base, *grid.points(spots), [str(rank + 1) for rank in range(len(spots))])
        notes.append("Numbers rank the hot spots.")
    return base.draw(under=[_cells(base, grid, probability, scale)], over=over, legends=legends, notes=notes)


def change_map(base: BaseMap, change: WhatIf, kind: int | None) -> Map:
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
    over = [_tooltips(base, grid, cells, labels), *_marks(base, change.event.x, change.event.y, ["added event"])]
    return base.draw(under=[_cells(base, grid, added, scale)], over=over, legends=[scale.legend()])


def _scale(base: BaseMap, shares: Floats, title: str) -> ColourScale:
    """Up to three decades below the peak, but not so far that the whole window is coloured."""
    high = max(100 * float(shares.max()), 1e-9)
    low = float(np.clip(100 * _ABOVE_FLOOR * np.quantile(shares, 0.1), high / 1000, high / 10))
    return ColourScale.sequential(low, high, f"{title} (log scale)", dark=base.dark, log=True)


def _cells(base: BaseMap, grid: Grid, shares: Floats, scale: ColourScale) -> pdk.Layer:
    """Many pixels to a cell, or the browser would blur the cells into each other."""
    repeat = max(_PIXELS // max(grid.shape), 1)
    image = 100 * shares.reshape(grid.shape).repeat(repeat, axis=0).repeat(repeat, axis=1)
    return bitmap_layer(base, image, scale)


def _cells_inside(base: BaseMap, grid: Grid) -> Ints:
    """The cells that hold some of the window. The zeros of the others must not set the colours."""
    return np.flatnonzero(base.catalogue.window.cell_areas(grid.shape))


def _highest(values: Floats, cells: Ints) -> Ints:
    return cells[np.argsort(-values[cells], kind="stable")[:_MOST_TOOLTIPS]]


def _tooltips(base: BaseMap, grid: Grid, cells: Ints, labels: list[str]) -> pdk.Layer:
    low, high = (base.positions(*grid.points(cells, corner)).tolist() for corner in (0.0, 1.0))
    places = grid.places(cells).to_numpy().tolist()
    rows = [
        {"box": [a, [b[0], a[1]], b, [a[0], b[1]]], "label": f"{label}\nAt {x:.7g}, {y:.7g}"}
        for a, b, (x, y), label in zip(low, high, places, labels, strict=True)
    ]
    return pdk.Layer(
        "SolidPolygonLayer", rows, id="cells", get_polygon="box", get_fill_color=[0, 0, 0, 1], pickable=True
    )


def _marks(base: BaseMap, x: Floats, y: Floats, texts: list[str]) -> list[pdk.Layer]:
    """Rings with a label beside them. The first is drawn on top."""
    rows = [{"at": at, "text": text} for at, text in zip(base.positions(x, y).tolist(), texts, strict=True)][::-1]
    paper = [14, 17, 23, 215] if base.dark else [255, 255, 255, 215]
    rings = [
        pdk.Layer(
            "ScatterplotLayer",
            rows,
            id=name,
            get_position="at",
            get_radius=radius,
            radius_units=String("pixels"),
            filled=False,
            stroked=True,
            get_line_color=colour,
            get_line_width=1.2,
            line_width_units=String("pixels"),
        )
        for name, radius, colour in (("halos", 8.2, paper), ("rings", 7, base.ink))
    ]
    text = pdk.Layer(
        "TextLayer",
        rows,
        id="marks",
        get_position="at",
        get_text="text",
        get_size=12,
        get_color=base.ink,
        get_text_anchor=String("start"),
        get_pixel_offset=[9, -9],
        background=True,
        get_background_color=paper,
        background_padding=[2, 0],
        font_family=String("sans-serif"),
        font_weight=700,
        font_settings={"fontSize": 24},
    )
    return [*rings, text]
