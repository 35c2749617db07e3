"""A model's stored fields.

The compiled kernels check no bounds, so everything that they index by is checked here.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Window
from hawkes_core.io.project import layers, time_factors
from hawkes_core.io.project.archive import Record, Writer
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.model.background import Anchors
from hawkes_core.model.context import Context
from hawkes_core.model.level import Level
from hawkes_core.model.parents import Parents, SourceClasses
from hawkes_core.model.time_factor import HOURS_PER_WEEK

_FIRST_VERSION_WITH_DRIFT = 2
"""Earlier files have no fields for a season or a level."""
_MAX_KINDS = 2**15 - 1  # the sums sort kinds as 16-bit numbers
_MAX_TERMS = 4096
_WIDTHS = (1e-12, 1e12)
"""As shares of the window's diagonal. Beyond them, tile numbers would overflow."""


def store_model(model: HawkesModel, events: Catalogue, arrays: Writer) -> dict[str, Any]:
    """Without its types and window, which are the events'."""
    level = None
    if model.level is not None:
        level = time_factors.store_level(model.level, events, arrays)
        level["weigher"] = store_model(model.level.weigher, events, arrays)
    return {
        "background": _store_background(model.background, arrays),
        "triggering": model.triggering and _store_triggering(model.triggering, arrays),
        "level": level,
    }


def restore_model(record: Record, events: Catalogue, version: int) -> HawkesModel:
    record.require(events.window.area > 0, "background", "has no area")
    background = _restore_background(record.record("background"), events, version)
    triggering = _restore_triggering(record.record("triggering"), events) if record.has("triggering") else None
    level = None
    if version >= _FIRST_VERSION_WITH_DRIFT and record.has("level"):
        record.require(background.level_path is None, "level", "is both fixed and following the events")
        level = _restore_level(record.record("level"), events, version)
    return HawkesModel(events.type_names, background, triggering, level)


def _restore_level(record: Record, events: Catalogue, version: int) -> Level:
    """The weigher has no level of its own, so a damaged file cannot nest models without end."""
    weigher = record.record("weigher")
    has_level = weigher.has("level") or weigher.record("background").has("level_path")
    record.require(not has_level, "weigher", "has a level of its own")
    return time_factors.restore_level(record, restore_model(weigher, events, version), events)


def _store_background(background: Background, arrays: Writer) -> dict[str, Any]:
    return {
        "uniform": arrays.floats(background.uniform),
        "anchors": background.anchors and _store_anchors(background.anchors, arrays),
        "covariances": arrays.floats(background.covariances),
        "amplitude": arrays.floats(background.amplitude),
        "weekly_cycle": arrays.floats(background.cycle),
        "excitation": arrays.floats(background.excitation),
        "season": arrays.floats(background.season),
        "level_path": background.level_path and time_factors.store_level_path(background.level_path, arrays),
        "covariate_map": layers.store_covariate_map(background.covariate_map, arrays),
    }


def _restore_background(record: Record, events: Catalogue, version: int) -> Background:
    n_types = events.n_types
    covariances = _covariances(record, events.window)
    amplitude = record.floats("amplitude", (len(covariances), None, n_types if record.has("anchors") else None), 0)
    anchors = None
    if record.has("anchors"):
        record.require(0 < amplitude.shape[1] <= _MAX_KINDS, "amplitude", "has the wrong shape")
        anchors = _restore_anchors(record.record("anchors"), amplitude.shape[1], events.window)
        if anchors.scale is not None:
            record.require(amplitude.shape[1] == 1 and _isotropic(covariances), "anchors.scale")
            _check_widths(record, "anchors.scale", covariances, anchors.scale, events.window)
    else:
        record.require(len(covariances) == 0, "anchors", "are missing")
    season = None
    level_path = None
    if version >= _FIRST_VERSION_WITH_DRIFT:
        season = time_factors.restore_season(record, events)
        if record.has("level_path"):
            level_path = time_factors.restore_level_path(record.record("level_path"), events)
    return Background(
        window=events.window,
        uniform=record.floats("uniform", (n_types,), 0),
        anchors=anchors,
        covariances=covariances,
        amplitude=amplitude,
        cycle=record.optional_floats("weekly_cycle", (HOURS_PER_WEEK, n_types), 0),
        excitation=record.optional_floats("excitation", (n_types, n_types), 0),
        season=season,
        level_path=level_path,
        covariate_map=layers.restore_covariate_map(record, events.window),
    )


