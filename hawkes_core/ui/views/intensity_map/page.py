"""The Intensity map page: one row of controls, and the map under it."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import streamlit as st

from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.film import Film
from hawkes_core.plots.maps.frames import Frames, describe_length, frame_lengths
from hawkes_core.plots.maps.intensity import PARTS, highest_ratio, intensity_scale
from hawkes_core.ui.components import map_view, widgets
from hawkes_core.ui.components.player import Player
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.state.model_choices import Choice
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.intensity_map import peaks, place_panel

MAP_KEY = "intensity-map"
_MODELS_FOR_COLOURS = 2
"""So many of the best models set the colours' range. More would keep a large catalogue waiting."""
_ALONE = "Nothing"
_STYLE = """<style>
[data-testid="stMainBlockContainer"] {max-width: none !important}
.st-key-map-controls > div {flex: 1 1 110px; min-width: 0}
.st-key-map-controls > div:has([data-testid="stPopover"]) {flex: 0 0 auto}
.st-key-map-controls > .st-key-map-method {flex-grow: 2}
</style>"""
"""The map takes the whole width of any screen, and the controls share one row wherever they fit."""


class Settings(NamedTuple):
    """What the user has chosen to see. ``type_index`` None is all types."""

    labels: tuple[str, ...]
    frames: Frames
    type_index: int | None
    part: str
    instant: bool
    with_events: bool


def show(workspace: Workspace) -> None:
    if workspace.data.truth is None:
        widgets.need_fits(workspace)
    st.html(_STYLE)
    choices = model_choices.available(workspace)
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="map-controls"):
            settings = _controls(workspace, choices)
        with widgets.explained():
            _map(workspace, choices, settings)
    if not (workspace.fits or workspace.refits):
        st.page_link("pages/fit.py", label="Fit to compare", icon=":material/play_circle:")


def _controls(workspace: Workspace, choices: Mapping[str, Choice]) -> Settings:
    labels = _pick_models(choices)
    type_index = widgets.pick_type("Type", workspace.catalogue, "map-type")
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
    Player.of(workspace, frames).jumps(frames, type_index)
    with st.popover("More"):
        with_events = st.toggle("Show events", True, key="map-events", persist_state="session")
        instant = st.toggle(
            "One instant",
            key="map-instant",
            persist_state="session",
            help="The intensity at the very end of the frame, instead of its mean. A short burst may be over by then.",
        )
    return Settings(labels, frames, type_index, part, instant, with_events)


def _pick_models(choices: Mapping[str, Choice]) -> tuple[str, ...]:
    """One, or two side by side. A simulation's truth joins any comparison."""
    label = st.selectbox(
        "Method", list(choices), key="map-method", persist_state="session", help=model_choices.ABOUT_ORDER
    )
    if len(choices) == 1:
        return (label,)
    other = st.selectbox(
        "Compare with",
        [_ALONE, *(other for other in choices if other != label)],
        key="map-compare",
        persist_state="session",
    )
    if other == _ALONE:
        return (label,)
    truth = [name for name, choice in choices.items() if choice.fit is None]
    return tuple(dict.fromkeys([label, other, *truth]))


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


@st.fragment
def _map(workspace: Workspace, choices: Mapping[str, Choice], settings: Settings) -> None:
    """Each request for frames reruns only this."""
    if settings.frames.catalogue is not workspace.catalogue:  # another tab has opened other events
        st.rerun()
    film = _film(workspace, choices, settings)
    player = Player.of(workspace, film.frames)
    place = place_panel.current(workspace)
    columns = st.columns([1] if place is None else [5, 3], gap="small")
    with columns[0]:
        map_view.show(
            film.scene(place, player.close_up),
            MAP_KEY,
            film.title,
            on_click=partial(place_panel.choose, workspace),
            playing=player.answer(film, MAP_KEY),
        )
    if place is not None:
        with columns[1]:
            place_panel.show(workspace, film, place, None if player.playing else player.moment)
    place_panel.explain_miss()
    if not player.playing:
        peaks.show(workspace, film, film.frames.at(player.moment))


def _film(workspace: Workspace, choices: Mapping[str, Choice], settings: Settings) -> Film:
    """Only the latest is kept, since it holds pictures of the background."""
    dark = map_view.dark()
    models = {label: choices[label].model for label in settings.labels}
    key = (settings, tuple(models.values()), dark)
    kept = workspace.derived.get("map-film")
    if kept is None or kept[0] != key:
        catalogue = workspace.catalogue
        frames = settings.frames
        leading = [choice.model for choice in choices.values()][:_MODELS_FOR_COLOURS]
        with st.spinner("Drawing the map"):
            ratio = workspace.cached(("map-ratio", frames.length), lambda: highest_ratio(leading, frames))
        fit = choices[settings.labels[0]].fit
        film = Film(
            BaseMap(catalogue, dark),
            frames,
            models,
            intensity_scale(catalogue, settings.type_index, ratio, dark=dark),
            settings.type_index,
            settings.part,
            settings.instant,
            settings.with_events,
            None if fit is None else fit.split.fit,
        )
        kept = workspace.derived["map-film"] = key, film
    latest: Film = kept[1]
    return latest
