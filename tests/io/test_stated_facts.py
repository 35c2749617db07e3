"""What a file states about itself: its geometry, its coordinate system, its first day, and that it is one page."""

import datetime
import io
import json
import struct
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from hawkes_core.errors import HawkesError
from hawkes_core.io import DataOptions, load
from hawkes_core.io.formats.date_system import counts_from_1904

FAULTS = Path(__file__).parent / "fixtures" / "faults"
EXPECTED = json.loads((FAULTS / "expected.json").read_text())
OF_FORMATS = ("hypodd", "out.growclust", "gcmt", "nordic", "arcgis", "geoparquet", "points_with_srid", "workbook")

TIMES = [f"2020-01-{day:02}T10:{day:02}:07" for day in range(1, 11)]
LONGITUDES = np.linspace(-87.7, -87.6, 10)
LATITUDES = np.linspace(41.8, 41.9, 10)
BOX = (-87.7, 41.8, -87.6, 41.9)
FEET = pyproj.CRS("EPSG:3435")


def projected(crs=FEET):
    return pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(LONGITUDES, LATITUDES)


def assert_in_chicago(data, dropped=None, **options):
    result = load(data, DataOptions(**options))
    assert result.catalogue.projection is not None
    assert result.catalogue.bbox == pytest.approx(BOX, abs=1e-6)
    assert result.dropped == (dropped or {})
    return result


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith(OF_FORMATS)])
def test_the_made_up_files_read_as_expected(name):
    result = load(FAULTS / name)
    expected = EXPECTED[name]
    assert len(result.catalogue) == expected["events"]
    assert (result.first_time, result.last_time) == (expected["first_time"], expected["last_time"])
    assert result.catalogue.bbox == pytest.approx(expected["bbox"], abs=1e-4)


def esri(system=None, crs="EPSG:4326", in_geometry=None, **header):
    features = [
        {
            "attributes": {"date": time, "Longitude": lon, "Latitude": lat},
            "geometry": {"x": x, "y": y} | (in_geometry or {}),
        }
        for time, lon, lat, x, y in zip(TIMES, LONGITUDES, LATITUDES, *projected(crs), strict=True)
    ]
    return {"spatialReference": system, "features": features} | header


def as_json(*documents):
    return "\n".join(map(json.dumps, documents)).encode()


@pytest.mark.parametrize(
    ("documents", "incomplete"),
    [
        ([esri(exceededTransferLimit=True)], True),
        ([esri(type="FeatureCollection", properties={"exceededTransferLimit": True})], True),
        ([{"layers": [esri(exceededTransferLimit=True)]}], True),
        ([esri(numberMatched=25)], True),
        ([esri(exceededTransferLimit=True), esri(exceededTransferLimit=True)], True),
        ([esri(exceededTransferLimit=True), esri()], False),
        ([esri(exceededTransferLimit=False, numberMatched=10)], False),
    ],
)
def test_one_page_of_many_gets_a_notice(documents, incomplete):
    notices = load(as_json(*documents)).notices
    assert any("The file is incomplete" in notice.message for notice in notices) == incomplete


@pytest.mark.parametrize(
    "document",
    [
        esri({"wkid": 102100}, "EPSG:3857"),
        esri({"wkid": 102671}, FEET),
        esri({"wkt": FEET.to_wkt("WKT1_ESRI")}, FEET),
        esri({"wkt2": FEET.to_wkt()}, FEET),
        esri(None, FEET, in_geometry={"spatialReference": {"wkid": 3435}}),
        esri(None, "ESRI:102003") | {"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::102003"}}},
        [esri({"wkid": 3435}, FEET)],
    ],
)
def test_a_stated_system_applies_to_the_geometry_and_not_to_columns_of_degrees(document):
    result = assert_in_chicago(as_json(document))
    assert_in_chicago(as_json(document), **result.notices[0].remedy.changes)


def test_a_system_that_the_numbers_belie_is_blamed_on_the_file():
    data = as_json(esri({"wkid": 3435}))
    with pytest.raises(HawkesError, match="The file states that system"):
        load(data)
    assert_in_chicago(data, crs="EPSG:4326")


def as_csv(header, cells):
    return "\n".join([f"time,{header}", *(f"{time},{cell}" for time, cell in zip(TIMES, cells, strict=True))]).encode()


@pytest.mark.parametrize("byte_order", [0, 1])
def test_points_as_postgis_exports_them(byte_order):
    points = shapely.set_srid(shapely.points(*projected()), 3435)
    assert_in_chicago(as_csv("geom", shapely.to_wkb(points, hex=True, include_srid=True, byte_order=byte_order)))


def test_a_column_of_codes_states_the_system_and_an_esri_code_can_be_given():
    pairs = [f"{x},{y}" for x, y in zip(*projected("ESRI:102003"), strict=True)]
    assert_in_chicago(as_csv("x,y,srid", [f"{pair},102003" for pair in pairs]))
    stations = as_csv("x,y,crs", [f"{pair},KGX" for pair in pairs])
    assert load(stations).catalogue.projection is None
    assert_in_chicago(stations, crs="EPSG:102003")


