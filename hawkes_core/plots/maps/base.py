"""The base map: one catalogue's window, in degrees or on a plane, and the scenes that are drawn on it."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Window
from hawkes_core.events.window import Box
from hawkes_core.plots.maps.layers import Layer, Path
from hawkes_core.plots.maps.legends import Legend
from hawkes_core.plots.maps.region import region_outline

PLANE = 500.0
"""A plane's longer side is scaled to this, since the browser's 32-bit floats cannot hold just any coordinates."""
LAST_LATITUDE = 85.0
"""Web maps end here, since Mercator's projection never reaches the poles."""


@dataclass(frozen=True, eq=False)
class BaseMap:
    """Layers take their coordinates from :meth:`positions`; :meth:`draw` puts them on the map."""

    catalogue: Catalogue
    dark: bool = False
    size: tuple[int, int] = (900, 480)
    """Pixels, for a notebook. In the app a map takes its size from the screen."""

    @property
    def geographic(self) -> bool:
        return self.catalogue.projection is not None

    @property
    def uses_tiles(self) -> bool:
        return self.geographic and os.environ.get("HAWKES_LAB_OFFLINE", "0") in ("", "0")

    @property
    def axes_note(self) -> str:
        """For a plane."""
        unit = self.catalogue.length_unit
        return f"x runs across and y up, in {'their own units' if unit == 'units' else unit}."

    @property
    def ink(self) -> list[int]:
        return [235, 238, 242] if self.dark else [35, 40, 50]

    @cached_property
    def bounds(self) -> Box:
        """The window in map coordinates. Across the 180th meridian its longitudes run on past it."""
        return self.box_of(self.catalogue.window)

    @cached_property
    def outline(self) -> list[Path]:
        """The rings of the region, or the one of the box."""
        rings = region_outline(self.catalogue.window) or self.catalogue.window.rings()
        return [self.positions(*ring.T).tolist() for ring in rings]

    @cached_property
    def plane_unit(self) -> float:
        """On a plane, the length of one map unit in the catalogue's own."""
        left, bottom, right, top = self.catalogue.window.bounds
        return (max(right - left, top - bottom) or 1.0) / PLANE

    def positions(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """[point, 2] in map coordinates, from the catalogue's x and y."""
        projection = self.catalogue.projection
        if projection is None:
            left, bottom, _, _ = self.catalogue.window.bounds
            offsets = np.column_stack([np.subtract(x, left), np.subtract(y, bottom)])
            return (offsets / self.plane_unit).round(4)
        lon, lat = projection.inverse(x, y, wrap=False)
        turns = 360 if projection.middle_longitude > 180 else 0
        return np.column_stack([lon - turns, lat.clip(-LAST_LATITUDE, LAST_LATITUDE)]).round(6)

    def places(self, across: ArrayLike, up: ArrayLike) -> tuple[Floats, Floats]:
        """The inverse of :meth:`positions`. What lies beyond the window's frame is moved onto its edge."""
        west, south, east, north = self.bounds
        left, bottom, right, top = self.catalogue.window.bounds
        x = np.interp(np.asarray(across, dtype=float), [west, east], [left, right])  # longitude is linear in x too
        up = np.clip(np.asarray(up, dtype=float), south, north)
        projection = self.catalogue.projection
        if projection is None:
            return x, np.interp(up, [south, north], [bottom, top])
        _, y = projection.forward(np.zeros(up.shape), up)
        return x, y.clip(bottom, top)

    def box_of(self, window: Window) -> Box:
        """A window's frame in map coordinates."""
        left, bottom, right, top = window.bounds
        west, south, east, north = self.positions([left, right], [bottom, top]).ravel().tolist()
        return west, south, east, north

    def window_of(self, box: Box) -> Window:
        """The part of the window's frame that a box in map coordinates covers. It may have no area."""
        x, y = self.places(box[::2], box[1::2])
        return Window(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    def draw(
        self,
        layers: Sequence[Layer],
        *,
        legends: Sequence[Legend] = (),
        notes: Sequence[str] = (),
        action: Window | None = None,
    ) -> "Scene":
        return Scene(self, tuple(layers), tuple(legends), tuple(notes), None if action is None else self.box_of(action))


@dataclass(frozen=True, eq=False)
class Scene:
    """A map's own content. Land, towns and the window's outline are added by whatever shows it."""

    base: BaseMap
    layers: tuple[Layer, ...]
    legends: tuple[Legend, ...] = ()
    notes: tuple[str, ...] = ()
    """Plain text."""
    action: Box | None = None
    """Where most is going on, which one click zooms to."""
    opens_on_action: bool = False
    close_up: Box | None = None
    """Where the camera is, if that is known. Small towns are named there, or else around the action."""
    named_areas: tuple[int, ...] = ()
    """Areas of the catalogue that are labelled in place of the towns. Earlier ones get the room."""


def round_values(low: float, high: float, most: float) -> Floats:
    """Multiples of 1, 2 or 5 times a power of ten, with at most ``most`` steps between the two ends."""
    if high <= low:
        return np.array([low])
    rough = (high - low) / max(most, 1.0)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= 0.999 * rough)
    return step * np.arange(math.ceil(low / step - 1e-4), math.floor(high / step + 1e-4) + 1) + 0.0


def mercator(latitude: ArrayLike) -> Floats:
    """How far up a web map a latitude is, in degrees of longitude."""
    return np.asarray(np.degrees(np.arcsinh(np.tan(np.radians(latitude)))))


def degrees_label(value: float, sides: str) -> str:
    """Such as '175°W'. ``sides`` is 'EW' or 'NS'."""
    value = round((value + 180) % 360 - 180, 8)
    side = "" if abs(value) in (0, 180) else sides[int(value < 0)]
    return f"{abs(value):.10g}°{side}"
