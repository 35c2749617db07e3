"""The share of a Gaussian that falls inside a polygon, and its derivatives.

Take coordinates ``z = (u, v)`` in which the Gaussian is the standard one, with the density ``phi(u) phi(v)``. Green's
theorem turns the integral over the inside into one along the outline, anticlockwise:

    mass = integral of  Phi(u) phi(v) dv,                    where Phi is the integral of phi.

The derivatives follow from the matrix ``G``, the integral over the inside of ``(z z' - I) phi(u) phi(v)``, since the
derivative by the covariance is ``W G W' / 2`` for the whitening ``W``. Along the outline,

    G_uu = -integral of u phi phi dv,     G_uv = -integral of v phi phi dv,     G_vv = integral of v phi phi du.

Only the outline near the Gaussian needs quadrature. Far above, below or to the left of it, the integrand is 0. Far to
its right ``Phi(u)`` is 1, so a whole arc adds ``Phi(v at its end) - Phi(v at its start)``.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import inlined, kernel, leaf
from hawkes_core.kernels.polygon import arcs
from hawkes_core.runtime import pool

REACH = 5.0
"""In standard deviations. An edge this far away cuts off 3e-7 of the mass, and is ignored."""
_SMOOTH_ENOUGH = 0.13
"""An arc whose roughness is under this many standard deviations counts as a chord and a sliver, to about 1e-5."""
_ROUGHER_FROM = 3.0
"""In standard deviations. The density is so much lower at this distance that an arc may be twice as rough."""
_LONGEST_PANEL = 1.25
"""In standard deviations. Three nodes integrate such a piece of an edge to about 1e-6."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_QUEUE_LENGTH = 512
"""Nodes wait in a queue and are then evaluated together, with vector instructions. That is several times as fast."""
_MOST_NODES_ON_A_CHORD = len(_NODES) * (int(2 * REACH * math.sqrt(2) / _LONGEST_PANEL) + 1)
_U, _V, _DU, _DV = range(4)
"""The rows of the queue: each node's place, and the step along the outline that it stands for."""
_POINT_NS = 1500
"""The rough cost of a point, for sharing work between threads."""
_COLUMNS = 4
_MASS, _G_UU, _G_UV, _G_VV = range(_COLUMNS)
_ROOT_TAU = math.sqrt(math.tau)


class _Whitening(NamedTuple):
    """``u = u_per_x * x + u_per_y * y`` and ``v = v_per_y * y``, for an offset ``(x, y)``."""

    u_per_x: float
    u_per_y: float
    v_per_y: float


def polygon_mass(x: Floats, y: Floats, tree: Floats, covariance: Floats, scales: Floats) -> Floats:
    """[point, 4]: the mass, then its derivatives by log sigma_x, log sigma_y and the correlation.

    ``tree`` comes from :func:`arcs.arc_tree`, and ``scales`` multiplies each Gaussian's widths.
    """
    sigma_x, sigma_y = np.sqrt(np.diag(covariance))
    rho = covariance[0, 1] / (sigma_x * sigma_y)
    root = math.sqrt(1 - rho**2)
    whitening = _Whitening(1 / (sigma_x * root), -rho / (sigma_y * root), 1 / sigma_y)
    narrowest = math.sqrt(np.linalg.eigvalsh(covariance)[0])

    sums = np.zeros((len(x), _COLUMNS))
    x, y, scales = (np.require(values, np.float64, ["C", "W"]) for values in (x, y, scales))
    pool.run_rows(partial(_masses, x, y, scales, tree, whitening, narrowest, sums), len(x), _POINT_NS)

    # The chain rule from W G W' / 2, through x = sigma_x (root u + rho v) and y = sigma_y v.
    mass, g_uu, g_uv, g_vv = sums.T
    slope = rho / root
    by_log_sigma_x = g_uu + slope * g_uv
    by_log_sigma_y = g_vv - slope * g_uv
    by_rho = (g_uv - slope * g_uu) / root
    return np.column_stack([mass.clip(0, 1), by_log_sigma_x, by_log_sigma_y, by_rho])


@kernel
def _masses(
    x: Floats,
    y: Floats,
    scales: Floats,
    tree: Floats,
    shared: _Whitening,
    narrowest: float,
    sums: Floats,
    first: int,
    stop: int,
) -> None:
    queue = np.empty((4, _QUEUE_LENGTH))
    for j in range(first, stop):
        scale = scales[j]
        whitening = _Whitening(shared.u_per_x / scale, shared.u_per_y / scale, shared.v_per_y / scale)
        _add_outline(x[j], y[j], tree, whitening, narrowest * scale, queue, sums[j])


