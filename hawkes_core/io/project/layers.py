"""The stored form of a layer of areas, and of what a fit learnt from its covariates. A file may lack any of these."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from hawkes_core.estimators.covariates.effect import Effect, Step
from hawkes_core.events import Window
from hawkes_core.events.regions.areas import Areas
from hawkes_core.events.regions.region import EDGE_TOLERANCE
from hawkes_core.io.project.archive import Record, Writer
from hawkes_core.io.project.shapes import restore_shapes, store_shapes
from hawkes_core.model.covariate_map import CovariateMap

_MOST_COVARIATES = 10_000


def store_areas(areas: Areas | None, arrays: Writer) -> dict[str, Any] | None:
    if areas is None:
        return None
    return {
        "name": areas.name,
        "names": list(areas.names),
        "column_names": list(areas.columns),
        "columns": arrays.floats(np.reshape(list(areas.columns.values()), (len(areas.columns), len(areas)))),
        **store_shapes(areas.shapes, arrays),
    }


def restore_areas(owner: Record, key: str, window: Window) -> Areas | None:
    if owner.values.get(key) is None:
        return None
    record = owner.record(key)
    shapes = restore_shapes(record)
    names = record.texts("names")
    record.require(len(names) == len(shapes), "names", "do not match the shapes")
    x, y = shapely.total_bounds(shapes).reshape(2, 2).T
    record.require(window.frame.within(x, y, EDGE_TOLERANCE * window.diagonal).all(), "vertices", "are misplaced")
    column_names = record.texts("column_names")
    columns = record.floats("columns", (len(column_names), len(names)), gaps=True)
    return Areas(window, names, shapes, dict(zip(column_names, columns, strict=True)), record.text("name"))


def store_covariate_map(covariate_map: CovariateMap | None, arrays: Writer) -> dict[str, Any] | None:
    """With its own shapes, so that the model stays whole if the project's layer is changed. Equal arrays are shared."""
    if covariate_map is None:
        return None
    areas = covariate_map.areas
    outlines = Areas(areas.window, ("",) * len(areas), areas.shapes, name=areas.name)
    return {"areas": store_areas(outlines, arrays), "relative": arrays.floats(covariate_map.relative)}


def restore_covariate_map(background: Record, window: Window) -> CovariateMap | None:
    if background.values.get("covariate_map") is None:
        return None
    record = background.record("covariate_map")
    areas = restore_areas(record, "areas", window)
    if areas is None:
        record.fail("areas", "is missing")
    relative = record.floats("relative", (len(areas) + 1,), 0)
    record.require(np.isclose(np.average(relative, weights=areas.zone_sizes), 1), "relative", "is not a density")
    return CovariateMap(areas, relative)


def store_effects(effects: Mapping[str, Effect]) -> list[dict[str, Any]]:
    return [
        {"name": name, **effect.to_dict(), "step": effect.step.size, "step_words": effect.step.words}
        for name, effect in effects.items()
    ]


def restore_effects(fit: Record) -> dict[str, Effect]:
    if "covariates" not in fit.values:
        return {}
    effects = {}
    for record in fit.records("covariates", _MOST_COVARIATES):
        step = Step(record.positive("step"), record.text("step_words"))
        effects[record.text("name")] = Effect(
            record.number("effect"), record.number("low"), record.number("high"), step
        )
    return effects
