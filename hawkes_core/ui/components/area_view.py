"""Parts that the pages with a table by area share."""

from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd
import streamlit as st

from hawkes_core.analysis.areas.density import densest_first, size_unit
from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.analysis.areas.written import PARTS, density_heading
from hawkes_core.events import Catalogue
from hawkes_core.io.area_geojson import area_geojson
from hawkes_core.plots.maps.areas import area_map
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.ui.components import map_view, widgets

_HEIGHT = 420
_ROW_HEIGHT = 28


def show_map(events: Catalogue, counts: pd.Series, what: str, key: str) -> None:
    base = BaseMap(events, map_view.dark())
    map_view.show(area_map(base, counts, what), f"{key}-{events.fingerprint}", f"Map by area: {what}")


def show_counts(table: pd.DataFrame, events: Catalogue, ranked_by: str = "events") -> None:
    """A table of events by area, with whichever of their parts it has. It holds numbers, so that it can be sorted."""
    about_density = f"The column “{ranked_by.capitalize()}” over the area's size. The map shows the same."
    config = {
        "area": st.column_config.TextColumn("Area"),
        "density": st.column_config.NumberColumn(density_heading(events), help=about_density),
        "events": st.column_config.NumberColumn("Events", format="%,d"),
        **{part: st.column_config.NumberColumn(part.capitalize(), format="%,.1f") for part in PARTS},
        "size": st.column_config.NumberColumn(f"Size ({size_unit(events)})", format="localized"),
    }
    ranked = densest_first(table, areas_of(events), ranked_by)
    ranked["size"] = [float(f"{size:.4g}") for size in ranked["size"]]
    ranked["density"] = [float(f"{density:.3g}") for density in ranked["density"]]
    show_table(ranked[[column for column in config if column in ranked]], config)


def show_table(table: pd.DataFrame, config: Mapping[str, Any]) -> None:
    """No taller than the map beside it."""
    is_long = (len(table) + 1) * _ROW_HEIGHT > _HEIGHT
    height: int | Literal["content"] = _HEIGHT if is_long else "content"
    st.dataframe(table, hide_index=True, column_config=config, height=height, row_height=_ROW_HEIGHT, placeholder="")


def downloads(table: pd.DataFrame, events: Catalogue, name: str) -> None:
    with st.container(horizontal=True):
        widgets.download(table, name, "By area (CSV)")
        widgets.download_geojson(lambda: area_geojson(table, events), name, "By area (GeoJSON)")
