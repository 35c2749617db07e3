"""Residuals that look at place: counts in cells, and how often an event closely follows another."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist
from scipy.special import xlogy

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue, Span
from hawkes_core.kernels.residuals import follows
from hawkes_core.model import HawkesModel
from hawkes_core.model.parents import Parents
from hawkes_core.runtime import stopping
from hawkes_core.simulation.sampling import Offspring, Points, background_events

_BLOCK = 3
"""The test joins the map's cells three by three."""
_LEAST_EXPECTED = 5
_PAIR_SHARES = (0.1, 0.01, 0.001)
_CHANCES = (0.3, 0.03)
_MOST_DRAWS = 3_000_000


def deviance_residual(observed: Floats | Ints | float, expected: Floats | float) -> Floats:
    """The signed root of a Poisson count's deviance: about standard normal, whatever the expected count."""
    expected = np.maximum(expected, 1e-12)
    excess = np.subtract(observed, expected)
    return np.asarray(np.sign(excess) * np.sqrt(np.maximum(2 * (xlogy(observed, observed / expected) - excess), 0)))


@dataclass(frozen=True, eq=False)
class Cells:
    """[type, row, column] counts in equal cells of the window. Row 0 is at the lowest y."""

    observed: Ints
    expected: Floats

    def of(self, kind: int | None) -> tuple[Ints, Floats]:
        if kind is None:
            return self.observed.sum(axis=0), self.expected.sum(axis=0)
        return self.observed[kind], self.expected[kind]

    def pearson(self) -> tuple[float, int]:
        """Chi-square and degrees of freedom of the blocks' shares. Blocks that expect few events are pooled."""
        observed, expected = (_joined(counts, _BLOCK).ravel() for counts in self.of(None))
        order = np.argsort(expected, kind="stable")
        observed, expected = observed[order], expected[order] * observed.sum() / expected.sum()
        few = max(np.searchsorted(expected, _LEAST_EXPECTED), np.searchsorted(expected.cumsum(), _LEAST_EXPECTED) + 1)
        observed, expected = (np.r_[counts[:few].sum(), counts[few:]] for counts in (observed, expected))
        return float(((observed - expected) ** 2 / expected).sum()), len(observed) - 1


def count_cells(model: HawkesModel, events: Catalogue, span: Span, min_scale: float) -> Cells:
    """Blocks hold about 20 events, and stay wide against the rounding of places."""
    window, scored = events.window, events.select(span.events)
    side = max(math.sqrt(window.area / min(max(len(span) / 20, 24), 144)), 10 * min_scale)
    rows, columns = (_BLOCK * min(max(round(length / side), 1), 48) for length in (window.height, window.width))
    fine = model.surface(events, span.start, (3 * rows, 3 * columns), span.end).total
    observed = np.histogramdd(
        (scored.types, scored.y, scored.x), (events.n_types, rows, columns),
        [(-0.5, events.n_types - 0.5), (window.ymin, window.ymax), (window.xmin, window.xmax)],
    )[0]  # fmt: skip
    return Cells(observed.astype(np.int64), _joined(fine, 3) * window.area / fine[0].size)


def _joined(values: Floats | Ints, side: int) -> Floats:
    *others, rows, columns = values.shape
    return np.asarray(values.reshape(*others, rows // side, side, columns // side, side).sum(axis=(-3, -1)), float)


class Closeness(NamedTuple):
    """The shares of events that come within a distance and a delay of an earlier one."""

    distance: float
    delay: float
    observed: float
    expected: float
    z: float
    """Their difference in standard errors."""


def closeness(
    model: HawkesModel, events: Catalogue, span: Span, expected: float, floors: tuple[float, float],
    rng: np.random.Generator,
) -> tuple[Closeness, ...]:  # fmt: skip
    """Compare the events with points drawn from the intensity that those same events give rise to.

    The points trigger nothing, so their share is a Monte Carlo integral of that intensity. ``floors`` are the least
    distance and delay. A model that expects millions of events is not checked: its count has failed already.
    """
    if expected > _MOST_DRAWS:
        return ()
    drawn = _draw(model, events, span, int(np.clip(200_000 / max(expected, len(span)), 1, 10)), rng)
    if len(drawn) == 0:
        return ()
    history, found = np.column_stack([events.t, events.x, events.y]), []
    groups = [(group, np.searchsorted(events.t, group[:, 0])) for group in (history[span.events], drawn)]
    sizes = np.array([len(span), len(drawn)])
    for distance, delay in _scales(events, span, floors, rng):
        stopping.checkpoint()
        close = np.array([follows(history, group, earlier, distance, delay).sum() for group, earlier in groups])
        table = np.stack([close, sizes - close])
        deviance = (deviance_residual(table, np.outer(table.sum(axis=1), sizes / sizes.sum())) ** 2).sum()
        seen, due = (close / sizes).tolist()
        found.append(Closeness(distance, delay, seen, due, math.copysign(math.sqrt(deviance), seen - due)))
    return tuple(found)


def _draw(model: HawkesModel, events: Catalogue, span: Span, copies: int, rng: np.random.Generator) -> Floats:
    parts = [background_events(model.background, span.start, span.end, rng, copies)]
    if model.triggering is not None:
        offspring = Offspring(model.triggering, span.duration)
        parts.append(offspring.of_history(events.select(slice(span.first)), span.start, rng, copies))
        each = np.tile(np.arange(span.first, span.stop), copies)
        parents = Parents(events.types, events.magnitudes).take(each)
        parts.append(offspring.of(events.t[each], events.x[each], events.y[each], parents, rng))
    drawn = Points.joined(parts)
    kept = events.window.contains(drawn.x, drawn.y) & (drawn.t <= span.end)
    return np.column_stack([drawn.t, drawn.x, drawn.y])[kept]


def _scales(
    events: Catalogue, span: Span, floors: tuple[float, float], rng: np.random.Generator
) -> list[tuple[float, float]]:
    """Distances that hold set shares of all pairs, with delays at which unrelated events would seldom be close.

    They depend on the places and on the mean rate, never on which events come together.
    """
    sample = rng.choice(span.stop, min(span.stop, 500), replace=False)
    distances, scales = pdist(np.column_stack([events.x[sample], events.y[sample]])), set()
    if len(distances) == 0:
        return []
    for distance in np.quantile(distances, _PAIR_SHARES):
        distance = float(f"{max(distance, floors[0], 1e-6 * events.window.diagonal):.2g}")
        rate = max(float(np.mean(distances <= distance)), _PAIR_SHARES[-1]) * len(span) / span.duration
        for chance in _CHANCES:
            scales.add((distance, float(f"{max(min(chance / rate, span.duration / 10), floors[1]):.2g}")))
    return sorted(scales)
