"""Residuals that look at place: counts in cells, and how often an event closely follows another."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist
from scipy.special import xlogy

from hawkes_core.analysis.forecast.grid import shape_for
from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue, Span
from hawkes_core.kernels.residuals import follows
from hawkes_core.model import HawkesModel
from hawkes_core.runtime import stopping
from hawkes_core.simulation.legacy import Legacy
from hawkes_core.simulation.sampling import Offspring, Points, background_events

_BLOCK = 3
"""The test joins the map's cells three by three."""
_FINE = 3
"""A cell's expected count is summed over so many finer cells each way."""
_EVENTS_PER_BLOCK = 20
_FEWEST_BLOCKS = 24
_MOST_BLOCKS = 144
_MOST_BLOCKS_ALONG = 48
"""Along one side of a thin window."""
_BLOCK_IN_MIN_SCALES = 10
"""A narrower block would show the rounding of places as stripes."""
_LEAST_EXPECTED = 5
"""The usual least count for the chi-square approximation."""
_PAIR_SHARES = (0.1, 0.01, 0.001)
"""The distances tried are those that hold these shares of all pairs of events."""
_CHANCES = (0.3, 0.03)
"""The delays tried are those within which so many unrelated events are expected at that distance."""
_ENOUGH_DRAWS = 200_000
_MOST_COPIES = 10
"""The intensity is drawn from several times over, until either is reached. Its own noise is then small."""
_MOST_DRAWS = 3_000_000
"""More would take hundreds of megabytes."""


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
        """The observed and expected counts of the type with this index, or with None of all types."""
        if kind is None:
            return self.observed.sum(axis=0), self.expected.sum(axis=0)
        return self.observed[kind], self.expected[kind]

    def blocks(self) -> tuple[Floats, Floats]:
        """[block]: the observed counts of all types, and the expected ones scaled to the same total."""
        observed, expected = (_joined(counts, _BLOCK).ravel() for counts in self.of(None))
        return observed, expected * observed.sum() / expected.sum()

    def pearson(self) -> tuple[float, int]:
        """Chi-square and degrees of freedom of the blocks' shares. Blocks that expect few events are pooled."""
        observed, expected = self.blocks()
        order = np.argsort(expected, kind="stable")
        expected = expected[order]
        observed = observed[order]
        too_small = np.searchsorted(expected, _LEAST_EXPECTED)
        needed_for_a_pool = np.searchsorted(expected.cumsum(), _LEAST_EXPECTED) + 1
        few = max(too_small, needed_for_a_pool)
        observed, expected = (np.r_[counts[:few].sum(), counts[few:]] for counts in (observed, expected))
        return float(((observed - expected) ** 2 / expected).sum()), len(observed) - 1


def count_cells(model: HawkesModel, events: Catalogue, span: Span, min_scale: float) -> Cells:
    """Blocks hold about 20 events, and stay wide against the rounding of places."""
    window = events.window
    scored = events.select(span.events)
    blocks = min(max(len(span) / _EVENTS_PER_BLOCK, _FEWEST_BLOCKS), _MOST_BLOCKS)
    side = max(math.sqrt(window.area / blocks), _BLOCK_IN_MIN_SCALES * min_scale)
    rows, columns = (_BLOCK * min(count, _MOST_BLOCKS_ALONG) for count in shape_for(window, side))

    fine_shape = (_FINE * rows, _FINE * columns)
    density = model.surface(events, span.start, fine_shape, span.end).total
    expected = _joined(density * window.cell_areas(fine_shape), _FINE)
    x_edges, y_edges = window.cell_edges((rows, columns))
    type_edges = np.arange(events.n_types + 1) - 0.5
    observed, _ = np.histogramdd((scored.types, scored.y, scored.x), (type_edges, y_edges, x_edges))
    return Cells(observed.astype(np.int64), expected)


