"""A weighted sample of the anchors, which stands in for them all where they crowd.

More events in the same window put more anchors within a kernel's reach, but a few hundred already give the background
(4) as closely as random features do. So a step need not grow slower as the window fills.
"""

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.sums import TILE
from hawkes_core.kernels import points

MOST_IN_A_TILE = 150
"""Of each type, on average. A Gaussian then still spans about 300 anchors, so its sum is off by about 6%."""


def thinned(anchors: points.Sources, whiten: Floats, rng: np.random.Generator) -> points.Sources:
    """Each anchor is kept with a chance p and has its weight divided by p, so every sum stays right on average.

    An anchor with few of its own type around it has p = 1. Each type keeps its total weight.
    """
    places = np.column_stack([anchors.x - anchors.x[0], anchors.y - anchors.y[0]])
    column, row = np.floor(places @ whiten / TILE + rng.random(2)).astype(np.int64).T
    column -= column.min()
    row -= row.min()
    tile_and_type = (column * (row.max() + 1) + row) * (anchors.kind.max() + 1) + anchors.kind
    _, crowd, crowd_sizes = np.unique(tile_and_type, return_inverse=True, return_counts=True)
    chance = np.minimum(MOST_IN_A_TILE / crowd_sizes, 1.0)[crowd]

    kept = np.flatnonzero(rng.random(len(chance)) < chance)
    sample = anchors.take(kept)
    weight = sample.weight / chance[kept]
    total = np.bincount(anchors.kind, anchors.weight)
    sampled_total = np.bincount(sample.kind, weight)
    return sample._replace(weight=weight * total[sample.kind] / sampled_total[sample.kind])
