"""Which shared background each method gets. It is learnt once for all the methods that are fitted to a catalogue."""

import threading
import weakref
from collections.abc import Hashable
from dataclasses import replace

from hawkes_core.estimators.background.learning import Scope, learn_background
from hawkes_core.estimators.background.shared import SharedBackground
from hawkes_core.estimators.problem import Method, Problem
from hawkes_core.events import Catalogue
from hawkes_core.runtime import stopping

_KEPT_PER_CATALOGUE = 4
"""Enough for the methods of one comparison. Then the oldest is dropped, since each holds arrays over all events."""
_POLL_SECONDS = 0.05
"""How often a fit that waits for another's background asks whether it should stop."""


class _Learnt:
    """The backgrounds of one catalogue. Fits that run at once take turns, so that only the first does the work."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._backgrounds: dict[Hashable, SharedBackground] = {}

    def get(self, problem: Problem, scope: Scope) -> SharedBackground:
        settings = problem.settings
        key = (
            scope,
            problem.fit,
            problem.validation,
            problem.limits,
            settings.background,
            settings.rhythm,
            settings.level,
        )
        while not self._turn.acquire(timeout=_POLL_SECONDS):
            stopping.checkpoint()
        try:
            if key not in self._backgrounds:
                if len(self._backgrounds) >= _KEPT_PER_CATALOGUE:
                    del self._backgrounds[next(iter(self._backgrounds))]
                self._backgrounds[key] = learn_background(problem, scope)
            return self._backgrounds[key]
        finally:
            self._turn.release()


_learnt: "weakref.WeakKeyDictionary[Catalogue, _Learnt]" = weakref.WeakKeyDictionary()
_learnt_lock = threading.Lock()


def with_shared_background(problem: Problem, method: Method, catalogue: Catalogue) -> Problem:
    """The problem as ``method`` is to see it. ``catalogue`` only names the store: its test events are never read."""
    drift = method.follows_level and problem.settings.level != "steady"
    if not (drift or method.always_has_rhythm):
        return problem
    scope = Scope(drift, triggering=method.has_triggering and bool(problem.allowed.any()))
    with _learnt_lock:
        learnt = _learnt.setdefault(catalogue, _Learnt())
    shared = learnt.get(problem, scope)
    # The level remembers the events that it has weighed. Each fit gets its own copy, or the store would keep the
    # catalogue alive.
    level = None if shared.level is None else shared.level.copy()
    return replace(problem, shared=replace(shared, level=level))
