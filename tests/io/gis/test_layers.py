import gzip
import struct

import numpy as np
import pytest
import shapely

from hawkes_core.errors import HawkesError
from hawkes_core.io import DataOptions, Question, load
from hawkes_core.io.gis.areas import load_areas
from hawkes_core.io.gis.layers import read_layer
from tests.io.gis.files import (
    EAST,
    NAMES,
    WEST,
    geojson,
    kinds,
    km2,
    loaded,
    parts,
    projected,
    scattered,
    write,
    zipped,
)


def assert_same(layer, tolerance=1e-9):
    assert list(layer.names()) == NAMES
    for shape, expected in zip(layer.shapes, (WEST, EAST), strict=True):
        assert shape.symmetric_difference(expected).area < tolerance


@pytest.mark.parametrize("suffix", ["geojson", "shp", "gpkg", "kml"])
def test_each_format_gives_the_same_parts_holes_and_names(suffix, tmp_path):
    layer = read_layer(write(tmp_path / f"a.{suffix}"))
    assert_same(layer)
    assert layer.notices == ()


@pytest.mark.parametrize(
    ("suffix", "crs"),
    [("shp", "EPSG:25832"), ("shp", "EPSG:3857"), ("gpkg", "EPSG:3035"), ("geojson", "EPSG:31467")],
)
def test_a_stated_system_is_converted_whatever_its_order_of_axes(suffix, crs, tmp_path):
    path = write(tmp_path / f"a.{suffix}", [projected(WEST, crs), projected(EAST, crs)], crs)
    assert_same(read_layer(path), tolerance=1e-5)


def test_wrapped_files_are_known_by_their_content(tmp_path):
    shapefile = {f"folder/{name.upper()}": part for name, part in parts(write(tmp_path / "a.shp")).items()}
    kml = write(tmp_path / "b.kml").read_bytes()
    text = write(tmp_path / "c.geojson").read_text(encoding="utf-8")
    assert_same(read_layer(zipped(shapefile | {"__MACOSX/folder/._A.SHP": b"x"}), name="wrong.geojson"))
    assert_same(read_layer(zipped({"doc.kml": kml, "files/other.kml": b""})))
    assert_same(read_layer(gzip.compress(text.encode("utf-16"))))


def test_a_crs_member_that_names_nothing_means_degrees():
    assert read_layer(geojson(WEST, crs={"type": "name", "properties": {"name": ""}})).shapes[0].equals(WEST)


def test_utf8_names_survive_a_missing_code_page(tmp_path):
    path = write(tmp_path / "a.shp", encoding="UTF-8")
    assert_same(read_layer(zipped(parts(path, without=[".cpg"]))))


def test_arcs_in_a_geopackage_are_straightened(tmp_path):
    circle = struct.pack("<BII", 1, 10, 1) + struct.pack("<BII10d", 1, 8, 5, 1, 0, 0, 1, -1, 0, 0, -1, 1, 0)
    path = write(tmp_path / "a.gpkg", [circle])
    assert read_layer(path).shapes[0].area == pytest.approx(np.pi, rel=2e-3)


def test_several_layers_are_a_question_unless_only_one_has_polygons(tmp_path):
    path = write(tmp_path / "a.gpkg", [WEST], layer="west", geometry_type="Polygon")
    write(path, [shapely.Point(10, 50)], layer="towns", geometry_type="Point")
    assert len(read_layer(path)) == 1
    write(path, [EAST], layer="east", geometry_type="MultiPolygon")
    with pytest.raises(Question, match="several layers: west, east") as asked:
        loaded(region=path)
    chosen = loaded(region=path, **asked.value.choices[1].changes)
    assert chosen.catalogue.window.area == pytest.approx(km2(EAST), rel=1e-5)


def test_a_bow_tie_is_repaired_and_keeps_both_halves():
    layer = read_layer(geojson(shapely.Polygon([(10, 50), (11, 51), (11, 50), (10, 51)])))
    assert layer.shapes[0].area == pytest.approx(0.5)
    assert kinds(layer) == ["repaired"] and "10.5, 50.5" in layer.notices[0].message


