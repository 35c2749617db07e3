"""The Areas page: the events by area, and what a fit adds to that."""

import pandas as pd
import streamlit as st

from hawkes_core.analysis.areas.origins import ABOUT_PARTS, about_events, by_area
from hawkes_core.analysis.areas.rate_ratios import about_covariates, rate_ratios, written_ratios
from hawkes_core.analysis.areas.tables import event_counts
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.covariates.columns import offered_names
from hawkes_core.events import Catalogue
from hawkes_core.ui.components import area_upload, area_view, evidence_job, messages, report_link, widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state import model_choices
from hawkes_core.ui.state.workspace import Workspace

_ON_THE_MAP = {"events": "Events", "background": "Background events", "triggered": "Triggered events"}


def show(workspace: Workspace) -> None:
    events = workspace.catalogue
    if events.areas is None:
        area_upload.ask_for_areas(workspace)
        return
    fits = {label: choice.fit for label, choice in model_choices.available(workspace).items() if choice.fit}
    if not fits:
        _events(workspace.cached("area-counts", lambda: event_counts(events), uses_fits=False), events)
        st.subheader("Background or triggered?", anchor=False)
        widgets.need_fits(workspace)
        st.rerun()  # a fit has ended meanwhile
    widgets.need_fits(workspace)
    label = st.selectbox(
        "Method", list(fits), key="areas-method", persist_state="session", help=model_choices.ABOUT_ORDER, width=320
    )
    fit = fits[label]
    if fit.covariates:
        _covariates(fit)
        st.subheader("Events by area", anchor=False)
    within = evidence_job.chosen_limit(workspace, {fit.method: fit})
    table = answer(workspace, "by-area", (fit, within), "Sharing out the events", lambda job: by_area(fit, within))
    if table is not None:
        _events(table, events)
    if not fit.covariates and events.covariate_areas is not None and offered_names(events.covariate_areas):
        hint = "This fit has no covariates. To let the areas' numbers drive the background, choose --covariate."
        st.caption(messages.shown(hint))


def _covariates(fit: FitResult) -> None:
    st.subheader("What goes with the background rate", anchor=False)
    sentences = about_covariates(fit)
    n_findings = len(fit.covariates)
    st.markdown("  \n".join(f"**{literal(sentence)}**" for sentence in sentences[:n_findings]))
    st.markdown(literal(" ".join(sentences[n_findings:])))
    st.dataframe(written_ratios([fit]).drop(columns="Methods"), hide_index=True)
    widgets.download(rate_ratios(fit), "covariates")
    if fit.warnings:
        st.caption("  \n".join(f":orange[:material/warning:] {messages.shown(warning)}" for warning in fit.warnings))


def _events(table: pd.DataFrame, events: Catalogue) -> None:
    """A table that comes from a fit also has the events' parts."""
    headline, *others = about_events(table, events)
    st.markdown(f"**{literal(headline)}** {literal(' '.join(others))}")
    picture, side = st.columns([4, 5], gap="medium")
    column = "events"
    with side:
        if "triggered" in table:
            column = st.segmented_control(
                "Map and rank",
                list(_ON_THE_MAP),
                default="events",
                required=True,
                format_func=str.capitalize,
                key="areas-part",
                help=ABOUT_PARTS,
            )
        area_view.show_counts(table, events, column)
        area_view.downloads(table, events, "areas")
        report_link.show("Get a report with these areas")
    with picture:
        area_view.show_map(events, table[column], _ON_THE_MAP[column], "areas-map")
