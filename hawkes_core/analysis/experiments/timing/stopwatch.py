"""Which catalogues are timed, and how."""

import math
from collections.abc import Callable
from dataclasses import replace
from time import thread_time

import numpy as np

from hawkes_core.analysis.experiments.result import Design
from hawkes_core.analysis.experiments.runs import Outcome, Run, Trial, reseeded
from hawkes_core.analysis.experiments.timing.towns import CROWDING, TOWNS, timed_town
from hawkes_core.analysis.experiments.timing.ways import ALL_PAIRS, EXACT, FEATURES, NEAR_PAIRS, STEP, WAYS, evaluations
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings
from hawkes_core.estimators.paper.likelihood import Evaluation
from hawkes_core.runtime import blas, stopping
from hawkes_core.simulation import simulate

SIZES = (1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000)
LARGEST = 100_000
"""By default. The lines have parted by then, and the run takes well under a minute."""
_SHORTEST_TIMING = 0.05
"""In seconds. Quicker work is repeated for this long, since some clocks tick only every 16 ms."""
_BUDGET_PER_EVENT = 2e-5
_LEAST_BUDGET = 2.0
"""Seconds for one evaluation. The budget grows with the largest catalogue, as the rest of the run does."""
_ROUGH_SECONDS_PER_EVENT = 8e-6
"""To simulate a catalogue and to time the ways whose cost is linear."""


def trials(design: Design) -> list[Trial]:
    """Every size once before any twice, and the small ones first, so that a stop leaves whole lines."""
    settings = design.settings
    if settings != replace(FitSettings(), seed=settings.seed, features=settings.features):
        raise HawkesError("This experiment fits nothing. Of the fit settings, give it only the seed and the features.")
    return [
        Trial(town, FEATURES, reseeded(settings, repeat), size)
        for repeat in range(design.repeats)
        for size in _sizes(design)
        for town in TOWNS
    ]


def budget(design: Design) -> float:
    """The seconds that one evaluation may be expected to take, if its cost grows as N squared."""
    return max(_BUDGET_PER_EVENT * design.largest, _LEAST_BUDGET)


def is_quadratic(town: str, way: str) -> bool:
    """Whether the pairs that this way visits grow as N squared. In a crowd, a fixed share of all pairs is near."""
    return way == ALL_PAIRS or (way == NEAR_PAIRS and town == CROWDING)


def rough_seconds(design: Design) -> float:
    """For the whole run. Each of the three quadratic lines ends somewhere below its budget."""
    per_town = sum(_ROUGH_SECONDS_PER_EVENT * size + len(WAYS) * _SHORTEST_TIMING for size in _sizes(design))
    return design.repeats * (len(TOWNS) * per_town + budget(design))


def _sizes(design: Design) -> list[int]:
    return [size for size in SIZES if size <= design.largest]


class Stopwatch:
    """The job: it simulates one catalogue and times each way on it. Its trials must come in order, on one thread."""

    def __init__(self, design: Design) -> None:
        self._budget = budget(design)
        self._first_seconds: dict[tuple[str, str, int], float] = {}
        """By (town, way, size). Only the first repeat decides what fits the budget, so that all repeats agree."""

    @blas.single_threaded()
    def __call__(self, trial: Trial) -> Outcome:
        town = str(trial.group)
        size = trial.size
        assert size is not None
        truth = timed_town(town, size)
        events = simulate(truth, seed=trial.settings.seed).catalogue
        calls = evaluations(truth, events, trial.settings)
        # Untimed calls pay for what happens only once: compiling, and whatever a catalogue works out and keeps.
        for way in (EXACT, STEP):
            calls[way]()
        runs = []
        for way, call in calls.items():
            if is_quadratic(town, way) and self._expected_seconds(town, way, size) > self._budget:
                continue
            seconds, evaluation = _timed(call)
            self._first_seconds.setdefault((town, way, size), seconds)
            nll = math.nan if way == STEP else evaluation.value / len(events)
            runs.append(timed_run(trial._replace(method=way), len(events), seconds, nll))
        return tuple(runs)

    def _expected_seconds(self, town: str, way: str, size: int) -> float:
        """From the largest smaller size that was timed, as N squared. The smallest size is always timed."""
        timed = [smaller for smaller in SIZES if smaller < size and (town, way, smaller) in self._first_seconds]
        if not timed:
            return 0.0
        return self._first_seconds[town, way, timed[-1]] * (size / timed[-1]) ** 2


def timed_run(trial: Trial, n_events: int, seconds: float, nll: float) -> Run:
    """Every event counts as a training event, so there are no other scores."""
    return Run(trial, nll, math.nan, math.nan, np.empty(0), np.empty(0), seconds=seconds, n_events=n_events)


def _timed(call: Callable[[], Evaluation]) -> tuple[float, Evaluation]:
    """The mean seconds of a call, and the first result. The clock stands still while other work has the processor."""
    began = thread_time()
    evaluation = call()
    calls = 1
    while (elapsed := thread_time() - began) < _SHORTEST_TIMING:
        stopping.checkpoint()
        call()
        calls += 1
    return elapsed / calls, evaluation