def test_rows_in_several_systems_are_refused():
    cells = [f"SRID={3435 + index % 2};POINT({x} {y})" for index, (x, y) in enumerate(zip(*projected(), strict=True))]
    with pytest.raises(HawkesError, match=r"several coordinate systems \(3435, 3436\)"):
        load(as_csv("geom", cells))


def as_parquet(columns, geo=None, primary="shape"):
    table = pa.table({"time": pa.array(TIMES, pa.string_view()), **columns})
    if geo:
        table = table.replace_schema_metadata({"geo": json.dumps({"primary_column": primary, "columns": geo})})
    pq.write_table(table, stream := io.BytesIO(), row_group_size=4)
    return stream.getvalue()


def geometry_forms():
    x, y = projected()
    points = shapely.points(x, y)
    pairs = [{"x": a, "y": b, "z": 1.0} for a, b in zip(x, y, strict=True)]
    binary = list(shapely.to_wkb(points))
    return {
        "view": pa.array(binary, pa.binary_view()),
        "dictionary": pa.array(binary).dictionary_encode(),
        "with height": pa.array(list(shapely.to_wkb(shapely.force_3d(points), flavor="iso", byte_order=0))),
        "multipoint": pa.array([shapely.MultiPoint([point]).wkb for point in points]),
        "native": pa.array(pairs),
        "native multipoint": pa.array([[pair] for pair in pairs]),
        "interleaved": pa.array(np.c_[x, y].tolist(), pa.list_(pa.float64(), 2)),
    }


@pytest.mark.parametrize("form", geometry_forms())
def test_each_encoding_of_geoparquet_points(form):
    column = geometry_forms()[form]
    with_gap = column.take([0, 1, None, *range(3, 10)]) if form != "view" else column
    data = as_parquet({"shape": with_gap}, {"shape": {"crs": FEET.to_json_dict()}})
    assert_in_chicago(data, dropped={} if form == "view" else {"missing coordinates": 1})


def test_shapes_that_are_not_one_point_are_counted():
    shapes = list(shapely.points(LONGITUDES, LATITUDES))
    shapes[1:5] = [shapely.Point(), shapely.MultiPoint(shapes[:2]), shapely.LineString(shapes[:2]), shapes[0].buffer(1)]
    assert_in_chicago(as_parquet({"geometry": list(shapely.to_wkb(shapes))}), dropped={"missing coordinates": 4})


def test_each_geometry_column_has_its_own_system_and_the_primary_is_used():
    degrees = list(shapely.to_wkb(shapely.points(LONGITUDES, LATITUDES)))
    geo = {"geom": {}, "shape": {"crs": FEET.to_json_dict()}}
    data = as_parquet({"geom": degrees, "shape": geometry_forms()["native"]}, geo)
    assert assert_in_chicago(data).columns.x == "shape"
    assert_in_chicago(data, x_column="geom")


def test_parquets_own_geometry_type():
    class WellKnownBinary(pa.ExtensionType):
        def __init__(self):
            super().__init__(pa.binary(), "geoarrow.wkb")

        def __arrow_ext_serialize__(self):
            return json.dumps({"crs": FEET.to_json_dict()}).encode()

        @classmethod
        def __arrow_ext_deserialize__(cls, *_):
            return cls()

    places = WellKnownBinary().wrap_array(pa.array(list(shapely.to_wkb(shapely.points(*projected())))))
    for store_schema in (True, False):
        pq.write_table(pa.table({"time": TIMES, "where": places}), stream := io.BytesIO(), store_schema=store_schema)
        assert_in_chicago(stream.getvalue())


@pytest.mark.parametrize("formatted", [True, False])
def test_a_1904_workbook_gives_the_same_times_with_and_without_date_formats(formatted):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["date", "time", "lon", "lat"])
    for time, lon, lat in zip(map(datetime.datetime.fromisoformat, TIMES), LONGITUDES, LATITUDES, strict=True):
        day = time.date() if formatted else (time - datetime.datetime(1904, 1, 1)).days
        book.active.append([day, time.time(), lon, lat])
    book.save(stream := io.BytesIO())
    assert load(stream.getvalue()).first_time == TIMES[0]


@pytest.mark.parametrize("flag", [0, 1])
def test_the_date_system_of_the_other_workbook_formats(flag):
    def zipped(name, content):
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
            archive.writestr(name, content)
        return stream.getvalue()

    xls = b"\xd0\xcf\x11\xe0" + struct.pack("<4H12x3H3H", 0x809, 16, 0x600, 5, 0x42, 2, 1200, 0x22, 2, flag)
    xlsb = zipped(
        "xl/workbook.bin", b"\x83\x01\x00" + b"\x80\x01\x02ab" + b"\x99\x01\x04" + bytes([32 + flag, 0, 1, 0])
    )
    ods = zipped("content.xml", f'<table:null-date table:date-value="{1900 + 4 * flag}-01-01"/>')
    assert [counts_from_1904(data) for data in (xls, xlsb, ods)] == [bool(flag)] * 3
