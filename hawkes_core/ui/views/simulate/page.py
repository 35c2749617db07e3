"""The Simulate page: the model to draw from on the left, and the run that it gave on the right."""

import json

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from hawkes_core.estimators import FitResult
from hawkes_core.simulation import PRESETS, Specification
from hawkes_core.simulation.run import ALGORITHMS
from hawkes_core.ui.components import widgets
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.simulate import outcome
from hawkes_core.ui.views.simulate.outcome import SimulationRequest, SimulationRun
from hawkes_core.ui.views.simulate.specification_form import SpecificationForm

_PRESETS_BY_TITLE = {preset.specification.name: preset for preset in PRESETS.values()}


def show(workspace: Workspace) -> None:
    fits = outcome.fits_on_offer(workspace)
    run = outcome.current_run(workspace)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title, seed, algorithm = _choose([*_PRESETS_BY_TITLE, *fits])
        action = st.container(width="content")
    status = st.container()
    left, right = st.columns(2, gap="medium")

    request = None
    specification = None
    with left:
        if title in fits:
            duration = _ask_about_fit(workspace, fits[title])
            status.markdown(outcome.fit_outlook(fits[title]))
            request = SimulationRequest(fits[title], title, seed, algorithm, duration)
        else:
            form, tools = _edit_preset(workspace, title)
            with status, widgets.explained(stop=False):  # either of the next two lines may refuse the settings
                specification = form.specification()
                st.markdown(outcome.outlook(workspace, specification))
                request = SimulationRequest(specification, specification.name, seed, algorithm)
                _offer_settings(tools, specification)

    pressed = action.button("Simulate and use", type="primary", icon=":material/casino:", disabled=request is None)
    if pressed and request is not None:
        with status, widgets.explained(stop=False), st.spinner("Simulating"):
            outcome.run_and_use(workspace, request)
            st.rerun()
    with right:
        _result(workspace, run, request, specification)


def _choose(titles: list[str]) -> tuple[str, int, str]:
    """The title of a preset or a fit, the seed and the algorithm."""
    title = st.selectbox(
        "Start from",
        titles,
        list(PRESETS).index("paper-3"),
        key="simulate-source",
        persist_state="session",
        help="A preset that you can edit. After a fit, the fitted models are listed too.",
    )
    seed = st.number_input(
        "Seed",
        0,
        10**9,
        key="simulate-seed",
        persist_state="session",
        width=130,
        help="The same seed and settings give the same events. Change it for another run.",
    )
    algorithm = st.selectbox(
        "Algorithm",
        ALGORITHMS,
        format_func=str.capitalize,
        key="simulate-algorithm",
        persist_state="session",
        width=150,
        help="Both draw from the same process. Branching grows families and is fast. Thinning is the "
        "paper's way: it proposes many events and keeps a few.",
    )
    return title, seed, algorithm


def _ask_about_fit(workspace: Workspace, fit: FitResult) -> float | None:
    """Shows the fit's own events, and returns the duration to simulate, or None for theirs."""
    events = fit.catalogue
    outcome.show_original(workspace, events)
    about = ["The run has the original window and types, and starts with no earlier events."]
    if fit.model.level is not None:
        about.append("The background's level rises and falls as it did with the original events, whatever the seed.")
    triggering = fit.model.triggering
    if triggering is not None and triggering.uses_magnitudes:
        about.append("Magnitudes follow a Gutenberg-Richter law fitted to the data, up to the largest fitted.")
    return st.number_input(
        f"Duration ({events.time_unit})",
        value=None,
        format="%g",
        persist_state="session",
        placeholder=f"{events.end - events.start:,.5g}, as in the data",
        key=f"simulate-duration-{events.fingerprint}",
        help=" ".join(about),
    )


def _edit_preset(workspace: Workspace, title: str) -> tuple[SpecificationForm, DeltaGenerator]:
    """Shows the preset's form, and returns it with the row of buttons below it."""
    preset = _PRESETS_BY_TITLE[title]
    form = workspace.kept.setdefault(("simulate-form", title), SpecificationForm(preset.specification))
    st.caption(preset.description)
    form.show()
    tools = st.container(horizontal=True)
    tools.button("Reset", icon=":material/restart_alt:", type="tertiary", disabled=not form.edited, on_click=form.reset)
    return form, tools


def _offer_settings(place: DeltaGenerator, specification: Specification) -> None:
    place.download_button(
        "Download settings (JSON)",
        json.dumps(specification.to_dict(), indent=1),
        "specification.json",
        "application/json",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
        help="`hawkes-lab simulate specification.json` runs them from the command line.",
    )


def _result(
    workspace: Workspace,
    run: SimulationRun | None,
    request: SimulationRequest | None,
    specification: Specification | None,
) -> None:
    """The latest run while its model is still the chosen one, and otherwise what can be said before a run."""
    if run is not None and (request is None or request.model_key == run.request.model_key):
        outcome.show_run(workspace, run, stale=request is None or request.key != run.request.key)
    elif specification is not None:
        outcome.show_background(specification)
    elif request is not None:
        st.info('Press "Simulate and use" to see a run here.', icon=":material/info:")
    if run is not None:
        outcome.offer_return(workspace, run)
