"""The remedies for repeated incidents, rounded times and snapped places invent no findings."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from benchmarks.flaws import as_advised, exported
from benchmarks.remedies import outcome
from benchmarks.worlds import simulate_world
from hawkes_core import HawkesError, Project, fit, open_project
from hawkes_core.analysis.findings import findings
from hawkes_core.analysis.near_repeats import near_repeats
from hawkes_core.analysis.shares.estimate import stated_shares
from hawkes_core.analysis.shares.limit import read_limit
from hawkes_core.cli.commands.inspect import command as inspect
from hawkes_core.io import DataOptions, load
from hawkes_core.io.project.saving import project_bytes
from hawkes_core.report import reproduce
from tests.io.forms import events, kinds, remedied

FAULTS = Path(__file__).parent / "fixtures" / "faults"
SPREAD = DataOptions(spread_times=True)


@pytest.mark.parametrize(
    ("times", "places", "method"),
    [
        ("hours", "jittered towns", "em"),
        ("heaped", "exact", "em"),
        ("local midnights in UTC", "exact", "multiscale"),
        ("weeks", "towns", "em"),
    ],
)
def test_following_all_the_advice_invents_no_triggering_and_no_rhythm(times, places, method):
    found = outcome(times, places, seed=0, methods=(method,))
    assert found.prompt_shares[0] < 0.05 and found.n_cycles == 0


@pytest.mark.parametrize(
    ("file", "rounding", "notices"),
    [
        ("dates_as_utc_midnight", "day", {"ties", "rounded-times"}),
        ("weekly_dates", "week", {"ties", "rounded-times"}),
        ("ties_nudged_by_hand", "steps of 1", {"rounded-times"}),
        ("duplicates_called_rounding", None, {"duplicates"}),
        ("one_incident_two_offences", "five minutes", {"repeated-incidents", "rounded-times"}),
        ("snapped_to_towns", "minute", {"snapped-places"}),
    ],
)
def test_inspect_names_the_rounding_and_the_flaws(file, rounding, notices):
    summary = json.loads(CliRunner().invoke(inspect, [str(FAULTS / f"{file}.csv"), "--json"]).stdout)
    assert summary["rounding"] == rounding
    assert {notice["kind"] for notice in summary["notices"]} == notices


def test_the_rows_of_an_incident_are_spread_together_or_merged():
    file = FAULTS / "one_incident_two_offences.csv"
    spread = load(file, SPREAD.replace(drop_duplicates=True))
    assert len(spread.catalogue) == 40 and len(set(spread.catalogue.t)) == 20
    merged = remedied(spread, "repeated-incidents")
    assert merged.catalogue.type_counts() == {"Assault": 20} and merged.dropped == {"same incident": 20}
    assert merged.dropped_rows["row"].tolist() == list(range(2, 41, 2))


def with_second_rows(column):
    frame = events(count=200).assign(**{column: [f"22-{number}" for number in range(200)]})
    frame["time"] = frame.time.dt.floor("h")
    return pd.concat([frame, frame[:50].assign(latitude=frame.latitude[:50].to_numpy()[::-1])], ignore_index=True)


@pytest.mark.parametrize("column", ["Case Number", "CMPLNT_NUM", "EVENT_UNIQUE_ID", "incidentid"])
def test_a_number_joins_rows_at_different_places(column):
    frame = with_second_rows(column)
    assert len(set(load(frame, SPREAD).catalogue.t)) == 200
    assert remedied(load(frame), "repeated-incidents").dropped == {"same incident": 50}


def test_a_column_of_another_name_can_be_chosen():
    frame = with_second_rows("folder")
    assert "repeated-incidents" not in kinds(load(frame))
    assert len(load(frame, DataOptions(merge_incidents=True, incident_column="Folder")).catalogue) == 200
    with pytest.raises(HawkesError, match="no column 'file'"):
        load(frame, DataOptions(incident_column="file"))


@pytest.mark.parametrize("numbers", [np.arange(200) % 100 + 1, np.zeros(200, int), ["N/A", None] * 100])
def test_counters_that_start_again_and_placeholders_join_nothing(numbers):
    frame = events(count=200).sort_values("time").assign(case_number=numbers)
    assert len(load(frame, DataOptions(merge_incidents=True)).catalogue) == 200


def test_rows_that_were_moved_one_by_one_stay_together():
    frame = events(count=300)
    frame["time"] = frame.time.dt.floor("h")
    twice = pd.concat([frame, frame.assign(latitude=frame.latitude + 1e-4)])
    assert len(remedied(load(twice), "repeated-incidents").catalogue) == 300
    by_day = load(twice.assign(time=twice.time.dt.floor("D")), SPREAD)
    assert len(set(by_day.catalogue.t)) == 300
    assert "close-rows" in kinds(by_day) and "repeated-incidents" not in kinds(by_day)


def test_different_incidents_that_meet_by_chance_are_not_called_repeats():
    rng = np.random.default_rng(0)
    x, y = rng.random((2, 10))[:, rng.integers(0, 10, 600)]
    dates = np.datetime64("2020-01-01") + rng.integers(0, 100, 600)
    frame = pd.DataFrame({"date": dates, "longitude": x + 5, "latitude": y + 50, "case_no": np.arange(1, 601)})
    loaded = as_advised(frame)
    assert len(loaded.catalogue) == 600 and "shared-time-and-place" in kinds(loaded)
    assert len(as_advised(pd.concat([frame, frame[:300]])).catalogue) == 600


def test_bare_dates_are_spread_within_their_day_and_the_rest_within_their_minute():
    loaded = load(FAULTS / "date_without_clock.csv")
    spread = remedied(loaded, "day-only")
    before = loaded.catalogue.t[np.argsort(loaded.event_rows)]
    after = spread.catalogue.t[np.argsort(spread.event_rows)]
    is_bare = before % 1 == 0
    assert (np.floor(after) == np.floor(before)).all()
    assert (after - before)[is_bare].max() > 0.5 and (after - before)[~is_bare].max() < 1 / 1440


def test_a_heap_at_noon_is_spread_over_its_own_day():
    frame = events(count=1000)
    days = frame.time.dt.floor("D")
    frame["time"] = frame.time.dt.floor("h").where(frame.index % 4 > 0, days + pd.Timedelta(hours=12))
    spread = load(frame, SPREAD)
    times = spread.catalogue.to_frame().time
    assert (times.dt.floor("D") == days.to_numpy()[spread.event_rows]).all()
    assert 25 < (times.dt.hour == 12).sum() < 60


@pytest.fixture(scope="module")
def weekly():
    """Offspring that come within days and 150 m, recorded by the week and the town."""
    city = simulate_world("steady", 0.5, seed=1, count=500).events
    rows = exported(city, "weeks", "towns", 1, numbered=True)
    return fit(load(rows, SPREAD.replace(merge_incidents=True, geographic=False, no_types=True)).catalogue, "em")


def test_the_step_outlives_selection_projects_and_exports(weekly):
    catalogue = weekly.catalogue
    assert catalogue.time_step == catalogue.select(slice(50)).time_step == catalogue.before(100).time_step == 7
    assert open_project(project_bytes(Project(catalogue))).catalogue.time_step == 7
    origin = reproduce.exported(catalogue, "weekly")
    assert "--time-step=7" in reproduce.recipe(origin, [weekly]).shell
    assert load(reproduce.events_csv(catalogue), origin.options).catalogue.time_step == 7


def test_nothing_finer_than_the_step_or_the_towns_is_reported(weekly):
    catalogue = weekly.catalogue
    span = weekly.split.fit
    assert weekly.summary()[["mean_delay", "median_delay"]].min(axis=None) >= 7 * (1 - 1e-9)
    assert near_repeats(catalogue, span, shuffles=39).bands.delays[0] >= 7
    sentence = findings(weekly.model, catalogue, span, stated_shares(weekly.model, catalogue, span, within=7))[0]
    assert "within 7 days (the times show nothing finer)" in sentence and "too near it" in sentence
    assert any(warning.startswith("Places repeat") for warning in weekly.warnings)
    with pytest.raises(HawkesError, match="nothing finer than about 7 days"):
        read_limit("1d", catalogue, span)


def test_a_short_record_keeps_its_step_as_the_fastest_delay():
    assert fit(load(FAULTS / "ties_nudged_by_hand.csv").catalogue, "em").limits.min_delay == 1
