"""Plotly figures inside the page, at a fixed width so that screen and paper show the same."""

import json
from functools import cache

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from hawkes_core.plots.picture import name_picture, picture_script
from hawkes_core.report.markup import Html, join, tag

WIDTH = 960
HALF = WIDTH // 2 - 12

_DRAW = """
Promise.all([...document.querySelectorAll("[data-figure]")].map(place => {
  const figure = JSON.parse(place.dataset.figure);
  figure.layout.meta.subtitle = document.querySelector("h1").textContent.replace(/[&<>$%]/g, " ");
  place.textContent = "";
  return Plotly.newPlot(place, figure.data, figure.layout, {modeBarButtons: [["toImage"]], displaylogo: false});
})).then(() => document.body.classList.add("drawn"));
"""
_AXIS = {
    "gridcolor": "#e6e8eb",
    "zerolinecolor": "#d0d4d9",
    "automargin": True,
    "ticks": "",
    "ticklabelstandoff": 4,
    "title": {"standoff": 8, "font": {"size": 13}},
}
_LOOK = {"font": {"family": "system-ui, sans-serif", "size": 12, "color": "#232832"}, "xaxis": _AXIS, "yaxis": _AXIS}


def chart(figure: go.Figure, description: str, width: int = WIDTH) -> Html:
    """The figure travels in an attribute, where it is escaped like all other text and can end no script."""
    figure.layout.template = {"layout": _LOOK}  # replaced, not merged: inside the app the default has dummy colours
    figure.layout.width = width
    name_picture(figure, description)
    return tag(
        "div",
        f"{description}. This chart needs JavaScript.",
        class_="chart",
        role="img",
        aria_label=description,
        style=f"width:{width}px;height:{figure.layout.height}px",
        data_figure=json.dumps(json.loads(figure.to_json()), separators=(",", ":"), ensure_ascii=False),
    )


@cache
def sources() -> tuple[str, ...]:
    """The page's only scripts."""
    return get_plotlyjs(), picture_script(), _DRAW


def scripts() -> Html:
    return join(tag("script", Html(source)) for source in sources())
