"""Compiles the numerical kernels in the background, so that a user's first fit need not."""

import logging
import threading
from collections.abc import Callable

import numpy as np

from hawkes_core.analysis.declustering.origins import decluster
from hawkes_core.estimators import DEFAULT_METHODS, METHODS, FitSettings, fit
from hawkes_core.events import Catalogue

_begun = threading.Lock()
_ready = {method: threading.Event() for method in (*DEFAULT_METHODS, *METHODS)}


def start() -> None:
    """Only the first call in a process does anything."""
    if _begun.acquire(blocking=False):
        threading.Thread(target=_compile, name="hawkes-warm-up", daemon=True).start()


def is_ready(method: str) -> bool:
    return not _begun.locked() or _ready[method].is_set()


def wait(method: str, stop: Callable[[], bool]) -> None:
    """Compiling cannot be interrupted, so a fit waits here, where it can be, and its seconds stay its own."""
    while not is_ready(method) and not stop():
        _ready[method].wait(0.1)


def _compile() -> None:
    rng = np.random.default_rng(0)
    t, x, y = np.repeat(rng.random((3, 100)), 3, axis=1) + rng.normal(0, 0.01, (3, 300))
    events = Catalogue.from_arrays(t, x, y, rng.integers(2, size=300), magnitudes=3 + rng.exponential(0.4, 300))
    models = []
    for method, ready in _ready.items():
        try:
            models.append(fit(events, method, FitSettings(steps=3)).model)
        except Exception:
            logging.getLogger(__name__).exception("Could not prepare %s", method)
        ready.set()
    for model in models:
        model.surface(events, events.end, (8, 8))
    for model in models[:1]:
        decluster(model, events)
