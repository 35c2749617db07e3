"""A GIS file as valid polygons in the coordinates of the events, each with its attributes."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.io.gis import attributes, globe, limits, repair, systems
from hawkes_core.io.gis.features import Features, Wanted, listed
from hawkes_core.io.gis.files import GisFile, GisSource
from hawkes_core.io.gis.formats.detect import read_features
from hawkes_core.io.results import Notice

_LARGEST_COORDINATE = 1e15
_VERTICES_PER_DEGREE = 20
"""Projecting an outline adds this many, so a few very long edges count as many vertices."""


@dataclass(frozen=True, eq=False)
class Layer:
    """The features of a file that have an area."""

    name: str
    shapes: NDArray[Any]
    """[feature]: valid multipolygons. In degrees, longitudes may run on past 180 and no edge jumps."""
    table: pd.DataFrame
    """A row of attributes for each feature."""
    name_column: str | None
    geographic: bool
    """Whether the shapes are in degrees. Otherwise they are in the file's own coordinates."""
    notices: tuple[Notice, ...] = ()

    def __len__(self) -> int:
        return len(self.shapes)

    def names(self, column: str | None = None) -> tuple[str, ...]:
        """A different name for each feature, from this column or the guessed one. A feature without one is numbered."""
        column = column or self.name_column
        if column is not None and column not in self.table.columns:
            raise HawkesError(f"The layer has no column '{column}'. Choose from: {listed(list(self.table.columns))}.")
        written = [""] * len(self) if column is None else attributes.texts(self.table[column])
        names: dict[str, None] = {}
        copies: Counter[str] = Counter()
        for number, text in enumerate(written, 1):
            first_choice = text or f"Area {number}"
            name = first_choice
            while name in names:
                copies[first_choice] += 1
                name = f"{first_choice} ({copies[first_choice] + 1})"
            names[name] = None
        return tuple(names)

    def numbers(self) -> dict[str, Floats]:
        """The columns that hold numbers, each [feature], with NaN where one is missing."""
        columns = {column: attributes.numbers(self.table[column]) for column in self.table.columns}
        return {column: values for column, values in columns.items() if values is not None}


def read_layer(
    source: GisSource,
    *,
    geographic: bool = True,
    name: str | None = None,
    layer: str | None = None,
    events_crs: str | None = None,
) -> Layer:
    """The polygons in a GeoJSON, Shapefile, GeoPackage or KML file.

    Parameters
    ----------
    source
        A path, or a file's content. ``name`` is then its file name.
    geographic
        Whether the events are in degrees. If so the shapes are converted, and otherwise they stay as they are.
    layer
        Which layer of a GeoPackage or a zip, where several hold polygons.
    events_crs
        The system that the events were converted from. It is assumed for projected shapes that state none.
    """
    file = GisFile.of(source, name)
    features = read_features(file.data, Wanted.POLYGONS, layer)
    notices = [Notice("file", remark) for remark in features.remarks]
    polygons, owners = _polygons(features, notices)
    if geographic:
        polygons = _in_degrees(polygons, features, events_crs, notices)
    shapes, kept = _valid_features(polygons, owners, notices)
    table = features.table.iloc[kept].reset_index(drop=True)
    name_column = attributes.guess_name_column(table)
    return Layer(file.title or "layer", shapes, table, name_column, geographic, tuple(notices))


def _polygons(features: Features, notices: list[Notice]) -> tuple[NDArray[Any], Ints]:
    """Every single polygon, and the number of its feature."""
    if not len(features.shapes):
        raise HawkesError("The layer is empty: it has no features. Export it again, with the areas selected.")
    limits.check_vertices(int(np.sum(shapely.get_num_coordinates(features.shapes))))
    parts = features.shapes
    owners = np.arange(len(parts))
    while np.any(shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT):
        parts, part_of = shapely.get_parts(parts, return_index=True)
        owners = owners[part_of]
    dimensions = np.where(shapely.is_empty(parts), -1, shapely.get_dimensions(parts))
    if not (dimensions == 2).any():
        raise _no_polygons(dimensions)
    polygons = np.asarray(shapely.force_2d(parts[dimensions == 2]))
    owners = owners[dimensions == 2]
    if not (np.abs(shapely.get_coordinates(polygons)) < _LARGEST_COORDINATE).all():
        raise HawkesError("Some vertices of the shapes are not usable numbers. Export the file again.")
    if without := len(features.shapes) - len(np.unique(owners)):
        message = f"Features without a polygon were left out: {without:,} of {len(features.shapes):,}."
        notices.append(Notice("not-polygons", message))
    return polygons, owners


