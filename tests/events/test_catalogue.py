import numpy as np
import pyproj
import pytest

from hawkes_core import Catalogue, HawkesError
from hawkes_core.events import Projection, split_catalogue
from hawkes_core.text import describe_duration


def planar(times):
    rng = np.random.default_rng(0)
    return Catalogue.from_arrays(times, rng.random(len(times)), rng.random(len(times)))


def test_row_order_does_not_matter_even_with_ties():
    rng = np.random.default_rng(0)
    columns = [rng.integers(0, 4, 200) for _ in range(4)]
    order = rng.permutation(200)
    first, second = Catalogue.from_arrays(*columns), Catalogue.from_arrays(*(c[order] for c in columns))
    assert first.fingerprint == second.fingerprint
    assert first.rows.tolist() == np.lexsort(columns[::-1]).tolist()
    assert first.fingerprint != Catalogue.from_arrays(*columns, bbox=(0, 0, 5, 5)).fingerprint


def test_calendar_times_and_places_come_back():
    times = np.array(["1901-03-31T09:07:20", "2023-02-06T01:17:34.342"], dtype="datetime64[us]")
    events = Catalogue.from_arrays(times, [179.5, -179.25], [-20, -18.5], ["b", "a"], geographic=True)
    frame = events.to_frame()
    assert np.abs(frame.time.to_numpy() - times).max() <= np.timedelta64(1, "us")
    assert frame.longitude.tolist() == [179.5, -179.25] and frame.type.tolist() == ["b", "a"]
    assert frame.latitude.tolist() == [-20, -18.5]
    assert events.bbox == (179.5, -20, -179.25, -18.5) and events.window.width < 140
    assert events.model_time("1901-04-01T03:00+03:00") == 1


@pytest.mark.parametrize("box", [(26, 36, 45, 42), (170, -50, -170, -10), (-87.65, 41.85, -87.62, 41.92)])
def test_areas_are_true(box):
    projection, along = Projection(*box), np.linspace(0, 1, 2000)
    lon = box[0] + projection.degrees_wide * np.r_[along, along[::-1]]
    area, _ = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(lon, np.repeat([box[1], box[3]], 2000))
    assert projection.window.area == pytest.approx(area / 1e6, rel=1e-6)


def test_spans_follow_each_other_and_keep_ties_together():
    split = split_catalogue(planar(np.arange(100.0)))
    assert [(s.first, s.stop, s.start, s.end) for s in (split.fit, split.validation, split.test)] == [
        (0, 72, 0, 71),
        (72, 80, 71, 79),
        (80, 100, 79, 99),
    ]
    tied = split_catalogue(planar(np.arange(100) // 7))
    assert (tied.fit.stop, tied.validation.stop) == (77, 84)


def test_stated_spans():
    split = split_catalogue(planar(np.arange(200.0)), fit_start=49.5, test_start="150")
    assert (split.fit.first, split.fit.start, len(split.fit), len(split.validation)) == (50, 49.5, 90, 10)
    assert split.test.first == 150


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: planar([]), "no events"),
        (lambda: planar([1, np.nan]), "no time"),
        (lambda: Catalogue.from_arrays([1, 2], [1], [1, 2]), "one per event"),
        (lambda: Catalogue.from_arrays([1], [5], [5], bbox=(0, 0, 1, 1)), "outside the box"),
        (lambda: Catalogue.from_arrays([1], [5], [95], geographic=True), "not on the globe"),
        (lambda: Catalogue.from_arrays([1], [5], [5], ["c"], type_names=["a"]), "type other than"),
        (lambda: split_catalogue(planar(np.arange(100.0)), test_start=500), "none to test"),
        (lambda: split_catalogue(planar(np.arange(100.0)), test_start="2020-01-01"), "must be a number"),
        (lambda: split_catalogue(planar(np.arange(100) // 50)), "too few different times"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(HawkesError, match=message):
        make()


def test_durations_read_naturally():
    assert [describe_duration(d, True) for d in (1 / 24, 25 / 1440, 400, 1885)] == [
        "1 hour",
        "25 minutes",
        "400 days",
        "5.2 years",
    ]
