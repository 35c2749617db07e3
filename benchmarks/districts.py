"""Worlds whose background follows covariates that are known: a checkerboard of districts over any window."""

from typing import NamedTuple

import numpy as np
import shapely

from hawkes_core import Catalogue
from hawkes_core.events import Boundary, Region, Window
from hawkes_core.events.regions.areas import Areas

EFFECTS = {"log_density": 0.8, "coastal": -0.5}
SQUARE = Window(0, 0, 10, 10)
_SIDE = 10
_DURATION = 500.0
_MEAN_DELAY = 2.0
_WIDTH = 0.2
"""A fifth of a district's side, so that many offspring cross a border."""


class World(NamedTuple):
    window: Window = SQUARE
    founders: int = 500
    excitation: float = 0.5
    unexplained: float = 0.0
    """The standard deviation of a term in each district's log rate that no covariate describes."""


def districts(window: Window, rng: np.random.Generator) -> Areas:
    """Unit squares, cut to the window."""
    column, row = np.divmod(np.arange((_SIDE + 2) ** 2), _SIDE + 2)
    log_density = rng.normal(5 + 0.1 * column, 0.9)
    columns = {"density": np.exp(log_density), "log_density": log_density, "coastal": (row < 5).astype(float)}
    names = [f"District {a}-{b}" for a, b in zip(column, row, strict=True)]
    return Areas.over(window, None, names, shapely.box(column - 1, row - 1, column, row), columns, "districts")


def simulate_districts(world: World, seed: int) -> Catalogue:
    """By thinning and plain branching, which share no code with the library's sampling."""
    rng = np.random.default_rng(seed)
    window = world.window
    areas = districts(window, rng)
    log_rates = sum(effect * areas.columns[name] for name, effect in EFFECTS.items())
    rates = np.exp(log_rates + rng.normal(0, world.unexplained, len(areas)))
    n_candidates = rng.poisson(world.founders * rates.max() / np.average(rates, weights=areas.sizes))
    x, y = window.sample(n_candidates, rng)
    kept = rng.random(n_candidates) * rates.max() < rates[areas.locate(x, y)]
    generation = np.column_stack([rng.uniform(0, _DURATION, n_candidates), x, y])[kept]
    generations = []
    while len(generation):
        generations.append(generation)
        parents = generation.repeat(rng.poisson(world.excitation, len(generation)), axis=0)
        delays = rng.exponential(_MEAN_DELAY, len(parents))
        children = parents + np.column_stack([delays, rng.normal(0, _WIDTH, (len(parents), 2))])
        generation = children[(children[:, 0] < _DURATION) & window.contains(children[:, 1], children[:, 2])]
    t, x, y = np.concatenate(generations).T
    if isinstance(window, Region):
        events = Catalogue.from_arrays(t, x, y, start=0, end=_DURATION, region=Boundary(window.polygons))
    else:
        events = Catalogue.from_arrays(t, x, y, start=0, end=_DURATION, bbox=window.bounds)
    return events.with_areas(areas)
