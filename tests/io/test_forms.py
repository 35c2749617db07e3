"""The same events come back from every form they are saved in."""

from functools import cache
from pathlib import Path

import pytest

from hawkes_core.io import DataOptions, load
from tests.io import forms

SAMPLES = sorted((Path(__file__).parents[2] / "sample_data").glob("*.csv*"))
ANY_EVENTS = {
    **forms.TABLE_FORMS,
    **{name: lambda f, wrap=wrap: wrap(forms.csv(f)) for name, wrap in forms.WRAPPERS.items()},
}
DATED_EVENTS = {
    **{
        n: lambda f, change=change: forms.csv(change(f)) for n, change in (forms.TIME_FORMS | forms.PLACE_FORMS).items()
    },
    **forms.SEISMIC_FORMS,
    "geojson": forms.geojson,
}
TO_THE_MILLISECOND = {"excel", "excel serials", "decimal years"}


@cache
def sample(path):
    frame = load(path).catalogue.to_frame()
    return frame.iloc[:: len(frame) // 150 + 1].reset_index(drop=True)


def check(frame, name, write, **options):
    loaded = load(write(frame), DataOptions(**options))
    assert loaded.dropped == {}, name
    seconds = 1e-3 if name in TO_THE_MILLISECOND else 1e-6
    forms.assert_same_events(loaded.catalogue, frame, types=name not in forms.SEISMIC_FORMS, seconds=seconds)


@pytest.mark.parametrize("name", ANY_EVENTS | DATED_EVENTS)
def test_each_form_gives_the_same_events(name):
    check(forms.events(), name, (ANY_EVENTS | DATED_EVENTS)[name])


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_samples_saved_again_give_the_same_events(path):
    frame = sample(path)
    if "time" not in frame or "longitude" not in frame:
        for name, write in ANY_EVENTS.items():
            check(frame, name, write)
        return
    for name, write in (ANY_EVENTS | DATED_EVENTS).items():
        undecided = frame.time.dt.day.max() <= 12 and name in ("12-hour", "day first", "dotted")
        check(frame, name, write, day_first=name != "12-hour" if undecided else None)


def test_projected_places_with_their_code_give_the_same_events():
    frame = forms.events()
    loaded = load(forms.csv(forms.projected(frame, 32611)), DataOptions(crs="32611"))
    forms.assert_same_events(loaded.catalogue, frame, degrees=1e-8)


@pytest.mark.parametrize("name", ["excel", "parquet", "quakeml", "geojson"])
def test_any_format_may_be_zipped(name):
    write = (ANY_EVENTS | DATED_EVENTS)[name]
    check(forms.events(), name, lambda frame: forms.WRAPPERS["zip"](write(frame)))
