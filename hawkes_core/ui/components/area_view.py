"""Parts that the pages with a table by area share."""

import pandas as pd
import streamlit as st

from hawkes_core.analysis.areas.tables import areas_of, highest_first
from hawkes_core.analysis.areas.written import size_unit
from hawkes_core.events import Catalogue
from hawkes_core.io.area_geojson import area_geojson
from hawkes_core.plots.maps.areas import area_map
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.ui.components import map_view, messages, widgets

HEIGHT = 420
"""Of the table beside the map."""


def ask_for_areas() -> None:
    """What a page shows in place of its results while the events have no areas."""
    st.info(
        f"This needs a layer of areas, such as districts or beats. Upload one in the Data page's {messages.AREAS_TAB} "
        "tab.",
        icon=":material/info:",
    )
    st.page_link("pages/data.py", label="Go to the Data page", icon=":material/table:")


def show_map(events: Catalogue, counts: pd.Series, what: str, key: str) -> None:
    base = BaseMap(events, map_view.dark())
    map_view.show(area_map(base, counts, what), f"{key}-{events.fingerprint}", f"Map by area: {what}")


def show_counts(table: pd.DataFrame, events: Catalogue) -> None:
    """A table of events by area, with whichever of their parts it has. It holds numbers, so that it can be sorted."""
    parts = ("background", "triggered", "prompt", "slow")
    config = {
        "area": st.column_config.TextColumn("Area"),
        "size": st.column_config.NumberColumn(f"Size ({size_unit(events)})", format="%.4g"),
        "events": st.column_config.NumberColumn("Events", format="%,d"),
        **{part: st.column_config.NumberColumn(part.capitalize(), format="%,.1f") for part in parts},
    }
    shown = highest_first(table, areas_of(events), "events")
    st.dataframe(shown, hide_index=True, column_config=config, height=HEIGHT, row_height=28)


def downloads(table: pd.DataFrame, events: Catalogue, name: str) -> None:
    with st.container(horizontal=True):
        widgets.download(table, name, "By area (CSV)")
        widgets.download_geojson(lambda: area_geojson(table, events), name, "By area (GeoJSON)")
