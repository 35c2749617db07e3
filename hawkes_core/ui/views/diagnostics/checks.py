"""The Checks tab: the verdict, then the pictures, then the numbers."""

from typing import Literal

import streamlit as st

from hawkes_core.analysis.residuals.checks import CHECKS, LEVEL
from hawkes_core.analysis.residuals.diagnosis import Diagnosis, diagnose, diagnose_model
from hawkes_core.analysis.residuals.uses import Grade
from hawkes_core.estimators import METHODS, FitResult
from hawkes_core.estimators.cautions import FOLLOW_THE_RATE
from hawkes_core.plots.diagnostics import counts_chart, qq_chart
from hawkes_core.plots.maps.residuals import residual_map
from hawkes_core.text import p_value
from hawkes_core.ui.components import map_view, messages, notices, widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.model_choices import Choice
from hawkes_core.ui.state.workspace import Workspace

_SPANS: dict[str, Literal["test", "fit"]] = {"Test span": "test", "Fit span (in-sample)": "fit"}
_BADGES: dict[Grade, str] = {
    "usable": ":green-badge[:material/check_circle: Usable]",
    "rough": ":orange-badge[:material/info: Rough]",
    "unreliable": ":red-badge[:material/warning: Unreliable]",
    "not checked": ":gray-badge[:material/help: Not checked]",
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
        _verdict(workspace, diagnosis, fit)
    _pictures(diagnosis, type_index)
    _numbers(diagnosis)


def _verdict(workspace: Workspace, diagnosis: Diagnosis, fit: FitResult | None) -> None:
    verdict = diagnosis.verdict
    st.subheader(widgets.literal(verdict.headline), anchor=False, help=widgets.literal(" ".join(verdict.notes)) or None)
    for column, use in zip(st.columns(len(diagnosis.uses), border=True, gap="xsmall"), diagnosis.uses, strict=True):
        column.markdown(f"**{use.name.capitalize()}** {_BADGES[use.grade]}  \n{widgets.literal(use.reason)}")
    if diagnosis.in_sample:
        st.caption(verdict.notes[0])
    if verdict.advice:
        with st.expander("What to try", expanded=verdict.level == "unknown", icon=":material/build:"):
            st.markdown("\n".join(f"- {messages.shown(line)}" for line in verdict.advice))
            if (
                fit is not None
                and _level_may_help(workspace, diagnosis, fit)
                and notices.button(FOLLOW_THE_RATE, "level")
            ):
                notices.mend(workspace, FOLLOW_THE_RATE, [fit])


def _level_may_help(workspace: Workspace, diagnosis: Diagnosis, fit: FitResult) -> bool:
    counts_are_off = any(check.fails for check in diagnosis.checks if check.name in ("Number", "Trend"))
    could_have_one = fit.model.level is None and METHODS[fit.method].follows_level
    return counts_are_off and could_have_one and notices.can_mend(workspace, FOLLOW_THE_RATE)


def _pictures(diagnosis: Diagnosis, type_index: int | None) -> None:
    dark = map_view.dark()
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.subheader(
            "Counts over time", anchor=False, help="This is not a forecast: the model sees each event as it comes."
        )
        widgets.chart(
            counts_chart(diagnosis, type_index, dark=dark), "diagnostics-counts", "Observed and expected counts"
        )
        st.caption("About 19 dots in 20 should lie in the band.")
    with right:
        st.subheader(
            "Gaps between events", anchor=False, help="Below the band, gaps are shorter than expected; above, longer."
        )
        widgets.chart(
            qq_chart(diagnosis, type_index, dark=dark),
            "diagnostics-qq",
            "Gaps between events against the model's (QQ plot)",
        )
        st.caption("The line should stay in the band.")
    st.subheader("Where the model is off", anchor=False)
    map_view.show(residual_map(diagnosis, type_index, dark=dark), "diagnostics-map", "Map of the residuals")


def _numbers(diagnosis: Diagnosis) -> None:
    about = (
        f"A check fails below p = {1 - (1 - LEVEL) ** (1 / CHECKS):.2f}, so that a right model fails any of the five "
        "about one time in twenty. Each p allows for the number of types or scales that its check tries."
    )
    st.subheader("The five checks", anchor=False, help=about)
    checks = diagnosis.summary()
    shown = checks.assign(p=[p_value(check.p) for check in diagnosis.checks]).map(widgets.literal)
    st.table(shown.set_axis(["Check", "Result", "p", "Finding"], axis=1), hide_index=True, border="horizontal")
    widgets.download(diagnosis.summary, "checks")
    with st.expander("Counts and gaps by type"):
        _by_type(diagnosis)


def _by_type(diagnosis: Diagnosis) -> None:
    column = st.column_config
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
