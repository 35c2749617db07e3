"""Weighted Gaussians as a picture in which each looks round, at any zoom.

The exact means in a grid's cells do not: a Gaussian that is narrower than a cell fills one cell, which a screen then
smears into a diamond. So narrow ones are widened here to a cell and a half. They keep their mass.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from PIL import Image

from hawkes_core.arrays import Floats
from hawkes_core.events import Window
from hawkes_core.events.window import Shape

_NARROWEST = 1.501
"""A standard deviation in cells. The grid no longer shows in such an outline, and ``rasterise`` can blur it."""
_FEWEST_BLURRED = 3000
"""Blurring costs the same for any number of Gaussians. Fewer than this are quicker painted one by one."""
_COARSE_WIDTH = 2
"""A wider Gaussian goes on a grid so coarse that it is two to four cells wide there, so its cost does not grow."""
_REACH = 6
"""In standard deviations. A Gaussian that is further from the view adds under 1e-7 of its peak to it."""
_MARGIN = 2 * _COARSE_WIDTH * _REACH
"""Cells around the view. They hold every Gaussian in reach, since only those on the grid can be blurred."""


class Spots(NamedTuple):
    """Gaussians of one shape."""

    x: Floats
    y: Floats
    weights: Floats
    """[spot, channel]"""
    covariance: Floats
    scale: Floats | None
    """[spot]: multiplies each one's widths."""


def paint(groups: Iterable[Spots], view: Window, shape: Shape, n_channels: int, faintest: float) -> Floats:
    """[channel, row, column]: the density in a rectangle, good to about ``faintest`` where it is lower than that."""
    cell = max(view.cell_sides(shape))
    by_level: dict[int, Floats] = {}
    for spots in groups:
        for level, part in _by_level(_visible(_widened(spots, _NARROWEST * cell), view, faintest), cell):
            grid, grid_shape = _coarse_grid(view, shape, level)
            scale = part.scale
            if scale is None and len(part.x) < _FEWEST_BLURRED:
                scale = np.ones(len(part.x))  # Gaussians with scales are painted
            density = grid.rasterise(part.x, part.y, part.weights, part.covariance, scale, grid_shape)
            by_level[level] = by_level.get(level, 0) + density
    picture = np.zeros((n_channels, *shape))
    for level, density in by_level.items():
        if level == 0:
            picture += density[:, _MARGIN:-_MARGIN, _MARGIN:-_MARGIN]
        else:
            picture += [_enlarged(channel, shape, level, faintest) for channel in density]
    return picture


def _widened(spots: Spots, least_width: float) -> Spots:
    least_variance = np.linalg.eigvalsh(spots.covariance)[0]
    if spots.scale is not None:
        return spots._replace(scale=np.maximum(spots.scale, least_width / math.sqrt(least_variance)))
    return spots._replace(covariance=spots.covariance + max(least_width**2 - least_variance, 0) * np.eye(2))


def _visible(spots: Spots, view: Window, faintest: float) -> Spots:
    """Without those out of reach, and those so faint that all of them on one point would not show."""
    scale = 1.0 if spots.scale is None else spots.scale
    narrowest, widest = np.sqrt(np.linalg.eigvalsh(spots.covariance))
    peaks = spots.weights.sum(axis=1) / (math.tau * narrowest * widest * scale**2)
    nearest_x, nearest_y = view.clip(spots.x, spots.y)
    distance = np.hypot(spots.x - nearest_x, spots.y - nearest_y)
    return _some(spots, (peaks * len(peaks) > faintest) & (distance < _REACH * widest * scale))


def _by_level(spots: Spots, cell: float) -> Iterator[tuple[int, Spots]]:
    """The grid of level n has cells 2^n times as wide as the picture's."""
    scale = np.ones(len(spots.x)) if spots.scale is None else spots.scale
    widths = math.sqrt(np.linalg.eigvalsh(spots.covariance)[0]) * scale / cell
    levels = np.floor(np.log2(widths / _COARSE_WIDTH)).clip(0, None).astype(int)
    for level in np.unique(levels).tolist():
        yield level, _some(spots, levels == level)


def _some(spots: Spots, keep: np.ndarray) -> Spots:
    scale = None if spots.scale is None else spots.scale[keep]
    return Spots(spots.x[keep], spots.y[keep], spots.weights[keep], spots.covariance, scale)


def _coarse_grid(view: Window, shape: Shape, level: int) -> tuple[Window, Shape]:
    rows, columns = (math.ceil(count / 2**level) + 2 * _MARGIN for count in shape)
    width, height = (side * 2**level for side in view.cell_sides(shape))
    left, bottom, _, _ = view.bounds
    left -= _MARGIN * width
    bottom -= _MARGIN * height
    return Window(left, bottom, left + columns * width, bottom + rows * height), (rows, columns)


def _enlarged(coarse: Floats, shape: Shape, level: int, faintest: float) -> Floats:
    """Interpolates the logarithm, which for a Gaussian is a parabola. The density itself would ripple in its tail."""
    rows, columns = shape
    view = (_MARGIN, _MARGIN, _MARGIN + columns / 2**level, _MARGIN + rows / 2**level)
    logarithm = Image.fromarray(np.log1p(coarse / faintest).astype(np.float32))
    fine = np.asarray(logarithm.resize((columns, rows), Image.Resampling.BICUBIC, view))
    return faintest * np.expm1(fine.clip(0, None)).astype(float)