def _joined(values: Floats | Ints, side: int) -> Floats:
    """Sums over squares of ``side`` by ``side`` cells."""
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
    model: HawkesModel,
    events: Catalogue,
    span: Span,
    expected: float,
    floors: tuple[float, float],
    rng: np.random.Generator,
) -> tuple[Closeness, ...]:
    """Compare the events with points drawn from the intensity that those same events give rise to.

    The points trigger nothing, so their share is a Monte Carlo integral of that intensity. ``floors`` are the least
    distance and delay. A model that would give millions of points is not checked.
    """
    # Offspring are drawn over the whole plane and a whole span's delays, so there may be far more than are expected.
    per_copy = max(expected, len(span), _offspring_drawn(model, events, span))
    if per_copy > _MOST_DRAWS:
        return ()
    drawn = _draw(model, events, span, int(np.clip(_ENOUGH_DRAWS / per_copy, 1, _MOST_COPIES)), rng)
    if len(drawn) == 0:
        return ()
    history = np.column_stack([events.t, events.x, events.y])
    # The real events and the drawn points, each with the number of events that come before it.
    groups = [(group, np.searchsorted(events.t, group[:, 0])) for group in (history[span.events], drawn)]
    sizes = np.array([len(span), len(drawn)])
    comparisons = []
    for distance, delay in _scales(events, span, floors, rng):
        stopping.checkpoint()
        close = np.array([follows(history, group, earlier, distance, delay).sum() for group, earlier in groups])
        # The likelihood-ratio test of a two-by-two table: close or not, against real or drawn.
        table = np.stack([close, sizes - close])
        if_alike = np.outer(table.sum(axis=1), sizes / sizes.sum())
        deviance = (deviance_residual(table, if_alike) ** 2).sum()
        real_share, drawn_share = (close / sizes).tolist()
        z = math.copysign(math.sqrt(deviance), real_share - drawn_share)
        comparisons.append(Closeness(distance, delay, real_share, drawn_share, z))
    return tuple(comparisons)


def _offspring_drawn(model: HawkesModel, events: Catalogue, span: Span) -> float:
    """The mean number in one copy of :func:`_draw`, before those outside the window and the span are thrown away."""
    if model.triggering is None:
        return 0.0
    causes = events.select(slice(span.stop)).causes(until=span.end)
    age = np.maximum(span.start - causes.t, 0)
    return float(model.triggering.offspring(model.triggering.parents(causes), age, age + span.duration).sum())


def _draw(model: HawkesModel, events: Catalogue, span: Span, copies: int, rng: np.random.Generator) -> Floats:
    """[point, (t, x, y)]: ``copies`` draws of the background and of the real events' direct offspring."""
    assert model.level is None, "drawing needs `model.with_fixed_level(events)`"
    parts = [background_events(model.background, span.start, span.end, rng, copies)]
    if model.triggering is not None:
        offspring = Offspring(model.triggering, span.duration)
        causes = events.select(slice(span.stop)).causes(until=span.end)
        n_earlier = int(np.searchsorted(causes.t, span.start))
        legacy = Legacy.of(model.triggering, causes.select(slice(n_earlier)), span.start, span.end)
        parts.append(legacy.draw(copies, rng))
        each = np.tile(np.arange(n_earlier, len(causes)), copies)
        parents = model.triggering.parents(causes).take(each)
        parts.append(offspring.of(causes.t[each], causes.x[each], causes.y[each], parents, rng))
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
    distances = pdist(np.column_stack([events.x[sample], events.y[sample]]))
    scales = set()
    if len(distances) == 0:
        return []
    for distance in np.quantile(distances, _PAIR_SHARES):
        distance = float(f"{max(distance, floors[0], 1e-6 * events.window.diagonal):.2g}")
        rate = max(float(np.mean(distances <= distance)), _PAIR_SHARES[-1]) * len(span) / span.duration
        for chance in _CHANCES:
            scales.add((distance, float(f"{max(min(chance / rate, span.duration / 10), floors[1]):.2g}")))
    return sorted(scales)
