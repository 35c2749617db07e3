"""The residual checks against quadrature, SciPy and simulations with a known truth."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from benchmarks.calibration import ROUNDINGS, WORLDS, recorded
from benchmarks.worlds import simulate_world
from hawkes_core import Catalogue, FitSettings, fit, simulate
from hawkes_core.analysis.residuals import spreading
from hawkes_core.analysis.residuals.diagnosis import diagnose, diagnose_model, generator, residual_ks_p
from hawkes_core.analysis.residuals.rescaling import time_residuals
from hawkes_core.analysis.residuals.space import deviance_residual
from hawkes_core.analysis.residuals.spreading import draw_steps
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS
from hawkes_core.events import Span
from hawkes_core.io import load
from hawkes_core.io.samples import SAMPLES
from hawkes_core.simulation import Specification
from tests import worlds

SPARSE = Specification(duration=2000, background_rate=0.1, excitation=0.5, decay=10, covariance=0.002)


@cache
def run_of(specification, seed=0):
    return simulate(specification, seed=seed)


def ks_p(model, events):
    drawn = spreading.spread(model, events, Span(0, len(events), events.start, events.end), generator(0))
    return time_residuals(model, drawn.events, drawn.span).ks_p


def results(found):
    return {check.name: check.result for check in found.checks}


def test_rescaled_gaps_and_their_test_equal_the_closed_form():
    run = run_of(SPARSE.replace(covariance=1e-12))
    t, found = run.catalogue.t, diagnose_model(run.model, run.catalogue)
    passed = 0.1 * t + 0.5 * -np.expm1(-10 * np.maximum(t[:, None] - t, 0)).sum(axis=1)
    reference = stats.kstest(np.diff(passed, prepend=0), "expon")
    gaps = found.time.series[0].gaps
    assert (gaps.distance, found.ks_p) == pytest.approx((reference.statistic, reference.pvalue), rel=1e-6)
    assert found.time.observed.sum() == found.cells.observed.sum() == len(t)
    assert found.cells.expected.sum() == pytest.approx(found.time.expected.total.sum(), rel=1e-3)


def test_the_truth_is_rejected_about_one_time_in_twenty():
    specification = WORLDS["one-way"].replace(duration=60)
    runs = [simulate(specification, seed=seed) for seed in range(40)]
    found = [diagnose_model(run.model, run.catalogue) for run in runs]
    assert sum(one.verdict.level != "good" for one in found) <= 6
    assert stats.kstest([one.ks_p for one in found], "uniform").pvalue > 0.01


@pytest.mark.parametrize("rounding", ["hours", "days", "heaped"])
def test_rounded_times_pass_the_truth_and_fail_a_wrong_delay(rounding):
    slow, right, wrong = SPARSE.replace(decay=0.2).model(), [], []
    for seed in range(8):
        events = recorded(run_of(SPARSE, seed).catalogue, ROUNDINGS[rounding], seed)
        right.append(ks_p(SPARSE.model(), events))
        wrong.append(ks_p(slow, events))
    assert stats.combine_pvalues(right).pvalue > 0.01 and max(wrong) < 0.01


def test_an_even_spread_would_blame_the_truth(monkeypatch):
    monkeypatch.setattr(spreading, "_SWEEPS", 0)
    assert ks_p(SPARSE.model(), recorded(run_of(SPARSE).catalogue, ROUNDINGS["days"], 0)) < 1e-3


def test_a_fit_spoilt_by_coarse_times_is_told_so():
    events = run_of(WORLDS["one-way"]).catalogue
    by_day = diagnose(fit(recorded(events, ROUNDINGS["days"], 0), "exact")).verdict
    assert by_day.advice[0].startswith("Use finer times") and "1 day (100%)" in by_day.notes[0]
    wrong = diagnose_model(WORLDS["one-way"].replace(decay=20).model(), recorded(events, ROUNDINGS["minutes"], 0))
    assert results(wrong)["Clusters"] == "misfit" and "finer times" not in " ".join(wrong.verdict.advice)


def test_heaps_are_measured_and_exact_times_left_alone():
    exact = run_of(WORLDS["busy"].replace(duration=60)).catalogue
    assert not draw_steps(exact, generator(0)).width.any()
    shares = draw_steps(recorded(exact, ROUNDINGS["heaped"], 0), generator(0)).shares
    assert {round(step * 1440): share for step, share in shares.items()} == pytest.approx(ROUNDINGS["heaped"], abs=0.04)


@pytest.mark.parametrize(
    ("record", "widths"),
    [
        (lambda t: t.round(1), [0.1]),
        (lambda t: np.datetime64("2001-01-01") + (t // 10 * 10).astype("timedelta64[m]"), [0.006944]),
        (lambda t: t // 7 * 7, [7]),
        (lambda t: np.datetime64("2001-01-01T21") + t.astype("timedelta64[D]"), [1]),
        (
            lambda t: (np.datetime64("2001-01-01") + t.astype("timedelta64[D]")).astype("datetime64[M]"),
            [28, 29, 30, 31],
        ),
    ],
)
def test_other_steps_are_found(record, widths):
    events = run_of(SPARSE).catalogue
    found = draw_steps(Catalogue.from_arrays(record(events.t), events.x, events.y), generator(0))
    assert np.unique(found.width.round(6)).tolist() == widths


def test_clusters_that_hide_in_time_are_caught_in_space():
    found = diagnose(fit(run_of(WORLDS["busy"]).catalogue, "poisson"))
    assert results(found)["Clusters"] == "misfit" and "cluster more" in found.uses.share.reason
    assert found.verdict.level == "poor" and found.verdict.headline.startswith("Do not rely on the share")
    assert "no triggering" in " ".join(found.verdict.advice)


def test_each_fault_is_named():
    run = run_of(WORLDS["one-way"])
    low = diagnose_model(WORLDS["one-way"].replace(background_rate=(0.7, 0.3)).model(), run.catalogue)
    assert results(low)["Number"] == "misfit" and "too few" in low.checks[0].fault
    assert low.uses.forecasts.grade == "unreliable"
    moved = diagnose_model(WORLDS["one-way"].replace(hot_spots=((5, 3), (14, 9))).model(), run.catalogue)
    assert results(moved)["Places"] == "misfit" and moved.uses.map.grade == "unreliable"
    observed, expected = moved.cells.of(None)
    row, column = np.unravel_index(deviance_residual(observed, expected).argmin(), observed.shape)
    assert (row > len(observed) / 2) == (column > observed.shape[1] / 2)
    flat = Specification(duration=100, background_rate=8)
    events = run_of(flat).catalogue
    rising = worlds.rebuilt(events, times=100 * (events.t / 100) ** 0.7)
    assert results(diagnose_model(flat.model(), rising))["Trend"] == "misfit"


@pytest.mark.parametrize("rounding", ["exact", "days"])
def test_a_level_is_checked_as_the_recorded_events_led_it(rounding):
    """Fixed there, it is the same intensity, so every check must come out the same."""
    events = worlds.drifting()
    if rounding == "days":
        events = replace(events, t=np.floor(events.t), start=np.floor(events.start))
    result = fit(events, "em", FitSettings(level="changing"))
    following = diagnose(result)
    fixed = diagnose(replace(result, model=result.model.with_fixed_level(events)))
    assert following.summary().equals(fixed.summary()) and following.ks_p == residual_ks_p(result)
    assert any("level follows these events" in note for note in following.verdict.notes)


def test_a_trend_fails_a_steady_fit_and_the_advice_mends_it():
    events = simulate_world("falls to a third", excitation=0.3, count=3000).events
    steady = diagnose(fit(events, "em", FitSettings(level="steady")))
    assert results(steady)["Number"] == "misfit" and "--level changing" in " ".join(steady.verdict.advice)
    assert diagnose(fit(events, "em", FitSettings(level="changing"))).verdict.level == "good"


def test_a_tiny_misfit_of_many_events_is_called_small():
    flat = Specification(duration=100, background_rate=400)
    verdict = diagnose_model(flat.replace(background_rate=416).model(), run_of(flat).catalogue).verdict
    assert verdict.level == "small" and "the model expects 41,600" in verdict.evidence[0]
    assert verdict.headline.endswith("You can use the share, the map and the forecasts.")


def test_sizes_recover_planted_errors_and_each_spoils_its_own_use():
    left = Specification(
        duration=100, background_rate=100, hot_spots=[[-0.5, 0], [0.5, 0]], hot_spot_covariance=0.005
    ).replace(hot_spot_shares=[[0.8], [0.2]])
    events = run_of(left).catalogue
    moved = diagnose_model(left.replace(hot_spot_shares=[[0.65], [0.35]]).model(), events)
    assert moved.sizes.misplaced == pytest.approx(0.15, abs=0.02) and moved.uses.map.grade == "rough"
    more = diagnose_model(left.replace(background_rate=140).model(), events)
    assert more.sizes.count_error == pytest.approx(0.4, abs=0.04) and more.sizes.misplaced < 0.02
    assert [use.grade for use in more.uses] == ["usable", "usable", "unreliable"]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_checked_the_same_way_each_time(method):
    result = worlds.fitted(method, True)
    found = diagnose(result)
    assert found.ks_p == residual_ks_p(result) and 0 <= found.ks_p <= 1 and not found.in_sample
    assert found.by_type()["observed"].tolist()[0] == len(result.split.test) == found.time.observed.sum()
    assert found.summary().equals(diagnose(result).summary())
    assert found.cells.expected.sum() == pytest.approx(found.time.series[0].expected, rel=0.02)


def test_fitted_events_are_labelled_and_few_events_give_no_verdict():
    result = fit(worlds.small(), "poisson", FitSettings(all_data=True))
    assert residual_ks_p(result) is None and diagnose(result).verdict.notes[0].startswith("In-sample")
    assert "usable" not in (diagnose(result).uses.map.grade, diagnose(result).uses.forecasts.grade)
    with pytest.raises(HawkesError, match="no test span"):
        diagnose(result, "test")
    events = run_of(SPARSE).catalogue
    one_event = FitSettings(test_start=float(events.t[-1]))
    last = fit(events, "em", one_event)
    assert residual_ks_p(last) is None and diagnose(last).verdict.level == "unknown"
    # The share is judged on the fitted events, which are plenty to show that Poisson misses their clusters.
    grades = [use.grade for use in diagnose(fit(events, "poisson", one_event)).uses]
    assert grades == ["unreliable", "not checked", "not checked"]


def test_an_absurd_model_gives_a_verdict_not_a_hang():
    run = run_of(SPARSE)
    wild = replace(run.model, triggering=replace(run.model.triggering, amplitude=np.full((1, 1, 1, 1), 1e6)))
    found = diagnose_model(wild, run.catalogue)
    assert found.verdict.level == "poor" and results(found)["Clusters"] == "not tested"


def test_a_share_without_its_main_shock_is_unreliable_however_well_the_model_fits():
    diagnosis = diagnose(fit(load(SAMPLES["ridgecrest"].path).catalogue, "em"))
    assert diagnosis.fitted_clusters.result != "misfit"
    assert diagnosis.uses.share.grade == "unreliable" and "main shock" in diagnosis.uses.share.reason
