"""Spatio-temporal Hawkes processes: read or simulate events, fit, inspect.

The names below are the public API. Each is imported on first use, so that reading a file does not wait for numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hawkes_core.analysis.uncertainty import intervals
    from hawkes_core.errors import HawkesError
    from hawkes_core.estimators import FitResult, FitSettings, fit
    from hawkes_core.events import Catalogue
    from hawkes_core.io import read
    from hawkes_core.simulation import simulate

_HOMES = {
    "Catalogue": "events",
    "FitResult": "estimators",
    "FitSettings": "estimators",
    "HawkesError": "errors",
    "fit": "estimators",
    "intervals": "analysis.uncertainty",
    "read": "io",
    "simulate": "simulation",
}
__all__ = ["Catalogue", "FitResult", "FitSettings", "HawkesError", "fit", "intervals", "read", "simulate"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
