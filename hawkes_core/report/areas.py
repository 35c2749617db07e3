"""The sections on a layer of areas: the leading fit's events by area, and the covariates."""

from collections.abc import Iterator

import pandas as pd

from hawkes_core.analysis.areas.origins import ABOUT_PARTS, about_events, by_area
from hawkes_core.analysis.areas.rate_ratios import about_covariates, first_with_covariates, written_ratios
from hawkes_core.analysis.areas.written import written_events
from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.comparison.ranking import leading
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.plots.maps.areas import Shading
from hawkes_core.report.maps import Sheet
from hawkes_core.report.markup import Html, finding, note, tag, written_table
from hawkes_core.report.subject import ReportSubject

_OPEN_ROWS = 15
"""The quieter areas stay folded until the reader opens them."""


def by_area_section(subject: ReportSubject, summary: ExcitationSummary) -> Iterator[Html]:
    events = subject.catalogue
    if events.areas is None:
        return
    fit = leading(subject.fits) or subject.ranked[0]
    counts = by_area(fit, None if summary.evidence is None else summary.evidence.within)
    yield finding(about_events(counts, events))

    sheet = Sheet(events)
    titles = {"events": "Events", "triggered": "Triggered events"}
    maps = [
        sheet.areas(f"{what} by area", Shading.of(events, counts[part], what, dark=False))
        for part, what in titles.items()
        if counts[part].any()
    ]
    yield tag("div", *maps, class_="row")
    yield from long_table(written_events(counts, events))
    yield note(f"The parts are according to {method_label(fit.method)}. {ABOUT_PARTS}")


def long_table(written: pd.DataFrame) -> Iterator[Html]:
    """A table by area, whose later rows stay folded."""
    yield written_table(written.iloc[:_OPEN_ROWS])
    if len(others := written.iloc[_OPEN_ROWS:]):
        yield tag("details", tag("summary", f"Show the other {len(others):,} rows"), written_table(others))


def covariates_section(subject: ReportSubject) -> Iterator[Html]:
    if (lead := first_with_covariates(subject.fits)) is None:
        return
    yield tag("p", f"According to {method_label(lead.method)}: {' '.join(about_covariates(lead))}")
    yield written_table(written_ratios(subject.ranked), text_columns=3)
