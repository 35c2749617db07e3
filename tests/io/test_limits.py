"""Limits are lowered here so that the files stay small; benchmarks/reading.py tries the real ones."""

import gzip
import io
import tracemalloc

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits, read_table
from hawkes_core.io.formats import archives
from tests.io import forms

MB = 2**20


@pytest.mark.parametrize(
    "write", [forms.csv, forms.zmap, forms.excel, forms.geojson, forms.quakeml, pd.DataFrame.to_parquet, pd.DataFrame]
)
def test_the_row_limit_is_exact(monkeypatch, write):
    monkeypatch.setattr(limits, "MAX_ROWS", 30)
    assert len(read_table(write(forms.events(count=30)))) == 30
    with pytest.raises(HawkesError, match="limit of 30 events"):
        read_table(write(forms.events(count=31)))


def test_uploads_have_a_lower_limit_than_files_on_disk(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 1000)
    (path := tmp_path / "a.csv").write_bytes(forms.csv(forms.events()))
    assert len(read_table(path)) == 60
    with pytest.raises(HawkesError, match="upload limit"):
        read_table(path.read_bytes())


@pytest.mark.parametrize(
    "pack",
    [
        lambda data: gzip.compress(data, 1),
        lambda data: forms.zipped({"a.csv": data}),
        lambda data: forms.zipped({"xl/workbook.xml": "", "xl/sharedStrings.xml": data}),
    ],
)
def test_a_file_that_unpacks_too_far_is_refused_without_being_held(monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 40 * MB)
    monkeypatch.setattr(archives, "_HELD_UNCHECKED", MB)
    data = pack(b"1,2," * 11 * MB)
    tracemalloc.start()
    try:
        with pytest.raises(HawkesError, match="larger than the limit"):
            read_table(data)
        assert tracemalloc.get_traced_memory()[1] < 25 * MB
    finally:
        tracemalloc.stop()


def test_parquet_text_is_measured_before_it_is_spelled_out():
    repeated = pa.DictionaryArray.from_arrays(pa.array([0] * 100_000), ["x" * MB])
    pq.write_table(
        pa.table({"type": repeated}),
        stream := io.BytesIO(),
        store_schema=False,
        dictionary_pagesize_limit=2 * MB,
        write_statistics=False,
    )
    with pytest.raises(HawkesError, match="larger than the limit"):
        read_table(stream.getvalue())


def test_a_far_away_cell_does_not_take_the_process_down():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "time", 1
    book.save(stream := io.BytesIO())
    with pytest.raises(HawkesError, match="stray cells"):
        read_table(stream.getvalue())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"a," * 2000 + b"\n" + b"1," * 2000, "more columns"),
        (b"a" * MB, "too long"),
        (b"[" * 100_000, "nested too deeply"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"t,x,y")))), "inside other archives"),
    ],
    ids=range(4),
)
def test_odd_shapes_are_refused(data, message):
    with pytest.raises(HawkesError, match=message):
        read_table(data)
