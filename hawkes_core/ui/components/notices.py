"""Notices about a file and warnings about fits: a line for each cause, with a button for its remedy."""

from collections.abc import Iterable, Sequence

import streamlit as st

from hawkes_core.analysis.comparison.causes import Cause, causes
from hawkes_core.declarations.notices import Notice, Remedy
from hawkes_core.estimators import FitResult, FitSettings
from hawkes_core.text import counted
from hawkes_core.ui.components import messages, opening
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace


def line(markdown: str, remedy: Remedy | None, key: str, *, is_remark: bool = False) -> bool:
    """One notice. True if its button was pressed."""
    icon = ":gray[:material/info:]" if is_remark else ":orange[:material/warning:]"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=f"notice-{key}"):
        st.markdown(f"{icon} {markdown}", width="content")
        return remedy is not None and button(remedy, key)


def button(remedy: Remedy, key: str) -> bool:
    label = f":primary[{literal(remedy.label)}]"
    return st.button(label, key=f"remedy-{key}", type="tertiary", icon=":material/build:")


def of_file(notices: Sequence[Notice], key: str) -> Remedy | None:
    """What needs a decision, and then the remarks, folded away. It gives the remedy whose button was pressed."""
    warnings = [notice for notice in notices if not notice.is_remark]
    remarks = [notice for notice in notices if notice.is_remark]
    offered: list[Remedy | None] = []
    pressed = []

    def draw(notice: Notice) -> None:
        remedy = None if notice.remedy in offered else notice.remedy  # a shared remedy has one button
        offered.append(remedy)
        if line(messages.shown(notice.message), remedy, f"{key}-{len(offered)}", is_remark=notice.is_remark):
            pressed.append(remedy)

    with st.container(gap="xxsmall"):
        for notice in warnings:
            draw(notice)
        if remarks:
            label = f"{counted(len(remarks), 'note')} on how the file was read"
            with st.expander(label, type="compact"), st.container(gap="xxsmall"):
                for notice in remarks:
                    draw(notice)
    return pressed[0] if pressed else None


def of_fits(workspace: Workspace, fits: Iterable[FitResult], key: str) -> None:
    """The fits' warnings, each cause once. Give the best fit first, and a ``key`` that is unique on the page."""
    fits = list(fits)
    if not (all_causes := causes(fits)):
        return
    with st.container(gap="xxsmall"):
        for index, cause in enumerate(all_causes):
            remedy = cause.notice.remedy
            if remedy is not None and not can_mend(workspace, remedy):
                remedy = None
            if line(_markdown(cause, name_methods=len(fits) > 1), remedy, f"{key}-{index}") and remedy is not None:
                mend(workspace, remedy, cause.mended)


def _markdown(cause: Cause, *, name_methods: bool) -> str:
    message = messages.shown(cause.notice.message)
    return f"**{literal(cause.who)}:** {message}" if name_methods else message


def can_mend(workspace: Workspace, remedy: Remedy) -> bool:
    """A data option needs the file, which a saved project and a simulation lack."""
    if workspace.fitting:
        return False
    if remedy.belongs_to(FitSettings):
        return True
    data = workspace.data
    return data.source is not None and remedy.apply(data.options) != data.options


def mend(workspace: Workspace, remedy: Remedy, fits: Iterable[FitResult]) -> None:
    """Change a setting and fit these methods again, or change a data option and fit every method again."""
    fits = list(fits)
    methods = [fit.method for fit in fits]
    if not remedy.changes:
        workspace.start_fits(methods, all_data=fits[0].settings.all_data)
    elif remedy.belongs_to(FitSettings):
        workspace.configure(remedy.apply(workspace.settings))
        workspace.start_fits(methods)
    else:
        data = workspace.data
        assert data.source is not None
        methods = list(dict.fromkeys([*workspace.fits, *methods]))
        with st.spinner(f"Reading {literal(data.title)}"):
            is_read = opening.attempt(workspace, data.source, remedy.apply(data.options))
        if not is_read:
            st.switch_page("pages/data.py")  # which says why
        workspace.start_fits(methods)
    st.rerun()
