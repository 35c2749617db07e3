"""The Overview tab: the map and the timeline, on which the box and the period can be set by dragging."""

import math
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Split, Window
from hawkes_core.events.window import Box
from hawkes_core.plots.maps.finished import events_map
from hawkes_core.plots.timeline import timeline, type_counts
from hawkes_core.ui.components import map_view, messages, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.data.forms import Editing

_DRAWN_BOX = "data-drawn-box"
_DRAG_PRECISION = 1 / 300
"""A drag is good to about this share of its length, so its ends are rounded to no less."""
_CALENDAR_UNITS = (("D", 1.0), ("m", 1 / 1440), ("s", 1 / 86400))
"""With their lengths in days."""


def show(workspace: Workspace, edit: Editing | None) -> None:
    """Without ``edit`` there is no file to read again, and so nothing to set."""
    catalogue = workspace.catalogue
    if edit is not None and (drawn := st.session_state.pop(_DRAWN_BOX, None)) is not None:
        _keep_box(edit, catalogue, drawn)
    split = None
    try:
        split = workspace.settings.split(catalogue)
    except HawkesError as error:
        st.warning(f"These events cannot be fitted as they are. {messages.shown(error)}", icon=":material/block:")
    cached = partial(workspace.cached, uses_fits=False)
    left, right = st.columns([3, 2], gap="medium")
    with left:
        dark = map_view.dark()
        scene = cached(("map", dark), lambda: events_map(catalogue, dark=dark))
        on_box = None if edit is None else partial(st.session_state.__setitem__, _DRAWN_BOX)
        map_view.show(scene, "data-map", on_box=on_box)
    with right:
        figure = cached(("timeline", split), lambda: timeline(catalogue, split, 260))
        if edit is None:
            widgets.chart(figure, "timeline", "Events over time")
        else:
            _timeline_for_period(edit, catalogue, figure)
        widgets.chart(cached("counts", lambda: type_counts(catalogue)), "counts", "Events by type")
        if split is not None:
            st.caption(_spans(split))


def _keep_box(edit: Editing, catalogue: Catalogue, drawn: Window) -> None:
    if drawn.area == 0:
        st.info("That box is outside the present one. To widen the box, use the Filters tab.", icon=":material/info:")
    else:
        edit.apply(bbox=box_as_typed(catalogue, drawn))


def box_as_typed(catalogue: Catalogue, drawn: Window) -> Box:
    """In degrees or in the plane's units, with round sides. A side at the present box's edge stays as it is."""
    corners = np.array(drawn.bounds)
    at_edge = np.isclose(corners, catalogue.window.bounds, rtol=0, atol=1e-6 * catalogue.window.diagonal)
    if catalogue.projection is not None:
        corners = np.column_stack(catalogue.projection.inverse(corners[::2], corners[1::2])).ravel()
    decimals = _decimals(min(abs(corners[2] - corners[0]), corners[3] - corners[1]))
    west, south, east, north = np.where(at_edge, catalogue.bbox, corners.round(decimals)).tolist()
    return west, south, east, north


def _timeline_for_period(edit: Editing, catalogue: Catalogue, figure: go.Figure) -> None:
    key = edit.key("timeline")
    figure = go.Figure(figure).update_layout(dragmode="select", selectdirection="h")
    widgets.chart(figure, key, "Events over time", on_select="rerun", selection_mode="box")
    boxes = st.session_state[key]["selection"]["box"]
    period = period_as_typed(catalogue, boxes[0]["x"]) if boxes else {}
    given = edit.source.options
    whole = {"bbox": given.bbox, "start": given.start, "end": given.end}
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        if period:
            ends = (f"{'from' if name == 'start' else 'before'} {moment}" for name, moment in period.items())
            keep = st.button(literal(f"Keep events {', '.join(ends)}"), type="primary", key="data-keep-period")
        else:
            keep = False
            st.caption("Drag across the bars to set the period.", width="content")
        is_cut = any(getattr(edit.options, name) != value for name, value in whole.items())
        undo = is_cut and st.button("Reset the box and period", type="tertiary", icon=":material/undo:")
    if keep:
        edit.apply(**period)
    if undo:
        edit.apply(**whole)


def period_as_typed(catalogue: Catalogue, ends: list[Any]) -> dict[str, str | float]:
    """The options for a selection on the timeline, rounded. An end beyond the present period stays as it is."""
    first, last = sorted(catalogue.model_time(end) for end in ends)
    inside = {name: t for name, t in (("start", first), ("end", last)) if catalogue.start < t < catalogue.end}
    if first == last:
        return {}
    if catalogue.origin is None:
        return {name: round(t, _decimals(last - first)) for name, t in inside.items()}
    # A whole day is worth a little more rounding than a drag's own error.
    coarsest = 10 * _DRAG_PRECISION * (last - first)
    unit, days = next((entry for entry in _CALENDAR_UNITS if entry[1] <= coarsest), _CALENDAR_UNITS[-1])
    nearest = {name: catalogue.clock_times(t + days / 2).astype(f"datetime64[{unit}]") for name, t in inside.items()}
    return {name: str(moment).replace("T", " ") for name, moment in nearest.items()}


def _decimals(length: float) -> int:
    return -math.floor(math.log10(_DRAG_PRECISION * length))


def _spans(split: Split) -> str:
    history = f"The first {split.fit.first:,} events are history only. " if split.fit.first else ""
    return (
        f"{history}Methods learn from {len(split.fit):,} events; the next "
        f"{len(split.validation or ()):,} validate and the last {len(split.test or ()):,} test."
    )
