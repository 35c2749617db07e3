"""What the Forecast page asks for."""

import datetime
import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from hawkes_core.analysis.forecast.findings import moment_label
from hawkes_core.analysis.forecast.grid import usual_cell_size
from hawkes_core.events import Catalogue
from hawkes_core.plots.maps.frames import Frames, frame_lengths
from hawkes_core.simulation.magnitudes import are_earthquake_magnitudes
from hawkes_core.text import round_near
from hawkes_core.ui.components import widgets
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.state.workspace import Workspace

Start = datetime.datetime | float

_EARLIEST = datetime.datetime(1, 1, 1)
_LATEST = datetime.datetime(9998, 1, 1)


@dataclass(frozen=True)
class ForecastRequest:
    choice: model_choices.Choice
    at: Start
    horizon: float
    refit: bool
    cell_size: float
    seed: int
    max_magnitude: float | None

    @property
    def key(self) -> Hashable:
        return self.choice.model, self.at, self.horizon, self.refit, self.cell_size, self.seed, self.max_magnitude


def ask(workspace: Workspace) -> ForecastRequest:
    if workspace.data.truth is None:
        widgets.need_fits(workspace)
    events = workspace.catalogue
    choices = model_choices.available(workspace)
    mark = events.fingerprint
    usual, per_day = _usual_horizon(events)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        method = st.selectbox(
            "Method",
            list(choices),
            key="forecast-method",
            persist_state="session",
            help=model_choices.ABOUT_ORDER,
        )
        at = _start(workspace)
        length = st.number_input(
            f"Horizon ({'hours' if per_day > 1 else events.time_unit})",
            value=usual,
            step=usual,
            format="%g",
            width=140,
            key=f"forecast-horizon-{mark}",
            persist_state="session",
            help="How far ahead to look.",
        )
        with st.popover("More", icon=":material/tune:"):
            size = usual_cell_size(events.window)
            cell_size = st.number_input(
                f"Cell size ({events.length_unit})",
                value=size,
                step=size / 2,
                format="%g",
                key=f"forecast-cell-{mark}",
                persist_state="session",
                help="The map gives the chance of an event in each cell, so larger cells have higher chances.",
            )
            seed = st.number_input(
                "Seed",
                0,
                10**9,
                key="forecast-seed",
                persist_state="session",
                help="The same seed gives the same forecast. Another shows how little of it is simulation noise.",
            )
            max_magnitude = None
            if are_earthquake_magnitudes(events.magnitudes):
                max_magnitude = st.number_input(
                    "Largest possible magnitude",
                    value=None,
                    step=0.1,
                    format="%.1f",
                    placeholder="One above the record",
                    key=f"forecast-max-magnitude-{mark}",
                    persist_state="session",
                    help="No simulated event is larger. By default it is one unit above the largest before the start.",
                )
            refit = st.toggle(
                "Fit on earlier events only",
                value=True,
                key="forecast-refit",
                persist_state="session",
                disabled=choices[method].fit is None,
                help="Fit the method again on every event before the start and on none after it, as the command does. "
                "Switch it off to use the chosen fit as it is, which is quicker.",
            )
    return ForecastRequest(
        choices[method], at, length / per_day, refit and choices[method].fit is not None, cell_size, seed, max_magnitude
    )


def _usual_horizon(events: Catalogue) -> tuple[float, int]:
    """A length, and how many of its units make one of the catalogue's."""
    span = events.end - events.start
    if events.origin is None:
        return round_near(span / 100), 1
    if span < 25:
        return (6.0 if span > 5 else 1.0), 24
    return next(days for days in (30.0, 7.0, 1.0) if span >= (100 * days if days > 1 else 0)), 1


def _start(workspace: Workspace) -> Start:
    events = workspace.catalogue
    key = f"forecast-start-{events.fingerprint}"
    moments = workspace.cached("forecast-moments", lambda: _moments(workspace))
    st.session_state.setdefault(key, next(iter(moments.values())))
    hint = "Only events before this moment feed the forecast."
    at: Start | None
    if events.origin is None:
        at = st.number_input(
            "Start", value=None, format="%.10g", key=key, persist_state="session", width=190, help=hint
        )
    else:
        at = st.datetime_input(
            "Start",
            None,
            _EARLIEST,
            _LATEST,
            key=key,
            persist_state="session",
            format="YYYY-MM-DD",
            step=60,
            width=210,
            help=f"{hint} It is in the data's own clock time, or UTC.",
        )

    def jump() -> None:
        if (chosen := st.session_state["forecast-jump"]) in moments:
            st.session_state[key] = moments[chosen]
        st.session_state["forecast-jump"] = None

    st.selectbox("Go to", list(moments), None, key="forecast-jump", on_change=jump, placeholder="A notable moment")
    return next(iter(moments.values())) if at is None else at


def _moments(workspace: Workspace) -> dict[str, Start]:
    """The end of the data, the start of the test span, and the largest events or the busiest stretches."""
    events = workspace.catalogue
    moments = {"End of the data": _from(events, max(events.end, math.nextafter(events.t[-1], math.inf)))}
    for result in workspace.fits.values():
        if result.split.test is not None:
            moments["Start of the test span"] = _from(events, math.nextafter(result.split.test.start, math.inf))
    if events.magnitudes is not None:
        for index in np.argsort(-events.magnitudes, kind="stable")[:6]:
            if not np.isnan(size := events.magnitudes[index]):
                t = float(events.t[index])
                shock = f"M{size:.1f}, {moment_label(events, t)[:16]}"
                moments[f"After {shock}"] = _from(events, math.nextafter(t, math.inf))
                if events.origin is not None and t + 1 <= events.end:  # by then its own aftershocks tell much more
                    moments[f"A day after {shock}"] = _from(events, t + 1)
    else:
        frames = Frames(events, frame_lengths(events)[1])
        for frame in frames.busiest(most=4):
            if (t := frames.period(frame)[0]) > events.t[0]:
                moments[f"Busy from {frames.label(t)}"] = _from(events, t)
    return moments


def _from(events: Catalogue, t: float) -> Start:
    """The first moment at or after ``t`` that the widget can show."""
    if events.origin is None:
        step = 10.0 ** (math.floor(math.log10(max(abs(t), events.end - events.start))) - 9)
        return shown if (shown := float(f"{t:.10g}")) >= t else float(f"{shown + step:.10g}")
    minute = pd.Timestamp(events.clock_times(t).item()).ceil("min").to_pydatetime()
    return minute if events.model_time(minute) >= t else minute + datetime.timedelta(minutes=1)
