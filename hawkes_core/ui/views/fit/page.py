"""The Fit page: choosing methods, watching them train, and what to do next."""

import streamlit as st

from hawkes_core.analysis.areas.rate_ratios import about_covariates, first_with_covariates
from hawkes_core.analysis.comparison.board import score_table
from hawkes_core.analysis.comparison.fit_plan import FitPlan
from hawkes_core.analysis.comparison.labels import list_methods, method_label
from hawkes_core.analysis.comparison.ranking import leading, ranked
from hawkes_core.analysis.comparison.verdict import verdict
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitSettings
from hawkes_core.ui.components import answer_button, evidence_job, fit_status, messages, notices, training
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.fit import leaderboard, settings_form


def show(workspace: Workspace) -> None:
    busy = bool(workspace.fitting)
    _controls(workspace, busy)
    _results(workspace, busy)


def _controls(workspace: Workspace, busy: bool) -> None:
    about = "\n".join(f"- **{method.label}**: {method.description}" for method in METHODS.values())
    methods = st.pills(
        "Methods",
        list(METHODS),
        selection_mode="multi",
        default=list(workspace.methods),
        key="fit-methods",
        format_func=lambda method: METHODS[method].label,
        help=about,
        persist_state="session",
    )
    actions = st.container()
    with st.expander(messages.EXPERT_SETTINGS, icon=":material/tune:"):
        values = settings_form.ask(workspace)
    with actions:
        try:
            settings = FitSettings(**values)
            plan = fit_status.plan(workspace, [method for method in METHODS if method in methods], settings)
        except HawkesError as error:
            settings = workspace.settings
            plan = FitPlan(dict.fromkeys(METHODS, str(error)))  # a bad setting stops every method
        fit_status.show_refusals(plan)
        with st.container(horizontal=True, vertical_alignment="center"):
            go = st.button("Fit", type="primary", icon=":material/play_arrow:", disabled=busy or not plan.methods)
            st.button("Stop fit", icon=":material/stop:", disabled=not busy, on_click=workspace.stop_fits)
            caption = fit_status.describe(plan) if methods else "Pick at least one method."
            if any(result.settings != settings for result in workspace.fits.values()):
                caption = f"The settings have changed since some results below. {caption}"
            st.caption(caption, width="stretch")
    if go and plan.methods:
        workspace.methods = plan.methods
        workspace.configure(settings)
        workspace.start_fits(plan.methods)
        st.rerun()


def _results(workspace: Workspace, busy: bool) -> None:
    fit_status.show_errors(workspace)
    fits = workspace.fits
    if not fits and not busy:
        st.info(
            "Press **Fit**. Each method learns from the earlier events, and is then scored on the latest ones, "
            "which it has not seen.",
            icon=":material/info:",
        )
        return
    # A refit's progress belongs beside its button, which is far down the page.
    refitting = busy and bool(fits) and not training.is_scoring(workspace)
    if busy and not refitting:
        training.live(workspace)
    if not fits:
        return
    if not busy:
        _finding(workspace)
    key = ("leaderboard", *fits.values())
    board = workspace.cached(key, lambda: score_table(list(fits.values()), workspace.data.truth))
    if refitting or not busy:
        test = next(iter(fits.values())).split.test
        assert test is not None
        first, *rest = verdict(board, len(test))
        st.markdown(f"**{first}** {' '.join(rest)}")
        training.curves(workspace)
    leaderboard.show(board)
    notices.of_fits(workspace, ranked(fits.values()), "fits")
    if not busy:
        _covariates(workspace)
    _refit(workspace, busy)
    if refitting:
        training.live(workspace, with_curves=False)


def _finding(workspace: Workspace) -> None:
    """The answer's first sentence. Its job starts here, so that other pages usually find the work done."""
    fits = {result.method: result for result in ranked(workspace.fits.values())}
    lead = leading(fits.values())
    if lead is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        with st.container():
            if (evidence := evidence_job.evidence(workspace, fits)) is not None:
                summary = ExcitationSummary(fits.values(), workspace.data.truth, evidence=evidence)
                st.markdown(f"According to {method_label(lead.method)}: {literal(summary.headline(lead.method)[0])}")
        answer_button.show(workspace)


def _covariates(workspace: Workspace) -> None:
    if (lead := first_with_covariates(workspace.fits.values())) is not None:
        st.markdown(literal(" ".join(about_covariates(lead))))


def _refit(workspace: Workspace, busy: bool) -> None:
    plan = fit_status.plan(workspace, list(workspace.fits), workspace.settings)
    st.button(
        "Refit on all data",
        icon=":material/all_inclusive:",
        help="A refit also learns from the validation and test events. It suits maps and forecasts, and has no test "
        "score; the leaderboard stays as it is.",
        disabled=busy or not plan.methods,
        on_click=workspace.start_fits,
        args=(plan.methods,),
        kwargs={"all_data": True},
    )
    if refits := workspace.refits:
        labels = list_methods(refits)
        st.success(f"Refitted on all data: {labels}. Other pages now offer these too.", icon=":material/check:")
        if any(result.warnings for result in refits.values()):
            with st.expander("Warnings about the refits", icon=":material/warning:"):
                notices.of_fits(workspace, refits.values(), "refits")
