"""What the ``region`` option stands for: a file's features, a bundled region, or an outline around the events."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from hawkes_core.arrays import Bools
from hawkes_core.errors import HawkesError
from hawkes_core.io.gis import attributes, bundled, repair
from hawkes_core.io.gis.area_options import area_files, bare_name
from hawkes_core.io.gis.features import WhichLayer, listed
from hawkes_core.io.gis.files import GisFile
from hawkes_core.io.gis.layers import Layer, read_layer
from hawkes_core.io.options import OUTLINE, DataOptions
from hawkes_core.io.results import Notice, Question, Remedy
from hawkes_core.text import counted

_MOST_NAMED = 3
"""A region of up to this many features is called by their names, and one of more by its file's."""


@dataclass(frozen=True, eq=False)
class Chosen:
    """A region's polygons, in the coordinates of the events."""

    polygons: shapely.Geometry
    name: str
    source: str
    """Where they come from, as a phrase."""
    notices: tuple[Notice, ...] = ()
    is_bundled: bool = False


def is_outline(region: str | GisFile | None) -> bool:
    return isinstance(region, str) and region.lower() == OUTLINE


def is_path(region: str | GisFile | None) -> bool:
    """Whether using this region would read the disk. A bundled name wins over a file that is called the same."""
    return isinstance(region, str) and not is_outline(region) and bundled.find(region) is None


def portable(options: DataOptions) -> DataOptions:
    """The options with each GIS file by its name alone, which is all that means something on another computer."""
    for option, file in area_files(options).items():
        name = bare_name(file)
        options = options.replace(**{option: f"./{name}" if name.startswith("~") else name})
    region = options.region
    if not isinstance(region, GisFile) and not is_path(region):
        return options
    name = file_name(options)
    return options.replace(region=name if is_path(name) and not name.startswith("~") else f"./{name}")


def file_name(options: DataOptions) -> str:
    """The name of the region's file, without its folders."""
    region = options.region
    return re.split(r"[/\\]", region.name if isinstance(region, GisFile) else str(region))[-1] or "region"


def chosen_region(options: DataOptions, *, geographic: bool, events_crs: str | None = None) -> Chosen | None:
    """The region of a file or a bundled name. An outline is not known until the events are."""
    region = options.region
    if not isinstance(region, GisFile) and not is_path(region) and (options.region_feature or options.region_layer):
        raise HawkesError(
            "Features and layers can be picked only from a file. Give the region's file (--region), or leave them out."
        )
    if region is None or is_outline(region):
        return None
    if isinstance(region, str) and (name := bundled.find(region)):
        return _bundled(name, geographic)
    layer = region_layer(options, geographic=geographic, events_crs=events_crs)
    picked = _picked(layer, options.region_feature)
    names = [name for name, is_picked in zip(layer.names(), picked, strict=True) if is_picked]
    is_named = layer.name_column is not None and len(names) <= _MOST_NAMED
    source = f"from {file_name(options)}"
    if len(layer) > 1:
        source = f"{len(names):,} of {counted(len(layer), 'feature')} {source}"
    polygons = repair.joined(layer.shapes[picked])
    return Chosen(polygons, ", ".join(names)[:200] if is_named else layer.name, source, layer.notices)


def region_layer(options: DataOptions, *, geographic: bool, events_crs: str | None = None) -> Layer:
    """All the features of the region's file. An error says that it is about that file, and not about the events."""
    region = options.region
    assert region is not None
    if isinstance(region, str) and re.fullmatch(r"[^./\\]+", region) and not Path(region).exists():
        raise _unknown_name(region)
    about = f"The region '{file_name(options)}' cannot be used."
    try:
        return read_layer(region, geographic=geographic, layer=options.region_layer, events_crs=events_crs)
    except WhichLayer as error:
        choices = tuple(Remedy(name, {"region_layer": name}) for name in error.layers)
        raise Question(f"{about} {error.problem} Choose one (--region-layer NAME).", choices) from None
    except HawkesError as error:
        raise HawkesError(f"{about} {error}") from None


def _unknown_name(text: str) -> HawkesError:
    similar = difflib.get_close_matches(text.title(), bundled.names())
    advice = f"Did you mean {' or '.join(similar)}?" if similar else f"Give a file, a country, Chicago or {OUTLINE}."
    return HawkesError(f"There is no file or bundled region called '{text}'. {advice}")


def _bundled(name: str, geographic: bool) -> Chosen:
    if not geographic:
        raise HawkesError(
            f"The outline of {name} needs longitude and latitude, but these places are planar. "
            "Give their EPSG code (--crs), or a region's file in the same plane."
        )
    source = "the city's community areas" if name == bundled.CHICAGO else "Natural Earth at 1:10 million"
    return Chosen(bundled.polygons(name), name, f"bundled, from {source}", is_bundled=True)


def _picked(layer: Layer, wanted: tuple[str, ...]) -> Bools:
    if not wanted:
        return np.ones(len(layer), dtype=bool)
    columns = {column: _folded(attributes.texts(layer.table[column])) for column in layer.table.columns}
    names = _folded(list(layer.names()))
    return np.asarray(np.any([_matching(text, layer, names, columns) for text in wanted], axis=0))


def _folded(texts: list[str]) -> np.ndarray:
    """As names are compared: whatever their case, their blanks, and whether an accent is a character of its own."""
    return np.array([unicodedata.normalize("NFC", " ".join(text.split())).casefold() for text in texts], dtype=object)


def _matching(text: str, layer: Layer, names: np.ndarray, columns: dict[str, np.ndarray]) -> Bools:
    """The features with this name, or else with this value in the one column that has it, or with COLUMN=VALUE.

    Of features that share a name, the first is listed as "Name" and the next as "Name (2)". "Name" picks them all.
    """
    wanted = _folded([text])[0]
    by_name = names == wanted
    if layer.name_column is not None:
        by_name |= columns[layer.name_column] == wanted
    if by_name.any():
        return np.asarray(by_name)

    stated_column, _, value = text.partition("=")
    matches = {column: values == wanted for column, values in columns.items()}
    for column, values in columns.items():
        if value and column.casefold() == stated_column.strip().casefold():
            matches = {column: values == _folded([value])[0]}
    matches = {column: match for column, match in matches.items() if match.any()}
    if len({match.tobytes() for match in matches.values()}) > 1:
        raise HawkesError(
            f"'{text}' means different features in the columns {listed(list(matches))}. "
            f"Name the column too, as in '{next(iter(matches))}={text}'."
        )
    if not matches:
        by_folded = dict(zip(names, layer.names(), strict=True))
        similar = [by_folded[name] for name in difflib.get_close_matches(wanted, by_folded)]
        advice = f"Did you mean {' or '.join(similar)}?" if similar else f"It has {listed(list(layer.names()))}."
        raise HawkesError(f"The region's file has no feature called '{text}'. {advice}")
    return np.asarray(next(iter(matches.values())))
