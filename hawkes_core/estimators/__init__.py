"""Fitting: one driver, one result type, and one file for each method."""

from hawkes_core.estimators.driver import FitStopped, estimate_seconds, fit
from hawkes_core.estimators.registry import DEFAULT_METHODS, METHODS
from hawkes_core.estimators.result import FitResult, Progress
from hawkes_core.estimators.settings import FitSettings

__all__ = [
    "DEFAULT_METHODS",
    "METHODS",
    "FitResult",
    "FitSettings",
    "FitStopped",
    "Progress",
    "estimate_seconds",
    "fit",
]
