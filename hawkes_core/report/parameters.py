"""The section with each method's own parameters."""

from collections.abc import Iterator

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.analysis.parameters import parameters
from hawkes_core.report.markup import Html, note, table, tag

_MOST_OPEN_ROWS = 20
"""A longer table, as many types give, stays folded until the reader opens it."""


def section(summary: ExcitationSummary) -> Iterator[Html]:
    for method, fit in summary.fits.items():
        own = parameters(fit, summary.intervals.get(method))
        written = own.written()
        rows = table(list(written.columns), written.to_numpy().tolist(), text_columns=len(written.columns))
        if len(written) > _MOST_OPEN_ROWS:
            rows = tag("details", tag("summary", f"Show all {len(written):,} numbers"), rows)
        yield tag("h3", method_label(method))
        yield tag("p", own.about)
        yield tag("div", rows, class_="parameters")
        yield from map(note, own.footnotes())
