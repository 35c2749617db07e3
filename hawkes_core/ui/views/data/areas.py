"""The Areas tab: a layer of districts or beats. Like a region, it arrives as a file's content and never as a path."""

from typing import Any

import streamlit as st

from hawkes_core.analysis.areas.tables import event_counts
from hawkes_core.declarations.fields import declarations
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.areas import Areas
from hawkes_core.io import DataOptions
from hawkes_core.io.gis.area_options import area_files
from hawkes_core.io.gis.files import GisFile
from hawkes_core.io.gis.layers import read_layer
from hawkes_core.text import counted, listed
from hawkes_core.ui.components import area_view, messages, notices, widgets
from hawkes_core.ui.components.area_upload import NO_LAYER, NOTICES, change_areas, uploaded_layer
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.data.forms import Editing

_OPTIONS = declarations(DataOptions)


def show(workspace: Workspace, edit: Editing | None) -> None:
    """``edit`` is None for events that come from no file, such as a project's."""
    options = workspace.data.options if edit is None else edit.options
    is_draft = edit is not None and edit.loaded is None
    events = workspace.catalogue
    left, right = st.columns(2, vertical_alignment="bottom")
    with widgets.explained(stop=False):
        with left:
            layer = uploaded_layer()
        if layer is not None:
            _apply(workspace, edit, **NO_LAYER | {"areas": layer})
        with right, st.container(horizontal=True, vertical_alignment="bottom"):
            if not is_draft and isinstance(options.areas, GisFile):
                _choose_names(workspace, edit, options)
            has_layer = bool(area_files(options)) if is_draft else events.areas is not None
            if has_layer and st.button("Remove the areas", icon=":material/close:"):
                _apply(workspace, edit, **NO_LAYER)
    if not is_draft and events.areas is not None:
        _describe(workspace, events, events.areas)


def _apply(workspace: Workspace, edit: Editing | None, **changes: Any) -> None:
    """A draft is edited as it stands, and is not the current events yet."""
    if edit is None:
        change_areas(workspace, **changes)
    else:
        edit.apply(**changes)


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
    noticed, of_layer = workspace.kept.get(NOTICES, (None, []))
    if noticed is areas:
        notices.of_file(of_layer, "areas")

    counts = workspace.cached("area-counts", lambda: event_counts(events), uses_fits=False)
    picture, side = st.columns(2, gap="medium")
    with picture:
        area_view.show_map(events, counts["events"], "Events", "data-area-map")
    with side:
        area_view.show_counts(counts, events)
