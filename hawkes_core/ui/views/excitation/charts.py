"""The Excitation page's pictures: shares, near repeats, matrices, one pair's kernels, magnitudes and the background."""

from functools import partial

import streamlit as st

from hawkes_core.analysis.comparison.labels import list_methods, method_label
from hawkes_core.analysis.excitation import wording
from hawkes_core.analysis.excitation.summary import ExcitationSummary, Pair
from hawkes_core.plots import triggering
from hawkes_core.plots.excitation import matrix_figure
from hawkes_core.plots.near_repeats import near_repeat_heatmap
from hawkes_core.plots.shares import share_curves
from hawkes_core.plots.timeline import background_timeline
from hawkes_core.text import ABOUT_CLOCK_TIME
from hawkes_core.ui.components import widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace


def shares(workspace: Workspace, summary: ExcitationSummary) -> None:
    evidence = summary.evidence
    if evidence is None:
        return
    if summary.shares:
        st.subheader(wording.SHARES_HEADING, anchor=False)
        figure = workspace.cached((summary, "shares"), lambda: share_curves(summary.shares, summary.catalogue))
        widgets.chart(figure, "shares", "The share of events against their delay, by method")
        st.caption(wording.ABOUT_SHARE_CURVES)
    st.subheader(f"{wording.NEAR_REPEATS_HEADING}?", anchor=False)
    st.markdown(literal(evidence.test_sentence))
    if (table := evidence.near_repeats) is not None:
        figure = workspace.cached(table, lambda: near_repeat_heatmap(table))
        widgets.chart(figure, "near-repeats", "Pairs of events by distance and delay, against chance")
        st.caption(wording.ABOUT_NEAR_REPEATS)
        widgets.download(table.to_frame, "near-repeats", "Download the near-repeat table")


def matrices(workspace: Workspace, summary: ExcitationSummary) -> None:
    st.subheader(wording.MATRICES_HEADING, anchor=False)
    title = st.segmented_control(
        "Matrix",
        list(wording.MATRICES),
        default=wording.PROMPT.title,
        required=True,
        key="excitation-matrix",
        label_visibility="collapsed",
        persist_state="session",
    )
    matrix = wording.MATRICES[title]
    if matrix == wording.PROMPT and summary.evidence is None:
        st.caption("This matrix comes with the headline, at the top of the page.")
        return
    values = summary.values(matrix)
    if values:
        figure = workspace.cached((summary, matrix), lambda: matrix_figure(summary, matrix))
        widgets.chart(figure, "matrices", f"{title} for each pair of types, by method")
    caption = summary.caption(matrix)
    if lacking := [method for method in summary.models if method not in values]:
        caption += f" No such matrix in: {list_methods(lacking)}."
    st.caption(literal(caption))


def kernels(workspace: Workspace, summary: ExcitationSummary, method: str) -> None:
    st.subheader(wording.KERNELS_HEADING, anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pair = _pick_pair(summary.catalogue.type_names, summary.featured_pair(method) or (0, 0))
        log = st.toggle("Log axes", True, key="kernel-log", persist_state="session")
    profiles = summary.profiles(pair)
    if not profiles:
        st.info("No method finds more than a trace of triggering for this pair.", icon=":material/info:")
        return
    drawers = {"delay": triggering.time_kernels, "distance": triggering.space_kernels}
    for column, (axis, draw) in zip(st.columns(2), drawers.items(), strict=True):
        with column:
            figure = workspace.cached((summary, axis, pair, log), partial(draw, profiles, summary.catalogue, log=log))
            widgets.chart(figure, f"kernel-{axis}", f"Triggering against {axis}, by method")
    caption = " ".join([wording.ABOUT_KERNELS, *summary.doubts()])
    if left_out := [name for name in summary.triggerings if name not in profiles]:
        caption += f" Next to no offspring for this pair in: {list_methods(left_out)}."
    st.caption(caption)


def magnitudes(summary: ExcitationSummary) -> None:
    if curves := summary.magnitude_curves():
        st.subheader(wording.MAGNITUDES_HEADING, anchor=False)
        figure = triggering.magnitude_curves(curves)
        widgets.chart(figure, "magnitudes", "Prompt offspring against magnitude, by method")
        for doubt in summary.doubts():
            st.caption(doubt)


def background(workspace: Workspace, summary: ExcitationSummary, method: str) -> None:
    """It waits for the headline's job, which also works out each level's path."""
    if summary.evidence is None:
        return
    st.subheader(wording.BACKGROUND_HEADING, anchor=False)
    sentences = workspace.cached((summary, "background", method), lambda: summary.about_background(method))
    st.markdown(literal(" ".join(sentences)))
    draw = partial(background_timeline, summary.catalogue, summary.fits[method].split, summary.models)
    figure = workspace.cached((summary, "timeline"), draw)
    widgets.chart(figure, "background", "The background over the timeline of events, by method")
    st.caption(wording.ABOUT_BACKGROUND_TIMELINE)
    if (factors := summary.rhythm(method)) is not None:
        st.subheader(f"{wording.RHYTHM_HEADING} ({method_label(method)})", anchor=False)
        figure = triggering.rhythm_curves(factors, summary.catalogue)
        widgets.chart(figure, "rhythm", "The background rate through the week")
        st.caption(ABOUT_CLOCK_TIME)


def _pick_pair(names: tuple[str, ...], at_first: Pair) -> Pair:
    if len(names) == 1:
        return at_first

    def pick(label: str, index: int) -> int:
        name = st.selectbox(label, names, index, key=f"{label}-{hash(names)}", width=280, persist_state="session")
        return names.index(name)

    source, target = at_first
    return pick("Earlier event", source), pick("Following event", target)
