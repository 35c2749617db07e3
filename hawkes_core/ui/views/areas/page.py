"""The Areas page: a fit's covariates, and its events by area."""

import pandas as pd
import streamlit as st

from hawkes_core.analysis.areas.origins import ABOUT_PARTS, about_events, by_area
from hawkes_core.analysis.areas.rate_ratios import about_covariates, rate_ratios, written_ratios
from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.covariates.columns import offered_names
from hawkes_core.ui.components import area_view, evidence_job, messages, widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.workspace import Workspace

_ON_THE_MAP = {"events": "Events", "background": "Background events", "triggered": "Triggered events"}


def show(workspace: Workspace) -> None:
    if workspace.catalogue.areas is None:
        area_view.ask_for_areas()
        return
    widgets.need_fits(workspace)
    fits = {label: choice.fit for label, choice in model_choices.available(workspace).items() if choice.fit}
    label = st.selectbox(
        "Method", list(fits), key="areas-method", persist_state="session", help=model_choices.ABOUT_ORDER, width=320
    )
    _covariates(fits[label])
    _events(workspace, fits[label])


def _covariates(fit: FitResult) -> None:
    if not fit.covariates:
        areas = fit.catalogue.covariate_areas
        if areas is not None and offered_names(areas):
            hint = "This fit has no covariates. To let the areas' numbers drive the background, choose --covariate."
            st.caption(messages.shown(hint))
        return
    st.subheader("What goes with the background rate", anchor=False)
    sentences = about_covariates(fit)
    n_findings = len(fit.covariates)
    st.markdown("  \n".join(f"**{literal(sentence)}**" for sentence in sentences[:n_findings]))
    st.markdown(literal(" ".join(sentences[n_findings:])))
    st.dataframe(written_ratios([fit]).drop(columns="Methods"), hide_index=True)
    widgets.download(rate_ratios(fit), "covariates")
    if fit.warnings:
        st.caption("  \n".join(f":orange[:material/warning:] {messages.shown(warning)}" for warning in fit.warnings))


def _events(workspace: Workspace, fit: FitResult) -> None:
    st.subheader("Events by area", anchor=False)
    within = evidence_job.chosen_limit(workspace, {fit.method: fit})

    def work(job: Job[pd.DataFrame]) -> pd.DataFrame:
        return by_area(fit, within)

    if (table := answer(workspace, "by-area", (fit, within), "Sharing out the events", work)) is None:
        return
    events = fit.catalogue
    areas = areas_of(events)
    st.markdown(f"**{literal(about_events(table, areas))}**")
    picture, side = st.columns([4, 5], gap="medium")
    with side:
        area_view.show_counts(table, events)
        st.caption(ABOUT_PARTS)
        area_view.downloads(table, events, "areas")
    with picture:
        map_place = st.container()
        column = st.segmented_control(
            "On the map",
            list(_ON_THE_MAP),
            default="events",
            required=True,
            format_func=str.capitalize,
            key="areas-part",
        )
        with map_place:
            area_view.show_map(events, table[column], _ON_THE_MAP[column], "areas-map")
