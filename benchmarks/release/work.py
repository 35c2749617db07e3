"""The timed work, as a script for either version: ``python work.py DATA FUNCTION ARGUMENT...`` prints JSON.

It uses only names that the first release has too, and takes them from whichever version is on Python's path.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal
from unittest import mock

import numpy as np

from benchmarks.harness import warm_up
from benchmarks.ratios import Likelihood  # its own module differs between the versions
from benchmarks.workloads import published, simulated
from hawkes_core import Catalogue, FitSettings, fit, intervals, read
from hawkes_core.analysis.backtest import backtest
from hawkes_core.analysis.forecast import forecast
from hawkes_core.estimators import DEFAULT_METHODS

Figures = dict[str, Any]
_RAW_EXPORT = "chicago_city_2018_06.csv.gz"
_WARM_EVENTS = 1500
"""Enough for a rehearsal that loads, or compiles, every kernel that the timed work needs."""


def one_fit(data: Path, name: str, method: str, level: Literal["steady"] | None = None) -> Figures | None:
    """``name`` is a published catalogue, or a number of events to simulate. The release knows no ``level``."""
    found = (simulated(int(name)), FitSettings()) if name.isdecimal() else published(data, name)
    if found is None:
        return None
    events, settings = found
    if level:
        settings = replace(settings, level=level)
    evaluate = Likelihood.evaluate
    moments = []

    def watched(*arguments: Any, **options: Any) -> Any:
        moments.append(time.perf_counter())
        return evaluate(*arguments, **options)

    with mock.patch.object(Likelihood, "evaluate", watched):
        seconds, result = _timed(partial(fit, events, method, settings))
    # A step evaluates the likelihood once. The median leaves out the few steps that are followed by a check.
    return {"fit": seconds, "step": float(np.median(np.diff(moments))), "test_nll": result.test_nll}


def raw_export(data: Path, with_intervals: str = "") -> Figures | None:
    """The release's bootstraps would take many minutes here, so intervals are timed only when asked for."""
    if not (data / _RAW_EXPORT).exists():
        return None
    events = read(data / _RAW_EXPORT)
    forecast(fit(_first_events(events), "multiscale"), None, 1.0)
    fits = {method: _timed(partial(fit, events, method)) for method in DEFAULT_METHODS}
    figures: Figures = {"fits": {method: seconds for method, (seconds, _) in fits.items()}}
    figures["forecast"], _ = _timed(partial(forecast, fits["multiscale"][1], None, 1.0))
    if with_intervals:
        figures["intervals"] = {method: _timed(partial(intervals, result))[0] for method, (_, result) in fits.items()}
    return figures


def san_jacinto(data: Path) -> Figures | None:
    if (found := published(data, "San Jacinto")) is None:
        return None
    events, settings = found
    backtest(fit(_first_events(events), "multiscale"), 7.0)
    fits = {method: _timed(partial(fit, replace(events), method, settings)) for method in ("multiscale", "sd")}
    return {
        "fits": {method: seconds for method, (seconds, _) in fits.items()},
        "backtest": _timed(partial(backtest, fits["multiscale"][1], 7.0))[0],
        "intervals": {method: _timed(partial(intervals, result))[0] for method, (_, result) in fits.items()},
    }


def _first_events(events: Catalogue) -> Catalogue:
    return events.before(events.t[_WARM_EVENTS])


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


if __name__ == "__main__":
    folder, function, *arguments = sys.argv[1:]
    warnings.simplefilter("ignore")
    warm_up()
    print(json.dumps(globals()[function](Path(folder), *arguments)))
