"""Weighted Gaussians as mean densities on a grid of cells, so that one narrower than a cell still shows.

Wide Gaussians of one shape are binned and blurred together. Others go to :mod:`.painting`. Inside this module,
lengths are in cells: cell ``n`` runs from ``n`` to ``n + 1``.
"""

import math
from functools import partial

import numpy as np
from scipy import fft

from hawkes_core.arrays import Bools, Floats
from hawkes_core.kernels.jit import kernel
from hawkes_core.kernels.painting import paint
from hawkes_core.runtime import pool

_WIDE = 1.5
"""From this many cells of width, binning and one convolution are good to about 1% of a lone peak."""
_BLUR_REACH = 7
"""In standard deviations. The bell is cut where it is 2e-11 of its peak."""
_LONGEST_MATRIX_SIDE = 256
"""Up to this many cells across, two products of matrices blur faster than a Fourier transform."""
_CELL_VARIANCE = 1 / 12
"""Of a uniform spread over one cell."""
_POINT_NS = 30
"""The rough cost of painting a point, for sharing work between threads."""


def rasterise(
    x: Floats,
    y: Floats,
    weights: Floats,
    covariance: Floats,
    scale: Floats | None,
    bounds: tuple[float, float, float, float],
    shape: tuple[int, int],
) -> Floats:
    """[channel, row, column] from ``weights`` [point, channel]. Row 0 is at the lowest y.

    ``scale`` multiplies each Gaussian's widths, and ``shape`` is (rows, columns).
    """
    left, bottom, right, top = bounds
    n_rows, n_columns = shape
    cell_sides = np.array([(right - left) / n_columns, (top - bottom) / n_rows])
    column = (x - left) / cell_sides[0]
    row = (y - bottom) / cell_sides[1]
    covariance = covariance / np.outer(cell_sides, cell_sides)
    weights = np.require(weights, np.float64, ["C", "W"])
    masses = np.zeros((weights.shape[1], n_rows, n_columns))
    if scale is None and _least_variance(covariance) >= _WIDE**2:
        binned = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)  # a point beyond the grid has no bin
        masses += _blur(_bin(column, row, weights, binned, n_rows, n_columns).transpose(2, 0, 1), covariance)
        beyond = np.flatnonzero(~binned)
        column, row, weights = (values[beyond] for values in (column, row, weights))
    if len(row) > 0:
        scales = np.ones(len(row)) if scale is None else np.array(scale, dtype=float)
        work = partial(paint, column, row, weights, covariance, scales, n_rows, n_columns)
        painted = np.sum(pool.run_rows(work, len(row), _POINT_NS), axis=0)
        masses += painted.reshape(n_rows, n_columns, -1).transpose(2, 0, 1)
    return masses / cell_sides.prod()


def _least_variance(covariance: Floats) -> float:
    """In any direction: the smaller eigenvalue."""
    (xx, xy), (_, yy) = covariance.tolist()
    return float((xx + yy) / 2 - math.hypot((xx - yy) / 2, xy))


@kernel
def _bin(column: Floats, row: Floats, weights: Floats, chosen: Bools, n_rows: int, n_columns: int) -> Floats:
    """[row, column, channel], with a margin of one cell.

    Each chosen point's weight is shared linearly between the four cell centres around it.
    """
    out = np.zeros((n_rows + 2, n_columns + 2, weights.shape[1]))
    for j in range(len(row)):
        if not chosen[j]:
            continue
        r = min(max(int(row[j] + 0.5), 0), n_rows)
        c = min(max(int(column[j] + 0.5), 0), n_columns)
        up = row[j] + 0.5 - r
        right = column[j] + 0.5 - c
        for channel in range(weights.shape[1]):
            weight = weights[j, channel]
            out[r, c, channel] += weight * (1 - up) * (1 - right)
            out[r, c + 1, channel] += weight * (1 - up) * right
            out[r + 1, c, channel] += weight * up * (1 - right)
            out[r + 1, c + 1, channel] += weight * up * right
    return out


def _blur(binned: Floats, covariance: Floats) -> Floats:
    """Convolve [channel, row, column] with the Gaussian, and drop the margin."""
    # A cell's mean should add one cell's variance, but binning has already added two.
    covariance = covariance - np.eye(2) * _CELL_VARIANCE
    _, height, width = binned.shape
    if covariance[0, 1] == 0 and max(height, width) <= _LONGEST_MATRIX_SIDE:
        # Without correlation, the Gaussian is one along y times one along x.
        along_y = _blur_matrix(height, covariance[1, 1])
        along_x = _blur_matrix(width, covariance[0, 0])
        return along_y @ np.ascontiguousarray(binned) @ along_x.T
    reach_x = min(math.ceil(_BLUR_REACH * math.sqrt(covariance[0, 0])), width)
    reach_y = min(math.ceil(_BLUR_REACH * math.sqrt(covariance[1, 1])), height)
    offsets = np.stack(np.meshgrid(np.arange(-reach_x, reach_x + 1.0), np.arange(-reach_y, reach_y + 1.0)), axis=-1)
    bell = np.exp(-0.5 * (offsets @ np.linalg.inv(covariance) * offsets).sum(-1))
    bell /= math.tau * math.sqrt(np.linalg.det(covariance))
    # The padding keeps mass from wrapping round to the opposite edge.
    padded = [fft.next_fast_len(height + 2 * reach_y, real=True), fft.next_fast_len(width + 2 * reach_x, real=True)]
    blurred = fft.irfft2(fft.rfft2(binned, padded) * fft.rfft2(bell, padded), padded)
    inside = blurred[:, reach_y + 1 : reach_y + height - 1, reach_x + 1 : reach_x + width - 1]
    return np.maximum(inside, 0.0)


def _blur_matrix(length: int, variance: float) -> Floats:
    """[cell, cell or margin]: the share that each cell gets from each bin, along one axis."""
    z = np.subtract.outer(np.arange(1, length - 1), np.arange(length)) / math.sqrt(variance)
    return np.exp(-0.5 * z**2, where=np.abs(z) <= _BLUR_REACH, out=np.zeros_like(z)) / math.sqrt(math.tau * variance)