def _no_polygons(dimensions: Ints) -> HawkesError:
    if (dimensions == 1).any():
        return HawkesError(
            "The layer holds lines, not polygons, so it encloses no area. "
            "Convert the lines to polygons in a GIS program, or choose a file of areas."
        )
    if (dimensions == 0).any():
        return HawkesError("The layer holds points, not polygons, so it encloses no area. Choose a file of areas.")
    return HawkesError("The layer is empty: none of its features has a shape. Export it again, with the geometry.")


def _in_degrees(
    polygons: NDArray[Any], features: Features, events_crs: str | None, notices: list[Notice]
) -> NDArray[Any]:
    stated = features.crs or _assumed_system(polygons, features, events_crs, notices)
    crs = systems.parse(stated)
    if crs.is_geographic and crs.axis_info[0].unit_name != "grad":
        _require_degrees(polygons)
    if not crs.equals(systems.DEGREES, ignore_axis_order=True):
        polygons = globe.to_degrees(polygons, crs)
    polygons = np.asarray(shapely.transform(polygons, lambda vertices: vertices.clip([-360, -90], [360, 90])))
    polygons, jumped = globe.without_jumps(polygons)
    if jumped and crs.is_geographic:
        message = (
            "An edge spans more than 180 degrees of longitude, and was taken the shorter way, across the 180th "
            "meridian. If it should go the long way round, give it a vertex in its middle."
        )
        notices.append(Notice("meridian", message))
    limits.check_vertices(np.sum(shapely.length(polygons)) * _VERTICES_PER_DEGREE)
    return polygons


def _assumed_system(polygons: NDArray[Any], features: Features, events_crs: str | None, notices: list[Notice]) -> str:
    lack = f"The {features.format} does not state its coordinate system"
    if features.format == "Shapefile":
        lack += " (its .prj file is missing or names none)"
    if np.abs(shapely.total_bounds(polygons)).max() <= 360:
        if features.format != "GeoJSON":  # whose standard says degrees
            notices.append(Notice("crs", f"{lack}. Its numbers look like longitude and latitude, and were read so."))
        return systems.DEGREES
    if events_crs is None or not systems.parse(events_crs).is_projected:
        x, y = shapely.get_coordinates(polygons[0])[0]
        raise HawkesError(
            f"{lack}, and numbers such as {x:.0f}, {y:.0f} are not degrees. "
            "Export it again with its coordinate system, or in longitude and latitude (EPSG:4326)."
        )
    notices.append(Notice("crs", f"{lack}, so that of the events was assumed."))
    return events_crs


def _require_degrees(polygons: NDArray[Any]) -> None:
    if globe.fits_degrees(polygons):
        return
    if globe.fits_degrees(np.asarray(shapely.transform(polygons, np.fliplr))):
        raise HawkesError(
            "The latitudes of the shapes go beyond 90 degrees, so their longitude and latitude seem to be swapped. "
            "Export the file again with the longitude first."
        )
    raise HawkesError(
        "The shapes should be in degrees, but their numbers are not on the globe. "
        "Export the file again with its true coordinate system."
    )


def _valid_features(polygons: NDArray[Any], owners: Ints, notices: list[Notice]) -> tuple[NDArray[Any], Ints]:
    """A valid multipolygon for each feature that has an area, and the numbers of those features."""
    repair.require_checkable(polygons)
    broken = np.flatnonzero(~np.asarray(shapely.is_valid(polygons)))
    if len(broken):
        reason = str(shapely.is_valid_reason(polygons[broken[0]])).partition("[")
        place = ", ".join(f"{float(number):g}" for number in reason[2].rstrip("]").split())
        message = (
            f"Rings that cross themselves or each other were repaired, in {len(broken):,} of {len(polygons):,} "
            f"polygons. The first fault was at {place} ({reason[0].lower()}). Check the outline on the map."
        )
        notices.append(Notice("repaired", message))
        polygons = polygons.copy()
        polygons[broken] = repair.repaired(polygons[broken])
    numbers, starts = np.unique(owners, return_index=True)
    shapes = np.array([repair.joined(parts) for parts in np.split(polygons, starts[1:])], dtype=object)
    has_area = np.asarray(shapely.area(shapes)) > 0
    if not has_area.any():
        raise HawkesError("The layer's polygons are flat, like lines, and enclose no area. Choose a file of areas.")
    return shapes[has_area], numbers[has_area]
