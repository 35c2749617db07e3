"""What a page says before and during a fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import streamlit as st

from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitResult, FitSettings, estimate_seconds
from hawkes_core.text import describe_duration
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state import warmup
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace

_LONG_SECONDS = 10


@dataclass(frozen=True)
class Plan:
    """The methods that can start, with rough seconds for each, and why the others cannot."""

    seconds: dict[str, float]
    refusals: tuple[str, ...]

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(self.seconds)

    def describe(self) -> str:
        if not self.seconds:
            return ""
        total = sum(self.seconds.values())
        if total < _LONG_SECONDS:
            return "This takes a few seconds."
        parts = ", ".join(f"{METHODS[method].label} {_roughly(seconds)}" for method, seconds in self.seconds.items())
        return f"Roughly {_roughly(total)} in all ({parts}). You can stop at any time and keep the best so far."


def plan(workspace: Workspace, methods: Sequence[str], settings: FitSettings) -> Plan:
    catalogue = workspace.catalogue

    def estimate(method: str) -> float | str:
        try:
            return estimate_seconds(catalogue, method, settings)
        except HawkesError as error:
            return str(error)

    answers = {
        method: workspace.cached(("seconds", method, settings), partial(estimate, method), uses_fits=False)
        for method in methods
    }
    return Plan(
        {method: answer for method, answer in answers.items() if not isinstance(answer, str)},
        tuple(dict.fromkeys(answer for answer in answers.values() if isinstance(answer, str))),
    )


def show_refusals(plan: Plan) -> None:
    for refusal in plan.refusals:
        (st.warning if plan.methods else st.error)(literal(refusal), icon=":material/block:")


def show_errors(workspace: Workspace) -> None:
    jobs = (*workspace.fit_jobs.values(), *workspace.refit_jobs.values())
    for error in dict.fromkeys(job.error for job in jobs if job.error):
        st.error(literal(error), icon=":material/error:")


def show_status(workspace: Workspace) -> None:
    """One badge for each method in the running fit."""
    groups = [jobs for jobs in (workspace.fit_jobs, workspace.refit_jobs) if not all(j.done for j in jobs.values())]
    st.markdown(" ".join(_badge(method, job) for jobs in groups for method, job in jobs.items()))
    if any(not warmup.is_ready(method) for jobs in groups for method in jobs):
        st.caption(
            "Preparing the numerical code for this computer. That takes up to a minute the first time after "
            "installing, and a few seconds later on."
        )


def _badge(method: str, job: Job[FitResult]) -> str:
    if job.error:
        colour, state = "red", "failed"
    elif job.done:
        colour, state = ("gray", "stopped") if job.result is None or job.result.stopped else ("green", "done")
    elif job.stop_requested():
        colour, state = "gray", "stopping"
    elif job.queued or not warmup.is_ready(method):
        colour, state = "gray", "waiting"
    else:
        colour, state = "blue", f"step {job.history[-1].step}, {job.seconds:.0f} s" if job.history else "starting"
    return f":{colour}-badge[{job.label}: {state}]"


def _roughly(seconds: float) -> str:
    return describe_duration(
        float(f"{max(seconds, 1):.1g}") / 86400 if seconds < 55 else round(seconds / 60) / 1440, True
    )
