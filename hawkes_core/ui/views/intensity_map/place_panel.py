"""The panel beside the Intensity map: a clicked place's intensity through time."""

from functools import partial

import numpy as np
import streamlit as st

from hawkes_core.plots.maps.film import Film
from hawkes_core.plots.maps.intensity import triggered_share
from hawkes_core.plots.maps.place import Place, history_chart, history_table
from hawkes_core.text import describe_distance, expected_count, round_near
from hawkes_core.ui.components import widgets
from hawkes_core.ui.components.map_view import Click
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace

_KEPT = "map-place"
_SQUARE_PIXELS = 14
"""About the size of the mark that a click leaves. So zooming in first gives a smaller square."""
_OUTSIDE = "That place is outside the study area, where the model says nothing."


def current(workspace: Workspace) -> Place | None:
    place: Place | None = workspace.kept.get(_KEPT)
    return place if place is not None and place.catalogue is workspace.catalogue else None


def choose(workspace: Workspace, click: Click) -> None:
    catalogue = workspace.catalogue
    if click.is_in_frame and catalogue.window.contains(np.array([click.x]), np.array([click.y]))[0]:
        workspace.kept[_KEPT] = Place(catalogue, click.x, click.y, round_near(_SQUARE_PIXELS * click.pixel))
    else:
        st.session_state["map-missed"] = True


def explain_miss() -> None:
    if st.session_state.pop("map-missed", False):
        st.toast(_OUTSIDE, icon=":material/block:")


def show(workspace: Workspace, film: Film, place: Place, now: float | None) -> None:
    """``now`` is marked on the chart."""
    edges = film.frames.bar_edges
    counts = {
        label: workspace.cached(
            ("map-place", place, model, film.type_index, film.frames.length),
            partial(place.expected_counts, model, film.type_index, edges),
        )
        for label, model in film.models.items()
    }
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{literal(place.name)}**", width="stretch")
        st.button("Close", icon=":material/close:", type="tertiary", on_click=workspace.kept.pop, args=(_KEPT, None))
    label, first = next(iter(counts.items()))
    total = float(first.total.sum())
    side = describe_distance(place.side, place.catalogue.length_unit)
    st.markdown(
        literal(
            f"In this square, {side} across, {label} expects {expected_count(total)} events over the whole period, "
            f"{triggered_share(float(first.triggered.sum()), total)}; {place.count_events(film.type_index):,} happened."
        )
    )
    table = history_table(place, edges, counts)
    widgets.chart(history_chart(place, table, now), "map-place-chart", f"Intensity through time: {place.name}")
    widgets.download(table, "intensity_at_place")
