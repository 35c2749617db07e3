"""The base map: one catalogue's window on screen, in degrees or on a plane, ready for layers."""

import json
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pydeck as pdk
from numpy.typing import ArrayLike
from pydeck.bindings.json_tools import default_serialize
from pydeck.types import String

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.events.window import Box
from hawkes_core.plots.maps.outlines import attribute_outlines, outlines, shows_chicago
from hawkes_core.plots.maps.region import region_outline

_PLANE = 500.0
"""A plane is scaled to this size, since the browser's 32-bit floats cannot hold just any coordinates."""
_LAST_LATITUDE = 85.0
_FOLDED_NOTICE = (
    '<details style="font-size:13px;opacity:.7;flex-basis:100%"><summary>Notice from the City of Chicago</summary>'
    "{}</details>"
)


@dataclass(frozen=True)
class Map:
    """A deck and what must be shown with it."""

    deck: pdk.Deck
    height: int
    legends: tuple[str, ...] = ()
    """HTML, with users' text escaped."""
    notes: tuple[str, ...] = ()
    """Plain text: thinning, units and credits."""


class _CompactDeck(pdk.Deck):
    def to_json(self) -> str:
        """Without indentation it is a third of the size and ten times as quick."""
        return json.dumps(self, default=default_serialize, separators=(",", ":"), allow_nan=False)


