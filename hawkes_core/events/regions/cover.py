"""How a polygon lies on a grid: the share of each cell that it covers, and how far each cell is from its outline."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events.window import Shape, Window

_ROUNDING = 1e-9
"""A share of a cell that is this close to 0 or 1 differs from it only by rounding errors."""
_CLEARANCE_CELLS = 512
"""Along the longer side of the grid of clearances. It takes 2 MB at most, and a few hundredths of a second to make."""


class _Pieces(NamedTuple):
    """An outline cut at every grid line. Lengths are in cells."""

    row: Ints
    column: Ints
    rise: Floats
    from_left: Floats
    """From the cell's left side to the middle of the piece."""


def rings_of(polygons: shapely.Geometry) -> list[Floats]:
    """Each closed ring as [vertex, 2], turned so that the inside is on its left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygons)))
    return [shapely.get_coordinates(ring) for ring in rings]


def covered_shares(polygons: shapely.Geometry, frame: Window, shape: Shape) -> Floats:
    """[row, column]: the exact share of each of the frame's cells that lies in the polygons, which the frame holds.

    By Green's theorem, a piece of the outline adds its rise times the width of whatever lies to its left in its row.
    """
    pieces = _cut(polygons, frame, shape)
    cell = (pieces.row, pieces.column)
    rise = np.zeros(shape)
    np.add.at(rise, cell, pieces.rise)
    shares = rise.sum(axis=1, keepdims=True) - rise.cumsum(axis=1)  # from the pieces in cells further right
    np.add.at(shares, cell, pieces.rise * pieces.from_left)
    shares[shares < _ROUNDING] = 0
    shares[shares > 1 - _ROUNDING] = 1
    return shares


@dataclass(frozen=True, eq=False)
class Clearance:
    """A quick lower bound on the distance to an outline, which spares most points the exact geometry."""

    frame: Window
    by_cell: Floats
    """[row, column]: positive inside, negative outside, and 0 in or beside a cell that the outline crosses."""

    @classmethod
    def of(cls, polygons: shapely.Geometry, frame: Window) -> "Clearance":
        from scipy import ndimage  # imported late, so that reading a file without a region stays quick

        side = max(frame.width, frame.height) / _CLEARANCE_CELLS
        shape = (max(round(frame.height / side), 1), max(round(frame.width / side), 1))
        pieces = _cut(polygons, frame, shape)
        crossed = np.zeros(shape, dtype=bool)
        crossed[pieces.row, pieces.column] = True
        # The distance between the centres of two cells, with one moved a cell closer, is the gap between the cells.
        beside = ndimage.binary_dilation(crossed, np.ones((3, 3), dtype=bool))
        width, height = frame.cell_sides(shape)
        gap = np.asarray(ndimage.distance_transform_edt(~beside, sampling=(height, width)))
        return cls(frame, np.where(covered_shares(polygons, frame, shape) > 0.5, gap, -gap))

    def at(self, x: Floats, y: Floats) -> Floats:
        """The bound for each point, with its sign. Beyond the frame it is that of the nearest cell outside."""
        rows, columns = self.by_cell.shape
        clearance = self.by_cell.ravel()[self.frame.cell_of(x, y, (rows, columns))]
        return np.where(self.frame.contains(x, y), clearance, np.minimum(clearance, 0))


def _cut(polygons: shapely.Geometry, frame: Window, shape: Shape) -> _Pieces:
    rows, columns = shape
    rings = [(ring - [frame.xmin, frame.ymin]) / frame.cell_sides(shape) for ring in rings_of(polygons)]
    starts = np.concatenate([ring[:-1] for ring in rings])
    steps = np.concatenate([np.diff(ring, axis=0) for ring in rings])

    # Every cut is an edge's number and a fraction of the way along it. The two ends count as cuts.
    every_edge = np.arange(len(starts))
    cuts: list[tuple[Ints, Floats]] = [(every_edge, np.zeros(len(starts))), (every_edge, np.ones(len(starts)))]
    cuts += [_crossings(starts[:, axis], steps[:, axis]) for axis in (0, 1)]
    edge, fraction = (np.concatenate(column) for column in zip(*cuts, strict=True))
    order = np.lexsort([fraction, edge])
    edge = edge[order]
    points = starts[edge] + fraction[order, None] * steps[edge]

    same_edge = edge[1:] == edge[:-1]
    middle = (points[1:] + points[:-1])[same_edge] / 2
    column = np.floor(middle[:, 0]).astype(np.int64).clip(0, columns - 1)
    row = np.floor(middle[:, 1]).astype(np.int64).clip(0, rows - 1)
    return _Pieces(row, column, rise=np.diff(points[:, 1])[same_edge], from_left=middle[:, 0] - column)


def _crossings(start: Floats, step: Floats) -> tuple[Ints, Floats]:
    """Where edges pass a whole number along one axis: the edge, and the fraction of the way along it."""
    first_line = np.floor(np.minimum(start, start + step)) + 1
    last_line = np.ceil(np.maximum(start, start + step)) - 1
    counts = np.maximum(last_line - first_line + 1, 0).astype(np.int64)
    edge = np.repeat(np.arange(len(start)), counts)
    nth_of_edge = np.arange(len(edge)) - (counts.cumsum() - counts)[edge]
    return edge, (first_line[edge] + nth_of_edge - start[edge]) / step[edge]
