"""The sections on what follows what, how soon and how far."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from hawkes_core.analysis.comparison.labels import group_remarks, list_methods, method_label
from hawkes_core.analysis.excitation import wording
from hawkes_core.analysis.excitation.summary import ExcitationSummary, Pair
from hawkes_core.analysis.excitation.wording import MEDIAN_DELAY, MEDIAN_DISTANCE, PROMPT, TRIGGERING, Matrix
from hawkes_core.analysis.uncertainty import Interval
from hawkes_core.plots import triggering
from hawkes_core.plots.excitation import cell_writer, matrix_figure
from hawkes_core.report.analyses import Analyses
from hawkes_core.report.charts import HALF, WIDTH, chart
from hawkes_core.report.markup import Html, note, table, tag

_MOST_PAIRS = 16
_MANY_TYPES = 8
_PANELS_FOR_MANY_TYPES = 2
"""More matrices of many types would not fit on a printed page."""


def matrices(analyses: Analyses) -> Iterator[Html]:
    summary = analyses.excitation
    if not summary.triggerings:
        return
    if warning := summary.stopped_warning():
        yield tag("p", warning, class_="warning")
    yield from _heatmaps(summary)
    yield from _by_method(summary)

    # Where the leading method has no intervals, the best one that has some is set beside it.
    best_with_intervals = next((method for method in summary.shares if method in summary.intervals), None)
    for method in dict.fromkeys([summary.lead, best_with_intervals]):
        if method is not None:
            yield from _by_pair(summary, method)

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
    if curves := summary.magnitude_curves():
        yield tag("h3", wording.MAGNITUDES_HEADING)
        yield chart(triggering.magnitude_curves(curves), "Prompt offspring against magnitude")


def _pair_kernels(summary: ExcitationSummary, pair: Pair) -> Iterator[Html]:
    events = summary.catalogue
    if events.n_types > 1:
        source, target = (events.type_names[index] for index in pair)
        yield tag("h3", f"From “{source}” to “{target}”, the pair with the most offspring in all")
    profiles = summary.profiles(pair)
    in_time = chart(triggering.time_kernels(profiles, events), "Triggering against delay", HALF)
    in_space = chart(triggering.space_kernels(profiles, events), "Triggering against distance", HALF)
    yield tag("div", in_time, in_space, class_="row")
    yield note(" ".join([wording.ABOUT_KERNELS, *summary.doubts()]))


def _heatmaps(summary: ExcitationSummary) -> Iterator[Html]:
    n_types = summary.catalogue.n_types
    drawn = list(summary.triggerings)
    width = min(WIDTH, 320 + 170 * len(drawn) * n_types)  # pixels: labels and legend, then each cell
    if n_types > _MANY_TYPES and len(drawn) > _PANELS_FOR_MANY_TYPES:
        drawn = drawn[:_PANELS_FOR_MANY_TYPES]
        yield note(f"With so many types, matrices are drawn for {list_methods(drawn)} only.")
    for matrix in (PROMPT, TRIGGERING, MEDIAN_DELAY):
        values = summary.values(matrix)
        if any(np.isfinite(values[method]).any() for method in drawn if method in values):
            yield tag("h3", matrix.title)
            yield chart(matrix_figure(summary, matrix, len(drawn)), f"{matrix.title} for each pair of types", width)
            yield note(summary.caption(matrix))


def _by_method(summary: ExcitationSummary) -> Iterator[Html]:
    rows = []
    for method in summary.triggerings:
        radius = summary.models[method].spectral_radius or 0.0
        interval = summary.intervals[method]["spectral_radius"] if method in summary.intervals else None
        rows.append([method_label(method), _with_range(radius, interval, (), _three_decimals)])
    yield tag("h3", "By method")
    yield table(["Method", "Spectral radius with slow swells (below 1, chains die out)"], rows)


def _by_pair(summary: ExcitationSummary, method: str) -> Iterator[Html]:
    events = summary.catalogue
    excitation = summary.values(PROMPT)[method]
    intervals = summary.intervals.get(method)

    def cell(matrix: Matrix, pair: Pair) -> str:
        write = _three_decimals if matrix.measure == "offspring" else cell_writer(matrix, events)
        return _with_range(summary.values(matrix)[method][pair], summary.bounds(matrix).get(method), pair, write)

    rows = []
    for flat_index in np.argsort(-excitation, axis=None, kind="stable")[:_MOST_PAIRS]:
        pair = divmod(int(flat_index), events.n_types)
        row = [*(events.type_names[index] for index in pair), cell(PROMPT, pair), cell(TRIGGERING, pair)]
        if intervals is None or intervals.above_zero[pair]:
            row += [cell(MEDIAN_DELAY, pair), cell(MEDIAN_DISTANCE, pair)]
        else:
            row += [tag("span", "may be zero", class_="note"), ""]
        rows.append(row)
    which = f"The {_MOST_PAIRS} strongest pairs" if excitation.size > _MOST_PAIRS else "Each pair"
    units = [matrix.unit(events) for matrix in (PROMPT, TRIGGERING, MEDIAN_DELAY, MEDIAN_DISTANCE)]
    yield tag("h3", f"{which}, by {method_label(method)}")
    yield table(["Earlier event", "Following event", *units], rows, text_columns=2)
    yield note(" ".join(["Delays and distances are those of all offspring, slow swells included.", *summary.doubts()]))


def _with_range(value: float, interval: Interval | None, index: tuple[int, ...], write: Callable[[float], str]) -> str:
    if not math.isfinite(value):
        return ""
    if interval is None:
        return write(value)
    low = float(np.asarray(interval.low)[index])
    high = float(np.asarray(interval.high)[index])
    if not (math.isfinite(low) and math.isfinite(high)):
        return f"{write(value)} (no interval)"
    return f"{write(value)} ({write(low)} to {write(high)})"


def _three_decimals(value: float) -> str:
    return f"{value:.3f}"
