"""Whole fits of simulated events at one density, each in a fresh, warm process. Memory is what the fit adds."""

from itertools import pairwise
from pathlib import Path

from benchmarks.harness import alone, header, measure_fit, row
from benchmarks.workloads import simulated

_SIZES = (10_000, 100_000, 1_000_000)


def run(data: Path) -> None:
    header("Method", *(f"{size:,} events" for size in _SIZES), "Growth in time", "Growth in memory")
    catalogues = [simulated(size) for size in _SIZES]
    for method in ("rff-gd", "exact", "em", "multiscale"):
        found = [alone(measure_fit, events, method) for events in catalogues]
        times = [large.seconds / small.seconds for small, large in pairwise(found)]
        memories = [large.added_gb / max(small.added_gb, 1e-3) for small, large in pairwise(found)]
        cells = [f"{one.seconds:.1f} s, +{1000 * one.added_gb:.0f} MB" for one in found]
        cells[-1] += f" ({found[-1].peak_gb:.1f} GB in all)"
        ratios = (", then ".join(f"{ratio:.1f} times" for ratio in values) for values in (times, memories))
        row(f"`{method}`", *cells, *ratios)
