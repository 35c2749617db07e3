"""An experiment's result: the finding, the picture, the paper's claims, and the numbers."""

import json
from collections.abc import Callable

import pandas as pd
import streamlit as st

from hawkes_core.analysis.experiments import ExperimentResult, display, search
from hawkes_core.estimators import FitSettings
from hawkes_core.plots.experiments import figures
from hawkes_core.ui.components import messages, report_link, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace

_BADGES = {
    "holds": ":green-badge[:material/check: Holds]",
    "does not hold": ":red-badge[:material/close: Does not hold]",
    "tie": ":gray-badge[:material/drag_handle: Tie]",
    "undecided": ":orange-badge[:material/question_mark: Undecided]",
}


def preview(result: ExperimentResult) -> Callable[[], None]:
    """Draws a running experiment's picture and scores, but no verdict yet. Built once, to be drawn often."""
    figure, caption = figures(result)[0]
    scores = display.readable(result, "scores")

    def draw() -> None:
        widgets.chart(figure, "experiment-live", caption, of_the_events=False, wide=True)
        _table(scores)

    return draw


def show(workspace: Workspace, result: ExperimentResult) -> None:
    if result.warnings:
        st.warning("\n\n".join(map(messages.shown, result.warnings)), icon=":material/warning:")
    headline, *others = result.sentences
    st.markdown(f"**{literal(headline)}** {literal(' '.join(others))}")
    report_link.show("Get a report with this experiment")
    if result.winner is not None:
        _adopt(workspace, result.winner)
    for number, (figure, caption) in enumerate(figures(result)):
        widgets.chart(figure, f"experiment-{number}", caption, of_the_events=False, wide=True)
        st.caption(caption)
    _claims(result)
    for name in result.tables:
        about = f"{display.about_the_figures(result)} {literal(result.notes[0])}" if name == "scores" else None
        st.subheader(display.title(result, name), anchor=False, help=about)
        _table(display.readable(result, name))
    if how_it_was_run := result.notes[1:]:
        with st.expander("How this was run", icon=":material/info:"):
            st.markdown("\n".join(f"- {literal(note)}" for note in how_it_was_run))
    if result.fit_warnings:
        with st.expander("Warnings from the fits", icon=":material/warning:"):
            st.markdown("\n".join(f"- {messages.shown(warning)}" for warning in result.fit_warnings))
    main_table = display.title(result, "scores").lower()
    with st.container(horizontal=True):
        widgets.download(lambda: result.table, f"experiment-{result.name}", f"Download the {main_table}")
        widgets.download(result.run_table, f"experiment-{result.name}-runs", "Download every run")
        st.download_button(
            "Download all, with settings",
            lambda: json.dumps(result.to_dict(), indent=1),
            f"experiment-{result.name}.json",
            "application/json",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )


def _claims(result: ExperimentResult) -> None:
    if not result.claims:
        return
    st.subheader("The paper's claims", anchor=False, help=display.ABOUT_CLAIMS)
    rows = [
        {"Claim": literal(c.claim), "Verdict": _BADGES[c.verdict], "Here": literal(c.here), "Paper": literal(c.paper)}
        for c in result.claims
    ]
    st.table(pd.DataFrame(rows), border="horizontal", hide_index=True)


def _adopt(workspace: Workspace, winner: FitSettings) -> None:
    settings = search.adopted(workspace.settings, winner)
    in_use = settings == workspace.settings
    with st.container(horizontal=True, vertical_alignment="center"):
        about = "Copies its four settings to the Fit page."
        if st.button("Adopt the winner", icon=":material/check:", disabled=in_use, help=about):
            workspace.configure(settings)
            st.rerun()
        if in_use:
            st.caption("The Fit page now has these settings. They apply from its next fit.", width="content")
            st.page_link("pages/fit.py", label="Go to Fit", icon=":material/play_circle:")


def _table(frame: pd.DataFrame) -> None:
    st.table(frame.map(literal), hide_index=True)
