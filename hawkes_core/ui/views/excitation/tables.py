"""The Excitation page's tables of numbers."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hawkes_core.analysis import quantities
from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.excitation import wording
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.events.common_types import shown_order
from hawkes_core.text import ABOUT_SPECTRAL_RADIUS
from hawkes_core.ui.components import widgets
from hawkes_core.ui.state.workspace import Workspace

_BY_METHOD = "By method"
_INTERVALS = "95% intervals"
_RATES = "Background rates"
_SHARE_TITLES = ("Prompt (%)", "Low (%)", "High (%)", "Slow swells (%)", "Background (%)")
_FORMATS = {
    **dict.fromkeys(_SHARE_TITLES, "%.1f"),
    "Bearing (°)": "%.0f",
    "Prompt offspring": "%.3f",
    "With slow swells": "%.3f",
    "Background": "%.3f",
    "Spectral radius": "%.3f",
}
_ABOUT_WIDTH = "A standard deviation of the triggering kernel, where one kernel serves all events."
_HELP = {
    "Low": "The low end of the 95% interval.",
    "High": "The high end of the 95% interval.",
    "Spectral radius": f"{ABOUT_SPECTRAL_RADIUS} Here it includes slow swells.",
    "Long width": _ABOUT_WIDTH,
    "Short width": _ABOUT_WIDTH,
    "Bearing": "Of the kernel's long axis, clockwise from north.",
}
"""By a column's title without its unit."""


def show(workspace: Workspace, summary: ExcitationSummary) -> None:
    makers = {_BY_METHOD: _by_method, "By pair of types": _by_pair, _RATES: _background_rates}
    if summary.intervals:
        makers[_INTERVALS] = _intervals
    name = st.segmented_control(
        "Table",
        list(makers),
        default=_BY_METHOD,
        required=True,
        key="excitation-table",
        label_visibility="collapsed",
        persist_state="session",
    )
    frame = workspace.cached((summary, name), lambda: makers[name](summary))
    config = {
        title: st.column_config.NumberColumn(format=_FORMATS.get(title, "%.3g"), help=_HELP.get(title.split(" (")[0]))
        for title in frame.select_dtypes("number").columns
    }
    widgets.table(frame, f"excitation-{name.lower().replace(' ', '-')}", column_config=config)
    if name == _INTERVALS:
        sources = (f"{method_label(method)}: from {each.source}." for method, each in summary.intervals.items())
        st.caption(" ".join([*sources, "These numbers include slow swells."]))
    if name == _RATES:
        st.caption("A level, a season and a rhythm multiply these rates, where a fit has them.")
    elif frame.select_dtypes("number").isna().any(axis=None):
        st.caption(wording.ABOUT_BLANKS)


def _by_method(summary: ExcitationSummary) -> pd.DataFrame:
    unit = summary.catalogue.length_unit
    rows = []
    for method in summary.triggerings:
        model = summary.models[method]
        axes = _resolved_axes(summary, method)
        rows.append([method_label(method), *_percentages(summary, method), model.spectral_radius, *axes])
    numbers = [*_SHARE_TITLES, "Spectral radius", f"Long width ({unit})", f"Short width ({unit})", "Bearing (°)"]
    return pd.DataFrame(rows, columns=["Method", *numbers]).astype(dict.fromkeys(numbers, float))


def _resolved_axes(summary: ExcitationSummary, method: str) -> tuple[float | None, ...]:
    """The long width, the short width and the bearing."""
    axes = quantities.kernel_axes(summary.models[method])
    if axes is None or method not in summary.fits:  # the truth has no limits
        return axes or (None, None, None)
    long, short, bearing = axes
    limits = summary.fits[method].limits
    if not limits.resolves_width(long):
        return None, None, None
    return long, short if limits.resolves_width(short) else None, bearing


def _percentages(summary: ExcitationSummary, method: str) -> list[float]:
    if (shares := summary.shares.get(method)) is None:
        return [np.nan] * len(_SHARE_TITLES)
    return [100 * share for share in (shares.prompt, shares.low, shares.high, shares.slow, shares.background)]


def _by_pair(summary: ExcitationSummary) -> pd.DataFrame:
    catalogue = summary.catalogue
    columns = {
        "Prompt offspring": wording.PROMPT,
        "With slow swells": wording.TRIGGERING,
        f"Mean delay ({catalogue.time_unit})": wording.MEAN_DELAY,
        f"Median delay ({catalogue.time_unit})": wording.MEDIAN_DELAY,
        f"Median distance ({catalogue.length_unit})": wording.MEDIAN_DISTANCE,
        "Background": wording.BACKGROUND,
    }
    rows = []
    for source, target in product(shown_order(catalogue), repeat=2):
        for method in summary.triggerings:
            row: dict[str, Any] = {
                "Earlier event": catalogue.type_names[source],
                "Following event": catalogue.type_names[target],
                "Method": method_label(method),
            }
            for title, matrix in columns.items():
                values = summary.values(matrix).get(method)
                value = np.nan if values is None else values[source, target]
                row[title] = value if value > summary.finest(method, matrix) else np.nan
            rows.append(row)
    return pd.DataFrame(rows)


def _background_rates(summary: ExcitationSummary) -> pd.DataFrame:
    per = summary.catalogue.time_unit.removesuffix("s")
    rates = {
        f"{method_label(name)} (per {per})": model.mean_background_rates(summary.catalogue, summary.span)
        for name, model in summary.models.items()
    }
    return pd.DataFrame({"Type": summary.catalogue.type_names} | rates)


def _resolved_intervals(summary: ExcitationSummary, method: str) -> pd.DataFrame:
    limits = summary.fits[method].limits
    frame = summary.intervals[method].to_frame()
    quantity = frame["quantity"].str
    estimate = frame["estimate"]
    is_too_fine = (
        (quantity.endswith("delay") & (estimate <= limits.min_delay))
        | (quantity.endswith("distance") & (estimate <= limits.min_distance))
        | (quantity.endswith("width") & ~estimate.map(limits.resolves_width))
    )
    frame.loc[is_too_fine, "estimate":] = np.nan
    return frame


def _intervals(summary: ExcitationSummary) -> pd.DataFrame:
    time = summary.catalogue.time_unit
    length = summary.catalogue.length_unit
    per_time = f"per {time.removesuffix('s')}"
    units_by_last_word = {"delay": time, "distance": length, "width": length, "decay": per_time, "rate": per_time}

    def describe(quantity: str) -> str:
        title = quantity.replace("_", " ").capitalize()
        unit = units_by_last_word.get(quantity.split("_")[-1])
        return title if unit is None else f"{title} ({unit})"

    by_label = {method_label(method): _resolved_intervals(summary, method) for method in summary.intervals}
    frame = pd.concat(by_label, names=["method"]).reset_index("method").reset_index(drop=True)
    frame["quantity"] = frame["quantity"].map(describe)
    titles = ["Method", "Quantity", "Earlier event", "Following event", "Estimate", "Low", "High", "Standard error"]
    return frame.set_axis(titles, axis=1)
