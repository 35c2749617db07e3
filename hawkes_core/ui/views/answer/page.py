"""The Answer page: what the best fit says, how sure that is, a map, and where to go next."""

from typing import NamedTuple

import streamlit as st

from hawkes_core.analysis.areas.rate_ratios import about_covariates, first_with_covariates
from hawkes_core.analysis.comparison.board import score_table
from hawkes_core.analysis.excitation.answer import (
    HOW_SURE_HEADING,
    ORIGINS,
    Answer,
    Figure,
    Ground,
    about_the_map,
    why_no_answer,
)
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.residuals.diagnosis import Diagnosis, diagnose
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.plots.maps.finished import events_map
from hawkes_core.text import NOT_PROOF_OF_CAUSE, counted
from hawkes_core.ui.components import evidence_job, fit_status, job_result, map_view, notices, training, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace

JOB = "answer"
_ABOUT_THE_SHARE = (
    "An event is a prompt offspring if an earlier one nearby raised its chance, within a time limit that you can "
    f"change on the Excitation page. {NOT_PROOF_OF_CAUSE}"
)


class SlowParts(NamedTuple):
    mapped_events: Catalogue
    diagnosis: Diagnosis | None
    """None where the events cannot be checked."""


def show(workspace: Workspace) -> None:
    if training.is_scoring(workspace):
        _waiting(workspace)
        return
    if (answer := _answer(workspace)) is None:
        return
    st.subheader(literal(answer.sentence), anchor=False, help=_ABOUT_THE_SHARE)
    words, picture = st.columns([3, 2], gap="medium")
    with picture:
        slow = job_result.answer(workspace, JOB, answer, "Mapping and checking", lambda job: _slow_parts(answer, job))
        if slow is not None:
            _map(workspace, answer, slow.mapped_events)
    with words:
        _figures(answer.figures())
        st.markdown(literal(" ".join(answer.explanation)))
        if (with_covariates := first_with_covariates(answer.summary.fits.values())) is not None:
            st.markdown(literal(" ".join(about_covariates(with_covariates))))
        _how_sure(workspace, answer, None if slow is None else slow.diagnosis)
        _next(answer)
        _credit(workspace, answer)


def _waiting(workspace: Workspace) -> None:
    """No answer is given meanwhile, since a method that ends later may take the lead and change it."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Stop fit", icon=":material/stop:", on_click=workspace.stop_fits)
        plan = fit_status.plan(workspace, list(workspace.fit_jobs), workspace.settings)
        st.markdown(
            "The methods are learning from the earlier events. The one that best predicts the later ones gives the "
            f"answer. {plan.describe('')}",
            width="stretch",
        )
    training.live(workspace)


def _answer(workspace: Workspace) -> Answer | None:
    """None where the page already shows why there is none yet."""
    widgets.need_fits(workspace)
    fit_status.show_errors(workspace)
    fits = next(iter(model_choices.fit_groups(workspace).values()))
    truth = workspace.data.truth
    if reason := why_no_answer(ExcitationSummary(fits.values())):
        st.info(reason, icon=":material/info:")
        st.page_link("pages/fit.py", label="Choose methods and fit", icon=":material/play_circle:")
        return None
    if (evidence := evidence_job.evidence(workspace, fits)) is None:
        return None

    def gather() -> Answer:
        summary = ExcitationSummary(fits.values(), truth, evidence=evidence)
        return Answer(summary, score_table(list(fits.values()), truth))

    return workspace.cached(("answer", evidence), gather)


def _slow_parts(answer: Answer, job: Job[SlowParts]) -> SlowParts:
    job.report(0.0, "finding each event's origin")
    mapped_events = answer.mapped_events()
    job.report(0.5, "running the diagnostics")
    try:
        return SlowParts(mapped_events, diagnose(answer.summary.fits[answer.method]))
    except HawkesError:  # the Diagnostics page gives the reason
        return SlowParts(mapped_events, None)


def _figures(figures: list[Figure]) -> None:
    if not figures:
        return
    for figure, column in zip(figures, st.columns(len(figures), border=True), strict=True):
        with column.container(gap=None):
            st.metric(figure.question, literal(figure.value))
            st.caption(literal(figure.meaning))


def _map(workspace: Workspace, answer: Answer, events: Catalogue) -> None:
    dark = map_view.dark()
    offspring = len(ORIGINS) - 1 if answer.shows_triggering else None
    drawn = workspace.cached((answer, "map", dark), lambda: events_map(events, dark=dark, on_top=offspring))
    map_view.show(drawn, f"answer-map-{answer.summary.catalogue.fingerprint}")
    if answer.shows_triggering:
        st.caption(about_the_map(events))


def _how_sure(workspace: Workspace, answer: Answer, diagnosis: Diagnosis | None) -> None:
    st.markdown(f"##### {HOW_SURE_HEADING}", anchors=False)
    grounds = answer.grounds(diagnosis)
    loaded = workspace.data.loaded
    if loaded is not None and (n_warnings := sum(not notice.is_remark for notice in loaded.notices)):
        text = f"The Data page has {counted(n_warnings, 'warning')} about these events."
        grounds.append(Ground("The file", text, is_doubt=True))
    with st.container(gap="xxsmall"):
        for ground in grounds:
            icon = ":orange[:material/warning:]" if ground.is_doubt else ":green[:material/check_circle:]"
            st.markdown(f"{icon} **{ground.title}:** {literal(ground.text)}")
        notices.of_fits(workspace, [answer.summary.fits[answer.method]], "answer")


def _next(answer: Answer) -> None:
    st.markdown("##### Where to go next", anchors=False)
    with st.container(horizontal=True, key="next-steps"):
        if answer.shows_triggering:
            st.page_link("pages/excitation.py", label="What follows what?", icon=":material/grid_on:")
        st.page_link("pages/intensity_map.py", label="Where are the hot spots?", icon=":material/map:")
        st.page_link("pages/diagnostics.py", label="Does the model fit?", icon=":material/fact_check:")
        st.page_link("pages/forecast.py", label="What comes next?", icon=":material/online_prediction:")
        st.page_link("pages/share.py", label="Get a report", icon=":material/share:")


def _credit(workspace: Workspace, answer: Answer) -> None:
    data = workspace.data
    source = f"Source: {data.credit}" if data.credit else ""
    st.caption(literal(f"{answer.basis} {source}"))
    if data.notice:
        with st.expander("Terms of this data", type="compact"):
            st.caption(literal(data.notice))
