"""How often `multiscale`'s 95% intervals held in backtests on real events, with 400 runs for each window."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.harness import header, row
from hawkes_core import Catalogue, fit, read
from hawkes_core.analysis.forecast.backtest import backtest
from hawkes_core.analysis.forecast.runs import Effort

_EFFORT = Effort(runs=400, events=0)
_ONE_CELL = 1e4
"""In km. Counts need no map."""


def series(data: Path) -> Iterator[tuple[str, Catalogue, float]]:
    """Each with its name and its horizon."""
    yield "San Jacinto", read(data / "san_jacinto_qtm_2008_2017.csv.gz"), 7
    yield "Northern California from 2.5", read(data / "northern_california_ncss_1987_1996.csv.gz", min_magnitude=2.5), 7
    for name, crimes in pd.read_csv(data / "chicago_5types_2013_2017.csv.gz").groupby("type"):
        yield f"Chicago 2013 to 2017, {str(name).lower()}", read(crimes), 7
    year = pd.read_csv(data / "chicago_city_2017.csv.gz")
    for name in ("BATTERY", "BURGLARY"):
        yield f"Chicago 2017, {name.lower()}", read(year[year["Primary Type"] == name]), 2


def run(data: Path) -> None:
    if not data.is_dir():
        print(f"Skipped, since there is no {data}.")
        return
    header("Events", "Days", "Windows", "Held", "Median width", "Interval score")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for name, events, horizon in series(data):
            numbers = backtest(fit(events, "multiscale"), horizon, cell_size=_ONE_CELL, effort=_EFFORT).to_dict()
            scores = f"{numbers['coverage']:.1%}", f"{numbers['median_width']:.0f}", f"{numbers['interval_score']:.1f}"
            row(name, horizon, numbers["windows"], *scores)
