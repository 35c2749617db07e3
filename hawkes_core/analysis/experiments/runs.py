"""The jobs that experiments hand to an executor, and what comes back from each fit."""

import time
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from hawkes_core.analysis.comparison.score_gaps import event_scores
from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitResult, FitSettings, Progress, fit
from hawkes_core.events import Catalogue
from hawkes_core.runtime import pool, stopping
from hawkes_core.simulation import simulate

SEEDED = frozenset({"rff-gd", "rff-gd-paper"})
"""The methods that draw random numbers. Any other gives the same fit of the same events every time."""


class Trial(NamedTuple):
    """One job. ``group`` is what the experiment varies: a simulation, a number of features or a candidate."""

    group: str | int | None
    method: str
    settings: FitSettings
    size: int | None = None
    """About how many events to simulate, where the experiment varies that too."""


@dataclass(frozen=True, eq=False)
class Run:
    """A fit's scores, without its model and events, so that it is small enough to send and to keep."""

    trial: Trial
    train_nll: float
    validation_nll: float
    test_nll: float
    validation_scores: Floats
    test_scores: Floats
    """Each event's part in the score."""
    aic: float | None = None
    n_parameters: int | None = None
    seconds: float | None = None
    warnings: tuple[str, ...] = ()
    history: tuple[Progress, ...] = ()
    kept_step: int = 0
    parameters: dict[str, float] = field(default_factory=dict)
    n_events: int | None = None
    """How many events the trial's ``size`` came to."""


class Failure(NamedTuple):
    trial: Trial
    reason: str


Outcome = tuple[Run, ...] | Failure


def reseeded(settings: FitSettings, repeat: int) -> FitSettings:
    return replace(settings, seed=(settings.seed + repeat) % 2**63)


def over_seeds(trials: list[Trial], repeats: int) -> list[Trial]:
    """Every trial once before any twice, so that a stop leaves an even table. Only seeded methods are repeated."""
    return [
        trial._replace(settings=reseeded(trial.settings, repeat))
        for repeat in range(repeats)
        for trial in trials
        if repeat == 0 or trial.method in SEEDED
    ]


def perform(catalogue: Catalogue, trial: Trial) -> Outcome:
    try:
        return (fit_and_score(catalogue, trial)[0],)
    except HawkesError as error:
        return Failure(trial, str(error))


def fit_and_score(catalogue: Catalogue, trial: Trial) -> tuple[Run, FitResult]:
    _compile(trial.method)
    # On one thread the processor's time is known exactly, and other work on the machine does not count.
    clock = time.thread_time if pool.thread_count() == 1 else time.perf_counter
    began = clock()
    result = fit(catalogue, trial.method, trial.settings, stop=stopping.current_stop())
    seconds = clock() - began
    validation = result.split.validation
    test = result.split.test
    assert validation and test and result.validation_nll is not None and result.test_nll is not None
    stopping.checkpoint()
    if not np.isfinite(result.test_nll):
        raise HawkesError(f"{METHODS[trial.method].label} gave no finite test score.")
    run = Run(
        trial,
        result.train_nll,
        result.validation_nll,
        result.test_nll,
        event_scores(result.model, catalogue, validation),
        event_scores(result.model, catalogue, test),
        result.aic,
        result.n_parameters,
        seconds,
        result.warnings,
        result.history,
        result.kept_step,
    )
    return run, result


@cache
def _compile(method: str) -> None:
    """A process's first fit compiles or loads the kernels, which must not count towards a run's seconds."""
    fit(simulate("one-way", duration=40).catalogue, method, FitSettings(steps=1))
