import gzip
import io
import json
import struct

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io import DataOptions, Question, load, read_table
from tests.io import forms

FRAME = forms.events()


def test_the_sheet_with_events_is_found_and_others_are_mentioned():
    data = forms.excel(FRAME[:10], notes=pd.DataFrame({"About": ["text"]}), first=FRAME)
    loaded = load(data)
    assert (loaded.table.sheet, loaded.table.sheets) == ("first", ("notes", "first", "events"))
    assert "events" in loaded.notices[0].message
    chosen = read_table(data, DataOptions(sheet="events"))
    assert (len(chosen), chosen.header_row) == (10, 3)
    with pytest.raises(HawkesError, match="no sheet 'x'"):
        read_table(data, DataOptions(sheet="x"))


def test_a_zip_with_two_tables_asks_which():
    data = forms.zipped({"a.csv": forms.csv(FRAME), "b.csv": forms.csv(FRAME[:10])})
    with pytest.raises(Question, match=r"a\.csv, b\.csv") as asked:
        read_table(data)
    assert [len(read_table(data, choice.apply(DataOptions()))) for choice in asked.value.choices] == [60, 10]


@pytest.mark.parametrize(
    "write",
    [forms.excel, forms.geojson, forms.quakeml, pd.DataFrame.to_parquet, lambda f: gzip.compress(forms.csv(f))],
)
def test_a_cut_file_is_never_read_in_part(write):
    data = write(FRAME)
    with pytest.raises(HawkesError, match="damaged"):
        load(data[: len(data) * 3 // 4])


def test_geojson_without_points():
    document = json.loads(forms.geojson(FRAME))
    document["features"][0]["geometry"] = None
    document["features"][1]["geometry"] = {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}
    assert load(json.dumps(document).encode()).dropped == {"not a point": 1, "missing coordinates": 1}


def test_geojson_with_a_stated_system_and_as_lines():
    metres = forms.projected(FRAME, 32611).rename(columns={"Easting": "longitude", "Northing": "latitude"})
    document = json.loads(forms.geojson(metres)) | {"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::32611"}}}
    forms.assert_same_events(load(json.dumps(document).encode()).catalogue, FRAME, degrees=1e-8)
    lines = "\n".join(map(json.dumps, json.loads(forms.geojson(FRAME))["features"]))
    forms.assert_same_events(load(lines.encode()).catalogue, FRAME)


def test_geoparquet_points():
    points = [struct.pack("<BIdd", 1, 1, x, y) for x, y in zip(FRAME.longitude, FRAME.latitude, strict=True)]
    stream = io.BytesIO()
    pq.write_table(pa.table(FRAME.drop(columns=["longitude", "latitude"]).assign(geometry=points)), stream)
    forms.assert_same_events(load(stream.getvalue()).catalogue, FRAME)


def test_withdrawn_quakeml_events_are_counted():
    data = forms.quakeml(FRAME).replace(b"</event>", b"<type>not existing</type></event>", 2)
    assert load(data).dropped == {"withdrawn by the publisher": 2}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("definition", ['"earthquake"', 'SYSTEM "{}"'])
def test_xml_entities_are_never_expanded(tmp_path, definition, encoding):
    (tmp_path / "kind.txt").write_text("earthquake")
    doctype = f"?><!DOCTYPE q [<!ENTITY kind {definition.format((tmp_path / 'kind.txt').as_uri())}>]>"
    content = forms.quakeml(FRAME).decode().replace("?>", doctype).replace("</event>", "<type>&kind;</type></event>")
    with pytest.raises(HawkesError, match="never expanded"):
        load(content.encode(encoding))


def test_other_xml_is_refused():
    with pytest.raises(HawkesError, match="not QuakeML"):
        load(b'<?xml version="1.0"?><gpx></gpx>')
