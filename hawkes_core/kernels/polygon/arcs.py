"""An outline as a tree of arcs, so that a Gaussian meets only the detail that it can feel.

Arc 1 is the whole outline, and arcs ``2 k`` and ``2 k + 1`` are the two halves of arc ``k``. The last half of the
arcs are single edges. An arc that is small beside a Gaussian can be replaced by its chord, the straight line from its
start to its end, plus the thin sliver between the two.
"""

import math
from collections.abc import Sequence

import numpy as np

from hawkes_core.arrays import Floats

_COLUMNS = 11
START_X, START_Y, END_X, END_Y, CENTRE_X, CENTRE_Y, RADIUS, ROUGHNESS, SLIVER, MOMENT_X, MOMENT_Y = range(_COLUMNS)
"""The columns of :func:`arc_tree`.

The circle of that centre and radius holds the arc. ``SLIVER`` is the signed area between the arc and its chord, and
the two moments are that area's first moments about the centre. ``ROUGHNESS`` is the length
``(sag * radius^3)^(1/4)``, where the sag is the arc's greatest distance from its chord. What the area and its first
moments leave out of a Gaussian's integral grows as ``(roughness / sigma)^4``.
"""


def arc_tree(rings: Sequence[Floats]) -> Floats:
    """[arc, column], from closed rings [vertex, 2] that have the inside on their left. Row 0 is not used."""
    path = _one_path(rings)
    n_edges = 2 ** math.ceil(math.log2(len(path) - 1))
    padding = n_edges + 1 - len(path)
    path = np.pad(path, [(0, padding), (0, 0)], mode="edge")  # edges of no length add nothing
    tree = np.zeros((2 * n_edges, _COLUMNS))
    n_arcs = 1
    while n_arcs <= n_edges:
        tree[n_arcs : 2 * n_arcs] = _arcs(path, n_arcs)
        n_arcs *= 2
    return tree


def _one_path(rings: Sequence[Floats]) -> Floats:
    """A closed path that goes round each ring in turn, and then back the way it came, so that the links cancel."""
    starts = np.array([ring[0] for ring in rings])
    # Visiting the rings strip by strip keeps the links short.
    strip_edges = np.linspace(starts[:, 0].min(), starts[:, 0].max(), math.isqrt(len(rings)) + 1)
    strip = np.searchsorted(strip_edges[1:-1], starts[:, 0])
    up_or_down = np.where(strip % 2 == 0, starts[:, 1], -starts[:, 1])
    order = np.lexsort([up_or_down, strip])
    way_back = starts[order[:-1]][::-1]
    return np.concatenate([*(rings[number] for number in order), way_back])


def _arcs(path: Floats, n_arcs: int) -> Floats:
    """[arc, column]: the path cut into arcs with equal numbers of edges. Points are complex numbers here."""
    points = path[:, 0] + 1j * path[:, 1]
    tails = points[:-1].reshape(n_arcs, -1)
    vertices = np.column_stack([tails, points[tails.shape[1] :: tails.shape[1]]])  # [arc, vertex]
    start = vertices[:, 0]
    end = vertices[:, -1]

    centre_x = (vertices.real.min(axis=1) + vertices.real.max(axis=1)) / 2
    centre_y = (vertices.imag.min(axis=1) + vertices.imag.max(axis=1)) / 2
    centre = centre_x + 1j * centre_y
    radius = np.abs(vertices - centre[:, None]).max(axis=1)

    offsets = vertices - start[:, None]
    chord = (end - start)[:, None]
    along = np.divide(offsets, chord, out=np.zeros_like(offsets), where=chord != 0).real.clip(0, 1)
    sag = np.abs(offsets - along * chord).max(axis=1)
    roughness = (sag * radius**3) ** 0.25

    # The sliver is a fan of signed triangles, each from the arc's start to one of its edges.
    triangle_areas = (offsets[:, :-1].conj() * offsets[:, 1:]).imag / 2
    triangle_centres = (offsets[:, :-1] + offsets[:, 1:]) / 3 + (start - centre)[:, None]
    sliver = triangle_areas.sum(axis=1)
    moment = (triangle_areas * triangle_centres).sum(axis=1)

    ends = [start.real, start.imag, end.real, end.imag]
    return np.column_stack([*ends, centre_x, centre_y, radius, roughness, sliver, moment.real, moment.imag])
