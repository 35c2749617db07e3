"""What the options ``areas`` and ``covariate_areas`` stand for."""

import re
from dataclasses import replace
from typing import NamedTuple

from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.areas import Areas
from hawkes_core.io.gis.areas import OUTSIDE_AREAS, load_areas, missing_values
from hawkes_core.io.gis.features import WhichLayer, listed
from hawkes_core.io.gis.files import GisFile
from hawkes_core.io.gis.layers import read_layer
from hawkes_core.io.options import DataOptions
from hawkes_core.io.results import Notice, Question, Remedy
from hawkes_core.text import counted


class WithAreas(NamedTuple):
    catalogue: Catalogue
    notices: list[Notice]
    facts: dict[str, str]
    """How the layers were understood, as labels and values for display."""


def area_files(options: DataOptions) -> dict[str, str | GisFile]:
    """The layers that are given, by their options' names."""
    files = {"areas": options.areas, "covariate_areas": options.covariate_areas}
    return {option: file for option, file in files.items() if file is not None}


def bare_name(file: str | GisFile) -> str:
    """Without its folders."""
    return re.split(r"[/\\]", file.name if isinstance(file, GisFile) else file)[-1] or "areas"


def lay_areas(events: Catalogue, options: DataOptions, events_crs: str | None = None) -> WithAreas:
    """The events with the layers that the options name, and with no others."""
    files = list(dict.fromkeys(area_files(options).values()))
    if not files:
        if options.area_names or options.area_layer:
            raise HawkesError("Names and layers of areas need a file to come from. Give one (--areas), or omit them.")
        return WithAreas(events.with_areas(None), [], {})

    areas, notices = _read(files[0], events, options.area_names, options.area_layer, events_crs)
    covariates = areas
    if len(files) > 1:
        covariates, more_notices = _read(files[1], events, None, None, events_crs)
        notices += more_notices
    # A column that nobody asks for may have gaps, so they are a fact here, and an error only in a fit that uses it.
    columns = [f"{name} (has gaps)" if missing_values(covariates, name) else name for name in covariates.columns]
    facts = {
        "Areas": f"{counted(len(areas), 'area')} from {bare_name(files[0])}, such as {areas.names[0]}",
        "Possible covariates": listed(columns) if columns else "none",
    }
    return WithAreas(events.with_areas(areas, covariates), notices, facts)


def _read(
    file: str | GisFile, events: Catalogue, name_column: str | None, layer: str | None, events_crs: str | None
) -> tuple[Areas, list[Notice]]:
    """An error or a notice says that it is about this file, and not about the events."""
    about = f"The areas of '{bare_name(file)}' cannot be used."
    try:
        polygons = read_layer(file, geographic=events.projection is not None, layer=layer, events_crs=events_crs)
        areas, notices = load_areas(polygons, events, name_column=name_column)
    except WhichLayer as error:
        choices = tuple(Remedy(name, {"area_layer": name}) for name in error.layers)
        raise Question(f"{about} {error.problem} Choose one (--area-layer NAME).", choices) from None
    except HawkesError as error:
        raise HawkesError(f"{about} {error}") from None
    return areas, [_naming(file, notice) for notice in notices]


def _naming(file: str | GisFile, notice: Notice) -> Notice:
    if notice.kind == OUTSIDE_AREAS:  # it names the layer already
        return notice
    return replace(notice, message=f"About the areas of '{bare_name(file)}': {notice.message}")
