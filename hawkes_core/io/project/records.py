"""The stored fields of events, settings and fits.

These names are the file format. They stay as they are when a class or an attribute is renamed. Settings and data
options are stored under their public names.
"""

import dataclasses
import datetime
import math
from typing import Any, TypeVar

import numpy as np

from hawkes_core.declarations.fields import declarations
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitResult, FitSettings, Progress
from hawkes_core.estimators.limits import Limits
from hawkes_core.events import Catalogue, Projection, Region, Span, Split, Window
from hawkes_core.io import limits
from hawkes_core.io.gis.choice import portable
from hawkes_core.io.options import DataOptions
from hawkes_core.io.project import layers
from hawkes_core.io.project.archive import Record, Writer
from hawkes_core.io.project.models import restore_model, store_model
from hawkes_core.io.project.notices import restore_notices, store_notices
from hawkes_core.io.project.shapes import restore_shapes, store_shapes

_Declared = TypeVar("_Declared", FitSettings, DataOptions)
_WINDOW = ("xmin", "ymin", "xmax", "ymax")
_DEGREES = ("west", "south", "east", "north")
_MAX_CURVE_POINTS = 200_000
_MAX_DAYS = 10_000 * 366


class Newer(Exception):
    """What the file holds that this release does not know, as a phrase."""


def store_events(events: Catalogue, arrays: Writer) -> dict[str, Any]:
    return {
        "name": events.name,
        "type_names": list(events.type_names),
        **_store_columns(events, arrays),
        "outside": None if events.outside is None else _store_columns(events.outside, arrays),
        "region": _store_region(events.window, arrays),
        "areas": layers.store_areas(events.areas, arrays),
        "covariate_areas": layers.store_areas(events.covariate_areas, arrays),
        "window": dict(zip(_WINDOW, map(float, events.window.bounds), strict=True)),
        "degrees": events.projection and dict(zip(_DEGREES, map(float, events.projection.bounds), strict=True)),
        "start": float(events.start),
        "end": float(events.end),
        "time_origin": None if events.origin is None else str(events.origin.astype("datetime64[us]")),
        "length_unit": events.length_unit,
        "min_scale": None if events.min_scale is None else float(events.min_scale),
        "time_step": None if events.time_step is None else float(events.time_step),
    }


def _store_columns(events: Catalogue, arrays: Writer) -> dict[str, Any]:
    return {
        "t": arrays.floats(events.t),
        "x": arrays.floats(events.x),
        "y": arrays.floats(events.y),
        "types": arrays.ints(events.types),
        "magnitudes": arrays.floats(events.magnitudes),
        "source_rows": arrays.ints(events.rows),
    }


def _store_region(window: Window, arrays: Writer) -> dict[str, Any] | None:
    if not isinstance(window, Region):
        return None
    return {"name": window.name, **store_shapes([window.polygons], arrays)}


def restore_events(record: Record) -> Catalogue:
    names = record.texts("type_names")
    record.require(0 < len(names) == len(set(names)), "type_names")
    start = record.number("start")
    end = record.number("end")
    columns = _restore_columns(record, names, start, end)
    window, projection = _restore_window(record)
    record.require(window.contains(columns["x"], columns["y"]).all(), "window", "does not hold the events")
    origin = None
    if record.has("time_origin"):
        try:
            origin = np.datetime64(datetime.datetime.fromisoformat(record.text("time_origin")), "us")
        except ValueError:
            record.fail("time_origin")
        record.require(max(abs(start), abs(end)) < _MAX_DAYS, "time_origin", "puts the events beyond the calendar")
    events = Catalogue(
        **columns,
        type_names=names,
        window=window,
        start=start,
        end=end,
        origin=origin,
        projection=projection,
        length_unit=record.text("length_unit"),
        min_scale=record.number("min_scale", 0) if record.has("min_scale") else None,
        time_step=None if record.values.get("time_step") is None else record.positive("time_step"),
        name=record.text("name"),
        areas=layers.restore_areas(record, "areas", window),
        covariate_areas=layers.restore_areas(record, "covariate_areas", window),
    )
    if record.values.get("outside") is None:
        return events
    # Saving part of a period keeps the buffer whole, so its events may lie beyond that period.
    outside = _restore_columns(record.record("outside"), names, -math.inf, math.inf)
    return dataclasses.replace(events, outside=dataclasses.replace(events, **outside))


def _restore_columns(record: Record, names: tuple[str, ...], start: float, end: float) -> dict[str, Any]:
    """The arrays that have an entry for each event, under their names in a catalogue."""
    t = record.floats("t", (None,))
    if len(t) > limits.MAX_ROWS or len(names) > limits.MAX_TYPES:
        raise HawkesError(
            f"A project holds at most {limits.MAX_ROWS:,} events and {limits.MAX_TYPES} types. Save it with fewer."
        )
    record.require(len(t) > 0 and (t[1:] >= t[:-1]).all(), "t", "is out of order")
    record.require(start <= t[0] and t[-1] <= end, "t", "runs outside the period")
    return {
        "t": t,
        "x": record.floats("x", t.shape),
        "y": record.floats("y", t.shape),
        "types": record.ints("types", t.shape, len(names)),
        "magnitudes": record.optional_floats("magnitudes", t.shape, gaps=True),
        "rows": record.ints("source_rows", t.shape, 2**62),
    }


