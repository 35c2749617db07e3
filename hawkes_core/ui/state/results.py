"""Where pages leave the results that the report can take up."""

from collections.abc import Hashable

from hawkes_core.analysis.experiments import EXPERIMENTS, ExperimentResult
from hawkes_core.analysis.forecast.magnitude_chances import Chances
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.events import Catalogue
from hawkes_core.ui.state.workspace import Workspace

FORECAST_JOB = "forecast"
CHANCES_JOB = "forecast-chances"
DEMONSTRATION = "features-shown"
EXPERIMENT_SHELF = "experiment-results"


def latest_forecast(workspace: Workspace) -> tuple[Forecast | None, Chances | None]:
    """The chances by magnitude come with it only if they were worked out for the same request."""
    if (forecast := workspace.jobs.get(FORECAST_JOB)) is None:
        return None, None
    chances = workspace.jobs.get(CHANCES_JOB)
    if chances is None or workspace.derived.get(CHANCES_JOB) != workspace.derived.get(FORECAST_JOB):
        return forecast.result, None
    return forecast.result, chances.result


def shelf_key(name: str, catalogue: Catalogue | None) -> Hashable:
    """An experiment's result is shown only while its own events are open."""
    return name, catalogue.fingerprint if catalogue and EXPERIMENTS[name].needs_events else None


def experiment(workspace: Workspace, name: str) -> ExperimentResult | None:
    shelf: dict[Hashable, ExperimentResult] = workspace.kept.get(EXPERIMENT_SHELF, {})
    return shelf.get(shelf_key(name, workspace.catalogue))
