"""Events over time, and by type."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Split
from hawkes_core.events.common_types import shown_order
from hawkes_core.model import HawkesModel
from hawkes_core.plots.text import plotly_text
from hawkes_core.plots.theme import NEUTRAL, method_line, styled, type_colours, type_groups
from hawkes_core.text import describe_duration

_MAX_BARS = 110
_CALENDAR_STEPS = (
    1 / 86400,
    1 / 8640,
    1 / 1440,
    1 / 144,
    1 / 48,
    1 / 24,
    1 / 8,
    1 / 4,
    1 / 2,
    1,
    2,
    7,
    14,
    30,
    90,
    180,
)


def timeline(catalogue: Catalogue, split: Split | None, height: int = 280) -> go.Figure:
    """Stacked counts per bar of time, under the spans that are fitted, validated and tested."""
    edges = _edges(catalogue)
    step = edges[1] - edges[0]
    calendar = catalogue.origin is not None
    figure = go.Figure()
    for group in type_groups(catalogue):
        figure.add_bar(
            x=catalogue.clock_times(edges[:-1]),
            y=np.histogram(catalogue.t[np.isin(catalogue.types, group.members)], edges)[0],
            offset=0,
            width=step * (86_400_000 if calendar else 1),
            name=plotly_text(group.name, 30),
            marker={"color": group.colour, "line_width": 0},
        )
    if split is not None:
        _mark_spans(figure, catalogue, split)
    per = describe_duration(step, calendar).removeprefix("1 ")
    return styled(
        figure,
        height,
        barmode="stack",
        showlegend=False,
        hovermode="x unified",
        hoverlabel_namelength=-1,
        xaxis_title=None if calendar else "Time (time units)",
        yaxis_title=f"Events per {per}",
    )


def background_timeline(catalogue: Catalogue, split: Split, models: Mapping[str, HawkesModel]) -> go.Figure:
    """Each model's background events per bar, without the rhythm, over the timeline in grey."""
    figure = timeline(catalogue, split, 340)
    edges = _edges(catalogue)
    all_types = np.histogram(catalogue.t, edges)[0]
    figure.data = figure.data[:1]
    figure.update_traces(y=all_types, name="All events", marker={"color": NEUTRAL, "opacity": 0.45})

    # A bar that the period covers only in part gets the rate of that part, so the line does not dip at its ends.
    covered = np.unique(edges.clip(split.fit.start, catalogue.end))
    middles = catalogue.clock_times((covered[:-1] + covered[1:]) / 2)
    for method, model in models.items():
        level_and_season = replace(model.time_factor(catalogue), rhythm=None)
        rates = level_and_season.integral(covered) @ model.background.rates / np.diff(covered)
        figure.add_scatter(
            x=middles,
            y=rates * (edges[1] - edges[0]),
            mode="lines",
            name=method_label(method),
            line=method_line(method),
            hovertemplate="%{y:.3r}",
        )
    return figure.update_layout(showlegend=True, legend_traceorder="normal", margin_t=65)


def type_counts(catalogue: Catalogue) -> go.Figure:
    """Also serves as the legend of the types' colours."""
    order = shown_order(catalogue)
    counts = np.bincount(catalogue.types, minlength=catalogue.n_types)[order].tolist()
    colours = type_colours(catalogue)
    rows = list(range(catalogue.n_types))
    bars = go.Bar(
        x=counts,
        y=rows,
        orientation="h",
        marker_color=[colours[index] for index in order],
        text=[f"{count:,}" for count in counts],
        textposition="outside",
        cliponaxis=False,
        hovertext=[plotly_text(catalogue.type_names[index]) for index in order],
        hoverinfo="text",
    )
    names = [plotly_text(catalogue.type_names[index], 30) for index in order]
    return styled(
        go.Figure(bars),
        40 + 22 * len(rows),
        margin_t=0,
        xaxis={"title": "Events", "range": [0, 1.18 * max(counts)], "showticklabels": False, "title_standoff": 2},
        yaxis={"tickvals": rows, "ticktext": names, "autorange": "reversed", "showgrid": False},
    )


def _edges(catalogue: Catalogue) -> Floats:
    least = (catalogue.end - catalogue.start or _MAX_BARS) / _MAX_BARS
    if catalogue.origin is not None and least <= _CALENDAR_STEPS[-1]:
        step = next(step for step in _CALENDAR_STEPS if step >= least)
    else:
        unit = 1.0 if catalogue.origin is None else 365.25
        decade = unit * 10 ** np.floor(np.log10(least / unit))
        step = next(decade * factor for factor in (1, 2, 5, 10, 20) if decade * factor >= least)
    first = np.floor(catalogue.start / step)
    return step * np.arange(first, max(np.ceil(catalogue.end / step + 1e-9), first + 1) + 1)


def _mark_spans(figure: go.Figure, catalogue: Catalogue, split: Split) -> None:
    spans = [("History", catalogue.start, split.fit.start)] if split.fit.first else []
    for name, span in (("Fit", split.fit), ("Validation", split.validation), ("Test", split.test)):
        if span is not None:
            spans.append((name, span.start, span.end))
    for name, start, end in spans:
        x0, middle, x1 = catalogue.clock_times([start, (start + end) / 2, end]).tolist()
        opacity = {"Fit": 0.0, "Validation": 0.3}.get(name, 0.13)
        figure.add_shape(
            type="rect",
            x0=x0,
            x1=x1,
            y0=0,
            y1=1,
            yref="paper",
            fillcolor=NEUTRAL,
            opacity=opacity,
            line_width=0,
            layer="below",
        )
        raised = name in ("Validation", "History")  # these are narrow, and would run into their neighbours' labels
        figure.add_annotation(
            x=middle, y=1, yref="paper", text=name, showarrow=False, yanchor="bottom", yshift=12 * raised - 3
        )
