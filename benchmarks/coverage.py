"""How often 95% intervals hold the truth, with the default settings, over simulations with seeds from 1,000 on."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import aftershocks, worlds
from benchmarks.harness import header, row
from benchmarks.workloads import published
from hawkes_core import Catalogue, FitResult, fit, intervals, parameters, simulate
from hawkes_core.analysis.quantities import source_counts
from hawkes_core.analysis.uncertainty.information import information_intervals
from hawkes_core.analysis.uncertainty.measures import measure
from hawkes_core.arrays import Bools, Floats
from hawkes_core.estimators.etas.omori_law import omori_mixture
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.model.parents import Parents, SourceClasses
from hawkes_core.runtime.executor import LocalThreads
from hawkes_core.simulation import Specification

TWO_TYPES = Specification(
    duration=700,
    background_rate=[0.6, 0.4],
    excitation=[[0.35, 0.3], [0.08, 0.2]],
    decay=[[2.0, 1.0], [1.5, 4.0]],
    covariance=[[0.0036, 0.0014], [0.0014, 0.0012]],
    hot_spots=[[0.5, 0.4], [-0.4, -0.5]],
    hot_spot_shares=[[0.5, 0.1], [0.2, 0.6]],
    hot_spot_covariance=0.05,
)
THREE_TYPES = TWO_TYPES.replace(
    type_names=["A", "B", "C"],
    duration=600,
    background_rate=[0.6, 0.4, 0.04],
    excitation=[[0.35, 0.25, 0.0], [0.0, 0.2, 0.03], [0.3, 0.0, 0.15]],
    decay=[[2.0, 1.0, 1.0], [1.0, 4.0, 2.0], [1.5, 1.0, 2.0]],
    hot_spot_shares=[[0.5, 0.1, 0.3], [0.2, 0.6, 0.3]],
)
"""Three of its pairs are zero, and its third type is rare."""
_AFTERSHOCK_TYPES = (0.65, 0.31, 0.04)
_FIRST_SEED = 1000
"""The intervals were developed on lower seeds."""
_PLENTY = 1e6
"""Events of each type, so that every true pair but a zero one has a delay and a distance."""


class Drawn(NamedTuple):
    """A simulated catalogue. Its true numbers can depend on which events are fitted, as an excitation's mean does."""

    events: Catalogue
    truth: Callable[[FitResult], dict[str, Floats]]


def _specified(specification: Specification, seed: int) -> Drawn:
    run = simulate(specification, seed=seed)
    truth = measure(run.model, np.full(run.catalogue.n_types, _PLENTY))
    return Drawn(run.catalogue, lambda _: truth | {"background_rate": specification.background_rate})


def _aftershocks(seed: int, n_background: int = 700, *, binned: bool = False) -> Drawn:
    """Types are drawn at random, or are bins of magnitude with the same shares."""
    shares = np.array(_AFTERSHOCK_TYPES)
    a, alpha, c, p, d = aftershocks.TRUTH.values()
    rates, amounts = omori_mixture(c, p, longest=aftershocks.DAYS)

    def truth(result: FitResult) -> dict[str, Floats]:
        fitted = result.catalogue.select(result.split.fit.events)
        triggering = Triggering(
            amplitude=np.outer(a * (p - 1) / c * amounts, shares)[None, :, None, :],
            rates=rates[:, None, None],
            covariances=d * np.eye(2)[None],
            classes=SourceClasses(1, np.array([aftershocks.LEAST_MAGNITUDE]), outer_slope=alpha, widening=alpha),
            typical=Parents(fitted.types, fitted.magnitudes),
            typical_counts=np.ones(len(fitted)),
            horizon=result.split.fit.duration,
        )
        background = Background(fitted.window, shares * n_background / aftershocks.DAYS)
        model = HawkesModel(fitted.type_names, background, triggering)
        return measure(model, np.full(len(shares), _PLENTY)) | {"background_rate": background.rates}

    count = int(np.random.default_rng([seed, 1]).poisson(n_background))
    events = aftershocks.simulated_etas(seed, count, _AFTERSHOCK_TYPES)
    if binned:
        assert events.magnitudes is not None
        edges = aftershocks.LEAST_MAGNITUDE - np.log10(1 - np.cumsum(shares)[:-1])  # Gutenberg-Richter, with b = 1
        events = replace(events, types=np.searchsorted(edges, events.magnitudes))
    return Drawn(events, truth)


def _moving_hot_spots(seed: int, offspring: float = 0.3) -> Drawn:
    events = worlds.simulate_world("hot spots wax and wane", offspring, n_types=3, seed=seed, count=1500).events
    types_of_offspring = worlds.SAME_TYPE * np.eye(3) + (1 - worlds.SAME_TYPE) * np.array(worlds.TYPE_SHARES[3])
    kernel = Triggering.exponential(
        offspring * types_of_offspring, np.array(1 / worlds.MEAN_DELAY), worlds.OFFSPRING_WIDTH**2 * np.eye(2)
    )
    model = HawkesModel(events.type_names, Background(events.window, np.ones(3)), kernel)
    return Drawn(events, lambda _: measure(model, np.full(3, _PLENTY)))


