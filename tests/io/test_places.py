import pytest

from hawkes_core.errors import HawkesError
from hawkes_core.io import Question, load
from tests.io import forms
from tests.io.forms import kinds, remedied, text


def file(header, *rows):
    separator = ";" if ";" in header else ","
    return f"date{separator}{header}\n" + "".join(f"2021-03-{i:02}{separator}{row}\n" for i, row in enumerate(rows, 1))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Longitud,Latitud", "-70.5,-33.25"),
        ("lng;lat", "-70,5;-33,25"),
        ("lon,lat", "70.5W,33.25 S"),
        ("lon,lat", "70°30'W,S 33 15 00"),
        ("lon,lat", "\u221270.5,33.25-"),
        ("Longitude (°W),Latitude (°S)", "70.5,33.25"),
        ("lon_error,lat_error,decimalLongitude,decimalLatitude", "1,2,-70.5,-33.25"),
        ("the_geom", "POINT Z (-70.5 -33.25 9)"),
        ("lon_lat", '"(-70.5, -33.25)"'),
        ("where", '"1 Main St\nTown\n(-33.25, -70.5)"'),
        ("lat,NS,lon,EW", "33.25,S,70.5,W"),
        ("X,Y", "-70.5,-33.25"),
        ("경도,위도", "289.5,-33.25"),
    ],
)
def test_spellings(header, row):
    catalogue = text(file(header, row)).catalogue
    assert catalogue.projection is not None
    assert catalogue.bbox == pytest.approx((-70.5, -33.25, -70.5, -33.25))


def test_unusable_places_are_counted_and_listed():
    rows = ["-71.1,42.3", "-71.2,42.4", "-71.3,42.2", ",42", "n/a,inf", "0,0", "-71,95"]
    loaded = text(file("lon,lat", *rows))
    assert loaded.dropped == {"missing coordinates": 2, "coordinates at (0, 0)": 1, "coordinates out of range": 1}
    assert loaded.dropped_rows.iloc[2].tolist() == [6, "coordinates at (0, 0)", "2021-03-06", "0", "0"]
    assert loaded.event_rows.tolist() == [0, 1, 2]


def test_a_placeholder_far_from_the_events_is_a_missing_place():
    assert text(file("lon,lat", "-71.1,42.3", "-71.2,42.4", "-71.3,42.2", "-1,-1")).dropped == {
        "missing coordinates": 1
    }


def test_the_origin_is_a_place_on_a_plane_around_it():
    assert text("t,x,y\n1,0,0\n2,1,1\n3,-1,-1\n4,2,0\n5,0,3\n").dropped == {}
    assert text(file("x,y", "0,0", "490412,5459133", "492837,5458068")).dropped == {"coordinates at (0, 0)": 1}


def test_one_stray_row_does_not_make_the_origin_a_place():
    frame = forms.projected(forms.events(), 32611)
    frame.loc[[0, 1], ["Easting", "Northing"]] = [[0, 0], [3e7, 2e8]]
    assert load(frame).dropped == {"coordinates at (0, 0)": 1}


def test_a_catalogue_across_the_180th_meridian_gets_a_small_window():
    content = file("lon,lat", "179,-20", "-179.5,-21", "181,-19")
    assert text(content).catalogue.bbox == (179, -21, -179, -19)
    assert text(content).catalogue.window.width < 250
    assert text(content, bbox=(178, -22, -179.2, -18)).dropped == {"outside the box": 1}


def test_swapped_columns_are_asked_about():
    content = file("lon,lat", "34.1,-118.2", "34.2,-118.3")
    with pytest.raises(Question, match="swapped"):
        text(content)
    assert text(content, swap_axes=True).catalogue.bbox == (-118.3, 34.1, -118.2, 34.2)


def test_latitudes_whose_decimal_point_was_lost_are_not_read_as_a_plane():
    with pytest.raises(Question, match="not degrees"):
        text(file("lon;lat", "-87.613.364;41.832.043"))


def test_an_order_of_pairs_that_is_only_convention_can_be_turned():
    loaded = text(file("Location", '"(41.8, -87.6)"'))
    assert loaded.catalogue.bbox[:2] == (-87.6, 41.8)
    assert remedied(loaded, "place").catalogue.bbox[:2] == (41.8, -87.6)


def test_x_and_y_are_degrees_only_with_dates_and_a_notice():
    assert text("t,x,y\n1,-87.6,41.8\n2,-87.7,41.9\n").catalogue.projection is None
    assert text(file("x,y", "0.1,0.9", "0.8,0.05")).catalogue.projection is None
    assert remedied(text(file("x,y", "-87.6,41.8", "-87.7,41.9")), "place").catalogue.projection is None


def test_a_second_pair_of_columns_is_offered():
    loaded = text(file("end_lon,end_lat,start_lon,start_lat,home_lon,home_lat", "1,2,3,4,5,6"))
    assert loaded.catalogue.bbox[:2] == (3, 4)
    assert remedied(loaded, "place-columns").catalogue.bbox[:2] == (5, 6)


def test_thousands_marks_in_planar_coordinates():
    assert text(file("x,y", '"490,412.5","5,459,133"')).catalogue.bbox[:2] == (490412.5, 5459133)
    assert text(file("x;y", "490.412,5;5 459 133,25")).catalogue.bbox[:2] == (490412.5, 5459133.25)
    assert text(file("x;y", "490,412;545,913")).catalogue.bbox[:2] == (490.412, 545.913)
    doubtful = file("x,y", '"490,412","545,913"')
    with pytest.raises(Question, match="decimals or thousands"):
        text(doubtful)
    assert text(doubtful, decimal=".").catalogue.bbox[:2] == (490412, 545913)


def test_projected_places_are_planar_without_a_code():
    loaded = load(forms.projected(forms.events(), 32611))
    assert loaded.catalogue.projection is None
    assert "planar" in kinds(loaded)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"crs": "EPSG:99999"}, "not a known"),
        ({"crs": "EPSG:32611"}, "look like degrees"),
        ({"bbox": (0, 0, 1, 1)}, "lie within -70.5,-33"),
        ({"bbox": (0, 5, 1, 1)}, "south below north"),
        ({"x_column": "lonn"}, "Did you mean 'lon'"),
        ({"x_column": "lon", "y_column": "lon"}, "both coordinates"),
        ({"x_column": "date", "y_column": "lat", "time_column": "date"}, "No place can be read"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(HawkesError, match=message):
        text(file("lon,lat", "-70.5,-33"), **options)
