"""A box drawn on the map and a period dragged on the timeline, as the filters that they become."""

import pytest

from hawkes_core import Catalogue
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.ui.views.data.overview import box_as_typed, period_as_typed
from tests.ui.events import workspace_of


def test_a_box_across_the_180th_meridian_is_rounded_and_stops_at_the_present_one():
    events = Catalogue.from_arrays([0, 1], [178, -179], [-17, -16], geographic=True, bbox=(176, -20.00001, -170, -14))
    drawn = BaseMap(events).window_of((-182.51234, -25, -175.20987, -15.12345))
    assert box_as_typed(events, drawn) == pytest.approx((177.49, -20.00001, -175.21, -15.12), abs=1e-9)


def test_a_period_is_rounded_to_suit_its_length_and_stops_at_the_present_one():
    events = workspace_of().catalogue
    assert period_as_typed(events, ["2021-06-30 19:12:01.5", "2021-03-01 02:00"]) == {
        "start": "2021-03-01",
        "end": "2021-07-01",
    }
    assert period_as_typed(events, ["2021-03-01 02:00:40", "2021-03-02"])["start"] == "2021-03-01 02:01"
    assert period_as_typed(events, ["2020-12-01", "2021-03-01"]) == {"end": "2021-03-01"}
    numbered = Catalogue.from_arrays([0, 100], [0, 1], [0, 1])
    assert period_as_typed(numbered, [10.1234, 60.987]) == {"start": 10.1, "end": 61.0}
