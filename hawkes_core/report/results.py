"""The sections that map the events, rank the fits and check them."""

from collections.abc import Iterator

from hawkes_core.analysis.comparison.columns import explain_columns, written_table
from hawkes_core.analysis.comparison.labels import group_remarks, method_label
from hawkes_core.analysis.comparison.verdict import NOT_RANKED
from hawkes_core.analysis.residuals.diagnosis import Diagnosis
from hawkes_core.analysis.residuals.space import deviance_residual
from hawkes_core.plots.diagnostics import counts_chart, qq_chart, residual_scale
from hawkes_core.report.analyses import Analyses
from hawkes_core.report.charts import HALF, chart
from hawkes_core.report.maps import Sheet
from hawkes_core.report.markup import Html, bullets, note, table, tag
from hawkes_core.report.subject import ReportSubject
from hawkes_core.text import p_value


def maps(subject: ReportSubject) -> Iterator[Html]:
    sheet = Sheet(subject.catalogue)
    best = subject.ranked[0]
    figures = [sheet.events()]
    remarks = []
    if subject.catalogue.projection is None:
        remarks.append("x runs across and y up, in the events' own units.")
    background = best.model.background
    if background.anchors is not None or background.covariate_map is not None:  # a flat background is not worth a map
        figures.append(sheet.background(best.model, best.split.fit, method_label(best.method)))
        remarks.append("The background is the rate that no earlier event accounts for.")
    yield tag("div", *figures, class_="row")
    yield note(" ".join([*remarks, sheet.credit]))


def leaderboard(subject: ReportSubject, analyses: Analyses) -> Iterator[Html]:
    if subject.split.test is None:
        yield tag("p", NOT_RANKED, class_="warning")
    written = written_table(analyses.board)
    yield table(list(written.columns), written.to_numpy().tolist())
    yield note(" ".join(explain_columns(analyses.board)))


def diagnostics(analyses: Analyses) -> Iterator[Html]:
    diagnoses = analyses.diagnoses
    if diagnoses:
        best = next(iter(diagnoses))
        yield from _diagnosis(best, diagnoses[best])
        if len(diagnoses) > 1:
            header = ["Method", *(use.name.capitalize() for use in diagnoses[best].uses)]
            header += [check.name for check in diagnoses[best].checks]
            rows = [
                [
                    method_label(method),
                    *(use.grade for use in diagnosis.uses),
                    *(check.result for check in diagnosis.checks),
                ]
                for method, diagnosis in diagnoses.items()
            ]
            yield tag("h3", "The same checks for every method")
            yield table(header, rows, text_columns=len(header))
    for methods, reason in group_remarks(analyses.no_diagnosis.items()):
        yield note(f"Not checked: {methods}. {reason}")


def _diagnosis(method: str, diagnosis: Diagnosis) -> Iterator[Html]:
    verdict = diagnosis.verdict
    yield tag("p", f"{method_label(method)}: ", tag("strong", verdict.headline))
    uses = [(use.name.capitalize(), tag("strong", use.grade), use.reason) for use in diagnosis.uses]
    yield table(["Can you use", "Answer", "Why"], uses, text_columns=3)
    rows = [(check.name, check.result, check.finding, p_value(check.p)) for check in diagnosis.checks]
    yield table(["Check", "Result", "Finding", "p"], rows, text_columns=3)
    yield from map(note, verdict.notes)

    counts = chart(counts_chart(diagnosis, None), "Observed and expected counts", HALF + 80)
    gaps = chart(qq_chart(diagnosis, None), "Rescaled gaps against the model's", HALF - 80)
    yield tag("div", counts, gaps, class_="row")
    yield note(
        "Left: about 19 dots in 20 should lie in the band. Right: the line should stay in the band; below it, "
        "gaps between events are shorter than the model expects."
    )

    residuals = deviance_residual(*diagnosis.cells.of(None))
    yield Sheet(diagnosis.catalogue).cells("Where the model is off", residuals, residual_scale())
    yield note("Counts against the model's, by cell. Chance takes up to one cell in twenty past ±2, and few past ±4.")
    if verdict.advice:
        yield tag("h3", "What to try")
        yield bullets(verdict.advice)
