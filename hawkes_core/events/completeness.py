"""The magnitude of completeness Mc, and the b-value above it.

Earthquakes follow the Gutenberg-Richter law: the number of magnitude m or more is in proportion to ``10^(-b m)``. A
network misses small ones, so a catalogue follows the law only from Mc up.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.confidence import Z_95
from hawkes_core.errors import HawkesError

BIN = 0.1
"""Magnitudes are rounded to this step, as most catalogues publish them."""
FEWEST_EVENTS = 50
"""With fewer above Mc, the b-value's standard error is over 14%."""

_STABLE_BINS = 5
"""The b-value must hold over this many cuts, which is half a unit of magnitude."""
_CURVATURE_CORRECTION_BINS = 2
"""A network still misses events in its commonest bin, so maximum curvature is raised by the customary 0.2."""
_ROUNDING = 1e-4
"""Of a bin. It sends a value on an edge, such as 1.15, to the upper bin, even if it was stored in single precision."""
_LEAST_MAGNITUDE = -5.0
_MOST_MAGNITUDE = 10.0
"""No earthquake catalogue goes beyond these two."""
_MOST_STRAY_SHARE = 0.01
"""Up to this share of values beyond them are taken for slips. More mean that the column holds another kind of size."""
_FULL_BIN_GAP = 0.1 * BIN
"""The lowest bin is full if the smallest magnitude is within this of its lower edge."""


class Frequencies(NamedTuple):
    """Events by magnitude, in consecutive bins from the smallest to the largest."""

    magnitudes: Floats
    """The middle of each bin."""
    counts: Ints

    @property
    def at_or_above(self) -> Ints:
        return np.cumsum(self.counts[::-1])[::-1]


@dataclass(frozen=True, eq=False)
class Completeness:
    """A catalogue's Mc and b-value, with the 95% interval of b from ``b_low`` to ``b_high``."""

    mc: float
    b: float
    b_low: float
    b_high: float
    stable: bool
    """Mc comes from the stability of the b-value. If not, it comes from maximum curvature."""
    n_complete: int
    """The events from Mc up, on which b rests."""
    edge: float
    """Where those events begin, before any rounding: usually half a bin below Mc."""
    cut: float
    """The least magnitude to keep, so as to keep just those events."""
    frequencies: Frequencies

    @property
    def n_below(self) -> int:
        return int(self.frequencies.counts.sum()) - self.n_complete

    def expected_from(self, magnitudes: Floats, b: float) -> Floats:
        """The events that the law with this b puts in each of these bins or above."""
        return self.n_complete * 10 ** (-b * (magnitudes - BIN / 2 - self.edge))

    def to_dict(self) -> dict[str, float]:
        return {"mc": self.mc, "b": self.b, "b_low": self.b_low, "b_high": self.b_high}


class _Slope(NamedTuple):
    b: float
    standard_error: float


def completeness(magnitudes: Floats | None) -> Completeness:
    """Mc is the lowest cut at which b is stable or, failing that, that of maximum curvature.

    A ``HawkesError`` says why, where the magnitudes are missing, too few, or sizes of another kind.
    """
    known = _usable_magnitudes(magnitudes)
    frequencies = count_by_magnitude(known)
    _require_tenths(frequencies)
    in_tenths = bool(np.abs(known / BIN - bin_numbers(known)).max() < _ROUNDING)

    def result(mc: float, edge: float, counts: Ints, stable: bool) -> Completeness:
        b_low, b_high = _interval(counts)
        return Completeness(
            mc=mc,
            b=_slope(counts).b,
            b_low=b_low,
            b_high=b_high,
            stable=stable,
            n_complete=int(counts.sum()),
            edge=edge,
            cut=mc if in_tenths else edge,
            frequencies=frequencies,
        )

    # Finer magnitudes that were cut at 3.0 fill only half of the bin from 2.95 to 3.05, which would pass for missing
    # events. So such a catalogue is first tried as a whole, in bins that start at its smallest magnitude.
    smallest = float(known.min())
    lowest_bin = float(frequencies.magnitudes[0])
    if not in_tenths and smallest - (lowest_bin - BIN / 2) > _FULL_BIN_GAP:
        from_smallest = count_by_magnitude(known - smallest - BIN / 2).counts
        if _is_stable(from_smallest):
            return result(lowest_bin, smallest, from_smallest, stable=True)

    counts = frequencies.counts
    first_stable = next((first for first in range(len(counts)) if _is_stable(counts[first:])), None)
    first = _curvature_bin(counts) if first_stable is None else first_stable
    if not _has_slope(counts[first:]):
        raise HawkesError(
            f"Only {counts[first:].sum():,} events are clearly above the commonest magnitude, or they are all alike. "
            f"A b-value needs at least {FEWEST_EVENTS} that differ. Use a longer period or a larger area."
        )
    mc = float(frequencies.magnitudes[first])
    return result(mc, round(mc - BIN / 2, 2), counts[first:], stable=first_stable is not None)


