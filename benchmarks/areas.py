"""How often `multiscale`'s 95% intervals by community area held, in the test weeks of Chicago's crimes of 2017."""

import warnings
from pathlib import Path

import pandas as pd

from benchmarks.harness import header, row
from hawkes_core import fit, forecast, read
from hawkes_core.analysis.forecast.runs import Effort

_EFFORT = Effort(runs=400, events=0)
_ONE_CELL = 1e4
"""In km. Counts need no map."""
_WEEK = 7
_BUSY = 10
"""An area's expected count. Below it, whole numbers make an interval hold more often than it claims."""


def run(data: Path) -> None:
    layer = data.parent / "regions" / "chicago_community_areas_shp.zip"
    if not layer.exists():
        print(f"Skipped, since there is no {layer}.")
        return
    year = pd.read_csv(data / "chicago_city_2017.csv.gz")
    header("Events", "Weeks", "Intervals", "Held", f"Of those that expect {_BUSY} or more", "Held")
    for name in ("BURGLARY", "BATTERY"):
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            events = read(year[year["Primary Type"] == name], region=layer, areas=layer)
        result = fit(events, "multiscale")
        assert result.split.test is not None
        weeks = range(int(result.split.test.duration // _WEEK))
        starts = events.clock_times([result.split.test.start + _WEEK * week + 1e-6 for week in weeks])
        table = pd.concat(forecast(result, at, _WEEK, cell_size=_ONE_CELL, effort=_EFFORT).by_area() for at in starts)
        held = table["observed"].between(table["low"], table["high"])
        busy = held[(table["mean"] >= _BUSY).to_numpy()]
        row(name.capitalize(), len(starts), len(held), f"{held.mean():.1%}", len(busy), f"{busy.mean():.1%}")
