"""How often the diagnostics reject at the 5% level, and whether probabilities of origin come true. Seeds 0 to 199."""

import os
from functools import partial
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from benchmarks.harness import header, row
from hawkes_core import Catalogue, FitSettings, fit, simulate
from hawkes_core.analysis.declustering.families import largest_families
from hawkes_core.analysis.declustering.origins import decluster
from hawkes_core.analysis.residuals.diagnosis import Diagnosis, diagnose, diagnose_model
from hawkes_core.model import HawkesModel
from hawkes_core.runtime.executor import LocalThreads
from hawkes_core.simulation import PRESETS, Simulation, Specification

WORLDS = {
    "paper-3": PRESETS["paper-3"].specification,
    "one-way": PRESETS["one-way"].specification,
    # A hundred events a day with delays of an hour: rounding bites, and clusters hide in the crowd.
    "busy": Specification(duration=20, background_rate=[40, 30], excitation=0.15, decay=24, covariance=0.0004),
}
ROUNDINGS = {
    "exact": {},
    "minutes": {1: 1.0},
    "hours": {60: 1.0},
    "days": {1440: 1.0},
    "heaped": {1: 0.3, 5: 0.15, 15: 0.1, 30: 0.15, 60: 0.3},
}
_TRIED = {"busy": tuple(ROUNDINGS), "one-way": ("exact", "days"), "paper-3": ("exact",)}
_BINS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1)


def recorded(events: Catalogue, shares: dict[int, float], seed: int) -> Catalogue:
    """Planar events in days, with clock times cut to one step of minutes or rounded to the nearest of several."""
    if not shares:
        return events
    steps = np.random.default_rng([seed, 7]).choice(list(shares), len(events), p=list(shares.values()))
    minutes = ((np.floor if len(shares) == 1 else np.rint)(events.t * 1440 / steps) * steps).astype("timedelta64[m]")
    times = np.datetime64("2000-01-01") + minutes
    return Catalogue.from_arrays(
        times, events.x, events.y, events.types, type_names=events.type_names, bbox=events.bbox
    )


def _rejections(found: Diagnosis) -> list[bool]:
    return [found.ks_p is not None and found.ks_p < 0.05, any(check.fails for check in found.checks)]


def rejected(world: str, seed: int) -> list[list[bool]]:
    """For each rounding, by the KS test and by the verdict: the truth on all events, and Poisson on its test span."""
    run = simulate(WORLDS[world], seed=seed)
    rows = []
    for rounding in _TRIED[world]:
        events = recorded(run.catalogue, ROUNDINGS[rounding], seed)
        rows.append(_rejections(diagnose_model(run.model, events)) + _rejections(diagnose(fit(events, "poisson"))))
    return rows


def origins(run: Simulation, model: HawkesModel) -> list[np.ndarray]:
    """Stated probabilities over what came true: of background, of the likeliest parent, of a parent in the family."""
    found = decluster(model, run.catalogue, slow_as_offspring=True)
    families = largest_families(found, 10)
    return [
        np.array([found.background_probability, run.parents < 0]),
        np.array([found.parent_probability, found.parent == run.parents])[:, found.parent >= 0],
        np.hstack([(f.inside_probability[1:], np.isin(run.parents[f.members[1:]], f.members)) for f in families]),
    ]


def _fitted(seed: int) -> tuple[list[list[bool]], list[np.ndarray]]:
    run = simulate(WORLDS["one-way"], seed=seed)
    fits = [
        fit(recorded(run.catalogue, ROUNDINGS[rounding], seed), "exact", FitSettings(level="steady"))
        for rounding in ("exact", "days")
    ]
    return [_rejections(diagnose(result)) for result in fits], origins(run, run.model) + origins(run, fits[0].model)


def run(data: Path) -> None:
    seeds = range(200)
    threads = LocalThreads()
    parts = os.environ.get("PARTS", "truth,fitted").split(",")
    if "truth" in parts:
        header("World", "Times", "Truth: KS", "Truth: verdict", "Poisson: KS", "Poisson: verdict")
        for world, roundings in _TRIED.items():
            for rounding, rates in zip(
                roundings, np.mean(threads.map(partial(rejected, world), seeds), 0), strict=True
            ):
                row(world, rounding, *(f"{rate:.1%}" for rate in rates))
        print()
    if "fitted" in parts:
        flags, pairs = zip(*threads.map(_fitted, seeds), strict=True)
        header("`exact` fitted to one-way; times", "KS", "Verdict")
        for rounding, rates in zip(("exact", "days"), np.mean(flags, axis=0), strict=True):
            row(rounding, *(f"{rate:.1%}" for rate in rates))
        print()
        header("Model", "Stated / true chance of", *(f"{low} to {high}" for low, high in pairwise(_BINS)))
        names = product(("truth", "`exact`"), ("background", "this parent", "a parent in the family"))
        for name, runs in zip(names, zip(*pairs, strict=True), strict=True):
            stated, true = np.hstack(runs)
            bins = [np.digitize(stated, _BINS[1:-1]) == index for index in range(len(_BINS) - 1)]
            row(*name, *(f"{stated[b].mean():.3f} / {true[b].mean():.3f}" if b.sum() >= 200 else "" for b in bins))
