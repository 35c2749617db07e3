"""How triggering fades with time and distance, grows with magnitude, and how the background follows the clock."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.excitation.background import WEEKDAYS
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.model.profiles import PairProfile
from hawkes_core.plots.scales import log_ticks, short_duration
from hawkes_core.plots.text import plotly_text
from hawkes_core.plots.theme import NEUTRAL, TypeGroup, method_line, styled, type_groups

_POINTS = 120


def time_kernels(
    profiles: Mapping[str, PairProfile], catalogue: Catalogue, *, log: bool = True, finest: float = 0.0
) -> go.Figure:
    """``profiles`` are of one pair of types, by method, and each has offspring. No curve is drawn below ``finest``."""
    delays = _grid(profiles, PairProfile.delay_quantile, log, finest)
    calendar = catalogue.origin is not None
    labels = [short_duration(delay, calendar) for delay in delays]
    figure = _lines(delays, {method: p.rate_at(delays) for method, p in profiles.items()}, labels, log, calendar)
    return figure.update_layout(
        xaxis_title="Delay" if calendar and log else f"Delay ({catalogue.time_unit})",
        yaxis_title=f"Extra events per {catalogue.time_unit.removesuffix('s')}",
    )


def space_kernels(
    profiles: Mapping[str, PairProfile], catalogue: Catalogue, *, log: bool = True, finest: float = 0.0
) -> go.Figure:
    distances = _grid(profiles, PairProfile.distance_quantile, log, finest)
    unit = plotly_text(catalogue.length_unit)
    labels = [f"{distance:.3g} {unit}" for distance in distances]
    figure = _lines(distances, {method: p.density_at(distances) for method, p in profiles.items()}, labels, log, False)
    return figure.update_layout(
        xaxis_title=f"Distance ({unit})", yaxis_title=f"Extra events per {unit.removesuffix('s')}²"
    )


def magnitude_curves(curves: Mapping[str, pd.Series]) -> go.Figure:
    figure = go.Figure()
    for method, curve in curves.items():
        figure.add_scatter(
            x=curve.index,
            y=curve,
            mode="lines+markers",
            name=method_label(method),
            line=method_line(method),
            marker_size=5,
            hovertemplate="%{y:.3g} at magnitude %{x}",
        )
    values = np.concatenate([curve[curve > 0] for curve in curves.values()])
    ticks, labels = log_ticks(values.min() / 1.3, values.max() * 1.3) if len(values) else ([], [])
    yaxis = {"title": "Prompt offspring (log scale)", "type": "log", "tickvals": ticks, "ticktext": labels}
    return styled(figure, 320, showlegend=True, xaxis_title="Magnitude of the earlier event", yaxis=yaxis)


def rhythm_curves(factors: Floats, catalogue: Catalogue) -> go.Figure:
    """``factors`` is [hour from Monday 00:00, type]. Where all days are alike, one is drawn."""
    daily = np.allclose(factors[24:], factors[:-24])
    factors = factors[:24] if daily else factors
    hours = np.arange(len(factors))
    figure = go.Figure()
    labels = [f"{'' if daily else WEEKDAYS[hour // 24]} {hour % 24:02}:00".strip() for hour in hours]
    shared = np.allclose(factors, factors[:, :1])
    groups = [TypeGroup("All types", NEUTRAL, (0,))] if shared else type_groups(catalogue)
    for group in groups:
        for index in group.members:
            name = group.name if shared else catalogue.type_names[index]
            figure.add_scatter(
                x=hours + 0.5,
                y=factors[:, index],
                mode="lines",
                name=plotly_text(group.name, 30),
                legendgroup=str(group.members),
                showlegend=index == group.members[0],
                text=labels,
                line={"color": group.colour, "width": 2 if len(group.members) == 1 else 0.7},
                zorder=int(len(group.members) == 1),
                hovertemplate=f"%{{y:.2f}}, %{{text}}<extra>{plotly_text(name, 30)}</extra>",
            )
    midnights = {"tickvals": hours[::24], "showgrid": True, "gridcolor": "rgba(133, 139, 148, 0.35)"}
    xaxis: dict = {"title": "Hour of the week (lines mark midnight)", "tickvals": hours[12::24], "ticktext": WEEKDAYS}
    if daily:
        xaxis = {"title": "Time of day, on every weekday", "tickvals": hours[::3], "ticktext": labels[::3]}
    yaxis = {"title": "Background rate ÷ its average", "rangemode": "tozero"}
    return styled(figure, 320, showlegend=True, xaxis=xaxis | {"minor": midnights}, yaxis=yaxis)


def _grid(
    profiles: Mapping[str, PairProfile],
    quantile: Callable[[PairProfile, float], float | None],
    log: bool,
    finest: float,
) -> Floats:
    high = max(quantile(profile, 0.995 if log else 0.9) or 0.0 for profile in profiles.values())
    high = max(high, 2 * finest)
    if not log:
        return np.linspace(finest, high, _POINTS)
    low = min(quantile(profile, 0.02) or high for profile in profiles.values())
    return np.geomspace(max(low, finest, 1e-9 * high), high, _POINTS)


def _lines(x: Floats, curves: Mapping[str, Floats], labels: list[str], log: bool, days: bool) -> go.Figure:
    figure = go.Figure()
    peak = max(curve.max() for curve in curves.values())
    floor = min(max(curve[-1] for curve in curves.values()) / 3, min(curve.max() for curve in curves.values()) / 100)
    for method, curve in curves.items():
        figure.add_scatter(
            x=x,
            y=np.maximum(curve, floor * 1e-6) if log else curve,
            mode="lines",
            name=method_label(method),
            line=method_line(method),
            text=labels,
            hovertemplate="%{y:.3g} at %{text}",
        )
    if log:
        ticks, names = log_ticks(x[0], x[-1], days=days)
        figure.update_xaxes(type="log", tickvals=ticks, ticktext=names)
        figure.update_yaxes(type="log", range=np.log10([floor, 2 * peak]), exponentformat="power", dtick=1)
    return styled(figure, 340, showlegend=True, margin_t=45)
