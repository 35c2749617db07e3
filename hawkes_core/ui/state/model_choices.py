"""Every model of the current data that a page can draw from: fits, refits and a simulation's truth."""

from typing import NamedTuple

from hawkes_core.analysis.comparison.labels import TRUTH, method_label
from hawkes_core.analysis.comparison.ranking import ranked
from hawkes_core.estimators import FitResult
from hawkes_core.model import HawkesModel
from hawkes_core.ui.state.workspace import Workspace

ABOUT_ORDER = "The best test score is listed first. Refits on all data and a simulation's truth come last."


class Choice(NamedTuple):
    model: HawkesModel
    fit: FitResult | None
    """None for the truth."""


def fit_groups(workspace: Workspace) -> dict[str, dict[str, FitResult]]:
    """The sets of fits that can be shown together, by title. Each is ranked and by method, and none is empty."""
    groups = {"Scored fits": _ranked_fits(workspace), "Refits on all data": _ranked_refits(workspace)}
    return {title: {result.method: result for result in fits} for title, fits in groups.items() if fits}


def available(workspace: Workspace) -> dict[str, Choice]:
    """By label, in the order that ``ABOUT_ORDER`` describes."""
    fits = {method_label(result.method): result for result in _ranked_fits(workspace)}
    fits |= {f"{method_label(result.method)}, all data": result for result in _ranked_refits(workspace)}
    choices = {label: Choice(result.model, result) for label, result in fits.items()}
    if workspace.data.truth is not None:
        choices[method_label(TRUTH)] = Choice(workspace.data.truth, None)
    return choices


def _ranked_fits(workspace: Workspace) -> list[FitResult]:
    return ranked(workspace.fits.values())


def _ranked_refits(workspace: Workspace) -> list[FitResult]:
    return ranked(workspace.refits.values(), scored=workspace.fits.values())
