"""How often the 95% intervals of covariates hold the truth, over simulations with seeds 0 to 49."""

from functools import partial
from pathlib import Path

import numpy as np
import shapely

from benchmarks.districts import EFFECTS, World, simulate_districts
from benchmarks.harness import header, row
from hawkes_core import FitSettings
from hawkes_core.estimators.background.provision import with_shared_background
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.registry import METHODS
from hawkes_core.events import Region
from hawkes_core.runtime.executor import LocalThreads

_BRANCHES = [[(0, 0), (5, 5), (10, 10)], [(5, 5), (1, 9)], [(3, 3), (9, 1)], [(7, 7), (10, 5)]]
_RIVER = Region.of(shapely.MultiLineString(_BRANCHES).buffer(0.25))
CASES = {
    "Square": (World(), "uniform"),
    "Square, fitted with hot spots": (World(), "kernel"),
    "Thin, branching region": (World(_RIVER), "uniform"),
    "Thin region, fitted with hot spots": (World(_RIVER), "kernel"),
    "Square, districts differ for other reasons too": (World(unexplained=0.5), "kernel"),
}


def outcome(world: World, background: str, seed: int) -> list[tuple[float, bool]]:
    """Each covariate's estimate, and whether its interval holds the truth. Every Hawkes method reports the same."""
    events = simulate_districts(world, seed)
    settings = FitSettings(covariates=tuple(EFFECTS), background=background)  # type: ignore[arg-type]
    problem = with_shared_background(Problem.pose(events, settings.split(events), settings), METHODS["em"], events)
    assert problem.covariates is not None
    effects = problem.covariates.effects
    return [(effects[name].effect, effects[name].low <= truth <= effects[name].high) for name, truth in EFFECTS.items()]


def run(data: Path) -> None:
    header("World", *(f"`{name}`: {what}" for name in EFFECTS for what in ("mean estimate", "held")))
    for label, (world, background) in CASES.items():
        means = np.mean(LocalThreads().map(partial(outcome, world, background), range(50)), axis=0)
        row(label, *(cell for estimate, held in means for cell in (f"{estimate:.2f}", f"{held:.1%}")))
