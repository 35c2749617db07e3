"""Which shared background each method gets. It is learnt once for all the methods that are fitted to a catalogue."""

import threading
import weakref
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

from hawkes_core.estimators.background.learning import Scope, learn_background
from hawkes_core.estimators.covariates.learning import learn_covariates
from hawkes_core.estimators.problem import Method, Problem
from hawkes_core.events import Catalogue
from hawkes_core.runtime import stopping

_Result = TypeVar("_Result")

_KEPT_PER_CATALOGUE = 4
"""Enough for the methods of one comparison. Then the oldest is dropped, since each holds arrays over all events."""
_STAGES_WITH_COVARIATES = 3
"""A first background, the covariates, and the background with their map."""
_POLL_SECONDS = 0.05
"""How often a fit that waits for another's background asks whether it should stop."""


class _Learnt:
    """What is known of one catalogue. Fits that run at once take turns, so that only the first does the work."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._known: dict[Hashable, Any] = {}

    def get(self, problem: Problem, learn: Callable[[Problem, Scope], _Result], scope: Scope) -> _Result:
        settings = problem.settings
        key = (
            learn,
            scope,
            problem.fit,
            problem.validation,
            problem.limits,
            problem.covariate_map,
            settings.background,
            settings.covariates,
            settings.rhythm,
            settings.level,
        )
        while not self._turn.acquire(timeout=_POLL_SECONDS):
            stopping.checkpoint()
        try:
            if key not in self._known:
                if len(self._known) >= _KEPT_PER_CATALOGUE * (_STAGES_WITH_COVARIATES if settings.covariates else 1):
                    del self._known[next(iter(self._known))]
                self._known[key] = learn(problem, scope)
            result: _Result = self._known[key]
            return result
        finally:
            self._turn.release()


_learnt: "weakref.WeakKeyDictionary[Catalogue, _Learnt]" = weakref.WeakKeyDictionary()
_learnt_lock = threading.Lock()


def with_shared_background(problem: Problem, method: Method, catalogue: Catalogue) -> Problem:
    """The problem as ``method`` is to see it. ``catalogue`` only names the store: its test events are never read."""
    drift = method.follows_level and problem.settings.level != "steady"
    scope = Scope(drift, triggering=method.has_triggering and bool(problem.allowed.any()))
    with _learnt_lock:
        learnt = _learnt.setdefault(catalogue, _Learnt())
    if method.takes_covariates and problem.settings.covariates:
        # A trend that passed for triggering would bend the effects, so a first factor in time comes before them.
        timed = replace(problem, shared=learnt.get(problem, learn_background, scope)) if drift else problem
        problem = replace(problem, covariates=learnt.get(timed, learn_covariates, scope))
    if not (drift or method.always_has_rhythm):
        return problem
    shared = learnt.get(problem, learn_background, scope)
    # The level remembers the events that it has weighed. Each fit gets its own copy, or the store would keep the
    # catalogue alive.
    level = None if shared.level is None else shared.level.copy()
    return replace(problem, shared=replace(shared, level=level))
