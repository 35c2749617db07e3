"""The residual checks as pictures. ``kind`` None is all types together."""

import numpy as np
import plotly.graph_objects as go
from scipy.stats import kstwo, poisson

from hawkes_core.analysis.residuals.diagnosis import ALL_TYPES, Diagnosis
from hawkes_core.analysis.residuals.rescaling import Series
from hawkes_core.plots.maps.grid import ColourScale
from hawkes_core.plots.text import plotly_text
from hawkes_core.plots.theme import NEUTRAL, rgb, styled, type_colours
from hawkes_core.text import describe_duration

_BAND = "rgba(133,139,148,0.25)"
_MOST_POINTS = 400
_LIMIT = 5.0
_TOO_FEW = "#2A85D0"
_TOO_MANY = "#E8590C"


def qq_chart(found: Diagnosis, kind: int | None, *, dark: bool = False) -> go.Figure:
    """Rescaled gaps against a right model's, on the uniform scale where the KS test's limits are straight."""
    series = found.time.series
    main = next((s for s in series if s.kind == kind), series[0])
    figure = go.Figure()
    if main.observed:
        limit = min(float(kstwo.isf(0.05, main.observed)), 1.0)
        figure.add_scatter(
            x=[0, limit, 1, 1, 1 - limit, 0],
            y=[0, 0, 1 - limit, 1, 1, limit],
            fill="toself",
            fillcolor=_BAND,
            mode="none",
            name="95% band",
            hoverinfo="skip",
        )
    figure.add_scatter(
        x=[0, 1], y=[0, 1], mode="lines", line={"color": NEUTRAL, "width": 1}, showlegend=False, hoverinfo="skip"
    )
    if main.observed:
        _add_gaps(figure, found, main, dark)
    return styled(
        figure,
        xaxis={"title": "Quantile under the model", "range": [0, 1]},
        yaxis={"title": "Observed: 1 - exp(-rescaled gap)", "range": [0, 1]},
    )


def _add_gaps(figure: go.Figure, found: Diagnosis, series: Series, dark: bool) -> None:
    ranks = np.unique(np.linspace(0, series.observed - 1, _MOST_POINTS).round().astype(int))
    name = ALL_TYPES if series.kind is None else plotly_text(found.catalogue.type_names[series.kind], 30)
    colour = _ink(dark) if series.kind is None else type_colours(found.catalogue)[series.kind]
    figure.add_scatter(
        x=(ranks + 0.5) / series.observed,
        y=series.gaps.values[ranks],
        name=name,
        showlegend=True,
        mode="lines" if series.observed > 40 else "lines+markers",
        line={"color": colour, "width": 2},
        hovertemplate="Model %{x:.3f}, observed %{y:.3f}<extra></extra>",
    )


def _ink(dark: bool) -> str:
    return "#EBEEF2" if dark else "#232832"


def counts_chart(found: Diagnosis, kind: int | None, *, dark: bool = False) -> go.Figure:
    """What happened in each bar of time, and what the model expected as it followed the events."""
    events = found.catalogue
    time = found.time
    types = slice(None) if kind is None else slice(kind, kind + 1)
    observed, expected, steady = (
        counts[:, types].sum(axis=1) for counts in (time.observed, time.expected.total, time.expected.background)
    )
    edges = events.clock_times(time.edges)
    middles = events.clock_times((time.edges[1:] + time.edges[:-1]) / 2)
    low, high = poisson.interval(0.95, np.maximum(expected, 1e-12))
    figure = go.Figure()
    steps = np.repeat(edges, 2)[1:-1]
    figure.add_scatter(
        x=np.r_[steps, steps[::-1]],
        y=np.r_[np.repeat(low, 2), np.repeat(high, 2)[::-1]],
        fill="toself",
        fillcolor=_BAND,
        mode="none",
        name="95% band",
        hoverinfo="skip",
    )
    lines = [("Expected", expected, "solid"), ("Background", steady, "dot")]
    for name, counts, dash in lines[: 1 + (found.model.triggering is not None)]:
        figure.add_scatter(
            x=steps,
            y=np.repeat(counts, 2),
            mode="lines",
            name=name,
            hoverinfo="skip",
            line={"color": NEUTRAL, "width": 1.8, "dash": dash},
        )
    figure.add_scatter(
        x=middles,
        y=observed,
        mode="markers",
        name="Happened",
        customdata=expected,
        marker={"color": _ink(dark) if kind is None else type_colours(events)[kind], "size": 6},
        hovertemplate="%{x}: %{y:,} happened, %{customdata:,.1f} expected<extra></extra>",
    )
    calendar = events.origin is not None
    top = float(max(high.max(), observed.max()))
    per = describe_duration(time.edges[1] - time.edges[0], calendar).removeprefix("1 ")
    axis: dict[str, object] = {"title": f"Events per {per}", "rangemode": "tozero"}
    if top > 8 * max(float(np.median(high)), 1):  # one burst would flatten everything else
        ticks = [0, *(f * 10**p for p in range(9) for f in (1, 3) if top / 400 <= f * 10**p <= 1.2 * top)]
        figure.data[-1].update(
            customdata=np.column_stack([observed, expected]),
            hovertemplate="%{x}: %{customdata[0]:,} happened, %{customdata[1]:,.1f} expected<extra></extra>",
        )
        figure.for_each_trace(lambda trace: trace.update(y=np.sqrt(trace.y)))
        axis |= {"title": f"Events per {per} (root scale)", "tickvals": np.sqrt(ticks), "ticktext": [*map(str, ticks)]}
    return styled(figure, xaxis_title=None if calendar else "Time (time units)", yaxis=axis)


def residual_scale() -> ColourScale:
    """Blue and orange, which fade into either theme's background towards zero."""
    along = np.linspace(-1, 1, 256)
    hues = np.where(along[:, None] < 0, rgb(_TOO_FEW), rgb(_TOO_MANY))
    colours = np.column_stack([hues, np.rint(240 * np.abs(along) ** 1.5)]).astype(np.uint8)
    return ColourScale(-_LIMIT, _LIMIT, "Fewer (blue) or more (orange) than expected, in standard errors", colours)
