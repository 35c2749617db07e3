"""The one click from events to their answer."""

import streamlit as st

from hawkes_core.ui.components import fit_status
from hawkes_core.ui.state.workspace import Workspace


def show(workspace: Workspace) -> None:
    """It fits first, unless these events have a fit or one is running."""
    needs_fit = not (workspace.fits or workspace.refits or workspace.fitting)
    label = "Fit and see the answer" if needs_fit else "See the answer"
    if not st.button(label, key="to-answer", type="primary", icon=":material/arrow_forward:"):
        return
    if needs_fit:
        # Where no method can start, the Answer page says why.
        workspace.start_fits(fit_status.usual_plan(workspace).methods)
    st.switch_page("pages/answer.py")
