"""The Intensity map page: the controls beside the map."""

import streamlit as st

from hawkes_core.plots.maps.frames import Frames, describe_length, frame_lengths
from hawkes_core.plots.maps.intensity import PARTS, highest_ratio, intensity_scale
from hawkes_core.ui.components import map_view, widgets
from hawkes_core.ui.components.player import Player
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.intensity_map import frame

_MODELS_FOR_COLOURS = 2
"""So many of the best models set the colours' range. More would keep a large catalogue waiting."""


def show(workspace: Workspace) -> None:
    if workspace.data.truth is None:
        widgets.need_fits(workspace)
    catalogue = workspace.catalogue
    choices = model_choices.available(workspace)
    picture, side = st.columns([3.2, 1], gap="medium")
    with side:
        label = st.selectbox(
            "Method", list(choices), key="map-method", persist_state="session", help=model_choices.ABOUT_ORDER
        )
        type_index = widgets.pick_type("Type", catalogue, "map-type")
        part = st.selectbox(
            "Part",
            PARTS,
            format_func=str.capitalize,
            key="map-part",
            persist_state="session",
            help="The background is what would happen anyway. The triggered part is what earlier events add to it: "
            "prompt offspring, and slow swells that may only be drifting hot spots.",
        )
        frames = _pick_frames(workspace)
        player = Player.of(workspace, frames)
        player.jumps(frames, type_index)
        with_events = st.toggle("Show events", True, key="map-events", persist_state="session")
        instant = st.toggle(
            "One instant",
            key="map-instant",
            persist_state="session",
            help="The intensity at the very end of the frame, instead of its mean. A short burst may be over by then.",
        )
        if not (workspace.fits or workspace.refits):
            st.page_link("pages/fit.py", label="Fit to compare", icon=":material/play_circle:")

    with picture, widgets.explained():
        leading = [choice.model for choice in choices.values()][:_MODELS_FOR_COLOURS]
        ratio = workspace.cached(("map-ratio", frames.length), lambda: highest_ratio(leading, frames))
        scale = intensity_scale(catalogue, type_index, ratio, dark=map_view.dark())
        chosen = frame.MapChoices(choices[label], frames, type_index, part, instant, with_events, scale)
        st.fragment(frame.show, run_every=player.interval)(workspace, player, chosen)


def _pick_frames(workspace: Workspace) -> Frames:
    catalogue = workspace.catalogue
    lengths, usual = frame_lengths(catalogue)
    length = st.selectbox(
        "Frame length",
        lengths,
        lengths.index(usual),
        lambda length: describe_length(catalogue, length),
        key=f"map-length-{catalogue.fingerprint}",
        persist_state="session",
        help="The map shows the mean intensity over this long. The colours mean the same for every frame and method.",
    )
    return workspace.cached(("map-frames", length), lambda: Frames(catalogue, length), uses_fits=False)
