"""How often 95% intervals hold the truth, over simulations with seeds 0 to 199 and a kernel background fitted."""

import os
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import header, row
from hawkes_core import FitSettings, fit, simulate
from hawkes_core.analysis.uncertainty import intervals
from hawkes_core.analysis.uncertainty.measures import measure
from hawkes_core.runtime.executor import LocalThreads
from hawkes_core.simulation import Specification

_TWO_TYPES = Specification(
    duration=700,
    background_rate=[0.6, 0.4],
    excitation=[[0.35, 0.3], [0.08, 0.2]],
    decay=[[2.0, 1.0], [1.5, 4.0]],
    covariance=[[0.0036, 0.0014], [0.0014, 0.0012]],
    hot_spots=[[0.5, 0.4], [-0.4, -0.5]],
    hot_spot_shares=[[0.5, 0.1], [0.2, 0.6]],
    hot_spot_covariance=0.05,
)
_ONE_TYPE = Specification(duration=250, background_rate=1.0, excitation=0.5, decay=1.5, covariance=0.002)

# Each method meets a truth that it can express, but for declustering, whose power law only nears an exponential.
CASES = {
    "exact": _TWO_TYPES,
    "rff-gd": _TWO_TYPES,
    "em": _TWO_TYPES.replace(decay=2.0, covariance=0.002),
    "sd": _ONE_TYPE,
    "multiscale": _ONE_TYPE,
}
_QUANTITIES = ("excitation", "spectral_radius", "median_delay", "median_distance")


def covered(method: str, seed: int, repeats: int = 10) -> tuple[list[float], bool]:
    """The share of each quantity's intervals that hold the truth, and whether a bootstrap gave them."""
    run = simulate(CASES[method], seed=seed)
    found = intervals(fit(run.catalogue, method, FitSettings(level="steady")), repeats=repeats)
    truth = measure(run.model, np.full(run.catalogue.n_types, 1e6))
    shares = []
    for name in _QUANTITIES:
        low = found[name].low
        high = found[name].high
        held = np.ravel((low <= truth[name]) & (truth[name] <= high))
        given = np.ravel(np.isfinite(low)) | (name == "excitation")
        shares.append(float(held[given].mean()) if given.any() else np.nan)
    return shares, "bootstrap" in found.source


def run(data: Path) -> None:
    names = [name.replace("_", " ").capitalize() for name in _QUANTITIES]
    header("Method", "Events", "By bootstrap", *names)
    for method in os.environ.get("METHODS", ",".join(CASES)).split(","):
        found = LocalThreads().map(partial(covered, method), range(200))
        shares = np.nanmean([shares for shares, _ in found], axis=0)
        events = CASES[method].expected_counts().sum()
        bootstrapped = np.mean([by for _, by in found])
        cells = (f"{share:.1%}" for share in shares)
        row(f"`{method}`", f"{events:,.0f}", f"{bootstrapped:.0%}", *cells)
