"""The share of events against their delay from a parent, with the time limit of prompt triggering."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.shares.estimate import Shares
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.plots.scales import log_ticks, short_duration
from hawkes_core.plots.theme import NEUTRAL, method_colour, method_line, styled
from hawkes_core.text import percent

_POINTS = 120
_DECADES = 9
"""The axis never spans more than this many powers of ten."""
_FIRST_SHOWN = 0.02
"""The axis starts where a curve reaches this part of its height."""
_DOT_SPACING = 0.012
"""As a share of the axis. The methods' dots stand side by side, so that their intervals do not hide each other."""


def share_curves(shares: Mapping[str, Shares], catalogue: Catalogue) -> go.Figure:
    """A line for each method's ``share_within``, and at the limit a dot for its prompt share with the interval."""
    within = next(iter(shares.values())).within
    calendar = catalogue.origin is not None
    delays = _delays(shares)
    labels = [short_duration(delay, calendar) for delay in delays]
    dot_step = (delays[-1] / delays[0]) ** _DOT_SPACING
    figure = go.Figure()
    for place, (method, each) in enumerate(shares.items()):
        figure.add_scatter(
            x=delays,
            y=[each.spectrum.share_within(delay) for delay in delays],
            mode="lines",
            name=method_label(method),
            legendgroup=method,
            line=method_line(method),
            text=labels,
            hovertemplate="%{y:.1%} within %{text}",
        )
        figure.add_scatter(
            x=[within * dot_step ** (place - (len(shares) - 1) / 2)],
            y=[each.prompt],
            error_y={"array": [each.high - each.prompt], "arrayminus": [each.prompt - each.low], "width": 0},
            mode="markers",
            name=method_label(method),
            legendgroup=method,
            showlegend=False,
            marker={"color": method_colour(method), "size": 9},
            hovertemplate=f"Prompt: {percent(each.prompt)} ({percent(each.low)} to {percent(each.high)})",
        )
    line = {"color": NEUTRAL, "dash": "dot", "width": 1.5}
    figure.add_shape(type="line", x0=within, x1=within, y0=0, y1=1, yref="paper", line=line, layer="below")
    figure.add_annotation(
        x=np.log10(within),  # on a logarithmic axis plotly places annotations, but not shapes, by the logarithm
        y=1,
        yref="paper",
        yanchor="bottom",
        text=f"Limit: {short_duration(within, calendar)}",
        showarrow=False,
    )
    ticks, names = log_ticks(delays[0], delays[-1], days=calendar)
    title = "Delay from the parent" if calendar else "Delay from the parent (time units)"
    xaxis = {"title": title, "type": "log", "tickvals": ticks, "ticktext": names}
    yaxis = {"title": "Share of events within that delay", "tickformat": ".1~%", "rangemode": "tozero"}
    return styled(figure, 360, showlegend=True, margin_t=60, xaxis=xaxis, yaxis=yaxis)


def _delays(shares: Mapping[str, Shares]) -> Floats:
    """From where the first curve starts to rise, and well before the limit, to the length of the fit span."""
    first = next(iter(shares.values()))
    longest = first.spectrum.duration
    shortest = first.within / 10
    candidates = np.geomspace(longest / 10**_DECADES, longest, _POINTS)
    for each in shares.values():
        curve = np.array([each.spectrum.share_within(delay) for delay in candidates])
        if curve[-1] > 0:
            shortest = min(shortest, candidates[np.argmax(curve >= _FIRST_SHOWN * curve[-1])])
    return np.geomspace(shortest, longest, _POINTS)
