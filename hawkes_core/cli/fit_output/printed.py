"""The text that ``hawkes-lab fit`` prints: the leaderboard, the headline, the near-repeat table and the matrices."""

from collections.abc import Sequence

import pandas as pd

from hawkes_core.analysis.areas.origins import about_events
from hawkes_core.analysis.areas.rate_ratios import about_covariates, first_with_covariates
from hawkes_core.analysis.areas.written import written_events
from hawkes_core.analysis.comparison.board import STOPPED_MARK
from hawkes_core.analysis.comparison.columns import explain_columns, written_table
from hawkes_core.analysis.comparison.verdict import NOT_RANKED, verdict
from hawkes_core.analysis.excitation import wording, written
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.excitation.wording import PROMPT, TRIGGERING, Matrix
from hawkes_core.analysis.near_repeats import NearRepeats
from hawkes_core.analysis.residuals.diagnosis import Diagnosis
from hawkes_core.cli.fit_output.areas import FitByArea
from hawkes_core.cli.terminal import first_rows
from hawkes_core.estimators import FitResult
from hawkes_core.events.common_types import has_many_types
from hawkes_core.plots.near_repeats import ABOUT_MARKS, written_rows
from hawkes_core.text import ABOUT_SPECTRAL_RADIUS

_ABOUT_MARK = "A value after ? cannot be told from zero."


def text(
    board: pd.DataFrame, excitation: ExcitationSummary, by_area: FitByArea | None, diagnosis: Diagnosis | None
) -> str:
    any_fit = next(iter(excitation.fits.values()))
    test = any_fit.split.test
    paragraphs = [
        [_heading(any_fit)],
        _leaderboard(board),
        [NOT_RANKED] if test is None else verdict(board, len(test)),
        explain_columns(board),
    ]
    paragraphs += _headline(excitation)
    if diagnosis is not None:
        uses = [f"- {use.name.capitalize()}: {use.grade}. {use.reason}" for use in diagnosis.uses]
        paragraphs.append([f"Diagnostics of {excitation.lead}: {diagnosis.verdict.headline}", *uses])
    if (lead := first_with_covariates(excitation.fits.values())) is not None:
        paragraphs.append(
            [f"Covariates, according to {lead.method}:", *(f"- {line}" for line in about_covariates(lead))]
        )
    if by_area is not None:
        paragraphs += _by_area(by_area)
    if excitation.evidence is not None and excitation.evidence.near_repeats is not None:
        paragraphs += _near_repeats(excitation.evidence.near_repeats)
    if excitation.methods:
        paragraphs += _excitation(excitation)
    return "\n\n".join("\n".join(lines) for lines in paragraphs)


def _heading(fit: FitResult) -> str:
    split = fit.split
    spans = {
        "history": split.fit.first,
        "fitted": len(split.fit),
        "validation": len(split.validation or ()),
        "test": len(split.test or ()),
    }
    counts = ", ".join(f"{count:,} {span}" for span, count in spans.items() if count)
    return f"{fit.catalogue.name}: {len(fit.catalogue):,} events ({counts})"


def _leaderboard(board: pd.DataFrame) -> list[str]:
    """Methods go by the names that --method takes, which are also shorter than their labels."""
    table = written_table(board)
    table["Method"] = [f"{name}{STOPPED_MARK}" if stopped else str(name) for name, stopped in board["stopped"].items()]
    return _aligned([list(table.columns), *table.to_numpy().tolist()])


def _headline(summary: ExcitationSummary) -> list[list[str]]:
    lead = summary.lead
    if summary.evidence is None:
        return []
    if lead is None:
        return [[summary.evidence.test_sentence]]
    first, *rest = summary.findings(lead)
    details = [f"- {sentence}" for sentence in (*rest, *summary.about_background(lead))]
    paragraphs = [[f"According to {lead}: {first}", *details], _aligned(summary.share_table(str))]
    if disagreement := summary.disagreement():
        paragraphs.append([disagreement])
    return paragraphs


def _by_area(by_area: FitByArea) -> list[list[str]]:
    events = by_area.fit.catalogue
    written = written_events(by_area.table, events)
    table = "\n".join(_aligned([list(written.columns), *written.to_numpy().tolist()]))
    findings = " ".join(about_events(by_area.table, events))
    return [[f"By area, according to {by_area.fit.method}: {findings}"], [first_rows(table)]]


def _near_repeats(table: NearRepeats) -> list[list[str]]:
    return [[f"Near repeats. {wording.ABOUT_NEAR_REPEATS}", ABOUT_MARKS], _aligned(written_rows(table))]


def _excitation(summary: ExcitationSummary) -> list[list[str]]:
    method = summary.methods[0]
    if summary.catalogue.n_types == 1:
        introduction = " ".join([f"Excitation. {wording.ABOUT_ONE_TYPE}", *summary.doubts()])
        paragraphs = [[introduction], _aligned(written.one_type(summary, str))]
    elif has_many_types(summary.catalogue):
        paragraphs = [*_links(summary, method), ["With so many types, the matrices are left to --json and --out."]]
    else:
        paragraphs = _matrices(summary, method)
    if warning := summary.stopped_warning():
        paragraphs.append([warning])
    radii = ", ".join(f"{name} {summary.fits[name].spectral_radius:.3f}" for name in summary.methods)
    return [*paragraphs, [f"Spectral radius: {radii}. Slow swells are included.", ABOUT_SPECTRAL_RADIUS]]


def _links(summary: ExcitationSummary, method: str) -> list[list[str]]:
    if rows := written.links(summary, method):
        return [[f"{wording.LINKS_HEADING}, by {method}. {wording.ABOUT_LINKS}"], _aligned(rows)]
    return [[wording.NO_LINKS]] if method in summary.shares else []


def _matrices(summary: ExcitationSummary, method: str) -> list[list[str]]:
    paragraphs = []
    if method in summary.shares:
        paragraphs.append([f"Prompt offspring by {method}. {summary.caption(PROMPT)} {_ABOUT_MARK}"])
        paragraphs.append(_matrix(summary, PROMPT, method))
    introduction = [f"Excitation by {method}. {summary.caption(TRIGGERING)}"]
    if method in summary.intervals:
        introduction.append(f"In brackets: 95% intervals from {summary.intervals[method].source}.")
    return [*paragraphs, introduction, _matrix(summary, TRIGGERING, method)]


def _matrix(summary: ExcitationSummary, matrix: Matrix, method: str) -> list[str]:
    clear = summary.clear(method, matrix)

    def cell(pair: tuple[int, int]) -> str:
        mark = "" if clear is None or clear[pair] else "? "
        return mark + written.with_range(summary, method, matrix, pair, written.three_decimals)

    types = range(summary.catalogue.n_types)
    rows = [["", *(str(target + 1) for target in types)]]
    for source, name in enumerate(summary.catalogue.type_names):
        rows.append([f"{source + 1} {name}", *(cell((source, target)) for target in types)])
    return _aligned(rows)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first column to the left and the others to the right."""
    first_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = []
    for first, *cells in rows:
        padded = [cell.rjust(width) for cell, width in zip(cells, widths, strict=True)]
        lines.append("  ".join([first.ljust(first_width), *padded]).rstrip())
    return lines
