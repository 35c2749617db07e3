"""The finest distance that a catalogue's places can show, and whether they were snapped to a few points."""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events.catalogue import Catalogue
from hawkes_core.events.resolution.copies import repeats_previous
from hawkes_core.events.resolution.jitter import Jitter, find_jitter, to_nearest
from hawkes_core.text import counted, describe_distance

_SAME_COORDINATE_SHARE = 1e-9
"""Of the window's diagonal. Coordinates closer than this differ only by floating-point error."""
_MEDIAN = 0.5
_FEWEST_EVENTS = 20
_EVENTS_PER_POINT = 3
"""With this many events for each point, most distances between near events are zero or the points' spacing."""
_PILE_EVENTS = 10
_PILE_SHARE = 0.02
_PILED_SHARE = 0.25
"""A point with this many events, and this share of all, is a pile. Piles are worth a notice if they hold a quarter."""


class Snapping(NamedTuple):
    n_events: int
    n_points: int
    """The events that are snapped, and the points that they lie on or around."""
    jitter: Jitter | None
    resolution: float

    def sentence(self, length_unit: str, noun: str = "events") -> str:
        points = counted(self.n_points, "point")
        where = f"lie on only {points}"
        if self.jitter is not None:
            scatter = describe_distance(self.jitter.width, length_unit)
            where = f"lie around only {points}, with what looks like random jitter of about {scatter}"
        return (
            f"Places repeat: {self.n_events:,} {noun} {where}. Distances below about "
            f"{describe_distance(self.resolution, length_unit)} are not measured."
        )


def place_resolution(events: Catalogue) -> float:
    """Half the step that coordinates are rounded to, or more where events repeat a place.

    A repeated place is an address or a block, whose size the file does not give. It is estimated from the distances
    between neighbouring places: the more events repeat, the higher the quantile taken. Points shifted within a block
    crowd the low end of those distances, so the quantile is the square root of the repeating share, up to the median.
    Jitter around a few sites hides the repeats but adds no knowledge, so there the spacing of the sites counts.
    """
    return _resolution(events, *_points(events), find_jitter(events))


def find_snapping(events: Catalogue, jitter: Jitter | None) -> Snapping | None:
    """None unless many events share few points. ``jitter`` is what :func:`find_jitter` gives for these events."""
    points, counts = _points(events)
    n_incidents = int(counts.sum())
    is_pile = counts >= max(_PILE_EVENTS, _PILE_SHARE * n_incidents)
    if n_incidents < _FEWEST_EVENTS or len(points) < 2:
        return None
    if jitter is not None:
        snapped = (len(events), jitter.n_sites)
    elif n_incidents >= _EVENTS_PER_POINT * len(points):
        snapped = (len(events), len(points))
    elif counts[is_pile].sum() >= _PILED_SHARE * n_incidents:
        snapped = (int(counts[is_pile].sum()), int(is_pile.sum()))
    else:
        return None
    return Snapping(*snapped, jitter, _resolution(events, points, counts, jitter))


def _points(events: Catalogue) -> tuple[Floats, Ints]:
    """The different places [point, axis], and how many events each has.

    A copy of an event, at the same time and place, is no repeat: tied events never excite each other.
    """
    places = events.x + 1j * events.y  # NumPy sorts complex numbers much faster than the rows of a table
    distinct, counts = np.unique(places[~repeats_previous(events)], return_counts=True)
    return np.column_stack([distinct.real, distinct.imag]), counts


def _resolution(events: Catalogue, points: Floats, counts: Ints, jitter: Jitter | None) -> float:
    negligible = _SAME_COORDINATE_SHARE * events.window.diagonal
    coordinate_step = max(_smallest_gap(events.x, negligible), _smallest_gap(events.y, negligible))
    resolution = coordinate_step / 2
    if jitter is not None:
        return max(resolution, jitter.spacing)
    repeating_share = (counts.sum() - len(points)) / len(events)
    if repeating_share == 0 or len(points) < 2:
        return resolution
    quantile = min(repeating_share**0.5, _MEDIAN)
    return max(resolution, float(np.quantile(to_nearest(points), quantile)))


def _smallest_gap(values: Floats, negligible: float) -> float:
    """The smallest difference between two values that is more than ``negligible``, or 0 if there is none."""
    gaps = np.diff(np.sort(values))
    gaps = gaps[gaps > negligible]
    return float(gaps.min()) if len(gaps) else 0.0
