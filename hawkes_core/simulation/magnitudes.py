"""Magnitudes for simulated events: a truncated Gutenberg-Richter law fitted to a catalogue."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import softmax

from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.simulation.sampling import choose

_FEW = 50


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
        in_tenths = np.mean(np.abs(known * 10 - np.rint(known * 10)) < 1e-6) > 0.9
        step = max(0.1 if in_tenths else 0.01, (largest - known.min()) / 5000)
        cells = np.rint(known / step).astype(np.int64)
        grid = (step * np.arange(cells.min(), round(largest / step) + 1)).round(9)
        counts = np.bincount(cells - cells.min(), minlength=len(grid)).astype(float)

        first = _first_complete(counts, max(round(0.1 / step), 1))
        slope = _slope(counts[first:])
        counts[first:] = counts[first:].sum() * softmax(-slope * np.arange(len(grid) - first))

        values, shares = (
            np.full((catalogue.n_types, len(grid) + 1), np.nan),
            np.zeros((catalogue.n_types, len(grid) + 1)),
        )
        for kind, (low, high) in enumerate(_ranges(catalogue, sizes, largest)):
            own = sizes[catalogue.types == kind]
            missing = np.isnan(own).mean() if len(own) else float(math.isnan(low))
            if missing < 1:
                inside = (counts + 1e-300) * (grid > low - 0.51 * step) * (grid < high + 0.51 * step)
                values[kind, :-1], shares[kind, :-1] = grid.clip(low, high), (1 - missing) * inside / inside.sum()
            shares[kind, -1] = missing
        return cls(slope / step / math.log(10), float(grid[first]), largest, values, shares)

    def draw(self, types: Ints, rng: np.random.Generator) -> Floats:
        magnitudes = np.empty(len(types))
        for kind, (values, shares) in enumerate(zip(self.values, self.shares, strict=True)):
            chosen = np.flatnonzero(types == kind)
            magnitudes[chosen] = values[choose(shares, len(chosen), rng)]
        return magnitudes


def _first_complete(counts: Floats, tenth: int) -> int:
    """From the commonest tenth of a magnitude, go up until the slope is stable within its standard error."""
    first = tenth * int(np.add.reduceat(counts, np.arange(0, len(counts), tenth)).argmax())
    while counts[first + 4 * tenth :].sum() >= _FEW:
        slopes = [_slope(counts[first + step * tenth :]) for step in range(5)]
        if abs(np.mean(slopes) - slopes[0]) <= slopes[0] / math.sqrt(counts[first:].sum()):
            break
        first += tenth
    return first if counts[first:].sum() >= _FEW else 0


def _slope(counts: Floats) -> float:
    """The maximum-likelihood fall in log frequency per cell: the one that gives the observed mean."""
    cells = np.arange(len(counts))

    def excess(slope: float) -> float:
        return float((softmax(-slope * cells) - counts / counts.sum()) @ cells)

    if excess(0.0) <= 0:
        return 0.0
    return 20.0 if excess(20.0) >= 0 else float(brentq(excess, 0.0, 20.0))


def _ranges(catalogue: Catalogue, sizes: Floats, largest: float) -> Floats:
    """[type, low high]. Types whose magnitudes do not overlap are bins; an empty bin's range is unknown."""
    ranges = np.full((catalogue.n_types, 2), np.nan)
    np.fmin.at(ranges[:, 0], catalogue.types, sizes)
    np.fmax.at(ranges[:, 1], catalogue.types, sizes)
    seen = np.sort(ranges[~np.isnan(ranges[:, 0])], axis=0)
    if (seen[1:, 0] <= seen[:-1, 1]).any():
        return np.tile([seen[0, 0], largest], (catalogue.n_types, 1))
    ranges[np.nanargmax(ranges[:, 1]), 1] = largest
    return ranges
