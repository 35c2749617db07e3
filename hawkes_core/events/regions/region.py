"""A window that is a polygon, with any number of parts and holes."""

import hashlib
import math
import threading
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from hawkes_core.arrays import Bools, Floats
from hawkes_core.events.regions.cover import Clearance, covered_shares, rings_of
from hawkes_core.events.window import Shape, Window

GEOS_LOCK = threading.Lock()
"""A prepared shape builds its index on first use, which two threads must not do at once."""
EDGE_TOLERANCE = 1e-10
"""Of the diagonal. A point this near the outline is on it, whichever way its coordinates were rounded."""
_MOST_DRAWS = 2**22
"""Candidates that are drawn at once, which bounds the memory where a region fills little of its frame."""
_NODES_PER_POINT = 2
"""A lattice pays while it has fewer nodes than this for each point near the outline, since most nodes are not near."""
_FEWEST_FOR_LATTICE = 5000
"""Fewer points take only milliseconds one by one, which is also the more exact way."""
_NARROW_CELLS = 3
"""A Gaussian at least this many cells wide is nearly level across one."""
_SPLIT_DRAWS = 2**16
_MOST_SPLIT_DRAWS_EACH = 1024
"""Draws, in all and for each Gaussian, that tell how a cut cell's mass is split between inside and outside."""
_SPLIT_REACH = 3
"""In standard deviations. A Gaussian that is further from a cut cell has next to no mass in it."""