WORLDS: dict[str, Callable[[int], Drawn]] = {
    "Three types": partial(_specified, THREE_TYPES),
    "Three types, one kernel": partial(_specified, THREE_TYPES.replace(decay=2.0, covariance=0.002)),
    "Aftershocks": _aftershocks,
    "Aftershocks, binned": partial(_aftershocks, binned=True),
    "Moving hot spots": _moving_hot_spots,
}
CASES = (
    ("Three types", "multiscale", 150),
    ("Aftershocks", "sd", 150),
    ("Aftershocks", "multiscale", 50),
    ("Aftershocks, binned", "multiscale", 40),
    ("Aftershocks, binned", "sd", 50),
    ("Three types", "exact", 100),
    ("Three types", "rff-gd", 50),
    ("Three types, one kernel", "em", 100),
    ("Three types", "sd", 25),
    ("Moving hot spots", "multiscale", 25),
    ("Moving hot spots", "sd", 25),
)
"""A world, a method and the number of simulations. In the last three, the method's assumptions fail."""
_PARAMETER_CASES = ((1000, 100), (4000, 50))
"""Background events, and the number of simulations."""


def covered(world: str, method: str, seed: int) -> dict[str, Floats] | None:
    """By column, 1 for each interval that holds the truth and 0 for each that misses. None without intervals."""
    drawn = WORLDS[world](seed)
    result = fit(drawn.events, method)
    found = information_intervals(result)
    if found is None:
        return None
    truth = drawn.truth(result)

    def held(name: str, among: Bools | bool = True) -> Floats:
        _, low, high, _ = found[name]
        true = np.asarray(truth.get(name, np.nan))
        given = np.isfinite(low + high + true) & among
        return np.asarray((low <= true) & (true <= high))[given].astype(float)

    is_rare = np.arange(3) == source_counts(result.catalogue, result.split.fit).argmin()
    return {
        "Excitation": held("excitation"),
        "Zero pairs": held("excitation", truth["excitation"] == 0),
        "Rarest type's pairs": held("excitation", is_rare | is_rare[:, None]),
        "Spectral radius": held("spectral_radius"),
        "Median delay": held("median_delay"),
        "Median distance": held("median_distance"),
        "Background rate": held("background_rate"),
    }


def parameters_covered(n_background: int, seed: int) -> list[float]:
    """For ETAS's own parameters. NaN where one has no interval."""
    table = parameters(fit(_aftershocks(seed, n_background).events, "sd"))
    # A and d are those of the least fitted magnitude, which is a little above the least possible one.
    growth = np.exp(aftershocks.TRUTH["alpha"] * (table["m0"].value - aftershocks.LEAST_MAGNITUDE))
    truth = {name: value * (growth if name in ("A", "d") else 1) for name, value in aftershocks.TRUTH.items()}
    truth = {"background_rate": n_background / aftershocks.DAYS} | truth
    frame = table.to_frame().set_index("name").loc[list(truth)]
    true = list(truth.values())
    return list(((frame["low"] <= true) & (frame["high"] >= true)).astype(float).mask(frame["low"].isna()))


def coverage_table(methods: list[str]) -> None:
    has_header = False
    for world, method, count in CASES:
        if method not in methods:
            continue
        seeds = range(_FIRST_SEED, _FIRST_SEED + count)
        found = [each for each in LocalThreads().map(partial(covered, world, method), seeds) if each is not None]
        if not has_header:
            header("World", "Method", "Fits with intervals", *found[0])
            has_header = True
        by_column = (np.concatenate([each[column] for each in found]) for column in found[0])
        cells = (f"{held.mean():.1%}" if len(held) else "" for held in by_column)
        row(world, f"`{method}`", f"{len(found)} of {len(seeds)}", *cells)


def parameter_table() -> None:
    header("Background events", "Fits", "`background_rate`", *(f"`{name}`" for name in aftershocks.TRUTH))
    for n_background, count in _PARAMETER_CASES:
        seeds = range(_FIRST_SEED, _FIRST_SEED + count)
        held = LocalThreads().map(partial(parameters_covered, n_background), seeds)
        row(f"{n_background:,}", count, *(f"{share:.1%}" for share in np.nanmean(held, axis=0)))


def width_table(data: Path, name: str = "Downtown Chicago") -> None:
    """The median and the range over pairs of types, of an interval's width over the bootstrap's."""
    header(f"{name}: width over the bootstrap's", "Excitation", "Spectral radius", "Background rate")
    if (loaded := published(data, name)) is None:
        return
    events, settings = loaded
    for method in ("multiscale", "sd"):
        result = fit(events, method, settings)
        both = (intervals(result), intervals(result, bootstrap=True))
        cells = []
        for quantity in ("excitation", "spectral_radius", "background_rate"):
            width, by_bootstrap = (np.ravel(each[quantity].high - each[quantity].low) for each in both)
            least, median, most = np.quantile(width / by_bootstrap, [0, 0.5, 1])
            cells.append(f"{median:.2f}" if len(width) == 1 else f"{median:.2f} ({least:.2f} to {most:.2f})")
        row(f"`{method}`", *cells)


def run(data: Path) -> None:
    coverage_table(os.environ.get("METHODS", ",".join(method for _, method, _ in CASES)).split(","))
    print()
    parameter_table()
    print()
    width_table(data)
