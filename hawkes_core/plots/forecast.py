"""A forecast's counts through time, and a backtest's record."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.forecast.backtest import BASELINE, Backtest
from hawkes_core.analysis.forecast.baselines import CELL_COUNTS, KERNEL_DENSITY, LABELS
from hawkes_core.analysis.forecast.findings import horizon_label
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.forecast.runs import interval
from hawkes_core.analysis.forecast.sample import STEPS
from hawkes_core.analysis.forecast.scores import AREAS
from hawkes_core.plots.theme import NEUTRAL, method_colour, method_line, rgb, styled

_ANALYST_DASHES = {CELL_COUNTS: "dashdot", KERNEL_DENSITY: "solid"}


def fan_chart(forecast: Forecast, *, dark: bool = False) -> go.Figure:
    """Events so far: the median, the middle 50% and 95% of the continuations, and what happened."""
    events = forecast.basis.events
    fit = forecast.basis.fit
    horizon = forecast.horizon
    colour = NEUTRAL if fit is None else method_colour(fit.method)
    unit, per = ("Hours", 24) if events.origin is not None and horizon <= 2 else (events.time_unit.capitalize(), 1)
    elapsed = np.linspace(0, horizon, STEPS + 1)
    so_far = np.pad(forecast.runs.so_far, ((0, 0), (1, 0)))
    figure = go.Figure()
    for level, opacity in ((0.95, 0.2), (0.5, 0.35)):
        _band(figure, per * elapsed, *interval(so_far, level), colour, opacity, f"{level:.0%}")
    figure.add_scatter(x=per * elapsed, y=np.median(so_far, axis=0), name="Median", mode="lines", line_color=colour)
    if forecast.start < events.end:
        moments = np.linspace(0, min(horizon, events.end - forecast.start), 400)
        counts = np.searchsorted(forecast.happened.t, forecast.start + moments)
        figure.add_scatter(x=per * moments, y=counts, name="Happened", mode="lines", line_color=_ink(dark))
    return styled(
        figure,
        300,
        hovermode="x unified",
        legend_traceorder="normal",
        xaxis={"title": f"{unit} after the start", "hoverformat": ".3~g"},
        yaxis_title="Events so far, all types",
    )


def windows_chart(test: Backtest, *, dark: bool = False) -> go.Figure:
    """Each window's forecast and count. The axis is a square root, so that one burst does not flatten the rest."""
    windows = test.model.windows
    events = test.fit.catalogue
    colour = method_colour(test.fit.method)
    x = windows["start"]
    inside = windows["observed"].between(windows["low"], windows["high"])
    figure = go.Figure()
    _band(figure, x, np.sqrt(windows["low"]), np.sqrt(windows["high"]), colour, 0.25, "95% interval", "hvh")
    figure.update_traces(hoverinfo="skip")

    def add(name: str, rows: Any, values: Any, **style: Any) -> None:
        hover = "%{x}<br>%{customdata:,.4~r}"
        figure.add_scatter(
            x=x[rows], y=np.sqrt(values[rows]), customdata=values[rows], name=name, hovertemplate=hover, **style
        )

    every = slice(None)
    add("Forecast mean", every, windows["mean"], mode="lines", line={"color": colour, "shape": "hvh"})
    add("Background alone", every, test.baseline.windows["mean"], mode="lines", line=_baseline_line())
    add("Happened", inside, windows["observed"], mode="markers", marker={"color": _ink(dark), "size": 5})
    add("Outside", ~inside, windows["observed"], mode="markers", marker={"color": _ink(dark), "size": 9, "symbol": "x"})
    ticks = _root_ticks(float(windows[["high", "observed", "mean"]].to_numpy().max()))
    title = f"Events per {horizon_label(events, test.horizon).removeprefix('1 ')} (square-root scale)"
    return styled(
        figure,
        360,
        legend_traceorder="normal",
        xaxis_title="Start of the window",
        margin_t=50,
        yaxis_rangemode="tozero",
        yaxis={"title": title, "tickvals": np.sqrt(ticks), "ticktext": [f"{tick:,.0f}" for tick in ticks]},
    )


def hit_chart(test: Backtest) -> go.Figure:
    """The share of events caught, against the share of the area flagged."""
    figure = go.Figure()
    hover = "%{y:.0f}%"
    for name, rates, line in (
        (method_label(test.fit.method), test.model.hit_rates, method_line(test.fit.method)),
        ("Background alone", test.baseline.hit_rates, _baseline_line()),
        *(
            (LABELS[name].capitalize(), scores.hit_rates, {"color": NEUTRAL, "dash": _ANALYST_DASHES[name], "width": 2})
            for name, scores in test.analysts.items()
        ),
        ("At random", AREAS, {"color": NEUTRAL, "dash": "dot", "width": 1.5}),
    ):
        figure.add_scatter(x=100 * AREAS, y=100 * rates, name=name, mode="lines", line=line, hovertemplate=hover)
    across = {"title": "Top share of the area, % (log scale)", "type": "log", "tickvals": [0.1, 1, 5, 10, 100]}
    return styled(
        figure,
        360,
        hovermode="x unified",
        xaxis=across | {"hoverformat": ".2~r"},
        margin_t=75,
        yaxis={"title": "Events caught, %", "range": [0, 102]},
    )


def _baseline_line() -> dict[str, Any]:
    return method_line(BASELINE) | {"dash": "dash", "width": 2}


def _ink(dark: bool) -> str:
    return "#EBEEF2" if dark else "#232832"


def _root_ticks(top: float) -> list[float]:
    ticks = [0.0]
    for value in np.outer(10.0 ** np.arange(12), [1, 2, 5]).ravel():
        if value <= 1.1 * top and np.sqrt(value) - np.sqrt(ticks[-1]) > np.sqrt(top) / 12:
            ticks.append(float(value))
    return ticks


def _band(
    figure: go.Figure, x: Any, low: Any, high: Any, colour: str, opacity: float, name: str, shape: str = "linear"
) -> None:
    edge = {"mode": "lines", "line": {"width": 0, "shape": shape}, "legendgroup": name}
    figure.add_scatter(x=x, y=low, name=f"{name}, low end", showlegend=False, **edge)
    figure.add_scatter(x=x, y=high, name=name, fill="tonexty", fillcolor=f"rgba{(*rgb(colour), opacity)}", **edge)
