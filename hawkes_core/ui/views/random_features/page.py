"""The Random features page: a Gaussian kernel beside its approximations by random Fourier features."""

import numpy as np
import streamlit as st

from hawkes_core.analysis.teaching.approximation import (
    ABOUT_THE_CURVE,
    ABOUT_THE_ERROR,
    MOST_FEATURES,
    Demonstration,
    KernelGrid,
    approximations,
    error_by_count,
)
from hawkes_core.arrays import Floats
from hawkes_core.plots import features as plots
from hawkes_core.simulation.specification import covariance_of
from hawkes_core.ui.components import report_link, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state import model_choices, results
from hawkes_core.ui.state.workspace import Workspace

_OWN_KERNEL = "The paper's, or your own"
_SEED = "features-seed"
_USUAL_MOST_FEATURES = 1000
"""The curve of errors ends here unless a larger D is chosen, since its far end takes most of the time."""


def show(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.popover("Kernel", icon=":material/tune:"):
            covariance, unit = _pick_kernel(workspace)
        counts = [_pick_count("First D", 20), _pick_count("Second D", 50), _pick_count("Third D", 100)]
        scheme = st.selectbox(
            "Waves",
            list(plots.SCHEME_LABELS),
            format_func=plots.SCHEME_LABELS.__getitem__,
            key="features-scheme",
            persist_state="session",
            width=210,
            help="The paper draws every wave independently. RFF-GD here uses sine and cosine pairs at evenly spread "
            "frequencies, which cost the same.",
        )
        if st.button("Redraw", icon=":material/casino:", type="primary", help="Draw new random waves."):
            workspace.kept[_SEED] = workspace.kept.get(_SEED, 0) + 1

    with widgets.explained():
        shown = _demonstration(workspace, covariance, unit, scheme, counts)
    workspace.kept[results.DEMONSTRATION] = shown
    headline, *others = shown.findings
    st.markdown(f"**{headline}** {' '.join(others)}")
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("See what D does to a fit", icon=":material/science:", type="tertiary"):
            st.session_state["experiment"] = "features"
            st.switch_page("pages/experiments.py")
        report_link.show("Get a report with these pictures")
    widgets.chart(
        plots.kernel_maps(shown.grid, shown.drawn, unit),
        "features-maps",
        "The exact kernel, approximations and errors",
        of_the_events=False,
        wide=True,
    )
    st.caption(literal(shown.about_the_kernel), help=ABOUT_THE_ERROR, width="content")

    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader("A cut through the middle", anchor=False)
        cut = plots.cross_section(shown.grid, shown.drawn, unit)
        widgets.chart(cut, "features-section", "The kernel along its long axis", of_the_events=False)
    with right:
        st.subheader("Error against D", anchor=False, help=ABOUT_THE_CURVE)
        curve = plots.error_curve(shown.errors, shown.drawn)
        widgets.chart(curve, "features-errors", "The error falls as D grows", of_the_events=False)
        widgets.download(lambda: shown.errors, "feature-errors")


def _demonstration(
    workspace: Workspace, covariance: Floats, unit: str, scheme: str, counts: list[int]
) -> Demonstration:
    grid = KernelGrid(covariance)
    drawn = approximations(grid, scheme, counts, workspace.kept.get(_SEED, 0))
    most = _USUAL_MOST_FEATURES if max(counts) <= _USUAL_MOST_FEATURES else MOST_FEATURES
    key = ("features-errors", np.asarray(covariance).tobytes(), most)
    errors = workspace.cached(key, lambda: error_by_count(covariance, most), uses_fits=False)
    return Demonstration(grid, unit, scheme, drawn, errors)


def _pick_kernel(workspace: Workspace) -> tuple[Floats, str]:
    """A covariance, and the unit of its widths."""
    fitted = {
        label: choice.model.triggering.covariances[0]
        for label, choice in model_choices.available(workspace).items()
        if choice.model.triggering is not None and choice.model.decay is not None
    }
    source = st.selectbox(
        "Kernel",
        [_OWN_KERNEL, *fitted],
        key="features-kernel",
        persist_state="session",
        help="After a fit, its triggering kernel is listed here.",
    )
    if source != _OWN_KERNEL:
        return fitted[source], workspace.catalogue.length_unit
    width_x = st.number_input("Width in x", 0.1, 100.0, 3.0, 0.5, key="features-x", persist_state="session")
    width_y = st.number_input("Width in y", 0.1, 100.0, 1.0, 0.5, key="features-y", persist_state="session")
    correlation = st.slider("Correlation", -0.95, 0.95, 0.8, 0.05, key="features-rho", persist_state="session")
    return covariance_of(width_x, width_y, correlation), "units"


def _pick_count(label: str, usual: int) -> int:
    return st.number_input(
        label, 1, MOST_FEATURES, usual, 10, key=f"features-{usual}", persist_state="session", width=130
    )
