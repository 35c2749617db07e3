"""Mini-batches by place, which keep a step of gradient descent equally quick in a catalogue of any size.

The paper's batch is a run of consecutive events. They lie all over the window, so the background (4) at them needs
every anchor, and a step takes time in proportion to the whole catalogue. A *patch* is all the fitted events in a few
small rectangles, and needs only the sources near those.

The objective (28) splits over patches as exactly as over runs. A patch takes the log intensities of its own events,
and the whole compensator of the sources that lie in it, wherever their offspring fall.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators.paper.sums import TILE
from hawkes_core.estimators.paper.whitening import covariance_from_whitening
from hawkes_core.events import Catalogue
from hawkes_core.kernels import points

RECTANGLES_PER_PATCH = 2
"""More rectangles make a patch more like the whole window, but have more sources around their edges."""
_REACH = 2 * TILE * math.sqrt(2)
"""In kernel widths: the diagonal of two tiles, which is as far as the feature sums look. Exact sums stop sooner."""


class Rectangle(NamedTuple):
    """It holds its lower edges and not its upper ones. The outermost rectangles have no outer edge."""

    west: float
    east: float
    south: float
    north: float


@dataclass(frozen=True, eq=False)
class Patch:
    """One mini-batch."""

    rectangles: tuple[Rectangle, ...]
    rows: Ints
    """The fitted events that lie in them, in time order."""
    mean_size: float
    """The mean number of events in the patches of one epoch."""


class _PlaceIndex:
    """Finds the points in some rectangles without looking at all the points."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self._west_to_east = np.argsort(x)
        self._x = x[self._west_to_east]
        self._y = y[self._west_to_east]

    def within(self, rectangles: tuple[Rectangle, ...], x_margin: float = 0.0, y_margin: float = 0.0) -> Ints:
        """The indexes, in order, of the points that lie in the rectangles once those are widened by the margins."""
        found = []
        for west, east, south, north in rectangles:
            strip = slice(*np.searchsorted(self._x, [west - x_margin, east + x_margin]))
            y = self._y[strip]
            found.append(self._west_to_east[strip][(y >= south - y_margin) & (y < north + y_margin)])
        # Widened rectangles can overlap, so a point that was found twice is kept once.
        indexes = np.sort(np.concatenate(found))
        return indexes[np.diff(indexes, prepend=-1) > 0]


class PlacedSources:
    """The sources of a sum, from which a patch takes those that it needs. No patch stands for the whole window."""

    def __init__(self, sources: points.Sources) -> None:
        self.all = sources

    def inside(self, patch: Patch | None) -> points.Sources:
        """Those whose compensator belongs to the patch."""
        if patch is None:
            return self.all
        return self.all.take(self._index.within(patch.rectangles))

    def near(self, patch: Patch | None, whiten: Floats) -> points.Sources:
        """Those from which a Gaussian with this whitening can reach the patch."""
        if patch is None:
            return self.all
        x_margin, y_margin = _REACH * np.sqrt(np.diag(covariance_from_whitening(whiten)))
        return self.all.take(self._index.within(patch.rectangles, x_margin, y_margin))

    @cached_property
    def _index(self) -> _PlaceIndex:
        return _PlaceIndex(self.all.x, self.all.y)


def patches(fitted: Catalogue, size: int, rng: np.random.Generator) -> Iterator[Patch]:
    """Patches of about ``size`` events that tile the plane, put together afresh for each epoch, without end."""
    index = _PlaceIndex(fitted.x, fitted.y)
    n_patches = max(round(len(fitted) / size), 1)
    rectangles = _rectangles(fitted.x, fitted.y, RECTANGLES_PER_PATCH * n_patches)
    n_patches = math.ceil(len(rectangles) / RECTANGLES_PER_PATCH)
    while True:
        for numbers in np.array_split(rng.permutation(len(rectangles)), n_patches):
            chosen = tuple(rectangles[number] for number in numbers)
            yield Patch(chosen, rows=index.within(chosen), mean_size=len(fitted) / n_patches)


def _rectangles(x: Floats, y: Floats, count: int) -> list[Rectangle]:
    """About ``count`` rectangles with equally many points: the plane is cut into strips, and then each strip."""
    n_strips = round(math.sqrt(count))
    rectangles = []
    for west, east in pairwise(_cuts(x, n_strips)):
        in_strip = y[(x >= west) & (x < east)]
        n_pieces = max(round(count * len(in_strip) / len(x)), 1)
        rectangles += [Rectangle(west, east, south, north) for south, north in pairwise(_cuts(in_strip, n_pieces))]
    return rectangles


def _cuts(values: Floats, n_pieces: int) -> list[float]:
    """The edges of pieces with equally many values. Equal values stay together, and no piece is empty."""
    ordered = np.sort(values)
    firsts = np.unique(ordered[np.arange(n_pieces) * len(values) // n_pieces])
    return [-math.inf, *firsts[1:].tolist(), math.inf]
