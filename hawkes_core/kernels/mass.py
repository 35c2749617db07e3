"""The share of a Gaussian that falls inside the window, and its derivatives."""

import math
from functools import partial

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import inlined, kernel
from hawkes_core.runtime import pool

_FAR = 6.5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def window_mass(
    x: Floats,
    y: Floats,
    bounds: tuple[float, float, float, float],
    covariance: Floats,
    scale: Floats | None = None,
    *,
    derivatives: bool = False,
) -> Floats:
    """[point, 1 or 4]: the mass, then its derivatives by log sigma_x, log sigma_y and the correlation.

    The Gaussians are centred on points inside the window; ``scale`` multiplies each one's widths.
    """
    sx, sy, rho = _shape(covariance)
    out = np.zeros((len(x), 4 if derivatives else 1))
    x, y = np.require(x, np.float64, ["C", "W"]), np.require(y, np.float64, ["C", "W"])
    scales = np.empty(0) if scale is None else np.require(scale, np.float64, ["C", "W"])
    work = partial(_masses, x, y, scales, np.array(bounds, dtype=float), sx, sy, rho, _corner_rule(rho), out)
    pool.run_rows(work, len(x), 30)
    return out


def covariance_gradient(derivatives: Floats, covariance: Floats) -> Floats:
    """Turn summed derivatives of :func:`window_mass` into the symmetric gradient by the covariance."""
    sx, sy, rho = _shape(covariance)
    by_sx, by_sy, by_rho = derivatives
    cross = by_rho / (sx * sy)
    return 0.5 * np.array([[(by_sx - rho * by_rho) / sx**2, cross], [cross, (by_sy - rho * by_rho) / sy**2]])


def _shape(covariance: Floats) -> tuple[float, float, float]:
    sx, sy = math.sqrt(covariance[0, 0]), math.sqrt(covariance[1, 1])
    return sx, sy, min(max(float(covariance[0, 1]) / (sx * sy), -1 + 1e-15), 1 - 1e-15)


def _corner_rule(rho: float) -> Floats:
    """Quadrature for Plackett's integral from correlation 0 to ``rho``, in panels that halve towards 1."""
    if rho == 0:
        return np.empty((3, 0))
    last = math.acos(abs(rho))
    edges = np.maximum(math.pi / 2 / 2.0 ** np.arange(max(math.ceil(math.log2(math.pi / 2 / last)), 1) + 1), last)
    half = (edges[:-1, None] - edges[1:, None]) / 2
    angle = (edges[1:, None] + half * (1 + _NODES)).ravel()
    return np.stack([np.cos(angle), 0.5 / np.sin(angle) ** 2, (half * _WEIGHTS).ravel() / math.tau])


@inlined
def tail(z: float) -> float:
    return 0.5 * math.erfc(z / math.sqrt(2))


@kernel
def _masses(
    x: Floats,
    y: Floats,
    scales: Floats,
    bounds: Floats,
    sx: float,
    sy: float,
    rho: float,
    rule: Floats,
    out: Floats,
    first: int,
    stop: int,
) -> None:
    """The product of the two margins, plus what correlation adds beyond each near corner."""
    away, beyond, slope = np.empty(4), np.empty(4), np.empty(4)
    derivatives, rest = out.shape[1] > 1, math.sqrt(1 - rho * rho)
    for j in range(first, stop):
        scale = scales[j] if len(scales) else 1.0
        per_x, per_y = 1 / (sx * scale), 1 / (sy * scale)
        away[0], away[1] = (x[j] - bounds[0]) * per_x, (bounds[2] - x[j]) * per_x
        away[2], away[3] = (y[j] - bounds[1]) * per_y, (bounds[3] - y[j]) * per_y
        if min(away[0], away[1], away[2], away[3]) > _FAR:
            out[j, 0] = 1.0
            continue
        for edge in range(4):
            z = away[edge]
            beyond[edge] = tail(z) if z <= _FAR else 0.0
            slope[edge] = z * exp(-0.5 * z * z) / math.sqrt(math.tau) if z <= _FAR else 0.0
        in_x, in_y = 1 - beyond[0] - beyond[1], 1 - beyond[2] - beyond[3]
        mass, by_sx, by_sy, by_rho = (
            in_x * in_y,
            -(slope[0] + slope[1]) * in_y,
            -(slope[2] + slope[3]) * in_x,
            0.0,
        )
        for corner in range(4):
            a, b = corner // 2, 2 + corner % 2
            h, k, sign = away[a], away[b], 1.0 if a == b - 2 else -1.0
            if h > _FAR or k > _FAR:
                continue
            r, added = sign * rho, 0.0
            toward = 1.0 if r > 0 else -1.0
            for node in range(rule.shape[1]):
                added += rule[2, node] * exp(-(h * h + k * k - 2 * toward * h * k * rule[0, node]) * rule[1, node])
            mass += toward * added
            if derivatives:
                by_rho += sign * exp(-(h * h + k * k - 2 * r * h * k) / (2 * rest * rest)) / (math.tau * rest)
                if r != 0:
                    by_sx += slope[a] * (tail((k - r * h) / rest) - beyond[b])
                    by_sy += slope[b] * (tail((h - r * k) / rest) - beyond[a])
        out[j, 0] = max(mass, 0.0)
        if derivatives:
            out[j, 1], out[j, 2], out[j, 3] = by_sx, by_sy, by_rho
