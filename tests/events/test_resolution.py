"""Rounding and snapping are found where they were put, and not where they were not."""

import numpy as np
import pandas as pd
import pytest

from hawkes_core import Catalogue, simulate
from hawkes_core.events.resolution.jitter import find_jitter
from hawkes_core.events.resolution.places import find_snapping, place_resolution
from hawkes_core.events.resolution.times import find_rounding, time_resolution
from hawkes_core.simulation import Specification

COUNT = 1500
DAYS = np.sort(np.random.default_rng(0).uniform(0, 1400, COUNT))
TRUE = pd.Series(pd.Timestamp("2019-01-01") + pd.to_timedelta(DAYS, "D"))
DATES = TRUE.dt.floor("D")
NUDGES = DATES.groupby(DATES).cumcount().to_numpy()
MONTHS = TRUE.dt.to_period("M").dt.start_time


def at(times):
    return Catalogue.from_arrays(np.asarray(times), *np.random.default_rng(1).random((2, len(times))))


def in_utc(times, zone):
    return times.dt.tz_localize(zone).dt.tz_convert("UTC").dt.tz_localize(None)


@pytest.mark.parametrize(
    ("times", "name", "days"),
    [
        (in_utc(DATES, "America/Toronto"), "day", 1),
        (in_utc(DATES, "Europe/London"), "day", 1),
        (in_utc(DATES, "Australia/Adelaide"), "day", 1),
        (in_utc(DATES, "America/New_York") + pd.to_timedelta(np.arange(COUNT) % 4, "h"), "day", 1),
        (DATES + pd.Timedelta(hours=12), "day", 1),
        (DATES + pd.to_timedelta(NUDGES, "min"), "day", 1),
        (DATES + pd.to_timedelta(np.random.default_rng(2).normal(0, 30, COUNT), "s"), "day", 1),
        (in_utc(TRUE.dt.floor("7D"), "Europe/Berlin"), "week", 7),
        (TRUE.dt.floor("7D").where(np.arange(COUNT) % 50 > 0, DATES), "week", 7),
        (TRUE.dt.floor("14D"), "steps of 14 days", 14),
        (in_utc(MONTHS, "Europe/Berlin"), "month", 30.44),
        (MONTHS + pd.Timedelta(days=14), "month", 30.44),
        (MONTHS + pd.offsets.MonthEnd(), "month", 30.44),
        (MONTHS[MONTHS < "2019-03"], "month", 31),
        (TRUE.dt.to_period("Q").dt.start_time, "quarter", 91.31),
        (TRUE.dt.to_period("Y").dt.start_time, "year", 365.24),
        (in_utc(TRUE.dt.floor("h"), "Asia/Kolkata"), "hour", 1 / 24),
        (TRUE.dt.floor("6h"), "steps of 6 hours", 1 / 4),
        (np.floor(DAYS) + 1e-4 * NUDGES, "steps of 1", 1),
        (np.floor(DAYS) / 3, "steps of 0.333333", 1 / 3),
    ],
)
def test_the_step_is_found(times, name, days):
    events = at(times)
    rounding = find_rounding(events)
    assert rounding.name(rounding.usual) == name
    assert time_resolution(events) == pytest.approx(days, rel=1e-3)


def test_dates_written_as_decimal_years_have_a_step_of_a_day():
    assert time_resolution(at((2019 + np.floor(DAYS) / 365).round(4))) == pytest.approx(1 / 365, rel=0.01)


def test_bare_dates_are_measured_and_hide_no_finer_delay():
    events = at(TRUE.dt.floor("min").where(np.arange(COUNT) % 5 > 0, DATES))
    assert find_rounding(events).shares[1.0] == pytest.approx(0.2, abs=0.01)
    assert time_resolution(events) < 5 / 1440


def test_repeated_rows_and_true_bursts_are_no_rounding():
    once = at(DAYS)
    thrice = Catalogue.from_arrays(*(np.repeat(values, 3) for values in (once.t, once.x, once.y)))
    assert find_rounding(thrice).shares == {0.0: 1.0}
    bursts = np.repeat(DAYS[::50], 20) + np.random.default_rng(3).exponential(1e-4, 600)
    assert find_rounding(at(bursts)).shares == {0.0: 1.0}
    assert find_rounding(at(np.floor(np.r_[DAYS, np.full(400, 35), np.full(200, 700)]))).shares == {1.0: 1.0}


def test_a_sharp_true_rhythm_is_no_heap_of_dates():
    hours = np.random.default_rng(4).normal(20, 1.5, COUNT) // 1
    assert find_rounding(at(DATES + pd.to_timedelta(hours, "h"))).shares == {1 / 24: 1.0}


def around_towns(seed, scatter):
    rng = np.random.default_rng(seed)
    towns = np.mgrid[:6, :5].reshape(2, -1).T + rng.uniform(-0.1, 0.1, (30, 2))
    town = rng.choice(30, 900, p=rng.dirichlet(np.ones(30)))
    return Catalogue.from_arrays(rng.integers(0, 100, 900), *(towns[town] + scatter(rng, town)).T)


@pytest.mark.parametrize(
    "scatter",
    [
        lambda rng, town: np.zeros((len(town), 2)),
        lambda rng, town: rng.normal(0, 0.03, (len(town), 2)),
        lambda rng, town: rng.uniform(-1e-4, 1e-4, (len(town), 2)),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_snapped_places_resolve_only_their_spacing_with_or_without_jitter(seed, scatter):
    events = around_towns(seed, scatter)
    assert 25 <= find_snapping(events, find_jitter(events)).n_points <= 33
    assert 0.8 < place_resolution(events) < 1


def test_towns_with_streets_of_their_own_are_not_jitter():
    def along_a_street(rng, town):
        direction = np.column_stack([np.cos(town), np.sin(town)])
        return direction * rng.normal(0, 0.03, (len(town), 1)) + rng.normal(0, 1e-4, (len(town), 2))

    assert find_jitter(around_towns(0, along_a_street)) is None


@pytest.mark.parametrize("excitation", [0.5, 0.9])
def test_tight_families_are_not_jitter(excitation):
    world = Specification(duration=200, background_rate=0.5, excitation=excitation, decay=2, covariance=1e-7)
    assert find_jitter(simulate(world).catalogue) is None


@pytest.mark.parametrize("seed", range(8))
def test_a_few_large_families_are_not_jitter(seed):
    world = Specification(duration=1000, background_rate=0.012, excitation=0.95, decay=1, covariance=0.002**2)
    assert find_jitter(simulate(world, seed=seed).catalogue) is None
