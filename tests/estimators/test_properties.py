"""What holds for every method."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from hawkes_core import Catalogue, FitSettings, HawkesError, fit
from hawkes_core.estimators import METHODS, FitStopped, estimate_seconds
from hawkes_core.runtime import blas
from tests import worlds

every_method = pytest.mark.parametrize("method", METHODS)


def numbers(result):
    model = result.model
    values = [model.background.rates, model.background.covariances, model.background.amplitude]
    if model.triggering is not None:
        values += [model.triggering.amplitude, model.triggering.rates, model.triggering.covariances]
    return np.concatenate(values, axis=None)


def assert_sound(result):
    assert np.isfinite([*numbers(result), result.train_nll, result.test_nll, result.aic]).all()
    assert np.isfinite(result.summary().excitation).all()


@every_method
def test_row_order_changes_nothing(method):
    events = worlds.small(True)
    order = np.random.default_rng(0).permutation(len(events))
    columns = {name: getattr(events, name)[order] for name in ("x", "y", "types", "magnitudes")}
    shuffled = fit(worlds.rebuilt(events, times=events.t[order], **columns), method, worlds.quick(method))
    assert np.array_equal(numbers(shuffled), numbers(worlds.fitted(method, True)))


@every_method
@pytest.mark.parametrize("level", ["steady", "changing"])
def test_units_and_origin_change_nothing(method, level):
    """A rhythm and a season take the unit of time as a day. Both periods here are too short for either to be tried."""
    events = worlds.rebuilt(worlds.small(True), times=worlds.small(True).t / 1e4)
    time = 86.4
    length = 1609.0
    settings = worlds.quick(method, level=level)
    moved = worlds.rebuilt(
        events,
        times=time * events.t - 50,
        x=length * events.x + 5e5,
        y=length * events.y - 4e6,
        bbox=(5e5 - length, -4e6 - length, 5e5 + length, -4e6 + length),
    )
    before = fit(events, method, settings)
    after = fit(moved, method, settings)
    assert after.test_nll - np.log(time * length**2) == pytest.approx(before.test_nll, abs=1e-3)
    assert after.model.background.rates * time == pytest.approx(before.model.background.rates, rel=3e-3)
    assert after.limits.min_scale / length == pytest.approx(before.limits.min_scale)
    if before.excitation is not None:
        assert after.excitation == pytest.approx(before.excitation, abs=1e-3)
        assert after.summary().median_delay[0] / time == pytest.approx(before.summary().median_delay[0], rel=3e-3)


@every_method
def test_test_events_change_no_parameter(method):
    before, rng = worlds.fitted(method, True), np.random.default_rng(0)
    events, first = before.catalogue, before.split.test.first
    count = len(events) - first
    other = worlds.rebuilt(
        events,
        times=np.r_[events.t[:first], events.t[first] + rng.uniform(0, 1e3, count)],
        x=np.r_[events.x[:first], rng.uniform(-1, 1, count)],
        types=np.r_[events.types[:first], np.ones(count, dtype=int)],
        magnitudes=np.r_[events.magnitudes[:first], rng.uniform(0, 9, count)],
    )
    after = fit(other, method, worlds.quick(method))
    assert np.array_equal(numbers(after), numbers(before))
    assert (after.limits, after.warnings, after.aic) == (before.limits, before.warnings, before.aic)
    assert after.test_nll > before.test_nll


@pytest.mark.parametrize("method", [name for name in METHODS if name != "poisson"])
def test_a_stopped_fit_keeps_its_best_state(method):
    seen = []
    result = fit(worlds.small(), method, progress=seen.append, stop=lambda: len(seen) >= 2)
    assert result.stopped and not result.converged and "Stopped early" in result.warnings[0]
    assert list(result.history) == seen and len(seen) == 2
    score = "validation_nll" if METHODS[method].early_stopping else "train_nll"
    assert getattr(result, score) == min(getattr(point, score) for point in seen)
    assert_sound(result)


def test_a_fit_borrows_the_linear_algebra_threads_and_gives_them_back():
    def threads():
        return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    during = []
    with threadpool_limits(2):
        fit(worlds.small(), "poisson", progress=lambda _: during.append(threads()))
        assert (during, threads()) == ([{1}], {2})


def test_a_fit_stopped_at_once_says_so():
    with pytest.raises(FitStopped, match="before its first step"):
        fit(worlds.small(), "em", stop=lambda: True)


def test_the_seed_matters_and_the_best_late_check_is_kept():
    result = worlds.fitted("rff-gd")
    assert fit(worlds.small(), "rff-gd", worlds.quick("rff-gd", seed=1)).train_nll != result.train_nll
    assert result.validation_nll == min(point.validation_nll for point in result.history if point.step >= 30)


@every_method
def test_a_type_without_fitted_events_keeps_half_an_event(method):
    events = worlds.small()
    types = np.r_[events.types[:-3], 2, 2, 2]
    result = fit(
        worlds.rebuilt(events, types=types, type_names=("A", "B", "late", "never")), method, worlds.quick(method)
    )
    assert_sound(result)
    assert sum("have no fitted event" in warning for warning in result.warnings) == 1
    expected = result.model.expected_counts(result.catalogue, [result.split.fit.start, result.split.fit.end]).total
    assert expected[0, 2:] == pytest.approx(0.5, rel=0.3)


@every_method
@pytest.mark.parametrize("kind", ["fewest", "two places", "diagonal", "few times", "one burst"])
def test_awkward_events_give_finite_numbers(method, kind):
    rng = np.random.default_rng(0)
    t, (x, y) = np.sort(rng.uniform(0, 50, 28 if kind == "fewest" else 90)), rng.random((2, 90))
    if kind == "two places":
        x, y = np.tile([[0.0, 1.0], [0.0, 2.0]], 45)
    t = {"few times": t // 5, "one burst": np.r_[0, 25 + 1e-7 * t[1:-1], 1e3]}.get(kind, t)
    events = Catalogue.from_arrays(
        t, x[: len(t)], (x if kind == "diagonal" else y)[: len(t)], rng.integers(0, 3, len(t))
    )
    assert_sound(fit(events, method, worlds.quick(method)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda e: e.select(slice(12)), "Too few events"),
        (lambda e: worlds.rebuilt(e, times=0 * e.t), "share one time"),
        (lambda e: worlds.rebuilt(e, x=0 * e.x, y=0 * e.y), "one location"),
        (lambda e: worlds.rebuilt(e, x=0 * e.x, y=0 * e.y, bbox=None), "one location"),
        (lambda e: worlds.rebuilt(e, x=0 * e.x, bbox=None), "one line"),
        (lambda e: replace(e, min_scale=50.0), "too large for a window"),
    ],
)
@pytest.mark.parametrize("call", [fit, estimate_seconds])
def test_unfittable_events_are_refused(change, message, call):
    with pytest.raises(HawkesError, match=message):
        call(change(worlds.small()), "rff-gd")


@pytest.mark.parametrize(
    "setting",
    [
        {"features": 0},
        {"features": 2.5},
        {"seed": -1},
        {"min_scale": np.nan},
        {"learning_rate": "x"},
        {"background": ""},
    ],
)
def test_invalid_settings_are_named(setting):
    with pytest.raises(HawkesError, match=next(iter(setting))):
        FitSettings(**setting)


def test_unknown_names_are_refused():
    with pytest.raises(HawkesError, match="Choose from: rff-gd"):
        fit(worlds.small(), "magic")
    with pytest.raises(HawkesError, match="no type 'C'"):
        fit(worlds.small(), "em", FitSettings(zero_excitation=(("A", "C"),)))


def test_declustering_refuses_what_it_cannot_finish():
    rng = np.random.default_rng(0)
    crowded = Catalogue.from_arrays(np.arange(6e5), *rng.random((2, 600_000)), min_scale=0.2)
    with pytest.raises(HawkesError, match="over an hour"):
        fit(crowded, "sd")


@pytest.mark.parametrize("method", ["rff-gd", "exact", "em", "multiscale"])
def test_options_hold(method):
    settings = worlds.quick(method, zero_excitation=(("A", "B"),), background="uniform", isotropic=True, all_data=True)
    result = fit(worlds.small(True), method, settings)
    assert result.excitation[0, 1] == 0 and result.excitation[0, 0] > 0.1
    assert result.test_nll is None and result.model.background.anchors is None
    assert np.ptp(np.linalg.eigvalsh(result.model.triggering.covariances), axis=1).max() < 1e-12


@pytest.mark.parametrize("method", ["rff-gd-paper", "rff-gd"])
def test_a_wild_learning_rate_still_gives_finite_numbers(method):
    assert_sound(fit(worlds.small(), method, worlds.quick(method, learning_rate=10)))


def test_the_threads_come_back_when_the_last_fit_to_end_was_not_the_first_to_begin():
    def threads():
        return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    before = threads()
    first, last = blas.single_threaded(), blas.single_threaded()
    with ThreadPoolExecutor(1) as other_thread:
        other_thread.submit(first.__enter__).result()
        with last:
            other_thread.submit(first.__exit__, None, None, None).result()
            assert threads() == {1}
    assert threads() == before
    with threadpool_limits(2):
        assert threads() == {2}
