"""The sections on a layer of areas: the leading fit's events by area, and the covariates."""

from collections.abc import Iterator

from hawkes_core.analysis.areas.origins import ABOUT_PARTS, about_events, by_area
from hawkes_core.analysis.areas.rate_ratios import about_covariates, first_with_covariates, written_ratios
from hawkes_core.analysis.areas.tables import highest_first
from hawkes_core.analysis.areas.written import written_events
from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.comparison.ranking import leading
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.plots.maps.areas import Shading
from hawkes_core.report.maps import Sheet
from hawkes_core.report.markup import Html, note, table, tag
from hawkes_core.report.subject import ReportSubject

_OPEN_ROWS = 15
"""The quieter areas stay folded until the reader opens them."""


def by_area_section(subject: ReportSubject, summary: ExcitationSummary) -> Iterator[Html]:
    events = subject.catalogue
    if events.areas is None:
        return
    fit = leading(subject.fits) or subject.ranked[0]
    counts = by_area(fit, None if summary.evidence is None else summary.evidence.within)
    yield tag("p", f"According to {method_label(fit.method)}: {about_events(counts, events.areas)}")

    sheet = Sheet(events)
    titles = {"background": "Background events", "triggered": "Triggered events"}
    maps = [
        sheet.areas(f"{what} by area", Shading.of(events, counts[part], what, dark=False))
        for part, what in titles.items()
        if counts[part].any()
    ]
    yield tag("div", *maps, class_="row")

    written = written_events(highest_first(counts, events.areas, "events"), events)
    header = list(written.columns)
    rows = written.to_numpy().tolist()
    yield table(header, rows[:_OPEN_ROWS])
    if others := rows[_OPEN_ROWS:]:
        yield tag("details", tag("summary", f"Show the other {len(others):,} rows"), table(header, others))
    yield note(ABOUT_PARTS)


def covariates_section(subject: ReportSubject) -> Iterator[Html]:
    if (lead := first_with_covariates(subject.fits)) is None:
        return
    yield tag("p", f"According to {method_label(lead.method)}: {' '.join(about_covariates(lead))}")
    written = written_ratios(subject.ranked)
    yield table(list(written.columns), written.to_numpy().tolist(), text_columns=3)