def _restore_window(record: Record) -> tuple[Window, Projection | None]:
    """The window is stored, not projected again, since another PROJ release may round differently."""
    try:
        window = Window(*map(record.record("window").number, _WINDOW))
        projection = Projection(*map(record.record("degrees").number, _DEGREES)) if record.has("degrees") else None
    except HawkesError:
        record.fail("window")
    if projection is not None:
        record.require(np.allclose(projection.window.bounds, window.bounds, 1e-6, 1e-6), "window", "is misplaced")
    if record.values.get("region") is not None:
        region = record.record("region")
        polygons = restore_shapes(region)[0]
        record.require(window.contains(*np.reshape(polygons.bounds, (2, 2)).T).all(), "region", "is misplaced")
        window = Region(*window.bounds, polygons, region.text("name"))
    return window, projection


def store_options(options: DataOptions) -> dict[str, Any]:
    """Those that are set, and any that would not be read as its default if it were missing."""
    always = [name for name, option in declarations(options).items() if option.in_old_projects]
    return {name: getattr(options, name) for name in always} | portable(options).to_dict()


def restore_options(record: Record, key: str, version: int) -> DataOptions:
    return _restore_declared(DataOptions, "data option", record, key, version)


def store_settings(settings: FitSettings) -> dict[str, Any]:
    return dataclasses.asdict(settings)


def restore_settings(record: Record, key: str, version: int) -> FitSettings:
    return _restore_declared(FitSettings, "setting", record, key, version)


def _restore_declared(declared: type[_Declared], noun: str, record: Record, key: str, version: int) -> _Declared:
    """A field that the file lacks takes the value that its declaration gives for the file's format version."""
    stored = record.record(key)
    known = declarations(declared)
    values = {name: declaration.value_in_version(version) for name, declaration in known.items()}
    for name, value in stored.values.items():
        if name not in known:
            raise Newer(f"the {noun} {name[:40]!r}")
        values[name] = stored.text(name) if isinstance(value, str) else value
    try:
        return declared(**values)
    except HawkesError:
        record.fail(key, "are not valid")


def store_fit(fit: FitResult, arrays: Writer) -> dict[str, Any]:
    return {
        "method": fit.method,
        "settings": store_settings(fit.settings),
        "model": store_model(fit.model, fit.catalogue, arrays),
        "fit_span": _store_span(fit.split.fit),
        "validation_span": _store_span(fit.split.validation),
        "test_span": _store_span(fit.split.test),
        "limits": {
            "min_scale": fit.limits.min_scale,
            "max_scale": fit.limits.max_scale,
            "min_delay": fit.limits.min_delay,
            "max_delay": fit.limits.max_delay,
        },
        "train_nll": fit.train_nll,
        "validation_nll": fit.validation_nll,
        "test_nll": fit.test_nll,
        "n_parameters": fit.n_parameters,
        "seconds": fit.seconds,
        "converged": fit.converged,
        "stopped": fit.stopped,
        "warnings": list(fit.warnings),
        "notices": store_notices(fit.notices),
        "kept_step": fit.kept_step,
        "covariates": layers.store_effects(fit.covariates),
        "curve": [
            {"step": p.step, "seconds": p.seconds, "train_nll": p.train_nll, "validation_nll": p.validation_nll}
            for p in fit.history
        ],
    }


def restore_fit(record: Record, events: Catalogue, version: int) -> FitResult:
    if (method := record.text("method")) not in METHODS:
        raise Newer(f"the method {method[:40]!r}")
    settings = restore_settings(record, "settings", version)
    split = _restore_split(record, events)
    bounds = record.record("limits")
    if "all_data" not in record.record("settings").values:
        settings = dataclasses.replace(settings, all_data=split.test is None)
    for key in ("test_span", "validation_nll", "test_nll"):
        record.require(record.has(key) != settings.all_data, key, "does not match the settings")
    history = tuple(
        Progress(p.whole("step"), p.number("seconds", 0), p.number("train_nll"), p.optional_number("validation_nll"))
        for p in record.records("curve", _MAX_CURVE_POINTS)
    )
    record.require(record.whole("kept_step") in [point.step for point in history], "kept_step", "is not on the curve")
    return FitResult(
        method=method,
        model=restore_model(record.record("model"), events, version),
        catalogue=events,
        settings=settings,
        split=split,
        limits=Limits(*map(bounds.positive, ("min_scale", "max_scale", "min_delay", "max_delay"))),
        train_nll=record.number("train_nll"),
        validation_nll=record.optional_number("validation_nll"),
        test_nll=record.optional_number("test_nll"),
        n_parameters=record.whole("n_parameters"),
        seconds=record.number("seconds", 0),
        converged=record.flag("converged"),
        stopped=record.flag("stopped"),
        warnings=record.texts("warnings"),
        notices=restore_notices(record),
        history=history,
        kept_step=record.whole("kept_step"),
        covariates=layers.restore_effects(record),
    )


def _store_span(span: Span | None) -> dict[str, Any] | None:
    return None if span is None else {"first": span.first, "stop": span.stop, "start": span.start, "end": span.end}


def _restore_split(record: Record, events: Catalogue) -> Split:
    def span(key: str, before: Span | None = None) -> Span:
        stored = record.record(key)
        first = stored.whole("first", 0, len(events) - 1)
        found = Span(first, stored.whole("stop", first + 1, len(events)), stored.number("start"), stored.number("end"))
        inside = events.start <= found.start <= events.t[first] and events.t[found.stop - 1] <= found.end <= events.end
        follows = before is None or (before.stop, before.end) == (found.first, found.start)
        record.require(inside and follows and found.duration > 0, key, "does not match the events")
        return found

    fit = span("fit_span")
    if not (record.has("validation_span") or record.has("test_span")):
        return Split(fit, None, None)
    validation = span("validation_span", fit)
    return Split(fit, validation, span("test_span", validation))
