"""Make events from a known model, and use them as the current data."""

import json

import streamlit as st

from hawkes_core.simulation import PRESETS
from hawkes_core.simulation.run import ALGORITHMS
from hawkes_core.ui.components import navigation, widgets
from hawkes_core.ui.views.simulate import outcome as view
from hawkes_core.ui.views.simulate.specification_form import SpecificationForm

workspace = navigation.page(
    "Simulate", "Make events from a known model. Later pages show the truth beside each estimate."
)
presets = {preset.specification.name: preset for preset in PRESETS.values()}
fits, run = view.fits_on_offer(workspace), view.current_run(workspace)

with st.container(horizontal=True, vertical_alignment="bottom"):
    title = st.selectbox(
        "Start from", [*presets, *fits], list(PRESETS).index("paper-3"), key="simulate-source", persist_state="session",
        help="A preset that you can edit. After a fit, the fitted models are listed too.",
    )  # fmt: skip
    seed = st.number_input(
        "Seed", 0, 10**9, key="simulate-seed", persist_state="session", width=130,
        help="The same seed and settings give the same events. Change it for another run.",
    )  # fmt: skip
    algorithm = st.selectbox(
        "Algorithm", ALGORITHMS, format_func=str.capitalize, key="simulate-algorithm", persist_state="session",
        width=150, help="Both draw from the same process. Branching grows families and is fast. Thinning is the "
        "paper's way: it proposes many events and keeps a few.",
    )  # fmt: skip
    action = st.container(width="content")
status = st.container()
settings, result = st.columns(2, gap="medium")

request, specification = None, None
if title in fits:
    fitted = fits[title].catalogue
    with settings:
        view.show_original(workspace, fitted)
        duration = st.number_input(
            f"Duration ({fitted.time_unit})", value=None, format="%g", persist_state="session",
            placeholder=f"{fitted.end - fitted.start:,.5g}, as in the data",
            key=f"simulate-duration-{fitted.fingerprint}",
        )  # fmt: skip
        st.caption("The run has the original window and types, and starts with no earlier events.")
        if (triggering := fits[title].model.triggering) is not None and triggering.uses_magnitudes:
            st.caption("Magnitudes follow a Gutenberg-Richter law fitted to the data, up to the largest fitted.")
    status.markdown(view.fit_outlook(fits[title]))
    request = view.Request(fits[title], title, seed, algorithm, duration)
else:
    form = workspace.kept.setdefault(("simulate-form", title), SpecificationForm(presets[title].specification))
    with settings:
        form.show()
        st.caption(presets[title].description)
        tools = st.container(horizontal=True)
        tools.button(
            "Reset", icon=":material/restart_alt:", type="tertiary", disabled=not form.edited, on_click=form.reset
        )
    with status, widgets.explained(stop=False):
        specification = form.specification()
        st.markdown(view.outlook(workspace, specification))
        request = view.Request(specification, specification.name, seed, algorithm)
        tools.download_button(
            "Download settings (JSON)", json.dumps(specification.to_dict(), indent=1), "specification.json",
            "application/json", on_click="ignore", type="tertiary", icon=":material/download:",
            help="`hawkes-lab simulate specification.json` runs them from the command line.",
        )  # fmt: skip

if action.button("Simulate and use", type="primary", icon=":material/casino:", disabled=request is None) and request:
    with status, widgets.explained(stop=False), st.spinner("Simulating"):
        view.run_and_use(workspace, request)
        st.rerun()

with result:
    if run is not None and (request is None or request.key[0] == run.request.key[0]):
        view.show_run(workspace, run, stale=request is None or request.key != run.request.key)
    elif specification is not None:
        view.show_background(specification)
    elif request is not None:
        st.info('Press "Simulate and use" to see a run here.', icon=":material/info:")
    if run is not None:
        view.offer_return(workspace, run)
