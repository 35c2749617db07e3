"""One look for every chart. Colours are mid-toned, so they read on a light and on a dark page."""

from typing import Any, NamedTuple

import plotly.graph_objects as go

from hawkes_core.estimators import METHODS
from hawkes_core.events import Catalogue
from hawkes_core.events.common_types import MOST_TOLD_APART, OTHER, commonest_first, has_many_types

# Okabe and Ito's palette, and then two of Paul Tol's colours. Both are made for colour-blind readers.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
PINK = "#CC79A7"
SKY = "#56B4E9"
RED = "#D55E00"
OLIVE = "#999933"
PURPLE = "#AA4499"
_PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, OLIVE, PURPLE)

NEUTRAL = "#858B94"
RARE = "#A4A9B0"
"""The grey of all the types that have no colour of their own."""
SEQUENTIAL = "Viridis"
DIVERGING = "RdBu_r"


class TypeGroup(NamedTuple):
    """One entry of a legend: a type, or all the grey ones together."""

    name: str
    colour: str
    members: tuple[int, ...]


def type_groups(whole: Catalogue) -> list[TypeGroup]:
    """Of many types, only the commonest have a colour. Give the whole catalogue, so that any part looks the same."""
    if not has_many_types(whole):
        return [
            TypeGroup(name, RARE if name == OTHER else _PALETTE[index], (index,))
            for index, name in enumerate(whole.type_names)
        ]
    order = commonest_first(whole)
    common = order[: MOST_TOLD_APART - 1]
    rest = order[MOST_TOLD_APART - 1 :]
    groups = [TypeGroup(whole.type_names[index], _PALETTE[rank], (index,)) for rank, index in enumerate(common)]
    return [*groups, TypeGroup(f"{len(rest)} other types", RARE, tuple(rest))]


def type_colours(whole: Catalogue) -> list[str]:
    """[type], as in :func:`type_groups`."""
    by_index = {index: group.colour for group in type_groups(whole) for index in group.members}
    return [by_index[index] for index in range(whole.n_types)]


def method_colour(method: str) -> str:
    return _PALETTE[list(METHODS).index(method) % len(_PALETTE)] if method in METHODS else NEUTRAL


def method_line(method: str) -> dict[str, Any]:
    return {"color": method_colour(method), "width": 2.5, "dash": "solid" if method in METHODS else "dash"}


def rgb(colour: str) -> tuple[int, int, int]:
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


def styled(figure: go.Figure, height: int = 340, **layout: Any) -> go.Figure:
    """Tight margins and a legend on top. Text and grid colours are left to the page's theme."""
    legend = {"orientation": "h", "yref": "container", "y": 1, "yanchor": "top", "x": 0, "title_text": ""}
    figure.update_layout(height=height, margin={"l": 10, "r": 10, "t": 30, "b": 10}, legend=legend)
    return figure.update_layout(**layout)
