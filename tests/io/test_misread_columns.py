"""Places and types that could be read wrongly without a word, each beside files in which the rule must not act."""

import math

import numpy as np
import pandas as pd
import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io import DataOptions, load
from tests.io.forms import events, kinds, remedied, text

DEGREES = (-75.2, 39.9, 0.1)
FEET = (2_680_000, 240_000, 30_000)
METRES = (520_000, 170_000, 20_000)


def places(*groups, names=("x", "y")):
    """Each group is a count, then the corner and the side of the square that its places fill."""
    rng = np.random.default_rng(0)
    points = np.vstack([[x, y] + side * rng.random((count, 2)) for count, (x, y, side) in groups])
    return pd.DataFrame({"time": events(count=len(points)).time, names[0]: points[:, 0], names[1]: points[:, 1]})


@pytest.mark.parametrize(
    ("most", "few", "names", "crs"),
    [
        (DEGREES, FEET, ("point_x", "point_y"), None),
        (DEGREES, METRES, ("lon", "lat"), None),
        (FEET, DEGREES, ("x", "y"), None),
        (FEET, DEGREES, ("x", "y"), "EPSG:2272"),
    ],
)
@pytest.mark.parametrize("count", [1, 25])
def test_a_minority_in_other_units_is_dropped_with_a_notice(most, few, names, crs, count):
    loaded = load(places((40, most), (count, few), names=names), DataOptions(crs=crs))
    assert loaded.dropped == {"coordinates out of range": count}
    assert sorted(loaded.event_rows) == list(range(40))
    assert "mixed-units" in kinds(loaded)
    assert (loaded.catalogue.projection is not None) == (most is DEGREES or crs is not None)


def test_a_plane_that_starts_at_its_origin_is_not_in_mixed_units():
    for side in (12_000, 1e6):
        loaded = load(places((300, (0, 0, side)), (2, (10, 10, 50))))
        assert (loaded.dropped, kinds(loaded)) == ({}, ["planar"])


@pytest.mark.parametrize(
    ("most", "few", "names"),
    [
        (METRES, (52_000, 170_000, 2000), ("easting", "northing")),
        (METRES, (170_000, 520_000, 20_000), ("easting", "northing")),
        (FEET, (817_000, 73_000, 9000), ("x", "y")),
        (DEGREES, (75.1, 39.9, 0.1), ("lon", "lat")),
        (DEGREES, (-77.5, 41.0, 0.0), ("lon", "lat")),
    ],
    ids=["digit lost", "axes swapped", "metres among feet", "sign lost", "middle of the state"],
)
@pytest.mark.parametrize(("near", "far"), [(12, 1), (40, 4), (300, 100)])
def test_a_far_minority_is_noticed_and_can_be_left_out(most, few, names, near, far):
    cured = remedied(load(places((near, most), (far, few), names=names)), "outliers")
    assert sorted(cured.event_rows) == list(range(near))


@pytest.mark.parametrize(
    "groups",
    [
        [(50, DEGREES), (45, (-87.7, 41.8, 0.1))],
        [(80, (-75.15, 39.95, 0.001)), (20, DEGREES)],
        [(80, (-75.15, 39.95, 0.0)), (20, (-77, 38, 4))],
        [(240, DEGREES), (30, (-75.5, 39.6, 0.7)), (30, (-76.5, 38.6, 2.7))],
    ],
    ids=["two cities", "a heap in a city", "one repeated place", "a town and its country"],
)
def test_uneven_places_are_not_far(groups):
    assert "outliers" not in kinds(load(places(*groups, names=("lon", "lat"))))


