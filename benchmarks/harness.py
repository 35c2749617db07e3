"""Timing, memory and tables."""

import ctypes
import multiprocessing
import os
import platform
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from hawkes_core import Catalogue, FitSettings, fit, simulate
from hawkes_core.estimators import METHODS
from hawkes_core.runtime.pool import thread_count

_Result = TypeVar("_Result")


class Measured(NamedTuple):
    seconds: float
    peak_gb: float
    """Of the whole process."""
    added_gb: float
    """What the fit added to a warm process that already held the events."""
    test_nll: float
    converged: bool


def describe_machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    processor = next((line.split(":")[1].strip() for line in lines if "model name" in line), platform.machine())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "scipy"))
    return (
        f"{processor}, {thread_count()} threads, {memory:.0f} GiB; {platform.system()}, Python "
        f"{platform.python_version()}, {libraries}. Load at the start: {os.getloadavg()[0]:.1f}."
    )


def warm_up() -> None:
    events = simulate("paper-3", duration=10_000).catalogue
    with warnings.catch_warnings(action="ignore"):  # two steps do not converge
        for method in METHODS:
            fit(events, method, FitSettings(steps=2))


def fastest(work: Callable[[], object], repeats: int = 3) -> float:
    """Seconds by the clock."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def alone(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """In a fresh process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as executor:
        return executor.submit(function, *arguments).result()


def measure_fit(events: Catalogue, method: str, settings: FitSettings | None = None) -> Measured:
    """Call it through :func:`alone`."""
    warm_up()
    _forget_peak()
    before = _peak_gb()
    began = time.perf_counter()
    result = fit(events, method, settings)
    assert result.test_nll is not None
    return Measured(time.perf_counter() - began, _peak_gb(), _peak_gb() - before, result.test_nll, result.converged)


def _forget_peak() -> None:
    """On Linux, hand back freed memory and restart the peak. A small fit would otherwise hide in the slack."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")


def _peak_gb() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # Linux's getrusage would count the parent's peak too
        return float(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def header(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
