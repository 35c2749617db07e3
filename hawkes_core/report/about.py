"""The sections that say what was done: the data, the settings, the caveats and the credits."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from hawkes_core.analysis.comparison.causes import causes
from hawkes_core.analysis.comparison.labels import method_label
from hawkes_core.analysis.recording import about_recording
from hawkes_core.declarations.fields import changed
from hawkes_core.estimators import FitSettings
from hawkes_core.events import Catalogue, Region, Span
from hawkes_core.io.gis.choice import portable
from hawkes_core.io.gis.study import describe_area
from hawkes_core.io.samples import CHICAGO_NOTICE
from hawkes_core.plots.timeline import timeline, type_counts
from hawkes_core.report.charts import chart
from hawkes_core.report.maps import Sheet
from hawkes_core.report.markup import Html, bullets, facts, note, table, tag
from hawkes_core.report.reproduce import recipe
from hawkes_core.report.subject import ReportSubject
from hawkes_core.text import ABOUT_CLOCK_TIME, NOT_PROOF_OF_CAUSE, counted, describe_duration, listed

_CAVEATS = (
    f"{NOT_PROOF_OF_CAUSE} A shared outside cause, a trend or a change in how events were recorded can look the same.",
    "The best score among these methods does not make a model right. The diagnostics test that.",
    "Intervals describe chance variation if the model is right. They leave out errors in the data and in the model.",
    "The model knows only recorded events inside the box or region, and its buffer. Those further out, before it "
    "starts or never reported can trigger events that then count as background.",
    "This report is no warning of a particular event.",
)


def period(catalogue: Catalogue, start: float, end: float) -> str:
    times = catalogue.clock_times([start, end])
    if catalogue.origin is None:
        return f"{times[0]:,.7g} to {times[1]:,.7g}"
    return " to ".join(text.replace("T", " ") for text in np.datetime_as_string(times, "m"))


def data(subject: ReportSubject) -> Iterator[Html]:
    events = subject.catalogue
    loaded = subject.loaded
    split = subject.split
    west, south, east, north = (f"{edge:.7g}" for edge in events.bbox)
    box = f"x {west} to {east}, y {south} to {north}"
    if events.projection is not None:
        box = f"Longitude {west} to {east}, latitude {south} to {north}"
    length = describe_duration(events.end - events.start, events.origin is not None)
    known = {"Source": subject.source, "Events": f"{len(events):,}"}
    known |= {"Period": f"{period(events, events.start, events.end)} ({length})", "Box": box}
    known["Area"] = describe_area(events.window.area, events.length_unit)
    if isinstance(events.window, Region):
        known["Region"] = events.window.name
    if events.outside is not None:
        known["In the buffer"] = f"{counted(len(events.outside), 'more event')}, which can trigger but are not scored"
    yield facts(known | ({} if loaded is None else loaded.guessed))
    if events.origin is not None:
        yield note(ABOUT_CLOCK_TIME)
    yield tag("h3", "What was dropped")
    if loaded is None:
        yield tag("p", "These events come from a simulation or a saved project, which has no record of dropped rows.")
    elif not loaded.dropped:
        yield tag("p", f"Nothing: all {len(loaded.table):,} rows of the file are used.")
    else:
        yield tag("p", f"{sum(loaded.dropped.values()):,} of the file's {len(loaded.table):,} rows were dropped.")
        yield table(["Reason", "Rows"], [(reason, f"{count:,}") for reason, count in loaded.dropped.items()])
    yield tag("h3", "Events by type and over time")
    yield chart(type_counts(events), "Events by type")
    yield chart(timeline(events, split), "Events over time")
    spans = {
        "History": (Span(0, split.fit.first, events.start, split.fit.start), "Can trigger, but is not fitted"),
        "Fit": (split.fit, "The models learn from these events"),
        "Validation": (split.validation, "Decides when to stop, and how much detail to keep"),
        "Test": (split.test, "Never seen while fitting; ranks the methods"),
    }
    yield table(
        ["Span", "Period", "Use", "Events"],
        [(name, period(events, s.start, s.end), use, f"{len(s):,}") for name, (s, use) in spans.items() if s],
        text_columns=3,
    )


def settings(subject: ReportSubject) -> Iterator[Html]:
    groups: dict[FitSettings, list[str]] = {}
    for fit in subject.fits:
        groups.setdefault(fit.settings, []).append(method_label(fit.method))
    rows = []
    for field in fields(FitSettings):
        cells = [(_written(getattr(each, field.name)), field.name in changed(each)) for each in groups]
        rows.append([field.name, *(tag("strong", text) if differs else text for text, differs in cells)])
    yield table(["Setting", *map(listed, groups.values())], rows, text_columns=1 + len(groups))
    floors = listed(list(dict.fromkeys(f"{fit.limits.min_scale:.3g}" for fit in subject.fits)))
    yield note(
        "Bold values differ from the defaults. Each method reads only the settings that apply to it. The narrowest "
        f"kernel allowed was {floors} {subject.catalogue.length_unit}. Diagnostics, the near-repeat test and the "
        "resampling of test scores use seed 0, and a bootstrap uses the fit's seed."
    )
    if subject.loaded is not None:
        yield tag("h3", "How the file was read")
        options = {name: _written(value) for name, value in changed(portable(subject.loaded.options)).items()}
        if subject.loaded.options.spread_times:
            options["spread_seed"] = str(subject.loaded.options.spread_seed)
        yield facts(options) if options else tag("p", "With no options: everything was recognised from the file.")
    lines = recipe(subject.origin, subject.fits, subject.within)
    origin = subject.origin
    yield tag("h3", "To reproduce these fits")
    needed = listed([name for name in (origin.file, *origin.gis_files, origin.project) if name])
    yield tag("p", f"With Hawkes Lab installed, in a folder that holds {needed} (not part of this report):")
    if lines.shell:
        yield tag("pre", lines.shell, id="shell")
    yield tag("pre", lines.python, id="python")
    yield from map(note, lines.notes)


def _written(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(" → ".join(item) if isinstance(item, tuple) else str(item) for item in value) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "automatic" if value is None else str(value)


def warnings(subject: ReportSubject) -> list[str]:
    """About these events and these fits, each cause once. Where both have one, the fits' words say more."""
    of_fits = causes(subject.ranked)
    told = {cause.notice.kind for cause in of_fits}
    of_data = () if subject.loaded is None else subject.loaded.notices
    return [
        *(f"Data: {notice.message}" for notice in of_data if notice.kind not in told),
        *(f"{cause.who}: {cause.notice.message}" for cause in of_fits),
        *(f"{method_label(method)} was not fitted: {reason}" for method, reason in subject.missing.items()),
    ]


def caveats(subject: ReportSubject) -> Iterator[Html]:
    if specific := warnings(subject):
        yield tag("h3", "About these events and fits")
        yield bullets(specific)
        yield tag("h3", "In general")
    yield bullets([*_CAVEATS, about_recording(subject.catalogue)])


def credits(subject: ReportSubject) -> Iterator[Html]:
    sheet = Sheet(subject.catalogue)
    unstated = "no source was stated." if subject.truth is None else "simulated by Hawkes Lab."
    yield tag("p", f"Events: {subject.credit or unstated}")
    for notice in dict.fromkeys([subject.notice, sheet.attribution.notice]):
        if notice == CHICAGO_NOTICE:
            yield tag("p", f"Notice from the City of Chicago: {notice}")
        elif notice:
            yield tag("p", notice)
    yield note(
        f"{sheet.credit} Charts: plotly.js (MIT licence). The model follows Ilhan and Kozat, Modeling of "
        "Spatio-Temporal Hawkes Processes with Randomized Kernels."
    )
