"""A Shapefile, a GeoPackage or KML as a table of events."""

import numpy as np
import pandas as pd
import shapely

from hawkes_core.errors import HawkesError
from hawkes_core.io.formats import archives
from hawkes_core.io.gis.features import Wanted, WhichLayer
from hawkes_core.io.gis.files import SHAPEFILE_START
from hawkes_core.io.gis.formats import detect, geopackage
from hawkes_core.io.results import Question, Remedy
from hawkes_core.io.table import RawTable, unique_names

_NO_SYSTEM = "The Shapefile does not state its coordinate system (its .prj file is missing or names none)."


def recognise(data: bytes, member: str | None) -> bool:
    """Whether this is a GIS file. In a zip, a table of events goes first, unless ``member`` names a Shapefile."""
    if not archives.is_zip(data):
        return data.startswith((geopackage.START, SHAPEFILE_START))
    layers = detect.shapefiles_in(data)
    names = [info.filename.lower() for info in archives.zip_members(data)]
    if member is not None and any(member in (name, name.rpartition("/")[2], f"{name}.shp") for name in layers):
        return True
    if layers:
        return not archives.has_table_of_events(data)
    return any(name.endswith((".kml", ".gpkg")) for name in names) and not archives.has_table_of_events(data)


def read(data: bytes, layer: str | None) -> RawTable:
    """The first two columns are the points' coordinates, and the others their attributes."""
    try:
        features = detect.read_features(data, Wanted.POINTS, layer)
    except WhichLayer as error:
        choices = tuple(Remedy(name, {"sheet": name}) for name in error.layers)
        raise Question(f"{error.problem} Choose one (--sheet NAME).", choices) from None

    n_vertices = np.asarray(shapely.get_num_coordinates(features.shapes))
    is_point = n_vertices == 1
    if n_vertices.any() and not is_point.any():
        raise HawkesError(
            f"The {features.format} holds lines or areas, not points, so it is no file of events. "
            "Give a file with a point for each event. Areas can be its region (--region)."
        )
    places = np.full((len(is_point), 2), np.nan)
    places[is_point] = shapely.get_coordinates(features.shapes[is_point])

    axes = ["x", "y"] if features.crs is None else ["longitude", "latitude"]
    frame = pd.concat([pd.DataFrame(places), features.table], axis=1)
    remarks = features.remarks
    if features.crs is None and features.format == "Shapefile":
        remarks += (_NO_SYSTEM,)
    return RawTable(
        frame.set_axis(unique_names([*axes, *features.table.columns]), axis=1),
        features.format,
        sheet=features.layer,
        sheets=features.layers,
        remarks=remarks,
        faults={"not a point": n_vertices > 1},
        column_crs=dict.fromkeys(axes, features.crs) if features.crs else {},
    )
