"""Gaussians painted one by one, each cell getting its exact share. Cell ``n`` runs from ``n`` to ``n + 1``.

A forecast paints millions, mostly over a few cells each. Two things make that quick. The normal law comes from a table.
And the image is held as [row, column, channel], so that all a Gaussian adds to a row is one stretch of memory, which
:mod:`.lanes` add twelve numbers at a time.
"""

import math

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.jit import inlined, kernel
from hawkes_core.kernels.lanes import WIDTH, fill, load, store

_REACH = 5.0
"""In standard deviations. The 3e-7 of the mass that lies beyond goes to the last cell painted."""
_EMPTY_ROW = 1e-12
"""A row with a smaller share is skipped, since its mean and variance would be rounding errors."""
_ROOT_TAU = math.sqrt(math.tau)

_TABLE_STEP = 1 / 128
"""In standard deviations. Three terms of Taylor's series around the nearest entry are then good to 1e-11."""
_TABLE_Z = np.arange(-_REACH, _REACH + _TABLE_STEP / 2, _TABLE_STEP)
_TAILS = np.array([0.5 * math.erfc(z / math.sqrt(2)) for z in _TABLE_Z])
_DENSITIES = np.exp(-0.5 * _TABLE_Z**2) / _ROOT_TAU


@kernel
def paint(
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
    """Flat [row, column, channel]: the masses from points ``first`` to ``stop``, as ``P(row) * P(column | row)``.

    Without correlation that is exact. With it, ``x = slope * y + noise``, and x within a row is taken as Gaussian.
    """
    n_channels = weights.shape[1]
    row_length = n_columns * n_channels
    # These three have room for the lanes that run past their end.
    image = np.zeros(n_rows * row_length + WIDTH)
    stroke = np.zeros(row_length + WIDTH)
    weight = np.zeros(n_channels + WIDTH)
    column_share = np.empty(n_columns)
    row_share = np.empty(n_rows)
    slope = covariance[0, 1] / covariance[1, 1]
    unscaled_sigma_x = math.sqrt(covariance[0, 0])
    unscaled_sigma_y = math.sqrt(covariance[1, 1])
    unscaled_noise = math.sqrt(covariance[0, 0] - slope * covariance[0, 1])
    offset = 0
    length = 0
    for j in range(first, stop):
        sigma_y = unscaled_sigma_y * scales[j]
        in_one_row = _is_within_a_cell(row[j], sigma_y, n_rows)
        in_one_column = _is_within_a_cell(column[j], unscaled_sigma_x * scales[j], n_columns)
        if in_one_row & in_one_column:  # as most narrow Gaussians are, which then need no shares
            cell_start = np.uint64(int(row[j]) * row_length + int(column[j]) * n_channels)
            for channel in range(np.uint64(n_channels)):
                image[cell_start + channel] += weights[j, channel]
            continue

        for channel in range(np.uint64(n_channels)):
            weight[channel] = weights[j, channel]
        noise = unscaled_noise * scales[j]
        first_row, stop_row = _cell_shares(row[j], sigma_y, row_share)
        if slope == 0:
            offset, length = _fill_stroke(column[j], noise, weight, n_channels, column_share, stroke)
        for r in range(first_row, stop_row):
            if row_share[r] < _EMPTY_ROW:
                continue
            if slope != 0:
                mean, variance = _cut_moments((r - row[j]) / sigma_y, (r + 1 - row[j]) / sigma_y, row_share[r])
                centre = column[j] + slope * sigma_y * mean
                sigma_x = math.sqrt(noise**2 + (slope * sigma_y) ** 2 * variance)
                offset, length = _fill_stroke(centre, sigma_x, weight, n_channels, column_share, stroke)
            share = fill(row_share[r])
            for k in range(0, length, WIDTH):
                at = r * row_length + offset + k
                store(image, at, load(image, at) + share * load(stroke, k))
    return image[: n_rows * row_length]


@inlined
def _is_within_a_cell(centre: float, sigma: float, n_cells: int) -> bool:
    """Along one axis."""
    cell = np.floor(centre - _REACH * sigma)
    return bool((centre + _REACH * sigma < cell + 1) & (cell >= 0) & (cell < n_cells))


@inlined
def _fill_stroke(
    centre: float, sigma: float, weight: Floats, n_channels: int, shares: Floats, stroke: Floats
) -> tuple[int, int]:
    """Fill ``stroke`` with each column's share times each channel's weight, and then with zeros.

    Returns where the stroke belongs within a row of the image, and its length.
    """
    first, stop = _cell_shares(centre, sigma, shares)
    length = 0
    for column in range(first, stop):
        for channel in range(0, n_channels, WIDTH):
            store(stroke, length + channel, fill(shares[np.uint64(column)]) * load(weight, channel))
        length += n_channels
    store(stroke, length, fill(0.0))
    return first * n_channels, length


@inlined
def _cut_moments(low: float, high: float, share: float) -> tuple[float, float]:
    """The mean and the variance of a standard normal variable that is cut to a range, which holds ``share`` of it."""
    at_low = math.exp(-0.5 * low * low)
    at_high = math.exp(-0.5 * high * high)
    mean = (at_low - at_high) / (_ROOT_TAU * share)
    return mean, max(1 + (low * at_low - high * at_high) / (_ROOT_TAU * share) - mean**2, 0.0)


@inlined
def _cell_shares(centre: float, sigma: float, shares: Floats) -> tuple[int, int]:
    """Fill ``shares`` with a Gaussian's mass in each cell that it reaches along one axis, and return their range."""
    reach = _REACH * sigma
    first = max(int(np.floor(centre - reach)), 0)
    stop = min(int(np.floor(centre + reach)) + 1, len(shares))
    per_sigma = 1 / sigma
    beyond_start = 1.0 if centre - first > reach else _tail((first - centre) * per_sigma)
    for cell in range(first, stop):
        beyond_end = 0.0 if cell + 1 - centre > reach else _tail((cell + 1 - centre) * per_sigma)
        shares[np.uint64(cell)] = beyond_start - beyond_end
        beyond_start = beyond_end
    return first, stop


@inlined
def _tail(z: float) -> float:
    """The chance that a standard normal variable exceeds ``z``, within the reach. It is far quicker than ``erfc``."""
    z = min(max(z, -_REACH), _REACH)
    entry = np.uint64((z + _REACH) / _TABLE_STEP + 0.5)
    nearest = _TABLE_Z[entry]
    step = z - nearest
    # The derivatives of the tail are -density, z * density and (1 - z^2) * density.
    series = step * (1 - step * (nearest / 2 - step * (nearest * nearest - 1) / 6))
    return _TAILS[entry] - _DENSITIES[entry] * series
