"""A layer of named areas, such as districts or beats, laid over a catalogue's window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events.regions.boundary import only_polygons, project
from hawkes_core.events.regions.region import EDGE_TOLERANCE, GEOS_LOCK, Region
from hawkes_core.events.window import Projection, Window

NO_AREA = -1
"""The number for a place that lies in none of the areas."""


@dataclass(frozen=True, eq=False)
class Areas:
    """Areas that do not overlap, each cut to the window. They need not fill it."""

    window: Window
    names: tuple[str, ...]
    shapes: NDArray[Any]
    """[area]: shapely multipolygons in the coordinates of the events."""
    columns: Mapping[str, Floats] = field(default_factory=dict)
    """The layer's numbers by their names, each [area], with NaN where one is missing."""
    name: str = "areas"

    @classmethod
    def over(
        cls,
        window: Window,
        projection: Projection | None,
        names: Sequence[str],
        shapes: Sequence[shapely.Geometry],
        columns: Mapping[str, Floats] | None = None,
        name: str = "areas",
    ) -> "Areas":
        """From valid polygons, in degrees if there is a projection. An area with no part in the window is left out.

        Where two areas overlap, the earlier one keeps the overlap.
        """
        placed = np.array([shape if projection is None else project(shape, projection) for shape in shapes])
        whole = window.polygons if isinstance(window, Region) else shapely.box(*window.bounds)
        with GEOS_LOCK:
            shapely.prepare(whole)
            at_edge = ~shapely.contains(whole, placed)
        placed[at_edge] = shapely.intersection(placed[at_edge], whole)
        placed = _without_overlaps(np.array([only_polygons(shape) for shape in placed]))
        kept = np.flatnonzero(np.asarray(shapely.area(placed)) > (EDGE_TOLERANCE * window.diagonal) * window.diagonal)
        kept_columns = {column: np.asarray(values, dtype=float)[kept] for column, values in (columns or {}).items()}
        return cls(window, tuple(names[number] for number in kept.tolist()), placed[kept], kept_columns, name)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def sizes(self) -> Floats:
        """[area]: in square km, or in the plane's own units."""
        return np.asarray(shapely.area(self.shapes))

    def locate(self, x: Floats, y: Floats) -> Ints:
        """The number of each point's area, or ``NO_AREA``. A point on a border goes to the earlier area."""
        found = np.full(len(x), NO_AREA)
        by_x = np.argsort(x)
        sorted_x = x[by_x]
        for number, (left, bottom, right, top) in enumerate(shapely.bounds(self.shapes)):
            candidates = by_x[np.searchsorted(sorted_x, left) : np.searchsorted(sorted_x, right, side="right")]
            candidates = candidates[(found[candidates] == NO_AREA) & (y[candidates] >= bottom) & (y[candidates] <= top)]
            with GEOS_LOCK:
                shapely.prepare(self.shapes[number])
                inside = shapely.intersects_xy(self.shapes[number], x[candidates], y[candidates])
            found[candidates[inside]] = number
        return found


def _without_overlaps(shapes: NDArray[Any]) -> NDArray[Any]:
    later, earlier = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    in_order = later > earlier
    later, earlier = later[in_order], earlier[in_order]
    overlapping = ~shapely.touches(shapes[later], shapes[earlier])
    trimmed = shapes.copy()
    for number, other in zip(later[overlapping], earlier[overlapping], strict=True):
        trimmed[number] = only_polygons(trimmed[number].difference(shapes[other]))
    return trimmed
