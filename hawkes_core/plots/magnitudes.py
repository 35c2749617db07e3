"""Frequency against magnitude, and completeness through time."""

import math

import numpy as np
import plotly.graph_objects as go

from hawkes_core.analysis.magnitudes import CompletenessPath
from hawkes_core.events import Catalogue
from hawkes_core.events.completeness import Completeness, is_magnitude
from hawkes_core.plots.theme import BLUE, NEUTRAL, RED, styled

FREQUENCIES_TITLE = "Frequency against magnitude"
TIME_TITLE = "Completeness through time"

_EVENTS_COLOUR = BLUE
_ESTIMATE_COLOUR = RED
_MOST_DOTS = 3000
"""More events than this are thinned, to keep the chart light."""
_ALWAYS_SHOWN = 50
"""The largest events are never thinned, since completeness changes after them."""
_LOWEST_COUNT = 0.6
"""The axis ends just under one event, however far the law goes on."""


def frequency_chart(law: Completeness) -> go.Figure:
    """Counts in each bin and at or above it, with the Gutenberg-Richter law from Mc up."""
    frequencies = law.frequencies
    in_use = frequencies.counts > 0
    magnitudes = frequencies.magnitudes[in_use]
    complete = frequencies.magnitudes[frequencies.magnitudes >= law.mc]
    figure = go.Figure()
    figure.add_scatter(
        x=magnitudes,
        y=frequencies.at_or_above[in_use],
        name="At or above",
        mode="markers",
        marker={"color": _EVENTS_COLOUR},
    )
    figure.add_scatter(
        x=magnitudes,
        y=frequencies.counts[in_use],
        name="In each tenth",
        mode="markers",
        marker={"color": NEUTRAL, "symbol": "triangle-up"},
    )
    figure.add_scatter(
        x=complete,
        y=law.expected_from(complete, law.b),
        name=f"b = {law.b:.2f}",
        mode="lines",
        line={"color": _ESTIMATE_COLOUR, "width": 2},
        hoverinfo="skip",
    )
    figure.add_vline(law.mc, line={"color": NEUTRAL, "dash": "dash", "width": 1.5}, annotation_text=f" Mc {law.mc:.1f}")
    log_range = [math.log10(_LOWEST_COUNT), math.log10(3 * frequencies.counts.sum())]
    return styled(
        figure,
        hovermode="x unified",
        xaxis_title="Magnitude",
        yaxis={"title": "Events", "type": "log", "dtick": 1, "range": log_range},
    )


def completeness_chart(catalogue: Catalogue, law: Completeness, path: CompletenessPath) -> go.Figure:
    """Each run's Mc, over the events' magnitudes."""
    assert catalogue.magnitudes is not None
    usable = np.flatnonzero(is_magnitude(catalogue.magnitudes))
    stride = math.ceil(len(usable) / _MOST_DOTS)
    largest = usable[np.argsort(catalogue.magnitudes[usable])[-_ALWAYS_SHOWN:]]
    shown = np.union1d(usable[::stride], largest)
    figure = go.Figure()
    figure.add_scatter(
        x=catalogue.clock_times(catalogue.t[shown]),
        y=catalogue.magnitudes[shown],
        name="Events" if stride == 1 else f"The largest, and 1 in {stride:,}",
        mode="markers",
        marker={"color": _EVENTS_COLOUR, "size": 3, "opacity": 0.4},
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=catalogue.clock_times(path.edges),
        y=np.append(path.mc, path.mc[-1]),
        name="Mc at the time",
        mode="lines",
        line={"color": _ESTIMATE_COLOUR, "width": 2, "shape": "hv"},
    )
    figure.add_scatter(
        x=catalogue.clock_times(path.edges[[0, -1]]),
        y=[law.mc, law.mc],
        name="Mc overall",
        mode="lines",
        line={"color": NEUTRAL, "dash": "dash", "width": 1.5},
    )
    return styled(
        figure, xaxis_title="Time (time units)" if catalogue.origin is None else None, yaxis_title="Magnitude"
    )
