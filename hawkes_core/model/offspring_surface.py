"""The map of the direct offspring of many parents.

It is a sum over parents, shapes and decays, with a layer for each type of offspring. Painting the Gaussians is the
costly part, and that cost grows with the number of layers. So the sum is taken in whichever order paints fewer.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Region, Window
from hawkes_core.events.window import Shape
from hawkes_core.model.parents import Parents
from hawkes_core.runtime import stopping

if TYPE_CHECKING:
    from hawkes_core.model.triggering import Triggering

_WEIGHTS_AT_ONCE = 3_000_000
"""Parents are taken in blocks with about this many weights, which bounds the memory and the wait for a stop."""
_WEIGHTS_IN_A_REGION = 30_000_000
"""A region corrects each map that it paints for the cells that its outline cuts, so it gets few and large blocks."""
_FEWEST_PER_CELL = 1
"""With fewer parents of the average class in a cell, a map for each class costs more than its fewer layers save."""


class Acting(NamedTuple):
    """Parents in any order. Each acts from an age of its own, for a duration of its own."""

    x: Floats
    y: Floats
    parents: Parents
    ages: Floats
    durations: Floats | None
    """None asks for the offspring per unit of time, at those ages."""

    def take(self, index: Ints | slice) -> "Acting":
        durations = None if self.durations is None else self.durations[index]
        return Acting(self.x[index], self.y[index], self.parents.take(index), self.ages[index], durations)


def offspring_surface(triggering: "Triggering", acting: Acting, window: Window, shape: Shape) -> Floats:
    """[type, row, column]: the offspring per unit of area."""
    n_classes, n_decays, n_shapes, n_types = triggering.decays.amplitude.shape
    is_region = isinstance(window, Region)
    # With magnitudes a parent is in several classes, and would be painted once for each.
    fewer_layers_by_decay = n_decays < n_types and not triggering.uses_magnitudes
    enough_in_each_class = len(acting.x) >= _FEWEST_PER_CELL * math.prod(shape) * n_classes
    if fewer_layers_by_decay and enough_in_each_class and acting.durations is not None and not is_region:
        paint = _by_decay
        block_size = _WEIGHTS_AT_ONCE // max(n_decays, n_shapes)
    else:
        paint = _by_type
        block_size = (_WEIGHTS_IN_A_REGION if is_region else _WEIGHTS_AT_ONCE) // (n_shapes * n_types)
    image = np.zeros((n_types, *shape))
    for first in range(0, len(acting.x), block_size):
        stopping.checkpoint()
        image += paint(triggering, acting.take(slice(first, first + block_size)), window, shape)
    return image


def _by_type(triggering: "Triggering", acting: Acting, window: Window, shape: Shape) -> Floats:
    """Sum over each parent's decays first, and paint a layer for each type."""
    weights = triggering.decays.offspring(triggering.classes.loadings(acting.parents), acting.ages, acting.durations)
    scale = triggering.classes.scale(acting.parents)
    image = np.zeros((triggering.n_types, *shape))
    for covariance, weight in zip(triggering.covariances, weights, strict=True):
        image += window.rasterise(acting.x, acting.y, weight, covariance, scale, shape)
    return image


def _by_decay(triggering: "Triggering", acting: Acting, window: Window, shape: Shape) -> Floats:
    """Paint a layer for each decay, one class at a time. The class's amplitudes then turn those layers into types."""
    image = np.zeros((triggering.n_types, *shape))
    for source_class, members, loading in triggering.members(acting.parents):
        own = acting.take(members)
        assert own.durations is not None
        weights = loading[:, None] * triggering.decays.shares(source_class, own.ages, own.durations)
        scale = triggering.classes.scale(own.parents)
        layers = [
            window.rasterise(own.x, own.y, weights, covariance, scale, shape) for covariance in triggering.covariances
        ]
        # [decay, shape, type] times [shape, decay, row, column]
        image += np.tensordot(triggering.decays.amplitude[source_class], layers, axes=([0, 1], [1, 0]))
    return image
