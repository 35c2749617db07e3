"""The What if tab: add one event, and see what it changes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from hawkes_core.analysis.forecast.findings import about_what_if, chance
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.forecast.what_if import WhatIf, what_if
from hawkes_core.analysis.forecast.written import written_means, written_spans
from hawkes_core.arrays import Floats
from hawkes_core.plots.maps.forecast import change_map
from hawkes_core.ui.components import map_view, widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.forecast import outlook
from hawkes_core.ui.views.forecast.controls import ForecastRequest


def show(workspace: Workspace, request: ForecastRequest) -> None:
    if (forecast := outlook.current(workspace, request)) is None:
        return
    event = _event(forecast)
    change = answer(
        workspace,
        "forecast-what-if",
        (request.key, event),
        "What if",
        lambda job: what_if(forecast, *event, progress=job.report),
    )
    if change is None:
        return
    outlook.lead(about_what_if(change))
    outlook.cautions(replace(forecast, warnings=tuple(dict.fromkeys(forecast.warnings + change.warnings))))
    if forecast.basis.model.triggering is None:
        return
    picture, side = st.columns([3, 2], gap="medium")
    with side:
        _counts(change)
        kind = outlook.pick_type(forecast.basis.events)
        about = {"added_event": dict(zip(("type", "x", "y", "magnitude"), event, strict=True))}
        outlook.grid_downloads(change.cells, "what_if_grid", lambda: forecast.to_dict() | about)
        widgets.download(change.summary, "what_if_counts", "Counts (CSV)")
    with picture:
        drawn = change_map(outlook.base_map(forecast.basis.events), change, kind)
        title = f"Where {outlook.an_event(forecast.basis.events, kind)} would follow the added one"
        map_view.show(drawn, f"what-if-map-{forecast.basis.events.fingerprint}", title)
    st.caption(
        "This shows what tends to follow such an event, not what preventing one would achieve.",
        help="The event is added at the start and is not itself counted. The model learned only what follows what.",
        width="content",
    )


def _event(forecast: Forecast) -> tuple[str, float, float, float | None]:
    """At first the type that triggers most, in the likeliest cell."""
    events = forecast.basis.events
    excitation = forecast.basis.model.excitation
    mark = events.fingerprint
    kind = 0
    magnitude = None
    place = forecast.grid.places(forecast.runs.families[-1].argmax()[None]).iloc[0]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if events.n_types > 1:
            strongest = 0 if excitation is None else int(excitation.sum(axis=1).argmax())
            kind = st.selectbox(
                "Add an event of type",
                range(events.n_types),
                strongest,
                events.type_names.__getitem__,
                key=f"what-if-type-{mark}",
                persist_state="session",
            )
        magnitude_matters = forecast.basis.uses_magnitudes or forecast.basis.follows_sequences(forecast.start)
        if magnitude_matters and events.magnitudes is not None:
            known = ~np.isnan(events.magnitudes)
            own = known & (events.types == kind)
            magnitude = st.number_input(
                "Magnitude",
                value=_notable_magnitude(events.magnitudes[own if own.any() else known]),
                step=0.1,
                format="%.1f",
                key=f"what-if-magnitude-{mark}-{kind}",
                persist_state="session",
                help="The magnitude sets how much an event triggers. It starts a unit below the type's largest.",
            )
        west, south, east, north = events.bbox
        x, y = (
            st.number_input(
                str(name).capitalize(),
                value=float(f"{value:.7g}"),
                step=float(f"{abs(extent) / 50:.1g}"),
                format="%.7g",
                key=f"what-if-{name}-{mark}",
                persist_state="session",
                help="Point at a cell of the map to read its place.",
            )
            for (name, value), extent in zip(place.items(), (east - west, north - south), strict=True)
        )
    return events.type_names[kind], x, y, magnitude


def _notable_magnitude(magnitudes: Floats) -> float:
    """A typical event changes next to nothing, and the record lies at the edge of what a fit knows."""
    return round(float(max(np.median(magnitudes), magnitudes.max() - 1)), 1)


def _counts(change: WhatIf) -> None:
    table = change.summary()
    capped = change.cascade.capped_share
    chances = zip(table["probability_without"], table["probability_with"], strict=True)
    shown = pd.DataFrame(
        {
            "Type": table["type"],
            "Extra": written_means(table["extra"], at_least=capped > 0),
            "95%": written_spans(table["extra_low"], table["extra_high"], bounds=change.cascade.open_ended),
            "Any, before → after": [" → ".join(dict.fromkeys(map(chance, pair))) for pair in chances],
        }
    )
    st.dataframe(shown.iloc[1:] if len(shown) == 2 else shown, hide_index=True)
