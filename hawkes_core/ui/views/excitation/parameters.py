"""The Excitation page's table of a method's own parameters."""

import streamlit as st

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.parameters import parameters_with
from hawkes_core.ui.components import widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace

_WIDTHS = {"Value": st.column_config.Column(width=90), "Meaning": st.column_config.Column(width=520)}
"""In pixels. Equal widths would cut the meanings short."""


def show(workspace: Workspace, summary: ExcitationSummary, lead: str) -> None:
    """It opens on the method whose findings are told."""
    st.subheader("Parameters", anchor=False)
    methods = list(summary.fits)
    method = st.selectbox(
        "Parameters of",
        methods,
        index=methods.index(lead),
        format_func=method_label,
        key=f"parameters-of-{methods}-{lead}",
        width=320,
    )
    with st.spinner("Finding the intervals"):
        table = workspace.cached(
            (summary, "parameters", method),
            lambda: parameters_with(summary.fits[method], summary.intervals.get(method)),
        )
    st.markdown(literal(table.about))
    st.dataframe(table.written(), hide_index=True, column_config=_WIDTHS)
    widgets.download(table.to_frame, "parameters")
    st.caption("  \n".join(map(literal, table.footnotes())))
