"""The Forecast page: one set of controls, above its tabs."""

import streamlit as st

from hawkes_core.analysis.forecast.cautions import disclaimer
from hawkes_core.ui.components import widgets
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.forecast import backtest, by_area, controls, outlook, what_if

_TABS = {"Forecast": outlook.show, "By area": by_area.show, "What if": what_if.show, "Backtest": backtest.show}


def show(workspace: Workspace) -> None:
    request = controls.ask(workspace)
    tabs = st.tabs(list(_TABS), key="forecast-tab", on_change="rerun")
    for tab, show_tab in zip(tabs, _TABS.values(), strict=True):
        if tab.open:
            with tab, widgets.explained(stop=False):
                show_tab(workspace, request)
    st.caption(disclaimer(workspace.catalogue))
