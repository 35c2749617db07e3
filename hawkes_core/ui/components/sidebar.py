"""What every page shows beside it: whose numbers these are."""

import streamlit as st

from hawkes_core.text import counted
from hawkes_core.ui.components import project_panel
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace


def show(workspace: Workspace) -> None:
    catalogue = workspace.catalogue
    types = counted(catalogue.n_types, "type")
    st.markdown(f"**{literal(workspace.data.title)}**  \n:small[{len(catalogue):,} events, {types}]")
    project_panel.show(workspace)
