"""Published exports, read where they lie beside the checkout."""

import json
from pathlib import Path

import numpy as np
import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.events import split_catalogue
from hawkes_core.io import DataOptions, load

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the published catalogues are not beside this checkout")
EXPECTED = json.loads((DATA / "formats" / "expected.json").read_text("utf-8")) if DATA.is_dir() else {}


@pytest.mark.parametrize("name", EXPECTED)
def test_exports_read_as_expected_without_options(name):
    expected, loaded = EXPECTED[name], load(DATA / "formats" / name)
    catalogue, columns = loaded.catalogue, expected["columns"]
    assert (len(loaded.table), len(catalogue)) == (expected["rows"], expected["usable_events"])
    assert (loaded.first_time, loaded.last_time) == (expected["first_time"], expected["last_time"])
    assert loaded.dropped.get("missing coordinates", 0) == expected["missing_coordinates"]
    assert loaded.dropped.get("coordinates at (0, 0)", 0) == expected["zero_zero_coordinates"]
    assert len(catalogue) - len(np.unique(catalogue.t)) == expected["repeated_times"]
    assert loaded.columns.type == columns.get("type")
    assert (catalogue.magnitudes is not None) == ("magnitude" in columns)
    if "crs" in expected:
        assert catalogue.bbox == tuple(expected[key] for key in ("min_x", "min_y", "max_x", "max_y"))
        catalogue = load(loaded.table, DataOptions(crs=expected["crs"])).catalogue
    box = [expected[key] for key in ("min_lon", "min_lat", "max_lon", "max_lat")]
    assert catalogue.bbox == pytest.approx(box, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("chicago_city_2017.csv.gz", 264_995),
        ("chicago_city_2018_06.csv.gz", 23_805),
        ("chicago_downtown_2018_06.csv", 2551),
        ("san_jacinto_qtm_2008_2017.csv.gz", 21_288),
    ],
)
def test_catalogues(name, count):
    assert len(load(DATA / "catalogues" / name).catalogue) == count


def test_unknown_magnitudes_in_northern_california():
    magnitudes = load(DATA / "catalogues" / "northern_california_ncss_1987_1996.csv.gz").catalogue.magnitudes
    assert (len(magnitudes), np.isnan(magnitudes).sum(), (magnitudes >= 2).sum()) == (201_380, 2939, 32_791)


def test_the_turkey_preset():
    options = DataOptions(preset="turkey", end="2020-01-01")
    catalogue = load(DATA / "catalogues" / "turkey_usgs_m45_1986_2025.csv", options).catalogue
    assert list(catalogue.type_counts().values()) == [592, 220, 20]


def test_events_dated_only_by_one_month_cannot_be_fitted():
    with pytest.raises(HawkesError, match="share one time"):
        split_catalogue(load(DATA / "formats" / "police_uk_street.csv").catalogue)
