"""The Region tab: a boundary in place of the box, and a buffer around it.

Nothing here takes a path. A file arrives as its content, and any other region is a choice from a fixed list.
"""

from pathlib import Path
from typing import Any

import streamlit as st

from hawkes_core.declarations.fields import declarations
from hawkes_core.errors import HawkesError
from hawkes_core.io import DataOptions
from hawkes_core.io.gis import bundled
from hawkes_core.io.gis.choice import is_outline, region_layer
from hawkes_core.io.gis.files import GisFile
from hawkes_core.io.options import OUTLINE
from hawkes_core.ui.components import widgets
from hawkes_core.ui.components.area_upload import as_one_file
from hawkes_core.ui.views.data.forms import Editing

_OPTIONS = declarations(DataOptions)
_BOX = "\0box"
_FILE = "\0file"
_MOST_FEATURES_OFFERED = 5000


def show(edit: Editing) -> None:
    left, right = st.columns(2)
    with left:
        _choose(edit)
    with right:
        _upload(edit)
    _features_and_buffer(edit)
    if edit.options.region is not None and edit.options.bbox is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("The region is cut to the box of the Filters tab.", width="content")
            whole = st.button("Use the whole region", type="tertiary", icon=":material/crop_free:")
        if whole:
            edit.apply(bbox=None)


def _choose(edit: Editing) -> None:
    region = edit.options.region
    labels = {_BOX: "None: the whole box", OUTLINE: "An outline drawn around the events"}
    if isinstance(region, GisFile):
        labels[_FILE] = region.name
        current = _FILE
    elif is_outline(region):
        current = OUTLINE
    else:
        current = bundled.find(region or "") or _BOX
    labels |= {name: name for name in bundled.names()}
    chosen = st.selectbox(
        _OPTIONS["region"].label,
        list(labels),
        list(labels).index(current),
        labels.__getitem__,
        key=edit.key("region"),
        help="Where events could have been recorded. Scores, maps and shares of the area then leave out the rest, "
        "such as a lake or the land abroad. Type to find a country.",
    )
    if chosen != current:
        _use(edit, None if chosen == _BOX else chosen)


def _upload(edit: Editing) -> None:
    uploads = st.file_uploader(
        "Or upload a boundary",
        accept_multiple_files=True,
        key=edit.key(f"region-upload-{st.session_state.get('openings', 0)}"),
        help="Polygons in GeoJSON, GeoPackage, KML or KMZ, or a Shapefile: zipped, or all its parts at once.",
    )
    if uploads:
        with widgets.explained(stop=False):
            _use(edit, as_one_file(uploads))


def _use(edit: Editing, region: GisFile | str | None) -> None:
    """A sample's box gives way to a region. A download's stays, since nothing beyond it was fetched."""
    changes: dict[str, Any] = {"region": region, "region_feature": (), "region_layer": None}
    given = edit.source.options
    if region is None and edit.options.bbox is None:
        changes["bbox"] = given.bbox
    elif region not in (None, OUTLINE) and edit.options.bbox == given.bbox and isinstance(edit.source.content, Path):
        changes["bbox"] = None
    edit.apply(**changes)


def _features_and_buffer(edit: Editing) -> None:
    names = _feature_names(edit)
    is_planar = edit.loaded is not None and edit.loaded.catalogue.projection is None
    changes: dict[str, Any] = {}
    with st.form(edit.key("buffer"), border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        if len(names) > 1:
            changes["region_feature"] = st.multiselect(
                _OPTIONS["region_feature"].label,
                list(dict.fromkeys([*edit.options.region_feature, *names[:_MOST_FEATURES_OFFERED]])),
                edit.options.region_feature,
                placeholder=f"All {len(names):,}, joined",
                accept_new_options=True,
                key=edit.key("region_feature"),
                help=_OPTIONS["region_feature"].help,
            )
        changes["buffer"] = st.text_input(
            f"{_OPTIONS['buffer'].label} ({'units' if is_planar else 'km'})",
            "" if edit.options.buffer is None else f"{edit.options.buffer:.12g}",
            placeholder="none",
            width=160,
            key=edit.key("buffer-distance"),
            help=_OPTIONS["buffer"].help,
        ).strip()
        submitted = st.form_submit_button("Apply", type="primary")
    if submitted:
        edit.apply(**changes)


def _feature_names(edit: Editing) -> tuple[str, ...]:
    options = edit.options
    if not isinstance(options.region, GisFile):
        return ()

    def read() -> tuple[str, ...]:
        try:
            return region_layer(options, geographic=False).names()  # names need no conversion to degrees
        except HawkesError:  # the draft's message already says why
            return ()

    key = ("region-features", options.region.digest, options.region_layer)
    return edit.workspace.cached(key, read, uses_fits=False)
