"""Weighted Gaussians as mean densities on a grid of cells, so that one narrower than a cell still shows."""

import math
from functools import partial

import numpy as np
from scipy import fft

from hawkes_core.arrays import Floats
from hawkes_core.kernels.jit import kernel
from hawkes_core.kernels.mass import tail
from hawkes_core.runtime import pool

_REACH = 5.0
_WIDE = 1.5
"""From this many cells of width, binning and one convolution are good to about 1% of a lone peak."""


def rasterise(
    x: Floats,
    y: Floats,
    weights: Floats,
    covariance: Floats,
    scale: Floats | None,
    bounds: tuple[float, float, float, float],
    shape: tuple[int, int],
) -> Floats:
    """[channel, row, column] from ``weights`` [point, channel]. Row 0 is at the lowest y."""
    cell = np.array([bounds[2] - bounds[0], bounds[3] - bounds[1]]) / shape[::-1]
    column, row = (x - bounds[0]) / cell[0], (y - bounds[1]) / cell[1]
    in_cells, weights = covariance / np.outer(cell, cell), np.require(weights, np.float64, ["C", "W"])
    if scale is None and np.linalg.eigvalsh(in_cells)[0] >= _WIDE**2:
        masses = _convolve(_bin(column, row, weights, *shape), in_cells)
    else:
        scales = np.ones(len(x)) if scale is None else np.array(scale, dtype=float)
        masses = np.sum(pool.run_rows(partial(_paint, column, row, weights, in_cells, scales, *shape), len(x), 30), 0)
    return masses / cell.prod()


@kernel
def _bin(column: Floats, row: Floats, weights: Floats, rows: int, columns: int) -> Floats:
    """Linear binning on cell centres, with a margin of one cell."""
    out = np.zeros((weights.shape[1], rows + 2, columns + 2))
    for j in range(len(row)):
        r, c = min(max(int(row[j] + 0.5), 0), rows), min(max(int(column[j] + 0.5), 0), columns)
        up, right = row[j] + 0.5 - r, column[j] + 0.5 - c
        for channel in range(weights.shape[1]):
            weight = weights[j, channel]
            out[channel, r, c] += weight * (1 - up) * (1 - right)
            out[channel, r, c + 1] += weight * (1 - up) * right
            out[channel, r + 1, c] += weight * up * (1 - right)
            out[channel, r + 1, c + 1] += weight * up * right
    return out


def _convolve(binned: Floats, covariance: Floats) -> Floats:
    covariance = covariance - np.eye(2) / 12  # a cell's mean adds a variance of 1/12, and binning added 1/6
    sizes = binned.shape[1:]
    ry, rx = (min(math.ceil(7 * math.sqrt(covariance[1 - a, 1 - a])), sizes[a]) for a in (0, 1))
    offsets = np.stack(np.meshgrid(np.arange(-rx, rx + 1.0), np.arange(-ry, ry + 1.0)), axis=-1)
    bell = np.exp(-0.5 * (offsets @ np.linalg.inv(covariance) * offsets).sum(-1))
    bell /= math.tau * math.sqrt(np.linalg.det(covariance))
    padded = [fft.next_fast_len(size + 2 * reach, real=True) for size, reach in zip(sizes, (ry, rx), strict=True)]
    full = fft.irfft2(fft.rfft2(binned, padded) * fft.rfft2(bell, padded), padded)
    return np.maximum(full[:, ry + 1 : ry + sizes[0] - 1, rx + 1 : rx + sizes[1] - 1], 0.0)


@kernel
def _cell_shares(centre: float, width: float, cells: int, shares: Floats) -> tuple[int, int]:
    first, stop = max(int(np.floor(centre - _REACH * width)), 0), min(int(centre + _REACH * width) + 1, cells)
    above = 1.0 if centre - first > _REACH * width else tail((first - centre) / width)
    for cell in range(first, stop):
        beyond = 0.0 if cell + 1 - centre > _REACH * width else tail((cell + 1 - centre) / width)
        shares[cell], above = above - beyond, beyond
    return first, stop


@kernel
def _paint(
    column: Floats,
    row: Floats,
    weights: Floats,
    covariance: Floats,
    scales: Floats,
    rows: int,
    columns: int,
    first: int,
    stop: int,
) -> Floats:
    """Exact cell masses without correlation. With it, x given each row is taken as Gaussian."""
    out = np.zeros((weights.shape[1], rows, columns))
    across, down, slope = np.empty(columns), np.empty(rows), covariance[0, 1] / covariance[1, 1]
    c0 = c1 = 0
    for j in range(first, stop):
        sy = math.sqrt(covariance[1, 1]) * scales[j]
        rest = (covariance[0, 0] - slope * covariance[0, 1]) * scales[j] ** 2
        r0, r1 = _cell_shares(row[j], sy, rows, down)
        if slope == 0:
            c0, c1 = _cell_shares(column[j], math.sqrt(rest), columns, across)
        for r in range(r0, r1):
            if down[r] < 1e-12:
                continue
            if slope != 0:
                low, high = (r - row[j]) / sy, (r + 1 - row[j]) / sy
                at_low, at_high = math.exp(-0.5 * low * low), math.exp(-0.5 * high * high)
                mean = (at_low - at_high) / (math.sqrt(math.tau) * down[r])
                variance = max(1 + (low * at_low - high * at_high) / (math.sqrt(math.tau) * down[r]) - mean**2, 0.0)
                width = math.sqrt(rest + (slope * sy) ** 2 * variance)
                c0, c1 = _cell_shares(column[j] + slope * sy * mean, width, columns, across)
            for channel in range(weights.shape[1]):
                weight = weights[j, channel] * down[r]
                for c in range(np.uint64(c0), np.uint64(max(c0, c1))):
                    out[channel, r, c] += weight * across[c]
    return out
