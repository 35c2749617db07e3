"""The intervals known for a user's fits, and the job that finds the rest."""

from collections.abc import Mapping
from functools import partial
from weakref import WeakKeyDictionary

import streamlit as st

from hawkes_core.analysis.comparison.labels import list_methods, method_label
from hawkes_core.analysis.comparison.ranking import ranked
from hawkes_core.analysis.uncertainty import Intervals, intervals
from hawkes_core.analysis.uncertainty.bootstrap import REPEATS
from hawkes_core.analysis.uncertainty.information import QUICK_EVENTS, information_intervals
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, estimate_seconds
from hawkes_core.text import describe_wait
from hawkes_core.ui.components import messages, widgets
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace

_found: WeakKeyDictionary[FitResult, Intervals | str | None] = WeakKeyDictionary()
"""Intervals, why there are none, or None while only a job can tell. An entry goes with its fit."""


def known(fits: Mapping[str, FitResult]) -> dict[str, Intervals]:
    for result in _eligible(fits).values():
        if result not in _found:
            is_quick = len(result.catalogue) <= QUICK_EVENTS
            _found.setdefault(result, information_intervals(result) if is_quick else None)
    return {name: found for name, result in fits.items() if isinstance(found := _found.get(result), Intervals)}


def offer(workspace: Workspace, fits: Mapping[str, FitResult]) -> None:
    """Progress while intervals are being found, or a button where some are missing."""
    if (job := workspace.jobs.get("intervals")) is not None:
        widgets.job_progress(job, "intervals")
        if not job.done:
            return
    for name, result in fits.items():
        if isinstance(reason := _found.get(result), str):
            st.warning(messages.shown(f"{method_label(name)}: {reason}"), icon=":material/warning:")
    if missing := [result for result in _eligible(fits).values() if _found.get(result) is None]:
        wait = describe_wait(max(REPEATS * sum(map(_refit_seconds, missing)) / 2, 5))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Find intervals",
                icon=":material/straighten:",
                on_click=_start,
                args=(workspace, missing),
                help="Refits each method to events simulated from it. The prompt share has its interval already.",
            )
            methods = list_methods(result.method for result in missing)
            st.caption(f"No error bars yet for {methods}. They take about {wait}.", width="stretch")


def _eligible(fits: Mapping[str, FitResult]) -> dict[str, FitResult]:
    return {name: result for name, result in fits.items() if result.model.triggering and not result.stopped}


def _refit_seconds(result: FitResult) -> float:
    """The fit's own time may include waiting for other methods, or for compiling."""
    return min(result.seconds, estimate_seconds(result.catalogue, result.method, result.settings))


def _start(workspace: Workspace, results: list[FitResult]) -> None:
    workspace.start("intervals", Job("Intervals", partial(_find, results)))


def _find(results: list[FitResult], job: Job[None]) -> None:
    """The best method first. A stop keeps those that are finished."""
    for done, result in enumerate(ranked(results)):

        def report(fraction: float, done: int = done, label: str = method_label(result.method)) -> None:
            job.report((done + fraction) / len(results), f"refitting {label} to simulated events")

        report(0.0)
        try:
            _found[result] = intervals(result, progress=report)
        except HawkesError as error:
            _found[result] = str(error)
