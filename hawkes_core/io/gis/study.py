"""The study region of one reading: which rows it keeps, and what the user should know about the others."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
import shapely.affinity

from hawkes_core.arrays import Bools, Floats
from hawkes_core.errors import HawkesError
from hawkes_core.events import Projection, Window
from hawkes_core.events.presets import PRESETS
from hawkes_core.events.regions.boundary import Boundary, only_polygons
from hawkes_core.events.window import Box
from hawkes_core.io.gis import bundled, mismatch
from hawkes_core.io.gis.choice import Chosen, chosen_region, is_outline
from hawkes_core.io.gis.outline import outline_around
from hawkes_core.io.options import DataOptions
from hawkes_core.io.parse.places import Places
from hawkes_core.io.results import Notice, Question, Remedy
from hawkes_core.text import counted

IN_BUFFER = "in the buffer, kept only to trigger others"
_BOX = "the box"
_OUTLINE = "an outline around the events"
_COUNTRY_ERROR_KM = 2.0
"""Natural Earth's coasts and borders stray about this far from the true ones."""
_NEAR_SHARE = 1e-3
"""Of a region's diagonal. For a city that is some 50 m, the width of a street on its border."""
_FAR_DEGREES = 3.0
"""Parts of a country with a gap this wide between them, some 300 km, are separate territories."""
_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False)
class Study:
    """A region, a box with a buffer, or both. A plain box needs none of this."""

    options: DataOptions
    places: Places
    chosen: Chosen | None
    """None where there is only a box, and until an outline is drawn."""
    box: Box | None

    @classmethod
    def of(cls, options: DataOptions, places: Places, events_crs: str | None) -> "Study | None":
        """A region takes the place of a preset's box, but is cut to a box that the user gave."""
        chosen = chosen_region(options, geographic=places.geographic, events_crs=events_crs)
        box = options.bbox
        if box is None and options.region is None and options.preset and places.geographic:
            box = PRESETS[options.preset].bbox
        if options.region is None and not (options.buffer and box):
            return None
        return cls(options, places, chosen, box)

    @cached_property
    def boundary(self) -> Boundary | None:
        polygons = window_polygons(self.chosen, self.box, geographic=self.places.geographic)
        if polygons is None:
            return None
        return Boundary(polygons, self.places.geographic, self.name, self.options.buffer or 0.0)

    @property
    def name(self) -> str:
        if self.chosen is None:
            return _BOX
        return self.chosen.name if self.box is None else f"{self.chosen.name}, within the box"

    @property
    def reason(self) -> str:
        """Why a row is dropped."""
        window = "the box" if self.chosen is None else "the region"
        return f"outside {window} and its buffer" if self.options.buffer else f"outside {window}"

    @property
    def notices(self) -> tuple[Notice, ...]:
        return () if self.chosen is None else self.chosen.notices

    def facts(self) -> dict[str, str]:
        facts = {}
        if self.chosen is not None:
            facts["Region"] = f"{self.name} ({self.chosen.source})"
        if self.options.buffer:
            facts["Buffer"] = self._length(self.options.buffer)
        return facts

    def beyond(self, rows: Bools) -> tuple[Bools, list[Notice]]:
        """Those of the rows that are neither in the region nor in its buffer, and notices about them."""
        beyond = np.zeros_like(rows)
        boundary = self.boundary
        if boundary is None:
            return beyond, []
        x = self.places.x[rows]
        y = self.places.y[rows]
        inside = boundary.holds(x, y)
        if inside.all():
            return beyond, []
        beyond[rows] = ~boundary.reaches(x, y) if boundary.buffer else ~inside
        swapped = inside.mean() < 1 / 2 and self._share_if_swapped(boundary, x, y) > _NEARLY_ALL
        swap = Remedy("Swap the axes of the events", {"swap_axes": not self.options.swap_axes})
        if not inside.any():
            cause = mismatch.explain(boundary.polygons, x, y, geographic=boundary.geographic)
            window = _BOX if self.chosen is None else f"the region ({self.name})"
            message = f"No event lies inside {window}. {cause}"
            raise Question(message, (swap,)) if swapped else HawkesError(message)
        if swapped:
            message = (
                f"Only {inside.mean():.0%} of the events lie in the region, but nearly all would with their two "
                "coordinates exchanged. The axes seem to be swapped in one of the files."
            )
            return beyond, [Notice("swapped-axes", message, swap)]
        return beyond, self._edge_notices(boundary, x[~inside], y[~inside])

    def settled(self, rows: Bools) -> "Study":
        """What only the events that pass every filter can decide: an outline, and which parts of a country count."""
        x = self.places.x[rows]
        y = self.places.y[rows]
        if is_outline(self.options.region):
            inside = np.ones(len(x), dtype=bool) if self.boundary is None else self.boundary.holds(x, y)
            return replace(self, chosen=self._outline(x[inside], y[inside])) if inside.any() else self
        if self.chosen is not None and self.chosen.is_bundled and self.box is None:
            chosen = without_far_parts(self.chosen, x, y)
            return self if chosen is self.chosen else replace(self, chosen=chosen)
        return self

    def _outline(self, x: Floats, y: Floats) -> Chosen:
        message = (
            "The region is an outline drawn from the events themselves, those of the test period included. It leaves "
            "out places where events could have happened but did not, so use a real boundary if you have one."
        )
        polygons = outline_around(x, y, geographic=self.places.geographic)
        return Chosen(polygons, _OUTLINE, "drawn from the data", (Notice("outline", message, is_remark=True),))

    def _share_if_swapped(self, boundary: Boundary, x: Floats, y: Floats) -> float:
        possible = np.abs(x) <= 90 if boundary.geographic else np.ones(len(x), dtype=bool)
        return float(boundary.holds(y[possible], x[possible]).sum()) / len(x)

    def _edge_notices(self, boundary: Boundary, x: Floats, y: Floats) -> list[Notice]:
        """Events this near a region probably belong to it. ``x`` and ``y`` are those of the events outside."""
        if self.chosen is None or self.box is not None:
            return []
        is_country = self.chosen.is_bundled and self.chosen.name != bundled.CHICAGO
        distance = _COUNTRY_ERROR_KM if is_country else float(f"{_NEAR_SHARE * boundary.window.diagonal:.1g}")
        near = int(boundary.window.within(*boundary.place(x, y), distance).sum())
        if not near or (not self.chosen.is_bundled and near < len(x) / 2):
            return []
        cause = "Places on a border are often recorded just beyond it."
        if is_country:
            cause = "The bundled coasts and borders are no more exact than that, so a detailed boundary may hold them."
        message = (
            f"{self.name} leaves out {counted(len(x), 'event')}, of which {near:,} "
            f"{'is' if near == 1 else 'are'} within {self._length(distance)} of its outline. {cause}"
        )
        remedy = None if boundary.buffer else Remedy("Let them trigger others", {"buffer": distance})
        return [Notice("region-edge", message, remedy)]

    def _length(self, distance: float) -> str:
        return f"{distance:g} {'km' if self.places.geographic else 'units'}"


