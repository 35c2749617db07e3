"""Saving and opening projects, in every page's sidebar."""

import re
from dataclasses import replace

import streamlit as st

from hawkes_core.errors import HawkesError
from hawkes_core.io.project.saving import SUFFIX, Project, open_project, project_bytes
from hawkes_core.text import counted
from hawkes_core.ui.components import messages
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.dataset import Data
from hawkes_core.ui.state.workspace import Workspace

_SAVE_ERROR = "project-save-error"
_MARK = " (project)"
"""Keeps a project apart, in the list of events, from the sample or file that it was made from."""


def show(workspace: Workspace) -> None:
    state = st.session_state
    with st.container(horizontal=True, gap="xsmall"):
        st.download_button(
            "Save project",
            lambda: _save(workspace),
            file_name(workspace.data.title),
            "application/octet-stream",
            key="project-save",
            on_click="ignore",
            help="Download a project file with these events, their settings and every finished fit.",
        )
        if st.button("Open project"):
            state["project-choosing"] = True
    if state.get("project-choosing"):
        _choose(workspace)
    if message := state.pop("project-opened", None):
        st.toast(literal(message), icon=":material/check:", duration="long")
    if message := workspace.kept.pop(_SAVE_ERROR, None):
        st.error(messages.shown(message), icon=":material/error:")


def _close() -> None:
    st.session_state["project-choosing"] = False


@st.dialog("Open a project", on_dismiss=_close)
def _choose(workspace: Workspace) -> None:
    upload = st.file_uploader(f"A saved project ({SUFFIX})", key="project-upload")
    st.caption("One made by Save project, or by `hawkes-lab fit --out`.")
    if upload is None:
        return
    try:
        with st.spinner("Opening the project", show_time=True):
            st.session_state["project-opened"] = use(workspace, open_project(upload.getvalue()))
    except HawkesError as error:
        st.error(f"{messages.shown(error)} Your current work is unchanged.", icon=":material/error:")
    else:
        _close()
        st.rerun()


def file_name(title: str) -> str:
    return (re.sub(r"\W+", "-", title.removesuffix(_MARK)).strip("-")[:80] or "project") + SUFFIX


def snapshot(workspace: Workspace) -> Project:
    data = workspace.data
    fits = (*workspace.fits.values(), *workspace.refits.values())
    return Project(
        replace(data.catalogue, name=data.title.removesuffix(_MARK)),
        fits,
        settings=workspace.settings,
        options=data.options,
        truth=data.truth,
        simulation=data.simulation,
        credit=data.credit,
        notice=data.notice,
    )


def use(workspace: Workspace, project: Project) -> str:
    """Make the project current, and say what that brought."""
    catalogue = project.catalogue
    settings = replace(project.settings, all_data=False)
    tested = [fit for fit in project.fits if not fit.settings.all_data]
    splits = [(fit.settings.fit_start, fit.settings.test_start) for fit in tested]
    if splits and (settings.fit_start, settings.test_start) not in splits:
        settings = replace(settings, fit_start=splits[0][0], test_start=splits[0][1])
    data = Data(
        catalogue,
        catalogue.name + _MARK,
        project.truth,
        options=project.options,
        credit=project.credit,
        notice=project.notice,
        simulation=project.simulation,
    )
    workspace.use(data, project.fits, settings)
    shown = [fit for fit in (*workspace.fits.values(), *workspace.refits.values()) if fit in project.fits]
    workspace.methods = tuple(dict.fromkeys(fit.method for fit in shown)) or workspace.methods
    message = f"Opened {catalogue.name}: {len(catalogue):,} events and {counted(len(shown), 'fit')}."
    if hidden := len(project.fits) - len(shown):
        message += f" The app shows one fit per method, under one split, so {hidden} more stay in the file only."
    return message


def _save(workspace: Workspace) -> bytes:
    """Runs on a click, outside the page's script, so the reason for a failure waits for the next run."""
    try:
        return project_bytes(snapshot(workspace))
    except HawkesError as error:
        workspace.kept[_SAVE_ERROR] = str(error)
        raise
