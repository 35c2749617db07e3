"""The equal cells in which a forecast places events."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Projection, Window

MOST_CELLS = 40_000
_USUAL_CELLS = 2500


def round_near(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    power = math.floor(math.log10(value))
    return min((float(f"{digit}e{power}") for digit in (1, 2, 5, 10)), key=lambda near: abs(math.log(near / value)))


def usual_cell_size(window: Window) -> float:
    return round_near(max(math.sqrt(window.area / _USUAL_CELLS), max(window.width, window.height) / _USUAL_CELLS))


@dataclass(frozen=True)
class Grid:
    """Cells are numbered row by row from the lowest y. They tile the window, and all have the same area."""

    window: Window
    rows: int
    columns: int
    projection: Projection | None = None

    @classmethod
    def over(cls, events: Catalogue, cell_size: float | None = None) -> "Grid":
        """Each side of a cell is as near to ``cell_size`` as a whole number of cells allows."""
        window, usual = events.window, usual_cell_size(events.window)
        size = usual if cell_size is None else cell_size
        if not 0 < size < math.inf:
            raise HawkesError(f"The cell size is {size:g}, but it must be above 0. Try {usual:g}.")
        rows, columns = (max(round(min(side / size, 1e9)), 1) for side in (window.height, window.width))
        if rows * columns > MOST_CELLS:
            raise HawkesError(
                f"Cells of {size:g} {events.length_unit} would make more than {MOST_CELLS:,} of them. "
                f"Use larger cells, such as {usual:g}, or a smaller box."
            )
        return cls(window, rows, columns, events.projection)

    def __len__(self) -> int:
        return self.rows * self.columns

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def cell_sides(self) -> tuple[float, float]:
        return self.window.width / self.columns, self.window.height / self.rows

    @property
    def cell_area(self) -> float:
        return self.window.area / len(self)

    def cell_of(self, x: Floats, y: Floats) -> Ints:
        width, height = self.cell_sides
        column = ((x - self.window.xmin) / width).astype(np.int64).clip(0, self.columns - 1)
        return ((y - self.window.ymin) / height).astype(np.int64).clip(0, self.rows - 1) * self.columns + column

    def points(self, cells: Ints, within: float = 0.5) -> tuple[Floats, Floats]:
        """Model coordinates: 0 is each cell's lower left corner, 0.5 its centre and 1 its upper right."""
        (row, column), (width, height) = np.divmod(cells, self.columns), self.cell_sides
        return self.window.xmin + (column + within) * width, self.window.ymin + (row + within) * height

    def places(self, cells: Ints, *, edges: bool = False) -> pd.DataFrame:
        """Centres, and with ``edges`` the four sides, in degrees or the plane's own units."""
        names = [("x", "y"), ("xmin", "ymin"), ("xmax", "ymax")]
        if self.projection is not None:
            names = [("longitude", "latitude"), ("west", "south"), ("east", "north")]
        columns: dict[str, Floats] = {}
        for pair, within in zip(names, (0.5, 0.0, 1.0) if edges else (0.5,), strict=False):
            values = self.points(cells, within)
            if self.projection is not None:
                lon, lat = self.projection.inverse(*values)
                values = lon.round(8), lat.round(8)
            columns.update(zip(pair, values, strict=True))
        return pd.DataFrame(columns)