@pytest.mark.parametrize(
    ("header", "row", "crs", "degrees"),
    [
        # The Paris meridian is 2.3372 degrees east, that of Rome 12.4523, and a grad is 0.9 degrees.
        ("lon,lat", "1.0,54.0", "EPSG:4807", (3.2372, 48.6)),
        ("x,y", "-2.0,52.0", "EPSG:4807", (0.5372, 46.8)),
        ("lon,lat", "1.0,42.0", "EPSG:4806", (13.4523, 42.0)),
        ("lon_gon,lat_gon", "10,95", None, (9.0, 85.5)),
        ("lon (rad),lat (rad)", f"{-math.pi / 2},{math.pi / 4}", None, (-90, 45)),
        ("Länge (Grad),Breite (Grad)", "10,50", None, (10, 50)),
        ("lon,lat", "-75,40", "EPSG:4269", (-75, 40)),
    ],
)
def test_other_angles_and_meridians_become_degrees_from_greenwich(header, row, crs, degrees):
    catalogue = text(f"date,{header}\n2021-03-14,{row}\n", crs=crs).catalogue
    assert catalogue.bbox[:2] == pytest.approx(degrees, abs=0.002)  # the datums differ by up to 100 m


WORDS = ["Alpha", "Beta", "Gamma"] * 10
CODES = [1, 2, 3] * 10


def with_columns(columns):
    return load(places((30, DEGREES), names=("lon", "lat")).assign(**columns))


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"attacktype1": CODES, "attacktype1_txt": WORDS, "targtype1_txt": WORDS}, "attacktype1_txt"),
        ({"Premises_Type": WORDS, "Homicide_Type": WORDS}, "Homicide_Type"),
        ({"CollisionType": WORDS}, "CollisionType"),
        ({"EVTYPE": WORDS}, "EVTYPE"),
        ({"type_of_violence": CODES}, "type_of_violence"),
        ({"Nature of Call": WORDS}, "Nature of Call"),
        ({"sub_event_type": WORDS, "disorder_type": WORDS, "event_type": WORDS}, "event_type"),
        ({"Fire Type": WORDS, "Offense": WORDS}, "Offense"),
    ],
)
def test_plain_type_columns_are_found(columns, chosen):
    loaded = with_columns(columns)
    assert (loaded.columns.type, kinds(loaded)) == (chosen, [])


def test_a_type_of_something_unfamiliar_is_taken_with_a_notice():
    loaded = with_columns({"shark_type": WORDS, "location_type": WORDS})
    assert loaded.columns.type == "shark_type"
    assert remedied(loaded, "type-column").notices == ()


@pytest.mark.parametrize(
    "columns",
    [
        {"location_type": WORDS},
        {"weapon_type": WORDS, "target_type": WORDS},
        {"Motive": WORDS},
        {"fault_type": WORDS, "mag": 3.0},
    ],
)
def test_where_no_type_is_chosen_the_candidates_are_named(columns):
    loaded = with_columns(columns)
    (notice,) = loaded.notices
    assert loaded.columns.type is None
    assert all(f"'{name}' (Alpha, Beta)" in notice.message for name in columns if name != "mag")
    assert remedied(loaded, "type-candidates").catalogue.n_types == 3
    assert load(loaded.table, DataOptions(no_types=True)).notices == ()


def test_columns_that_are_no_types_are_not_named():
    others = {"district": WORDS, "fatal": ["Y", "N"] * 15, "note": [f"n{i}" for i in range(30)], "floor": CODES}
    assert with_columns(others).notices == ()
    assert (
        with_columns({"mag": 3.0, "depth_type": WORDS, "magType": ["ml", "mb"] * 15, "TypeName": WORDS}).notices == ()
    )


@pytest.mark.parametrize(
    "options", [{}, {"time_column": "zzz"}, {"time_column": "when", "x_column": "who", "y_column": "who (2)"}]
)
def test_asking_for_columns_shows_their_first_values(options):
    content = 'when,who,who,b,c\n2021-03-14,"Ann\x1b\nLee",Z,,\n2021-03-14,Bo,Z,7.5,\n2021-03-15,Cy,Z,8.5,\n'
    with pytest.raises(HawkesError) as refusal:
        text(content, **options)
    assert "'when' (2021-03-14, 2021-03-15); 'who' (Ann  Lee, Bo)" in str(refusal.value)
    assert "'b' (7.5, 8.5); 'c' (empty)" in str(refusal.value)
