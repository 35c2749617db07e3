"""Runs any method: scores its states, reports progress, honours a stop and keeps the best state."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from hawkes_core.declarations.notices import NOTE, Notice
from hawkes_core.errors import HawkesError
from hawkes_core.estimators.background.provision import with_shared_background
from hawkes_core.estimators.cautions import cautions
from hawkes_core.estimators.problem import Problem, State
from hawkes_core.estimators.registry import find_method
from hawkes_core.estimators.result import FitResult, Progress
from hawkes_core.estimators.settings import FitSettings
from hawkes_core.events import Catalogue
from hawkes_core.model import negative_log_likelihood
from hawkes_core.model.score import score_by_event
from hawkes_core.runtime import blas, stopping

_CURVE_SPACING = 1.25
"""Scoring a state takes time, so each point of the curve is at least this many times as late as the one before."""


class FitStopped(HawkesError):
    """The fit was stopped before it had any state to keep."""


@blas.single_threaded()
def fit(
    catalogue: Catalogue,
    method: str = "rff-gd",
    settings: FitSettings | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> FitResult:
    """As :func:`hawkes_core.fit`, which documents the parameters, but it never raises a Python warning."""
    _check_arguments(catalogue, settings)
    estimator = find_method(method)
    settings = settings or FitSettings()
    split = settings.split(catalogue)
    problem = Problem.pose(catalogue, split, settings)
    recorder = _Recorder(problem, estimator.early_stopping, progress)
    estimator.seconds(problem)  # refuses a size that the method cannot handle
    converged = False
    stopped = False
    covariates = None
    try:
        with stopping.stoppable(stop):
            informed = with_shared_background(problem, estimator, catalogue)
            covariates = informed.covariates
            converged = estimator.run(informed, recorder)
    except stopping.Stopped:
        stopped = True
    if recorder.kept is None:
        if stopped:
            raise FitStopped(f"{estimator.label} was stopped before its first step, so there is nothing to keep.")
        raise HawkesError(f"{estimator.label} found no usable fit. Try its default settings, or another method.")
    state, point = recorder.kept
    effects = {} if covariates is None else covariates.effects
    test_nll: float | None = None
    by_event = None
    with stopping.stoppable(None):  # a stopped fit is scored too
        notices = list(cautions(problem, state.model, point.train_nll, converged, stopped, estimator))
        notes = state.notes if covariates is None else state.notes + covariates.notes
        notices += [Notice(NOTE, note) for note in notes]
        if split.test is not None:
            test_nll, by_event = score_by_event(state.model, catalogue, split.test)
    return FitResult(
        method=method,
        model=state.model,
        catalogue=catalogue,
        settings=settings,
        split=split,
        limits=problem.limits,
        train_nll=point.train_nll,
        validation_nll=point.validation_nll,
        test_nll=test_nll,
        n_parameters=int(state.n_parameters) + len(effects),
        seconds=recorder.seconds(),
        converged=bool(converged),
        stopped=stopped,
        warnings=tuple(notice.message for notice in notices),
        history=tuple(recorder.history),
        kept_step=point.step,
        test_scores=by_event,
        covariates=dict(effects),
        notices=tuple(notices),
    )


def estimate_seconds(catalogue: Catalogue, method: str, settings: FitSettings | None = None) -> float:
    """A rough time for :func:`fit`, good to a few times. It raises whatever the fit would refuse at its start."""
    _check_arguments(catalogue, settings)
    settings = settings or FitSettings()
    return find_method(method).seconds(Problem.pose(catalogue, settings.split(catalogue), settings))


def _check_arguments(catalogue: object, settings: object) -> None:
    if not isinstance(catalogue, Catalogue):
        remedy = "Make one from a file or a DataFrame with read(...)."
        if isinstance(getattr(catalogue, "catalogue", None), Catalogue):
            remedy = "Give its .catalogue."
        raise HawkesError(f"A fit needs a Catalogue, but was given a {type(catalogue).__name__}. {remedy}")
    if settings is not None and not isinstance(settings, FitSettings):
        raise HawkesError(f"The settings are a {type(settings).__name__}. Give them as FitSettings(name=value, ...).")


class _Recorder:
    """The ``Recorder`` that a method is given: it builds the training curve, and keeps the state to return."""

    def __init__(self, problem: Problem, early_stopping: bool, progress: Callable[[Progress], object] | None) -> None:
        self._problem = problem
        self._early_stopping = early_stopping
        self._progress = progress
        self._began = time.perf_counter()
        self._since_kept = 0
        self.history: list[Progress] = []
        self.kept: tuple[State, Progress] | None = None

    def seconds(self) -> float:
        return time.perf_counter() - self._began

    def __call__(self, step: int, state: Callable[[], State], *, always: bool = False) -> int:
        stopping.checkpoint()
        last = self.history[-1].step if self.history else -1
        if step == last or (step < _CURVE_SPACING * last and not always):
            return self._since_kept
        scored = self._score(state())
        assert scored.train_nll is not None
        point = Progress(step, self.seconds(), float(scored.train_nll), scored.validation_nll)
        self._since_kept += 1
        if math.isfinite(point.train_nll + (point.validation_nll or 0.0)):
            self.history.append(point)
            if self._improves(scored, point):
                self.kept = (scored, point)
                self._since_kept = 0
            if self._progress is not None:
                self._progress(point)
        return self._since_kept

    def _score(self, state: State) -> State:
        """A method's own scores are exact only if it allows for the edges. Any others are worked out here."""
        problem = self._problem
        if state.train_nll is None or not problem.settings.edge_correction:
            state = replace(state, train_nll=negative_log_likelihood(state.model, problem.events, problem.fit))
        if problem.validation is not None and (state.validation_nll is None or not problem.settings.edge_correction):
            score = negative_log_likelihood(state.model, problem.events, problem.validation)
            state = replace(state, validation_nll=score)
        return state

    def _improves(self, state: State, point: Progress) -> bool:
        """Whether to keep this state: the latest one, or with early stopping the one that validates best."""
        if self.kept is None or not self._early_stopping:
            return True
        kept_state, kept = self.kept
        if kept_state.warming_up and not state.warming_up:
            return True
        if point.validation_nll is None or kept.validation_nll is None:
            return point.train_nll < kept.train_nll
        return point.validation_nll < kept.validation_nll
