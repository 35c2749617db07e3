"""Spatio-temporal Hawkes processes: read or simulate events, fit, check, forecast and save.

The names below are the public API. Each is imported on first use, so that reading a file does not wait for numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hawkes_core.analysis.areas.origins import by_area
    from hawkes_core.analysis.areas.rate_ratios import rate_ratios
    from hawkes_core.analysis.comparison import leaderboard
    from hawkes_core.analysis.declustering import decluster
    from hawkes_core.analysis.forecast import forecast
    from hawkes_core.analysis.forecast.backtest import backtest
    from hawkes_core.analysis.forecast.what_if import what_if
    from hawkes_core.analysis.near_repeats import near_repeats
    from hawkes_core.analysis.parameters import parameters
    from hawkes_core.analysis.residuals import diagnose
    from hawkes_core.analysis.shares.estimate import shares
    from hawkes_core.analysis.uncertainty import intervals
    from hawkes_core.errors import ConvergenceWarning, HawkesError
    from hawkes_core.estimators import FitResult, FitSettings
    from hawkes_core.events import Catalogue
    from hawkes_core.io import DataOptions, load, read
    from hawkes_core.io.project import Project, open_project, save_project
    from hawkes_core.public_fits import fit, fit_before
    from hawkes_core.simulation import simulate

__version__ = "0.1.0"

_HOMES = {
    "Catalogue": "events",
    "ConvergenceWarning": "errors",
    "DataOptions": "io",
    "FitResult": "estimators",
    "FitSettings": "estimators",
    "HawkesError": "errors",
    "Project": "io.project",
    "backtest": "analysis.forecast.backtest",
    "by_area": "analysis.areas.origins",
    "decluster": "analysis.declustering",
    "diagnose": "analysis.residuals",
    "fit": "public_fits",
    "fit_before": "public_fits",
    "forecast": "analysis.forecast",
    "intervals": "analysis.uncertainty",
    "leaderboard": "analysis.comparison",
    "load": "io",
    "near_repeats": "analysis.near_repeats",
    "open_project": "io.project",
    "parameters": "analysis.parameters",
    "rate_ratios": "analysis.areas.rate_ratios",
    "read": "io",
    "save_project": "io.project",
    "shares": "analysis.shares.estimate",
    "simulate": "simulation",
    "what_if": "analysis.forecast.what_if",
}
__all__ = [
    "Catalogue",
    "ConvergenceWarning",
    "DataOptions",
    "FitResult",
    "FitSettings",
    "HawkesError",
    "Project",
    "backtest",
    "by_area",
    "decluster",
    "diagnose",
    "fit",
    "fit_before",
    "forecast",
    "intervals",
    "leaderboard",
    "load",
    "near_repeats",
    "open_project",
    "parameters",
    "rate_ratios",
    "read",
    "save_project",
    "shares",
    "simulate",
    "what_if",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
