"""The excitation section's matrices as heatmaps, the same in the app and in a report."""

from collections.abc import Callable, Collection
from functools import partial

import numpy as np
import plotly.graph_objects as go

from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.excitation.wording import ABOUT_FADING, Matrix
from hawkes_core.analysis.uncertainty.interval import Interval
from hawkes_core.events import Catalogue
from hawkes_core.events.common_types import shown_order
from hawkes_core.plots.heatmaps import heatmaps, two_decimals
from hawkes_core.plots.scales import short_duration
from hawkes_core.text import rounded

_SMALLEST_WRITTEN = 0.0005


def cell_writer(matrix: Matrix, catalogue: Catalogue) -> Callable[[float], str]:
    """How the matrix's values are written."""
    if matrix.measure == "delay":
        return partial(short_duration, calendar=catalogue.origin is not None)
    if matrix.measure == "distance":
        return rounded
    return _offspring


def _offspring(value: float) -> str:
    """A value that two decimals would round to nothing gets a third."""
    return f"{value:.3f}" if _SMALLEST_WRITTEN <= value < 10 * _SMALLEST_WRITTEN else two_decimals(value)


def matrix_figure(summary: ExcitationSummary, matrix: Matrix, methods: Collection[str]) -> go.Figure:
    """One panel for each of these models that has the matrix. Many types are listed by their counts."""
    catalogue = summary.catalogue
    order = shown_order(catalogue)
    cells = np.ix_(order, order)
    panels = {method: values[cells] for method, values in summary.values(matrix).items() if method in methods}
    clear = {method: summary.clear(method, matrix) for method in panels}
    return heatmaps(
        panels,
        [catalogue.type_names[index] for index in order],
        matrix.unit(catalogue),
        writers={method: summary.writer(method, matrix, cell_writer(matrix, catalogue)) for method in panels},
        log=matrix.measure in ("delay", "distance"),
        days=matrix.measure == "delay" and catalogue.origin is not None,
        intervals={
            method: Interval(*(part[cells] for part in bounds)) for method, bounds in summary.bounds(matrix).items()
        },
        clear={method: is_clear[cells] for method, is_clear in clear.items() if is_clear is not None},
    )


def about_fading(figure: go.Figure) -> list[str]:
    """The key to a matrix's figure, if it has grey cells."""
    return [ABOUT_FADING] if any(trace.coloraxis is None for trace in figure.data) else []
