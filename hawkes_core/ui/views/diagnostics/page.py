"""The Diagnostics page: the choice of a model, above a tab of checks and one of declustering."""

import streamlit as st

from hawkes_core.ui.components import widgets
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.diagnostics import checks, declustering


def show(workspace: Workspace) -> None:
    if workspace.data.truth is None:
        widgets.need_fits(workspace)
    choices = model_choices.available(workspace)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = st.selectbox(
            "Method",
            list(choices),
            key="diagnostics-method",
            persist_state="session",
            width=320,
            help=model_choices.ABOUT_ORDER,
        )
        with st.popover("More", icon=":material/tune:"):
            seed = st.number_input(
                "Seed",
                0,
                10**9,
                key="diagnostics-seed",
                persist_state="session",
                help="Fixes the random parts: spreading rounded times, the cluster check and random thinning.",
            )
    checks_tab, declustering_tab = st.tabs(["Checks", "Declustering"], key="diagnostics-tab", on_change="rerun")
    if declustering_tab.open:
        with declustering_tab:
            declustering.show(workspace, choices[label], label, seed)
    else:
        with checks_tab:
            checks.show(workspace, choices[label], seed)
