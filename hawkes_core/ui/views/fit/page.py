"""The Fit page: choosing methods, watching them train, and what to do next."""

import streamlit as st

from hawkes_core.analysis.areas.rate_ratios import about_covariates, first_with_covariates
from hawkes_core.analysis.comparison.board import baseline, score_table
from hawkes_core.analysis.comparison.fit_plan import FitPlan
from hawkes_core.analysis.comparison.labels import list_methods, method_label
from hawkes_core.analysis.comparison.ranking import leading, ranked
from hawkes_core.analysis.comparison.verdict import verdict
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitSettings
from hawkes_core.plots.curves import training_curves
from hawkes_core.text import ABOUT_NLL
from hawkes_core.ui.components import evidence_job, fit_status, messages, notices, widgets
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
    refitting = busy and bool(fits) and all(job.done for job in workspace.fit_jobs.values())
    if busy and not refitting:
        _live(workspace)
    if not fits:
        return
    key = ("leaderboard", *fits.values())
    board = workspace.cached(key, lambda: score_table(list(fits.values()), workspace.data.truth))
    if refitting or not busy:
        test = next(iter(fits.values())).split.test
        assert test is not None
        first, *rest = verdict(board, len(test))
        st.markdown(f"**{first}** {' '.join(rest)}")
        _curves(workspace)
    leaderboard.show(board)
    notices.of_fits(workspace, ranked(fits.values()), "fits")
    if not busy:
        _headline(workspace)
        _covariates(workspace)
    _refit(workspace, busy)
    if refitting:
        _live(workspace, curves=False)


@st.fragment(run_every=0.8)
def _live(workspace: Workspace, curves: bool = True) -> None:
    if not workspace.fitting:
        st.rerun()
    fit_status.show_status(workspace)
    if curves:
        _curves(workspace)


def _curves(workspace: Workspace) -> None:
    running = {method: tuple(job.history) for method, job in workspace.fit_jobs.items() if not job.done}
    finished = {method: result for method, result in workspace.fits.items() if method not in running}
    histories = {method: result.history for method, result in finished.items()} | running
    if not any(histories.values()):
        return
    catalogue = workspace.catalogue
    settings = workspace.settings
    poisson = workspace.cached(("baseline", settings), lambda: baseline(catalogue, settings), uses_fits=False)
    picture = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        axis = st.segmented_control(
            "Horizontal axis",
            ["By step", "By seconds"],
            default="By step",
            required=True,
            key="curve-axis",
            label_visibility="collapsed",
            persist_state="session",
        )
        st.caption(f"{ABOUT_NLL} A diamond marks the state kept.")
    figure = training_curves(
        {method: histories[method] for method in METHODS if method in histories},
        {method: result.kept_step for method, result in finished.items()},
        poisson,
        by_seconds=axis == "By seconds",
    )
    with picture:
        widgets.chart(figure, "curves", "Training and validation scores of each method as it trains")


def _headline(workspace: Workspace) -> None:
    """Its job starts here, so that the Excitation page usually finds the work done."""
    fits = {result.method: result for result in ranked(workspace.fits.values())}
    lead = leading(fits.values())
    if lead is None:
        return
    st.subheader(f"The finding, according to {method_label(lead.method)}", anchor=False)
    if (evidence := evidence_job.evidence(workspace, fits)) is None:
        return
    summary = ExcitationSummary(fits.values(), workspace.data.truth, evidence=evidence)
    first, *rest = summary.headline(lead.method)
    st.markdown(f"**{literal(first)}** {literal(' '.join(rest))}")
    if disagreement := summary.disagreement():
        st.warning(literal(disagreement), icon=":material/call_split:")


def _covariates(workspace: Workspace) -> None:
    if (lead := first_with_covariates(workspace.fits.values())) is not None:
        st.markdown(literal(" ".join(about_covariates(lead))))


def _refit(workspace: Workspace, busy: bool) -> None:
    st.subheader("Next", anchor=False)
    plan = fit_status.plan(workspace, list(workspace.fits), workspace.settings)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.page_link("pages/excitation.py", label="See what triggers what", icon=":material/grid_on:")
        st.button(
            "Refit on all data",
            icon=":material/all_inclusive:",
            disabled=busy or not plan.methods,
            on_click=workspace.start_fits,
            args=(plan.methods,),
            kwargs={"all_data": True},
        )
        st.caption(
            "A refit also learns from the validation and test events. It suits maps and forecasts, and has no test "
            "score; the leaderboard stays as it is.",
            width="stretch",
        )
    if refits := workspace.refits:
        labels = list_methods(refits)
        st.success(f"Refitted on all data: {labels}. Other pages now offer these too.", icon=":material/check:")
        if any(result.warnings for result in refits.values()):
            with st.expander("Warnings about the refits", icon=":material/warning:"):
                notices.of_fits(workspace, refits.values(), "refits")