def maximum_curvature(magnitudes: Floats) -> float:
    """A rough Mc that needs few events: the commonest magnitude, plus 0.2."""
    frequencies = count_by_magnitude(magnitudes)
    return round(float(frequencies.magnitudes[0]) + BIN * _curvature_bin(frequencies.counts), 1)


def is_magnitude(values: Floats) -> Bools:
    """Which values an earthquake could have. A missing one is not among them."""
    return (values >= _LEAST_MAGNITUDE) & (values <= _MOST_MAGNITUDE)


def bin_numbers(magnitudes: Floats) -> Ints:
    """Each magnitude in tenths, with halves rounded up."""
    return np.floor(magnitudes / BIN + 0.5 + _ROUNDING).astype(np.int64)


def count_by_magnitude(magnitudes: Floats) -> Frequencies:
    numbers = bin_numbers(magnitudes)
    lowest = numbers.min()
    counts = np.bincount(numbers - lowest)
    middles = BIN * (lowest + np.arange(len(counts)))
    return Frequencies(middles.round(1), counts)


def _usable_magnitudes(magnitudes: Floats | None) -> Floats:
    if magnitudes is None:
        raise HawkesError("These events have no magnitudes. If the file has some, choose their column.")
    n_given = np.count_nonzero(~np.isnan(magnitudes))
    known = magnitudes[is_magnitude(magnitudes)]
    if len(known) < (1 - _MOST_STRAY_SHARE) * n_given:
        raise HawkesError(
            f"These sizes run from {np.nanmin(magnitudes):g} to {np.nanmax(magnitudes):g}, so they are not earthquake "
            "magnitudes. Completeness and the b-value do not apply to them."
        )
    if len(known) < FEWEST_EVENTS:
        raise HawkesError(
            f"A b-value needs at least {FEWEST_EVENTS} events with a magnitude, and there are only {len(known)}. "
            "Use a longer period or a larger area."
        )
    return known


def _require_tenths(frequencies: Frequencies) -> None:
    """With whole or half units, or a few grades, no two neighbouring bins are both in use."""
    in_use = frequencies.counts > 0
    if not (in_use[1:] & in_use[:-1]).any():
        raise HawkesError(
            "These magnitudes are all alike, or come in steps coarser than a tenth. Completeness and the b-value "
            "need magnitudes to a tenth or finer."
        )


def _curvature_bin(counts: Ints) -> int:
    return int(counts.argmax()) + _CURVATURE_CORRECTION_BINS


def _has_slope(counts: Ints) -> bool:
    return bool(counts.sum() >= FEWEST_EVENTS and np.count_nonzero(counts) > 1)


def _slope(counts: Ints) -> _Slope:
    """The maximum-likelihood b of binned magnitudes, where ``counts`` begin with the bin of Mc.

    Under the law, the number of bins k by which an event exceeds Mc is geometric, with the ratio ``10^(-b BIN)``. So

        b = log10(1 + 1 / mean k) / BIN

    Its standard error is that of the mean of k, times ``|db / d mean k| = 1 / (ln 10 BIN mean k (1 + mean k))``.
    """
    steps = np.arange(len(counts))
    n_events = counts.sum()
    mean = float(steps @ counts / n_events)
    variance = float((steps - mean) ** 2 @ counts / (n_events - 1))
    b = math.log10(1 + 1 / mean) / BIN
    standard_error = math.sqrt(variance / n_events) / (math.log(10) * BIN * mean * (1 + mean))
    return _Slope(b, standard_error)


def _interval(counts: Ints) -> tuple[float, float]:
    """The 95% interval of b, stretched to take in that of the next cut up.

    Mc is itself an estimate, and is often a bin too low where a network's reach fades gradually. That lowers b.
    """
    slopes = [_slope(counts)]
    if np.count_nonzero(counts[1:]) > 1:
        slopes.append(_slope(counts[1:]))
    low = min(slope.b - Z_95 * slope.standard_error for slope in slopes)
    high = max(slope.b + Z_95 * slope.standard_error for slope in slopes)
    return max(low, 0.0), high


def _is_stable(counts: Ints) -> bool:
    """Whether b from the first bin is within a standard error of its mean over that cut and the next four."""
    highest_cut = counts[_STABLE_BINS - 1 :]
    if not _has_slope(counts) or counts[0] == 0 or np.count_nonzero(highest_cut) < 2:
        return False
    slopes = [_slope(counts[first:]) for first in range(_STABLE_BINS)]
    mean_b = sum(slope.b for slope in slopes) / _STABLE_BINS
    return abs(mean_b - slopes[0].b) <= slopes[0].standard_error
