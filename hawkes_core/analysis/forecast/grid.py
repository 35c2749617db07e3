"""The equal cells in which a forecast places events."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Projection, Region, Window
from hawkes_core.text import round_near

MOST_CELLS = 40_000
_USUAL_CELLS = 2500
_MOST_USUAL_CELLS = 10_000
"""In the frame of a region that fills little of it. Rounding the size can raise this 2.5 times."""
_FAR_TOO_MANY = 1e9
"""Keeps the count of cells finite where their size is next to nothing."""


def usual_cell_size(window: Window) -> float:
    """A round size that gives about ``_USUAL_CELLS`` square cells, or that many in a row if the window is thin."""
    square_side = math.sqrt(window.area / _USUAL_CELLS)
    longer_side = max(window.cell_sides((1, 1)))
    side_that_fits_frame = math.sqrt(window.frame.area / _MOST_USUAL_CELLS)
    return round_near(max(square_side, longer_side / _USUAL_CELLS, side_that_fits_frame))


def shape_for(window: Window, cell_size: float) -> tuple[int, int]:
    """The rows and columns whose cells have sides nearest to ``cell_size``."""
    width, height = window.cell_sides((1, 1))
    rows, columns = (max(round(min(side / cell_size, _FAR_TOO_MANY)), 1) for side in (height, width))
    return rows, columns


@dataclass(frozen=True)
class Grid:
    """Cells are numbered row by row from the lowest y. They tile the window's frame, and all have the same sides."""

    window: Window
    rows: int
    columns: int
    projection: Projection | None = None

    @classmethod
    def over(cls, events: Catalogue, cell_size: float | None = None) -> "Grid":
        """Each side of a cell is as near to ``cell_size`` as a whole number of cells allows."""
        window = events.window
        usual = usual_cell_size(events.window)
        size = usual if cell_size is None else cell_size
        if not 0 < size < math.inf:
            raise HawkesError(f"The cell size is {size:g}, but it must be above 0. Try {usual:g}.")
        rows, columns = shape_for(window, size)
        if rows * columns > MOST_CELLS:
            raise HawkesError(
                f"Cells of {size:g} {events.length_unit} would make more than {MOST_CELLS:,} of them. "
                f"Use larger cells, such as {usual:g}, or a smaller box."
            )
        return cls(window, rows, columns, events.projection)

    @classmethod
    def whole(cls, events: Catalogue) -> "Grid":
        """A single cell, for work that needs no map."""
        return cls(events.window, 1, 1, events.projection)

    def __len__(self) -> int:
        return self.rows * self.columns

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def cell_sides(self) -> tuple[float, float]:
        return self.window.cell_sides(self.shape)

    @property
    def cell_area(self) -> float:
        """Of a whole cell. Counts use ``cell_areas``."""
        return math.prod(self.cell_sides)

    @property
    def cell_areas(self) -> Floats:
        """[cell]: the area of the window that lies in each."""
        return self.window.cell_areas(self.shape).ravel()

    @property
    def cells_in_window(self) -> Ints:
        """The cells that hold some of the window. In a rectangle that is all of them."""
        return np.flatnonzero(self.cell_areas > 0)

    def cell_of(self, x: Floats, y: Floats) -> Ints:
        return self.window.cell_of(x, y, self.shape)

    def points(self, cells: Ints, within: float = 0.5) -> tuple[Floats, Floats]:
        """Model coordinates: 0 is each cell's lower left corner, 0.5 its centre and 1 its upper right."""
        return self.window.cell_points(cells, self.shape, within)

    def places(self, cells: Ints, *, edges: bool = False) -> pd.DataFrame:
        """Centres, and with ``edges`` the four sides, in degrees or the plane's own units."""
        planar = self.projection is None
        columns: dict[str, Floats] = {}

        def add(names: tuple[str, str], within: float) -> None:
            x, y = self.points(cells, within)
            if self.projection is not None:
                x, y = (degrees.round(8) for degrees in self.projection.inverse(x, y))
            columns.update(zip(names, (x, y), strict=True))

        add(("x", "y") if planar else ("longitude", "latitude"), 0.5)
        if edges:
            add(("xmin", "ymin") if planar else ("west", "south"), 0.0)
            add(("xmax", "ymax") if planar else ("east", "north"), 1.0)
        return pd.DataFrame(columns)

    def table(self, columns: Mapping[str, Floats]) -> pd.DataFrame:
        """A row for each cell that holds some of the window: its centre, its edges, and these values [cell].

        In a region, ``share_inside`` says how much of the cell the values are about.
        """
        cells = self.cells_in_window
        if isinstance(self.window, Region):
            columns = {"share_inside": self.cell_areas / self.cell_area, **columns}
        values = pd.DataFrame({name: column[cells] for name, column in columns.items()})
        return pd.concat([self.places(cells, edges=True), values], axis=1)
