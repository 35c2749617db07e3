"""A Gaussian kernel beside its approximations by random Fourier features."""

import numpy as np
import streamlit as st

from hawkes_core.analysis.teaching.approximation import MOST_FEATURES, KernelGrid, approximations, error_by_count
from hawkes_core.plots import features as plots
from hawkes_core.simulation.specification import covariance_of, widths_of
from hawkes_core.ui.components import navigation, widgets
from hawkes_core.ui.state import model_choices

OWN = "The paper's, or your own"

workspace = navigation.page(
    "Random features", "RFF-GD replaces the Gaussian kernel with D random waves, so it never visits a pair of events."
)
kernels = {
    label: choice.model.triggering.covariances[0]
    for label, choice in model_choices.available(workspace).items()
    if choice.model.triggering is not None and choice.model.decay is not None
}

with st.container(horizontal=True, vertical_alignment="bottom"):
    with st.popover("Kernel", icon=":material/tune:"):
        source = st.selectbox(
            "Kernel", [OWN, *kernels], key="features-kernel", persist_state="session",
            help="After a fit, its triggering kernel is listed here.",
        )  # fmt: skip
        if source == OWN:
            width_x, width_y = (
                st.number_input(
                    f"Width in {axis}", 0.1, 100.0, width, 0.5, key=f"features-{axis}", persist_state="session"
                )
                for axis, width in (("x", 3.0), ("y", 1.0))
            )
            correlation = st.slider("Correlation", -0.95, 0.95, 0.8, 0.05, key="features-rho", persist_state="session")
            covariance, unit = covariance_of(width_x, width_y, correlation), "units"
        else:
            covariance, unit = kernels[source], workspace.catalogue.length_unit
    counts = [
        st.number_input(label, 1, MOST_FEATURES, count, 10, key=f"features-{count}", persist_state="session", width=130)
        for label, count in (("First D", 20), ("Second D", 50), ("Third D", 100))
    ]
    scheme = st.selectbox(
        "Waves", list(plots.SCHEME_LABELS), format_func=plots.SCHEME_LABELS.__getitem__, key="features-scheme",
        persist_state="session", width=210,
        help="The paper draws every wave independently. RFF-GD here uses sine and cosine pairs at evenly spread "
        "frequencies, which cost the same.",
    )  # fmt: skip
    if st.button("Redraw", icon=":material/casino:", type="primary", help="Draw new random waves."):
        workspace.kept["features-seed"] = workspace.kept.get("features-seed", 0) + 1

with widgets.explained():
    grid = KernelGrid(covariance)
    drawn = approximations(grid, scheme, counts, workspace.kept.get("features-seed", 0))
fewest, most = min(drawn, key=lambda one: one.count), max(drawn, key=lambda one: one.count)
st.markdown(
    f"**With D = {fewest.count:,} the kernel is typically off by {fewest.error:.1%} of its peak"
    + (f", and with D = {most.count:,} by {most.error:.1%}" if most.count > fewest.count else "")
    + f".** The ripples do not fade with distance, and at D = {most.count:,}, {most.negative_share:.0%} of the area "
    "is below zero (blue), which no intensity can be. So RFF-GD uses the waves only to find its way; "
    "its scores use the exact kernel."
)
widgets.chart(plots.kernel_maps(grid, drawn, unit), "features-maps", "The exact kernel, approximations and errors")
width_x, width_y, correlation = widths_of(covariance)
st.caption(
    f"Kernel: widths {width_x:.3g} in x and {width_y:.3g} in y ({widgets.literal(unit)}), correlation "
    f"{correlation:.2f}. The typical error is the root mean square over the area shown, as a share of the peak."
)

left, right = st.columns(2, gap="medium")
with left:
    st.subheader("A cut through the middle", anchor=False)
    widgets.chart(plots.cross_section(grid, drawn, unit), "features-section", "The kernel along its long axis")
with right:
    st.subheader("Error against D", anchor=False)
    reach = 1000 if most.count <= 1000 else MOST_FEATURES
    key = ("features-errors", np.asarray(covariance).tobytes(), reach)
    table = workspace.cached(key, lambda: error_by_count(covariance, reach), uses_fits=False)
    widgets.chart(plots.error_curve(table, drawn), "features-errors", "The error falls as D grows")
    st.caption(
        "Lines are medians of 20 draws, and bands hold the middle 80%. The dashed line is the theory for independent "
        "waves: four times as many halve the error."
    )
    widgets.download(lambda: table, "feature-errors")
