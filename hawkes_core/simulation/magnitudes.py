"""Magnitudes for simulated events: a truncated Gutenberg-Richter law fitted to a catalogue."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import softmax

from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.events.completeness import BIN, FEWEST_EVENTS, completeness, is_magnitude
from hawkes_core.simulation.sampling import choose

_ROUNDING = 1e-9
_MOST_CELLS = 5000
"""Bounds the grid of magnitudes when a column holds absurd values."""
_STEEPEST = 20.0
"""A slope that leaves only 2e-9 of the events beyond the first cell."""
_HALF_CELL = 0.51
"""A little over a half, so that rounding cannot leave a type's range without a cell."""
_TRACE = 1e-300
"""Added to every count, so that a range whose cells are all empty still has shares that add up to 1."""


def are_earthquake_magnitudes(sizes: Floats | None) -> bool:
    """Rather than some other size, such as a loss, or a number of victims, which is always whole."""
    if sizes is None or np.isnan(sizes).all():
        return False
    known = sizes[~np.isnan(sizes)]
    return bool(is_magnitude(known).all() and (known != known.round()).any())


@dataclass(frozen=True, eq=False)
class MagnitudeLaw:
    """Gutenberg-Richter from ``complete_from`` to ``largest``, and the catalogue's own frequencies below.

    A catalogue misses many of its smallest events. A law fitted to those too would have far too heavy a tail.
    """

    b_value: float
    complete_from: float
    largest: float
    values: Floats
    """[type, value]. The last is NaN, for events without a magnitude."""
    shares: Floats
    """[type, value]"""

    @classmethod
    def fit(cls, catalogue: Catalogue, largest: float | None = None) -> "MagnitudeLaw":
        """``largest`` is by default the largest seen. Types that are magnitude bins keep to their own ranges."""
        sizes = catalogue.magnitudes
        if sizes is None or np.isnan(sizes).all():
            raise HawkesError("These events have no magnitudes to learn from. Choose a magnitude column.")
        known = sizes[~np.isnan(sizes)]
        largest = float(known.max()) if largest is None else largest
        if not known.max() <= largest < math.inf:
            raise HawkesError(f"The largest magnitude must be at least the largest seen, {known.max():g}.")
        step = max(_recorded_step(known), (largest - known.min()) / _MOST_CELLS)
        cells = np.rint(known / step).astype(np.int64)
        grid = (step * np.arange(cells.min(), round(largest / step) + 1)).round(9)
        counts = np.bincount(cells - cells.min(), minlength=len(grid)).astype(float)

        # From the first complete cell on, the law replaces the counts: frequency ~ exp(-slope * cell).
        first = _first_complete(known, grid, step, counts)
        slope = _slope(counts[first:])
        counts[first:] = counts[first:].sum() * softmax(-slope * np.arange(len(grid) - first))

        values = np.full((catalogue.n_types, len(grid) + 1), np.nan)
        shares = np.zeros((catalogue.n_types, len(grid) + 1))
        for event_type, (low, high) in enumerate(_ranges(catalogue, sizes, largest)):
            own = sizes[catalogue.types == event_type]
            missing_share = np.isnan(own).mean() if len(own) else float(math.isnan(low))
            shares[event_type, -1] = missing_share
            if missing_share < 1:
                in_range = (grid > low - _HALF_CELL * step) & (grid < high + _HALF_CELL * step)
                frequency = (counts + _TRACE) * in_range
                values[event_type, :-1] = grid.clip(low, high)
                shares[event_type, :-1] = (1 - missing_share) * frequency / frequency.sum()
        b_value = slope / step / math.log(10)
        return cls(b_value, float(grid[first]), largest, values, shares)

    def draw(self, types: Ints, rng: np.random.Generator) -> Floats:
        """One magnitude for each event, from its type's shares."""
        magnitudes = np.empty(len(types))
        for event_type, (values, shares) in enumerate(zip(self.values, self.shares, strict=True)):
            chosen = np.flatnonzero(types == event_type)
            magnitudes[chosen] = values[choose(shares, len(chosen), rng)]
        return magnitudes

    def draw_above(self, types: Ints, floors: Floats, rng: np.random.Generator) -> Floats:
        """As :meth:`draw`, given that no event is below its own floor."""
        quantiles = rng.uniform(self.share_below(floors)[np.arange(len(types)), types], 1)
        magnitudes = np.empty(len(types))
        for event_type, (values, shares) in enumerate(zip(self.values, self.shares, strict=True)):
            chosen = np.flatnonzero(types == event_type)
            magnitudes[chosen] = values[np.searchsorted(np.cumsum(shares)[:-1], quantiles[chosen], side="right")]
        return magnitudes

    def share_below(self, magnitudes: Floats) -> Floats:
        """[magnitude, type]: the share of a type's events that are smaller. One without a magnitude is not."""
        by_type = [
            np.r_[0.0, np.cumsum(shares)][np.searchsorted(values, magnitudes - _ROUNDING)]
            for values, shares in zip(self.values, self.shares, strict=True)
        ]
        return np.stack(by_type, axis=1).clip(max=1)

    def share_from(self, magnitudes: Floats) -> Floats:
        """[magnitude, type]: the share of a type's events that are at least as large."""
        return (1 - self.shares[:, -1] - self.share_below(magnitudes)).clip(min=0)

    @cached_property
    def thresholds(self) -> Floats:
        """The lower edges of bins that hold every magnitude of the law. Sizes on another scale have none."""
        if not are_earthquake_magnitudes(self.values):
            return np.empty(0)
        first = math.floor(np.nanmin(self.values) / BIN + _ROUNDING)
        last = math.floor(np.nanmax(self.values) / BIN + _ROUNDING)
        return (BIN * np.arange(first, last + 1)).round(9)

    def thresholds_reached(self, magnitudes: Floats) -> Ints:
        """How many of :attr:`thresholds` each magnitude reaches. A missing one reaches none."""
        return np.searchsorted(self.thresholds, np.nan_to_num(magnitudes, nan=-np.inf) + _ROUNDING)


