"""Matrices by source and target type, several methods side by side on one colour scale."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.uncertainty.interval import Interval
from hawkes_core.arrays import Bools, Floats
from hawkes_core.events.common_types import MOST_TOLD_APART
from hawkes_core.plots.scales import log_ticks
from hawkes_core.plots.text import plotly_text, shortened
from hawkes_core.plots.theme import NEUTRAL, SEQUENTIAL, styled

_CELLS_ACROSS = 16
_ROW_GAP = 45
_FADED = "rgba(133, 139, 148, 0.14)"


def two_decimals(value: float) -> str:
    """Or fewer from 10 up, so that the value fits its cell."""
    if value >= 100:
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def heatmaps(
    matrices: Mapping[str, Floats],
    type_names: Sequence[str],
    unit: str,
    *,
    writers: Mapping[str, Callable[[float], str]] | None = None,
    log: bool = False,
    days: bool = False,
    intervals: Mapping[str, Interval] | None = None,
    clear: Mapping[str, Bools] | None = None,
) -> go.Figure:
    """One annotated panel per method. NaN leaves a cell blank. With ``days``, a log scale is labelled in durations.

    A method's ``intervals`` go under its values where there is room. Where a method says which cells are ``clear``
    of zero, the others are grey, and take no part in the colour scale. ``writers`` write each method's values.
    """
    count = len(matrices)
    size = len(type_names)
    rows = math.ceil(count / min(max(_CELLS_ACROSS // size, 1), 5))
    columns = math.ceil(count / rows)
    panel = max(size * (56 if size <= 4 else 44 if size <= 6 else 25), 130)
    inner = rows * panel + (rows - 1) * _ROW_GAP
    figure = make_subplots(
        rows,
        columns,
        subplot_titles=[method_label(method) for method in matrices],
        horizontal_spacing=0.02,
        vertical_spacing=_ROW_GAP / inner if rows > 1 else 0,
    )
    names = [plotly_text(name) for name in type_names]
    positions = list(range(size))
    letters = 125 // (size * columns)
    upright = letters >= min(max(len(word) for name in type_names for word in (name.split() or [""])), 14)
    coloured = {
        method: np.where((clear or {}).get(method, True), matrix, np.nan) for method, matrix in matrices.items()
    }
    for index, (method, matrix) in enumerate(matrices.items()):
        row, column = divmod(index, columns)
        is_roomy = size * columns <= 12 and size <= 6
        write = (writers or {}).get(method, two_decimals)
        text, hover = _cells(matrix, (intervals or {}).get(method), write, roomy=is_roomy)
        is_faded = np.isfinite(matrix) & np.isnan(coloured[method])
        cells = {
            "x": positions,
            "y": positions,
            "texttemplate": "%{text}",
            "hoverinfo": "text",
            "hoverongaps": False,
            "xgap": 2,
            "ygap": 2,
            "textfont_size": 13 if size * columns <= 12 else 11,
            "row": row + 1,
            "col": column + 1,
        }
        labels = np.array([[f"{a} → {b}: {hover[u][v]}" for v, b in enumerate(names)] for u, a in enumerate(names)])
        figure.add_heatmap(
            z=np.log10(coloured[method]) if log else coloured[method],
            text=np.where(is_faded, "", text).tolist(),
            hovertext=labels.tolist(),
            coloraxis="coloraxis",
            name=method_label(method),
            **cells,
        )
        if is_faded.any():
            # Among many types, the numbers of grey cells would hide the few that matter. They show on hovering.
            figure.add_heatmap(
                z=np.where(is_faded, 0.0, np.nan),
                text=np.where(is_faded & (size <= MOST_TOLD_APART), text, "").tolist(),
                textfont_color=NEUTRAL,
                hovertext=np.char.add(labels, ". This pair cannot be told from zero").tolist(),
                colorscale=[_FADED, _FADED],
                showscale=False,
                **cells,
            )
        lowest = index + columns >= count
        figure.update_xaxes(
            ticktext=[_wrapped(name, letters) if upright else plotly_text(name, 25) for name in type_names],
            tickangle=0 if upright else -40,
            showticklabels=lowest,
            range=[-0.5, size - 0.5],
            title="Following event" if row == rows - 1 else None,
            row=row + 1,
            col=column + 1,
        )
        figure.update_yaxes(
            ticktext=[_wrapped(name, 18) if size <= 6 else plotly_text(name, 24) for name in type_names],
            showticklabels=column == 0,
            title="Earlier event" if column == 0 else None,
            range=[size - 0.5, -0.5],
            row=row + 1,
            col=column + 1,
        )
    axis = {"tickvals": positions, "showgrid": False, "zeroline": False, "fixedrange": True, "automargin": True}
    figure.update_xaxes(axis).update_yaxes(axis).update_annotations(font_size=14)
    scale = _colour_axis(np.array(list(coloured.values())), unit, log, days)
    scale["colorbar"] |= {"lenmode": "pixels", "len": min(inner + 40, 260), "y": 1, "yanchor": "top"}
    return styled(figure, inner + (105 if upright else 170), coloraxis=scale)


def _cells(
    matrix: Floats, interval: Interval | None, write: Callable[[float], str], *, roomy: bool
) -> tuple[list[list[str]], list[list[str]]]:
    """What each cell says, and what it says on hovering."""
    text = [["" if np.isnan(value) else write(value) for value in values] for values in matrix]
    hover = [list(row) for row in text]
    if interval is not None:
        for u, v in np.argwhere(np.isfinite(interval.low + interval.high + matrix)):
            low = write(interval.low[u, v])
            high = write(interval.high[u, v])
            hover[u][v] += f" (95%: {low} to {high})"
            if roomy and len(low + high) <= 10:
                text[u][v] += f'<br><span style="font-size:10px">{low}\N{EN DASH}{high}</span>'
    return text, hover


def _colour_axis(values: Floats, unit: str, log: bool, days: bool) -> dict:
    known = values[np.isfinite(values)]
    bar: dict = {"title": {"text": unit, "side": "right", "font_size": 12}, "thickness": 12}
    if not log or not len(known):
        low = 0.0
        high = max(float(known.max(initial=0)), 0.05)
    else:
        ticks, labels = log_ticks(known.min() / 1.3, known.max() * 1.3, days=days)
        bar |= {"tickvals": np.log10(ticks), "ticktext": labels}
        low, high = np.log10([known.min() / 1.3, known.max() * 1.3])
    return {"colorscale": SEQUENTIAL, "cmin": low, "cmax": high, "colorbar": bar}


def _wrapped(name: str, width: int) -> str:
    lines = textwrap.wrap(name, width) or [""]
    return "<br>".join(
        map(plotly_text, lines if len(lines) <= 3 else [*lines[:2], shortened(" ".join(lines[2:]), width)])
    )
