"""Mini-batches by place, which keep a step of gradient descent quick in a large catalogue.

The paper's batch is a run of consecutive events. They lie all over the window, so the background (4) at them needs
every anchor, and a step takes time in proportion to the whole catalogue. A *patch* is the events of one period in a
few small rectangles, and needs only the sources near those.

The objective (28) splits over patches as exactly as over runs. A patch takes the log intensities of its own events,
and the compensator over its period of the sources that lie in its rectangles, wherever their offspring fall.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators.paper.batches.runs import periods
from hawkes_core.estimators.paper.sums import TILE
from hawkes_core.estimators.paper.whitening import covariance_from_whitening
from hawkes_core.estimators.problem import Problem
from hawkes_core.events import Span
from hawkes_core.kernels import points

_FEWEST_RECTANGLES = 2
"""In a patch. More make it more like the whole window, but have more sources around their edges."""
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

    period: Span
    rectangles: tuple[Rectangle, ...]
    rows: Ints
    """The period's events that lie in them, as rows of the fitted events, in time order."""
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


def patches(problem: Problem, size: int, n_periods: int, rng: np.random.Generator) -> Iterator[Patch]:
    """Patches of about ``size`` events that tile the fit span and the plane, made afresh each epoch, without end.

    With more periods, a patch has fewer earlier events to look at, but a larger area and so more anchors.
    """
    spans = periods(problem, n_periods)
    per_patch = round(_FEWEST_RECTANGLES * math.sqrt(n_periods))  # a larger area can afford more
    indexes = []
    tilings = []
    for span in spans:
        events = problem.events.select(span.events)
        indexes.append(_PlaceIndex(events.x, events.y))
        tilings.append(_rectangles(events.x, events.y, per_patch * max(round(len(span) / size), 1)))
    while True:
        epoch = [(k, chosen) for k, tiling in enumerate(tilings) for chosen in _dealt(tiling, per_patch, rng)]
        for number in rng.permutation(len(epoch)):
            k, chosen = epoch[number]
            rows = problem.rows_of(spans[k]).start + indexes[k].within(chosen)
            yield Patch(spans[k], chosen, rows, mean_size=len(problem.fit) / len(epoch))


def _dealt(rectangles: list[Rectangle], per_patch: int, rng: np.random.Generator) -> list[tuple[Rectangle, ...]]:
    """The rectangles, shuffled and dealt out to patches."""
    n_patches = math.ceil(len(rectangles) / per_patch)
    hands = np.array_split(rng.permutation(len(rectangles)), n_patches)
    return [tuple(rectangles[number] for number in hand) for hand in hands]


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
