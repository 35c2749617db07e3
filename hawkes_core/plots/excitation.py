"""The excitation section's matrices as heatmaps, the same in the app and in a report."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go

from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.excitation.wording import Matrix
from hawkes_core.events import Catalogue
from hawkes_core.plots.heatmaps import heatmaps, two_decimals
from hawkes_core.plots.scales import short_duration
from hawkes_core.text import rounded


def cell_writer(matrix: Matrix, catalogue: Catalogue) -> Callable[[float], str]:
    """How the matrix's values are written."""
    if matrix.measure == "delay":
        return partial(short_duration, calendar=catalogue.origin is not None)
    if matrix.measure == "distance":
        return rounded
    return two_decimals


def matrix_figure(summary: ExcitationSummary, matrix: Matrix, most_panels: int | None = None) -> go.Figure:
    """One panel for each model that has the matrix, or for the first ``most_panels`` of them."""
    catalogue = summary.catalogue
    panels = list(summary.values(matrix).items())[:most_panels]
    return heatmaps(
        dict(panels),
        catalogue.type_names,
        matrix.unit(catalogue),
        write=cell_writer(matrix, catalogue),
        log=matrix.measure in ("delay", "distance"),
        days=matrix.measure == "delay" and catalogue.origin is not None,
        intervals=summary.bounds(matrix),
    )
