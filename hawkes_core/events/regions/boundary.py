"""A study region as its user gives it, in degrees or on a plane, and its way into the coordinates of the model."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
import shapely.affinity

from hawkes_core.arrays import Bools, Floats
from hawkes_core.errors import HawkesError
from hawkes_core.events.regions.region import Region
from hawkes_core.events.window import Projection, Window

_LONGEST_EDGE_DEGREES = 0.05
"""An edge that is straight in degrees bends when it is projected. Pieces this short stray by about a metre at most."""
_SEAM_DEGREES = 1e-9
"""A box is widened by this before it cuts a shape, so that rounding errors cut nothing off a shape that fills it."""
_RECTANGLE_TOLERANCE = 1e-12
"""A shape whose area is this close to its frame's is that rectangle."""


@dataclass(frozen=True, eq=False)
class Boundary:
    """Where events are studied, and how far beyond that they are kept as causes.

    Attributes
    ----------
    polygons
        A valid shapely polygon or multipolygon. Longitudes may run on past 180, but no edge may jump across the globe.
    geographic
        Whether it is in longitude and latitude.
    name
        What sentences and maps call it.
    buffer
        In km, or in the plane's units. Events outside the polygons but this near trigger others, and are not scored.
    """

    polygons: shapely.Geometry
    geographic: bool = False
    name: str = "region"
    buffer: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.polygons, shapely.Polygon | shapely.MultiPolygon) or not self.polygons.area > 0:
            raise HawkesError("A region must be a polygon that has an area.")
        if not self.polygons.is_valid:
            raise HawkesError(f"The region is not a valid polygon: {shapely.is_valid_reason(self.polygons)}.")
        if not 0 <= self.buffer < math.inf:
            raise HawkesError(f"The buffer is {self.buffer:g}, but it must be a distance of 0 or more.")

    @cached_property
    def projection(self) -> Projection | None:
        if not self.geographic:
            return None
        lon, lat = shapely.get_coordinates(shapely.segmentize(self.polygons, _LONGEST_EDGE_DEGREES)).T
        return Projection.around(lon, lat)

    @cached_property
    def window(self) -> Window:
        """A region, or a plain window where the polygons are one rectangle."""
        if self.projection is None:
            polygons = self.polygons
            frame = Window(*polygons.bounds)
        else:
            polygons = project(self.polygons, self.projection)
            frame = self.projection.window
        if math.isclose(polygons.area, frame.area, rel_tol=_RECTANGLE_TOLERANCE):
            return frame
        return Region(*frame.bounds, polygons, self.name)

    def place(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Points in the boundary's own coordinates, in those of the model."""
        if self.projection is None:
            return x, y
        placed_x, placed_y = self.projection.forward(x, y)
        in_frame = self.projection.contains(x, y)
        placed_x[in_frame], placed_y[in_frame] = self.window.frame.clip(placed_x[in_frame], placed_y[in_frame])
        return placed_x, placed_y

    def holds(self, x: Floats, y: Floats) -> Bools:
        """Which points, in the boundary's own coordinates, are in the region."""
        return self.window.contains(*self.place(x, y))

    def reaches(self, x: Floats, y: Floats) -> Bools:
        """Which are in the region or in its buffer."""
        x, y = self.place(x, y)
        return self.window.contains(x, y) | self.window.within(x, y, self.buffer)


def project(polygons: shapely.Geometry, projection: Projection) -> shapely.Geometry:
    """The part of valid polygons in degrees that lies in the projection's box, in km. It may be empty."""
    west = projection.west
    east = west + projection.degrees_wide
    box = shapely.box(west, projection.south, east, projection.north).buffer(_SEAM_DEGREES, join_style="mitre")
    turned = [shapely.affinity.translate(polygons, turn) for turn in (-360, 0, 360)]
    in_box = only_polygons(shapely.union_all(shapely.intersection(turned, box)))

    def forward(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        x, y = projection.forward(lon.clip(west, east), lat.clip(projection.south, projection.north))
        return projection.window.clip(x, y)

    return only_polygons(
        shapely.transform(shapely.segmentize(in_box, _LONGEST_EDGE_DEGREES), forward, interleaved=False)
    )


def only_polygons(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """The valid polygons in any geometry, without the lines and points that cutting a shape can leave."""
    if not geometry.is_valid:
        geometry = shapely.make_valid(geometry, method="structure")
    parts = shapely.get_parts(shapely.get_parts(geometry))  # twice, since a collection may hold multipolygons
    return shapely.MultiPolygon(list(parts[np.asarray(shapely.area(parts)) > 0]))