@dataclass(frozen=True, eq=False)
class Region(Window):
    """The four edges are those of its frame, the smallest rectangle around it. Grids tile the frame."""

    polygons: shapely.Geometry = field(repr=False)
    """Valid, and in the coordinates of the events."""
    name: str = "region"

    @classmethod
    def of(cls, polygons: shapely.Geometry, name: str = "region") -> "Region":
        xmin, ymin, xmax, ymax = polygons.bounds
        return cls(xmin, ymin, xmax, ymax, polygons, name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and self.identity == other.identity

    def __hash__(self) -> int:
        return hash(self.identity)

    @cached_property
    def identity(self) -> tuple[float | str, ...]:
        vertices = shapely.get_coordinates(self.polygons)
        return (*self.frame.identity, hashlib.sha256(vertices.tobytes()).hexdigest())

    @cached_property
    def frame(self) -> Window:
        return Window(*self.bounds)

    @cached_property
    def area(self) -> float:
        return float(self.polygons.area)

    def rings(self) -> list[Floats]:
        return rings_of(self.polygons)

    def contains(self, x: Floats, y: Floats) -> Bools:
        return self.within(x, y, EDGE_TOLERANCE * self.diagonal)

    def within(self, x: Floats, y: Floats, distance: float) -> Bools:
        x, y = np.broadcast_arrays(x, y)
        clearance = self._clearance.at(x, y)
        near = np.asarray(clearance > 0)
        unsure = ~near & (clearance >= -distance) & self.frame.within(x, y, distance)
        with GEOS_LOCK:
            shapely.prepare(self.polygons)
            near[unsure] = shapely.intersects_xy(self.polygons, x[unsure], y[unsure])
            unsure = unsure & ~near
            near[unsure] = shapely.dwithin(self.polygons, shapely.points(x[unsure], y[unsure]), distance)
        return near

    def clip(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        x = np.array(x, dtype=float)
        y = np.array(y, dtype=float)
        outside = ~self.contains(x, y)
        with GEOS_LOCK:
            ways_in = shapely.shortest_line(self.polygons, shapely.points(x[outside], y[outside]))
        x[outside], y[outside] = shapely.get_coordinates(ways_in)[::2].T
        return x, y

    def sample(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Uniform points in those cells of a fine grid that hold some of the region, kept if they fall in it."""
        rows, columns = self._clearance.by_cell.shape
        cells = np.flatnonzero(self._clearance.by_cell >= 0)
        width, height = self.cell_sides((rows, columns))
        draws_per_kept = len(cells) * width * height / self.area
        kept = np.empty((2, 0))
        while (missing := count - kept.shape[1]) > 0:
            draws = min(math.ceil(missing * draws_per_kept), _MOST_DRAWS)
            left, bottom = self.cell_points(rng.choice(cells, draws), (rows, columns), within=0)
            x = left + width * rng.random(draws)
            y = bottom + height * rng.random(draws)
            kept = np.hstack([kept, np.array([x, y])[:, self.contains(x, y)]])
        return kept[0, :count], kept[1, :count]

    def mass(
        self, x: Floats, y: Floats, covariance: Floats, scale: Floats | None = None, *, derivatives: bool = False
    ) -> Floats:
        """Good to about 1e-4. A Gaussian that does not reach the outline has all of its mass inside, or none."""
        from hawkes_core.kernels.polygon.lattice import Lattice  # imported late, as in `Window.mass`
        from hawkes_core.kernels.polygon.mass import REACH, polygon_mass

        narrowest, widest = np.sqrt(np.linalg.eigvalsh(covariance))
        scales = np.ones(len(x)) if scale is None else np.asarray(scale, dtype=float)
        n_columns = 4 if derivatives else 1

        def plain_cases(x: Floats, y: Floats, scales: Floats | float) -> tuple[Floats, Bools]:
            """The masses as if no Gaussian reached the outline, and which of them do."""
            clearance = self._clearance.at(x, y)
            masses = np.zeros((len(x), n_columns))
            masses[:, 0] = clearance > 0
            return masses, np.abs(clearance) < REACH * widest * scales

        def exactly(x: Floats, y: Floats, scales: Floats) -> Floats:
            return polygon_mass(x, y, self._arc_tree, covariance, scales)[:, :n_columns]

        masses, near = plain_cases(x, y, scales)
        x, y, scales = x[near], y[near], scales[near]
        if len(x) >= _FEWEST_FOR_LATTICE and np.ptp(scales) == 0:
            lattice = Lattice.around(x, y, narrowest * scales[0])
            if lattice.n_nodes < _NODES_PER_POINT * len(x):
                node_x, node_y = lattice.nodes()
                at_nodes, felt = plain_cases(node_x, node_y, scales[0])
                at_nodes[felt] = exactly(node_x[felt], node_y[felt], np.full(felt.sum(), scales[0]))
                masses[near] = lattice.read(at_nodes, x, y)
                masses[:, 0] = masses[:, 0].clip(0, 1)
                return masses
        masses[near] = exactly(x, y, scales)
        return masses

    def cell_areas(self, shape: Shape) -> Floats:
        return self._covered(shape) * self.frame.cell_areas(shape)

    def rasterise(
        self, x: Floats, y: Floats, weights: Floats, covariance: Floats, scale: Floats | None, shape: Shape
    ) -> Floats:
        """The mean is over the part of each cell that is in the region, and is 0 where there is none.

        A wide Gaussian has about the same mean there as in the whole cell. A narrow one may lie on one side of the
        outline, so a cell that the outline cuts is corrected for that.
        """
        covered = self._covered(shape)
        scales = np.ones(len(x)) if scale is None else scale
        narrow = math.sqrt(np.linalg.eigvalsh(covariance)[0]) * scales < _NARROW_CELLS * max(self.cell_sides(shape))
        image = np.zeros((weights.shape[1], *shape))
        for chosen, needs_correction in ((~narrow, False), (narrow, True)):
            if not chosen.any():
                continue
            chosen_scale = None if scale is None else scale[chosen]
            part = self.frame.rasterise(x[chosen], y[chosen], weights[chosen], covariance, chosen_scale, shape)
            if needs_correction:
                totals = weights[chosen].sum(axis=1)
                part *= self._inside_over_whole(x[chosen], y[chosen], totals, covariance, scales[chosen], shape)
            image += part
        return image * (covered > 0)

    def _inside_over_whole(
        self, x: Floats, y: Floats, weights: Floats, covariance: Floats, scales: Floats, shape: Shape
    ) -> Floats:
        """[row, column]: the Gaussians' mean density in the region's part of each cell, over that in all of the cell.

        It comes from draws with a fixed seed. Each cell also gets one evenly spread draw, so with no other it is 1.
        """
        reach = _SPLIT_REACH * math.sqrt(np.linalg.eigvalsh(covariance)[1]) * scales
        near = np.abs(self._clearance.at(x, y)) < reach + math.hypot(*self.cell_sides(shape))
        cumulative = np.cumsum(weights * near)
        if cumulative[-1] <= 0:
            return np.ones(shape)
        n_draws = min(_SPLIT_DRAWS, _MOST_SPLIT_DRAWS_EACH * int(near.sum()))
        source = np.searchsorted(cumulative, (np.arange(n_draws) + 0.5) / n_draws * cumulative[-1])
        offsets = np.linalg.cholesky(covariance) @ np.random.default_rng(0).standard_normal((2, n_draws))
        drawn_x = x[source] + scales[source] * offsets[0]
        drawn_y = y[source] + scales[source] * offsets[1]

        covered = self._covered(shape).ravel()
        cell = self.cell_of(drawn_x, drawn_y, shape)
        counted = self.frame.contains(drawn_x, drawn_y) & (covered[cell] > 0) & (covered[cell] < 1)
        inside = self.contains(drawn_x[counted], drawn_y[counted])
        in_cell = np.bincount(cell[counted], minlength=len(covered))
        in_region = np.bincount(cell[counted][inside], minlength=len(covered))
        share_inside = (in_region + covered) / (in_cell + 1)
        return np.divide(share_inside, covered, out=np.zeros(len(covered)), where=covered > 0).reshape(shape)

    def _covered(self, shape: Shape) -> Floats:
        if shape not in self._covered_by_shape:
            self._covered_by_shape[shape] = covered_shares(self.polygons, self.frame, shape)
        return self._covered_by_shape[shape]

    @cached_property
    def _covered_by_shape(self) -> dict[Shape, Floats]:
        return {}

    @cached_property
    def _clearance(self) -> Clearance:
        return Clearance.of(self.polygons, self.frame)

    @cached_property
    def _arc_tree(self) -> Floats:
        from hawkes_core.kernels.polygon.arcs import arc_tree

        return arc_tree(self.rings())