@dataclass(frozen=True, eq=False)
class BaseMap:
    """Layers take their coordinates from :meth:`positions`; :meth:`draw` puts them on the map."""

    catalogue: Catalogue
    dark: bool = False
    size: tuple[int, int] = (900, 480)
    """The pixels that the window is first zoomed to fit."""

    @property
    def geographic(self) -> bool:
        return self.catalogue.projection is not None

    @property
    def ink(self) -> list[int]:
        return [235, 238, 242] if self.dark else [35, 40, 50]

    @cached_property
    def bounds(self) -> Box:
        """The window in map coordinates. Across the 180th meridian its longitudes run on past it."""
        left, bottom, right, top = self.catalogue.window.bounds
        corners = self.positions([left, right], [bottom, top])
        return (float(corners[0, 0]), float(corners[0, 1]), float(corners[1, 0]), float(corners[1, 1]))

    def positions(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """[point, 2] in map coordinates, from the catalogue's x and y."""
        projection = self.catalogue.projection
        if projection is None:
            left, bottom, right, top = self.catalogue.window.bounds
            longer_side = max(right - left, top - bottom) or 1.0
            offsets = np.column_stack([np.subtract(x, left), np.subtract(y, bottom)])
            return (offsets * _PLANE / longer_side).round(3)
        lon, lat = projection.inverse(x, y, wrap=False)
        turns = 360 if projection.middle_longitude > 180 else 0
        return np.column_stack([lon - turns, lat.clip(-_LAST_LATITUDE, _LAST_LATITUDE)]).round(6)

    def draw(
        self,
        *,
        under: Sequence[pdk.Layer] = (),
        over: Sequence[pdk.Layer] = (),
        legends: Sequence[str] = (),
        notes: Sequence[str] = (),
    ) -> Map:
        """Bitmaps go ``under`` the outlines and marks ``over`` them. A pickable row's ``label`` is its tooltip."""
        tiles = self.geographic and os.environ.get("HAWKES_LAB_OFFLINE", "0") in ("", "0")
        lines = []
        credits = []
        if self.geographic:
            lines = [self._paths("outlines", outlines(self.bounds), 70 if shows_chicago(self.bounds) else 120)]
            attribution = attribute_outlines(self.bounds)
            if attribution.credit:
                credits = [f"Outlines: {attribution.credit}."]
            if attribution.notice:
                legends = [*legends, _FOLDED_NOTICE.format(attribution.notice)]
            view = pdk.View(type="MapView", controller={"dragRotate": False}, repeat=True)
        else:
            unit = self.catalogue.length_unit
            credits = [f"x runs across and y up, in {'their own units' if unit == 'units' else unit}."]
            view = pdk.View(type="OrthographicView", controller=True, flipY=False)
        deck = _CompactDeck(
            [*under, *lines, *self._frame(), *over],
            views=[view],
            initial_view_state=self._view_state(),
            map_provider="carto" if tiles else None,
            **({"map_style": "dark" if self.dark else "light"} if tiles else {}),
            tooltip={"text": "{label}", "style": {"fontSize": "13px", "borderRadius": "6px", "color": "#fff"}},
        )
        return Map(deck, self.size[1], tuple(legends), (*notes, *credits))

    def _paths(self, name: str, paths: Sequence[Any], alpha: int, width: float = 1) -> pdk.Layer:
        rows = [{"path": path} for path in paths]
        return pdk.Layer(
            "PathLayer",
            rows,
            id=name,
            get_path="path",
            get_color=[*self.ink, alpha],
            get_width=width,
            width_units=String("pixels"),
        )

    def _frame(self) -> list[pdk.Layer]:
        """The window's edge, and a labelled grid: the only guide to scale on a plane or far from any coast."""
        west, south, east, north = self.bounds
        across = self._ticks(0)
        up = self._ticks(1)
        grid = [[[x, south], [x, north]] for x, _ in across] + [[[west, y], [east, y]] for y, _ in up]
        labels = [{"at": [x, south], "text": text, "anchor": "middle", "offset": [0, 12]} for x, text in across]
        labels += [{"at": [west, y], "text": text, "anchor": "end", "offset": [-6, 0]} for y, text in up]
        edge = [[west, south], [east, south], [east, north], [west, north], [west, south]]
        text = pdk.Layer(
            "TextLayer",
            labels,
            id="ticks",
            get_position="at",
            get_text="text",
            get_text_anchor="anchor",
            get_pixel_offset="offset",
            get_size=12,
            get_color=[*self.ink, 230],
            character_set=String("auto"),
            font_family=String("sans-serif"),
            font_settings={"fontSize": 24},
            background=True,
            get_background_color=[22, 22, 22, 170] if self.dark else [255, 255, 255, 190],
        )
        rings = [self.positions(*ring.T).tolist() for ring in region_outline(self.catalogue.window)]
        window = self._paths("window", rings, 220, width=1.8) if rings else self._paths("window", [edge], 170)
        return [self._paths("grid", grid, 28), window, text]

    def _ticks(self, axis: int) -> list[tuple[float, str]]:
        """Round values along one side, as (map coordinate, label)."""
        first, last = self.bounds[axis::2]
        low, high = (first, last) if self.geographic else self.catalogue.window.bounds[axis::2]
        if high <= low or last <= first:
            return []
        pixels = self._extent()[axis] * 2 ** self._zoom()
        values = round_values(low, high, pixels / (70 if self.geographic and axis == 0 else 55))
        places = first + (values - low) / (high - low) * (last - first)
        labels = [_degrees(value, axis) if self.geographic else f"{value:.10g}" for value in values]
        return list(zip(places.tolist(), labels, strict=True))

    def _extent(self) -> tuple[float, float]:
        """The window's pixels at zoom 0, where the world is 512 wide."""
        west, south, east, north = self.bounds
        if not self.geographic:
            return east - west, north - south
        return (east - west) * 512 / 360, (_mercator(north) - _mercator(south)) * 512 / math.tau

    def _zoom(self) -> float:
        wide, tall = self._extent()
        return min(-math.log2(max(wide / (self.size[0] - 110), tall / (self.size[1] - 50), 1e-9)), 16.0)

    def _view_state(self) -> dict[str, Any]:
        west, south, east, north = self.bounds
        if not self.geographic:
            return {"target": [(west + east) / 2, (south + north) / 2, 0], "zoom": self._zoom()}
        latitude = math.degrees(math.atan(math.sinh((_mercator(south) + _mercator(north)) / 2)))
        return {"longitude": (west + east) / 2, "latitude": latitude, "zoom": max(self._zoom(), 0.0)}


def round_values(low: float, high: float, most: float) -> Floats:
    """Multiples of 1, 2 or 5 times a power of ten, with at most ``most`` steps between the two ends."""
    if high <= low:
        return np.array([low])
    rough = (high - low) / max(most, 1.0)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= 0.999 * rough)
    return step * np.arange(math.ceil(low / step - 1e-4), math.floor(high / step + 1e-4) + 1) + 0.0


def _mercator(latitude: float) -> float:
    return math.asinh(math.tan(math.radians(latitude)))


def _degrees(value: float, axis: int) -> str:
    value = round(value if axis else (value + 180) % 360 - 180, 8)
    side = "" if abs(value) in (0, 180) else ("EW", "NS")[axis][int(value < 0)]
    return f"{abs(value):.10g}°{side}"
