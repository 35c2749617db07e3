"""The Excitation page: which fits are shown, and what they say. Its charts and tables have files of their own."""

import streamlit as st

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.excitation import wording
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.ui.components import evidence_job, interval_job, messages, notices, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.excitation import charts, matrices, parameters, tables


def show(workspace: Workspace) -> None:
    summary, method = _choose(workspace)
    with st.container():  # one element whatever it holds, so that the tabs below keep their place
        _findings(workspace, summary, method)
    pairs, kernels, shares, background, numbers = st.tabs(
        [wording.MATRICES_HEADING, wording.KERNELS_HEADING, wording.SHARES_HEADING, "Background", "Numbers"]
    )
    with pairs:
        matrices.show(workspace, summary, method)
    with kernels:
        charts.kernels(workspace, summary, method)
        charts.magnitudes(summary)
    with shares:
        charts.shares(workspace, summary, method)
    with background:
        charts.background(workspace, summary, method)
    with numbers:
        tables.show(workspace, summary)
        parameters.show(workspace, summary, method)


def _choose(workspace: Workspace) -> tuple[ExcitationSummary, str]:
    """The fits on show, and the method whose findings are told."""
    widgets.need_fits(workspace)
    groups = {
        name: fits
        for name, fits in model_choices.fit_groups(workspace).items()
        if any(fit.model.triggering is not None for fit in fits.values())
    }
    if not groups:
        st.info("The methods fitted so far have no triggering. Fit one that has.", icon=":material/info:")
        st.page_link("pages/fit.py", label="Choose methods", icon=":material/play_circle:")
        st.stop()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        method_place = st.container(width=320)
        fits = widgets.pick_fit_group("Show", groups, key="excitation-group")
        evidence_job.ask_limit(workspace)
    with st.container():
        evidence = evidence_job.evidence(workspace, fits)
    with st.container():
        intervals = interval_job.found(workspace, fits)
    summary = workspace.cached(
        ("excitation", evidence, *fits.values(), *intervals.values()),
        lambda: ExcitationSummary(fits.values(), workspace.data.truth, intervals, evidence),
    )
    method = method_place.selectbox(
        "Findings according to",
        summary.methods,
        format_func=method_label,
        key=f"excitation-lead-{summary.methods}",
        persist_state="session",
        help="The method with the best test score is listed first.",
    )
    return summary, method


def _findings(workspace: Workspace, summary: ExcitationSummary, method: str) -> None:
    """The headline's first sentence, and what limits it. Each tab has its own sentences."""
    if warning := summary.stopped_warning():
        st.warning(warning, icon=":material/warning:")
    sentences = workspace.cached((summary, "headline", method), lambda: summary.headline(method))
    if not sentences:
        return
    st.markdown(f"**{literal(sentences[0])}**")
    with st.container(gap="xxsmall"):
        for caution in workspace.cached((summary, "aftermath", method), lambda: summary.about_aftermath(method)):
            notices.line(literal(caution), None, "aftermath")
        if disagreement := workspace.cached((summary, "disagreement"), summary.disagreement):
            notices.line(literal(disagreement), None, "disagreement")
        notices.of_fits(workspace, [summary.fits[method]], "excitation")
        if method in summary.intervals:
            for index, note in enumerate(summary.intervals[method].notes):
                notices.line(messages.shown(note), None, f"intervals-{index}", is_remark=True)
