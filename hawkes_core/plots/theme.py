"""One look for every chart. Colours are mid-toned, so they read on a light and on a dark page."""

from typing import Any

import plotly.graph_objects as go

from hawkes_core.estimators import METHODS

# Okabe and Ito's palette first, then colours from Paul Tol's; both are made for colour-blind readers.
_PALETTE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#999933",
    "#8C8C8C",
    "#AA4499",
    "#44AA99",
    "#EE8866",
    "#7766CC",
    "#BBCC33",
    "#CC6677",
    "#77AADD",
    "#117733",
    "#DDAA33",
    "#EE3377",
    "#33BBEE",
    "#A0724A",
)
_DASHES = ("solid", "dash", "dot", "dashdot")

NEUTRAL = "#858B94"
SEQUENTIAL = "Viridis"
DIVERGING = "RdBu_r"


def type_colour(index: int) -> str:
    return _PALETTE[index % len(_PALETTE)]


def method_colour(method: str) -> str:
    return _PALETTE[list(METHODS).index(method) % len(_PALETTE)] if method in METHODS else NEUTRAL


def method_line(method: str) -> dict[str, Any]:
    return {"color": method_colour(method), "width": 2.5, "dash": "solid" if method in METHODS else "dash"}


def type_line(index: int) -> dict[str, Any]:
    return {"color": type_colour(index), "width": 2, "dash": _DASHES[index // 6 % len(_DASHES)]}


def rgb(colour: str) -> tuple[int, int, int]:
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


def styled(figure: go.Figure, height: int = 340, **layout: Any) -> go.Figure:
    """Tight margins and a legend on top. Text and grid colours are left to the page's theme."""
    legend = {"orientation": "h", "yref": "container", "y": 1, "yanchor": "top", "x": 0, "title_text": ""}
    figure.update_layout(height=height, margin={"l": 10, "r": 10, "t": 30, "b": 10}, legend=legend)
    return figure.update_layout(**layout)
