"""Simulated events, with compiled code warm. The first two rows take the fastest of three runs."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.harness import fastest, header, row
from benchmarks.workloads import simulated
from hawkes_core import FitResult, FitSettings, fit
from hawkes_core.analysis.experiments.timing.all_pairs import all_pair_sums
from hawkes_core.estimators.paper.exact import descend
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.problem import Problem, State
from hawkes_core.estimators.result import Progress


class _NoRecorder:
    """A recorder for a search whose states nobody watches."""

    def __init__(self) -> None:
        self.history: list[Progress] = []

    def __call__(self, step: int, state: Callable[[], State], *, always: bool = False) -> int:
        return 0


def run(data: Path) -> None:
    header("Measure", "Times", "Ratio")
    _against_numpy()
    _features()
    _threads()


def _against_numpy() -> None:
    events = simulated(22_000).select(slice(20_000))
    settings = FitSettings(all_data=True)
    events = events.before(np.nextafter(events.t[-1], np.inf))
    likelihood = Likelihood(Problem.pose(events, settings.split(events), settings))
    parameters, _ = descend(likelihood, _NoRecorder(), 100)
    fast = likelihood.evaluate(parameters)
    slow = likelihood.evaluate(parameters, sums=all_pair_sums)
    assert abs(fast.value - slow.value) < 1e-4 * len(events)
    assert np.allclose(
        fast.log_intensity_gradient.stretch, slow.log_intensity_gradient.stretch, atol=1e-3 * len(events)
    )
    ours = fastest(partial(likelihood.evaluate, parameters))
    theirs = fastest(partial(likelihood.evaluate, parameters, sums=all_pair_sums))
    name = f"`exact` likelihood and gradient at {len(events):,} events, against blocked NumPy over all pairs"
    row(
        name,
        f"{1000 * ours:.1f} ms, {theirs:.2f} s",
        f"{theirs / ours:.0f}",
    )


def _features() -> None:
    """Sixteen steps make an epoch. Fits of 60 and 240 steps start and score alike, so only the steps differ."""
    events = simulated(20_000)
    times = []
    for features in (50, 500):
        settings = FitSettings(features=features, patience=1000)
        short, long = (fastest(partial(fit, events, "rff-gd", replace(settings, steps=steps))) for steps in (60, 240))
        times.append((long - short) * 16 / 180)
    ratio = times[1] / times[0]
    name = "An `rff-gd` epoch on 20,000 events, D = 50 and 500"
    row(name, f"{1000 * times[0]:.0f} ms, {1000 * times[1]:.0f} ms", f"{ratio:.1f}")


def _threads() -> None:
    events = simulated(200_000)
    for method in ("exact", "rff-gd", "em", "multiscale"):
        results: list[FitResult] = []
        for threads in "12":
            with mock.patch.dict(os.environ, HAWKES_LAB_THREADS=threads):
                results.append(fit(events, method))
        one, two = results
        same = one.test_nll == two.test_nll and np.array_equal(np.asarray(one.excitation), np.asarray(two.excitation))
        ratio = one.seconds / two.seconds
        name = f"One whole `{method}` fit of 200,000 events, one thread and two"
        times = f"{one.seconds:.1f} s, {two.seconds:.1f} s"
        row(
            name,
            times,
            f"{ratio:.2f}, {'same' if same else 'different'} bits",
        )
