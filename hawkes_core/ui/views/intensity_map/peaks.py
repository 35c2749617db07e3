"""The numbers under the Intensity map: the highest peaks of the frame on show, and every cell as a download."""

import streamlit as st

from hawkes_core.plots.maps.film import Film
from hawkes_core.plots.maps.intensity import PARTS, Surface, average_intensity, unit
from hawkes_core.ui.components import widgets
from hawkes_core.ui.state.workspace import Workspace


def show(workspace: Workspace, film: Film, frame: int) -> None:
    catalogue = film.frames.catalogue
    surface = _surface(workspace, film, frame)
    peaks = surface.peaks(film.part, film.type_index)
    st.subheader("Highest peaks", anchor=False)
    if peaks.empty:
        st.caption("The intensity is the same everywhere, so it has no peak.")
    else:
        peaks["times the average"] = peaks[film.part] / average_intensity(catalogue, film.type_index)
        small = peaks[film.part].max() < 0.01
        place = "%.4f" if catalogue.projection else "%.6g"
        formats = (
            dict.fromkeys(peaks.columns[:2], place)
            | dict.fromkeys(PARTS, "%.2e" if small else "%.3g")
            | {"times the average": "%,.0f" if peaks["times the average"].min() >= 10 else "%,.1f"}
        )
        config = {name: st.column_config.NumberColumn(name.capitalize(), format=form) for name, form in formats.items()}
        widgets.table_of_places(peaks, config)
        width, height = catalogue.window.cell_sides(surface.shape)
        about = (
            f"{film.when(frame)}, by {next(iter(film.models))}. Intensities are in {unit(catalogue)}, as means over "
            f"cells of {width:.2g} by {height:.2g} {catalogue.length_unit}."
        )
        st.caption(widgets.literal(about))
    widgets.download(lambda: surface.table(film.type_index), "intensity", "Download every cell (CSV)")


def _surface(workspace: Workspace, film: Film, frame: int) -> Surface:
    """Only the latest is kept, since each is megabytes."""
    model = next(iter(film.models.values()))
    key = (model, film.frames.period(frame), film.instant)
    kept = workspace.derived.get("map-surface")
    if kept is None or kept[0] != key:
        kept = key, Surface.of(model, film.frames, frame, instant=film.instant)
        workspace.derived["map-surface"] = kept
    surface: Surface = kept[1]
    return surface
