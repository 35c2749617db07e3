"""The near-repeat table of observed over expected pairs, as a heatmap or as text."""

from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from hawkes_core.analysis.near_repeats import NearRepeats
from hawkes_core.arrays import Bools
from hawkes_core.plots.heatmaps import two_decimals
from hawkes_core.plots.scales import short_duration
from hawkes_core.plots.text import plotly_text
from hawkes_core.plots.theme import DIVERGING, styled
from hawkes_core.text import expected_count

ABOUT_MARKS = "* More than chance, allowing for the number of cells. Blank cells have too few pairs."
_LEAST_PAIRS = 5
"""A ratio of fewer pairs, both observed and expected, is noise. It is left blank unless it stands out."""
_COLOUR_TICKS = {0.25: "¼ or less", 0.5: "½", 1: "1 (chance)", 2: "2", 4: "4 or more"}
"""The scale is fixed, so that a table with nothing in it looks pale."""
_ROW_HEIGHT = 40
_OUTLINE = {"color": "#E69F00", "width": 3}


def near_repeat_heatmap(table: NearRepeats) -> go.Figure:
    """A cell that stands out is bold and starred. The cells that the table's sentence speaks of are outlined."""
    distances = _band_labels([plotly_text(table.describe_distance(edge)) for edge in table.bands.distances], " ")
    delays = _band_labels([short_duration(edge, table.calendar) for edge in table.bands.delays], "<br>")
    shown = _shown(table)
    colours = np.log2(table.ratio.clip(min(_COLOUR_TICKS), max(_COLOUR_TICKS)))
    rows = range(len(distances))
    columns = range(len(delays))

    figure = go.Figure()
    figure.add_heatmap(
        z=np.where(shown, colours, np.nan),
        text=[[_label(table, row, column) if shown[row, column] else "" for column in columns] for row in rows],
        texttemplate="%{text}",
        textfont_size=13,
        hovertext=[[_hover(table, row, column) for column in columns] for row in rows],
        hoverinfo="text",
        colorscale=DIVERGING,
        zmin=np.log2(min(_COLOUR_TICKS)),
        zmax=np.log2(max(_COLOUR_TICKS)),
        colorbar={
            "title": {"text": "Observed / expected", "side": "right", "font_size": 12},
            "thickness": 12,
            "tickvals": np.log2(list(_COLOUR_TICKS)),
            "ticktext": list(_COLOUR_TICKS.values()),
        },
        xgap=2,
        ygap=2,
    )
    if table.found:
        figure.add_shape(
            type="rect",
            x0=table.strongest.delays.start - 0.5,
            x1=table.strongest.delays.stop - 0.5,
            y0=table.strongest.distances.start - 0.5,
            y1=table.strongest.distances.stop - 0.5,
            line=_OUTLINE,
        )

    axis = {"showgrid": False, "zeroline": False, "fixedrange": True, "automargin": True}
    delay_title = "Delay" if table.calendar else "Delay (time units)"
    figure.update_xaxes(axis, title=delay_title, tickvals=list(columns), ticktext=delays)
    figure.update_yaxes(axis, title="Distance", tickvals=list(rows), ticktext=distances, autorange="reversed")
    figure.add_annotation(
        text=ABOUT_MARKS,
        xref="paper",
        yref="paper",
        x=0,
        y=1,
        xanchor="left",
        yanchor="bottom",
        showarrow=False,
        font_size=12,
    )
    return styled(figure, max(len(rows), 4) * _ROW_HEIGHT + 110)


def written_rows(table: NearRepeats) -> list[list[str]]:
    """The heatmap's cells for a terminal: a header of delays, and a row for each band of distance."""
    distances = _band_labels([table.describe_distance(edge) for edge in table.bands.distances], " ")
    delays = [f"to {short_duration(edge, table.calendar)} " for edge in table.bands.delays]
    shown = _shown(table)
    rows = [["Distance, by delay", *delays]]
    for row, distance in enumerate(distances):
        cells = [""] * len(delays)
        for column in np.flatnonzero(shown[row]):
            ratio = table.ratio[row, column]
            cells[column] = two_decimals(ratio) + ("*" if table.stands_out[row, column] else " ")
        rows.append([distance, *cells])
    return rows


def _shown(table: NearRepeats) -> Bools:
    return table.stands_out | (np.maximum(table.observed, table.expected) >= _LEAST_PAIRS)


def _band_labels(edges: list[str], separator: str) -> list[str]:
    return [f"up to{separator}{edges[0]}", *(f"{low} to{separator}{high}" for low, high in pairwise(edges))]


def _label(table: NearRepeats, row: int, column: int) -> str:
    ratio = table.ratio[row, column]
    number = two_decimals(ratio) if np.isfinite(ratio) else "∞"
    return f"<b>{number}*</b>" if table.stands_out[row, column] else number


def _hover(table: NearRepeats, row: int, column: int) -> str:
    counts = f"Pairs: {table.observed[row, column]:,.0f}<br>By chance: {expected_count(table.expected[row, column])}"
    if table.counted_share[row, column] < 1:
        return f"{counts}<br>Both are estimated from a sample"
    return counts
