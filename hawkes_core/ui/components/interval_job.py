"""A user's intervals: the job that finds them unasked, and the bootstrap that can take their place."""

from collections.abc import Mapping
from functools import partial
from weakref import WeakKeyDictionary

import streamlit as st

from hawkes_core.analysis.comparison.labels import list_methods, method_label
from hawkes_core.analysis.uncertainty import Intervals, intervals
from hawkes_core.analysis.uncertainty.bootstrap import REPEATS
from hawkes_core.analysis.uncertainty.information import information_intervals
from hawkes_core.estimators import FitResult, estimate_seconds
from hawkes_core.text import describe_wait
from hawkes_core.ui.components import widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace

JOB = "intervals"
BOOTSTRAP_JOB = "bootstrap"
_LEAST_SECONDS = 5
"""No bootstrap is promised to be quicker than this."""

_bootstrapped: WeakKeyDictionary[FitResult, Intervals] = WeakKeyDictionary()
"""An entry goes with its fit."""


def found(workspace: Workspace, fits: Mapping[str, FitResult]) -> dict[str, Intervals]:
    """By method. Until the job has the information matrix's, the page has a progress bar in their place."""

    def work(job: Job[dict[str, Intervals]]) -> dict[str, Intervals]:
        by_method = {}
        for done, (method, result) in enumerate(fits.items()):
            job.report(done / len(fits), method_label(method))
            if (bounds := information_intervals(result)) is not None:
                by_method[method] = bounds
        return by_method

    quick = answer(workspace, JOB, tuple(fits.values()), "Finding the intervals", work)
    return (quick or {}) | bootstrapped(fits)


def bootstrapped(fits: Mapping[str, FitResult]) -> dict[str, Intervals]:
    return {method: _bootstrapped[result] for method, result in fits.items() if result in _bootstrapped}


def offer_bootstrap(workspace: Workspace, result: FitResult, has_intervals: bool) -> None:
    """Progress while a bootstrap runs, or else a button that starts one for this fit."""
    if (job := workspace.jobs.get(BOOTSTRAP_JOB)) is not None:
        widgets.job_progress(job, BOOTSTRAP_JOB)
        if not job.done:
            return
    if result.stopped or result in _bootstrapped:
        return
    wait = describe_wait(max(REPEATS * _refit_seconds(result) / 2, _LEAST_SECONDS))
    purpose = "Checks the intervals of" if has_intervals else "Gives intervals to"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Run a bootstrap", icon=":material/straighten:", on_click=_start, args=(workspace, result))
        st.caption(
            f"{purpose} {list_methods([result.method])} by refitting it to {REPEATS} catalogues simulated from it. "
            f"That takes about {wait}.",
            width="stretch",
        )


def _refit_seconds(result: FitResult) -> float:
    """The fit's own time may include waiting for other methods, or for compiling."""
    return min(result.seconds, estimate_seconds(result.catalogue, result.method, result.settings))


def _start(workspace: Workspace, result: FitResult) -> None:
    workspace.start(BOOTSTRAP_JOB, Job("Bootstrap", partial(_bootstrap, result)))


def _bootstrap(result: FitResult, job: Job[None]) -> None:
    report = partial(job.report, note=f"refitting {method_label(result.method)} to simulated events")
    report(0.0)
    _bootstrapped[result] = intervals(result, bootstrap=True, progress=report)
