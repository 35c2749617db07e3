"""A layer of named areas, such as districts or beats, laid over a catalogue's window."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events.regions.boundary import only_polygons, project
from hawkes_core.events.regions.cover import covered_shares
from hawkes_core.events.regions.region import EDGE_TOLERANCE, GEOS_LOCK, Region
from hawkes_core.events.window import Projection, Shape, Window

NO_AREA = -1
"""The number for a place that lies in none of the areas. As an index it is the last, so an array [zone] has an entry
for each area and then one for the rest of the window."""
NO_AREA_NAME = "In no area"
_NUDGES = ((1, 1), (1, -1), (-1, 1), (-1, -1))
"""The directions in which a point that just misses every area is tried again."""


class Overlay(NamedTuple):
    """The pieces into which the cells of a grid cut the areas."""

    area: Ints
    cell: Ints
    size: Floats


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
        whole = _polygons_of(window)
        with GEOS_LOCK:
            shapely.prepare(whole)
            at_edge = ~shapely.contains(whole, placed)
        placed[at_edge] = shapely.intersection(placed[at_edge], whole)
        placed = _without_overlaps(np.array([only_polygons(shape) for shape in placed]))
        kept = np.flatnonzero(np.asarray(shapely.area(placed)) > (EDGE_TOLERANCE * window.diagonal) * window.diagonal)
        kept_columns = {column: _numbers(values)[kept] for column, values in (columns or {}).items()}
        return cls(window, tuple(names[number] for number in kept.tolist()), placed[kept], kept_columns, name)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def sizes(self) -> Floats:
        """[area]: in square km, or in the plane's own units."""
        return np.asarray(shapely.area(self.shapes))

    @cached_property
    def zone_sizes(self) -> Floats:
        """[zone]: the areas' sizes, and last that of the window's part in none of them."""
        return np.r_[self.sizes, max(self.window.area - self.sizes.sum(), 0.0)]

    @cached_property
    def identity(self) -> str:
        """Equal for two layers with the same shapes, names and numbers."""
        digest = hashlib.sha256(repr((self.names, tuple(self.columns))).encode())
        for values in (shapely.get_coordinates(self.shapes), *self.columns.values()):
            digest.update(values.tobytes())
        return digest.hexdigest()[:24]

    def locate(self, x: Floats, y: Floats) -> Ints:
        """The number of each point's area, or ``NO_AREA``. A point on a border goes to the earlier area.

        Projecting moves a border and a point on it by different rounding errors, so a near miss counts too.
        """
        numbers = self._locate_exactly(x, y)
        nudge = EDGE_TOLERANCE * self.window.diagonal
        for across, up in _NUDGES:
            missed = np.flatnonzero(numbers == NO_AREA)
            if len(missed) == 0:
                break
            numbers[missed] = self._locate_exactly(x[missed] + across * nudge, y[missed] + up * nudge)
        return numbers

    def totals(self, numbers: Ints, weights: Floats | None = None) -> Floats:
        """[zone]: how many points have each of the numbers that :meth:`locate` gives, or the sum of their weights."""
        n_zones = len(self) + 1
        return np.bincount(numbers % n_zones, weights, n_zones).astype(float)

    def overlay(self, shape: Shape) -> Overlay:
        """On a grid that tiles the window. It is kept for the next call."""
        if shape not in self._overlays:
            pieces = [self._pieces(number, shape) for number in range(len(self))]
            self._overlays[shape] = Overlay(*map(np.concatenate, zip(*pieces, strict=True)))
        return self._overlays[shape]

    def sample(self, numbers: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """A uniform point in each of these areas, or for ``NO_AREA`` in the rest of the window."""
        corners, cumulative_sizes, first_of_zone = self._triangles
        zones = numbers % (len(self) + 1)
        first = first_of_zone[zones]
        stop = first_of_zone[zones + 1]
        along = rng.uniform(cumulative_sizes[first], cumulative_sizes[stop])
        triangle = (np.searchsorted(cumulative_sizes, along, side="right") - 1).clip(first, stop - 1)
        # Weights from a flat Dirichlet distribution on a triangle's corners give a uniform point in it.
        weights = rng.dirichlet(np.ones(3), len(numbers))
        x, y = np.einsum("pc,pcd->dp", weights, corners[triangle])
        return x, y

    def _locate_exactly(self, x: Floats, y: Floats) -> Ints:
        numbers = np.full(len(x), NO_AREA)
        by_x = np.argsort(x)
        sorted_x = x[by_x]
        for number, (left, bottom, right, top) in enumerate(shapely.bounds(self.shapes)):
            candidates = by_x[np.searchsorted(sorted_x, left) : np.searchsorted(sorted_x, right, side="right")]
            candidates = candidates[(y[candidates] >= bottom) & (y[candidates] <= top)]
            candidates = candidates[numbers[candidates] == NO_AREA]
            if len(candidates) == 0:
                continue
            with GEOS_LOCK:
                shapely.prepare(self.shapes[number])
                inside = shapely.intersects_xy(self.shapes[number], x[candidates], y[candidates])
            numbers[candidates[inside]] = number
        return numbers

    def _pieces(self, number: int, shape: Shape) -> Overlay:
        """One area's. Only the block of cells around it is looked at."""
        left, bottom, right, top = self.shapes[number].bounds
        corner_cells = self.window.cell_of(np.array([left, right]), np.array([bottom, top]), shape)
        (first_row, last_row), (first_column, last_column) = np.divmod(corner_cells, shape[1])
        x_edges, y_edges = self.window.cell_edges(shape)
        block = Window(x_edges[first_column], y_edges[first_row], x_edges[last_column + 1], y_edges[last_row + 1])
        block_shape = (int(last_row - first_row + 1), int(last_column - first_column + 1))
        sizes = covered_shares(self.shapes[number], block, block_shape) * block.cell_areas(block_shape)
        rows, columns = np.nonzero(sizes)
        cells = (first_row + rows) * shape[1] + first_column + columns
        return Overlay(np.full(len(cells), number), cells, sizes[rows, columns])

    @cached_property
    def _overlays(self) -> dict[Shape, Overlay]:
        return {}

    @cached_property
    def _triangles(self) -> tuple[Floats, Floats, Ints]:
        """The zones cut into triangles: their corners, the sum of the sizes before each, and each zone's first."""
        with GEOS_LOCK:
            rest = only_polygons(_polygons_of(self.window).difference(shapely.union_all(self.shapes)))
            by_zone = shapely.constrained_delaunay_triangles(np.array([*self.shapes, rest]))
        triangles, zone = shapely.get_parts(by_zone, return_index=True)
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]  # a ring repeats its first corner
        cumulative_sizes = np.r_[0.0, np.cumsum(shapely.area(triangles))]
        return corners, cumulative_sizes, np.searchsorted(zone, np.arange(len(self) + 2))


def _numbers(values: Floats) -> Floats:
    """An infinite value, such as the logarithm of zero, counts as missing."""
    numbers = np.asarray(values, dtype=float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _polygons_of(window: Window) -> shapely.Geometry:
    return window.polygons if isinstance(window, Region) else shapely.box(*window.bounds)


def _without_overlaps(shapes: NDArray[Any]) -> NDArray[Any]:
    later, earlier = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    in_order = later > earlier
    later, earlier = later[in_order], earlier[in_order]
    overlapping = ~shapely.touches(shapes[later], shapes[earlier])
    trimmed = shapes.copy()
    for number, other in zip(later[overlapping], earlier[overlapping], strict=True):
        trimmed[number] = only_polygons(trimmed[number].difference(shapes[other]))
    return trimmed
