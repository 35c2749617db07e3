"""Whether a point is inside a window, for the simulations that run as one compiled loop."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.elementary import count_up_to
from hawkes_core.kernels.jit import leaf


class Outline(NamedTuple):
    """The window's edges, listed under each horizontal band that they cross."""

    band_limits: Floats
    """The y between one band and the next."""
    first_edge: Ints
    """[band + 1]"""
    edges: Floats
    """[edge, (x0, y0, x1, y1)]"""


def outline_of(rings: Sequence[Floats]) -> Outline:
    """With about the square root of the edges as bands, a point is tested against few of them."""
    edges = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings]).astype(float)
    y_ends = edges[:, [1, 3]]
    n_bands = math.isqrt(len(edges))
    band_limits = np.quantile(y_ends, np.arange(1, n_bands) / n_bands)
    lowest = np.searchsorted(band_limits, y_ends.min(axis=1), side="right")
    highest = np.searchsorted(band_limits, y_ends.max(axis=1), side="right")
    by_band = [edges[(lowest <= band) & (band <= highest)] for band in range(n_bands)]
    first_edge = np.cumsum([0, *map(len, by_band)])
    return Outline(band_limits, first_edge, np.ascontiguousarray(np.vstack(by_band)))


@leaf
def is_inside(outline: Outline, x: float, y: float) -> bool:
    """A line from a point inside, towards larger x, crosses the outline an odd number of times."""
    band = count_up_to(outline.band_limits, len(outline.band_limits), y)
    inside = False
    for edge in range(outline.first_edge[band], outline.first_edge[band + 1]):
        x0 = outline.edges[edge, 0]
        y0 = outline.edges[edge, 1]
        x1 = outline.edges[edge, 2]
        y1 = outline.edges[edge, 3]
        if (y0 > y) != (y1 > y) and x < x0 + (y - y0) / (y1 - y0) * (x1 - x0):
            inside = not inside
    return inside
