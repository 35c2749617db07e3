"""Seconds by the clock with compiled code warm, and a fresh process's peak memory for the large fits."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.harness import alone, fastest, header, measure_fit, row
from benchmarks.workloads import published
from hawkes_core import Catalogue, fit, simulate
from hawkes_core.analysis.experiments.timing.towns import town
from hawkes_core.estimators import DEFAULT_METHODS, METHODS
from hawkes_core.io import load
from hawkes_core.io.samples import SAMPLES


def run(data: Path) -> None:
    header("Work", "Measured")
    small = {sample.title: load(sample.path, sample.options).catalogue for sample in SAMPLES.values()}
    small |= {name: found[0] for name in ("Turkey", "Downtown Chicago") if (found := published(data, name))}
    for name, events in small.items():
        total, first = _side_by_side(events)
        measured = f"{total:.1f} s; first curve {first:.2f} s"
        row(f"Default methods together: {name} ({len(events):,})", measured)
    for name in ("Chicago, a month", "San Jacinto"):
        if found := published(data, name):
            times = {method: fit(found[0], method, found[1]).seconds for method in METHODS}
            measured = ", ".join(f"`{method}` {seconds:.1f}" for method, seconds in times.items())
            row(f"Each method: {name} ({len(found[0]):,})", f"{measured} s")
    for name in ("Chicago, a year", "Northern California"):
        if found := published(data, name):
            for method in ("rff-gd", "multiscale"):
                _large(f"`{method}`: {name}", found[0], method)
    million = partial(simulate, town(1_000_000), max_events=2_000_000)
    row(f"Simulating {len(million().catalogue):,} events", f"{fastest(million):.1f} s")


def _large(name: str, events: Catalogue, method: str) -> None:
    measured = alone(measure_fit, events, method)
    row(f"{name} ({len(events):,})", f"{measured.seconds:.0f} s, {measured.peak_gb:.1f} GB")


def _side_by_side(events: Catalogue) -> tuple[float, float]:
    """On a thread each, as the app runs them. A curve needs two points."""
    began = time.perf_counter()
    curves = []

    def work(method: str) -> None:
        moments: list[float] = []
        fit(events, method, progress=lambda _: moments.append(time.perf_counter() - began))
        curves.append(moments[1])

    with ThreadPoolExecutor(len(DEFAULT_METHODS)) as executor:
        list(executor.map(work, DEFAULT_METHODS))
    return time.perf_counter() - began, min(curves)