def _store_anchors(anchors: Anchors, arrays: Writer) -> dict[str, Any]:
    return {
        "t": arrays.floats(anchors.t),
        "x": arrays.floats(anchors.x),
        "y": arrays.floats(anchors.y),
        "kind": arrays.ints(anchors.kind),
        "weight": arrays.floats(anchors.weight),
        "scale": arrays.floats(anchors.scale),
        "period": anchors.period and {"start": float(anchors.period[0]), "end": float(anchors.period[1])},
    }


def _restore_anchors(record: Record, n_kinds: int, window: Window) -> Anchors:
    t = record.floats("t", (None,))
    x = record.floats("x", t.shape)
    y = record.floats("y", t.shape)
    record.require(len(t) > 0 and (t[1:] >= t[:-1]).all(), "t", "is out of order")
    for key, values, centre in zip("xy", (x, y), window.centre, strict=True):
        record.require(np.abs(values - centre).max() <= 1e3 * window.diagonal, key, "lies far outside the window")
    period = None
    if record.has("period"):
        period = (record.record("period").number("start"), record.record("period").number("end"))
        record.require(period[0] < period[1], "period")
    return Anchors(
        t=t,
        x=x,
        y=y,
        kind=record.ints("kind", t.shape, n_kinds),
        weight=record.floats("weight", t.shape, 0),
        period=period,
        scale=record.optional_floats("scale", t.shape, 0),
    )


def _store_triggering(triggering: Triggering, arrays: Writer) -> dict[str, Any]:
    classes = triggering.classes
    return {
        "amplitude": arrays.floats(triggering.amplitude),
        "rates": arrays.floats(triggering.rates),
        "covariances": arrays.floats(triggering.covariances),
        "classes": {
            "n_types": int(classes.n_types),
            "magnitude_knots": arrays.floats(classes.knots),
            "inner_slope": float(classes.inner_slope),
            "outer_slope": float(classes.outer_slope),
            "widening": float(classes.widening),
            "unknown_magnitude": float(classes.unknown_magnitude),
            "context": classes.context and _store_context(classes.context, arrays),
        },
        "typical": {
            "types": arrays.ints(triggering.typical.types),
            "magnitudes": arrays.floats(triggering.typical.magnitudes),
            "log_lulls": arrays.floats(triggering.typical.log_lulls),
            "counts": arrays.floats(triggering.typical_counts),
        },
        "horizon": None if math.isinf(triggering.horizon) else float(triggering.horizon),
        "omori": triggering.omori and {"c": float(triggering.omori[0]), "p": float(triggering.omori[1])},
    }


