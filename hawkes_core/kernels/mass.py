"""The compensator in space: the share of a Gaussian, equation 7, that falls inside a rectangle, and its derivatives.

The paper takes this share to be 1, in equation 25. Without correlation it is a product of two margins:

    (1 - P(beyond the left) - P(beyond the right)) (1 - P(beyond the bottom) - P(beyond the top)).

Correlation changes only the chance of being beyond two edges at once, past a corner. By Plackett's identity, that
chance has the bivariate normal density as its derivative by the correlation. So a corner that is ``h`` and ``k``
standard deviations away adds

    integral from 0 to rho of  exp(-(h^2 + k^2 - 2 r h k) / (2 (1 - r^2))) / (2 pi sqrt(1 - r^2))  dr,

with ``-rho`` for ``rho`` at the upper left and the lower right.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import inlined, kernel
from hawkes_core.runtime import pool

_COLUMNS = 4
MASS, BY_LOG_SIGMA_X, BY_LOG_SIGMA_Y, BY_CORRELATION = range(_COLUMNS)
"""The last axis of :func:`window_mass`."""

_FAR = 6.5
"""An edge this many standard deviations away cuts off 4e-11 of the mass, and is ignored."""
_LARGEST_CORRELATION = 1 - 1e-15
"""It keeps ``1 - rho^2`` above zero."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
"""Gauss-Legendre quadrature on one panel of the corner's integral."""
_POINT_NS = 30
"""The rough cost of a point, for sharing work between threads."""
_LEFT, _RIGHT, _BOTTOM, _TOP = range(4)


class _Shape(NamedTuple):
    """A covariance as two standard deviations and a correlation."""

    sigma_x: float
    sigma_y: float
    rho: float


