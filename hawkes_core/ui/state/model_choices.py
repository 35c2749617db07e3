"""Every model of the current data that a page can draw from: fits, refits and a simulation's truth."""

from typing import NamedTuple

from hawkes_core.analysis.comparison.board import TRUTH
from hawkes_core.estimators import FitResult
from hawkes_core.model import HawkesModel
from hawkes_core.plots.theme import method_label
from hawkes_core.ui.state.workspace import Workspace


class Choice(NamedTuple):
    model: HawkesModel
    fit: FitResult | None
    """None for the truth."""


def available(workspace: Workspace) -> dict[str, Choice]:
    """By label, with the best test score first."""
    ranked = sorted(workspace.fits.values(), key=lambda result: result.test_nll or 0.0)
    fits = {method_label(result.method): result for result in ranked}
    fits |= {f"{method_label(method)}, all data": result for method, result in workspace.refits.items()}
    choices = {label: Choice(result.model, result) for label, result in fits.items()}
    if workspace.data.truth is not None:
        choices[method_label(TRUTH)] = Choice(workspace.data.truth, None)
    return choices
