"""What the Simulate page says about its settings, and about the run that they gave."""

import json
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from hawkes_core.estimators import FitResult, FitSettings
from hawkes_core.events import Catalogue
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.finished import events_map, grid_map
from hawkes_core.plots.maps.grid import ColourScale, grid_shape
from hawkes_core.plots.maps.intensity import unit
from hawkes_core.runtime import stopping
from hawkes_core.simulation import Simulation, Specification, simulate
from hawkes_core.simulation.branching import MAX_EVENTS
from hawkes_core.simulation.run import require_room
from hawkes_core.ui.components import answer_button, map_view, messages, widgets
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.state.dataset import Data
from hawkes_core.ui.state.workspace import Workspace


@dataclass(frozen=True)
class SimulationRequest:
    source: Specification | FitResult
    title: str
    seed: int
    algorithm: str
    duration: float | None = None

    @property
    def model_key(self) -> Hashable:
        """Equal for requests that draw from the same model."""
        return json.dumps(self.source.to_dict()) if isinstance(self.source, Specification) else id(self.source)

    @property
    def key(self) -> Hashable:
        """Equal for requests that give the same events."""
        return self.model_key, self.seed, self.algorithm, self.duration


@dataclass(frozen=True, eq=False)
class SimulationRun:
    request: SimulationRequest
    simulation: Simulation
    data: Data
    earlier: Data
    """The data that this run, or the series of runs before it, replaced."""
    earlier_fits: tuple[FitResult, ...]
    earlier_settings: FitSettings


def current_run(workspace: Workspace) -> SimulationRun | None:
    run: SimulationRun | None = workspace.kept.get("simulate-run")
    return run if run is not None and run.data is workspace.data else None


def fits_on_offer(workspace: Workspace) -> dict[str, FitResult]:
    """The fit behind the current run stays on offer, although its data has been replaced."""
    run = current_run(workspace)
    fits = {run.request.title: run.request.source} if run and isinstance(run.request.source, FitResult) else {}
    choices = model_choices.available(workspace).items()
    return fits | {f"{label} fit of {workspace.data.title}": choice.fit for label, choice in choices if choice.fit}


def run_and_use(workspace: Workspace, request: SimulationRequest) -> None:
    simulation = simulate(request.source, seed=request.seed, algorithm=request.algorithm, duration=request.duration)
    stopping.checkpoint()  # a run that was stopped must not replace the user's events
    recipe: dict[str, object] = {"seed": request.seed, "algorithm": request.algorithm, "duration": request.duration}
    if not isinstance(request.source, FitResult):
        recipe["specification"] = request.source.to_dict()
    title = f"{request.title} (simulated, seed {request.seed})"
    data = Data(simulation.catalogue, title, simulation.model, simulation=recipe)
    earlier = workspace.data, (*workspace.fits.values(), *workspace.refits.values()), workspace.settings
    if (last := current_run(workspace)) is not None:
        earlier = last.earlier, last.earlier_fits, last.earlier_settings
    workspace.kept["simulate-run"] = SimulationRun(request, simulation, data, *earlier)
    workspace.use(data)


def outlook(workspace: Workspace, source: Specification) -> str:
    """Stability and size in a sentence. Raises ``HawkesError`` for settings that cannot be run."""
    key = ("simulate-expected", json.dumps(source.to_dict()))
    expected = float(workspace.cached(key, source.expected_counts, uses_fits=False).sum())
    require_room(expected, MAX_EVENTS)
    size = f"Expect about {float(f'{expected:.{3 if expected > 100 else 2}g}'):,.10g} events"
    if not source.excitation.any():
        return f"**Stable: no event triggers another.** {size}."
    share = max(1 - source.background_rate.sum() * source.duration / expected, 0.0)
    verdict = "Stable" if source.spectral_radius < 0.9 else "Close to exploding"
    return (
        f"**{verdict}: in the long run each event triggers {source.spectral_radius:.3g} more** (the spectral radius; "
        f"1 explodes). {size} in the window, {share:.0%} triggered."
    )


def fit_outlook(fit: FitResult) -> str:
    radius = fit.spectral_radius
    if radius is None:
        return "**Stable: in this model no event triggers another.**"
    if radius < 1:
        return f"**Stable: in the long run each event triggers {radius:.2f} more** (the spectral radius; 1 explodes)."
    return f"**Explosive: in the long run each event triggers {radius:.2f} more.** The run may be cut short."


def show_background(source: Specification) -> None:
    frame = source.empty_catalogue()
    dark = map_view.dark()
    values = source.model().background.surface(grid_shape(frame.window, 20_000)).sum(axis=0)
    high = max(float(values.max()), 2 * float(values.mean()))
    scale = ColourScale.sequential(0.0, high, f"Background: {unit(frame)}", dark=dark)
    st.markdown("**Where background events will fall**")
    map_view.show(grid_map(BaseMap(frame, dark), values, scale), "simulate-background", "The background")


def show_original(workspace: Workspace, events: Catalogue) -> None:
    st.markdown(f"**The original {len(events):,} events.** A good model's runs resemble them.")
    _show_events(workspace, events, "simulate-original")


def _show_events(workspace: Workspace, events: Catalogue, key: str) -> None:
    dark = map_view.dark()
    draw = partial(events_map, events, dark=dark)
    map_view.show(workspace.cached(("simulate-map", events.fingerprint, dark), draw, uses_fits=False), key)


def show_run(workspace: Workspace, run: SimulationRun, *, stale: bool) -> None:
    events = run.simulation.catalogue
    triggered = run.simulation.parents >= 0
    changed = " :orange-badge[Settings changed since]" if stale else ""
    st.markdown(
        f"**The current data is now {len(events):,} simulated events**, {triggered.mean():.0%} triggered.{changed}"
    )
    for warning in run.simulation.warnings:
        st.warning(messages.shown(warning), icon=":material/warning:")
    _show_events(workspace, events, "simulate-map")
    with st.container(horizontal=True, vertical_alignment="center"):
        answer_button.show(workspace)
        st.page_link("pages/intensity_map.py", label="See the true intensity", icon=":material/map:")
    background, offspring = (
        np.bincount(events.types[part], minlength=events.n_types) for part in (~triggered, triggered)
    )
    counts = {"Events": background + offspring, "Background": background, "Triggered": offspring}
    if isinstance(source := run.request.source, FitResult) and run.request.duration is None:
        counts["Original data"] = np.array(list(source.catalogue.type_counts().values()))
    st.dataframe(pd.DataFrame({"Type": events.type_names, **counts}), hide_index=True)
    widgets.download(run.simulation.to_frame, "simulated-events", "Download the events with their parents (CSV)")


def offer_return(workspace: Workspace, run: SimulationRun) -> None:
    st.button(
        f"Go back to {widgets.literal(run.earlier.title)}",
        icon=":material/undo:",
        type="tertiary",
        on_click=workspace.use,
        args=(run.earlier, run.earlier_fits, run.earlier_settings),
    )
