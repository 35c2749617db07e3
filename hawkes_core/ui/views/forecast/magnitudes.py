"""The part of the Forecast tab for earthquakes: chances by magnitude, and pyCSEP's files."""

from functools import partial

import streamlit as st

from hawkes_core.analysis.forecast.magnitude_chances import chances
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.forecast.written import written_chances
from hawkes_core.io import csep
from hawkes_core.ui.components import widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.state import results
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.forecast.controls import ForecastRequest


def show(workspace: Workspace, request: ForecastRequest, result: Forecast) -> None:
    assert result.law is not None
    st.subheader("Chance of at least one event, by magnitude", anchor=False)
    outlook = answer(
        workspace, results.CHANCES_JOB, request.key, "Chances", lambda job: chances(result, progress=job.report)
    )
    if outlook is None:
        return
    st.dataframe(written_chances(outlook), hide_index=True, row_height=28)
    limit = (
        f"Anywhere in the window. No event is taken to exceed magnitude {result.law.largest:g}; More can change that."
    )
    st.caption(" ".join([limit, *outlook.warnings]))
    with st.container(horizontal=True):
        widgets.download(lambda: outlook.table, "forecast_chances", "Chances (CSV)")
        if csep.why_no_csep(result.basis.events.before(result.start)) is None:
            for label, name, write in (
                ("pyCSEP grid", csep.GRIDDED, csep.gridded_bytes),
                ("pyCSEP catalogues", csep.CATALOGUES, csep.catalogues_bytes),
            ):
                st.download_button(
                    label, partial(write, result), name, on_click="ignore", type="tertiary", icon=":material/download:"
                )
