"""Forecasts against brute-force simulation and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from benchmarks.forecasts import covered
from hawkes_core import HawkesError
from hawkes_core.analysis.forecast import tally
from hawkes_core.analysis.forecast.basis import Basis, fit_before
from hawkes_core.analysis.forecast.findings import about_forecast, about_what_if
from hawkes_core.analysis.forecast.prediction import forecast
from hawkes_core.analysis.forecast.runs import Effort
from hawkes_core.analysis.forecast.what_if import what_if
from hawkes_core.estimators import METHODS
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.runtime import stopping
from hawkes_core.simulation.branching import branch
from tests.worlds import fitted, rebuilt, small

QUICK = Effort(runs=300, events=0)


def stated(excitation, rate=1.0, width=0.03):
    events = rebuilt(small(), types=None, type_names=None)
    triggering = Triggering.exponential(np.array([[excitation]]), np.array(2.0), width**2 * np.eye(2))
    return Basis(HawkesModel(events.type_names, Background(events.window, np.array([rate])), triggering), events)


def brute_force(result, history, runs=40_000):
    """[layer, cell]: counts in each run, and the share of runs with any event."""
    law, grid = result.basis.magnitude_law(result.start), result.grid
    drawn = branch(
        result.basis.model, result.start, result.end, np.random.default_rng(99), history=history, replicates=runs,
        magnitudes=law, max_events=10**4,
    )  # fmt: skip
    counts = np.zeros((runs, history.n_types + 1, len(grid)), dtype=np.int16)
    np.add.at(counts, (drawn.replicate, drawn.types, grid.cell_of(drawn.x, drawn.y)), 1)
    counts[:, -1] = counts.sum(axis=1)
    return counts, (counts > 0).mean(axis=0)


def agrees(probability, frequency, runs=40_000):
    return (np.abs(probability - frequency) < 4.5 * np.sqrt(probability / runs) + 0.02 * probability + 1e-4).all()


@pytest.mark.parametrize("method", ["exact", "sd", "multiscale"])
def test_counts_and_maps_agree_with_plain_simulation(method):
    fit = fitted(method, magnitudes=True)
    start = fit.catalogue.t[-30] + 0.001
    result = forecast(Basis(fit.model, fit.catalogue), start, 2.0, cell_size=0.25, effort=Effort(events=60_000))
    counts, frequency = brute_force(result, fit.catalogue.before(start))
    assert agrees(result.runs.probability, frequency)
    error = np.sqrt(np.maximum(counts.var(axis=0, dtype=np.float32), result.runs.expected) / len(counts))
    assert (np.abs(result.runs.expected - counts.mean(axis=0)) < 5 * error).all()
    total, totals = result.summary().iloc[-1], counts[:, -1].sum(axis=1)
    assert total["mean"] == pytest.approx(totals.mean(), rel=0.025)
    assert [total["low"], total["high"]] == pytest.approx(np.quantile(totals, [0.025, 0.975]), abs=1)


def test_chances_by_magnitude_agree_with_counting_in_plain_simulation():
    basis = replace(stated(0.7), events=rebuilt(small(magnitudes=True), types=None, type_names=None))
    result = forecast(basis, None, 3.0, cell_size=9, effort=Effort(events=60_000))
    rng = np.random.default_rng(5)
    drawn = branch(
        basis.model, result.start, result.end, rng, history=basis.events, replicates=20_000, magnitudes=result.law
    )
    table = result.by_magnitude()
    assert table["magnitude"].tolist()[:3] == [2, 3, 4]
    for magnitude, count_mean, probability in table.to_numpy():
        runs = drawn.replicate[drawn.magnitudes >= magnitude]
        assert agrees(probability, np.float64(len(np.unique(runs)) / 20_000), 20_000)
        assert count_mean == pytest.approx(len(runs) / 20_000, rel=0.05, abs=0.005)
    assert table["probability"][1] < 0.95 * -np.expm1(-table["count_mean"][1])


def test_the_chance_allows_for_bunching_and_is_smoother_than_counting():
    basis = stated(0.7)
    result = forecast(basis, None, 3.0, cell_size=0.25, effort=Effort(events=60_000))
    counts, frequency = brute_force(result, basis.events)
    assert agrees(result.runs.probability, frequency)
    assert not agrees(-np.expm1(-counts.mean(axis=0)), frequency)

    first, second = (forecast(basis, None, 3.0, cell_size=0.1, seed=seed, effort=QUICK) for seed in (1, 2))
    ours = np.std(first.runs.probability[-1] - second.runs.probability[-1])
    counting = np.sqrt(2 * first.runs.probability[-1].mean() / QUICK.runs)
    assert ours < 0.5 * counting


def test_without_triggering_all_is_poisson_and_no_place_stands_out():
    fit = fitted("poisson")
    result, mean = forecast(Basis(fit.model, fit.catalogue), None, 5.0), 5 * fit.model.background.rates.sum()
    assert result.runs.probability[-1] == pytest.approx(-np.expm1(-mean / len(result.grid)))
    assert result.summary()[["low", "high"]].iloc[-1].tolist() == pytest.approx(
        poisson.ppf([0.025, 0.975], mean), abs=1
    )
    assert result.hot_spots().empty
    assert about_what_if(what_if(result, "A", 0, 0))[0] == "Nothing would change."


@pytest.mark.parametrize("method", METHODS)
def test_every_method_forecasts_from_strictly_earlier_events_alone(method):
    fit = fitted(method, magnitudes=True)
    events, start = fit.catalogue, fit.catalogue.t[-20]
    later = events.t >= start
    changed = replace(events, x=np.where(later, 0.0, events.x), magnitudes=np.where(later, 9.0, events.magnitudes))
    one, other = (
        forecast(replace(fit, catalogue=c), start, 3.0, cell_size=0.2, effort=QUICK) for c in (events, changed)
    )
    assert np.array_equal(one.runs.counts, other.runs.counts) and one.cells().equals(other.cells())
    assert one.observed[-1] == np.count_nonzero(later & (events.t < start + 3)) > 0
    assert np.isfinite(one.cells().to_numpy()).all() and not one.in_sample


def test_a_start_that_the_fit_has_seen_past_is_in_sample():
    fit = fitted("multiscale")
    basis, split = Basis.of(fit), fit.split
    assert basis.in_sample(split.fit.end - 1) and basis.in_sample(split.validation.end)
    assert not basis.in_sample(split.validation.end + 1e-6)
    assert forecast(fit, 50, 1.0, effort=QUICK).warnings[0].startswith("In-sample")
    everything, earlier = fit_before(fit.catalogue, None, "poisson"), fit_before(fit.catalogue, 100, "poisson")
    assert everything.in_sample(fit.catalogue.t[-1]) and not forecast(everything, None, 1.0, effort=QUICK).in_sample
    assert earlier.fit.split.fit.end == 100 and earlier.in_sample(99.999) and not earlier.in_sample(100)


def test_cautions_come_when_they_apply_and_not_otherwise():
    def said(source, at, horizon=1.0):
        return " ".join(forecast(source, at, horizon, cell_size=0.5, effort=QUICK).warnings)

    fit = fitted("em")
    assert said(fit, None) == ""
    assert "assumes a quiet stretch" in said(fit, fit.catalogue.end + 30)
    assert "quiet" not in said(replace(Basis.of(fit), recorded_later=True), fit.catalogue.end + 30)
    assert "resolve only" in said(fit, None, 0.001)
    assert "too narrow" in said(fit, None, 100.0)
    assert "lately run too high" in said(stated(0.5, rate=5.0), None)
    assert "lately run too low" in said(stated(0.1, rate=0.3), None)
    sized = fitted("sd", magnitudes=True)
    model = replace(sized.model.triggering, classes=replace(sized.model.triggering.classes, outer_slope=1.0))
    events = replace(sized.catalogue, magnitudes=np.r_[sized.catalogue.magnitudes[:-1], 7.5])
    assert "magnitude 7.5 is larger" in said(Basis(replace(sized.model, triggering=model), events, sized), None)


@pytest.mark.parametrize(("excitation", "horizon"), [(3.0, 50.0), (1.0, 1e12), (0.99, 1e5)])
def test_an_explosion_is_bounded_and_reported(excitation, horizon):
    result = forecast(stated(excitation, width=0.003), None, horizon, cell_size=0.5, effort=Effort(cap=1000))
    assert result.runs.counts.max() <= 2000 and result.runs.open_ended and result.to_dict()["lower_bounds"]
    assert "explosive" in result.warnings[0] and "lower bounds" in result.warnings[1]
    assert "at least" in about_forecast(result)[0] and "95%" not in about_forecast(result)[0]
    assert np.isfinite(result.cells().to_numpy()).all()


def test_an_added_event_brings_its_own_cascade():
    basis, effort = stated(0.5), Effort(events=40_000)
    base = forecast(basis, None, 1.5, cell_size=0.25, effort=effort)
    change = what_if(base, "event", 0.1, -0.1, effort=effort)
    # All generations within h of one event, far from any edge: K / (1 - K) * (1 - exp(-W (1 - K) h)).
    assert change.summary()["extra"].iloc[-1] == pytest.approx(-np.expm1(-1.5), rel=0.03)
    events = basis.events
    more = rebuilt(
        events, times=np.r_[events.t, base.start], x=np.r_[events.x, 0.1], y=np.r_[events.y, -0.1], types=None
    )
    assert agrees(change.cells()["probability_with"].to_numpy(), brute_force(base, more)[1][-1])


def test_intervals_cover_with_fitted_parameters():
    held = np.array([covered("em", seed, fitted=30.0, horizon=3.0) for seed in range(20)])
    assert held.mean() >= 0.9


def test_batches_side_by_side_give_the_same_forecast_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(tally, "_BATCH_EVENTS", 500)
    results = []
    for threads in "13":
        monkeypatch.setenv("HAWKES_LAB_THREADS", threads)
        results.append(forecast(fitted("em"), None, 3.0, cell_size=0.2, effort=QUICK))
    assert np.array_equal(results[0].runs.counts, results[1].runs.counts)
    assert results[0].cells().equals(results[1].cells())


def test_mistakes_are_explained_and_a_stop_is_heard():
    fit = fitted("sd", magnitudes=True)
    base = forecast(fit, None, 1.0, effort=QUICK)
    for message, attempt in {
        "above 0": lambda: forecast(fit, None, float("nan")),
        "too short": lambda: forecast(fit, None, 1e-300),
        "No event comes before": lambda: forecast(fit, -5, 1.0),
        "larger cells": lambda: forecast(fit, None, 1.0, cell_size=1e-320),
        "later start": lambda: fit_before(fit.catalogue, 1, "em"),
        "outside the study window": lambda: what_if(base, "A", 5, 0, 3.0),
        "no type 'C'": lambda: what_if(base, "C", 0, 0, 3.0),
        "depends on magnitudes": lambda: what_if(base, "A", 0, 0),
        "far from any": lambda: what_if(base, "A", 0, 0, 70.0),
    }.items():
        with pytest.raises(HawkesError, match=message):
            attempt()
    shares = []
    with pytest.raises(stopping.Stopped), stopping.stoppable(lambda: bool(shares)):
        forecast(fit, None, 1.0, progress=shares.append)
    assert len(shares) == 1
