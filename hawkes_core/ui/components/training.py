"""The methods as they train: a badge and a curve for each."""

import streamlit as st

from hawkes_core.analysis.comparison.board import baseline
from hawkes_core.estimators import METHODS
from hawkes_core.plots.curves import training_curves
from hawkes_core.text import ABOUT_NLL
from hawkes_core.ui.components import fit_status, widgets
from hawkes_core.ui.state.workspace import Workspace


def is_scoring(workspace: Workspace) -> bool:
    """Whether a fit with a test score is running, which may change the ranking. A refit on all data cannot."""
    return not all(job.done for job in workspace.fit_jobs.values())


@st.fragment(run_every=0.8)
def live(workspace: Workspace, with_curves: bool = True) -> None:
    """The page reruns when the last fit ends."""
    if not workspace.fitting:
        st.rerun()
    fit_status.show_status(workspace)
    if with_curves:
        curves(workspace)


def curves(workspace: Workspace) -> None:
    running = {method: tuple(job.history) for method, job in workspace.fit_jobs.items() if not job.done}
    finished = {method: result for method, result in workspace.fits.items() if method not in running}
    histories = {method: result.history for method, result in finished.items()} | running
    if not any(histories.values()):
        return
    catalogue = workspace.catalogue
    settings = workspace.settings
    poisson = workspace.cached(("baseline", settings), lambda: baseline(catalogue, settings), uses_fits=False)
    picture = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        axis = st.segmented_control(
            "Horizontal axis",
            ["By step", "By seconds"],
            default="By step",
            required=True,
            key="curve-axis",
            label_visibility="collapsed",
            persist_state="session",
        )
        st.caption("A diamond marks the state kept.", help=ABOUT_NLL, width="content")
    figure = training_curves(
        {method: histories[method] for method in METHODS if method in histories},
        {method: result.kept_step for method, result in finished.items()},
        poisson,
        by_seconds=axis == "By seconds",
    )
    with picture:
        widgets.chart(figure, "curves", "Training and validation scores of each method as it trains")
