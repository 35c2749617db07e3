"""Where and when a model expects events."""

import streamlit as st

from hawkes_core.plots.maps.frames import Frames, describe_length, frame_lengths
from hawkes_core.plots.maps.intensity import PARTS, highest_ratio, intensity_scale
from hawkes_core.ui.components import map_view, navigation, widgets
from hawkes_core.ui.components.player import Player
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.views.intensity_map import frame

workspace = navigation.page("Intensity map")
if workspace.data.truth is None:
    widgets.need_fits(workspace)
catalogue, choices = workspace.catalogue, model_choices.available(workspace)
lengths, usual = frame_lengths(catalogue)
names, mark = catalogue.type_names, catalogue.fingerprint

picture, side = st.columns([3.2, 1], gap="medium")
with side:
    method = st.selectbox(
        "Method", list(choices), key="map-method", persist_state="session",
        help="The best test score is listed first. Refits on all data and a simulation's truth come last.",
    )  # fmt: skip
    kind = None
    if len(names) > 1:
        index = st.selectbox(
            "Type", range(-1, len(names)), format_func=lambda i: "All types together" if i < 0 else names[i],
            key=f"map-type-{mark}", persist_state="session",
        )  # fmt: skip
        kind = None if index < 0 else index
    part = st.selectbox(
        "Part", PARTS, format_func=str.capitalize, key="map-part", persist_state="session",
        help="The background is what would happen anyway. The triggered part is what earlier events add to it.",
    )  # fmt: skip
    length = st.selectbox(
        "Frame length", lengths, lengths.index(usual), lambda length: describe_length(catalogue, length),
        key=f"map-length-{mark}", persist_state="session",
        help="The map shows the mean intensity over this long. The colours mean the same for every frame and method.",
    )  # fmt: skip
    frames = workspace.cached(("map-frames", length), lambda: Frames(catalogue, length), uses_fits=False)
    player = Player.of(workspace, frames)
    player.jumps(frames, kind)
    with_events = st.toggle("Show events", True, key="map-events", persist_state="session")
    instant = st.toggle(
        "One instant", key="map-instant", persist_state="session",
        help="The intensity at the very end of the frame, instead of its mean. A short burst may be over by then.",
    )  # fmt: skip
    if not (workspace.fits or workspace.refits):
        st.page_link("pages/fit.py", label="Fit to compare", icon=":material/play_circle:")

with picture, widgets.explained():
    # Two models set the colours' range: more would keep a large catalogue waiting.
    leading = [choice.model for choice in choices.values()][:2]
    ratio = workspace.cached(("map-ratio", length), lambda: highest_ratio(leading, frames))
    scale = intensity_scale(catalogue, kind, ratio, dark=map_view.dark())
    view = frame.View(choices[method], frames, kind, part, instant, with_events, scale)
    st.fragment(frame.show, run_every=player.interval)(workspace, player, view)
