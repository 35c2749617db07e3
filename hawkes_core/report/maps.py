"""Still maps as SVG, in the catalogue's own equal-area plane. They need no tiles, script or WebGL."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.events.window import Box
from hawkes_core.io.attribution import Attribution
from hawkes_core.model import HawkesModel
from hawkes_core.plots.maps.areas import Shading, simple_outlines
from hawkes_core.plots.maps.base import BaseMap, degrees_label, round_values
from hawkes_core.plots.maps.grid import ColourScale, grid_shape, rounded_off
from hawkes_core.plots.maps.ground import attribute_ground, districts_in, land_in, towns_in, widened
from hawkes_core.plots.maps.intensity import unit
from hawkes_core.plots.maps.layers import Path
from hawkes_core.plots.maps.points import points_legend, thin
from hawkes_core.plots.maps.region import blank_outside, region_outline
from hawkes_core.plots.theme import type_colours
from hawkes_core.report.markup import Html, join, note, tag
from hawkes_core.text import describe_distance

_LEFT = 64
_BELOW = 24
_MARGIN = 14
_MOST_DOTS = 4000
_SEA = "#d6e4ee"
_LAND = "#f7f6f2"
_INK = "#232832"
_HALO = {"stroke": "#fff", "stroke_width": 2.5, "stroke_opacity": 0.85, "paint_order": "stroke", "fill": _INK}
_TOWNS_TRIED = 60
_PIXELS_PER_TOWN = 16_000
"""Of the map's area. More names would crowd out the events."""
_LETTER_WIDTH = 6
"""In pixels, on average. A name's true width is known only to the browser."""
_LONGEST_BAR = 110


