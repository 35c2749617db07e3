"""The excitation section's tables, as the same rows of text for the app, the command and the report."""

import math
from collections.abc import Callable

from hawkes_core.analysis.excitation.summary import ExcitationSummary, Pair
from hawkes_core.analysis.excitation.wording import (
    MEAN_DELAY,
    MEDIAN_DELAY,
    MEDIAN_DISTANCE,
    PROMPT,
    TRIGGERING,
    Matrix,
)
from hawkes_core.analysis.quantities import has_offspring, most_offspring_first
from hawkes_core.analysis.shares.reach import Reaches
from hawkes_core.text import describe_distance, describe_duration, rounded

MOST_LINKS = 10
"""A longer list would not be read. The matrix and the downloads have every pair."""
_ONLY_PAIR = (0, 0)


def links(summary: ExcitationSummary, method: str) -> list[list[str]]:
    """A header and a row for each of the strongest links, or nothing if no pair can be told from zero."""
    clear = summary.clear(method, PROMPT)
    if clear is None:
        return []
    model = summary.models[method]
    counts = summary.source_counts
    prompt = summary.values(PROMPT)[method]
    pairs = most_offspring_first(prompt, counts, clear & has_offspring(model, counts))[:MOST_LINKS]
    if not pairs:
        return []
    reaches = Reaches(model, summary.catalogue.select(summary.span.events), summary.shares[method])
    rows = [["Earlier event", "Following event", "Events explained", "Per 100 earlier", "Delay", "Distance"]]
    for pair in pairs:
        source, target = pair
        reach = reaches.of_pair(pair)
        rows.append(
            [
                summary.catalogue.type_names[source],
                summary.catalogue.type_names[target],
                f"{prompt[pair] * counts[source]:,.0f}",
                with_range(summary, method, PROMPT, pair, lambda offspring: rounded(100 * offspring)),
                reach.delay if reach.delay_is_resolved else f"{reach.delay} or less",
                reach.distance or "same place",
            ]
        )
    return rows


def one_type(summary: ExcitationSummary, name: Callable[[str], str]) -> list[list[str]]:
    """What the matrices hold where each has one cell: a header, and a row for each model, which ``name`` names."""
    catalogue = summary.catalogue

    def delay(value: float) -> str:
        return describe_duration(value, catalogue.origin is not None)

    def distance(value: float) -> str:
        return describe_distance(value, catalogue.length_unit)

    columns: list[tuple[str, Matrix, Callable[[float], str]]] = [
        ("Prompt offspring per event", PROMPT, three_decimals),
        ("With slow swells (K)", TRIGGERING, three_decimals),
        (MEDIAN_DELAY.title, MEDIAN_DELAY, delay),
        (MEAN_DELAY.title, MEAN_DELAY, delay),
        (MEDIAN_DISTANCE.title, MEDIAN_DISTANCE, distance),
    ]
    rows = [["Method", *(title for title, _, _ in columns)]]
    for method in summary.triggerings:
        cells = [with_range(summary, method, matrix, _ONLY_PAIR, write) for _, matrix, write in columns]
        clear = summary.clear(method, PROMPT)
        if clear is not None and not clear[_ONLY_PAIR]:
            cells[0] += ", may be zero"
        rows.append([name(method), *cells])
    return rows


def with_range(
    summary: ExcitationSummary, method: str, matrix: Matrix, pair: Pair, write: Callable[[float], str]
) -> str:
    """One cell of a matrix, with its 95% interval if it has one. It is empty where there is no value."""
    values = summary.values(matrix).get(method)
    if values is None or not math.isfinite(values[pair]):
        return ""
    write = summary.writer(method, matrix, write)
    bounds = summary.bounds(matrix).get(method)
    if bounds is None or bounds.high[pair] <= summary.finest(method, matrix):
        return write(values[pair])
    if not math.isfinite(bounds.low[pair] + bounds.high[pair]):
        return f"{write(values[pair])} (no interval)"
    return f"{write(values[pair])} ({write(bounds.low[pair])} to {write(bounds.high[pair])})"


def three_decimals(value: float) -> str:
    return f"{value:.3f}"
