"""The pictures of the experiments."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.experiments import ExperimentResult, features, search, synthetic
from hawkes_core.analysis.experiments.timing import ways
from hawkes_core.analysis.experiments.timing.findings import describe_seconds, describe_time
from hawkes_core.analysis.experiments.timing.towns import CROWDING, GROWING, TOWNS
from hawkes_core.plots.curves import training_curves
from hawkes_core.plots.theme import NEUTRAL, ORANGE, RED, SKY, method_colour, method_line, styled

_NLL = "NLL per event (lower is better)"
_PAPER = {"color": NEUTRAL, "symbol": "diamond-open", "size": 11, "line_width": 2}
_WAY_COLOURS = {
    ways.ALL_PAIRS: NEUTRAL,
    ways.NEAR_PAIRS: ORANGE,
    ways.EXACT: RED,
    ways.FEATURES: method_colour("rff-gd"),
    ways.STEP: SKY,
}
_TIME_TICKS = (0.001, 0.01, 0.1, 1, 10, 60, 600, 3600, 36_000)
"""In seconds."""


def figures(result: ExperimentResult) -> list[tuple[go.Figure, str]]:
    """Each with a caption that says how to read it."""
    return _FIGURES[result.name](result)


def _panels(titles: list[str], spacing: float = 0.07, **options: Any) -> go.Figure:
    figure = make_subplots(1, len(titles), subplot_titles=titles, horizontal_spacing=spacing, **options)
    return figure.update_annotations(font_size=14)


def _bars(deviation: pd.Series) -> dict[str, Any]:
    return {"array": [None if pd.isna(value) else value for value in deviation], "thickness": 1.2, "width": 3}


def _synthetic(result: ExperimentResult) -> list[tuple[go.Figure, str]]:
    table = result.table
    figure = _panels([f"Simulation {name}" for name in synthetic.SIMULATIONS.values()])
    for column, simulation in enumerate(synthetic.SIMULATIONS, 1):
        rows = table[(table["simulation"] == simulation) & table["gap"].notna()]
        if rows.empty:
            continue
        names = [synthetic.MODELS[method] for method in rows["method"]]
        first = not figure.data
        figure.add_bar(
            x=names,
            y=rows["gap"],
            marker_color=method_colour(synthetic.HAWKES),
            name="Here",
            legendgroup="here",
            error_y={
                "array": rows["gap_high"] - rows["gap"],
                "arrayminus": rows["gap"] - rows["gap_low"],
                "color": NEUTRAL,
                "thickness": 1.5,
            },
            offsetgroup="here",
            showlegend=first,
            hovertemplate="%{y:+.3f}",
            row=1,
            col=column,
        )
        figure.add_bar(
            x=names,
            y=rows["paper_gap"],
            marker={"color": NEUTRAL, "opacity": 0.6},
            name="The paper",
            legendgroup="paper",
            offsetgroup="paper",
            showlegend=first,
            hovertemplate="%{y:+.2f}",
            row=1,
            col=column,
        )
    styled(figure, 310, margin_t=60, showlegend=True, yaxis_title="Hawkes's lead on test (nats)")
    caption = "Above zero, the Hawkes model predicts better. Whiskers are 95% intervals. Each panel has its own scale."
    return [(figure, caption), *([_recovery(result.tables["recovery"])] if "recovery" in result.tables else [])]


def _recovery(table: pd.DataFrame) -> tuple[go.Figure, str]:
    names = [name.replace(" ", "<br>", 1) for name in table["parameter"]]
    figure = go.Figure()
    figure.add_scatter(
        x=names,
        y=table["error"],
        error_y=_bars(table["estimate_sd"] / table["true"]),
        mode="markers",
        name="Here",
        marker={"color": method_colour(synthetic.HAWKES), "size": 9},
        hovertemplate="%{y:+.1%}",
    )
    figure.add_scatter(
        x=names, y=table["paper_error"], mode="markers", marker=_PAPER, name="The paper", hovertemplate="%{y:+.1%}"
    )
    figure.add_hline(0, line={"color": NEUTRAL, "width": 1})
    styled(figure, 280, yaxis_title="Error of the estimate", yaxis_tickformat="+.0%", xaxis_tickangle=0)
    return figure, "Recovered against true parameters in simulation 3: mean and standard deviation over the repeats."


def _compare(result: ExperimentResult) -> list[tuple[go.Figure, str]]:
    first = {run.trial.method: run for run in reversed(result.runs)}
    shown = {method: first[method] for method in result.table["method"]}
    figure = training_curves(
        {method: run.history for method, run in shown.items()}, {method: run.kept_step for method, run in shown.items()}
    )
    for method, kept in shown.items():
        others = [run for run in result.runs if run.trial.method == method and run is not kept]
        points = [point for run in others for point in (*run.history[1:], None)]  # None breaks the line
        for column, score in enumerate(("train_nll", "validation_nll") if others else (), 1):
            figure.add_scatter(
                x=[point and point.step for point in points],
                y=[point and getattr(point, score) for point in points],
                mode="lines",
                line=method_line(method) | {"width": 1},
                opacity=0.35,
                legendgroup=method,
                showlegend=False,
                hoverinfo="skip",
                row=1,
                col=column,
            )
            low, high = figure.get_subplot(1, column).yaxis.range
            scores = [getattr(point, score) for point in points if point]
            figure.update_yaxes(range=[min([low, *scores]), max([high, *scores])], col=column)
    return [(figure, "Training curves. Faint lines are the other seeds, and a diamond marks the state that is kept.")]


def _features(result: ExperimentResult) -> list[tuple[go.Figure, str]]:
    """A figure for each method, since on a shared axis the published one's scores would flatten the other's."""
    table = result.table
    methods = [method for method in table["method"].unique() if method != features.LIMIT] or [features.LIMIT]
    return [_features_of(result, method) for method in methods]


def _features_of(result: ExperimentResult, shown: str) -> tuple[go.Figure, str]:
    table = result.table[result.table["method"].isin([shown, features.LIMIT])]
    measures = {"train_nll": "Training score", "test_nll": "Test score", "seconds": "Time for one fit"}
    figure = _panels(list(measures.values()), 0.08)
    counts = result.design.dimensions
    ends = [counts[0] / 1.3, counts[-1] * 1.3]
    for name, rows in table.groupby("method", sort=False):
        method = str(name)
        for column, measure in enumerate(measures, 1):
            trace: dict[str, Any] = {"x": rows["features"].tolist(), "y": rows[measure], "line": method_line(method)}
            if method == features.LIMIT:
                trace = {"x": ends, "y": [rows[measure].iloc[0]] * 2, "line": method_line(method) | {"dash": "dash"}}
            else:
                trace["error_y"] = _bars(rows[f"{measure}_sd"])
            figure.add_scatter(
                **trace,
                mode="lines" if method == features.LIMIT else "lines+markers",
                name=method_label(method),
                legendgroup=method,
                showlegend=column == 1,
                hovertemplate="%{y:.3f}",
                row=1,
                col=column,
            )
    figure.update_xaxes(title="Features D (log scale)", type="log", tickvals=counts, range=list(map(math.log10, ends)))
    figure.update_yaxes(title=_NLL, zeroline=False)
    figure.update_yaxes(title="Seconds", rangemode="tozero", col=3)
    caption = f"{method_label(shown)}: mean and standard deviation over the seeds. Dashes mark exact kernels."
    return styled(figure, 300, margin_t=60, showlegend=True), caption


def _search(result: ExperimentResult) -> list[tuple[go.Figure, str]]:
    titles = {
        "features": "Features D",
        "learning_rate": "Learning rate (log units)",
        "batch_size": "Batch size",
        "softplus_scale": "Softplus scale s",
    }
    figure = make_subplots(1, 4, shared_yaxes=True, horizontal_spacing=0.03)
    table = result.table
    kinds = {
        "Other candidates": (table[~table["winner"]], {"color": NEUTRAL, "size": 7}),
        "Winner": (table[table["winner"]], {"color": method_colour("rff-gd"), "size": 16, "symbol": "star"}),
    }
    for column, (setting, title) in enumerate(titles.items(), 1):
        for name, (rows, marker) in kinds.items():
            rows = rows[rows[setting].notna()]
            figure.add_scatter(
                x=rows[setting].tolist(),
                y=rows["validation_nll"],
                error_y=_bars(rows["validation_nll_sd"]),
                text=rows["candidate"],
                mode="markers",
                marker=marker,
                name=name,
                legendgroup=name,
                showlegend=column == 1,
                hovertemplate="%{text}: %{y:.4f} at %{x}<extra></extra>",
                row=1,
                col=column,
            )
        low, high = search.RANGES[setting]
        ticks = [float(f"{tick:.2g}") if tick < 100 else round(tick) for tick in (low, math.sqrt(low * high), high)]
        span = [low, high, *table[setting].dropna()]
        reach = [math.log10(min(span) / 1.4), math.log10(max(span) * 1.4)]
        figure.update_xaxes(title=title, type="log", tickvals=ticks, range=reach, col=column)
    styled(figure, 300, showlegend=True, yaxis_title="Validation NLL (lower is better)", yaxis_zeroline=False)
    caption = "Each candidate against each setting, on log scales: mean and standard deviation over the seeds."
    return [(figure, f"{caption} A setting left automatic has no point in its panel.")]


def _timing(result: ExperimentResult) -> list[tuple[go.Figure, str]]:
    titles = {GROWING: "the density stays", CROWDING: "the area stays"}
    figure = _panels([f"{TOWNS[town]}: {title}" for town, title in titles.items()], 0.03, shared_yaxes=True)
    table = result.table
    for column, town in enumerate(titles, 1):
        for way, label in ways.WAYS.items():
            rows = table[(table["town"] == town) & (table["method"] == way)]
            if rows.empty:
                continue
            measured = rows[~rows["extrapolated"]]
            onwards = rows.iloc[len(measured) - 1 :]  # from the last measured point, so that the two lines join
            for part, dash in ((onwards, "dot"), (measured, "solid")):
                figure.add_scatter(
                    x=part["events"].tolist(),
                    y=part["seconds"].tolist(),
                    text=[describe_time(row) for _, row in part.iterrows()],
                    mode="lines+markers",
                    line={"color": _WAY_COLOURS[way], "width": 2.5, "dash": dash},
                    marker={"symbol": "circle" if part is measured else "circle-open", "size": 7},
                    name=label,
                    legendgroup=way,
                    showlegend=column == 1 and part is measured,
                    hovertemplate="%{text} for %{x:,} events",
                    row=1,
                    col=column,
                )
    sizes = sorted(set(table["size"]))
    figure.update_xaxes(title="Events N (log scale)", type="log", tickvals=sizes, tickformat="~s", matches="x")
    figure.update_yaxes(type="log", tickvals=_TIME_TICKS, ticktext=list(map(describe_seconds, _TIME_TICKS)))
    styled(figure, 420, margin_t=60, showlegend=True, yaxis_title="Time (log scale)")
    caption = (
        "The time for one likelihood and its gradient. A line twice as steep grows as N squared instead of N. Dotted "
        "lines with open points are extrapolated, not measured."
    )
    return [(figure, caption)]


_FIGURES: dict[str, Callable[[ExperimentResult], list[tuple[go.Figure, str]]]] = {
    "synthetic": _synthetic,
    "compare": _compare,
    "features": _features,
    "search": _search,
    "timing": _timing,
}
