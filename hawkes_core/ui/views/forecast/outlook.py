"""The Forecast tab: the finding, the map and the numbers."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from hawkes_core.analysis.forecast.basis import Basis, fit_before
from hawkes_core.analysis.forecast.findings import ABOUT_HOT_SPOTS, about_forecast, about_hot_spots, how_it_was_made
from hawkes_core.analysis.forecast.magnitude_chances import why_no_chances
from hawkes_core.analysis.forecast.prediction import Forecast, check, forecast
from hawkes_core.analysis.forecast.written import written_hot_spots, written_types
from hawkes_core.events import Catalogue
from hawkes_core.io.grid_geojson import to_geojson_bytes
from hawkes_core.plots.forecast import fan_chart
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.forecast import probability_map
from hawkes_core.runtime import stopping
from hawkes_core.ui.components import map_view, messages, notices, report_link, widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.state import results
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.forecast import magnitudes
from hawkes_core.ui.views.forecast.controls import ForecastRequest

COUNT_COLUMNS = {
    "95%": st.column_config.TextColumn(help="The count lies in this range in at least 95% of the continuations."),
    "Any": st.column_config.TextColumn(help="The chance of at least one such event."),
}


def current(workspace: Workspace, request: ForecastRequest) -> Forecast | None:
    events = workspace.catalogue
    fit = request.choice.fit
    store = workspace.derived

    def work(job: Job[Forecast]) -> Forecast:
        check(request.horizon, request.seed)
        basis = Basis(request.choice.model, events, fit)
        key = (request.choice.model, request.at)
        if request.refit and fit is not None and not basis.fitted_up_to(events.model_time(request.at)):
            if (kept := store.get("forecast-basis")) is None or kept[0] != key:
                job.report(0, "fitting the earlier events")
                kept = key, fit_before(events, request.at, fit.method, fit.settings, stop=job.stop_requested)
                stopping.checkpoint()  # a fit that was cut short must not be kept
                store["forecast-basis"] = kept
            basis = kept[1]
        return forecast(
            basis,
            request.at,
            request.horizon,
            cell_size=request.cell_size,
            max_magnitude=request.max_magnitude,
            seed=request.seed,
            progress=lambda share: job.report(share, "simulating continuations"),
        )

    return answer(workspace, results.FORECAST_JOB, request.key, "Forecast", work)


def show(workspace: Workspace, request: ForecastRequest) -> None:
    if (result := current(workspace, request)) is None:
        return
    events = result.basis.events
    lead(about_forecast(result))
    cautions(result)
    picture, side = st.columns([3, 2], gap="medium")
    with side:
        st.dataframe(written_types(result), hide_index=True, column_config=COUNT_COLUMNS)
        kind = pick_type(events)
        with_events = len(result.happened) > 0 and st.toggle(
            "Show what happened", True, key="forecast-events", persist_state="session"
        )
        grid_downloads(result.cells, "forecast_grid", result.to_dict)
        report_link.show("Get a report with this forecast")
    with picture:
        drawn = probability_map(base_map(events), result, kind, with_events=with_events)
        title = f"Where to expect {an_event(events, kind)}, with hot spots"
        map_view.show(drawn, f"forecast-map-{events.fingerprint}", title, finding=about_forecast(result)[0])
    left, right = st.columns([3, 2], gap="medium")
    with left:
        _hot_spots(result, kind)
    with right:
        st.subheader("How the count builds up", anchor=False, help=" ".join(how_it_was_made(result)))
        if result.runs.open_ended:
            st.caption("Too many continuations ended early to draw this: it would seem to level off.")
        else:
            widgets.chart(fan_chart(result, dark=map_view.dark()), "forecast-fan", "Events so far, with intervals")
    if why_no_chances(result) is None:
        magnitudes.show(workspace, request, result)
    if (fit := result.basis.fit) is not None and fit.warnings:
        with st.expander(f"Notes on the fit ({len(fit.warnings)})"):
            notices.of_fits(workspace, [fit], "forecast")


def lead(sentences: Sequence[str]) -> None:
    st.markdown(f"**{widgets.literal(sentences[0])}** {widgets.literal(' '.join(sentences[1:]))}")


def warn(warnings: Sequence[str]) -> None:
    if warnings:
        st.warning("\n\n".join(map(messages.shown, warnings)), icon=":material/warning:")


def cautions(result: Forecast) -> None:
    if not result.in_sample:
        warn(result.warnings)
        return
    message, remedy = st.columns([5, 1.1], vertical_alignment="center")
    with message:
        warn(result.warnings)
    with remedy:
        st.button("Fit on earlier events", on_click=st.session_state.update, args=({"forecast-refit": True},))


def base_map(events: Catalogue) -> BaseMap:
    return BaseMap(events, map_view.dark())


def an_event(events: Catalogue, type_index: int | None) -> str:
    """For the title of a map, which a saved picture shows without the page's controls."""
    return "an event" if type_index is None else f"an event of type “{events.type_names[type_index]}”"


def pick_type(events: Catalogue) -> int | None:
    return widgets.pick_type("Type on the map", events, "forecast-type")


def grid_downloads(cells: Callable[[], pd.DataFrame], name: str, about: Callable[[], dict[str, Any]]) -> None:
    with st.container(horizontal=True):
        widgets.download(cells, name, "Grid (CSV)")
        widgets.download_geojson(lambda: to_geojson_bytes(cells(), about()), name, "Grid (GeoJSON)")


def _hot_spots(result: Forecast, kind: int | None) -> None:
    spots = result.hot_spots(kind)
    st.subheader("Hot spots", anchor=False, help=ABOUT_HOT_SPOTS)
    st.markdown(widgets.literal(" ".join(about_hot_spots(result, kind))))
    if not spots.empty:
        st.dataframe(written_hot_spots(spots), hide_index=True, row_height=28)
    with st.container(horizontal=True):
        widgets.download(lambda: spots, "forecast_hot_spots", "Hot spots (CSV)")
        widgets.download(result.summary, "forecast_counts", "Counts (CSV)")
