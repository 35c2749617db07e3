"""Forecasts after a large shock, on made-up sequences whose law is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from hawkes_core import HawkesError
from hawkes_core.analysis.forecast import chances
from hawkes_core.analysis.forecast.basis import Basis
from hawkes_core.analysis.forecast.catalogues import simulated_catalogues
from hawkes_core.analysis.forecast.findings import about_forecast, about_hot_spots
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.prediction import forecast
from hawkes_core.analysis.forecast.runs import Effort
from hawkes_core.analysis.forecast.what_if import what_if
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.forecast import change_map, probability_map
from tests.earthquakes import MIDDLE_Y, SHOCK_DAY, basis_of, date, recorded_rate
from tests.worlds import fitted

QUICK = Effort(runs=2000, events=0, most_runs=2000)


@pytest.mark.parametrize("a", [-2.5, -1.7])
def test_a_sequence_shows_its_own_productivity_despite_missed_events(a):
    result = forecast(basis_of(a), date(SHOCK_DAY + 1), 7.0, cell_size=20, effort=QUICK)
    (sequence,) = result.sequences
    assert sequence.productivity == pytest.approx(10 ** (a + 2.2), rel=0.25)
    total = result.summary().iloc[-1]
    assert total["median"] == pytest.approx(quad(recorded_rate, 1, 8, args=(a,))[0] + 7, rel=0.3)
    assert total["low"] <= total["observed"] <= total["high"]
    assert result.runs.expected[-1].sum() == pytest.approx(total["mean"], rel=0.03)
    assert result.track_record is None and "magnitude 7.0 shock" in about_forecast(result)[1]


def test_the_map_and_the_hot_spots_follow_the_rupture():
    result = forecast(basis_of(), date(SHOCK_DAY + 0.5), 7.0, cell_size=5, effort=QUICK)
    x, y = result.grid.points(np.arange(len(result.grid)))
    expected = result.runs.expected[-1]
    on_rupture = (np.abs(y - MIDDLE_Y) < 6) & (x > -5) & (x < 65)
    assert expected[on_rupture].sum() > 0.8 * expected.sum()
    assert expected[on_rupture & (x > 30)].sum() > 0.3 * expected.sum()
    spots = result.hot_cells()
    assert len(spots) == 10 and on_rupture[spots].all() and np.ptp(x[spots]) > 30
    real = result.happened
    half_width, half_height = np.divide(result.grid.cell_sides, 2)
    in_spot = (np.abs(real.x - x[spots, None]) < half_width) & (np.abs(real.y - y[spots, None]) < half_height)
    assert f"In fact {in_spot.sum()} of the {len(real)} events" in about_hot_spots(result)[-1]

    base = BaseMap(result.basis.events)
    assert probability_map(base, result, None).opens_on_action
    drawn = change_map(base, what_if(result, "event", 9.0, 44.5, 5.0, effort=QUICK), None)
    west, south, east, north = drawn.action
    assert drawn.opens_on_action and west < 9.0 < east < west + 1 and south < 44.5 < north


def test_the_listed_events_agree_with_the_maps_and_the_magnitudes():
    result = forecast(basis_of(), date(SHOCK_DAY + 0.01), 0.5, cell_size=25, effort=QUICK)
    events, n_runs = simulated_catalogues(result)
    assert events["time"].between(date(SHOCK_DAY + 0.01), date(SHOCK_DAY + 0.51)).all()
    cells = result.grid.cell_of(*result.grid.projection.forward(events["longitude"], events["latitude"]))
    reached = events.groupby(cells)["run"].nunique().reindex(range(len(result.grid)), fill_value=0)
    assert (reached / n_runs).to_numpy() == pytest.approx(result.runs.probability[-1], abs=0.06)
    for magnitude, count_mean, probability in result.by_magnitude().to_numpy():
        large = events[events["magnitude"] >= magnitude]
        assert len(large) / n_runs == pytest.approx(count_mean, rel=0.1, abs=0.02)
        assert large["run"].nunique() / n_runs == pytest.approx(probability, abs=0.05)


@pytest.mark.parametrize(("day", "magnitude"), [(SHOCK_DAY - 1, 6.5), (SHOCK_DAY + 10, 6.8)])
def test_a_what_if_agrees_with_the_forecast_after_such_an_event(day, magnitude):
    basis = basis_of()
    before = forecast(basis, date(day), 7.0, cell_size=50, effort=QUICK)
    change = what_if(before, "event", 10.0, 45.0, magnitude, effort=QUICK)
    known = basis.events.before(before.start)
    columns = ("t", "x", "y", "types", "magnitudes", "rows")
    more = replace(known, **{name: np.r_[getattr(known, name), getattr(change.event, name)] for name in columns})
    after = forecast(replace(basis, events=more), date(day + 1e-7), 7.0, cell_size=50, effort=QUICK)
    assert change.summary()["mean_with"].iloc[-1] == pytest.approx(after.summary()["mean"].iloc[-1], rel=0.2)
    assert change.summary()["extra"].iloc[-1] > 3 * before.summary()["mean"].iloc[-1] / 2
    assert what_if(before, "event", 10.0, 45.0, 4.0, effort=QUICK).sequence is None
    assert any("as productive" in warning for warning in change.warnings) == (day > SHOCK_DAY)


def test_only_recent_real_earthquakes_get_a_sequence():
    basis = basis_of()
    assert [len(Outset.at(basis, SHOCK_DAY + days).sequences) for days in (-1, 1e-6, 29)] == [0, 1, 1]
    assert Outset.at(basis, SHOCK_DAY + 60).sequences == ()
    assert Outset.at(Basis(basis.model, basis.events), SHOCK_DAY + 1).sequences == ()
    sizes = basis.events.magnitudes
    losses, victims, scores = 100 * sizes, sizes.round(), np.random.default_rng(0).uniform(0, 10, len(sizes))
    for other in (losses, victims, scores):
        events = replace(basis.events, magnitudes=other)
        assert Outset.at(replace(basis, events=events), SHOCK_DAY + 1).sequences == ()


def test_events_may_pass_the_record_up_to_the_limit():
    usual, limited = (
        forecast(basis_of(), date(SHOCK_DAY + 1), 7.0, cell_size=500, max_magnitude=limit, effort=QUICK).to_dict()
        for limit in (None, 7.3)
    )
    assert (usual["max_magnitude"], limited["max_magnitude"]) == (8.0, 7.3)
    assert usual["by_magnitude"]["8"]["probability"] > 0 and "8" not in limited["by_magnitude"]
    assert usual["by_magnitude"]["3"]["count_mean"] == pytest.approx(usual["count_mean"], rel=0.02)
    with pytest.raises(HawkesError, match="from 7, the largest on record"):
        forecast(basis_of(), date(SHOCK_DAY + 1), 7.0, max_magnitude=6.0)


def test_chances_by_period_match_forecasts_of_those_lengths():
    day, month = (forecast(basis_of(), date(SHOCK_DAY + 1), days, cell_size=500, effort=QUICK) for days in (1.0, 30.0))
    table = chances(day).probabilities()
    assert list(table) == ["day", "week", "month", "year"] and (np.diff(table.loc[5:], axis=1) > 0).all()
    assert table["month"].to_numpy() == pytest.approx(month.by_magnitude()["probability"], rel=0.06)
    with pytest.raises(HawkesError, match="no earthquake magnitudes"):
        chances(forecast(fitted("poisson"), None, 1.0, effort=QUICK))
