"""Getting events from their publishers, on the Data page."""

import datetime
from functools import partial

import streamlit as st

from hawkes_core.io.downloads.fetching import (
    PAPER_DATA,
    Download,
    DownloadProgress,
    Selection,
    download,
    usgs_selection,
)
from hawkes_core.ui.components import messages, opening, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.dataset import Source
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace

_JOB = "download"
_ASKED_FROM = "download-asked-from"
_EDGES = {
    "West (°)": (-125.0, 360.0),
    "South (°)": (32.0, 90.0),
    "East (°)": (-114.0, 360.0),
    "North (°)": (42.0, 90.0),
}
_EARLIEST = datetime.date(1600, 1, 1)


def show(workspace: Workspace) -> None:
    job = workspace.jobs.get(_JOB) if _ASKED_FROM in workspace.kept else None
    busy = job is not None and not job.done
    status = st.empty()  # above the panel, which fills a small screen
    # A new key closes the panel once events have opened.
    key = f"download-panel-{st.session_state.get('openings', 0)}"
    label = "Download from USGS or the City of Chicago"
    with st.expander(label, key=key, icon=":material/cloud_download:", type="compact"):
        if all(selection.service.switched_off for selection in PAPER_DATA.values()):
            st.info(
                "Downloads are turned off on this server, so only copies downloaded earlier can be opened.",
                icon=":material/cloud_off:",
            )
        left, right = st.columns([2, 3], gap="medium")
        with left:
            paper = _paper_data(busy)
        with right:
            chosen = _usgs_form(busy) or paper
        refresh = st.checkbox("Download again, even if there is a copy from earlier", key="download-refresh")
    if chosen is not None:
        workspace.kept[_ASKED_FROM] = workspace.data
        workspace.start(_JOB, Job(chosen.name, partial(_fetch, chosen, refresh)), lasting=True)
        st.rerun()
    if job is not None:
        with status.container():
            _outcome(workspace, job)


def _paper_data(busy: bool) -> Selection | None:
    st.markdown("**The paper's data**")
    chosen = None
    for name, selection in PAPER_DATA.items():
        if st.button(selection.name, key=f"download-paper-{name}", disabled=busy, icon=":material/download:"):
            chosen = selection
    st.caption(f"Each opens with the paper's box and types. Chicago's notice: {literal(PAPER_DATA['chicago'].notice)}")
    return chosen


def _usgs_form(busy: bool) -> Selection | None:
    st.markdown("**Any earthquakes from USGS**")
    today = datetime.datetime.now(datetime.UTC).date()
    with st.form("download-usgs", border=False):
        box = [
            cell.number_input(
                label, max(-reach, -180.0), reach, value, 1.0, "%g", f"download-{label}", persist_state="session"
            )
            for cell, (label, (value, reach)) in zip(st.columns(4), _EDGES.items(), strict=True)
        ]
        first, last, size = st.columns(3)
        start, end = (
            cell.date_input(label, value, _EARLIEST, today, f"download-{label}", "In UTC.", persist_state="session")
            for cell, label, value in (
                (first, "First day", datetime.date(today.year - 10, 1, 1)),
                (last, "Last day", today),
            )
        )
        magnitude = size.number_input(
            "Lowest magnitude",
            -2.0,
            10.0,
            3.5,
            0.5,
            "%.1f",
            "download-magnitude",
            persist_state="session",
            help="Catalogues miss small earthquakes. USGS has nearly all from about 2.5 in the United States, and "
            "from about 4.5 elsewhere.",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            submitted = st.form_submit_button("Download earthquakes", disabled=busy, icon=":material/download:")
            st.caption("To cross the 180th meridian, make West larger than East.")
    if submitted:
        with widgets.explained(stop=False):
            bbox = (box[0], box[1], box[2], box[3])
            return usgs_selection(start, end + datetime.timedelta(days=1), bbox=bbox, min_magnitude=magnitude)
    return None


def _fetch(selection: Selection, refresh: bool, job: Job[Download]) -> Download:
    def report(progress: DownloadProgress) -> None:
        job.report(progress.rows / progress.total if progress.total else None, progress.message)

    return download(selection, refresh=refresh, progress=report, stop=job.stop_requested)


def _outcome(workspace: Workspace, job: Job[Download]) -> None:
    """The events open by themselves, unless that would interrupt what the user has done in the meantime."""
    if not job.done:
        widgets.job_progress(job, _JOB)
    if (result := job.result) is None or job.stop_requested():
        if job.done:
            del workspace.kept[_ASKED_FROM]
            if job.error:
                st.error(messages.shown(job.error), icon=":material/error:")
            else:
                st.info("The download was cancelled. Your events are unchanged.", icon=":material/info:")
        return
    if workspace.kept[_ASKED_FROM] is not workspace.data or workspace.fitting:
        workspace.kept[_ASKED_FROM] = None
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{literal(job.label)}** has arrived, with {result.rows:,} events.", width="content")
            wanted = st.button("Open these events", type="primary")
            st.button("Dismiss", on_click=workspace.kept.pop, args=(_ASKED_FROM, None))
        if not wanted:
            return
    del workspace.kept[_ASKED_FROM]
    selection = result.selection
    credit = f"{selection.credit} Downloaded on {result.fetched.date()}."
    opening.open_source(workspace, Source(selection.name, result.data, selection.options, credit, selection.notice))
