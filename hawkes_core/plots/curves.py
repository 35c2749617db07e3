"""Training curves of several methods on the one score."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.estimators import FitResult, Progress
from hawkes_core.plots.theme import NEUTRAL, method_colour, method_line, styled

_PANELS = {"train_nll": "Fitted events", "validation_nll": "Validation events"}
_STEP_ZERO = 0.5
"""Where step 0 sits on the logarithmic axis."""


def training_curves(
    histories: Mapping[str, Sequence[Progress]],
    kept_steps: Mapping[str, int],
    baseline: FitResult | None = None,
    *,
    by_seconds: bool = False,
) -> go.Figure:
    """A diamond marks each finished method's kept state, and a dotted line the ``baseline``."""
    figure = make_subplots(1, 2, subplot_titles=list(_PANELS.values()), horizontal_spacing=0.08)
    for column, score in enumerate(_PANELS, 1):
        curves = []
        for method, history in histories.items():
            points = [point for point in history if getattr(point, score) is not None]
            if not points:
                continue
            curves.append([getattr(point, score) for point in points])
            kept = [point.step == kept_steps.get(method) for point in points]
            figure.add_scatter(
                x=[point.seconds if by_seconds else max(point.step, _STEP_ZERO) for point in points],
                y=curves[-1],
                customdata=[[point.step, point.seconds] for point in points],
                mode="lines+markers",
                name=method_label(method),
                legendgroup=method,
                showlegend=column == 1,
                line=method_line(method),
                marker={
                    "color": method_colour(method),
                    "size": [12 if k else 4 for k in kept],
                    "opacity": 1,
                    "symbol": ["diamond" if k else "circle" for k in kept],
                    "line_width": 0,
                },
                hovertemplate="%{y:.4f} at step %{customdata[0]}, %{customdata[1]:.2f} s",
                row=1,
                col=column,
            )
        if curves:
            _frame_scores(figure, column, curves, None if baseline is None else getattr(baseline, score))
    if by_seconds:
        figure.update_xaxes(title="Seconds", rangemode="tozero")
    else:
        ticks = [1, 3, 10, 30, 100, 300, 1000, 10_000]
        figure.update_xaxes(title="Step (log scale)", type="log", tickvals=[_STEP_ZERO, *ticks], ticktext=[0, *ticks])
    figure.update_annotations(font_size=14)
    figure.update_yaxes(zeroline=False)
    return styled(figure, 330, margin_t=60, showlegend=True, yaxis_title="NLL per event (lower is better)")


def _frame_scores(figure: go.Figure, column: int, curves: list[list[float]], baseline: float | None) -> None:
    """A wild early score must not flatten the rest, so the axis ends near the baseline or the worst best score."""
    low = min(map(min, curves))
    high = max(map(max, curves))
    if baseline is not None:
        high = min(high, max(baseline, *map(min, curves), *(curve[-1] for curve in curves)))
        if low <= baseline <= high:
            line = {"color": NEUTRAL, "dash": "dot", "width": 1}
            figure.add_hline(baseline, line=line, annotation_text="Poisson", row=1, col=column)
    margin = 0.08 * (high - low) or 0.05
    figure.update_yaxes(range=[low - margin, high + margin], row=1, col=column)
