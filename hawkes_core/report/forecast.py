"""The section on a forecast, as the app's Forecast page shows it."""

from collections.abc import Iterator

from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.forecast import findings, written
from hawkes_core.analysis.forecast.cautions import disclaimer
from hawkes_core.analysis.forecast.magnitude_chances import Chances, chances, why_no_chances
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.plots.forecast import fan_chart
from hawkes_core.plots.maps.areas import Shading
from hawkes_core.plots.maps.forecast import close_up, colouring, holds_most, hot_spot_ranks
from hawkes_core.report.analyses import Analyses
from hawkes_core.report.areas import long_table
from hawkes_core.report.charts import HALF, WIDTH, chart
from hawkes_core.report.maps import Sheet
from hawkes_core.report.markup import Html, finding, note, tag, written_table
from hawkes_core.report.subject import ReportSubject


def section(subject: ReportSubject, analyses: Analyses) -> Iterator[Html]:
    if (forecast := subject.forecast) is None:
        return
    yield finding(findings.about_forecast(forecast))
    yield from (tag("p", warning, class_="warning") for warning in forecast.warnings)
    yield from _doubt(forecast, analyses)
    yield tag("div", *_pictures(forecast), class_="row")
    if forecast.basis.events.n_types > 1:
        yield written_table(written.written_types(forecast))

    yield tag("h3", "Hot spots")
    yield tag("p", " ".join(findings.about_hot_spots(forecast)))
    if len(spots := forecast.hot_spots()):
        yield written_table(written.written_hot_spots(spots), text_columns=2)
        yield note(findings.ABOUT_HOT_SPOTS)
    if why_no_chances(forecast) is None:
        yield from _by_magnitude(forecast, subject.chances or chances(forecast))
    if forecast.area_runs is not None:
        yield from _by_area(forecast)

    fit = forecast.basis.fit
    maker = "the true model" if fit is None else method_label(fit.method)
    yield note(
        " ".join([f"The forecast is by {maker}, with seed {forecast.seed}.", *findings.how_it_was_made(forecast)])
    )
    if fit is not None:
        yield from (note(f"About its fit: {warning}") for warning in fit.warnings)
    yield note(disclaimer(forecast.basis.events))


def _doubt(forecast: Forecast, analyses: Analyses) -> Iterator[Html]:
    """The report's opening may warn against forecasts, and a reader will ask whether that means this one."""
    fit = forecast.basis.fit
    if fit is None or fit.method not in analyses.diagnoses:
        return
    use = analyses.diagnoses[fit.method].uses.forecasts
    if not use.is_in_doubt:
        return
    allowances = "widens its interval for the model's earlier errors"
    if forecast.sequences:
        allowances += ", and gives the large shock a law of its own"
    yield tag(
        "p",
        f"The diagnostics call this method's forecasts {use.grade}. {use.reason} That grade is for the fit alone. "
        f"This forecast also {allowances}. Go by the interval rather than the mean.",
        class_="warning",
    )


def _pictures(forecast: Forecast) -> Iterator[Html]:
    """Where most events are expected in one small part, that part gets a map of its own, with the hot spots."""
    events = forecast.basis.events
    grid = forecast.grid
    expected = forecast.runs.expected[-1]
    by_cell, scale = colouring(forecast, None, dark=False)
    values = by_cell.reshape(grid.shape)
    title = "Where to expect events"
    sheet = Sheet(events)
    if holds_most(view := close_up(grid, expected), grid, expected):
        yield sheet.cells(title, values, scale)
        title = "Where most are expected"
        sheet = Sheet(events, view)
    yield sheet.cells(title, values, scale, ranks=hot_spot_ranks(forecast, None), happened=forecast.happened)
    if not forecast.runs.open_ended:  # the count would seem to level off
        heading = "How the count builds up"
        width = HALF if sheet.close_up is None else WIDTH
        yield tag("figure", tag("h3", heading), chart(fan_chart(forecast), heading, width))


def _by_magnitude(forecast: Forecast, outlook: Chances) -> Iterator[Html]:
    assert forecast.law is not None
    yield tag("h3", "Chance of at least one event, by magnitude")
    yield written_table(written.written_chances(outlook))
    limit = f"Anywhere in the window. No event is taken to exceed magnitude {forecast.law.largest:g}."
    yield note(" ".join([limit, *outlook.warnings]))


def _by_area(forecast: Forecast) -> Iterator[Html]:
    events = forecast.basis.events
    table = forecast.by_area()
    yield tag("h3", "By area")
    yield tag("p", " ".join(findings.about_areas(forecast, table)))
    yield Sheet(events).areas(
        "Expected events by area", Shading.of(events, table["mean"], "Expected events", dark=False)
    )
    yield from long_table(written.written_areas(forecast, table))
    yield note(findings.ABOUT_AREA_INTERVALS)
