"""The spread that a forecast learns from its earlier errors, and its track record."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from hawkes_core import Catalogue, FitSettings, fit
from hawkes_core.analysis.forecast.basis import Basis, fit_before
from hawkes_core.analysis.forecast.calibration.earlier import EarlierWindows
from hawkes_core.analysis.forecast.findings import about_forecast
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.parts import from_background
from hawkes_core.analysis.forecast.prediction import forecast
from hawkes_core.analysis.forecast.runs import Effort, Simulator
from tests.worlds import fitted, small

QUICK = Effort(runs=4000, events=0)
FLAT = FitSettings(background="uniform")


def weather(spreads, shared=0.0, days=160, rate=100):
    """Each day's rate of each type is multiplied by random factors that no model could know."""
    rng = np.random.default_rng(0)
    factors = rng.lognormal(0, spreads, (days, len(spreads))) * rng.lognormal(0, shared, (days, 1))
    counts = rng.poisson(rate * factors / factors.mean(axis=0))
    day, types = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), len(spreads))
    x, y, within_day = rng.random((3, len(day)))
    return Catalogue.from_arrays(day + within_day, x, y, types, bbox=(0, 0, 1, 1), start=0, end=days)


@pytest.mark.parametrize("method", ["exact", "multiscale"])
def test_earlier_windows_agree_with_the_compensator_worked_out_for_each(method):
    events = small(magnitudes=True)
    model = fit(events, method, FitSettings(level="changing")).model
    assert model.level is not None
    edges = np.linspace(100.003, 200.003, 11)
    windows = EarlierWindows.of(model, events, edges)
    for index, (start, end) in enumerate(pairwise(edges)):
        known = events.before(start)
        fixed = model.with_fixed_level(known)
        assert windows.founders[index, :-1] == pytest.approx(fixed.expected_counts(known, [start, end]).total[0])
        assert windows.compensator[index, :-1] == pytest.approx(fixed.expected_counts(events, [start, end]).total[0])
        assert windows.observed[index, -1] == len(events.before(end)) - len(known)


@pytest.mark.parametrize(("spreads", "shared"), [([0.0, 0.0], 0.0), ([0.0, 0.0], 0.25), ([0.3, 0.0], 0.0)])
def test_counts_get_the_spread_that_earlier_windows_had(spreads, shared):
    result = forecast(fit_before(weather(spreads, shared), None, "poisson", FLAT), None, 1.0, effort=QUICK)
    by_type = 100 + 100**2 * (np.square(spreads) + shared**2)
    total = by_type.sum() + 2 * 100**2 * shared**2
    assert result.runs.counts.std(axis=0) == pytest.approx(np.sqrt([*by_type, total]), rel=0.2)
    assert result.runs.counts.mean(axis=0) == pytest.approx(result.runs.expected.sum(axis=1), rel=0.01)
    assert np.array_equal(result.runs.so_far[:, -1], result.runs.counts[:, -1])
    assert result.track_record.windows == 52 and result.track_record.held >= 46
    assert f"held in {result.track_record.held} of the last 52 periods of 1 time unit" in about_forecast(result)[1]


def test_the_error_of_the_fitted_rate_doubles_the_variance_as_far_ahead_as_the_fit_is_long():
    events = weather([0.0], days=40, rate=5)
    result = forecast(fit_before(events, None, "poisson", FLAT), None, 40.0, effort=QUICK)
    assert result.runs.counts[:, -1].var() == pytest.approx(2 * len(events), rel=0.1)
    assert result.track_record is None


def test_a_wrong_model_has_a_poor_record_until_it_has_seen_its_errors():
    calm = weather([0.0])
    halved = calm.select((calm.t < 154) | (calm.x < 0.3))
    result = fit(halved, "poisson", replace(FLAT, test_start=140))
    before, after = (forecast(result, at, 1.0, effort=QUICK) for at in (154, 160))
    assert after.track_record.held <= before.track_record.held - 4
    assert after.rate_uncertainty > 2 * before.rate_uncertainty


def test_a_factor_multiplies_whole_families():
    result = fitted("exact")
    events = result.catalogue
    simulator = Simulator(
        Outset.at(Basis.of(result), events.end), events.end + 5, Grid.over(events, 1.0), Effort(8000, 0)
    )
    usual = from_background(simulator, np.random.default_rng(0)).counts[:, -1]
    varied = from_background(simulator, np.random.default_rng(1), factors=np.array([[0.5, 0.5], [2.0, 2.0]])).counts[
        :, -1
    ]
    for factor, counts in ((0.5, varied[::2]), (2.0, varied[1::2])):
        assert counts.mean() == pytest.approx(factor * usual.mean(), rel=0.04)
        assert counts.var() == pytest.approx(factor * usual.var(), rel=0.12)
