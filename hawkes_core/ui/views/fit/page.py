"""The parts of the Fit page."""

import pandas as pd
import streamlit as st

from hawkes_core.analysis.comparison import board as comparison
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitResult, FitSettings
from hawkes_core.plots.curves import training_curves
from hawkes_core.ui.components import fit_status, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.fit import settings_form

_COLUMNS = {
    "label": ("Method", None, None),
    "test_nll": ("Test NLL", "%.3f", "Surprise per event, in nats, on events that no method saw. Lower is better."),
    "gap": (
        "Gap to the best (95%)",
        None,
        "Test NLL less the best method's, with an interval from resampling blocks of test events. "
        "It is a tie when that includes zero.",
    ),
    "gain": ("Gain over Poisson", "%.3f", "Poisson's test NLL less this one's. A gain of 0.69 doubles the likelihood."),
    "validation_nll": ("Validation NLL", "%.3f", "On the events that decide when training stops."),
    "train_nll": ("Train NLL", "%.3f", "On the fitted events. It can flatter a method, so rank by the test score."),
    "n_parameters": ("Parameters", "%d", "Free parameters."),
    "aic": ("AIC", "%,.0f", "Twice the total training NLL plus twice the parameters. Lower is better."),
    "seconds": ("Seconds", "%.1f", "Methods that train side by side share the processor, so each takes longer."),
    "warnings": ("Warnings", None, "They are spelled out below the table."),
    "settings": ("Settings", None, "Those that differ from the defaults."),
}


def controls(workspace: Workspace, busy: bool) -> None:
    about = "\n".join(f"- **{method.label}**: {method.description}" for method in METHODS.values())
    methods = st.pills(
        "Methods", list(METHODS), selection_mode="multi", default=list(workspace.methods), key="fit-methods",
        format_func=lambda method: METHODS[method].label, help=about, persist_state="session",
    )  # fmt: skip
    actions = st.container()
    with st.expander("Expert settings", icon=":material/tune:"):
        values = settings_form.ask(workspace)
    with actions:
        try:
            settings = FitSettings(**values)
            plan = fit_status.plan(workspace, [method for method in METHODS if method in methods], settings)
        except HawkesError as error:
            settings, plan = workspace.settings, fit_status.Plan({}, (str(error),))
        fit_status.show_refusals(plan)
        with st.container(horizontal=True, vertical_alignment="center"):
            go = st.button("Fit", type="primary", icon=":material/play_arrow:", disabled=busy or not plan.methods)
            st.button("Stop fit", icon=":material/stop:", disabled=not busy, on_click=workspace.stop_fits)
            changed = "The settings have changed since some results below. " * (
                any(result.settings != settings for result in workspace.fits.values())
            )
            st.caption(changed + (plan.describe() if methods else "Pick at least one method."), width="stretch")
    if go and plan.methods:
        workspace.methods = plan.methods
        workspace.configure(settings)
        workspace.start_fits(plan.methods)
        st.rerun()


def results(workspace: Workspace, busy: bool) -> None:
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
    board = workspace.cached(key, lambda: comparison.leaderboard(fits.values(), workspace.data.truth))
    if refitting or not busy:
        test = next(iter(fits.values())).split.test
        assert test is not None
        first, *rest = comparison.verdict(board, len(test))
        st.markdown(f"**{first}** {' '.join(rest)}")
        _curves(workspace)
    _leaderboard(board, fits)
    _warnings(fits)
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
    catalogue, settings = workspace.catalogue, workspace.settings
    baseline = workspace.cached(
        ("baseline", settings), lambda: comparison.baseline(catalogue, settings), uses_fits=False
    )
    picture = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        axis = st.segmented_control(
            "Horizontal axis", ["By step", "By seconds"], default="By step", required=True, key="curve-axis",
            label_visibility="collapsed", persist_state="session",
        )  # fmt: skip
        st.caption("NLL is the negative log-likelihood: how surprised a model is. A diamond marks the state kept.")
    figure = training_curves(
        {method: histories[method] for method in METHODS if method in histories},
        {method: result.kept_step for method, result in finished.items()}, baseline, by_seconds=axis == "By seconds",
    )  # fmt: skip
    with picture:
        widgets.chart(figure, "curves", "Training and validation scores of each method as it trains")


def _leaderboard(board: pd.DataFrame, fits: dict[str, FitResult]) -> None:
    st.subheader("Leaderboard", anchor=False)
    shown = [name for name in _COLUMNS if name != "settings" or board["settings"].any()]
    config = {
        title: st.column_config.NumberColumn(format=form, help=help) if form else st.column_config.TextColumn(help=help)
        for title, form, help in _COLUMNS.values()
    }
    frame = board[shown].rename(columns={name: column[0] for name, column in _COLUMNS.items()})
    counts = [f"{len(fits[m].warnings)}, below" if m in fits and fits[m].warnings else "" for m in board.index]
    readable = {"Warnings": counts, _COLUMNS["gap"][0]: comparison.describe_gaps(board)}
    st.dataframe(frame.assign(**readable), hide_index=True, placeholder="", column_config=config)
    bounds = board[["gap_low", "gap_high", "tie"]].set_axis(["Gap, low", "Gap, high", "Tie"], axis=1)
    whole = frame.rename(columns={_COLUMNS["gap"][0]: "Gap to the best"}).join(bounds)
    widgets.download(lambda: whole.reset_index(drop=True), "leaderboard")


def _warnings(results: dict[str, FitResult]) -> None:
    """Each once, after the methods that it is about."""
    methods: dict[str, list[str]] = {}
    for method, result in results.items():
        for warning in result.warnings:
            methods.setdefault(warning, []).append(METHODS[method].label)
    if methods:
        lines = [f"**{', '.join(labels)}:** {literal(warning)}" for warning, labels in methods.items()]
        st.warning("\n\n".join(lines), icon=":material/warning:")


def _refit(workspace: Workspace, busy: bool) -> None:
    st.subheader("Next", anchor=False)
    plan = fit_status.plan(workspace, list(workspace.fits), workspace.settings)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.page_link("pages/excitation.py", label="See what triggers what", icon=":material/grid_on:")
        st.button(
            "Refit on all data", icon=":material/all_inclusive:", disabled=busy or not plan.methods,
            on_click=workspace.start_fits, args=(plan.methods,), kwargs={"all_data": True},
        )  # fmt: skip
        st.caption(
            "A refit also learns from the validation and test events. It suits maps and forecasts, and has no test "
            "score; the leaderboard stays as it is.",
            width="stretch",
        )
    if refits := workspace.refits:
        labels = comparison.listed([METHODS[method].label for method in refits])
        st.success(f"Refitted on all data: {labels}. Other pages now offer these too.", icon=":material/check:")
        if any(result.warnings for result in refits.values()):
            with st.expander("Warnings about the refits", icon=":material/warning:"):
                _warnings(refits)
