"""Still maps as SVG, in the catalogue's own equal-area plane. They need no tiles, script or WebGL."""

import base64
import io
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.events.window import Box
from hawkes_core.io.attribution import Attribution
from hawkes_core.model import HawkesModel
from hawkes_core.plots.maps.areas import Shading, simple_outlines
from hawkes_core.plots.maps.base import BaseMap, round_values
from hawkes_core.plots.maps.grid import ColourScale, grid_shape
from hawkes_core.plots.maps.intensity import unit
from hawkes_core.plots.maps.outlines import attribute_outlines, outlines
from hawkes_core.plots.maps.points import points_legend, thin
from hawkes_core.plots.maps.region import blank_outside, region_outline
from hawkes_core.plots.theme import type_colours
from hawkes_core.report.markup import Html, join, note, tag

_LEFT = 64
_BELOW = 24
_MARGIN = 14
_MOST_DOTS = 4000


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
        """Of the outlines."""
        return Attribution() if self.degrees is None else attribute_outlines(self.degrees)

    @property
    def credit(self) -> str:
        return f"Map outlines: {self.attribution.credit}." if self.attribution.credit else ""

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
            "The events", [self._outlines, layer], [Html(points_legend(self.catalogue)), *map(note, notes)]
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
        return self.cells(f"The background's map, by {label}", values, scale)

    def cells(self, title: str, values: Floats, scale: ColourScale) -> Html:
        """``values`` [row, column] are for equal cells of the window, row 0 at the lowest y."""
        repeat = max(600 // max(values.shape), 1)  # or a viewer would blur a few large cells
        pixels = blank_outside(self.catalogue.window, values.repeat(repeat, 0).repeat(repeat, 1))
        png = io.BytesIO()
        Image.fromarray(scale.paint(pixels[::-1])).save(png, "PNG")
        image = tag(
            "image",
            href="data:image/png;base64," + base64.b64encode(png.getvalue()).decode(),
            width="100%",
            height="100%",
            preserveAspectRatio="none",
        )
        return self._figure(title, [image, self._outlines], [Html(scale.legend())])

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
    def _outlines(self) -> Html:
        if self.degrees is None or not (lines := outlines(self.degrees)):
            return Html()
        places = np.column_stack(self.from_degrees(*np.concatenate(lines).T))
        pieces = np.split(places, np.cumsum([len(line) for line in lines])[:-1])
        seen = (piece for piece in pieces if (piece.max(axis=0) >= 0).all() and (piece.min(axis=0) <= self.size).all())
        path = _path(seen)
        return tag("path", d=path, fill="none", stroke="#59606b", stroke_width=0.7)

    @cached_property
    def _region(self) -> Html:
        rings = [np.column_stack(self.pixels(*ring.T)) for ring in region_outline(self.catalogue.window)]
        path = _path(rings)
        return tag("path", d=path, fill="none", stroke="#232832", stroke_width=1.2) if rings else Html()

    @cached_property
    def _ticks(self) -> Html:
        width, height = self.size
        bounds = self.degrees or self.catalogue.window.bounds
        across = round_values(*bounds[::2], width / 75)
        up = round_values(*bounds[1::2], height / 50)
        place = self.pixels if self.degrees is None else self.from_degrees
        parts = []
        for value, x in zip(across, place(across, np.full(len(across), bounds[1]))[0], strict=True):
            parts.append(tag("path", d=f"M{x:.1f},0V{height + 4:.1f}", stroke="#0002"))
            parts.append(
                tag("text", self._label(value, "EW"), x=f"{x:.1f}", y=round(height + 17), text_anchor="middle")
            )
        for value, y in zip(up, place(np.full(len(up), bounds[0]), up)[1], strict=True):
            parts.append(tag("path", d=f"M-4,{y:.1f}H{width:.1f}", stroke="#0002"))
            parts.append(tag("text", self._label(value, "NS"), x=-7, y=f"{y + 4:.1f}", text_anchor="end"))
        return join(parts)

    def _label(self, value: float, sides: str) -> str:
        if self.degrees is None:
            return f"{value:.10g}"
        value = round((value + 180) % 360 - 180, 8)
        return f"{abs(value):.10g}°{'' if abs(value) in (0, 180) else sides[int(value < 0)]}"

    def _figure(self, title: str, layers: list[Html], below: list[Html]) -> Html:
        width, height = (round(side, 1) for side in self.size)
        window = tag("svg", *layers, width=width, height=height)  # an inner svg cuts off what lies outside it
        edge = tag("rect", width=width, height=height, fill="none", stroke="#59606b")
        outer = width + _LEFT + _MARGIN, height + _BELOW + _MARGIN
        drawing = tag(
            "svg",
            self._ticks,
            window,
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
