"""A small town as files: events in degrees, and four districts of which the densest has the most."""

import io
import zipfile

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely

from tests.ui.events import clustered_frame

NAMES = ("@@=Old Town", "<b>Docks</b>", "$Park$", "Hills")
DENSITIES = (8000.0, 2000.0, 1000.0, 500.0)


def town_events():
    """The south-west quarter has a second helping of events."""
    more = clustered_frame(parents=40, seed=1)
    more = more.assign(lon=5 + more.lon / 2, lat=25 + more.lat / 2)
    return pd.concat([clustered_frame(parents=50), more]).drop(columns="mag")


def zipped_districts(folder):
    """A Shapefile whose four squares meet at 10.5 east, 50.5 north, and reach beyond the events."""
    west, south = np.array([[9.9, 10.5, 9.9, 10.5], [49.9, 49.9, 50.5, 50.5]])
    squares = shapely.to_wkb(shapely.box(west, south, (west + 0.6).round(1), (south + 0.6).round(1)))
    columns = [np.array(NAMES, dtype=object), np.array(DENSITIES)]
    path = str(folder / "districts.shp")
    pyogrio.raw.write(path, squares, columns, ["name", "density"], geometry_type="Polygon", crs="EPSG:4326")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for suffix in (".shp", ".shx", ".dbf", ".prj"):
            archive.write(folder / f"districts{suffix}", f"districts{suffix}")
    return packed.getvalue()
