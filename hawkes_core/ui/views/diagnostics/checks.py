"""The Checks tab: the verdict, then the pictures, then the numbers."""

from typing import Literal

import streamlit as st

from hawkes_core.analysis.residuals.diagnosis import Diagnosis, diagnose, diagnose_model
from hawkes_core.analysis.residuals.verdict import CHECKS, LEVEL
from hawkes_core.plots.diagnostics import counts_chart, qq_chart
from hawkes_core.plots.maps.residuals import residual_map
from hawkes_core.text import p_value
from hawkes_core.ui.components import map_view, widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.model_choices import Choice
from hawkes_core.ui.state.workspace import Workspace

_SPANS: dict[str, Literal["test", "fit"]] = {"Test span": "test", "Fit span (in-sample)": "fit"}
_BADGES = {
    "good": ":green-badge[:material/check_circle: Passes]",
    "small": ":blue-badge[:material/info: Close]",
    "poor": ":red-badge[:material/warning: Misfit]",
    "unknown": ":gray-badge[:material/help: Too few events]",
}


def show(workspace: Workspace, choice: Choice, seed: int) -> None:
    events = workspace.catalogue
    fit = choice.fit
    lead = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        span: Literal["test", "fit"] = "fit"
        if fit is not None and fit.split.test is not None:
            label = st.radio(
                "Events checked",
                list(_SPANS),
                horizontal=True,
                key="diagnostics-span",
                persist_state="session",
                help="The fit never saw the test span, so that is the fair check.",
            )
            span = _SPANS[label]
        type_index = widgets.pick_type("Type in the pictures", events, "diagnostics-type", width=260)

    def work(job: Job[Diagnosis]) -> Diagnosis:
        if fit is None:
            return diagnose_model(choice.model, events, seed=seed, progress=job.report)
        return diagnose(fit, span, seed=seed, progress=job.report)

    with lead:
        diagnosis = answer(workspace, "diagnostics-checks", (choice.model, span, seed), "Checking the model", work)
        if diagnosis is None:
            return
        _verdict(diagnosis)
    _pictures(diagnosis, type_index)
    _numbers(diagnosis)


def _verdict(diagnosis: Diagnosis) -> None:
    verdict = diagnosis.verdict
    with st.container(border=True, gap="xsmall"):
        text = f"{_BADGES[verdict.level]} **{widgets.literal(verdict.headline)}**"
        st.markdown(text + "\n" + "".join(f"\n- {widgets.literal(line)}" for line in verdict.evidence))
        if verdict.advice:
            st.markdown("What to try:\n" + "".join(f"\n- {widgets.literal(line)}" for line in verdict.advice))
        if verdict.notes:
            st.caption(widgets.literal(" ".join(verdict.notes)))


def _pictures(diagnosis: Diagnosis, type_index: int | None) -> None:
    dark = map_view.dark()
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.subheader("Counts over time", anchor=False)
        widgets.chart(
            counts_chart(diagnosis, type_index, dark=dark), "diagnostics-counts", "Observed and expected counts"
        )
        st.caption("About 19 dots in 20 should lie in the band. This is not a forecast: the model sees each event.")
    with right:
        st.subheader("Gaps between events", anchor=False)
        widgets.chart(qq_chart(diagnosis, type_index, dark=dark), "diagnostics-qq", "QQ plot of the rescaled gaps")
        st.caption("The line should stay in the band. Below it, gaps are shorter than expected; above it, longer.")
    st.subheader("Where the model is off", anchor=False)
    map_view.show(residual_map(diagnosis, type_index, dark=dark), "diagnostics-map", "Map of the residuals")


def _numbers(diagnosis: Diagnosis) -> None:
    column = st.column_config
    st.subheader("The five checks", anchor=False)
    checks = diagnosis.summary()
    shown = checks.assign(p=[p_value(check.p) for check in diagnosis.checks]).map(widgets.literal)
    st.table(shown.set_axis(["Check", "Result", "p", "Finding"], axis=1), hide_index=True, border="horizontal")
    st.caption(
        f"A check fails below p = {1 - (1 - LEVEL) ** (1 / CHECKS):.2f}, so that a right model fails any of the five "
        "about one time in twenty. Each p allows for the number of types or scales that its check tries."
    )
    widgets.download(diagnosis.summary, "checks")
    st.subheader("KS test by type", anchor=False)
    config = {
        "type": column.TextColumn("Type"),
        "observed": column.NumberColumn("Happened", format="%,d"),
        "expected": column.NumberColumn("Expected", format="%,.1f"),
        "ks_distance": column.NumberColumn(
            "KS distance", format="%.3f", help="The QQ line's largest distance from the diagonal: the misfit's size."
        ),
        "ks_p": column.TextColumn("p", help="For this row alone. It needs ten events."),
    }
    types = diagnosis.by_type().assign(ks_p=[p_value(series.gaps.p) for series in diagnosis.time.series])
    st.dataframe(types, hide_index=True, column_config=config, placeholder="")
    widgets.download(diagnosis.by_type, "ks_by_type")
