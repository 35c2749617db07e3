"""The sections that say what was done: the data, the settings, the caveats and the credits."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from hawkes_core.declarations.fields import changed
from hawkes_core.estimators import FitSettings
from hawkes_core.events import Catalogue, Span
from hawkes_core.io.samples import CHICAGO_NOTICE
from hawkes_core.plots.theme import method_label
from hawkes_core.plots.timeline import timeline, type_counts
from hawkes_core.report.charts import chart
from hawkes_core.report.maps import Sheet
from hawkes_core.report.markup import Html, bullets, facts, note, table, tag
from hawkes_core.report.reproduce import recipe
from hawkes_core.report.study import Study
from hawkes_core.text import describe_duration, listed

_CAVEATS = (
    "Triggering is association in time and place, not proof of cause. A shared outside cause, a trend or a change in "
    "how events were recorded can look the same.",
    "The best score among these methods does not make a model right. The diagnostics test that.",
    "Intervals describe chance variation if the model is right. They leave out errors in the data and in the model.",
    "The model knows only recorded events inside the box. Those outside it, before it starts or never reported can "
    "trigger events that then count as background.",
    "This report describes the past. It is no warning of a particular event, and says nothing about any person.",
)


def period(catalogue: Catalogue, start: float, end: float) -> str:
    times = catalogue.clock_times([start, end])
    if catalogue.origin is None:
        return f"{times[0]:,.7g} to {times[1]:,.7g}"
    return " to ".join(text.replace("T", " ") for text in np.datetime_as_string(times, "m"))


def data(study: Study) -> Iterator[Html]:
    events, loaded, split = study.catalogue, study.loaded, study.split
    west, south, east, north = (f"{edge:.7g}" for edge in events.bbox)
    box = f"x {west} to {east}, y {south} to {north}"
    if events.projection is not None:
        box = f"Longitude {west} to {east}, latitude {south} to {north} ({events.window.area:,.0f} km²)"
    length = describe_duration(events.end - events.start, events.origin is not None)
    known = {"Source": study.source, "Events": f"{len(events):,}"}
    known |= {"Period": f"{period(events, events.start, events.end)} ({length})", "Box": box}
    yield facts(known | ({} if loaded is None else loaded.guessed))
    if events.origin is not None:
        yield note("Times are the file's clock time, or UTC where it gives offsets.")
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


def settings(study: Study) -> Iterator[Html]:
    groups: dict[FitSettings, list[str]] = {}
    for fit in study.fits:
        groups.setdefault(fit.settings, []).append(method_label(fit.method))
    rows = []
    for field in fields(FitSettings):
        cells = [(_written(getattr(each, field.name)), field.name in changed(each)) for each in groups]
        rows.append([field.name, *(tag("strong", text) if differs else text for text, differs in cells)])
    yield table(["Setting", *map(listed, groups.values())], rows, text_columns=1 + len(groups))
    floors = listed(list(dict.fromkeys(f"{fit.limits.min_scale:.3g}" for fit in study.fits)))
    yield note(
        "Bold values differ from the defaults. Each method reads only the settings that apply to it. The narrowest "
        f"kernel allowed was {floors} {study.catalogue.length_unit}. Diagnostics and the resampling of test scores use "
        "seed 0, and a bootstrap uses the fit's seed."
    )
    if study.loaded is not None:
        yield tag("h3", "How the file was read")
        options = {name: _written(value) for name, value in changed(study.loaded.options).items()}
        if study.loaded.options.spread_times:
            options["spread_seed"] = str(study.loaded.options.spread_seed)
        yield facts(options) if options else tag("p", "With no options: everything was recognised from the file.")
    lines, origin = recipe(study.origin, study.fits), study.origin
    yield tag("h3", "To reproduce these fits")
    needed = listed([name for name in (origin.file, origin.project) if name])
    yield tag("p", f"With Hawkes Lab installed, in a folder that holds {needed} (not part of this report):")
    if lines.shell:
        yield tag("pre", lines.shell, id="shell")
    yield tag("pre", lines.python, id="python")
    yield from map(note, lines.notes)


def _written(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(" → ".join(item) if isinstance(item, tuple) else str(item) for item in value) or "none"
    return "automatic" if value is None else ("no", "yes")[value] if isinstance(value, bool) else str(value)


def warnings(study: Study) -> list[str]:
    """About these events and these fits, each once."""
    methods: dict[str, list[str]] = {}
    for fit in study.ranked:
        for warning in fit.warnings:
            methods.setdefault(warning, []).append(method_label(fit.method))
    return [
        *(f"Data: {notice.message}" for notice in (study.loaded.notices if study.loaded else ())),
        *(f"{listed(labels)}: {warning}" for warning, labels in methods.items()),
        *(f"{method_label(method)} was not fitted: {reason}" for method, reason in study.missing.items()),
    ]


def caveats(study: Study) -> Iterator[Html]:
    if found := warnings(study):
        yield tag("h3", "About these events and fits")
        yield bullets(found)
        yield tag("h3", "In general")
    yield bullets(_CAVEATS)


def credits(study: Study) -> Iterator[Html]:
    sheet = Sheet(study.catalogue)
    unstated = "no source was stated." if study.truth is None else "simulated by Hawkes Lab."
    yield tag("p", f"Events: {study.credit or unstated}")
    preset = study.loaded is not None and study.loaded.options.preset == "chicago"
    for notice in dict.fromkeys([study.notice, CHICAGO_NOTICE * (preset or sheet.shows_chicago)]):
        if notice:
            yield tag("p", "Notice from the City of Chicago: " * (notice == CHICAGO_NOTICE), notice)
    yield note(
        f"{sheet.credit} Charts: plotly.js (MIT licence). The model follows Ilhan and Kozat, Modeling of "
        "Spatio-Temporal Hawkes Processes with Randomized Kernels."
    )
