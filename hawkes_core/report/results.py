"""The sections that say what was found."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from hawkes_core.analysis import findings, quantities
from hawkes_core.analysis.comparison.board import describe_gaps, listed
from hawkes_core.analysis.residuals.space import deviance_residual
from hawkes_core.analysis.uncertainty import Intervals
from hawkes_core.estimators import FitResult
from hawkes_core.model.profiles import pair_profile
from hawkes_core.plots import triggering
from hawkes_core.plots.diagnostics import counts_chart, qq_chart, residual_scale
from hawkes_core.plots.heatmaps import heatmaps
from hawkes_core.plots.scales import short_duration
from hawkes_core.plots.theme import method_label
from hawkes_core.report.charts import HALF, WIDTH, chart
from hawkes_core.report.evidence import Evidence
from hawkes_core.report.maps import Sheet
from hawkes_core.report.markup import Html, bullets, join, note, table, tag
from hawkes_core.report.study import Study

_MOST_PAIRS = 16
_MOST_TYPES = 8


def maps(study: Study) -> Iterator[Html]:
    sheet, best = Sheet(study.catalogue), study.ranked[0]
    flat = best.model.background.anchors is None
    yield tag(
        "div", sheet.events(), "" if flat else sheet.background(best.model, method_label(best.method)), class_="row"
    )
    axes = "x runs across and y up, in the events' own units. " * (study.catalogue.projection is None)
    yield note(axes, "" if flat else "The background is the rate that no earlier event accounts for. ", sheet.credit)


def leaderboard(study: Study, evidence: Evidence) -> Iterator[Html]:
    board, columns = evidence.board, {"Train NLL": ("train_nll", "{:.3f}"), "AIC": ("aic", "{:,.0f}")}
    columns |= {"Parameters": ("n_parameters", "{:,.0f}"), "Seconds": ("seconds", "{:,.1f}")}
    if board is None:
        yield tag("p", "These fits use all events, so they have no test score and cannot be ranked.", class_="warning")
        board = pd.DataFrame([fit.to_dict() for fit in study.fits], index=[fit.method for fit in study.fits])
    else:
        first = {"Test NLL": ("test_nll", "{:.3f}"), "Behind the best": ("behind", "{}"), "Gain": ("gain", "{:.3f}")}
        columns, board = first | columns, board.assign(behind=describe_gaps(board))
    stopped = {fit.method for fit in study.fits if fit.stopped}
    rows = [
        [method_label(str(method)) + " (stopped early)" * (method in stopped)]
        + ["" if pd.isna(row[name]) else form.format(row[name]) for name, form in columns.values()]
        for method, row in board.iterrows()
    ]
    yield table(["Method", *columns], rows)
    yield note(
        "NLL is the negative log-likelihood per event: how surprised a model is. Lower is better, and a gap of 0.69 "
        "makes each event twice as likely. Train NLL and AIC come from the fitted events, which flatter flexible "
        "models. ",
        "Gain is the lead over a constant rate (Poisson). Brackets hold 95% intervals from resampling blocks of test "
        "events; a tie may be chance." * (evidence.board is not None),
    )


def matrices(study: Study, evidence: Evidence) -> Iterator[Html]:
    if not (models := study.triggering_models):
        return
    events, counts = study.catalogue, quantities.source_counts(study.catalogue, study.split.fit)
    if stopped := [method_label(fit.method) for fit in study.fits if fit.stopped and fit.method in models]:
        text = f"Stopped before the end: {listed(stopped)}. Such numbers may be little more than starting guesses."
        yield tag("p", text, class_="warning")
    drawn, width = models, min(WIDTH, 320 + 170 * len(models) * events.n_types)
    if events.n_types > _MOST_TYPES and len(models) > 2:  # more would not fit on a printed page
        drawn = dict(list(models.items())[:2])
        yield note(f"With so many types, matrices are drawn for {listed([*map(method_label, drawn)])} only.")
    excitation = {name: np.asarray(model.excitation) for name, model in drawn.items()}
    yield tag("h3", "Direct followers per event")
    bounds = {name: found["excitation"] for name, found in evidence.intervals.items()}
    figure = heatmaps(excitation, events.type_names, "Followers per event", intervals=bounds)
    yield chart(figure, "Excitation by pair", width)
    yield note(
        "How many extra events of the column's type directly follow one event of the row's type. This is association, "
        "not proof of cause.",
        " A value in [square brackets] cannot be told from zero." * bool(bounds),
    )
    delays = {name: quantities.pair_matrix(model, counts, "median_delay") for name, model in drawn.items()}
    calendar = events.origin is not None
    if np.isfinite(list(delays.values())).any():
        unit, write = "Median delay" + " (time units)" * (not calendar), partial(short_duration, calendar=calendar)
        yield tag("h3", "Median delay")
        figure = heatmaps(delays, events.type_names, unit, write=write, log=True, days=calendar)
        yield chart(figure, "Delays by pair", width)
        yield note("Half of the followers come within this time. A blank cell has next to no followers.")
    rows = [
        (
            method_label(name),
            f"{evidence.shares[name]:.0%}",
            _ranged(model.spectral_radius or 0.0, evidence.intervals.get(name), "spectral_radius", (), "{:.3f}".format),
        )
        for name, model in models.items()
    ]
    yield tag("h3", "By method")
    yield table(["Method", "Share of events that are triggered", "Spectral radius (below 1, chains die out)"], rows)
    certain = next((fit for fit in study.ranked if fit.method in evidence.intervals), None)
    for fit in dict.fromkeys(filter(None, (study.lead, certain))):
        yield from _pairs(fit, evidence.intervals.get(fit.method))
    sources = {name: " ".join([f"from {found.source}.", *found.notes]) for name, found in evidence.intervals.items()}
    yield from _by_reason("Ranges are 95% intervals for {}, {}", sources)
    yield from _by_reason("No intervals for {}. {}", evidence.no_intervals)


def _pairs(fit: FitResult, found: Intervals | None) -> Iterator[Html]:
    events, excitation = fit.catalogue, np.asarray(fit.excitation)
    counts = quantities.source_counts(events, fit.split.fit)
    writers: dict[str, Callable[[float], str]] = {
        "excitation": "{:.3f}".format,
        "median_delay": partial(short_duration, calendar=events.origin is not None),
        "median_distance": findings.rounded,
    }
    values = {
        name: excitation if name == "excitation" else quantities.pair_matrix(fit.model, counts, name)
        for name in writers
    }
    rows = []
    for flat in np.argsort(-excitation, axis=None, kind="stable")[:_MOST_PAIRS]:
        pair = divmod(int(flat), events.n_types)
        cells = [_ranged(values[name][pair], found, name, pair, write) for name, write in writers.items()]
        if found is not None and not found.above_zero[pair]:
            cells = [cells[0], tag("span", "may be zero", class_="note"), ""]
        rows.append([*(events.type_names[kind] for kind in pair), *cells])
    which = f"The {_MOST_PAIRS} strongest pairs" if excitation.size > _MOST_PAIRS else "Each pair"
    delay = "Median delay" + " (time units)" * (events.origin is None)
    yield tag("h3", f"{which}, by {method_label(fit.method)}")
    header = ["Earlier event", "Following event", "Followers", delay, f"Median distance ({events.length_unit})"]
    yield table(header, rows, text_columns=2)


def _ranged(
    value: float, found: Intervals | None, quantity: str, index: tuple[int, ...], write: Callable[[float], str]
) -> str:
    if not math.isfinite(value):
        return ""
    if found is None:
        return write(value)
    low, high = (float(np.asarray(bound)[index]) for bound in (found[quantity].low, found[quantity].high))
    return f"{write(value)} ({f'{write(low)} to {write(high)}' if math.isfinite(low + high) else 'no interval'})"


def _by_reason(form: str, reasons: Mapping[str, str]) -> Iterator[Html]:
    for reason in dict.fromkeys(reasons.values()):
        yield note(form.format(listed([method_label(m) for m in reasons if reasons[m] == reason]), reason))


def kernel_shapes(study: Study) -> Iterator[Html]:
    if (lead := study.lead) is None:
        return
    events, models = study.catalogue, study.triggering_models
    counts = quantities.source_counts(events, study.split.fit)
    followers = np.asarray(lead.excitation) * counts[:, None] * quantities.has_offspring(lead.model, counts)
    source, target = divmod(int(followers.argmax()), events.n_types)
    profiles = {
        name: pair_profile(model.triggering, source, target)
        for name, model in models.items()
        if model.triggering is not None and quantities.has_offspring(model, counts)[source, target]
    }
    if followers.any():
        if events.n_types > 1:
            names = events.type_names
            yield tag("h3", f"From “{names[source]}” to “{names[target]}”, the pair with the most followers in all")
        yield tag(
            "div", chart(triggering.time_kernels(profiles, events), "Triggering against delay", HALF),
            chart(triggering.space_kernels(profiles, events), "Triggering against distance", HALF), class_="row",
        )  # fmt: skip
        yield note("The extra events after one earlier event. On these log axes a straight slope is a slow tail.")
    else:
        yield tag("p", f"{method_label(lead.method)} finds next to no followers, so there is no kernel to draw.")
    curves = {
        name: quantities.offspring_by_magnitude(model.triggering)
        for name, model in models.items()
        if model.triggering is not None and model.triggering.uses_magnitudes
    }
    if curves:
        yield tag("h3", "Followers by magnitude")
        yield chart(triggering.magnitude_curves(curves), "Direct followers against magnitude")
    for fit in study.ranked:
        if (factors := findings.weekly_rhythm(fit.model, events)) is not None:
            yield tag("h3", f"Rhythm of the background, by {method_label(fit.method)}")
            yield chart(triggering.rhythm_curves(factors, events.type_names), "The background through the week")


def diagnostics(study: Study, evidence: Evidence) -> Iterator[Html]:
    if evidence.diagnoses:
        method, found = next(iter(evidence.diagnoses.items()))
        verdict = found.verdict
        yield tag("p", f"{method_label(method)}: ", tag("strong", verdict.headline))
        rows = [(check.name, check.result, check.finding, _p_value(check.p)) for check in found.checks]
        yield table(["Check", "Result", "Finding", "p"], rows, text_columns=3)
        yield from map(note, verdict.notes)
        yield tag(
            "div", chart(counts_chart(found, None), "Observed and expected counts", HALF + 80),
            chart(qq_chart(found, None), "Rescaled gaps against the model's", HALF - 80), class_="row",
        )  # fmt: skip
        yield note(
            "Left: about 19 dots in 20 should lie in the band. Right: the line should stay in the band; below it, "
            "gaps between events are shorter than the model expects."
        )
        residuals = deviance_residual(*found.cells.of(None))
        yield Sheet(study.catalogue).cells("Where the model is off", residuals, residual_scale())
        yield note(
            "Counts against the model's, by cell. Chance takes up to one cell in twenty past ±2, and few past ±4."
        )
        if verdict.advice:
            yield join([tag("h3", "What to try"), bullets(verdict.advice)])
        if len(evidence.diagnoses) > 1:
            yield tag("h3", "The same checks for every method")
            header = ["Method", *(check.name for check in found.checks)]
            results = [[method_label(m), *(check.result for check in d.checks)] for m, d in evidence.diagnoses.items()]
            yield table(header, results, text_columns=len(header))
    yield from _by_reason("Not checked: {}. {}", evidence.no_diagnosis)


def _p_value(p: float | None) -> str:
    return "" if p is None else "under 0.001" if p < 0.001 else f"{p:.3f}"
