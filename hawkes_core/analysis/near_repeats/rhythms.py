"""Whether places keep their own hours, weekdays or seasons, as nightlife and offices do.

Such places put close pairs at short delays with no triggering. Unlike triggering, they also make neighbours agree in
their phase when they are many cycles apart, and that is what is looked for here.
"""

import numpy as np
from scipy.spatial import KDTree

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.runtime.stopping import checkpoint

CYCLE_DAYS = {"daily": 1.0, "weekly": 7.0, "yearly": 365.25}

_HARMONICS = (1, 2, 3)
_NEIGHBOURS = 10
_SAMPLE_SIZE = 20_000
_LEAST_EVIDENCE = 2.5
"""In standard errors. It is lenient, since keeping a rhythm that is not there only costs a little power."""
_STRETCHES_PER_CYCLE = 12


def local_rhythms(events: Catalogue, rng: np.random.Generator) -> tuple[str, ...]:
    """The names of the cycles in which places differ. Times that are plain numbers have no known cycles."""
    if events.origin is None:
        return ()
    sampled, neighbours = _neighbours(events, rng)
    # Agreement with strangers is subtracted. It comes from rhythms that the whole map, or a whole type, shares.
    first = np.r_[sampled, sampled]
    second = np.r_[neighbours, _strangers(neighbours, events.types, rng)]
    sign = np.repeat([1.0, -1.0], len(sampled))
    rhythms = []
    for name, days in CYCLE_DAYS.items():
        checkpoint()
        if _agreement(events.t / days, first, second, sign) > _LEAST_EVIDENCE:
            rhythms.append(name)
    return tuple(rhythms)


def _neighbours(events: Catalogue, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Pairs of a sampled event and each of the events nearest to it, whenever they happened."""
    points = np.column_stack([events.x, events.y])
    # A tiny jitter picks at random among the events at one address, which would also make the tree slow.
    points += rng.normal(0, 1e-9 * np.ptp(points, axis=0).max(), points.shape)
    sampled = rng.permutation(len(events))[:_SAMPLE_SIZE]
    ranks = np.arange(2, _NEIGHBOURS + 2)  # the nearest of all is the event itself
    _, nearest = KDTree(points, balanced_tree=False).query(points[sampled], k=ranks.tolist())
    return np.repeat(sampled, _NEIGHBOURS), np.ravel(nearest)


def _strangers(neighbours: Ints, types: Ints, rng: np.random.Generator) -> Ints:
    """The neighbours, dealt out again at random within each type."""
    by_type = np.argsort(types[neighbours], kind="stable")
    at_random = np.lexsort([rng.random(len(neighbours)), types[neighbours]])
    strangers = np.empty_like(neighbours)
    strangers[by_type] = neighbours[at_random]
    return strangers


def _agreement(cycles: Floats, first: Ints, second: Ints, sign: Floats) -> float:
    """The sum of ``sign`` cos(2 pi h delay) over pairs more than a cycle apart, in standard errors, at its best h."""
    delay = np.abs(cycles[first] - cycles[second])
    weight = np.where(delay > 1, sign, 0.0)

    # Two bursts at one place make many pairs but one piece of evidence, so pairs are pooled by when they happened.
    _, stretch = np.unique(np.floor(cycles * _STRETCHES_PER_CYCLE), return_inverse=True)
    earlier = np.minimum(stretch[first], stretch[second])
    later = np.maximum(stretch[first], stretch[second])
    _, pool = np.unique(earlier * len(cycles) + later, return_inverse=True)

    angle = (2 * np.pi * (delay - np.floor(delay))).astype(np.float32)  # single precision has a much faster cosine
    strongest = 0.0
    for harmonic in _HARMONICS:
        pooled = np.bincount(pool, weight * np.cos(harmonic * angle))
        standard_error = np.sqrt(np.sum(pooled**2))
        if standard_error > 0:
            strongest = max(strongest, pooled.sum() / standard_error)
    return strongest
