"""The sections on what follows what, how soon and how far."""

from collections.abc import Iterator

import numpy as np

from hawkes_core.analysis.comparison.labels import group_remarks, list_methods, method_label
from hawkes_core.analysis.excitation import wording, written
from hawkes_core.analysis.excitation.curves import curves
from hawkes_core.analysis.excitation.summary import ExcitationSummary, Pair
from hawkes_core.analysis.excitation.wording import MEDIAN_DELAY, MEDIAN_DISTANCE, PROMPT, TRIGGERING, Matrix
from hawkes_core.analysis.quantities import most_offspring_first
from hawkes_core.events.common_types import has_many_types
from hawkes_core.plots import triggering
from hawkes_core.plots.excitation import about_fading, cell_writer, matrix_figure
from hawkes_core.report.analyses import Analyses
from hawkes_core.report.charts import HALF, WIDTH, chart
from hawkes_core.report.markup import Html, note, table, tag

_MOST_PAIRS = 16


def matrices(analyses: Analyses) -> Iterator[Html]:
    summary = analyses.excitation
    if not summary.triggerings:
        return
    if warning := summary.stopped_warning():
        yield tag("p", warning, class_="warning")
    if summary.catalogue.n_types == 1:
        header, *rows = written.one_type(summary, method_label)
        yield table(header, rows)
        yield note(" ".join([wording.ABOUT_ONE_TYPE, *summary.doubts()]))
    else:
        yield from _links(summary)
        yield from _heatmaps(summary)
        yield from _by_method(summary)
        if summary.lead is not None and not has_many_types(summary.catalogue):
            yield from _by_pair(summary, summary.lead)

    sources = {
        method: " ".join([f"from {intervals.source}.", *intervals.notes])
        for method, intervals in summary.intervals.items()
    }
    for methods, source in group_remarks(sources.items()):
        yield note(f"Ranges are 95% intervals for {methods}, {source}")
    for methods, reason in group_remarks(analyses.no_intervals.items()):
        yield note(f"No intervals for {methods}. {reason}")


def kernels(summary: ExcitationSummary) -> Iterator[Html]:
    if summary.lead is None:
        return
    pair = summary.featured_pair(summary.lead)
    if pair is None:
        yield tag("p", f"{method_label(summary.lead)} finds next to no offspring, so there is no kernel to draw.")
    else:
        yield from _pair_kernels(summary, pair)
    if by_method := summary.magnitude_curves():
        yield tag("h3", wording.MAGNITUDES_HEADING)
        yield chart(triggering.magnitude_curves(by_method), "Prompt offspring against magnitude")


def _pair_kernels(summary: ExcitationSummary, pair: Pair) -> Iterator[Html]:
    events = summary.catalogue
    if events.n_types > 1:
        source, target = (events.type_names[index] for index in pair)
        yield tag("h3", f"From “{source}” to “{target}”, the pair with the most offspring in all")
    charts = []
    remarks = []
    for axis, draw in (("delay", triggering.time_kernels), ("distance", triggering.space_kernels)):
        drawn = curves(summary, pair, axis)
        if drawn.profiles:
            charts.append(chart(draw(drawn.profiles, events, finest=drawn.finest), f"Triggering against {axis}", HALF))
        if drawn.remark:
            remarks.append(drawn.remark)
    yield tag("div", *charts, class_="row")
    yield note(" ".join([wording.ABOUT_KERNELS, *remarks, *summary.doubts()]))


def _links(summary: ExcitationSummary) -> Iterator[Html]:
    if summary.lead is not None and (rows := written.links(summary, summary.lead)):
        yield tag("h3", f"{wording.LINKS_HEADING}, by {method_label(summary.lead)}")
        yield table(rows[0], rows[1:], text_columns=2)
        yield note(f"{wording.ABOUT_LINKS} {wording.ABOUT_TELLING}")


def _heatmaps(summary: ExcitationSummary) -> Iterator[Html]:
    drawn = [method for method in summary.panels(summary.lead) if method in summary.triggerings]
    width = min(WIDTH, 320 + 170 * len(drawn) * summary.catalogue.n_types)  # pixels: labels and legend, then each cell
    if len(drawn) < len(summary.triggerings):
        yield note(f"With so many types, matrices are drawn for {list_methods(drawn)} only.")
    for matrix in (PROMPT, TRIGGERING, MEDIAN_DELAY):
        values = summary.values(matrix)
        if summary.is_all_grey(matrix, drawn):
            yield tag("p", f"{matrix.title}: {wording.NO_LINKS}")
        elif any(np.isfinite(values[method]).any() for method in drawn if method in values):
            figure = matrix_figure(summary, matrix, drawn)
            yield tag("h3", matrix.title)
            yield chart(figure, f"{matrix.title} for each pair of types", width)
            yield note(" ".join([summary.caption(matrix), *about_fading(figure)]))


def _by_method(summary: ExcitationSummary) -> Iterator[Html]:
    rows = []
    for method in summary.triggerings:
        radius = written.three_decimals(summary.models[method].spectral_radius or 0.0)
        if method in summary.intervals:
            bounds = summary.intervals[method]["spectral_radius"]
            if np.isfinite(bounds.low + bounds.high):
                radius += f" ({float(bounds.low):.3f} to {float(bounds.high):.3f})"
        rows.append([method_label(method), radius])
    yield tag("h3", "By method")
    yield table(["Method", "Spectral radius with slow swells (below 1, chains die out)"], rows)


def _by_pair(summary: ExcitationSummary, method: str) -> Iterator[Html]:
    events = summary.catalogue
    excitation = summary.values(PROMPT)[method]
    clear = summary.clear(method, TRIGGERING)

    def cell(matrix: Matrix, pair: Pair) -> str:
        write = written.three_decimals if matrix.measure == "offspring" else cell_writer(matrix, events)
        return written.with_range(summary, method, matrix, pair, write)

    rows = []
    for pair in most_offspring_first(excitation, summary.source_counts, np.isfinite(excitation))[:_MOST_PAIRS]:
        row = [*(events.type_names[index] for index in pair), cell(PROMPT, pair), cell(TRIGGERING, pair)]
        if clear is None or clear[pair]:
            row += [cell(MEDIAN_DELAY, pair), cell(MEDIAN_DISTANCE, pair)]
        else:
            row += [tag("span", "may be zero", class_="note"), ""]
        rows.append(row)
    which = f"The {_MOST_PAIRS} pairs that explain most" if excitation.size > _MOST_PAIRS else "Each pair"
    units = [matrix.unit(events) for matrix in (PROMPT, TRIGGERING, MEDIAN_DELAY, MEDIAN_DISTANCE)]
    yield tag("h3", f"{which}, by {method_label(method)}")
    yield table(["Earlier event", "Following event", *units], rows, text_columns=2)
    yield note(" ".join(["Delays and distances are those of all offspring, slow swells included.", *summary.doubts()]))
