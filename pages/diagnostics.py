"""Whether to trust a fit, and which events it takes to be triggered."""

import streamlit as st

from hawkes_core.ui.components import navigation, widgets
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.views.diagnostics import checks as diagnostics_checks
from hawkes_core.ui.views.diagnostics import declustering as diagnostics_families

workspace = navigation.page("Diagnostics")
if workspace.data.truth is None:
    widgets.need_fits(workspace)
choices = model_choices.available(workspace)
with st.container(horizontal=True, vertical_alignment="bottom"):
    method = st.selectbox(
        "Method", list(choices), key="diagnostics-method", persist_state="session", width=320,
        help="The best test score is listed first. Refits on all data and a simulation's truth come last.",
    )  # fmt: skip
    with st.popover("More", icon=":material/tune:"):
        seed = st.number_input(
            "Seed", 0, 10**9, key="diagnostics-seed", persist_state="session",
            help="Fixes the random parts: spreading rounded times, the cluster check and random thinning.",
        )  # fmt: skip

checks, declustering = st.tabs(["Checks", "Declustering"], key="diagnostics-tab", on_change="rerun")
if declustering.open:
    with declustering:
        diagnostics_families.show(workspace, choices[method], method, seed)
else:
    with checks:
        diagnostics_checks.show(workspace, choices[method], seed)
