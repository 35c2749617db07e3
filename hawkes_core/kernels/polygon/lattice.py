"""A smooth function of place, worked out on a lattice and read off at many points by cubic splines.

A Gaussian's mass in a polygon changes slowly as its centre moves by less than its width. So for a city's year of events
and a kernel a kilometre wide, ten thousand nodes do the work of a quarter of a million points.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from hawkes_core.arrays import Floats
from hawkes_core.kernels.jit import inlined, kernel
from hawkes_core.runtime import pool

_WIDEST_SPACING = 0.45
"""In standard deviations. The splines are then good to about 1e-4."""
_SPACINGS_PER_DOUBLING = 4
"""The spacing moves in steps. Between them the nodes stand still, so the derivatives are those of the values."""
_MARGIN = 8
"""Nodes beyond the outermost points. The error from a spline's end falls almost fourfold with each."""
_POINT_NS = 40
"""The rough cost of a point, for sharing work between threads."""


@dataclass(frozen=True)
class Lattice:
    """Nodes in rows and columns, from ``(left, bottom)``."""

    left: float
    bottom: float
    spacing: float
    rows: int
    columns: int

    @classmethod
    def around(cls, x: Floats, y: Floats, sigma: float) -> "Lattice":
        """One that covers the points, and is fine enough for a Gaussian whose narrowest width is ``sigma``."""
        steps = math.floor(_SPACINGS_PER_DOUBLING * math.log2(_WIDEST_SPACING * sigma))
        spacing = 2 ** (steps / _SPACINGS_PER_DOUBLING)
        return cls(
            left=float(x.min()) - _MARGIN * spacing,
            bottom=float(y.min()) - _MARGIN * spacing,
            spacing=spacing,
            rows=math.ceil(np.ptp(y) / spacing) + 2 * _MARGIN + 1,
            columns=math.ceil(np.ptp(x) / spacing) + 2 * _MARGIN + 1,
        )

    @property
    def n_nodes(self) -> int:
        return self.rows * self.columns

    def nodes(self) -> tuple[Floats, Floats]:
        """Their x and y, row by row."""
        row, column = np.divmod(np.arange(self.n_nodes), self.columns)
        return self.left + column * self.spacing, self.bottom + row * self.spacing

    def read(self, values: Floats, x: Floats, y: Floats) -> Floats:
        """[point, quantity], from ``values`` [node, quantity]."""
        coefficients = values.reshape(self.rows, self.columns, -1)
        for axis in (0, 1):
            coefficients = ndimage.spline_filter1d(coefficients, order=3, axis=axis)
        row = (y - self.bottom) / self.spacing
        column = (x - self.left) / self.spacing
        out = np.zeros((len(x), values.shape[1]))
        # SciPy's map_coordinates gives the same numbers, but takes several times as long.
        pool.run_rows(partial(_read, coefficients, row, column, out), len(x), _POINT_NS)
        return out


@inlined
def _spline_weights(f: float) -> tuple[float, float, float, float]:
    """The cubic B-splines of the four nodes around a point that is the fraction ``f`` past the second."""
    g = 1 - f
    return g**3 / 6, 2 / 3 - f * f * (1 - f / 2), 2 / 3 - g * g * (1 - g / 2), f**3 / 6


@kernel
def _read(coefficients: Floats, row: Floats, column: Floats, out: Floats, first: int, stop: int) -> None:
    for j in range(first, stop):
        r = int(row[j])
        c = int(column[j])
        by_row = _spline_weights(row[j] - r)
        by_column = _spline_weights(column[j] - c)
        for quantity in range(out.shape[1]):
            total = 0.0
            for up in range(4):
                for across in range(4):
                    total += by_row[up] * by_column[across] * coefficients[r - 1 + up, c - 1 + across, quantity]
            out[j, quantity] = total
