"""Weighted Gaussians as mean densities on a grid of cells, so that one narrower than a cell still shows.

Wide Gaussians of one shape are binned and blurred together. Others are painted one by one. Inside this module,
lengths are in cells: cell ``n`` runs from ``n`` to ``n + 1``.
"""

import math
from functools import partial

import numpy as np
from scipy import fft

from hawkes_core.arrays import Floats
from hawkes_core.kernels.jit import kernel, leaf
from hawkes_core.kernels.mass import tail
from hawkes_core.runtime import pool

_WIDE = 1.5
"""From this many cells of width, binning and one convolution are good to about 1% of a lone peak."""
_PAINT_REACH = 5.0
"""In standard deviations. The 3e-7 of the mass that lies beyond goes to the last cell painted."""
_BLUR_REACH = 7
"""In standard deviations. The bell is cut where it is 2e-11 of its peak."""
_EMPTY_ROW = 1e-12
"""A row with a smaller share is skipped, since its mean and variance would be rounding errors."""
_CELL_VARIANCE = 1 / 12
"""Of a uniform spread over one cell."""
_POINT_NS = 30
"""The rough cost of painting a point, for sharing work between threads."""
_ROOT_TAU = math.sqrt(math.tau)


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
    scales = np.ones(len(x)) if scale is None else np.array(scale, dtype=float)
    masses = np.zeros((weights.shape[1], n_rows, n_columns))
    if scale is None and np.linalg.eigvalsh(covariance)[0] >= _WIDE**2:
        binned = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)  # a point beyond the grid has no bin
        masses += _blur(_bin(column[binned], row[binned], weights[binned], n_rows, n_columns), covariance)
        column, row, weights, scales = (values[~binned] for values in (column, row, weights, scales))
    if len(row) > 0:
        work = partial(_paint, column, row, weights, covariance, scales, n_rows, n_columns)
        masses += np.sum(pool.run_rows(work, len(row), _POINT_NS), axis=0)
    return masses / cell_sides.prod()


@kernel
def _bin(column: Floats, row: Floats, weights: Floats, n_rows: int, n_columns: int) -> Floats:
    """Share each weight linearly between the four cell centres around it. The result has a margin of one cell."""
    out = np.zeros((weights.shape[1], n_rows + 2, n_columns + 2))
    for j in range(len(row)):
        r = min(max(int(row[j] + 0.5), 0), n_rows)
        c = min(max(int(column[j] + 0.5), 0), n_columns)
        up = row[j] + 0.5 - r
        right = column[j] + 0.5 - c
        for channel in range(weights.shape[1]):
            weight = weights[j, channel]
            out[channel, r, c] += weight * (1 - up) * (1 - right)
            out[channel, r, c + 1] += weight * (1 - up) * right
            out[channel, r + 1, c] += weight * up * (1 - right)
            out[channel, r + 1, c + 1] += weight * up * right
    return out


def _blur(binned: Floats, covariance: Floats) -> Floats:
    """Convolve with the Gaussian by Fourier transform, and drop the margin."""
    # A cell's mean should add one cell's variance, but binning has already added two.
    covariance = covariance - np.eye(2) * _CELL_VARIANCE
    _, height, width = binned.shape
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


@kernel
def _paint(
    column: Floats,
    row: Floats,
    weights: Floats,
    covariance: Floats,
    scales: Floats,
    n_rows: int,
    n_columns: int,
    first: int,
    stop: int,
) -> Floats:
    """The masses from points ``first`` to ``stop``, as ``P(row) * P(column | row)``.

    Without correlation that is exact. With it, ``x = slope * y + noise``, and x within a row is taken as Gaussian.
    """
    out = np.zeros((weights.shape[1], n_rows, n_columns))
    column_share = np.empty(n_columns)
    row_share = np.empty(n_rows)
    slope = covariance[0, 1] / covariance[1, 1]
    first_column = 0
    stop_column = 0
    for j in range(first, stop):
        sigma_y = math.sqrt(covariance[1, 1]) * scales[j]
        noise_variance = (covariance[0, 0] - slope * covariance[0, 1]) * scales[j] ** 2
        first_row, stop_row = _cell_shares(row[j], sigma_y, row_share)
        if slope == 0:
            first_column, stop_column = _cell_shares(column[j], math.sqrt(noise_variance), column_share)
        for r in range(first_row, stop_row):
            if row_share[r] < _EMPTY_ROW:
                continue
            if slope != 0:
                # The mean and the variance of a standard normal variable that is cut to this row.
                low = (r - row[j]) / sigma_y
                high = (r + 1 - row[j]) / sigma_y
                at_low = math.exp(-0.5 * low * low)
                at_high = math.exp(-0.5 * high * high)
                mean = (at_low - at_high) / (_ROOT_TAU * row_share[r])
                variance = max(1 + (low * at_low - high * at_high) / (_ROOT_TAU * row_share[r]) - mean**2, 0.0)
                sigma_x = math.sqrt(noise_variance + (slope * sigma_y) ** 2 * variance)
                first_column, stop_column = _cell_shares(column[j] + slope * sigma_y * mean, sigma_x, column_share)
            for channel in range(weights.shape[1]):
                weight = weights[j, channel] * row_share[r]
                for c in range(np.uint64(first_column), np.uint64(max(first_column, stop_column))):
                    out[channel, r, c] += weight * column_share[c]
    return out


@leaf
def _cell_shares(centre: float, sigma: float, shares: Floats) -> tuple[int, int]:
    """Fill ``shares`` with a Gaussian's mass in each cell that it reaches along one axis, and return their range."""
    reach = _PAINT_REACH * sigma
    first = max(int(np.floor(centre - reach)), 0)
    stop = min(int(centre + reach) + 1, len(shares))
    beyond_start = 1.0 if centre - first > reach else tail((first - centre) / sigma)
    for cell in range(first, stop):
        beyond_end = 0.0 if cell + 1 - centre > reach else tail((cell + 1 - centre) / sigma)
        shares[cell] = beyond_start - beyond_end
        beyond_start = beyond_end
    return first, stop
