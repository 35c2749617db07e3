"""A Gaussian kernel beside its random-feature approximations."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from hawkes_core.analysis.teaching.approximation import Approximation, KernelGrid
from hawkes_core.plots.text import plotly_text
from hawkes_core.plots.theme import DIVERGING, NEUTRAL, method_colour, rgb, styled

SCHEME_LABELS = {"independent": "Independent (paper)", "paired": "Paired, evenly spread"}
_SCHEME_METHODS = {"independent": "rff-gd-paper", "paired": "rff-gd"}
_DRAW_COLOURS = ("#CC79A7", "#E69F00", "#009E73")


def kernel_maps(grid: KernelGrid, drawn: Sequence[Approximation], unit: str) -> go.Figure:
    """The exact kernel and each approximation on one scale, and below each its error on another."""
    columns = len(drawn) + 1
    x, y = grid.axes
    unit = plotly_text(unit)
    titles = ["Exact", *(f"D = {one.count:,}" for one in drawn), *(f"Error: {one.error:.1%} typical" for one in drawn)]
    figure = make_subplots(
        2,
        columns,
        specs=[[{}] * columns, [None, *[{}] * len(drawn)]],
        subplot_titles=titles,
        horizontal_spacing=0.03,
        vertical_spacing=0.2,
    )
    panels = [(1, 1, grid.exact), *((1, 2 + i, one.image) for i, one in enumerate(drawn))]
    panels += [(2, 2 + i, one.image - grid.exact) for i, one in enumerate(drawn)]
    for number, (row, column, image) in enumerate(panels, 1):
        heatmap = go.Heatmap(
            x=x,
            y=y,
            z=image.astype(np.float32),
            coloraxis="coloraxis" if row == 1 else "coloraxis2",
            zsmooth="best",
            hovertemplate="x %{x:.3g}, y %{y:.3g}: %{z:.3f}<extra></extra>",
        )
        figure.add_trace(heatmap, row, column)
        plain = {
            "constrain": "domain",
            "showgrid": False,
            "zeroline": False,
            "title_standoff": 4,
            "row": row,
            "col": column,
        }
        figure.update_xaxes(title_text=f"x ({unit})" if row == 2 or column == 1 else None, **plain)
        figure.update_yaxes(
            scaleanchor=f"x{number if number > 1 else ''}",
            title_text=f"y ({unit})" if column == row else None,
            showticklabels=column == row,
            **plain,
        )
    worst = max(float(np.abs(one.image - grid.exact).max()) for one in drawn)
    bar = {"len": 0.45, "thickness": 12, "title_side": "right"}
    upper = bar | {"y": 0.8, "title_text": "Kernel"}
    lower = bar | {"y": 0.2, "title_text": "Error"}
    figure.update_annotations(font_size=14)
    return styled(
        figure,
        420,
        coloraxis={"colorscale": DIVERGING, "cmin": -1, "cmax": 1, "colorbar": upper},
        coloraxis2={
            "colorscale": "PuOr_r",
            "cmin": -worst,
            "cmax": worst,
            "colorbar": lower,
        },
    )


def cross_section(grid: KernelGrid, drawn: Sequence[Approximation], unit: str) -> go.Figure:
    figure = go.Figure()
    distances, exact = grid.section()
    figure.add_scatter(x=distances, y=exact, name="Exact", line={"color": NEUTRAL, "width": 5})
    for index, one in enumerate(drawn):
        line = {"color": _DRAW_COLOURS[index % len(_DRAW_COLOURS)], "width": 2}
        figure.add_scatter(x=distances, y=grid.section(one.features)[1], name=f"D = {one.count:,}", line=line)
    return styled(
        figure,
        hovermode="x unified",
        xaxis_title=f"Distance along the long axis ({plotly_text(unit)})",
        yaxis_title="Kernel (peak = 1)",
        yaxis_hoverformat=".3f",
        xaxis_hoverformat=".3g",
    )


def error_curve(table: pd.DataFrame, drawn: Sequence[Approximation]) -> go.Figure:
    """``table`` is from ``error_by_count``."""
    figure = go.Figure()
    for scheme, label in SCHEME_LABELS.items():
        rows = table[table["scheme"] == scheme]
        colour = method_colour(_SCHEME_METHODS[scheme])
        figure.add_scatter(
            x=np.r_[rows["features"], rows["features"][::-1]],
            y=np.r_[rows["high"], rows["low"][::-1]],
            mode="none",
            fill="toself",
            fillcolor="rgba({},{},{},0.25)".format(*rgb(colour)),
            hoverinfo="skip",
            showlegend=False,
            legendgroup=scheme,
        )
        figure.add_scatter(
            x=rows["features"], y=rows["median"], name=label, mode="lines", line_color=colour, legendgroup=scheme
        )
    theory = table.dropna()
    figure.add_scatter(
        x=theory["features"], y=theory["theory"], name="1/√D", mode="lines", line={"color": NEUTRAL, "dash": "dash"}
    )
    figure.add_scatter(
        x=[one.count for one in drawn],
        y=[one.error for one in drawn],
        name="This draw",
        mode="markers",
        marker={"color": _DRAW_COLOURS, "size": 10, "line": {"color": NEUTRAL, "width": 1}},
    )
    shares = [0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1]
    return styled(
        figure,
        xaxis={"type": "log", "title": "Features D", "tickvals": table["features"].unique()},
        yaxis={"type": "log", "title": "Typical error (share of the peak)", "tickvals": shares, "tickformat": ".2~%"},
    )
