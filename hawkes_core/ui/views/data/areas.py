"""The Areas tab: a layer of districts or beats. Like a region, it arrives as a file's content and never as a path."""

from dataclasses import replace
from typing import Any

import streamlit as st

from hawkes_core.analysis.areas.tables import event_counts
from hawkes_core.declarations.fields import declarations
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.areas import Areas
from hawkes_core.io import DataOptions
from hawkes_core.io.gis.area_options import area_files, lay_areas
from hawkes_core.io.gis.files import GisFile
from hawkes_core.io.gis.layers import read_layer
from hawkes_core.text import counted, listed
from hawkes_core.ui.components import area_view, messages, notices, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.data.forms import Editing
from hawkes_core.ui.views.data.region import as_one_file

_OPTIONS = declarations(DataOptions)
_NO_LAYER = dict.fromkeys(("areas", "covariate_areas", "area_names", "area_layer"))
_NOTICES = "area-notices"


def show(workspace: Workspace, edit: Editing | None) -> None:
    """``edit`` is None for events that come from no file, such as a project's."""
    options = workspace.data.options if edit is None else edit.options
    is_draft = edit is not None and edit.loaded is None
    events = workspace.catalogue
    left, right = st.columns(2, vertical_alignment="bottom")
    uploads = left.file_uploader(
        "Upload a layer of areas",
        accept_multiple_files=True,
        key=f"areas-upload-{st.session_state.get('openings', 0)}",
        help="Districts, beats or other polygons, in GeoJSON, GeoPackage, KML or KMZ, or a Shapefile: zipped, or all "
        "its parts at once. Its columns of numbers can serve as covariates.",
    )
    with widgets.explained(stop=False):
        if uploads:
            _apply(workspace, edit, **_NO_LAYER | {"areas": as_one_file(uploads)})
        with right, st.container(horizontal=True, vertical_alignment="bottom"):
            if not is_draft and isinstance(options.areas, GisFile):
                _choose_names(workspace, edit, options)
            has_layer = bool(area_files(options)) if is_draft else events.areas is not None
            if has_layer and st.button("Remove the areas", icon=":material/close:"):
                _apply(workspace, edit, **_NO_LAYER)
    if not is_draft and events.areas is not None:
        _describe(workspace, events, events.areas)


def _apply(workspace: Workspace, edit: Editing | None, **changes: Any) -> None:
    if edit is not None:
        edit.apply(**changes)
        return
    data = workspace.data
    options = data.options.replace(**changes)
    laid = lay_areas(data.catalogue, options, options.crs)
    workspace.use(replace(data, catalogue=laid.catalogue, options=options))
    workspace.kept[_NOTICES] = (laid.catalogue.areas, laid.notices)
    st.session_state["openings"] = st.session_state.get("openings", 0) + 1
    st.rerun()


def _choose_names(workspace: Workspace, edit: Editing | None, options: DataOptions) -> None:
    file = options.areas
    assert isinstance(file, GisFile)

    def read() -> tuple[list[str], str | None]:
        layer = read_layer(file, geographic=False, layer=options.area_layer)  # names need no conversion to degrees
        return list(layer.table.columns), layer.name_column

    columns, guessed = workspace.cached("area-columns", read, uses_fits=False)
    current = options.area_names or guessed
    chosen = st.selectbox(
        _OPTIONS["area_names"].label,
        columns,
        columns.index(current) if current in columns else None,
        placeholder="None: they are numbered",
        key=f"area-names-{file.digest}-{current}",
        help=_OPTIONS["area_names"].help,
    )
    if chosen != current:
        _apply(workspace, edit, area_names=chosen)


def _describe(workspace: Workspace, events: Catalogue, areas: Areas) -> None:
    about = "The Areas and Forecast pages now give results by area."
    if events.covariate_areas is not None and (columns := events.covariate_areas.columns):
        quoted = listed(f"'{name}'" for name in columns)
        about += f" The layer has numbers in {quoted}. To let any drive the background, choose --covariate."
    st.markdown(f"**{counted(len(areas), 'area')}** from {literal(areas.name)}. {messages.shown(about)}")
    noticed, of_layer = workspace.kept.get(_NOTICES, (None, []))
    if noticed is areas:
        notices.of_file(of_layer, "areas")

    counts = workspace.cached("area-counts", lambda: event_counts(events), uses_fits=False)
    picture, side = st.columns(2, gap="medium")
    with picture:
        area_view.show_map(events, counts["events"], "Events", "data-area-map")
    with side:
        area_view.show_counts(counts, events)
