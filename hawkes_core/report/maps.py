"""Still maps as SVG, in the catalogue's own equal-area plane. They need no tiles, script or WebGL."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span, Window
from hawkes_core.events.window import Box
from hawkes_core.io.attribution import Attribution
from hawkes_core.model import HawkesModel
from hawkes_core.plots.maps.areas import Shading, middles, simple_outlines
from hawkes_core.plots.maps.base import BaseMap, degrees_label, round_values
from hawkes_core.plots.maps.grid import ColourScale, grid_shape, rounded_off
from hawkes_core.plots.maps.ground import attribute_ground, districts_in, land_in, towns_in, widened
from hawkes_core.plots.maps.intensity import unit
from hawkes_core.plots.maps.layers import Path
from hawkes_core.plots.maps.points import BUFFER_NOTE, MOST_BUFFER_POINTS, points_legend, thin
from hawkes_core.plots.maps.ranks import Ranks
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
_CAPITAL_WIDTH = 7.5
"""In pixels, on average. A name's true width is known only to the browser."""
_LONGEST_BAR = 110
_RING_RADIUS = 6


@dataclass(frozen=True, eq=False)
class Sheet:
    """A catalogue's ground in pixels. Two fit side by side unless it is wide."""

    catalogue: Catalogue
    close_up: Window | None = None
    """The part to show, in place of the whole."""

    @cached_property
    def frame(self) -> Window:
        """What is shown: the close-up, or else the window's frame, widened to hold the events in its buffer."""
        if self.close_up is not None:
            return self.close_up
        left, bottom, right, top = self.catalogue.window.bounds
        if (outside := self.catalogue.outside) is None:
            return Window(left, bottom, right, top)
        x = np.r_[left, right, outside.x]
        y = np.r_[bottom, top, outside.y]
        return Window(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    @cached_property
    def size(self) -> tuple[float, float]:
        aspect = min(max(self.frame.aspect, 1 / 12), 12)
        width = min(880.0 if aspect < 0.55 else 390.0, 620 / aspect)
        return width, width * aspect

    @cached_property
    def degrees(self) -> Box | None:
        """Longitudes run on past 180."""
        return None if self.catalogue.projection is None else BaseMap(self.catalogue).box_of(self.frame)

    @property
    def attribution(self) -> Attribution:
        """Of the outlines and the towns."""
        return Attribution() if self.degrees is None else attribute_ground(self.degrees)

    @property
    def credit(self) -> str:
        return self.attribution.credit

    def pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """From the top left corner of the frame."""
        left, bottom, right, top = self.frame.bounds
        width, height = self.size
        across = (np.asarray(x) - left) / (right - left) * width
        down = (top - np.asarray(y)) / (top - bottom) * height
        return across, down

    def events(self) -> Html:
        shown, notes = thin(self.catalogue, _MOST_DOTS)
        layers = [self._borders, self._dots(shown)]
        if (outside := self.catalogue.outside) is not None and len(outside):
            layers.insert(1, self._buffer_dots(outside))
            notes = (*notes, BUFFER_NOTE)
        below = [Html(points_legend(self.catalogue).html()), *map(note, notes)]
        return self._figure("The events", [*layers, self._towns()], below)

    def _dots(self, shown: Catalogue) -> Html:
        radii = np.full(len(shown), np.interp(len(shown), [300, 3000], [2.6, 1.6]))
        if shown.magnitudes is not None and (sizes := self.catalogue.magnitudes) is not None:
            least = np.nanmin(sizes)
            radii += 6 * np.nan_to_num((shown.magnitudes - least) / ((np.nanmax(sizes) - least) or 1.0)) ** 2
        x, y = self.pixels(shown.x, shown.y)
        colours = type_colours(self.catalogue)
        dots = "".join(
            f'<circle cx="{x[i]:.1f}" cy="{y[i]:.1f}" r="{radii[i]:.1f}" fill="{colours[shown.types[i]]}"/>'
            for i in np.argsort(radii, kind="stable")
        )
        return tag("g", Html(dots), fill_opacity=0.8, stroke="#fff", stroke_width=0.3)

    def _buffer_dots(self, outside: Catalogue) -> Html:
        shown, _ = thin(outside, MOST_BUFFER_POINTS)
        places = zip(*self.pixels(shown.x, shown.y), strict=True)
        dots = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="1.5"/>' for x, y in places)
        return tag("g", Html(dots), fill=_INK, fill_opacity=0.3, class_="buffer")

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

    def cells(
        self,
        title: str,
        values: Floats,
        scale: ColourScale,
        *,
        ranks: Ranks | None = None,
        happened: Catalogue | None = None,
    ) -> Html:
        """``values`` [row, column] are for equal cells of the window, row 0 at the lowest y."""
        # A scale that goes below zero has a blue side, which the sea would be mistaken for.
        plain = tag("rect", width="100%", height="100%", fill=_LAND) if scale.low < 0 else Html()
        layers = [plain, self._picture(values, scale), self._borders]
        below = [Html(scale.legend())]
        if happened is not None and len(happened):
            shown, notes = thin(happened, _MOST_DOTS)
            layers.append(self._dots(shown))
            below += [Html(points_legend(self.catalogue, "What then happened").html()), *map(note, notes)]
        if ranks is None:
            return self._figure(title, [*layers, self._towns()], below)
        marks, taken = self._marks(ranks)
        return self._figure(title, [*layers, self._towns(taken), marks], [*below, *map(note, ranks.notes)])

    def _picture(self, values: Floats, scale: ColourScale) -> Html:
        window = self.catalogue.window
        repeat = max(600 // max(values.shape), 1)  # or a viewer would blur a few large cells
        colours = scale.picture(blank_outside(window, values.repeat(repeat, 0).repeat(repeat, 1))[::-1])
        (left, right), (bottom, top) = np.round(self.pixels(window.bounds[::2], window.bounds[1::2]), 1).tolist()
        place = {"x": left, "y": top, "width": round(right - left, 1), "height": round(bottom - top, 1)}
        return tag("image", href=colours, preserveAspectRatio="none", **place)

    def areas(self, title: str, shading: Shading) -> Html:
        """Each area in one colour. Its name is a tooltip, and is written where there is room."""
        areas = areas_of(self.catalogue)
        colours = shading.scale.paint(shading.densities).tolist()
        polygons = []
        for number, rings in simple_outlines(areas):
            red, green, blue, alpha = colours[number]
            path = _path(np.column_stack(self.pixels(*ring.T)) for ring in rings)
            fill = f"rgba({red},{green},{blue},{alpha / 255:.2f})"
            polygons.append(tag("path", tag("title", areas.names[number]), d=path, fill=fill))
        layer = tag("g", *polygons, fill_rule="evenodd", stroke="#59606b", stroke_width=0.4)
        marks, taken = self._marks(shading.ranks)
        numbers = list(shading.named)
        across, down = self.pixels(*middles(areas)[numbers].T)
        names = self._names([areas.names[number] for number in numbers], across, down, taken, are_points=False)
        return self._figure(
            title, [layer, names, marks], [Html(shading.scale.legend()), *map(note, shading.ranks.notes)]
        )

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

    def _towns(self, taken: Sequence[shapely.Polygon] = ()) -> Html:
        """The largest towns whose names have room."""
        if self.degrees is None or not (towns := towns_in(self.degrees, _TOWNS_TRIED)):
            return Html()
        across, down = self.from_degrees(*np.transpose([town.position for town in towns]))
        return self._names([town.name for town in towns], across, down, taken, are_points=True)

    def _names(
        self, names: list[str], across: Floats, down: Floats, taken: Sequence[shapely.Polygon], *, are_points: bool
    ) -> Html:
        """Those that have room, earlier ones first. A point gets a dot with its name above, and an area only a name."""
        width, height = self.size
        frame = shapely.box(0, 0, width, height)
        taken = [*taken, shapely.box(0, height - 32, _LONGEST_BAR + 20, height)]  # by the scale bar
        raised, spacing = (5, 12) if are_points else (-4, 3)
        written: list[Html] = []
        for name, x, y in zip(names, across.round(1).tolist(), down.round(1).tolist(), strict=True):
            half = _text_width(name) / 2
            room = shapely.box(x - half, y - raised - 11, x + half, y + 3)
            if frame.covers(room) and not shapely.dwithin(room, taken, spacing).any():
                taken.append(room)
                dot = tag("circle", cx=x, cy=y, r=1.6) if are_points else Html()
                written.append(join([dot, tag("text", name, x=x, y=round(y - raised, 1))]))
            if len(written) > 1 + width * height / _PIXELS_PER_TOWN:
                break
        return tag("g", *written, font_size=11, text_anchor="middle", **_HALO)

    def _marks(self, ranks: Ranks) -> tuple[Html, list[shapely.Polygon]]:
        """Numbered rings, and the room that they take."""
        parts = []
        taken = []
        across, down = np.round(self.pixels(ranks.x, ranks.y), 1).tolist()
        for text, x, y in zip(ranks.texts, across, down, strict=True):
            for colour, thickness in (("#fff", 3.5), (_INK, 1.3)):
                parts.append(
                    tag("circle", cx=x, cy=y, r=_RING_RADIUS, fill="none", stroke=colour, stroke_width=thickness)
                )
            length = _text_width(text)
            left = x + _RING_RADIUS if x + _RING_RADIUS + length < self.size[0] else x - _RING_RADIUS - length
            parts.append(tag("text", text, x=round(left, 1), y=round(y - _RING_RADIUS, 1), font_weight=700, **_HALO))
            taken.append(shapely.Point(x, y).buffer(_RING_RADIUS))
            taken.append(shapely.box(left, y - _RING_RADIUS - 11, left + length, y - _RING_RADIUS))
        return tag("g", *parts, class_="marks"), taken

    @cached_property
    def _scale_bar(self) -> Html:
        """It is true across the middle of the window."""
        width, height = self.size
        per_pixel = self.frame.cell_sides((1, 1))[0] / width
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
        """The outline of a region, or of a box that is not the whole of the frame."""
        window = self.catalogue.window
        if window == self.frame:
            return Html()
        path = _path(np.column_stack(self.pixels(*ring.T)) for ring in region_outline(window) or window.rings())
        return tag("path", d=path, fill="none", stroke=_INK, stroke_width=1.2)

    @cached_property
    def _ticks(self) -> Html:
        width, height = self.size
        bounds = self.degrees or self.frame.bounds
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
        window = tag("svg", self._land, *layers, self._region, self._scale_bar, width=width, height=height)
        edge = tag("rect", width=width, height=height, fill="none", stroke="#59606b")
        outer = width + _LEFT + _MARGIN, height + _BELOW + _MARGIN
        drawing = tag(
            "svg",
            window,
            self._ticks,
            edge,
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


def _text_width(text: str) -> float:
    return sum(_CAPITAL_WIDTH if letter.isupper() else _LETTER_WIDTH for letter in text)


def _path(lines: Iterable[Floats]) -> str:
    """SVG's spelling of lines that are each [vertex, 2], in pixels."""
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line) for line in lines)
