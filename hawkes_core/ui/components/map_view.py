"""Shows a map from ``plots.maps``: ``map_view.show(events_map(catalogue, dark=map_view.dark()), "key")``."""

import streamlit as st

from hawkes_core.plots.maps.finished import Map
from hawkes_core.ui.components.text import literal


def dark() -> bool:
    return st.context.theme.type == "dark"


def show(drawn: Map, key: str, alt: str = "Map of the events") -> None:
    # The browser reuses a map that stays in one place on the page, camera and all, and a plane's camera crashes a
    # globe. So each kind has a place of its own.
    with st.container(gap=None):
        place = (st.empty(), st.empty())["longitude" in drawn.deck.initial_view_state]
        place.pydeck_chart(drawn.deck, height=drawn.height, key=key, alt=alt)
    with st.container(gap="xxsmall"):
        if drawn.legends:
            st.html(f'<div style="display:flex;flex-wrap:wrap;gap:4px 32px">{"".join(drawn.legends)}</div>')
        if drawn.notes:
            st.caption(literal(" ".join(drawn.notes)))
