"""Made-up cities whose background changes, with a known share of triggered events.

They are simulated here, apart from the library's simulator, so that they check it rather than repeat it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hawkes_core import Catalogue
from hawkes_core.arrays import Floats, Ints

YEAR = 365.25
DURATION = 4 * YEAR
SIDE = 20.0
HOT_SPOTS = 25
HOT_SPOT_WIDTH = 0.6
UNIFORM_SHARE = 0.2
MEAN_DELAY = 3.0
OFFSPRING_WIDTH = HOT_SPOT_WIDTH / 4
TYPE_SHARES = {1: [1.0], 3: [0.5, 0.3, 0.2]}
SAME_TYPE = 0.7
"""The chance that an offspring takes its parent's type. Otherwise its type is drawn afresh."""

Change = Callable[[Floats, Ints, np.random.Generator], Floats]
"""Gives the background's relative height at some times, each for one hot spot (-1 for the uniform part)."""


def _wax_and_wane(t: Floats, spot: Ints, rng: np.random.Generator) -> Floats:
    period = rng.uniform(2, 6, HOT_SPOTS) * YEAR
    phase = rng.uniform(0, 2 * np.pi, HOT_SPOTS)
    return np.where(spot < 0, 1.0, 1 + 0.9 * np.sin(2 * np.pi * t / period[spot] + phase[spot]))


WORLDS: dict[str, Change] = {
    "steady": lambda t, spot, rng: np.ones(len(t)),
    "triples": lambda t, spot, rng: 3 ** (t / DURATION),
    "falls to a third": lambda t, spot, rng: 3 ** (-t / DURATION),
    "season of 45%": lambda t, spot, rng: 1 + 0.45 * np.sin(2 * np.pi * t / YEAR + rng.uniform(0, 2 * np.pi)),
    "halves at one moment": lambda t, spot, rng: np.where(t < rng.uniform(0.3, 0.5) * DURATION, 1.0, 0.5),
    "hot spots wax and wane": _wax_and_wane,
}


class World(NamedTuple):
    events: Catalogue
    triggered: Floats
    """1 for each event of the catalogue that has a parent, and 0 for the others."""


def simulate_world(
    name: str, excitation: float, n_types: int = 1, seed: int = 0, count: int = 6000, mean_delay: float = MEAN_DELAY
) -> World:
    """About ``count`` events over four years."""
    rng = np.random.default_rng([seed, list(WORLDS).index(name), n_types])
    generation = _background(WORLDS[name], count * (1 - excitation), n_types, rng)
    generations = [generation]
    while len(generation):
        generation = _offspring(generation, excitation, mean_delay, n_types, rng)
        generations.append(generation)
    t, x, y, types = np.concatenate(generations).T
    times = np.datetime64("2020-01-01") + (t * 86_400e6).astype("timedelta64[us]")
    events = Catalogue.from_arrays(times, x, y, types.astype(int), bbox=(0, 0, SIDE, SIDE), length_unit="km")
    return World(events, (events.rows >= len(generations[0])).astype(float))


def _background(change: Change, count: float, n_types: int, rng: np.random.Generator) -> Floats:
    """[event, (t, x, y, type)]: steady proposals, thinned in proportion to the background's height."""
    proposals = rng.poisson(5 * count)
    centres = rng.uniform(0.1 * SIDE, 0.9 * SIDE, (HOT_SPOTS, 2))
    popularity = rng.dirichlet(np.full(HOT_SPOTS, 3.0))
    spot = np.where(rng.random(proposals) < UNIFORM_SHARE, -1, rng.choice(HOT_SPOTS, proposals, p=popularity))
    on_spots = centres[spot] + rng.normal(0, HOT_SPOT_WIDTH, (proposals, 2))
    places = np.where(spot[:, None] < 0, rng.uniform(0, SIDE, (proposals, 2)), on_spots)
    t = rng.uniform(0, DURATION, proposals)
    types = rng.choice(n_types, proposals, p=TYPE_SHARES[n_types])
    height = change(t, spot, rng)
    kept = rng.random(proposals) < height / height.mean() / 5
    return _inside(np.column_stack([t, places, types])[kept])


def _offspring(parents: Floats, excitation: float, mean_delay: float, n_types: int, rng: np.random.Generator) -> Floats:
    born = np.repeat(parents, rng.poisson(excitation, len(parents)), axis=0)
    born[:, 0] += rng.exponential(mean_delay, len(born))
    born[:, 1:3] += rng.normal(0, OFFSPRING_WIDTH, (len(born), 2))
    fresh_types = rng.choice(n_types, len(born), p=TYPE_SHARES[n_types])
    born[:, 3] = np.where(rng.random(len(born)) < SAME_TYPE, born[:, 3], fresh_types)
    return _inside(born)


def _inside(events: Floats) -> Floats:
    places = events[:, 1:3]
    return events[(events[:, 0] < DURATION) & ((places >= 0) & (places <= SIDE)).all(axis=1)]
