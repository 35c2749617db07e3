"""Regions: recovery in a thin one, the cost of a detailed outline, and hit rates as shares of a city."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import alone, header, measure_fit, row
from benchmarks.workloads import published
from hawkes_core import Catalogue, FitSettings, fit, read
from hawkes_core.analysis.forecast.backtest import backtest
from hawkes_core.analysis.forecast.runs import Effort
from hawkes_core.estimators import METHODS
from hawkes_core.events import Boundary
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.simulation.branching import branch
from tests.regions import river

SEEDS = range(10)
EXCITATION = 0.5
RIVER_METHODS = ("rff-gd", "exact", "em", "sd", "multiscale")
CITY_FILE = "regions/chicago_city.geojson"
"""Beside the folder of catalogues. It has 20,000 vertices."""


def recovery() -> None:
    """About 1,500 events on a river that is 2.5 kernel widths across."""
    region = Boundary(river())
    triggering = Triggering.exponential(np.array([[EXCITATION]]), np.array([[2.0]]), 0.2**2 * np.eye(2))
    truth = HawkesModel(("event",), Background(region.window, np.ones(1)), triggering)
    runs = [branch(truth, 0, 1000, np.random.default_rng(seed)) for seed in SEEDS]
    in_region = [Catalogue.from_arrays(run.t, run.x, run.y, region=region) for run in runs]
    in_box = [Catalogue.from_arrays(run.t, run.x, run.y, bbox=region.window.bounds) for run in runs]
    header("Method", f"Excitation in the region (truth {EXCITATION})", "In its box")
    for method in RIVER_METHODS:
        row(method, *(_mean_excitation(catalogues, method) for catalogues in (in_region, in_box)))


def _mean_excitation(catalogues: list[Catalogue], method: str) -> str:
    found = [fit(events, method, FitSettings()).spectral_radius or 0.0 for events in catalogues]
    return f"{np.mean(found):.3f} ± {np.std(found, ddof=1):.3f}"


def cost(data: Path) -> None:
    if (boxed := published(data, "Chicago, a year")) is None:
        return
    outlined = read(data / "chicago_city_2017.csv.gz", preset="chicago", region=data.parent / CITY_FILE)
    header("Method", "Seconds in the box", "Time ratio", "Memory ratio")
    for method in (name for name, entry in METHODS.items() if entry.default):
        box, city = (alone(measure_fit, events, method) for events in (boxed[0], outlined))
        row(method, f"{box.seconds:.1f}", f"{city.seconds / box.seconds:.2f}", f"{city.peak_gb / box.peak_gb:.2f}")


def hit_rates(data: Path) -> None:
    """Chicago's burglaries of 2017, two days ahead."""
    year = pd.read_csv(data / "chicago_city_2017.csv.gz")
    burglaries = year[year["Primary Type"] == "BURGLARY"]
    header("Window", "Forecast", "Top 1%", "Top 5%", "Top 10%")
    for window, region in (("The city", data.parent / CITY_FILE), ("Its box", None)):
        result = fit(read(burglaries, region=region), "multiscale")
        scores = backtest(result, 2, cell_size=0.5, effort=Effort(runs=400, events=0)).summary()
        for line in scores.to_dict("records"):
            row(window, line["forecast"], *(f"{line[f'top_{share}']:.1%}" for share in (1, 5, 10)))


def run(data: Path) -> None:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        recovery()
        if not (data.parent / CITY_FILE).exists():
            print(f"\nThe rest is skipped, since there is no {data.parent / CITY_FILE}.")
            return
        for part in (cost, hit_rates):
            print()
            part(data)
