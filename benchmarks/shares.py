"""The prompt share against the truth, in worlds whose background changes and on real places with shuffled times."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.harness import header, row
from benchmarks.worlds import WORLDS, World, simulate_world
from hawkes_core import Catalogue, read, simulate
from hawkes_core.analysis.shares.estimate import shares
from hawkes_core.estimators import DEFAULT_METHODS, FitResult, fit
from hawkes_core.io.samples import SAMPLES
from hawkes_core.simulation import PRESETS

SEEDS = range(20)
EXCITATIONS = (0.0, 0.3)
TYPE_COUNTS = (1, 3)
SHUFFLES = range(3)


class Outcome(NamedTuple):
    error: float
    """The prompt share less the share of fitted events that truly have a parent."""
    covered: bool
    expected_over_observed: float
    """Of the test events."""


def measure(world: World, method: str) -> Outcome:
    result = fit(world.events, method)
    truth = float(world.triggered[result.split.fit.events].mean())
    estimate = shares(result)
    return Outcome(estimate.prompt - truth, estimate.low <= truth <= estimate.high, expected_over_observed(result))


def expected_over_observed(result: FitResult) -> float:
    test = result.split.test
    assert test is not None
    return float(result.model.expected_counts(result.catalogue, [test.start, test.end]).total.sum() / len(test))


def preset_world(name: str, seed: int) -> World:
    run = simulate(name, seed=seed)
    return World(run.catalogue, (run.parents >= 0).astype(float))


def with_shuffled_times(events: Catalogue, seed: int) -> Catalogue:
    order = np.random.default_rng(seed).permutation(len(events))
    return replace(events, x=events.x[order], y=events.y[order], types=events.types[order])


def cases() -> dict[str, Callable[[int], World]]:
    worlds: dict[str, Callable[[int], World]] = {
        f"{name}, excitation {excitation:g}, types {n_types}": partial(simulate_world, name, excitation, n_types)
        for name, excitation, n_types in product(WORLDS, EXCITATIONS, TYPE_COUNTS)
    }
    return worlds | {f"preset {name}": partial(preset_world, name) for name in PRESETS}


def real_places(data: Path) -> dict[str, Catalogue]:
    sample = next(sample for sample in SAMPLES.values() if "shootings" in sample.path.name)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        catalogues = {"Chicago's shootings": read(sample.path)}
        if (path := data / "germany_meningococcal_2002_2008.csv").exists():
            catalogues["German cases"] = read(path)
        if (path := data / "chicago_city_2017.csv.gz").exists():
            every_crime = read(path)
            burglaries = every_crime.select(every_crime.types == every_crime.type_names.index("BURGLARY"))
            catalogues["Chicago's burglaries"] = replace(
                burglaries, types=0 * burglaries.types, type_names=("burglary",)
            )
    return catalogues


def run(data: Path) -> None:
    header("World: mean error (coverage; expected over observed)", *(f"`{method}`" for method in DEFAULT_METHODS))
    for name, make in cases().items():
        print(name, file=sys.stderr)
        worlds = [make(seed) for seed in SEEDS]
        means = [np.mean([measure(world, method) for world in worlds], axis=0) for method in DEFAULT_METHODS]
        row(name, *(f"{error:+.3f} ({covered:.0%}; {ratio:.2f})" for error, covered, ratio in means))
    print()
    header("Shuffled times: the largest prompt share", *(f"`{method}`" for method in DEFAULT_METHODS))
    for name, events in real_places(data).items():
        shuffled = [with_shuffled_times(events, seed) for seed in SHUFFLES]
        row(name, *(f"{max(shares(fit(one, method)).prompt for one in shuffled):.3f}" for method in DEFAULT_METHODS))