class _CornerRule(NamedTuple):
    """Quadrature for a corner: ``sum(weight * exp(-(h^2 + k^2 - 2 r h k) * sharpness))`` over the nodes."""

    r: Floats
    sharpness: Floats
    """``1 / (2 (1 - r^2))``"""
    weight: Floats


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

    The Gaussians are centred on the points, which may lie outside the window. ``scale`` multiplies each one's widths.
    """
    shape = _shape(covariance)
    out = np.zeros((len(x), _COLUMNS if derivatives else 1))
    x = np.require(x, np.float64, ["C", "W"])
    y = np.require(y, np.float64, ["C", "W"])
    scales = np.empty(0) if scale is None else np.require(scale, np.float64, ["C", "W"])
    work = partial(_masses, x, y, scales, np.array(bounds, dtype=float), shape, _corner_rule(shape.rho), out)
    pool.run_rows(work, len(x), _POINT_NS)
    return out


def covariance_gradient(derivatives: Floats, covariance: Floats) -> Floats:
    """Turn summed derivatives of :func:`window_mass` into the symmetric gradient by the covariance.

    It is the chain rule through ``log sigma_x = log(xx) / 2`` and ``rho = xy / sqrt(xx yy)``.
    """
    sigma_x, sigma_y, rho = _shape(covariance)
    by_log_sigma_x, by_log_sigma_y, by_rho = derivatives
    xx = (by_log_sigma_x - rho * by_rho) / sigma_x**2
    yy = (by_log_sigma_y - rho * by_rho) / sigma_y**2
    xy = by_rho / (sigma_x * sigma_y)
    return 0.5 * np.array([[xx, xy], [xy, yy]])


def _shape(covariance: Floats) -> _Shape:
    sigma_x = math.sqrt(covariance[0, 0])
    sigma_y = math.sqrt(covariance[1, 1])
    rho = float(covariance[0, 1]) / (sigma_x * sigma_y)
    return _Shape(sigma_x, sigma_y, min(max(rho, -_LARGEST_CORRELATION), _LARGEST_CORRELATION))


def _corner_rule(rho: float) -> _CornerRule:
    """The nodes for correlations from 0 to ``abs(rho)``.

    Writing ``r = cos(angle)`` cancels the root in the integral. What is left changes ever faster as the angle nears
    0, so each panel is half as long as the one before.
    """
    if rho == 0:
        return _CornerRule(np.empty(0), np.empty(0), np.empty(0))
    last_angle = math.acos(abs(rho))
    n_panels = max(math.ceil(math.log2(math.pi / 2 / last_angle)), 1)
    edges = np.maximum(math.pi / 2 / 2.0 ** np.arange(n_panels + 1), last_angle)
    half_length = (edges[:-1, None] - edges[1:, None]) / 2
    angle = (edges[1:, None] + half_length * (1 + _NODES)).ravel()
    weight = (half_length * _WEIGHTS).ravel() / math.tau
    return _CornerRule(r=np.cos(angle), sharpness=0.5 / np.sin(angle) ** 2, weight=weight)


@inlined
def tail(z: float) -> float:
    """The chance that a standard normal variable exceeds ``z``."""
    return 0.5 * math.erfc(z / math.sqrt(2))


@kernel
def _masses(
    x: Floats,
    y: Floats,
    scales: Floats,
    bounds: Floats,
    shape: _Shape,
    rule: _CornerRule,
    out: Floats,
    first: int,
    stop: int,
) -> None:
    """The product of the two margins, plus what correlation adds beyond each near corner."""
    sigma_x, sigma_y, rho = shape
    derivatives = out.shape[1] > 1
    conditional_sigma = math.sqrt(1 - rho * rho)  # of one standardised coordinate, given the other
    distance = np.empty(4)  # [edge], in standard deviations
    beyond = np.empty(4)  # [edge]: the mass beyond it
    beyond_slope = np.empty(4)  # [edge]: the derivative of that mass by log sigma
    for j in range(first, stop):
        scale = scales[j] if len(scales) else 1.0
        per_x = 1 / (sigma_x * scale)
        per_y = 1 / (sigma_y * scale)
        distance[_LEFT] = (x[j] - bounds[0]) * per_x
        distance[_RIGHT] = (bounds[2] - x[j]) * per_x
        distance[_BOTTOM] = (y[j] - bounds[1]) * per_y
        distance[_TOP] = (bounds[3] - y[j]) * per_y
        if min(distance[_LEFT], distance[_RIGHT], distance[_BOTTOM], distance[_TOP]) > _FAR:
            out[j, MASS] = 1.0
            continue

        for edge in range(4):
            z = distance[edge]
            beyond[edge] = tail(z) if z <= _FAR else 0.0
            beyond_slope[edge] = z * exp(-0.5 * z * z) / math.sqrt(math.tau) if z <= _FAR else 0.0
        inside_x = 1 - beyond[_LEFT] - beyond[_RIGHT]
        inside_y = 1 - beyond[_BOTTOM] - beyond[_TOP]
        mass = inside_x * inside_y
        by_log_sigma_x = -(beyond_slope[_LEFT] + beyond_slope[_RIGHT]) * inside_y
        by_log_sigma_y = -(beyond_slope[_BOTTOM] + beyond_slope[_TOP]) * inside_x
        by_rho = 0.0

        for corner in range(4):
            x_edge = _LEFT + corner // 2
            y_edge = _BOTTOM + corner % 2
            h = distance[x_edge]
            k = distance[y_edge]
            if h > _FAR or k > _FAR:
                continue
            sign = 1.0 if (x_edge == _LEFT) == (y_edge == _BOTTOM) else -1.0
            r = sign * rho  # the correlation between going beyond the one edge and beyond the other
            r_sign = 1.0 if r > 0 else -1.0
            integral = 0.0
            for node in range(len(rule.r)):
                form = h * h + k * k - 2 * r_sign * h * k * rule.r[node]
                integral += rule.weight[node] * exp(-form * rule.sharpness[node])
            mass += r_sign * integral
            if derivatives:
                bell = exp(-(h * h + k * k - 2 * r * h * k) / (2 * conditional_sigma * conditional_sigma))
                by_rho += sign * bell / (math.tau * conditional_sigma)
                if r != 0:
                    # On one edge, correlation changes the chance of being beyond the other.
                    by_log_sigma_x += beyond_slope[x_edge] * (tail((k - r * h) / conditional_sigma) - beyond[y_edge])
                    by_log_sigma_y += beyond_slope[y_edge] * (tail((h - r * k) / conditional_sigma) - beyond[x_edge])

        out[j, MASS] = max(mass, 0.0)
        if derivatives:
            out[j, BY_LOG_SIGMA_X] = by_log_sigma_x
            out[j, BY_LOG_SIGMA_Y] = by_log_sigma_y
            out[j, BY_CORRELATION] = by_rho
