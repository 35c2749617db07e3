"""The By area tab: the same forecast, for each area of a layer."""

import streamlit as st

from hawkes_core.analysis.forecast.findings import ABOUT_AREA_INTERVALS, about_areas, about_forecast
from hawkes_core.analysis.forecast.written import written_areas
from hawkes_core.ui.components import area_upload, area_view, widgets
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.forecast import outlook
from hawkes_core.ui.views.forecast.controls import ForecastRequest


def show(workspace: Workspace, request: ForecastRequest) -> None:
    events = workspace.catalogue
    if events.areas is None:
        area_upload.ask_for_areas(workspace)
        return
    if (result := outlook.current(workspace, request)) is None:
        return
    finding = st.container()
    outlook.cautions(result)
    picture, side = st.columns([4, 5], gap="medium")
    with side:
        type_index = widgets.pick_type("Type", events, "forecast-area-type")
        table = workspace.cached(("forecast-by-area", result.area_runs, type_index), lambda: result.by_area(type_index))
        shown = written_areas(result, table)
        area_view.show_table(shown, outlook.COUNT_COLUMNS)
        st.caption(ABOUT_AREA_INTERVALS)
        area_view.downloads(table, events, "forecast_areas")
    with picture:
        area_view.show_map(events, table["mean"], "Expected events", "forecast-area-map")
    with finding:
        sentences = about_areas(result, table)
        if type_index is None:
            sentences.append(about_forecast(result)[0])
        outlook.lead(sentences)
