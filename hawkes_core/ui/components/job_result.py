"""A page's slow result, worked out by a background job."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from hawkes_core.ui.components import widgets
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace

Value = TypeVar("Value")

_QUICK_SECONDS = 1.0


def answer(
    workspace: Workspace,
    name: str,
    key: Hashable,
    label: str,
    work: Callable[[Job[Value]], Value],
    *,
    button: str | None = None,
) -> Value | None:
    """The result of ``work`` for ``key``, or None while it is not there. With ``button`` it waits for a click."""

    def begin() -> None:
        workspace.derived[name] = key
        workspace.start(name, Job(label, work)).wait(_QUICK_SECONDS)

    if button is None and (name not in workspace.jobs or workspace.derived.get(name) != key):
        begin()
    job: Job[Value] | None = workspace.jobs.get(name)
    if job is not None and workspace.derived.get(name) != key:
        job.stop()
    elif job is not None:
        done = job.done
        if done and job.result is not None:
            return job.result
        widgets.job_progress(job, name)
        if not done and job.done:
            st.rerun()
        if job.error or not done:
            return None
        st.info("Stopped, with no result.", icon=":material/stop:")
    st.button(button or "Run again", key=f"run-{name}", type="primary", icon=":material/play_arrow:", on_click=begin)
    return None
