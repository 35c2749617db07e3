"""One frame of the Intensity map page: the finding, the map and the numbers."""

import time
from dataclasses import dataclass

import streamlit as st

from hawkes_core.estimators import FitResult
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.finished import grid_map
from hawkes_core.plots.maps.frames import Frames, describe_length
from hawkes_core.plots.maps.grid import ColourScale
from hawkes_core.plots.maps.intensity import PARTS, Surface, average_intensity, still_triggering, unit
from hawkes_core.text import expected_count
from hawkes_core.ui.components import map_view, widgets
from hawkes_core.ui.components.player import Player
from hawkes_core.ui.state.model_choices import Choice
from hawkes_core.ui.state.workspace import Workspace

_TRIGGERED = "triggered or in slow swells"
"""A kernel's slow part may only stand in for hot spots that drift, so not all of it is proven triggering."""
_NOT_A_FORECAST = "The intensity follows the events as they happen, so it is not a forecast."


@dataclass(frozen=True, eq=False)
class MapChoices:
    """What the user has chosen to see. ``type_index`` None is all types."""

    choice: Choice
    frames: Frames
    type_index: int | None
    part: str
    instant: bool
    with_events: bool
    scale: ColourScale


def show(workspace: Workspace, player: Player, chosen: MapChoices) -> None:
    frames = chosen.frames
    type_index = chosen.type_index
    began = time.monotonic()
    finding = st.container()
    frame = player.controls(frames)
    surface = _surface(workspace, chosen, frame)
    events = frames.events(frame)
    events = events if type_index is None else events.select(events.types == type_index)
    finding.markdown(_finding(chosen, frame, surface, len(events)), help=_NOT_A_FORECAST)

    base = BaseMap(frames.catalogue, map_view.dark(), (760, 400))
    values = surface.values(chosen.part, type_index)
    marks = (events, still_triggering(chosen.choice.model, frames, frame, type_index)) if chosen.with_events else ()
    drawn = grid_map(base, values, chosen.scale, *marks)
    map_view.show(drawn, "intensity-map", "Map of the intensity, with the frame's events")
    player.timeline(frames, frame, type_index)
    st.caption(f"Click a bar to go there. {_standing(chosen.choice.fit, *frames.period(frame))}")
    if not player.playing:
        _peaks(chosen, surface)
    player.frame_seconds = time.monotonic() - began


def _surface(workspace: Workspace, chosen: MapChoices, frame: int) -> Surface:
    """Only the latest is kept: each is megabytes, and playing makes hundreds."""
    key = (chosen.choice.model, chosen.frames.period(frame), chosen.instant)
    kept = workspace.derived.get("map-surface")
    if kept is None or kept[0] != key:
        kept = key, Surface.of(chosen.choice.model, chosen.frames, frame, instant=chosen.instant)
        workspace.derived["map-surface"] = kept
    surface: Surface = kept[1]
    return surface


def _finding(chosen: MapChoices, frame: int, surface: Surface, happened: int) -> str:
    frames = chosen.frames
    catalogue = chosen.frames.catalogue
    start, end = chosen.frames.period(frame)
    rate = surface.rate("total", chosen.type_index)
    share = surface.rate("triggered", chosen.type_index) / rate if rate > 0 else 0.0
    triggered = "over 99%" if share > 0.99 else "under 1%" if 0 < share < 0.01 else f"{share:.0%}"
    if chosen.instant:
        ratio = rate / (average_intensity(catalogue, chosen.type_index) * catalogue.window.area)
        return (
            f"**At {frames.label(end)} events come at {expected_count(ratio)} times their average rate**, "
            f"{triggered} of them {_TRIGGERED}."
        )
    length = frames.length if end - start > 0.999 * frames.length else float(f"{end - start:.2g}")
    return (
        f"**{describe_length(catalogue, length)} from {frames.label(start)}:** the model expects "
        f"{expected_count(rate * (end - start))} events, {triggered} of them {_TRIGGERED}; {happened:,} happened."
    )


def _standing(fit: FitResult | None, start: float, end: float) -> str:
    if fit is None:
        return f"This is the model that the events were simulated from. {_NOT_A_FORECAST}"
    if start < fit.split.fit.end and end > fit.split.fit.start:
        return (
            f"The model was fitted to events in this frame, so its background knows where they fell. {_NOT_A_FORECAST}"
        )
    return f"The model was not fitted to the events in this frame. {_NOT_A_FORECAST}"


def _peaks(chosen: MapChoices, surface: Surface) -> None:
    catalogue = surface.catalogue
    peaks = surface.peaks(chosen.part, chosen.type_index)
    st.subheader("Highest peaks", anchor=False)
    if peaks.empty:
        st.caption("The intensity is the same everywhere, so it has no peak.")
    else:
        peaks["times the average"] = peaks[chosen.part] / average_intensity(catalogue, chosen.type_index)
        small = peaks[chosen.part].max() < 0.01
        place = "%.4f" if catalogue.projection else "%.6g"
        formats = (
            dict.fromkeys(peaks.columns[:2], place)
            | dict.fromkeys(PARTS, "%.2e" if small else "%.3g")
            | {"times the average": "%,.1f"}
        )
        config = {name: st.column_config.NumberColumn(name.capitalize(), format=form) for name, form in formats.items()}
        widgets.table_of_places(peaks, config)
        st.caption(f"Intensities are in {widgets.literal(unit(catalogue))}, as means over each cell of the map.")
    widgets.download(lambda: surface.table(chosen.type_index), "intensity", "Download every cell (CSV)")
