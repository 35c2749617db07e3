"""Intervals from the information matrix of whichever model was fitted. Every front end shows these unasked."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from hawkes_core.analysis.uncertainty.etas.bounds import etas_intervals
from hawkes_core.analysis.uncertainty.interval import Intervals
from hawkes_core.analysis.uncertainty.multiscale.bounds import multiscale_intervals
from hawkes_core.analysis.uncertainty.paper.bounds import paper_intervals
from hawkes_core.estimators import FitResult
from hawkes_core.runtime import blas

_DRIFT_NOTE = (
    "The background's level and season are taken as given. Slow triggering could stand in for them, so it is less "
    "certain than these intervals say."
)

_known: WeakKeyDictionary[FitResult, Intervals | None] = WeakKeyDictionary()
"""The tables, the sentences and the report all ask for the same intervals. An entry goes with its fit."""


def information_intervals(result: FitResult) -> Intervals | None:
    """None where they would not be valid: without triggering, or away from the peak of the exact likelihood."""
    if result not in _known:
        _known[result] = _work_out(result)
    return _known[result]


@blas.single_threaded()
def _work_out(result: FitResult) -> Intervals | None:
    triggering = result.model.triggering
    if triggering is None or result.stopped or not result.converged or not result.settings.edge_correction:
        return None
    if triggering.omori is not None:
        found = etas_intervals(result)
    elif result.decay is not None:
        found = paper_intervals(result)
    else:
        found = multiscale_intervals(result)
    if found is not None and result.model.time_factor(result.catalogue).drifts:
        return replace(found, notes=(*found.notes, _DRIFT_NOTE))
    return found
