"""Opening a file. Until it reads, it is only a draft, and the current data and fits stay as they are."""

import logging
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from hawkes_core.errors import HawkesError
from hawkes_core.io import DataOptions, Question, RawTable, Remedy
from hawkes_core.io.samples import SAMPLES
from hawkes_core.runtime import stopping
from hawkes_core.ui.components import messages
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state import sources
from hawkes_core.ui.state.dataset import Data, Source
from hawkes_core.ui.state.workspace import Workspace

_DRAFT = "data-draft"


@dataclass(frozen=True)
class Draft:
    """A file and options that did not give events, with the reason or the question."""

    source: Source
    options: DataOptions
    message: str
    choices: tuple[Remedy, ...]
    instead_of: Data

    @property
    def table(self) -> RawTable | None:
        try:
            return self.source.table(self.options)
        except Exception:  # the draft's message already says why
            return None


def draft(workspace: Workspace) -> Draft | None:
    found: Draft | None = workspace.kept.get(_DRAFT)
    return found if found is not None and found.instead_of is workspace.data else None


def discard(workspace: Workspace) -> None:
    workspace.kept.pop(_DRAFT, None)


def attempt(workspace: Workspace, source: Source, options: DataOptions | None = None) -> bool:
    """Make the file's events current, or else leave a draft for the Data page to show."""
    options = options or source.options
    try:
        data = source.read(options)
        stopping.checkpoint()
    except stopping.Stopped:
        raise
    except HawkesError as error:
        message = str(error)
        choices = error.choices if isinstance(error, Question) else ()
    except MemoryError:
        message = "The file does not fit in memory. Export a shorter period or fewer columns."
        choices = ()
    except Exception:
        logging.getLogger(__name__).exception("Reading failed")
        message = "Reading failed through a fault in Hawkes Lab. Try saving the file as plain CSV."
        choices = ()
    else:
        discard(workspace)
        workspace.use(data)
        return True
    workspace.kept[_DRAFT] = Draft(source, options, message, choices, workspace.data)
    return False


def open_source(workspace: Workspace, source: Source, options: DataOptions | None = None) -> None:
    """:func:`attempt` behind a spinner, and then a fresh run of the page."""
    with st.spinner(f"Reading {literal(source.title)}"):
        attempt(workspace, source, options)
        st.session_state["openings"] = st.session_state.get("openings", 0) + 1
    st.rerun()


def change(workspace: Workspace, source: Source, options: DataOptions, **changes: Any) -> None:
    try:
        changed = options.replace(**changes)
    except HawkesError as error:
        st.error(messages.shown(error), icon=":material/error:")
    else:
        open_source(workspace, source, changed)


def chooser(workspace: Workspace) -> None:
    """The samples, the data folder's files and recent data in one list, beside an upload."""
    data = workspace.data
    files = sources.folder_files()
    key = st.session_state.get("openings", 0)
    samples = {sample.title: name for name, sample in SAMPLES.items()}
    titles = list(dict.fromkeys([data.title, *reversed(workspace.recent), *samples, *files]))
    left, right = st.columns(2)
    title = left.selectbox(
        "Events",
        titles,
        key=f"data-choice-{key}-{data.title}",
        help="The samples, your recent data, and the files in the folder given with `--data-dir`.",
    )
    upload = right.file_uploader(
        "Or open your own file",
        key=f"data-upload-{key}",
        help="One event per row, with a time and a place. CSV or other text, Excel, Parquet, GeoJSON, a zipped "
        "Shapefile, GeoPackage, KML, QuakeML, ZMAP, hypoDD, GrowClust, NDK or Nordic; plain, gzipped or zipped.",
    )
    if upload is not None:
        open_source(workspace, Source(upload.name, upload.getvalue()))
    elif title in workspace.recent:
        earlier, settings = workspace.recent[title]
        discard(workspace)
        workspace.use(earlier, settings=settings)
        st.session_state["openings"] = key + 1
        st.rerun()
    elif title != data.title:
        open_source(workspace, sources.sample(samples[title]) if title in samples else Source(title, files[title]))
    if data.source is not None and data.source.changed_on_disk:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(":orange-badge[The file has changed since it was read]", width="content")
            if st.button("Read the new version"):
                open_source(workspace, replace(data.source), data.options)


def explain(workspace: Workspace, pending: Draft) -> None:
    show, icon = (st.info, "help") if pending.choices else (st.error, "error")
    show(f"**{literal(pending.source.title)}:** {messages.shown(pending.message)}", icon=f":material/{icon}:")
    with st.container(horizontal=True, vertical_alignment="center"):
        for index, choice in enumerate(pending.choices):
            if st.button(literal(choice.label), key=f"data-answer-{index}", type="primary"):
                open_source(workspace, pending.source, choice.apply(pending.options))
        st.button("Cancel", on_click=discard, args=(workspace,))
        st.caption(f"Nothing has changed yet: you are still working on {literal(workspace.data.title)}.")