@leaf
def _add_outline(
    x: float, y: float, tree: Floats, whitening: _Whitening, sigma: float, queue: Floats, sums: Floats
) -> None:
    """Walk the tree from left to right, and open only the arcs that are both near and rough."""
    most_u_per_length = math.hypot(whitening.u_per_x, whitening.u_per_y)
    queued = 0
    arc = 1
    while arc > 0:
        u, v = _whiten(whitening, tree[arc, arcs.CENTRE_X] - x, tree[arc, arcs.CENTRE_Y] - y)
        u_gap = max(abs(u) - tree[arc, arcs.RADIUS] * most_u_per_length, 0.0)
        v_gap = max(abs(v) - tree[arc, arcs.RADIUS] * whitening.v_per_y, 0.0)
        if v_gap < REACH and (u_gap < REACH or u > 0):
            near = u_gap < REACH
            remoteness = (u_gap * u_gap + v_gap * v_gap) / _ROUGHER_FROM**2
            is_rough = tree[arc, arcs.ROUGHNESS] > _SMOOTH_ENOUGH * sigma * (1 + remoteness * remoteness)
            if near and is_rough and 2 * arc < len(tree):
                arc = 2 * arc
                continue
            u0, v0 = _whiten(whitening, tree[arc, arcs.START_X] - x, tree[arc, arcs.START_Y] - y)
            u1, v1 = _whiten(whitening, tree[arc, arcs.END_X] - x, tree[arc, arcs.END_Y] - y)
            if near:
                _add_sliver(u, v, tree[arc], whitening, sums)
                queued = _queue_chord(u0, v0, u1 - u0, v1 - v0, queue, queued, sums)
                if queued + _MOST_NODES_ON_A_CHORD > _QUEUE_LENGTH:
                    _add_nodes(queue, queued, sums)
                    queued = 0
            else:
                sums[_MASS] += _below(v1) - _below(v0)

        # On to the next arc: up the tree while this is a second half, and then across.
        while arc % 2 == 1:
            arc //= 2
        if arc > 0:
            arc += 1
    _add_nodes(queue, queued, sums)


@inlined
def _whiten(whitening: _Whitening, x: float, y: float) -> tuple[float, float]:
    return whitening.u_per_x * x + whitening.u_per_y * y, whitening.v_per_y * y


@inlined
def _phi(z: float) -> float:
    return exp(-0.5 * z * z) / _ROOT_TAU


@inlined
def _below(z: float) -> float:
    """``Phi(z)`` to 1e-7, by formula 26.2.17 of Abramowitz and Stegun. Unlike ``erfc``, it vectorises."""
    t = 1 / (1 + 0.2316419 * abs(z))
    series = t * (0.319381530 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))))
    tail = _phi(z) * series
    return 1 - tail if z > 0 else tail


@inlined
def _within_reach(start: float, step: float) -> tuple[float, float]:
    """The range of ``s``, within 0 to 1, over which ``start + s * step`` is within reach of 0. It may be empty."""
    if step == 0:
        return (0.0, 1.0) if abs(start) < REACH else (0.0, 0.0)
    one_side = min(max((-REACH - start) / step, 0.0), 1.0)
    other_side = min(max((REACH - start) / step, 0.0), 1.0)
    return min(one_side, other_side), max(one_side, other_side)


@inlined
def _queue_chord(u0: float, v0: float, du: float, dv: float, queue: Floats, queued: int, sums: Floats) -> int:
    """Take in the line ``(u0, v0) + s (du, dv)``, for ``s`` from 0 to 1. Returns the new length of the queue."""
    u_from, u_to = _within_reach(u0, du)
    if u_from > 0 and u0 > 0:  # it starts far to the right
        sums[_MASS] += _below(v0 + u_from * dv) - _below(v0)
    if u_to < 1 and u0 + du > 0:  # it ends far to the right
        sums[_MASS] += _below(v0 + dv) - _below(v0 + u_to * dv)

    v_from, v_to = _within_reach(v0, dv)
    near_from = max(u_from, v_from)
    near_to = min(u_to, v_to)
    if near_to <= near_from:
        return queued
    n_panels = int((near_to - near_from) * math.sqrt(du * du + dv * dv) / _LONGEST_PANEL) + 1
    half_panel = (near_to - near_from) / (2 * n_panels)
    for panel in range(n_panels):
        for node in range(len(_NODES)):
            s = near_from + (2 * panel + 1 + _NODES[node]) * half_panel
            queue[_U, queued] = u0 + s * du
            queue[_V, queued] = v0 + s * dv
            queue[_DU, queued] = _WEIGHTS[node] * half_panel * du
            queue[_DV, queued] = _WEIGHTS[node] * half_panel * dv
            queued += 1
    return queued


@leaf
def _add_nodes(queue: Floats, queued: int, sums: Floats) -> None:
    """The four integrals along the outline, at the queued nodes."""
    mass = 0.0
    g_uu = 0.0
    g_uv = 0.0
    g_vv = 0.0
    for node in range(queued):
        u = queue[_U, node]
        v = queue[_V, node]
        density = _phi(u) * _phi(v)
        mass += _below(u) * _phi(v) * queue[_DV, node]
        g_uu -= u * density * queue[_DV, node]
        g_uv -= v * density * queue[_DV, node]
        g_vv += v * density * queue[_DU, node]
    sums[_MASS] += mass
    sums[_G_UU] += g_uu
    sums[_G_UV] += g_uv
    sums[_G_VV] += g_vv


@inlined
def _add_sliver(u: float, v: float, arc: Floats, whitening: _Whitening, sums: Floats) -> None:
    """Taylor's series about the arc's centre: ``area * f + moment . gradient of f``, for each integrand ``f``."""
    determinant = whitening.u_per_x * whitening.v_per_y
    density = determinant * exp(-0.5 * (u * u + v * v)) / math.tau
    moment_u, moment_v = _whiten(whitening, arc[arcs.MOMENT_X], arc[arcs.MOMENT_Y])
    mass = density * (arc[arcs.SLIVER] - moment_u * u - moment_v * v)
    sums[_MASS] += mass
    sums[_G_UU] += mass * (u * u - 1) + density * 2 * moment_u * u
    sums[_G_UV] += mass * u * v + density * (moment_u * v + moment_v * u)
    sums[_G_VV] += mass * (v * v - 1) + density * 2 * moment_v * v
