from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from hawkes_core import FitSettings, HawkesError, fit
from hawkes_core.analysis.forecast.backtest import MOST_WINDOWS, backtest, window_starts
from hawkes_core.analysis.forecast.baselines import AnalystMaps
from hawkes_core.analysis.forecast.findings import about_backtest
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.prediction import forecast
from hawkes_core.analysis.forecast.runs import Effort
from hawkes_core.analysis.forecast.scores import AREAS, caught, interval_score, number_test
from tests.worlds import fitted, rebuilt, small, two_types

QUICK = Effort(runs=140, events=0)


def test_ties_and_cut_cells_count_in_proportion():
    areas = np.array([0.1, 0.25, 0.5, 1.0])
    assert caught(np.array([9.0, 2, 2, 0]), np.array([0]), areas) == pytest.approx([0.4, 1, 1, 1])
    assert caught(np.array([9.0, 2, 2 + 1e-13, 0]), np.array([1, 3]), areas) == pytest.approx([0, 0, 0.5, 2])


def test_the_top_of_a_region_is_a_share_of_its_area_and_ranks_cells_by_density():
    sizes = np.array([1, 0.5, 0.5, 0, 0])  # two cells lie outside, and two are cut in half
    expected = np.array([3.0, 2, 1, 0, 0])
    areas = np.array([0.125, 0.25, 0.5, 0.75, 1])
    assert caught(expected, np.array([1]), areas, sizes) == pytest.approx([0.5, 1, 1, 1, 1])
    assert caught(expected, np.array([0]), areas, sizes) == pytest.approx([0, 0, 0.5, 1, 1])


def test_both_quantiles_of_the_number_test_include_the_tie():
    assert number_test(np.array([0, 1, 1, 1, 5]), 1) == (0.8, 0.8)
    assert number_test(np.array([0, 0, 0, 2]), 0) == (1.0, 0.75)


def test_a_flat_forecast_catches_just_its_share_and_the_baseline_is_spatial_poisson():
    flat = fit(small(), "poisson", FitSettings(background="uniform"))
    test, alone = backtest(flat, 4.0, cell_size=0.1, effort=QUICK), fitted("spatial-poisson")
    assert test.model.hit_rates == pytest.approx(AREAS)
    windows, mean = test.baseline.windows, 4 * alone.model.background.rates.sum()
    assert windows["mean"].to_numpy() == pytest.approx(mean)
    assert windows["delta_1"].to_numpy() == pytest.approx(1 - poisson.cdf(windows["observed"] - 0.5, mean))
    assert windows["delta_2"].to_numpy() == pytest.approx(poisson.cdf(windows["observed"] + 0.5, mean))
    assert test.gain(0.1)[0] < 0


def test_the_right_model_is_calibrated_and_beats_the_background():
    result = fit(two_types(400), "exact")
    test = backtest(result, 1.0, cell_size=0.1, effort=QUICK)
    assert test.model.coverage >= 0.9 and test.model.coverage > test.baseline.coverage and test.model.passes
    assert test.gain(0.01)[0] > 0 and "passes the number test" in about_backtest(test)[-1]
    busiest = test.windows().loc[test.windows()["mean"].idxmax()]
    alone = forecast(result, busiest["start"], 1.0, cell_size=0.5, effort=Effort(events=0))
    assert busiest["mean"] == pytest.approx(alone.summary()["mean"].iloc[-1], rel=0.15)
    assert busiest["observed"] == alone.observed[-1] and not alone.in_sample

    background = replace(result.model.background, uniform=result.model.background.uniform + 2)
    wrong = backtest(replace(result, model=replace(result.model, background=background)), 20.0, effort=QUICK)
    assert wrong.summary()["number_test"][0] == "too high"


def test_windows_hold_each_test_event_once_even_where_times_are_rounded_to_the_horizon():
    result = fit(rebuilt(small(), times=0.1 * np.floor(small().t)), "poisson")
    test = backtest(result, 0.1, cell_size=0.5, effort=QUICK)
    steps = np.rint((result.catalogue.t[result.split.test.events] - result.split.test.start) / 0.1).astype(int)
    assert test.model.windows["observed"].tolist() == np.bincount(steps)[1:].tolist()


def test_the_interval_score_charges_for_width_and_for_misses():
    assert interval_score([2, 2, 2], [6, 6, 6], [6, 1, 9]) == pytest.approx(4 + 40 * (1 + 3) / 3)


def test_the_analysts_maps_hold_all_earlier_events_and_no_later_ones():
    events = small()
    grid = Grid.over(events, 0.2)
    stepwise, at_once = AnalystMaps(events, grid, 100.0), AnalystMaps(events.before(200.0), grid, 100.0)
    stepwise.expected(150.0, 5.0)
    maps = stepwise.expected(200.0, 5.0)
    earlier = events.before(200.0)
    counts = np.bincount(grid.cell_of(earlier.x, earlier.y), minlength=len(grid))
    assert maps["cell_counts"] == pytest.approx(counts * 5 / (200 - events.start))
    assert maps["kernel_density"] == pytest.approx(at_once.expected(200.0, 5.0)["kernel_density"], abs=1e-6)
    assert maps["kernel_density"].sum() == pytest.approx(maps["cell_counts"].sum())


def test_a_model_is_called_better_only_if_it_beats_every_baseline():
    test = backtest(fitted("poisson"), 4.0, cell_size=0.1, effort=QUICK)
    nothing = test.model._replace(caught=0 * test.model.caught)
    ahead = replace(test, baseline=nothing, analysts={"cell_counts": nothing, "kernel_density": nothing})
    assert "better than every baseline" in about_backtest(ahead)[1]
    tied = replace(ahead, analysts={"cell_counts": nothing, "kernel_density": test.model})
    assert "only ties with the kernel density:" in about_backtest(tied)[1]
    assert "worse than the kernel density by" in about_backtest(replace(tied, model=nothing))[1]


def test_windows_side_by_side_score_the_same_on_any_number_of_threads(monkeypatch):
    tests = []
    for threads in "13":
        monkeypatch.setenv("HAWKES_LAB_THREADS", threads)
        tests.append(backtest(fitted("em"), 4.0, cell_size=0.2, effort=QUICK))
    assert tests[0].windows().equals(tests[1].windows()) and tests[0].summary().equals(tests[1].summary())


def test_too_many_or_too_few_windows():
    starts, notes = window_starts(small(), fitted("poisson").split, 1e-6)
    assert len(starts) == MOST_WINDOWS and "a random 400" in notes[0]
    with pytest.raises(HawkesError, match="Shorten the horizon"):
        backtest(fitted("poisson"), 1000.0)
    with pytest.raises(HawkesError, match="no test span"):
        backtest(fit(small(), "poisson", FitSettings(all_data=True)), 1.0)
