"""Shows a scene from ``plots.maps``: ``map_view.show(events_map(catalogue, dark=map_view.dark()), "key")``."""

from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from hawkes_core.events import Window
from hawkes_core.plots.maps.base import Scene
from hawkes_core.plots.maps.browser import scene_data
from hawkes_core.ui.components import map_canvas
from hawkes_core.ui.state import session


class Click(NamedTuple):
    """In the coordinates of the events."""

    x: float
    y: float
    pixel: float
    """The length of one pixel of the screen."""
    is_in_frame: bool
    """A click beyond the window's frame is moved onto its edge."""


class Playing(NamedTuple):
    """What ``player.py`` adds to a map."""

    film: dict[str, Any]
    on_request: Callable[[dict[str, Any]], None]


def dark() -> bool:
    return st.context.theme.type == "dark"


def show(
    drawn: Scene,
    key: str,
    alt: str = "Map of the events",
    *,
    finding: str = "",
    on_click: Callable[[Click], None] | None = None,
    on_box: Callable[[Window], None] | None = None,
    playing: Playing | None = None,
) -> None:
    """The map fills its container's width, and keeps its camera for as long as ``key`` and the window stay the same.

    ``alt`` also heads a saved picture, with the events' name and ``finding`` below it. ``on_box`` adds a tool for
    drawing a box. Callbacks run before the page does.
    """
    base = drawn.base
    data = session.current().data
    # A simulation's preview is no map of the current events, and must not carry their credit.
    shows_current_events = base.catalogue.window == data.catalogue.window

    def clicked() -> None:
        click = st.session_state[key]["click"]
        if click and on_click is not None:
            across, up = click["position"]
            west, south, east, north = base.bounds
            x, y = base.places([across], [up])
            width, _ = base.catalogue.window.cell_sides((1, 1))
            pixel = click["pixel"] * width / (east - west)
            on_click(Click(float(x[0]), float(y[0]), pixel, west <= across <= east and south <= up <= north))

    def boxed() -> None:
        box = st.session_state[key]["box"]
        if box and on_box is not None:
            on_box(base.window_of(box["box"]))

    def requested() -> None:
        request = st.session_state[key]["request"]
        if request and playing is not None:
            playing.on_request(request)

    map_canvas.mount(
        key=key,
        data={
            "key": key,
            "alt": alt,
            "scene": scene_data(drawn),
            "film": None if playing is None else playing.film,
            "takesClicks": on_click is not None,
            "takesBox": on_box is not None,
            "finding": finding,
            "eventsTitle": data.title if shows_current_events else "",
            "eventsCredit": data.credit if shows_current_events else "",
            "eventsNotice": data.notice if shows_current_events else "",
        },
        on_click_change=clicked,
        on_box_change=boxed,
        on_request_change=requested,
        on_dark_change=lambda: None,  # the rerun is all that a change of theme needs
    )
