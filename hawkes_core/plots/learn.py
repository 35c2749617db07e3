"""One picture for each step of the Learn page."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from hawkes_core.analysis.teaching import lessons
from hawkes_core.arrays import Floats
from hawkes_core.plots.theme import DIVERGING, GREEN, NEUTRAL, RED, SEQUENTIAL, SKY, styled

SHOWN_FAMILIES = 40
_BLUE = SKY
_ORANGE = RED
_FAINT = "rgba(133, 139, 148, 0.45)"


def ripple(lesson: lessons.Ripple) -> go.Figure:
    figure = _panels("The town, seen from above", "At the spot where the event happened")
    _image(figure, lesson.image, "Events per km² and day", 0, lesson.peak)
    middle = [lessons.SIDE / 2]
    cross = {"symbol": "x", "size": 10, "color": "white", "line": {"width": 1}}
    figure.add_scatter(x=middle, y=middle, mode="markers", marker=cross, name="The event", row=1, col=1)
    curve = {"mode": "lines", "row": 1, "col": 2, "hovertemplate": "%{y:.3f}<extra></extra>"}
    figure.add_scatter(
        x=lesson.times[[0, -1]],
        y=[lesson.background] * 2,
        name="Background",
        line={"color": _BLUE, "dash": "dash"},
        **curve,
    )
    figure.add_scatter(x=lesson.times, y=lesson.at_centre, name="Background and ripple", line_color=_ORANGE, **curve)
    _mark(figure, [lesson.days], [lesson.now])
    figure.update_xaxes(title="Days since the event", zeroline=False, row=1, col=2)
    return figure.update_yaxes(title="Events per km² and day", rangemode="tozero", row=1, col=2)


def cascades(lesson: lessons.Cascades) -> go.Figure:
    figure = _panels(f"The first {SHOWN_FAMILIES} families, one on each row", "Average size of a family", gap=0.1)
    shown = lesson.family < SHOWN_FAMILIES
    rows = np.arange(SHOWN_FAMILIES) + 1
    dots = {"mode": "markers", "hoverinfo": "skip", "row": 1, "col": 1}
    figure.add_scatter(
        x=lesson.t[shown], y=lesson.family[shown] + 1, name="Offspring", marker={"color": _ORANGE, "size": 4}, **dots
    )
    figure.add_scatter(x=0 * rows, y=rows, name="First event", marker={"color": _BLUE, "size": 6}, **dots)
    last = max(20.0, float(lesson.t[shown].max(initial=0)))
    figure.update_xaxes(title="Days since the first event", range=[-0.02 * last, 1.02 * last], row=1, col=1)
    figure.update_yaxes(title="Family", range=[SHOWN_FAMILIES + 1, 0], showgrid=False, row=1, col=1)
    ratios = 1 - np.geomspace(1, 0.015, 100)
    figure.add_scatter(
        x=ratios,
        y=lessons.mean_family_size(ratios),
        mode="lines",
        name="Theory: 1 ÷ (1 \u2212 ratio)",
        line_color=NEUTRAL,
        hovertemplate="%{y:.1f} at %{x:.2f}<extra></extra>",
        row=1,
        col=2,
    )
    _mark(figure, [lesson.ratio], [lesson.sizes.mean()], f"Average of {lessons.FAMILIES:,} simulated families")
    figure.update_xaxes(title="Branching ratio", range=[-0.03, 1.02], row=1, col=2)
    figure.update_yaxes(title="Events", rangemode="tozero", row=1, col=2)
    return figure.update_xaxes(zeroline=False).update_yaxes(zeroline=False)


def mixture(lesson: lessons.Mixture) -> go.Figure:
    figure = _panels("What you are given", "What the model makes of it", "What really happened", gap=0.05)
    x = lesson.events.x
    y = lesson.events.y
    triggered = lesson.parents >= 0
    dots = {"mode": "markers", "marker_size": 5, "row": 1, "hoverinfo": "skip"}
    figure.add_scatter(x=x, y=y, marker_color=NEUTRAL, name="An event", col=1, **dots)
    guess = dots | {"hoverinfo": None, "hovertemplate": "%{marker.color:.0%} likely to be triggered<extra></extra>"}
    figure.add_scatter(x=x, y=y, marker={"color": lesson.chances, "coloraxis": "coloraxis"}, col=2, **guess)
    figure.data[-1].showlegend = False
    for name, colour, chosen in (("Triggered", _ORANGE, triggered), ("Background", _BLUE, ~triggered)):
        figure.add_scatter(x=x[chosen], y=y[chosen], marker_color=colour, name=name, col=3, **dots)
    for column in (1, 2, 3):
        _square(figure, column, 0, lessons.SIDE)
    bar = {"title": {"text": "Chance of being triggered", "side": "right"}, "thickness": 12, "tickformat": ".0%"}
    return figure.update_layout(coloraxis={"colorscale": [_BLUE, _ORANGE], "cmin": 0, "cmax": 1, "colorbar": bar})


def waves(lesson: lessons.Waves) -> go.Figure:
    title = "One wave" if lesson.count == 1 else f"The average of {lesson.count:,} waves"
    figure = _panels(f"{title}, seen from above", "A cut through the middle")
    reach = float(lesson.grid.axes[0][-1])
    _image(figure, lesson.image, "Height", -1, 1, (-reach, reach), DIVERGING)
    cut = {"x": lesson.distances, "mode": "lines", "row": 1, "col": 2, "hoverinfo": "skip"}
    for index, wave in enumerate(lesson.singles):
        name = "Single waves" if lesson.count == len(lesson.singles) else f"The first {len(lesson.singles)} waves"
        figure.add_scatter(y=wave, name=name, showlegend=index == 0, line={"color": _FAINT, "width": 1}, **cut)
    figure.add_scatter(y=lesson.exact, name="The bump we want", line={"color": _BLUE, "width": 5}, **cut)
    figure.add_scatter(y=lesson.average, name="Average of the waves", line={"color": _ORANGE, "width": 2.5}, **cut)
    figure.update_xaxes(title="Distance from the event (km)", zeroline=False, row=1, col=2)
    return figure.update_yaxes(title="Height", range=[-1.05, 1.05], row=1, col=2)


def memory(lesson: lessons.Memory, width: float) -> go.Figure:
    figure = _panels("The map", "How surprised the map is")
    image = lesson.image(width)
    _image(figure, image, "Events per km² and day", 0, float(np.quantile(image, 0.997)))
    at = lessons.WIDTHS.index(width)
    for name, span, scores, colour, symbol in (
        ("Past events, which made the map", lesson.seen, lesson.seen_scores, _BLUE, "circle-open"),
        ("New events, which it never saw", lesson.unseen, lesson.unseen_scores, _ORANGE, "x"),
    ):
        events = lesson.events.select(span.events)
        marker = {"color": colour, "symbol": symbol, "size": 7}
        figure.add_scatter(
            x=events.x, y=events.y, mode="markers", marker=marker, showlegend=False, hoverinfo="skip", row=1, col=1
        )
        figure.add_scatter(
            x=lessons.WIDTHS,
            y=scores,
            mode="lines+markers",
            marker=marker,
            line_color=colour,
            name=name,
            hovertemplate="%{y:.2f} at %{x} km<extra></extra>",
            row=1,
            col=2,
        )
    _mark(figure, [width] * 2, [lesson.seen_scores[at], lesson.unseen_scores[at]])
    ticks = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5]
    figure.update_xaxes(title="Blur (km, log scale)", type="log", tickvals=ticks, row=1, col=2)
    return figure.update_yaxes(title="Surprise per event (lower is better)", zeroline=False, row=1, col=2)


def _panels(*titles: str, gap: float = 0.2) -> go.Figure:
    figure = make_subplots(1, len(titles), subplot_titles=titles, horizontal_spacing=gap)
    figure.update_annotations(font_size=14, yshift=6)
    return styled(figure, 350, margin_t=62, legend_itemclick=False, legend_itemdoubleclick=False, dragmode=False)


def _image(
    figure: go.Figure,
    image: Floats,
    unit: str,
    low: float,
    high: float,
    extent: tuple[float, float] = (0.0, lessons.SIDE),
    colours: str = SEQUENTIAL,
) -> None:
    """In the first panel, with its colour bar beside it."""
    edges = np.linspace(*extent, len(image) + 1)
    bar = {"title": {"text": unit, "side": "right"}, "thickness": 12, "x": 0.385}
    figure.add_heatmap(
        x=edges,
        y=edges,
        z=image.astype(np.float32),
        zmin=low,
        zmax=high,
        colorscale=colours,
        colorbar=bar,
        zsmooth="best",
        hovertemplate="%{z:.3f}<extra></extra>",
        row=1,
        col=1,
    )
    _square(figure, 1, *extent)


def _square(figure: go.Figure, column: int, low: float, high: float) -> None:
    axis: dict[str, Any] = {"range": [low, high], "constrain": "domain", "showgrid": False, "zeroline": False}
    axis |= {"showline": True, "mirror": True, "linecolor": _FAINT, "title_standoff": 6, "row": 1, "col": column}
    figure.update_xaxes(title_text="East (km)", **axis)
    figure.update_yaxes(
        title_text="North (km)" if column == 1 else None, scaleanchor=f"x{column if column > 1 else ''}", **axis
    )


def _mark(figure: go.Figure, x: list[float], y: list[float], name: str = "Your setting") -> None:
    marker = {"size": 15, "symbol": "circle-open", "color": GREEN, "line_width": 3}
    figure.add_scatter(
        x=x, y=y, mode="markers", marker=marker, name=name, hovertemplate="%{y:.3g}<extra></extra>", row=1, col=2
    )