@dataclass(frozen=True, eq=False)
class Sheet:
    """A catalogue's window in pixels. Two fit side by side unless the window is wide."""

    catalogue: Catalogue

    @cached_property
    def size(self) -> tuple[float, float]:
        aspect = min(max(self.catalogue.window.aspect, 1 / 12), 12)
        width = min(880.0 if aspect < 0.55 else 390.0, 620 / aspect)
        return width, width * aspect

    @cached_property
    def degrees(self) -> Box | None:
        """Longitudes run on past 180."""
        return None if self.catalogue.projection is None else BaseMap(self.catalogue).bounds

    @property
    def attribution(self) -> Attribution:
        """Of the outlines and the towns."""
        return Attribution() if self.degrees is None else attribute_ground(self.degrees)

    @property
    def credit(self) -> str:
        return self.attribution.credit

    def pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """From the top left corner of the frame."""
        left, bottom, right, top = self.catalogue.window.bounds
        width, height = self.size
        across = (np.asarray(x) - left) / (right - left) * width
        down = (top - np.asarray(y)) / (top - bottom) * height
        return across, down

    def events(self) -> Html:
        shown, notes = thin(self.catalogue, _MOST_DOTS)
        radii = np.full(len(shown), np.interp(len(shown), [300, 3000], [2.6, 1.6]))
        if (sizes := shown.magnitudes) is not None:
            radii += 6 * np.nan_to_num((sizes - np.nanmin(sizes)) / ((np.nanmax(sizes) - np.nanmin(sizes)) or 1.0)) ** 2
        x, y = self.pixels(shown.x, shown.y)
        colours = type_colours(self.catalogue)
        dots = "".join(
            f'<circle cx="{x[i]:.1f}" cy="{y[i]:.1f}" r="{radii[i]:.1f}" fill="{colours[shown.types[i]]}"/>'
            for i in np.argsort(radii, kind="stable")
        )
        layer = tag("g", Html(dots), fill_opacity=0.8, stroke="#fff", stroke_width=0.3)
        return self._figure(
            "The events", [self._borders, layer], [Html(points_legend(self.catalogue).html()), *map(note, notes)]
        )

    def background(self, model: HawkesModel, span: Span, label: str) -> Html:
        """The background's mean intensity over a span."""
        mean_factor = model.time_factor(self.catalogue).mean(span.start, span.end)
        shape = grid_shape(self.catalogue.window, 60_000)
        by_type = model.background.surface(shape)
        values = np.tensordot(mean_factor, by_type, 1)
        mean = float(np.average(values, weights=self.catalogue.window.cell_areas(shape)))
        title = f"Background: {unit(self.catalogue)} (log scale)"
        scale = ColourScale.sequential(mean / 10, max(float(values.max()), 10 * mean), title, dark=False, log=True)
        return self.cells(f"The background's map, by {label}", rounded_off(self.catalogue.window, values), scale)

    def cells(self, title: str, values: Floats, scale: ColourScale) -> Html:
        """``values`` [row, column] are for equal cells of the window, row 0 at the lowest y."""
        repeat = max(600 // max(values.shape), 1)  # or a viewer would blur a few large cells
        pixels = blank_outside(self.catalogue.window, values.repeat(repeat, 0).repeat(repeat, 1))
        image = tag("image", href=scale.picture(pixels[::-1]), width="100%", height="100%", preserveAspectRatio="none")
        # A scale that goes below zero has a blue side, which the sea would be mistaken for.
        plain = tag("rect", width="100%", height="100%", fill=_LAND) if scale.low < 0 else Html()
        return self._figure(title, [plain, image, self._borders], [Html(scale.legend())])

    def areas(self, title: str, shading: Shading) -> Html:
        """Each area in one colour, with its name as a tooltip."""
        areas = areas_of(self.catalogue)
        colours = shading.scale.paint(shading.densities).tolist()
        polygons = []
        for number, rings in simple_outlines(areas):
            red, green, blue, alpha = colours[number]
            path = _path(np.column_stack(self.pixels(*ring.T)) for ring in rings)
            fill = f"rgba({red},{green},{blue},{alpha / 255:.2f})"
            polygons.append(tag("path", tag("title", areas.names[number]), d=path, fill=fill))
        layer = tag("g", *polygons, fill_rule="evenodd", stroke="#59606b", stroke_width=0.4)
        return self._figure(title, [layer], [Html(shading.scale.legend())])

    def from_degrees(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        """Longitude is linear in this projection, and is placed here so that it does not wrap around."""
        projection = self.catalogue.projection
        assert projection is not None and self.degrees is not None
        west, _, east, _ = self.degrees
        across = (np.asarray(lon) - west) / (east - west) * self.size[0]
        _, down = self.pixels(*projection.forward(np.zeros(np.shape(lat)), lat))
        return across, down

    @cached_property
    def _land(self) -> Html:
        if self.degrees is None:
            return Html()
        # The land is cut just beyond the frame, so that the cut does not show as a coast.
        land = land_in(widened(self.degrees, 0.02), round(max(self.size)))
        return join(
            [
                tag("rect", width="100%", height="100%", fill=_SEA),
                tag("path", d=self._path_in_degrees(land.countries), fill=_LAND, fill_rule="evenodd"),
                tag("path", d=self._path_in_degrees(land.lakes), fill=_SEA, fill_rule="evenodd"),
            ]
        )

    @cached_property
    def _borders(self) -> Html:
        if self.degrees is None:
            return Html()
        lines = districts_in(self.degrees) or land_in(widened(self.degrees, 0.02), round(max(self.size))).countries
        return tag("path", d=self._path_in_degrees(lines), fill="none", stroke="#59606b99", stroke_width=0.6)

    def _path_in_degrees(self, lines: list[Path]) -> str:
        if not lines:
            return ""
        places = np.column_stack(self.from_degrees(*np.concatenate(lines).T))
        return _path(np.split(places, np.cumsum([len(line) for line in lines])[:-1]))

    @cached_property
    def _towns(self) -> Html:
        """The largest towns whose names have room."""
        if self.degrees is None or not (towns := towns_in(self.degrees, _TOWNS_TRIED)):
            return Html()
        width, height = self.size
        frame = shapely.box(0, 0, width, height)
        taken = [shapely.box(0, height - 32, _LONGEST_BAR + 20, height)]  # by the scale bar
        parts = []
        across, down = self.from_degrees(*np.transpose([town.position for town in towns]))
        for town, x, y in zip(towns, across.round(1).tolist(), down.round(1).tolist(), strict=True):
            half = _LETTER_WIDTH * len(town.name) / 2
            room = shapely.box(x - half, y - 16, x + half, y + 3)
            if frame.covers(room) and not shapely.dwithin(room, taken, 12).any():
                taken.append(room)
                parts.append(tag("circle", cx=x, cy=y, r=1.6))
                parts.append(tag("text", town.name, x=x, y=round(y - 5, 1)))
            if len(taken) > 2 + width * height / _PIXELS_PER_TOWN:
                break
        return tag("g", *parts, font_size=11, text_anchor="middle", **_HALO)

    @cached_property
    def _scale_bar(self) -> Html:
        """It is true across the middle of the window."""
        width, height = self.size
        per_pixel = self.catalogue.window.cell_sides((1, 1))[0] / width
        longest = per_pixel * min(_LONGEST_BAR, 0.6 * width)
        power = 10.0 ** math.floor(math.log10(longest))
        length = max(power * factor for factor in (1, 2, 5) if power * factor <= 1.001 * longest)
        pixels = length / per_pixel
        bar = tag("path", d=f"M10,{height - 15:.1f}v5h{pixels:.1f}v-5", fill="none", stroke=_INK, class_="scale")
        text = describe_distance(length, self.catalogue.length_unit)
        label = tag("text", text, x=f"{10 + pixels / 2:.1f}", y=f"{height - 15:.1f}", text_anchor="middle", **_HALO)
        return join([bar, label])

    @cached_property
    def _region(self) -> Html:
        rings = [np.column_stack(self.pixels(*ring.T)) for ring in region_outline(self.catalogue.window)]
        path = _path(rings)
        return tag("path", d=path, fill="none", stroke=_INK, stroke_width=1.2) if rings else Html()

    @cached_property
    def _ticks(self) -> Html:
        width, height = self.size
        bounds = self.degrees or self.catalogue.window.bounds
        across = round_values(*bounds[::2], width / 75)
        up = round_values(*bounds[1::2], height / 50)
        place = self.pixels if self.degrees is None else self.from_degrees
        parts = []
        for value, x in zip(across, place(across, np.full(len(across), bounds[1]))[0], strict=True):
            parts.append(tag("path", d=f"M{x:.1f},0V{height + 4:.1f}", stroke="#0001"))
            parts.append(
                tag("text", self._label(value, "EW"), x=f"{x:.1f}", y=round(height + 17), text_anchor="middle")
            )
        for value, y in zip(up, place(np.full(len(up), bounds[0]), up)[1], strict=True):
            parts.append(tag("path", d=f"M-4,{y:.1f}H{width:.1f}", stroke="#0001"))
            parts.append(tag("text", self._label(value, "NS"), x=-7, y=f"{y + 4:.1f}", text_anchor="end"))
        return join(parts)

    def _label(self, value: float, sides: str) -> str:
        return f"{value:.10g}" if self.degrees is None else degrees_label(value, sides)

    def _figure(self, title: str, layers: list[Html], below: list[Html]) -> Html:
        width, height = (round(side, 1) for side in self.size)
        # An inner svg cuts off what lies outside it.
        window = tag("svg", self._land, *layers, self._towns, self._scale_bar, width=width, height=height)
        edge = tag("rect", width=width, height=height, fill="none", stroke="#59606b")
        outer = width + _LEFT + _MARGIN, height + _BELOW + _MARGIN
        drawing = tag(
            "svg",
            window,
            self._ticks,
            self._region or edge,
            width=outer[0],
            height=outer[1],
            role="img",
            aria_label=title,
            viewBox=f"{-_LEFT} {-_MARGIN} {outer[0]} {outer[1]}",
            font_size=12,
            fill="#444",
            overflow="visible",
        )
        return tag("figure", tag("h3", title), drawing, *below, class_="map", style=f"width:{max(outer[0], 468)}px")


def _path(lines: Iterable[Floats]) -> str:
    """SVG's spelling of lines that are each [vertex, 2], in pixels."""
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line) for line in lines)