def _recorded_step(magnitudes: Floats) -> float:
    """A tenth if over 90% of the magnitudes are whole tenths, and otherwise a hundredth."""
    is_whole_tenth = np.abs(magnitudes * 10 - np.rint(magnitudes * 10)) < 1e-6
    return 0.1 if is_whole_tenth.mean() > 0.9 else 0.01


def _first_complete(known: Floats, grid: Floats, step: float, counts: Floats) -> int:
    """The cell of the magnitude of completeness. Sizes that have none start from the commonest, or from the least."""
    try:
        cut = completeness(known).cut
    except HawkesError:
        commonest = int(counts.argmax())
        return commonest if counts[commonest:].sum() >= FEWEST_EVENTS else 0
    return int(np.searchsorted(grid, cut - step / 2 + _ROUNDING))


def _slope(counts: Floats) -> float:
    """The maximum-likelihood fall in log frequency per cell: the one that gives the observed mean."""
    cells = np.arange(len(counts))

    def excess_of_mean(slope: float) -> float:
        return float((softmax(-slope * cells) - counts / counts.sum()) @ cells)

    if excess_of_mean(0.0) <= 0:
        return 0.0
    if excess_of_mean(_STEEPEST) >= 0:
        return _STEEPEST
    return float(brentq(excess_of_mean, 0.0, _STEEPEST))


def _ranges(catalogue: Catalogue, sizes: Floats, largest: float) -> Floats:
    """[type, low high]. Types whose magnitudes do not overlap are bins; an empty bin's range is unknown."""
    ranges = np.full((catalogue.n_types, 2), np.nan)
    for event_type in np.flatnonzero(np.bincount(catalogue.types)):
        own = sizes[catalogue.types == event_type]
        ranges[event_type] = np.fmin.reduce(own), np.fmax.reduce(own)
    seen = np.sort(ranges[~np.isnan(ranges[:, 0])], axis=0)
    overlap = (seen[1:, 0] <= seen[:-1, 1]).any()
    if overlap:
        return np.tile([seen[0, 0], largest], (catalogue.n_types, 1))
    ranges[np.nanargmax(ranges[:, 1]), 1] = largest
    return ranges
