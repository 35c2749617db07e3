"""What comes next, what one more event would change, and how such forecasts have done."""

import streamlit as st

from hawkes_core.analysis.forecast.cautions import DISCLAIMER
from hawkes_core.ui.components import navigation, widgets
from hawkes_core.ui.views.forecast import backtest, controls, outlook, what_if

workspace = navigation.page("Forecast")
request = controls.ask(workspace)
tabs = st.tabs(["Forecast", "What if", "Backtest"], key="forecast-tab", on_change="rerun")
for tab, view in zip(tabs, (outlook, what_if, backtest), strict=True):
    if tab.open:
        with tab, widgets.explained(stop=False):
            view.show(workspace, request)
st.caption(DISCLAIMER)
