"""The parts of the Excitation page."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from hawkes_core.analysis import findings, quantities
from hawkes_core.analysis.comparison.board import TRUTH, listed
from hawkes_core.analysis.uncertainty.interval import Intervals
from hawkes_core.arrays import Floats
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue, Span
from hawkes_core.model import HawkesModel
from hawkes_core.model.profiles import pair_profile
from hawkes_core.plots import triggering
from hawkes_core.plots.heatmaps import heatmaps
from hawkes_core.plots.scales import short_duration
from hawkes_core.plots.theme import method_label
from hawkes_core.ui.components import interval_job, widgets
from hawkes_core.ui.components.text import literal
from hawkes_core.ui.state.workspace import Workspace

Value = TypeVar("Value")

_BLANK = "A blank cell has next to no followers, so its value would mean nothing."
_MARKS = " Ranges are 95% intervals, also shown on hovering. A value in [brackets] cannot be told from zero."
MATRICES = {
    "Triggering": "How many extra events of the column's type directly follow one event of the row's type (K).",
    "Mean delay": f"How long followers take on average (1/W). A slow tail can make it far exceed the median. {_BLANK}",
    "Median delay": f"Half of the followers come within this time. {_BLANK}",
    "Median distance": f"Half of the followers fall within this distance. {_BLANK}",
    "Background": "How much the places of the row's type shape the steady background of the column's type (K_mu). "
    "Types that share their places can stand in for each other, so read single cells with care.",
}


@dataclass(frozen=True)
class View:
    """The models on show: the fits, after the truth where it is known."""

    workspace: Workspace
    fits: dict[str, FitResult]
    lead: str
    intervals: dict[str, Intervals]

    @property
    def models(self) -> dict[str, HawkesModel]:
        truth = self.workspace.data.truth
        return ({} if truth is None else {TRUTH: truth}) | {name: fit.model for name, fit in self.fits.items()}

    @property
    def catalogue(self) -> Catalogue:
        return self.fits[self.lead].catalogue

    @property
    def span(self) -> Span:
        return self.fits[self.lead].split.fit

    @property
    def counts(self) -> Floats:
        return quantities.source_counts(self.catalogue, self.span)

    def share(self, method: str) -> float:
        model = self.models[method]
        work = partial(quantities.triggered_share, model, self.catalogue, self.span)
        return self.workspace.cached(("share", model, self.span), work)

    def cached(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        return self.workspace.cached((key, *self.models.values(), *self.intervals), compute)

    def matrices(self, quantity: str) -> dict[str, Floats]:
        models = {name: model for name, model in self.models.items() if model.triggering is not None}
        return self.cached(
            quantity, lambda: {name: quantities.pair_matrix(m, self.counts, quantity) for name, m in models.items()}
        )


def choose(workspace: Workspace) -> View:
    widgets.need_fits(workspace)
    groups = {"Scored fits": workspace.fits, "Refits on all data": workspace.refits}
    groups = {name: fits for name, fits in groups.items() if any(f.model.triggering for f in fits.values())}
    if not groups:
        st.info("The methods fitted so far have no triggering. Fit one that has.", icon=":material/info:")
        st.page_link("pages/fit.py", label="Choose methods", icon=":material/play_circle:")
        st.stop()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first, group = st.container(width=320), next(iter(groups))
        if len(groups) > 1:
            group = st.segmented_control("Show", list(groups), default=group, required=True, key="excitation-group")
        fits, scores = groups[group], {method: fit.test_nll or 0.0 for method, fit in workspace.fits.items()}
        ranked = sorted(
            (m for m in fits if fits[m].model.triggering), key=lambda m: (fits[m].stopped, scores.get(m, np.inf))
        )
        lead = first.selectbox(
            "Findings according to", ranked, format_func=method_label, key=f"excitation-lead-{ranked}",
            persist_state="session", help="The method with the best test score is listed first.",
        )  # fmt: skip
    return View(workspace, fits, lead, interval_job.known(fits))


def sentences(view: View) -> None:
    result = view.fits[view.lead]
    if unfinished := [method_label(name) for name, fit in view.fits.items() if fit.stopped and fit.model.triggering]:
        st.warning(
            f"Stopped before the end: {listed(unfinished)}. Such numbers may be little more than starting guesses, "
            "so fit again before relying on them.",
            icon=":material/warning:",
        )
    if result.stopped:
        return
    first, *rest = view.cached(
        ("findings", view.lead),
        lambda: findings.findings(
            result.model, view.catalogue, view.span, view.share(view.lead), view.intervals.get(view.lead)
        ),
    )
    st.markdown("\n".join([f"**{literal(first)}**", *(f"- {literal(sentence)}" for sentence in rest)]))
    if cautions := (*result.warnings, *(view.intervals[view.lead].notes if view.lead in view.intervals else ())):
        st.caption("  \n".join(f":orange[:material/warning:] {literal(caution)}" for caution in cautions))
    interval_job.offer(view.workspace, view.fits)


def matrices(view: View) -> None:
    st.subheader("What follows what", anchor=False)
    kind = st.segmented_control(
        "Matrix", list(MATRICES), default="Triggering", required=True, key="excitation-matrix",
        label_visibility="collapsed", persist_state="session",
    )  # fmt: skip
    calendar, options = view.catalogue.origin is not None, dict[str, Any]()
    values: dict[str, Any]
    if kind == "Triggering":
        values, unit = {name: model.excitation for name, model in view.models.items()}, "Followers per event"
    elif kind == "Background":
        values, unit = {name: m.background.excitation for name, m in view.models.items()}, "Background weight"
    elif kind == "Median distance":
        values, unit = view.matrices("median_distance"), f"Distance ({view.catalogue.length_unit})"
        options = {"log": True, "write": findings.rounded}
    else:
        values, unit = view.matrices(kind.lower().replace(" ", "_")), kind if calendar else f"{kind} (time units)"
        options = {"log": True, "days": calendar, "write": partial(short_duration, calendar=calendar)}
    values = {name: matrix for name, matrix in values.items() if matrix is not None}
    quantity = "excitation" if kind == "Triggering" else kind.lower().replace(" ", "_")
    options["intervals"] = {name: found[quantity] for name, found in view.intervals.items() if kind != "Background"}
    lacking = [method_label(name) for name in view.models if name not in values]
    if values:
        figure = view.cached(("heatmap", kind), lambda: heatmaps(values, view.catalogue.type_names, unit, **options))
        widgets.chart(figure, "matrices", f"{kind} for each pair of types, by method")
    marks = _MARKS * bool(view.intervals and kind == "Triggering")
    st.caption(
        f"{literal(MATRICES[kind] + marks)} {f'No such matrix in: {listed(lacking)}. ' if lacking else ''}"
        "Triggering is association in time and place, not proof of cause."
    )


def kernel_charts(view: View) -> None:
    st.subheader("How soon and how far", anchor=False)
    names, counts, excitation = view.catalogue.type_names, view.counts, view.fits[view.lead].excitation
    assert excitation is not None
    source, target = divmod(
        int((excitation * quantities.has_offspring(view.models[view.lead], counts)).argmax()), len(names)
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(names) > 1:
            source, target = (
                names.index(
                    st.selectbox(label, names, index, key=f"{label}-{hash(names)}", width=280, persist_state="session")
                )
                for label, index in (("Earlier event", source), ("Following event", target))
            )
        log = st.toggle("Log axes", True, key="kernel-log", persist_state="session")
    profiles = {
        name: pair_profile(model.triggering, source, target)
        for name, model in view.models.items()
        if model.triggering is not None and quantities.has_offspring(model, counts)[source, target]
    }
    if not profiles:
        st.info("No method finds more than a trace of triggering for this pair.", icon=":material/info:")
        return
    for column, draw, name in zip(
        st.columns(2), (triggering.time_kernels, triggering.space_kernels), ("delay", "distance"), strict=True
    ):
        with column:
            figure = view.cached((name, source, target, log), partial(draw, profiles, view.catalogue, log=log))
            widgets.chart(figure, f"kernel-{name}", f"Triggering against {name}, by method")
    left_out = [method_label(name) for name, m in view.models.items() if m.triggering and name not in profiles]
    missing = f" Next to no followers for this pair in: {listed(left_out)}." if left_out else ""
    st.caption(
        "The extra events after one earlier event, with distance averaged over all directions. On log axes, a straight "
        f"slope is a slowly fading tail.{missing}"
    )


def magnitudes(view: View) -> None:
    curves = {
        name: quantities.offspring_by_magnitude(model.triggering)
        for name, model in view.models.items()
        if model.triggering is not None and model.triggering.uses_magnitudes
    }
    if curves:
        st.subheader("Followers by magnitude", anchor=False)
        widgets.chart(
            triggering.magnitude_curves(curves), "magnitudes", "Direct followers against magnitude, by method"
        )


def rhythms(view: View) -> None:
    for name, model in view.models.items():
        if (factors := findings.weekly_rhythm(model, view.catalogue)) is not None:
            st.subheader(f"Rhythm of the background ({method_label(name)})", anchor=False)
            figure = triggering.rhythm_curves(factors, model.type_names)
            widgets.chart(figure, f"rhythm-{name}", "The background rate through the week")
            st.caption("Hours are the file's clock time, or UTC where it gives offsets.")


def numbers(view: View) -> None:
    st.subheader("The numbers", anchor=False)
    tables = {"By method": _by_method, "By pair of types": _by_pair, "Background rates": _background_rates}
    if view.intervals:
        tables["95% intervals"] = _intervals
    name = st.segmented_control(
        "Table", list(tables), default="By method", required=True, key="excitation-table",
        label_visibility="collapsed", persist_state="session",
    )  # fmt: skip
    frame = view.cached(name, partial(tables[name], view))
    forms = {"Triggered (%)": "%.0f", "Bearing (°)": "%.0f"} | dict.fromkeys(
        ("Followers", "Background", "Spectral radius"), "%.3f"
    )
    config = {
        c: st.column_config.NumberColumn(format=forms.get(c, "%.3g")) for c in frame.select_dtypes("number").columns
    }
    widgets.table(frame, f"excitation-{name.lower().replace(' ', '-')}", column_config=config)
    if name == "95% intervals":
        st.caption(" ".join(f"{method_label(m)}: from {found.source}." for m, found in view.intervals.items()))
    if name == "By method":
        st.caption(
            "The spectral radius is the followers per event in the long run; below 1, chains die out. Widths are the "
            "triggering kernel's standard deviations, where one kernel serves all events, and the bearing is that of "
            "its long axis, clockwise from north."
        )


def _by_method(view: View) -> pd.DataFrame:
    unit = view.catalogue.length_unit
    rows = [
        (
            method_label(name),
            model.spectral_radius,
            100 * view.share(name),
            *(quantities.kernel_axes(model) or [None] * 3),
        )
        for name, model in view.models.items()
        if model.triggering is not None
    ]
    columns = ["Spectral radius", "Triggered (%)", f"Long width ({unit})", f"Short width ({unit})", "Bearing (°)"]
    return pd.DataFrame(rows, columns=["Method", *columns]).astype(dict.fromkeys(columns, float))


def _by_pair(view: View) -> pd.DataFrame:
    names, time, length = view.catalogue.type_names, view.catalogue.time_unit, view.catalogue.length_unit
    columns: dict[str, dict[str, Any]] = {
        "Followers": {name: model.excitation for name, model in view.models.items()},
        f"Mean delay ({time})": view.matrices("mean_delay"),
        f"Median delay ({time})": view.matrices("median_delay"),
        f"Median distance ({length})": view.matrices("median_distance"),
        "Background": {name: model.background.excitation for name, model in view.models.items()},
    }
    return pd.DataFrame(
        {"Earlier event": names[u], "Following event": names[v], "Method": method_label(method)}
        | {title: np.nan if (m := values[method]) is None else m[u, v] for title, values in columns.items()}
        for u, v in np.ndindex(len(names), len(names))
        for method in view.matrices("mean_delay")
    )


def _background_rates(view: View) -> pd.DataFrame:
    per = view.catalogue.time_unit.removesuffix("s")
    rates = {f"{method_label(name)} (per {per})": model.background.rates for name, model in view.models.items()}
    return pd.DataFrame({"Type": view.catalogue.type_names} | rates)


def _intervals(view: View) -> pd.DataFrame:
    time, length = view.catalogue.time_unit, view.catalogue.length_unit
    units = {"delay": time, "distance": length, "width": length} | dict.fromkeys(("decay", "rate"), f"per {time[:-1]}")
    frame = pd.concat({method_label(m): found.to_frame() for m, found in view.intervals.items()}, names=["method"])
    frame["quantity"] = [
        name.replace("_", " ").capitalize() + (f" ({unit})" if (unit := units.get(name.split("_")[-1])) else "")
        for name in frame["quantity"]
    ]
    titles = ["Method", "Quantity", "Earlier event", "Following event", "Estimate", "Low", "High", "Standard error"]
    return frame.reset_index("method").reset_index(drop=True).set_axis(titles, axis=1)