def describe_area(area: float, length_unit: str) -> str:
    size = f"{area:,.0f}" if area >= 100 else f"{area:.3g}"
    return f"{size} square units" if length_unit == "units" else f"{size} {length_unit}²"


def buffer_notices(options: DataOptions, has_outside: bool) -> list[Notice]:
    if not options.buffer or has_outside:
        return []
    message = (
        "The buffer holds no event, so it changes nothing. It needs a region (--region) or a box (--bbox), "
        "and a file that also has the events around it."
    )
    return [Notice("empty-buffer", message, Remedy("Use no buffer", {"buffer": None}))]


def window_polygons(chosen: Chosen | None, box: Box | None, *, geographic: bool) -> shapely.Geometry | None:
    """The region, the box, or what they have in common."""
    if box is None:
        return None if chosen is None else chosen.polygons
    rectangle = box_polygon(box, geographic=geographic)
    return rectangle if chosen is None else cut_to_box(chosen.polygons, rectangle, geographic=geographic)


def box_polygon(box: Box, *, geographic: bool) -> shapely.Geometry:
    """Across the 180th meridian its longitudes run on past it."""
    west, south, east, north = box
    if geographic and east < west:
        east = west + Projection(*box).degrees_wide
    if (Projection(*box).window if geographic else Window(*box)).area == 0:
        raise HawkesError("The box has no area. Give it four different sides (--bbox).")
    return shapely.box(west, south, east, north)


def cut_to_box(polygons: shapely.Geometry, box: shapely.Geometry, *, geographic: bool) -> shapely.Geometry:
    """The same place may have longitudes a whole turn apart in the two."""
    turns = (-360, 0, 360) if geographic else (0,)
    boxes = shapely.union_all([shapely.affinity.translate(box, turn) for turn in turns])
    overlap = only_polygons(polygons.intersection(boxes))
    if overlap.is_empty:
        raise HawkesError("The region and the box do not overlap. Change the box (--bbox), or leave it out.")
    return overlap


def without_far_parts(country: Chosen, x: Floats, y: Floats) -> Chosen:
    """Without the overseas parts that hold no event, which would stretch the window across oceans."""
    parts = shapely.get_parts(country.polygons)
    west, south, east, north = shapely.bounds(parts).T
    kept = np.array(
        [_holds_any(part, x, y, box) for part, *box in zip(parts, west, south, east, north, strict=True)], dtype=bool
    )
    if not kept.any():
        return country
    # [part, part]: the gaps between their boxes, with longitudes compared the shorter way round.
    middle = (west + east) / 2
    half_width = (east - west) / 2
    across = np.abs((middle[:, None] - middle + 180) % 360 - 180) - half_width[:, None] - half_width
    up = np.maximum(south[:, None] - north, south - north[:, None])
    neighbours = (across < _FAR_DEGREES) & (up < _FAR_DEGREES)
    while (reached := neighbours[kept].any(axis=0)).sum() > kept.sum():
        kept = reached
    if kept.all():
        return country
    message = (
        f"Distant parts of {country.name} that hold no event are left out of the region "
        f"({(~kept).sum():,} of its {len(parts):,} parts). Give a box as well (--bbox) to choose the parts yourself."
    )
    notice = Notice("far-parts", message, is_remark=True)
    return replace(country, polygons=shapely.MultiPolygon(list(parts[kept])), notices=(notice,))


def _holds_any(part: shapely.Geometry, x: Floats, y: Floats, box: list[float]) -> bool:
    west, south, east, north = box
    lon = np.where(x < west, x + 360, x)  # a part's longitudes may run on past 180
    in_box = (lon <= east) & (y >= south) & (y <= north)
    own_copy = shapely.from_wkb(part.wkb)  # the test prepares its shape, which other threads must not share
    return bool(shapely.intersects_xy(own_copy, lon[in_box], y[in_box]).any())
