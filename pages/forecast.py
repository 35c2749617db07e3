"""What comes next, what one more event would change, and how such forecasts have done."""

import streamlit as st

from hawkes_core.analysis.forecast_cautions import DISCLAIMER
from hawkes_core.ui import forecast_backtest, forecast_controls, forecast_view, forecast_what_if, navigation, widgets

workspace = navigation.page("Forecast")
request = forecast_controls.ask(workspace)
tabs = st.tabs(["Forecast", "What if", "Backtest"], key="forecast-tab", on_change="rerun")
for tab, view in zip(tabs, (forecast_view, forecast_what_if, forecast_backtest), strict=True):
    if tab.open:
        with tab, widgets.explained(stop=False):
            view.show(workspace, request)
st.caption(DISCLAIMER)
