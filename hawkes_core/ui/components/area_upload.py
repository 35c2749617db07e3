"""Uploading a layer of areas, on any page that needs one. It arrives as a file's content, and never as a path."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.gis.area_options import lay_areas
from hawkes_core.io.gis.files import SHAPEFILE_PARTS, GisFile, zipped
from hawkes_core.ui.components import opening, widgets
from hawkes_core.ui.state.workspace import Workspace

NO_LAYER = dict.fromkeys(("areas", "covariate_areas", "area_names", "area_layer"))
NOTICES = "area-notices"
"""Where the workspace keeps the notices about a layer that was laid over events without a file."""


def ask_for_areas(workspace: Workspace) -> None:
    """What a page shows in place of its results while the events have no areas."""
    st.info("This needs a layer of areas, such as districts or beats. Upload their boundaries.", icon=":material/info:")
    with widgets.explained(stop=False):
        if (layer := uploaded_layer()) is not None:
            change_areas(workspace, **NO_LAYER | {"areas": layer})
    if (pending := opening.draft(workspace)) is not None:
        opening.explain(workspace, pending)


def uploaded_layer() -> GisFile | None:
    uploads = st.file_uploader(
        "Upload a layer of areas",
        accept_multiple_files=True,
        key=f"areas-upload-{st.session_state.get('openings', 0)}",
        help="Districts, beats or other polygons, in GeoJSON, GeoPackage, KML or KMZ, or a Shapefile: zipped, or all "
        "its parts at once. Its columns of numbers can serve as covariates.",
    )
    return as_one_file(uploads) if uploads else None


def as_one_file(uploads: Sequence[UploadedFile]) -> GisFile:
    limits.check_upload(sum(upload.size for upload in uploads))
    parts = [upload for upload in uploads if PurePosixPath(upload.name).suffix.lower() in SHAPEFILE_PARTS]
    if parts:
        name = PurePosixPath(parts[0].name).with_suffix(".zip").name
        return GisFile(name, zipped({part.name: part.getvalue() for part in parts}))
    if len(uploads) > 1:
        raise HawkesError("A layer comes from one file. Upload only that one, or the parts of one Shapefile.")
    return GisFile(uploads[0].name, uploads[0].getvalue())


def change_areas(workspace: Workspace, **changes: Any) -> None:
    """Change the current events' options about areas. Events that come from a file are read again."""
    data = workspace.data
    if data.source is not None:
        opening.change(workspace, data.source, data.options, **changes)
        return
    options = data.options.replace(**changes)
    laid = lay_areas(data.catalogue, options, options.crs)
    workspace.use(replace(data, catalogue=laid.catalogue, options=options))
    workspace.kept[NOTICES] = (laid.catalogue.areas, laid.notices)
    st.session_state["openings"] = st.session_state.get("openings", 0) + 1
    st.rerun()
