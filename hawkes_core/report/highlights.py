"""The headlines of the sections that only some reports have. Each is likely to be why its report was made."""

from hawkes_core.analysis.areas.origins import about_events
from hawkes_core.analysis.areas.tables import event_counts
from hawkes_core.analysis.forecast.findings import about_forecast
from hawkes_core.report import experiments
from hawkes_core.report.subject import ReportSubject


def by_section(subject: ReportSubject) -> dict[str, str]:
    headlines = {}
    if subject.forecast is not None:
        headlines["Forecast"] = about_forecast(subject.forecast)[0]
    if (events := subject.catalogue).areas is not None:
        headlines["Areas"] = about_events(event_counts(events), events)[0]
    if subject.demonstration is not None:
        headlines[experiments.FEATURES_HEADING] = subject.demonstration.findings[0]
    for result in subject.experiments:
        headlines[experiments.heading(result)] = result.sentences[0]
    return headlines
