"""The sections on how much is triggered, whether anything is, and what the background did."""

from collections.abc import Iterator

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.excitation import wording
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.plots.near_repeats import near_repeat_heatmap
from hawkes_core.plots.shares import share_curves
from hawkes_core.plots.timeline import background_timeline
from hawkes_core.plots.triggering import rhythm_curves
from hawkes_core.report.charts import chart
from hawkes_core.report.markup import Html, note, table, tag


def shares(summary: ExcitationSummary) -> Iterator[Html]:
    if not summary.shares:
        return
    header, *rows = summary.share_table(method_label)
    yield table(header, rows)
    yield chart(share_curves(summary.shares, summary.catalogue), "The share of events against their delay")
    yield note(wording.ABOUT_SHARE_CURVES)


def near_repeats(summary: ExcitationSummary) -> Iterator[Html]:
    evidence = summary.evidence
    assert evidence is not None
    yield tag("p", evidence.test_sentence)
    if evidence.near_repeats is not None:
        yield chart(near_repeat_heatmap(evidence.near_repeats), "Pairs of events by distance and delay, against chance")
        yield note(wording.ABOUT_NEAR_REPEATS)


def background(summary: ExcitationSummary) -> Iterator[Html]:
    method = summary.lead or next(iter(summary.fits))
    events = summary.catalogue
    yield tag("p", f"According to {method_label(method)}: ", " ".join(summary.about_background(method)))
    figure = background_timeline(events, summary.fits[method].split, summary.models)
    yield chart(figure, "The background over the timeline of events")
    yield note(wording.ABOUT_BACKGROUND_TIMELINE)
    if (factors := summary.rhythm(method)) is not None:
        yield tag("h3", f"{wording.RHYTHM_HEADING}, by {method_label(method)}")
        yield chart(rhythm_curves(factors, events), "The background through the week")