def _restore_triggering(record: Record, events: Catalogue) -> Triggering:
    n_types = events.n_types
    covariances = _covariances(record, events.window)
    classes = _restore_classes(record.record("classes"), events)
    rates = record.floats("rates", (None, None, None), 1e-300)
    broadcasts = rates.shape[1] in (1, len(classes)) and rates.shape[2] in (1, n_types)
    record.require(0 < len(rates) <= _MAX_TERMS and broadcasts, "rates", "has the wrong shape")
    record.require(len(covariances) > 0, "covariances", "are missing")
    typical = record.record("typical")
    types = typical.ints("types", (None,), n_types)
    log_lulls = None if classes.context is None else typical.floats("log_lulls", types.shape)
    parents = Parents(types, typical.optional_floats("magnitudes", types.shape, gaps=True), log_lulls)
    omori = None
    if record.has("omori"):
        omori = (record.record("omori").positive("c"), record.record("omori").positive("p"))
        record.require(len(classes) == len(covariances) == 1 == rates.shape[2] and _isotropic(covariances), "omori")
    record.require(classes.widening == 0 or (omori and len(classes.knots)), "classes.widening")
    for causes in (parents, classes.parents(events)):
        with np.errstate(all="ignore"):
            weights = classes.loadings(causes).weight
            scale = classes.scale(causes)
        record.require(np.isfinite(weights).all(), "classes", "has slopes out of range")
        if scale is not None and len(scale):
            _check_widths(record, "classes.widening", covariances, scale, events.window)
    return Triggering(
        amplitude=record.floats("amplitude", (len(covariances), len(rates), len(classes), n_types), 0),
        rates=rates,
        covariances=covariances,
        classes=classes,
        typical=parents,
        typical_counts=typical.floats("counts", types.shape, 0),
        horizon=record.positive("horizon") if record.has("horizon") else math.inf,
        omori=omori,
    )


def _restore_classes(record: Record, events: Catalogue) -> SourceClasses:
    classes = SourceClasses(
        n_types=record.whole("n_types"),
        knots=record.floats("magnitude_knots", (None,)),
        inner_slope=record.number("inner_slope"),
        outer_slope=record.number("outer_slope"),
        widening=record.number("widening"),
        unknown_magnitude=record.number("unknown_magnitude"),
    )
    record.require(classes.n_types in (1, events.n_types), "n_types", "does not match the events")
    if "context" in record.values and record.has("context"):  # earlier files have no such field
        classes = replace(
            classes, context=_restore_context(record.record("context"), len(classes.knots), events.window)
        )
    record.require(len(classes) <= _MAX_KINDS and (np.diff(classes.knots) > 0).all(), "magnitude_knots")
    return classes


def _store_context(context: Context, arrays: Writer) -> dict[str, Any]:
    return {
        "radius": float(context.radius),
        "longest": float(context.longest),
        "knots": arrays.floats(context.knots),
        "n_magnitude_knots": int(context.n_magnitude_knots),
    }


def _restore_context(record: Record, n_magnitude_knots: int, window: Window) -> Context:
    context = Context(
        radius=record.positive("radius"),
        longest=record.positive("longest"),
        knots=record.floats("knots", (None,)),
        n_magnitude_knots=record.whole("n_magnitude_knots"),
    )
    record.require(_WIDTHS[0] <= context.radius / window.diagonal <= _WIDTHS[1], "radius", "is out of range")
    record.require(len(context.knots) > 1 and (np.diff(context.knots) > 0).all(), "knots")
    record.require(1 <= context.n_magnitude_knots <= n_magnitude_knots, "n_magnitude_knots")
    return context


def _covariances(record: Record, window: Window) -> Floats:
    covariances = record.floats("covariances", (None, 2, 2))
    record.require(len(covariances) <= _MAX_TERMS, "covariances", "has the wrong shape")
    (xx, xy), (yx, yy) = covariances.transpose(1, 2, 0)
    with np.errstate(all="ignore"):
        valid = (xx > 0) & (yy - xy / xx * xy > 0) & (np.abs(xy - yx) <= 1e-6 * np.sqrt(xx * yy))
    record.require(valid.all(), "covariances", "are not positive definite")
    _check_widths(record, "covariances", covariances, np.ones(1), window)
    return covariances


def _check_widths(record: Record, key: str, covariances: Floats, scale: Floats, window: Window) -> None:
    with np.errstate(all="ignore"):
        widths = np.sqrt(np.linalg.eigvalsh(covariances)) / window.diagonal
        valid = (widths * scale.min() >= _WIDTHS[0]) & (widths * scale.max() <= _WIDTHS[1])
    record.require(valid.all(), key, "gives widths out of range")


def _isotropic(covariances: Floats) -> bool:
    return bool(np.allclose(covariances / covariances[:, :1, :1], np.eye(2)))
