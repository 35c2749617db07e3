"""What the user has made on other pages, offered for the report."""

from collections.abc import Hashable
from typing import NamedTuple

import streamlit as st

from hawkes_core.analysis.experiments import EXPERIMENTS, ExperimentResult
from hawkes_core.analysis.forecast.findings import horizon_label, moment_label
from hawkes_core.analysis.forecast.magnitude_chances import Chances
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.teaching.approximation import Demonstration
from hawkes_core.text import listed
from hawkes_core.ui.state import results
from hawkes_core.ui.state.workspace import Workspace


class Extras(NamedTuple):
    forecast: Forecast | None
    chances: Chances | None
    demonstration: Demonstration | None
    experiments: tuple[ExperimentResult, ...]

    @property
    def key(self) -> Hashable:
        return self.forecast, self.demonstration, self.experiments


def choose(workspace: Workspace) -> Extras:
    """Each has a box, which starts ticked."""
    forecast, chances = results.latest_forecast(workspace)
    demonstration = workspace.kept.get(results.DEMONSTRATION)
    experiments = [found for name in EXPERIMENTS if (found := results.experiment(workspace, name)) is not None]
    with st.container(horizontal=True):
        if forecast is not None:
            events = forecast.basis.events
            period = f"{horizon_label(events, forecast.horizon)} from {moment_label(events, forecast.start)}"
            if not _wanted(f"With the forecast for {period}", "forecast"):
                forecast = None
        if demonstration is not None:
            counts = listed(f"{one.count:,}" for one in demonstration.drawn)
            if not _wanted(f"With the random features at D = {counts}", "demonstration"):
                demonstration = None
        chosen = tuple(
            result
            for result in experiments
            if _wanted(f"With the experiment “{EXPERIMENTS[result.name].title}”", f"experiment-{result.name}")
        )
    return Extras(forecast, chances, demonstration, chosen)


def _wanted(label: str, name: str) -> bool:
    return st.checkbox(label, True, key=f"share-with-{name}", persist_state="session")
