"""The table's bands of distance and delay: round values that follow from the events."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.events.resolution.places import place_resolution
from hawkes_core.events.resolution.times import time_resolution

EDGE_SLACK = 1 + 1e-6
"""Rounded data puts many pairs exactly on an edge. This keeps rounding error from pushing them into the next band."""

_MAX_BANDS = 8
_LONGEST_DELAY_SHARE = 1 / 50
"""Beyond this share of the period, triggering cannot be told from a map that drifts."""
_WIDEST_DISTANCE_SHARE = 1 / 4
"""Of the distance between two events that are fairly far apart. A wider ring no longer means 'near'."""
_CLOSEST_SHARE = 0.02
"""The first band ends where this share of events have a closer neighbour. Finer bands would be empty."""
_FINEST_SHARE = 1e-7
"""Of the last edge. Anything finer is rounding error."""
_SAMPLE_SIZE = 20_000
"""Enough places to measure their spacing and spread."""
_STRAY_SHARE = 0.01

_SECOND = 1 / 86_400
_MINUTE = 1 / 1440
_HOUR = 1 / 24
_SHORTEST_MONTH = 28
_YEAR = 365.25
_CLOCK_STEPS = np.array(
    [_SECOND, 10 * _SECOND, _MINUTE, 10 * _MINUTE, _HOUR, 6 * _HOUR, 1, 3, 7, 14, 30, 90, 180, 365]
    + [years * _YEAR for years in (3, 10, 30, 100, 300)]
)


@dataclass(frozen=True)
class Bands:
    """Upper edges, in the catalogue's units. A band includes its upper edge, and the first one starts at 0."""

    distances: Floats
    delays: Floats


def choose_bands(events: Catalogue, rng: np.random.Generator) -> Bands:
    """They depend on the places and on the times, but not on which goes with which, so a shuffle has the same."""
    return Bands(_distance_edges(events, rng), _delay_edges(events))


def busy_duration(t: Floats) -> float:
    """The length of the period, unmoved by a few stray dates far from the rest."""
    early, late = np.quantile(t, [_STRAY_SHARE, 1 - _STRAY_SHARE])
    if early == late:
        return float(np.ptp(t))
    return float(late - early) / (1 - 2 * _STRAY_SHARE)


def _distance_edges(events: Catalogue, rng: np.random.Generator) -> Floats:
    places = np.unique(events.x + 1j * events.y)
    places = rng.permutation(places)[:_SAMPLE_SIZE]
    widest = _WIDEST_DISTANCE_SHARE * np.quantile(np.abs(np.diff(places)), 0.75)

    points = np.column_stack([places.real, places.imag])
    to_nearest, _ = KDTree(points).query(points, k=[2])
    resolution = place_resolution(events) if events.min_scale is None else events.min_scale
    narrowest = min(np.quantile(to_nearest, _CLOSEST_SHARE), widest)
    narrowest = max(narrowest, resolution, _FINEST_SHARE * widest)
    return _edges(_round_steps(narrowest, widest), resolution, narrowest, widest)


def _delay_edges(events: Catalogue) -> Floats:
    longest = _LONGEST_DELAY_SHARE * busy_duration(events.t)
    gaps = np.diff(np.unique(events.t))
    resolution = time_resolution(events)
    shortest = max(float(np.quantile(gaps, _CLOSEST_SHARE)), resolution, _FINEST_SHARE * longest)
    steps = _round_steps(shortest, longest) if events.origin is None else _CLOCK_STEPS
    if events.origin is not None and resolution > _SHORTEST_MONTH:
        steps = np.where(steps == 30, 31, steps)  # the band must hold the next month, however long this one is
    return _edges(steps, resolution, shortest, longest)


def _round_steps(low: float, high: float) -> Floats:
    """..., 0.1, 0.3, 1, 3, 10, ... from below both values to above both."""
    first = int(np.floor(np.log10(min(low, high)))) - 1
    last = int(np.ceil(np.log10(max(low, high))))
    return np.array([float(f"{digit}e{power}") for power in range(first, last + 1) for digit in (1, 3)])


def _edges(steps: Floats, resolution: float, low: float, high: float) -> Floats:
    """The steps from the one nearest ``low`` to the one nearest ``high``, with none below ``resolution``."""
    # A resolution of one minute is measured as a hair more or less, and must not rule out that step.
    steps = steps[steps >= min(0.99 * resolution, steps[-1])]
    first = int(np.argmin(np.abs(np.log(steps / low))))
    last = max(int(np.argmin(np.abs(np.log(steps / high)))), first)
    count = min(last - first + 1, _MAX_BANDS)
    return steps[np.rint(np.linspace(first, last, count)).astype(int)]
