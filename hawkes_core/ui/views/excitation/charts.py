"""The Excitation page's pictures: matrices, one pair's kernels, magnitudes and rhythms."""

from functools import partial

import streamlit as st

from hawkes_core.analysis.comparison.labels import list_methods, method_label
from hawkes_core.analysis.excitation import wording
from hawkes_core.analysis.excitation.summary import ExcitationSummary, Pair
from hawkes_core.plots import triggering
from hawkes_core.plots.excitation import matrix_figure
from hawkes_core.text import ABOUT_CLOCK_TIME
from hawkes_core.ui.components import widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace


def matrices(workspace: Workspace, summary: ExcitationSummary) -> None:
    st.subheader(wording.MATRICES_HEADING, anchor=False)
    title = st.segmented_control(
        "Matrix",
        list(wording.MATRICES),
        default=wording.TRIGGERING.title,
        required=True,
        key="excitation-matrix",
        label_visibility="collapsed",
        persist_state="session",
    )
    matrix = wording.MATRICES[title]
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
    caption = wording.ABOUT_KERNELS
    if left_out := [name for name in summary.triggerings if name not in profiles]:
        caption += f" Next to no offspring for this pair in: {list_methods(left_out)}."
    st.caption(caption)


def magnitudes(summary: ExcitationSummary) -> None:
    if curves := summary.magnitude_curves():
        st.subheader(wording.MAGNITUDES_HEADING, anchor=False)
        figure = triggering.magnitude_curves(curves)
        widgets.chart(figure, "magnitudes", "Direct offspring against magnitude, by method")


def rhythms(summary: ExcitationSummary) -> None:
    for method, factors in summary.rhythms().items():
        st.subheader(f"Rhythm of the background ({method_label(method)})", anchor=False)
        figure = triggering.rhythm_curves(factors, summary.catalogue.type_names)
        widgets.chart(figure, f"rhythm-{method}", "The background rate through the week")
        st.caption(ABOUT_CLOCK_TIME)


def _pick_pair(names: tuple[str, ...], at_first: Pair) -> Pair:
    if len(names) == 1:
        return at_first

    def pick(label: str, index: int) -> int:
        name = st.selectbox(label, names, index, key=f"{label}-{hash(names)}", width=280, persist_state="session")
        return names.index(name)

    source, target = at_first
    return pick("Earlier event", source), pick("Following event", target)
