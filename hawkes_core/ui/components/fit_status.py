"""What a page says before and during a fit."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from hawkes_core.analysis.comparison.fit_plan import FitPlan, seconds_or_refusal
from hawkes_core.estimators import METHODS, FitResult, FitSettings
from hawkes_core.runtime import compiling
from hawkes_core.ui.components import messages
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace


def plan(workspace: Workspace, methods: Sequence[str], settings: FitSettings) -> FitPlan:
    """Each method's answer is kept, so that ticking one more method does not estimate the others again."""
    answers = {}
    for method in methods:
        ask = partial(seconds_or_refusal, workspace.catalogue, method, settings)
        answers[method] = workspace.cached(("seconds", method, settings), ask, uses_fits=False)
    return FitPlan(answers)


def usual_plan(workspace: Workspace) -> FitPlan:
    """For a fit in one click: the methods and settings of the latest fit, or the defaults."""
    return plan(workspace, workspace.methods or tuple(METHODS)[:1], workspace.settings)


def describe(plan: FitPlan) -> str:
    return plan.describe("You can stop at any time and keep the best so far.")


def show_refusals(plan: FitPlan) -> None:
    alert = st.warning if plan.methods else st.error
    for refusal in dict.fromkeys(plan.refusals.values()):
        alert(messages.shown(refusal), icon=":material/block:")


def show_errors(workspace: Workspace) -> None:
    jobs = (*workspace.fit_jobs.values(), *workspace.refit_jobs.values())
    for error in dict.fromkeys(job.error for job in jobs if job.error):
        st.error(messages.shown(error), icon=":material/error:")


def show_status(workspace: Workspace) -> None:
    """One badge for each method in the running fit."""
    groups = [jobs for jobs in (workspace.fit_jobs, workspace.refit_jobs) if not all(j.done for j in jobs.values())]
    st.markdown(" ".join(_badge(job) for jobs in groups for job in jobs.values()))
    if compiling.is_under_way():
        st.caption(compiling.NOTICE)


def _badge(job: Job[FitResult]) -> str:
    if job.error:
        colour = "red"
        state = "failed"
    elif job.done:
        colour, state = ("gray", "stopped") if job.result is None or job.result.stopped else ("green", "done")
    elif job.stop_requested():
        colour = "gray"
        state = "stopping"
    elif job.queued or (compiling.is_under_way() and not job.history):
        colour = "gray"
        state = "waiting"
    else:
        colour = "blue"
        state = f"step {job.history[-1].step}, {job.seconds:.0f} s" if job.history else "starting"
    return f":{colour}-badge[{job.label}: {state}]"
