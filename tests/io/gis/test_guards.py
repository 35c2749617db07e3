"""A GIS file must not have another file or an address opened, nor take long to refuse."""

import json
import socket
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pyproj
import pytest
import shapely

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits as table_limits
from hawkes_core.io import load
from hawkes_core.io.gis import limits, repair
from hawkes_core.io.gis.layers import read_layer
from hawkes_core.io.parse.systems import find_system
from tests.io.gis.files import WEST, geojson, parts, write, zipped

SQUARE = """<Placemark><name>{}</name><Polygon><outerBoundaryIs><LinearRing>
<coordinates>0,0 1,0 1,1 0,1</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"""


@pytest.fixture
def address():
    """A port of our own on loopback. The test fails if anything connects to it."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/other"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.fixture
def other(tmp_path):
    """A good file, which would give a region if it were opened."""
    return write(tmp_path / "other.geojson")


def test_files_that_point_elsewhere_are_refused(other, address, tmp_path):
    for target in (other, f"/vsicurl/{address}"):
        source = f"<SrcDataSource>{target}</SrcDataSource>"
        vrt = f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>'.encode()
        pipeline = json.dumps({"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline read {target}"})
        disguised = parts(write(tmp_path / "a.shp")) | {"a.shp": vrt}
        for content in (vrt, zipped({"a.geojson": vrt}), zipped(disguised), pipeline.encode(), str(target).encode()):
            with pytest.raises(HawkesError, match=r"not GeoJSON|damaged"):
                read_layer(content)
    with pytest.raises(HawkesError, match="There is no file"):
        read_layer(f"/vsicurl/{address}")


def test_a_coordinate_system_cannot_name_a_file_or_an_address(other, address):
    with pytest.raises(HawkesError, match="never followed"):
        read_layer(geojson(WEST, crs={"type": "link", "properties": {"href": address, "type": "proj4"}}))
    with_grid = pyproj.CRS(f"+proj=longlat +ellps=GRS80 +nadgrids={other}")
    definitions = [
        f"+init={other}:a",
        f"+proj=longlat +nadgrids={address}",
        f"+proj=longlat +nadgrids=@null,{other}",
        with_grid.to_wkt(),
        with_grid.to_wkt("WKT1_GDAL"),
        with_grid.to_json(),
        json.dumps({"init": f"{other}:a"}),
        address,
    ]
    for definition in definitions:
        with pytest.raises(HawkesError, match=r"never opened|not a known"):
            read_layer(geojson(WEST, crs={"type": "name", "properties": {"name": definition}}))


def test_ordinary_definitions_are_still_taken():
    mercator = pyproj.CRS(3857)
    for definition in (mercator.to_wkt("WKT1_GDAL"), mercator.to_json(), mercator.to_wkt("WKT1_ESRI")):
        assert find_system(definition).equals(mercator)
    assert find_system("+proj=utm +zone=10 +datum=WGS84").is_projected


def test_kml_links_and_entities_are_never_followed(other, address):
    for target in (address, other.as_uri()):
        link = f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
        with pytest.raises(HawkesError, match="never followed"):
            read_layer(f"<kml>{link}</kml>".encode())
        layer = read_layer(f"<kml><Document>{link}{SQUARE.format('a')}</Document></kml>".encode())
        assert layer.names() == ("a",) and "never opened" in layer.notices[0].message
        with pytest.raises(HawkesError, match="never expanded"):
            read_layer(f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{target}">]><kml>{SQUARE.format("&e;")}</kml>'.encode())


@pytest.mark.parametrize("table", ["a", "gpkg_geometry_columns"])
@pytest.mark.parametrize("program", ["view", "virtual table"])
def test_a_geopackage_runs_no_view_and_no_virtual_table(table, program, other, tmp_path):
    path = write(tmp_path / "a.gpkg")
    statement = f"CREATE VIEW {table} AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT i FROM n"
    if program == "virtual table":
        statement = f"CREATE VIRTUAL TABLE {table} USING VirtualOGR('{other}')"
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute(f"DROP TABLE {table}")
        database.execute("PRAGMA writable_schema = ON")
        entry = ("view" if program == "view" else "table", table, table, statement)
        database.execute("INSERT INTO sqlite_master VALUES (?, ?, ?, 0, ?)", entry)
    for read in (read_layer, load):
        with pytest.raises(HawkesError, match="never run"):
            read(path.read_bytes())


def test_names_in_a_zip_never_become_paths(tmp_path):
    shapefile = parts(write(tmp_path / "a.shp"))
    for folder in (f"{tmp_path}/out/", f"../../../../../../..{tmp_path}/out/"):
        assert len(read_layer(zipped({folder + name: part for name, part in shapefile.items()}))) == 2
    assert not (tmp_path / "out").exists()


def test_a_zip_is_not_unpacked_past_the_limit(tmp_path, monkeypatch):
    bomb = zipped(parts(write(tmp_path / "a.shp")) | {"a.dbf": bytes(200_000)})
    monkeypatch.setattr(table_limits, "MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(HawkesError, match="larger than the limit"):
        read_layer(bomb)


def test_an_index_cannot_multiply_a_shape(tmp_path):
    shapefile = parts(write(tmp_path / "a.shp"))
    index = shapefile["a.shx"]
    table = shapefile["a.dbf"]
    shapefile["a.shx"] = index[:100] + index[100:108] * 1000
    shapefile["a.dbf"] = table[:4] + struct.pack("<I", 1000) + table[8:]
    with pytest.raises(HawkesError, match="damaged"):
        read_layer(zipped(shapefile))


@pytest.mark.parametrize("suffix", ["geojson", "shp", "gpkg", "kml"])
@pytest.mark.parametrize(("limit", "word"), [("MAX_VERTICES", "vertices"), ("MAX_FEATURES", "features")])
def test_limits_refuse_before_any_shape_is_built(suffix, limit, word, tmp_path, monkeypatch):
    path = write(tmp_path / f"a.{suffix}", [WEST.segmentize(0.01), WEST])
    monkeypatch.setattr(limits, limit, 100 if word == "vertices" else 1)
    for builder in ("from_wkb", "linearrings"):
        monkeypatch.delattr(shapely, builder)
    with pytest.raises(HawkesError, match=f"more {word} than the limit"):
        read_layer(path)


def test_a_geopackage_shape_cannot_nest_until_the_stack_overflows(tmp_path):
    path = write(tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    nested = b"GP\0\1" + bytes(4) + struct.pack("<BII", 1, 6, 1) * 200_000 + WEST.wkb
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("UPDATE a SET geom = ?", (nested,))
    with pytest.raises(HawkesError, match="damaged"):
        read_layer(path)


def test_a_star_of_long_spikes_is_refused_before_it_is_checked():
    angles = np.linspace(0, 2 * np.pi, 40_000, endpoint=False)
    radii = np.where(np.arange(len(angles)) % 2, 1, 1e-3)
    star = shapely.Polygon(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))
    with pytest.raises(HawkesError, match="to and fro"):
        repair.require_checkable(np.array([star]))
    repair.require_checkable(np.array([WEST.segmentize(1e-4)]))


def test_a_tangle_is_refused_and_not_repaired():
    tangle = shapely.Polygon(np.random.default_rng(0).random((700, 2)))
    with pytest.raises(HawkesError, match="crosses itself too often"):
        read_layer(geojson(tangle))