def test_a_projected_bow_tie_keeps_both_halves_too(tmp_path):
    tie = shapely.Polygon([(5e5, 55e5), (5.1e5, 55.1e5), (5.1e5, 55e5), (5e5, 55.1e5)])
    layer = read_layer(write(tmp_path / "a.gpkg", [tie], "EPSG:32632"))
    assert km2(layer.shapes[0]) == pytest.approx(50, rel=2e-3) and kinds(layer) == ["repaired"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (geojson(WEST.boundary), "lines, not polygons"),
        (geojson(shapely.Point(1, 2)), "points, not polygons"),
        (geojson(), "no features"),
        (geojson(shapely.Polygon([(0, 0), (1, 1), (2, 2)])), "enclose no area"),
        (geojson(shapely.box(35, 139, 36, 140)), "swapped"),
        (geojson(shapely.box(5e5, 5e6, 6e5, 6e6)), "does not state its coordinate system"),
        (geojson(WEST, crs={"properties": {"name": "EPSG:1"}}), "not a known map coordinate system"),
        (geojson(WEST)[:-9], "damaged or incomplete"),
        (b'{"type": "Polygon", "coordinates": [[[0, 0], [1, NaN], [1, 1]]]}', "cannot be read"),
        (b'{"type": "Polygon", "coordinates": [[0, 0], [1, 0], [1, 1]]}', "cannot be read"),
        (b'{"type": "Topology"}', "TopoJSON"),
        (b"SQLite format 3\0" + bytes(200), "damaged"),
        (b"lon,lat\n1,2", "not GeoJSON, a zipped Shapefile"),
        (b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_its_cause(content, cause):
    with pytest.raises(HawkesError, match=cause):
        read_layer(content)


def test_a_shapefile_that_lacks_a_part_says_which(tmp_path):
    path = write(tmp_path / "a.shp")
    for suffix in (".shp", ".shx", ".dbf"):
        with pytest.raises(HawkesError, match=rf"lacks its \{suffix}"):
            read_layer(zipped(parts(path, without=[suffix])))
    with pytest.raises(HawkesError, match="damaged"):
        read_layer(zipped(parts(path) | {"a.shp": path.read_bytes()[:-20]}))
    assert ".prj" in read_layer(zipped(parts(path, without=[".prj"]))).notices[0].message


def test_projected_shapes_without_a_system_are_refused_unless_the_events_have_one(tmp_path):
    path = write(tmp_path / "a.shp", [projected(WEST, 25832), projected(EAST, 25832)], "EPSG:25832")
    bare = zipped(parts(path, without=[".prj"]))
    with pytest.raises(HawkesError, match=r"\.prj file is missing"):
        loaded(region=bare)
    frame = scattered((572_000, 5_540_000, 640_000, 5_650_000), columns=("x", "y"))
    in_degrees = loaded(frame, region=bare, crs="EPSG:25832")
    planar = loaded(frame, region=bare)
    assert "crs" in kinds(in_degrees) and planar.catalogue.projection is None
    assert planar.event_rows.tolist() == in_degrees.event_rows.tolist()


def test_areas_have_names_and_numbers_also_from_text():
    rows = [
        {"id": 1, "kind": "ward", "NAME": "A", "people": "1200", "share": 0.5},
        {"id": 2, "kind": "ward", "NAME": "A", "people": "n/a", "share": None},
    ]
    events = loaded().catalogue
    areas, notices = load_areas(geojson(WEST, EAST, properties=rows), events)
    assert areas.names == ("A", "A (2)") and list(areas.columns) == ["id", "people", "share"]
    np.testing.assert_array_equal([areas.columns["people"], areas.columns["share"]], [[1200, np.nan], [0.5, np.nan]])
    frame = scattered()
    outside = (~shapely.contains_xy(WEST | EAST, frame.lon, frame.lat)).sum()
    assert f"{outside} of the 150" in notices[0].message
    with pytest.raises(HawkesError, match="No event lies in any area"):
        load_areas(geojson(shapely.box(0, 0, 1, 1)), events)


@pytest.mark.parametrize(("suffix", "crs"), [("shp", "EPSG:25832"), ("gpkg", "EPSG:3857"), ("kml", "EPSG:4326")])
def test_points_open_as_events(suffix, crs, tmp_path):
    frame = scattered(count=12)
    points = [projected(point, crs) for point in shapely.points(frame.lon, frame.lat)]
    columns = {"date": frame.time.astype(str).tolist(), "type": ["a", "b"] * 6}
    events = load(write(tmp_path / f"a.{suffix}", points, crs, columns, "Point")).catalogue.to_frame()
    np.testing.assert_allclose(events[["longitude", "latitude"]], frame[["lon", "lat"]], atol=1e-7)
    assert events.time.tolist() == frame.time.tolist() and events.type.tolist() == columns["type"]


def test_areas_are_no_events_and_a_table_beside_them_is_still_read(tmp_path):
    shapefile = parts(write(tmp_path / "a.shp"))
    with pytest.raises(HawkesError, match="not points"):
        load(zipped(shapefile))
    both = zipped(shapefile | {"events.txt": scattered().to_csv(index=False)})
    assert len(load(both, DataOptions()).catalogue) == 150
