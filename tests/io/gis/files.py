"""GIS files for tests. GDAL writes them, so that our own readers are checked against another program's files."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pyogrio.raw
import pyproj
import shapely

from hawkes_core.io import DataOptions, load

WEST = shapely.box(10, 50, 10.5, 51).difference(shapely.box(10.1, 50.4, 10.3, 50.6))
EAST = shapely.MultiPolygon([shapely.box(10.5, 50, 11, 50.4), shapely.box(10.7, 50.8, 10.9, 51)])
NAMES = ["Süd-West", "East"]
DRIVERS = {"geojson": "GeoJSON", "shp": "ESRI Shapefile", "gpkg": "GPKG", "kml": "KML"}


def write(path, shapes=(WEST, EAST), crs="EPSG:4326", columns=None, geometry_type="Unknown", **options):
    columns = {"name": NAMES[: len(shapes)]} if columns is None else columns
    values = [np.array(column, dtype=object if isinstance(column[0], str) else None) for column in columns.values()]
    binary = np.array([shape if isinstance(shape, bytes) else shape.wkb for shape in shapes], dtype=object)
    driver = DRIVERS[path.suffix[1:]]
    pyogrio.raw.write(
        path, binary, values, list(columns), driver=driver, crs=crs, geometry_type=geometry_type, **options
    )
    return path


def projected(shape, crs):
    transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return shapely.transform(shape.segmentize(0.01), transformer.transform, interleaved=False)


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def parts(path, without=()):
    return {part.name: part.read_bytes() for part in path.parent.glob(f"{path.stem}.*") if part.suffix not in without}


def geojson(*shapes, properties=None, **members):
    properties = properties or [{}] * len(shapes)
    features = [
        {"type": "Feature", "properties": row, "geometry": shapely.geometry.mapping(shape)}
        for shape, row in zip(shapes, properties, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", **members, "features": features}).encode()


def scattered(box=(10, 50, 11, 51), count=150, columns=("lon", "lat")):
    rng = np.random.default_rng(0)
    x = rng.uniform(box[0], box[2], count)
    y = rng.uniform(box[1], box[3], count)
    times = pd.Timestamp("2021-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 10**7, count)), "s")
    return pd.DataFrame({"time": times, columns[0]: x, columns[1]: y})


def loaded(frame=None, **options):
    return load(scattered() if frame is None else frame, DataOptions(**options))


def km2(shape):
    """On the ellipsoid, and independent of the projection that the product uses."""
    dense = shapely.orient_polygons(shape.segmentize(0.005))
    return pyproj.Geod(ellps="WGS84").geometry_area_perimeter(dense)[0] / 1e6


def kinds(result):
    return [notice.kind for notice in result.notices]
