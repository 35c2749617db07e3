import numpy as np
import pandas as pd
import pytest

from hawkes_core.io import DataOptions, DataWarning, load, read
from tests.io.forms import events, kinds, remedied


def test_clean_events_get_no_notice():
    assert load(events(count=500)).notices == ()


def test_duplicates():
    frame = events()
    loaded = load(pd.concat([frame, frame.iloc[[3, 3, 7]], frame.iloc[[9]].assign(type="different")]))
    cured = remedied(loaded, "duplicates")
    assert cured.dropped == {"duplicate": 3}
    assert cured.dropped_rows["row"].tolist() == [61, 62, 63]
    assert "duplicates" not in kinds(cured)


def test_far_places():
    frame = events(count=200)
    frame.loc[5, ["longitude", "latitude"]] = -91.7, 36.6
    cured = remedied(load(frame), "outliers")
    assert cured.dropped_rows["row"].tolist() == [6]
    assert cured.catalogue.bbox[2] <= -116


def test_events_beyond_the_180th_meridian_are_not_far():
    frame = events(count=200)
    frame["longitude"] = (frame.longitude + 296.02 + 180) % 360 - 180
    assert 0 < (frame.longitude < 0).sum() <= 4
    assert load(frame).notices == ()


def test_far_dates():
    frame = events(count=200)
    frame.loc[[5, 6], "time"] = pd.to_datetime(["1900-01-01", "2099-01-01"])
    assert remedied(load(frame), "time-outliers").dropped_rows["row"].tolist() == [6, 7]


@pytest.mark.parametrize("step", ["D", "h"])
def test_rounded_times_are_spread_within_their_step_whatever_the_row_order(step):
    frame = events(count=1000)
    frame["time"] = frame.time.dt.floor(step)
    cured = remedied(load(frame), "rounded-times")
    moved = (cured.catalogue.to_frame().time - frame.time.to_numpy()[cured.event_rows]) / pd.Timedelta(1, step)
    assert 0 <= moved.min() < 0.05 and 0.95 < moved.max() < 1
    assert len(np.unique(cured.catalogue.t)) == 1000
    assert load(frame[::-1], cured.options).catalogue.fingerprint == cured.catalogue.fingerprint
    assert load(frame, cured.options.replace(spread_seed=1)).catalogue.fingerprint != cured.catalogue.fingerprint


def test_times_heaped_on_the_hour_are_spread_further_than_the_rest():
    frame = events(count=900)
    frame["time"] = frame.time.dt.floor("min").where(frame.index % 3 > 0, frame.time.dt.floor("h"))
    cured = remedied(load(frame), "rounded-times")
    before = frame.time.iloc[cured.event_rows].reset_index(drop=True)
    minutes = (cured.catalogue.to_frame().time - before) / pd.Timedelta(minutes=1)
    assert minutes[before.dt.minute % 5 > 0].max() < 1
    assert 50 < minutes[before.dt.minute == 0].max() < 60


def test_spreading_stays_inside_the_period():
    frame = pd.DataFrame({"t": [1, 1, 2, 2, 2], "x": range(5), "y": range(5)})
    cured = remedied(load(frame, DataOptions(end=2.1)), "ties")
    assert len(set(cured.catalogue.t)) == 5 and cured.last_time < 2.1


def test_one_shared_time_is_not_spread_into_a_history():
    loaded = load(events().assign(time="2020-01"), DataOptions(spread_times=True))
    assert loaded.first_time == loaded.last_time
    assert "one-time" in kinds(loaded)


def test_read_warns_of_dropped_rows_and_leaves_the_frame_alone():
    frame = events()
    frame.loc[0, "latitude"] = np.nan
    before = frame.copy()
    with pytest.warns(DataWarning, match="missing coordinates: 1"):
        assert len(read(frame)) == 59
    pd.testing.assert_frame_equal(frame, before)
