"""The Data page's Magnitudes tab."""

from functools import partial

import streamlit as st

from hawkes_core.analysis import magnitudes
from hawkes_core.errors import HawkesError
from hawkes_core.events.completeness import Completeness, completeness
from hawkes_core.plots.magnitudes import FREQUENCIES_TITLE, TIME_TITLE, completeness_chart, frequency_chart
from hawkes_core.text import counted
from hawkes_core.ui.components import messages, opening, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace


def show(workspace: Workspace) -> None:
    catalogue = workspace.catalogue
    cached = partial(workspace.cached, uses_fits=False)
    try:
        law = cached("completeness", lambda: completeness(catalogue.magnitudes))
    except HawkesError as error:
        st.info(messages.shown(error), icon=":material/info:")
        return
    first, *rest = magnitudes.findings(law)
    st.markdown(f"**{literal(first)}** {literal(' '.join(rest))}")
    _offer_cut(workspace, law)

    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader(FREQUENCIES_TITLE, anchor=False, help=magnitudes.ABOUT_FREQUENCIES)
        widgets.chart(frequency_chart(law), "magnitude-frequencies", FREQUENCIES_TITLE)
    with right:
        st.subheader(TIME_TITLE, anchor=False, help=magnitudes.ABOUT_TIME)
        path = cached("completeness-path", lambda: magnitudes.completeness_through_time(catalogue))
        if path is None:
            st.info(magnitudes.TOO_FEW_FOR_TIME, icon=":material/info:")
        else:
            widgets.chart(completeness_chart(catalogue, law, path), "magnitude-times", TIME_TITLE)


def _offer_cut(workspace: Workspace, law: Completeness) -> None:
    """The cut is a filter on the file, so events that come from no file have none."""
    data = workspace.data
    if data.source is None or not law.n_below:
        return
    rounding = "" if law.cut == law.mc else f", which rounds to {law.mc:.1f}"
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button(f"Cut at magnitude {law.mc:.1f}", key="cut-at-mc", icon=":material/content_cut:")
        st.caption(
            f"Keeps the {counted(law.n_complete, 'event')} from {law.cut:g} up{rounding}.",
            help="To undo it, clear the least magnitude under Filters.",
            width="content",
        )
    if clicked:
        opening.change(workspace, data.source, data.options, min_magnitude=law.cut)
