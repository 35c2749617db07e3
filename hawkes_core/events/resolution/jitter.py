"""Places that were snapped to a few sites, such as towns, and then scattered a little at random.

Each site is then a small cloud in an empty map. True clusters can look like that too, but they differ in size, have a
pattern inside, or come and go. So clouds count as jitter only if nothing can be learnt from a place within its cloud.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events.catalogue import Catalogue

_SAMPLE_SIZE = 20_000
_KEPT_ANSWERS = 8
_NEIGHBOURS = 8
"""Links to so many nearest places hold a cloud together."""
_LINK_LENGTHS = 2.0 ** np.arange(1, 9)
"""Those that are tried, as multiples of the median distance to the nearest place."""
_FEWEST_SITES = 5
"""Fewer clouds may well be hot spots."""
_FEWEST_PLACES = 20
_SPACING_IN_WIDTHS = 10
"""Sites lie at least this many times further apart than their clouds are wide. Closer clouds run together."""
_WIDER_WHEN_JOINED = 1.5
"""Gathering its own edges widens a cloud by less than this factor."""
_MOST_ALONE = 0.1
"""Of the places. Between true hot spots lie more events that belong to none."""
_LASTING_SHARE = 1 / 3
"""Most events' sites last this share of the period. Briefer clouds are families, or the rows of single incidents."""
_CLOSER_DEVIATIONS = 3.0
_CLOSER_LOGARITHM = 0.1
"""Distances are shorter than jitter would make them when they are so by this many standard errors, and by a tenth."""


class Jitter(NamedTuple):
    n_sites: int
    spacing: float
    """The median distance from an event's site to the nearest other."""
    width: float
    """The standard deviation of the scatter along each axis."""


def find_jitter(events: Catalogue) -> Jitter | None:
    every = len(events) // _SAMPLE_SIZE + 1
    sample = np.stack([events.t[::every], events.x[::every], events.y[::every]], dtype=float)
    return _jitter_of(sample.tobytes())


@lru_cache(maxsize=_KEPT_ANSWERS)
def _jitter_of(sample: bytes) -> Jitter | None:
    """Every fit asks about the same events several times. As bytes, they can name the answer that is kept."""
    t, x, y = np.frombuffer(sample).reshape(3, -1)
    _, firsts = np.unique(x + 1j * y, return_index=True)
    if len(firsts) < _FEWEST_PLACES:
        return None
    firsts.sort()
    places = np.column_stack([x[firsts], y[firsts]])
    distances, neighbours = map(np.asarray, KDTree(places).query(places, k=list(range(2, _NEIGHBOURS + 2))))
    candidates = []
    for length in _LINK_LENGTHS * np.median(distances[:, 0]):
        is_link = distances <= length
        if np.mean(~is_link[:, 0]) > _MOST_ALONE:
            continue
        site = linked_groups(len(places), np.nonzero(is_link)[0], neighbours[is_link])
        if jitter := _as_jitter(places, t[firsts], site):
            candidates.append(jitter)
        if is_link.all():
            break
    if not candidates:
        return None
    # Short links split off the edges of clouds as sites of their own, and long ones join neighbouring sites.
    narrowest = min(jitter.width for jitter in candidates)
    unjoined = [jitter for jitter in candidates if jitter.width < _WIDER_WHEN_JOINED * narrowest]
    return unjoined[-1]


def linked_groups(count: int, first: Ints, second: Ints) -> Ints:
    """[item]: a number from 0 up, the same for items that a chain of links from ``first`` to ``second`` joins."""
    links = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def _as_jitter(places: Floats, t: Floats, site: Ints) -> Jitter | None:
    n_sites = int(site.max()) + 1
    in_cloud = np.bincount(site)[site] > 1
    _, cloud, sizes = np.unique(site[in_cloud], return_inverse=True, return_counts=True)
    if len(sizes) < _FEWEST_SITES:
        return None
    places = places[in_cloud]
    centres = np.column_stack([np.bincount(cloud, axis) / sizes for axis in places.T])
    # An offset from the mean of m places has only (m - 1) / m of the scatter's variance.
    offsets = (places - centres[cloud]) * np.sqrt(sizes / (sizes - 1))[cloud, None]
    variances = np.bincount(cloud, np.mean(offsets**2, axis=1)) / sizes
    width = math.sqrt(np.median(variances[cloud]))
    spacing = float(np.median(to_nearest(centres)[cloud]))
    if spacing < _SPACING_IN_WIDTHS * width:
        return None
    lasts = _lifetimes(t[in_cloud], cloud) > _LASTING_SHARE * np.ptp(t)
    if lasts.sum() < _FEWEST_SITES or sizes[lasts].sum() < sizes[~lasts].sum():
        return None
    if _has_pattern(t[in_cloud], places, centres[cloud], offsets, cloud):
        return None
    return Jitter(n_sites, spacing, width)


def _lifetimes(t: Floats, cloud: Ints) -> Floats:
    """[cloud]: from its first event to its last."""
    _, first = np.unique(cloud, return_index=True)
    _, from_the_end = np.unique(cloud[::-1], return_index=True)
    return t[::-1][from_the_end] - t[first]


def _has_pattern(t: Floats, places: Floats, centres: Floats, offsets: Floats, cloud: Ints) -> bool:
    """Jitter is the same everywhere and at all times, so dealing it out afresh changes nothing. All are [place]."""
    rng = np.random.default_rng(0)
    if _are_shorter(to_nearest(places), to_nearest(centres + rng.permutation(offsets))):
        return True
    in_time = np.lexsort([rng.random(len(cloud)), t, cloud])  # tied events come sorted by place, which is no pattern
    at_random = np.lexsort([rng.random(len(cloud)), cloud])
    same_cloud = np.diff(cloud[in_time]) == 0
    to_next = np.linalg.norm(np.diff(places[in_time], axis=0), axis=1)[same_cloud]
    to_any = np.linalg.norm(np.diff(places[at_random], axis=0), axis=1)[same_cloud]
    return _are_shorter(to_next, to_any)


def _are_shorter(distances: Floats, by_chance: Floats) -> bool:
    logarithms = np.log(distances)
    chance_logarithms = np.log(by_chance[by_chance > 0])
    shortfall = chance_logarithms.mean() - logarithms.mean()
    # Nearest neighbours are often mutual, so only about half of the distances are independent.
    standard_error = math.sqrt(2 * (logarithms.var() + chance_logarithms.var()) / len(distances))
    return bool(shortfall > max(_CLOSER_DEVIATIONS * standard_error, _CLOSER_LOGARITHM))


def to_nearest(places: Floats) -> Floats:
    distances, _ = KDTree(places).query(places, k=[2])  # the nearest point is the place itself
    return np.ravel(distances)
