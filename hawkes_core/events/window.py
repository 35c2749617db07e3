"""The study rectangle, and the projection that turns a longitude/latitude box into one."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.errors import HawkesError

Box = tuple[float, float, float, float]
Shape = tuple[int, int]


@dataclass(frozen=True)
class Window:
    """A rectangle in km, or in a planar file's own units. Its edges belong to it.

    It may have no area, so that one-location data can be read and shown. Fitting refuses that. Code that uses only
    these methods, and not the four edges, also works for a polygon (see ``regions/region.py``).
    """

    xmin: float
    ymin: float
    xmax: float
    ymax: float

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, self.bounds)) or self.width < 0 or self.height < 0:
            raise HawkesError(
                f"The box {self.bounds} is not a rectangle. Give xmin, ymin, xmax, ymax, "
                "each minimum below its maximum."
            )

    @property
    def bounds(self) -> Box:
        return (self.xmin, self.ymin, self.xmax, self.ymax)

    @property
    def frame(self) -> "Window":
        """The smallest rectangle that holds the window."""
        return self

    @property
    def identity(self) -> tuple[float | str, ...]:
        """Equal for equal windows, in any process."""
        return tuple(map(float, self.bounds))

    @property
    def width(self) -> float:
        return self.xmax - self.xmin

    @property
    def height(self) -> float:
        return self.ymax - self.ymin

    @property
    def area(self) -> float:
        return self.width * self.height

    @property
    def diagonal(self) -> float:
        return math.hypot(self.width, self.height)

    @property
    def aspect(self) -> float:
        """The height over the width."""
        return self.height / self.width

    @property
    def centre(self) -> tuple[float, float]:
        return (self.xmin + self.xmax) / 2, (self.ymin + self.ymax) / 2

    def contains(self, x: Floats, y: Floats) -> Bools:
        return (x >= self.xmin) & (x <= self.xmax) & (y >= self.ymin) & (y <= self.ymax)

    def within(self, x: Floats, y: Floats, distance: float) -> Bools:
        """Which points are in the window, or at most this far from it."""
        return np.hypot(x - x.clip(self.xmin, self.xmax), y - y.clip(self.ymin, self.ymax)) <= distance

    def rings(self) -> list[Floats]:
        """The outline: closed rings [vertex, 2], each with the inside on its left."""
        x = [self.xmin, self.xmax, self.xmax, self.xmin, self.xmin]
        y = [self.ymin, self.ymin, self.ymax, self.ymax, self.ymin]
        return [np.column_stack([x, y])]

    def clip(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The nearest points inside the window. It undoes rounding errors at the edges."""
        return x.clip(self.xmin, self.xmax), y.clip(self.ymin, self.ymax)

    def mass(
        self, x: Floats, y: Floats, covariance: Floats, scale: Floats | None = None, *, derivatives: bool = False
    ) -> Floats:
        """[point, 1 or 4]: the share of a Gaussian around each point that falls inside the window.

        ``scale`` multiplies each Gaussian's widths. With ``derivatives``, three more columns hold the share's
        derivatives by log sigma_x, log sigma_y and the correlation.
        """
        from hawkes_core.kernels.mass import window_mass  # imported late, so that reading a file does not load numba

        return window_mass(x, y, self.bounds, covariance, scale, derivatives=derivatives)

    def sample(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Exactly ``count`` points, spread uniformly over the window."""
        x = rng.uniform(self.xmin, self.xmax, count)
        y = rng.uniform(self.ymin, self.ymax, count)
        return x, y

    # Grids tile the window with ``shape`` = (rows, columns) cells. Row 0 is at the lowest y.

    def cell_sides(self, shape: Shape) -> tuple[float, float]:
        """The width and the height of one cell."""
        rows, columns = shape
        return self.width / columns, self.height / rows

    def cell_edges(self, shape: Shape) -> tuple[Floats, Floats]:
        """The x of the edges between columns, and the y of the edges between rows, with the outer ones."""
        rows, columns = shape
        return np.linspace(self.xmin, self.xmax, columns + 1), np.linspace(self.ymin, self.ymax, rows + 1)

    def cell_areas(self, shape: Shape) -> Floats:
        """[row, column]: the area of the window that lies in each cell."""
        width, height = self.cell_sides(shape)
        return np.full(shape, width * height)

    def cell_of(self, x: Floats, y: Floats, shape: Shape) -> Ints:
        """The number of each point's cell, counted row by row."""
        rows, columns = shape
        width, height = self.cell_sides(shape)
        column = ((x - self.xmin) / width).astype(np.int64).clip(0, columns - 1)
        row = ((y - self.ymin) / height).astype(np.int64).clip(0, rows - 1)
        return row * columns + column

    def cell_points(self, cells: Ints, shape: Shape, within: float = 0.5) -> tuple[Floats, Floats]:
        """A point in each numbered cell: its centre, or with ``within`` 0 or 1 its lower or upper corner."""
        width, height = self.cell_sides(shape)
        row, column = np.divmod(cells, shape[1])
        return self.xmin + (column + within) * width, self.ymin + (row + within) * height

    def rasterise(
        self, x: Floats, y: Floats, weights: Floats, covariance: Floats, scale: Floats | None, shape: Shape
    ) -> Floats:
        """[channel, row, column]: each cell's mean density of Gaussians on points with ``weights`` [point, channel]."""
        from hawkes_core.kernels.raster import rasterise  # imported late, as in `mass`

        return rasterise(x, y, weights, covariance, scale, self.bounds, shape)


@dataclass(frozen=True)
class Projection:
    """Cylindrical equal-area projection of a box, in km, true at the box's middle latitude.

    ``west > east`` means that the box crosses the 180th meridian. Longitudes of 0 to 360 are accepted.
    """

    west: float
    south: float
    east: float
    north: float

    def __post_init__(self) -> None:
        longitudes_valid = -180 <= self.west <= 360 and -180 <= self.east <= 360
        if not (longitudes_valid and -90 <= self.south <= self.north <= 90):
            raise HawkesError(
                f"The box {self.bounds} is not on the globe. Give west, south, east, north in degrees, "
                "with south below north."
            )

    @classmethod
    def around(cls, lon: ArrayLike, lat: ArrayLike) -> "Projection":
        """The smallest box that holds the points; across the 180th meridian if that saves a quarter."""
        ordered = np.unique(wrap_longitude(lon))
        west, east = ordered[0], ordered[-1]
        if len(ordered) > 1:
            gap = int(np.argmax(np.diff(ordered)))
            if 360 - (ordered[gap + 1] - ordered[gap]) < 0.75 * (east - west):
                west, east = ordered[gap + 1], ordered[gap]
        latitudes = np.asarray(lat, dtype=float)
        return cls(float(west), float(latitudes.min()), float(east), float(latitudes.max()))

    @property
    def bounds(self) -> Box:
        return (self.west, self.south, self.east, self.north)

    @property
    def degrees_wide(self) -> float:
        width = self.east - self.west
        return min(width, 360.0) if width >= 0 else width % 360

    @property
    def middle_longitude(self) -> float:
        return self.west + self.degrees_wide / 2

    @property
    def middle_latitude(self) -> float:
        return (self.south + self.north) / 2

    @cached_property
    def window(self) -> Window:
        half = self.degrees_wide / 2
        x, y = self._proj()([-half, half], [self.south, self.north])
        return Window(x[0], y[0], x[1], y[1])

    @property
    def distortion(self) -> float:
        """The largest factor by which a distance inside the box is stretched or shrunk (1 is none)."""
        nearest_equator = min(max(0.0, self.south), self.north)
        cosines = np.cos(np.radians([self.south, self.north, nearest_equator])).clip(1e-6)
        ratios = cosines / max(math.cos(math.radians(self.middle_latitude)), 1e-6)
        return float(max(ratios.max(), 1 / ratios.min()))

    def contains(self, lon: ArrayLike, lat: ArrayLike) -> Bools:
        latitudes = np.asarray(lat, dtype=float)
        inside = np.abs(self._from_middle(lon)) <= self.degrees_wide / 2 + 1e-11
        return inside & (latitudes >= self.south) & (latitudes <= self.north)

    def forward(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        """Degrees to km."""
        x, y = self._proj()(self._from_middle(lon), np.asarray(lat, dtype=float))
        return np.asarray(x), np.asarray(y)

    def inverse(self, x: ArrayLike, y: ArrayLike, *, wrap: bool = True) -> tuple[Floats, Floats]:
        """Km to degrees. With ``wrap=False`` longitudes run on past 180, as a map needs them to."""
        proj, x, y = self._proj(), np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        # PROJ's inverse is a series, off by a millimetre or two. Aiming that much the other way cancels it.
        missed = np.nan_to_num(proj(*proj(x, y, inverse=True))[1] - y, posinf=0.0, neginf=0.0)
        pole = proj(0.0, 90.0)[1]
        offset, lat = proj(x, np.clip(y - missed, -pole, pole), inverse=True)
        lon = np.asarray(offset) + self.middle_longitude
        return (wrap_longitude(lon) if wrap else lon), np.asarray(lat)

    def _from_middle(self, lon: ArrayLike) -> Floats:
        return wrap_longitude(np.asarray(lon, dtype=float) - self.middle_longitude)

    def _proj(self) -> pyproj.Proj:
        true_at = min(abs(self.middle_latitude), 89.9)
        return pyproj.Proj(proj="cea", lat_ts=true_at, ellps="WGS84", units="km", over=True)


def wrap_longitude(lon: ArrayLike) -> Floats:
    """Bring longitudes into [-180, 180], leaving those already there bit for bit."""
    values = np.asarray(lon, dtype=float)
    return np.where(np.abs(values) <= 180, values, (values + 180) % 360 - 180)
