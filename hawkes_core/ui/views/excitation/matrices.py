"""The Excitation page's first tab: what follows what, as sentences, as a list of links and as matrices."""

import streamlit as st

from hawkes_core.analysis.comparison.labels import list_methods, method_label
from hawkes_core.analysis.excitation import wording, written
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.events.common_types import has_many_types
from hawkes_core.plots.excitation import about_fading, matrix_figure
from hawkes_core.text import NOT_PROOF_OF_CAUSE
from hawkes_core.ui.components import interval_job, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace


def show(workspace: Workspace, summary: ExcitationSummary, method: str) -> None:
    lists_links = has_many_types(summary.catalogue)  # which then need no sentences
    with st.spinner("Testing the pairs of types"):
        sentences = workspace.cached(
            (summary, "offspring", method), lambda: summary.about_offspring(method, pairs=not lists_links)
        )
        summary.clear(method, wording.PROMPT)  # slow the first time, so it belongs under the spinner
    if sentences:
        st.markdown("\n".join(f"- {literal(sentence)}" for sentence in sentences))
    if summary.catalogue.n_types == 1:
        widgets.written_table(written.one_type(summary, method_label))
        st.caption(" ".join([wording.ABOUT_ONE_TYPE, *summary.doubts()]))
    else:
        if lists_links:
            _links(workspace, summary, method)
        _matrix(workspace, summary, method)
    interval_job.offer_bootstrap(workspace, summary.fits[method], method in summary.intervals)


def _links(workspace: Workspace, summary: ExcitationSummary, method: str) -> None:
    if rows := workspace.cached((summary, "links", method), lambda: written.links(summary, method)):
        st.subheader(wording.LINKS_HEADING, anchor=False, help=wording.ABOUT_LINKS)
        widgets.written_table(rows)


def _matrix(workspace: Workspace, summary: ExcitationSummary, method: str) -> None:
    methods = summary.panels(method)
    with st.container(horizontal=True, vertical_alignment="center"):
        title = st.segmented_control(
            "Matrix",
            list(wording.MATRICES),
            default=wording.PROMPT.title,
            required=True,
            key="excitation-matrix",
            label_visibility="collapsed",
            persist_state="session",
        )
        if len(methods) < len(summary.models) and st.toggle("All methods", key="all-matrices", persist_state="session"):
            methods = list(summary.models)
    matrix = wording.MATRICES[title]
    if matrix == wording.PROMPT and summary.evidence is None:
        st.caption("This matrix comes with the headline, at the top of the page.")
        return
    values = summary.values(matrix)
    if not any(name in values for name in methods):
        st.caption(f"No such matrix in: {list_methods(methods)}.")
        return
    if summary.is_all_grey(matrix, methods):
        st.markdown(f"{wording.NO_LINKS} The Numbers tab has every value.", help=wording.ABOUT_TELLING)
        return
    figure = workspace.cached((summary, matrix, *methods), lambda: matrix_figure(summary, matrix, methods))
    widgets.chart(figure, "matrices", f"{title} for each pair of types", wide=True)
    caption = [*about_fading(figure), *(summary.doubts() or [NOT_PROOF_OF_CAUSE])]
    details = [summary.caption(matrix), wording.ABOUT_TELLING]
    if lacking := [name for name in methods if name not in values]:
        details.append(f"No such matrix in: {list_methods(lacking)}.")
    st.caption(" ".join(caption), help=literal(" ".join(details)), width="content")
