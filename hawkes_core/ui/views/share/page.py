"""The Share page: the report, and the lines that reproduce the fits."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import streamlit as st

from hawkes_core.analysis.comparison.labels import list_methods
from hawkes_core.estimators import FitResult
from hawkes_core.io.gis.area_options import area_files, bare_name
from hawkes_core.io.gis.choice import file_name
from hawkes_core.io.gis.files import GisFile
from hawkes_core.io.project.saving import project_bytes
from hawkes_core.io.samples import SAMPLES
from hawkes_core.report.analyses import LARGE
from hawkes_core.report.document import render
from hawkes_core.report.reproduce import Origin, events_csv, exported, file_stem, recipe
from hawkes_core.report.subject import ReportSubject
from hawkes_core.ui.components import evidence_job, interval_job, project_panel, widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace
from hawkes_core.ui.views.share import extras


@dataclass(frozen=True)
class Supply:
    """Where the lines get their events, and the files that the user does not have yet."""

    origin: Origin
    advice: str
    files: dict[str, Callable[[], bytes]] = field(default_factory=dict)


def show(workspace: Workspace) -> None:
    widgets.need_fits(workspace)
    fits = widgets.pick_fit_group("Share", model_choices.fit_groups(workspace), key="share-group")
    source = supply(workspace)
    within = evidence_job.chosen_limit(workspace, fits)
    _report(workspace, fits, source.origin, within)
    _reproduce(fits, source, within)


def supply(workspace: Workspace) -> Supply:
    """With the files of the region and the areas, under the names that the lines call them."""
    events = _supply_of_events(workspace)
    options = events.origin.options
    advice = events.advice
    files = dict(events.files)
    if isinstance(options.region, GisFile):
        files[file_name(options)] = partial(bytes, options.region.data)
        advice += " The region's file must be there too."
    for layer in area_files(options).values():
        if isinstance(layer, GisFile):
            files[bare_name(layer)] = partial(bytes, layer.data)
            advice += " The areas' file must be there too."
    return Supply(events.origin, advice, files)


def _supply_of_events(workspace: Workspace) -> Supply:
    """Files go by name alone: the server's folders mean nothing on another computer."""
    data = workspace.data
    source = workspace.data.source
    if source is None:
        origin = workspace.cached("share-origin", partial(exported, data.catalogue, data.title), uses_fits=False)
        files: dict[str, Callable[[], bytes]] = {}
        if origin.file is not None:
            files[origin.file] = partial(events_csv, data.catalogue)
        if origin.project is not None:
            files[origin.project] = partial(project_bytes, project_panel.snapshot(workspace))
        return Supply(origin, "These events have no file yet. Download them, and run the lines in that folder.", files)
    content = source.content
    if isinstance(content, Path):
        sample = next((name for name, entry in SAMPLES.items() if entry.path == content), None)
        origin = Origin(content.name, data.options, sample)
        if sample is not None:
            advice = "The command needs the sample's file in its folder. Python finds the sample by itself."
            return Supply(origin, advice, {content.name: content.read_bytes})
        advice = f"Run the lines in the data folder, which holds {content.name}."
        if source.changed_on_disk:
            advice += " The file has changed since it was read, so the scores may differ."
        return Supply(origin, advice)
    if source.credit:  # only a download has both its bytes and a publisher
        name = f"{file_stem(source.title)}.csv"
        advice = "Publishers revise their records, so keep this copy of the download and run the lines in its folder."
        return Supply(Origin(name, data.options), advice, {name: partial(bytes, content)})
    return Supply(Origin(source.title, data.options), f"Run the lines in the folder that holds your {source.title}.")


def _report(workspace: Workspace, fits: dict[str, FitResult], origin: Origin, within: float | None) -> None:
    data = workspace.data
    about = (
        f"It covers {list_methods(fits)}: the data and what was dropped, maps, the leaderboard, matrices, kernels, "
        "diagnostics, caveats and settings. Your latest forecast, random features and experiments can go in too."
    )
    st.subheader("Report", anchor=False, help=about)
    st.markdown("The answer and all its detail in one file, which opens without a network and prints well.")
    left, right = st.columns(2)
    title = left.text_input("Title", placeholder=data.title, key=f"share-title-{data.title}", persist_state="session")
    credit = right.text_input(
        "Source of the events",
        data.credit,
        placeholder="Who published them",
        disabled=bool(data.credit),
        key=f"share-credit-{data.title}-{data.credit}",
        persist_state="session",
    )
    if workspace.fitting:
        st.info("The report can be made once the running fits end.", icon=":material/hourglass:")
        return
    more = extras.choose(workspace)
    subject = ReportSubject(
        title=title.strip() or data.title,
        source=data.title,
        fits=tuple(fits.values()),
        origin=origin,
        loaded=data.loaded,
        truth=data.truth,
        credit=credit.strip(),
        notice=data.notice,
        intervals=interval_job.bootstrapped(fits),
        within=within,
        description="" if data.source is None else data.source.description,
        forecast=more.forecast,
        chances=more.chances,
        demonstration=more.demonstration,
        experiments=more.experiments,
    )

    def work(job: Job[bytes]) -> bytes:
        return render(subject, progress=job.report)

    key = (subject.title, subject.credit, subject.fits, tuple(subject.intervals), within, more.key)
    button = "Make the report" if len(data.catalogue) > LARGE else None  # a small one is made unasked
    if (page := answer(workspace, "report", key, "Making the report", work, button=button)) is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.download_button(
                "Download the report",
                page,
                f"{file_stem(subject.title)}-report.html",
                "text/html",
                on_click="ignore",
                type="primary",
                icon=":material/download:",
            )
            st.caption(
                f"{len(page) / 1e6:.1f} MB. Its map shows where single events happened, so check that you may share "
                "that.",
                width="stretch",
            )


def _reproduce(fits: dict[str, FitResult], source: Supply, within: float | None) -> None:
    lines = recipe(source.origin, fits.values(), within)
    st.subheader("Reproduce these fits", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(literal(source.advice), width="content")
        for name, content in source.files.items():
            st.download_button(
                literal(name), content, name, key=f"share-file-{name}", on_click="ignore", icon=":material/download:"
            )
    for note in lines.notes:
        st.warning(literal(note), icon=":material/warning:")
    left, right = st.columns(2, gap="medium")
    if lines.shell:
        about = "For bash or zsh. With `report` in place of `fit`, it writes a report instead."
        left.markdown("**In a terminal**", help=about, width="content")
        left.code(lines.shell, "bash", wrap_lines=True)
    right.markdown("**In Python**")
    right.code(lines.python, "python", wrap_lines=True)
