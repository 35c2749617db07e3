"""Simulation and forecasts in order of time, for a model with a context."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.stats import kstest

from hawkes_core.analysis.forecast.basis import Basis
from hawkes_core.analysis.forecast.grid import Grid
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.prediction import forecast
from hawkes_core.analysis.forecast.runs import Effort, Simulator
from hawkes_core.analysis.forecast.what_if import what_if
from hawkes_core.analysis.forecast.whole_runs import whole_runs
from hawkes_core.events.regions.region import Region
from hawkes_core.simulation import in_order
from hawkes_core.simulation.branching import branch
from tests import contexts

LAW = contexts.magnitude_law()
EFFORT = Effort(runs=4000, events=0, most_runs=4000)


@pytest.fixture(scope="module")
def history():
    return contexts.simulated(60.0, seed=1)


def runs_of(model, end, seed=0, start=0.0, **options):
    return branch(model, start, end, np.random.default_rng(seed), magnitudes=options.pop("law", LAW), **options)


def test_simulated_parents_have_the_lulls_of_their_own_run_and_the_history(history, monkeypatch):
    monkeypatch.setattr(in_order, "_ROOM", 8)  # so that runs are repeated in more room, and come in several parts
    runs = runs_of(contexts.model(), 65.0, start=60.0, history=history, replicates=12)
    for run in range(12):
        own = runs.replicate == run
        simulated = runs.t[own], runs.x[own], runs.y[own]
        earlier = [np.r_[pair] for pair in zip((history.t, history.x, history.y), simulated, strict=True)]
        expected = [contexts.log_lull(*event, *earlier) for event in zip(*simulated, strict=True)]
        assert runs.log_lulls[own] == pytest.approx(expected)
    child = np.flatnonzero(runs.parent >= 0)
    assert (runs.t[runs.parent[child]] < runs.t[child]).all()
    assert np.array_equal(runs.replicate[runs.parent[child]], runs.replicate[child])


def test_a_simulation_passes_time_rescaling_under_its_own_model_only():
    events = contexts.simulated(3000.0)
    edges = np.r_[0.0, events.t]
    gaps = contexts.model().expected_counts(events, edges).total[:, 0]
    assert kstest(gaps, "expon").pvalue > 0.01
    assert gaps.sum() == pytest.approx(len(events), abs=3 * np.sqrt(len(events)))
    without_context = contexts.model(with_context=False).expected_counts(events, edges).total[:, 0]
    assert kstest(without_context, "expon").pvalue < 1e-6


def test_with_one_kernel_for_all_lulls_it_agrees_with_branching_in_a_polygon():
    ring = shapely.Point(5, 5).buffer(1.0).difference(shapely.Point(5, 5).buffer(0.4))
    window = Region.of(ring)
    plain = contexts.model(window, with_context=False)
    model = contexts.model(window)
    alike = plain.triggering.amplitude[:, :, [0, 0, 0, 1, 1, 1, 2]]
    model = replace(model, triggering=replace(model.triggering, amplitude=alike))
    ordered = runs_of(model, 10.0, replicates=3000)
    branched = runs_of(plain, 10.0, replicates=3000)
    assert window.contains(ordered.x, ordered.y).all()
    assert len(ordered.t) == pytest.approx(len(branched.t), rel=0.025)

    def links(runs):
        child = np.flatnonzero(runs.parent >= 0)
        return [column[child] - column[runs.parent[child]] for column in (runs.t, runs.x, runs.y)]

    for ours, theirs in zip(links(ordered), links(branched), strict=True):
        assert kstest(ours, theirs, method="asymp").pvalue > 0.001
    assert ordered.magnitudes.mean() == pytest.approx(branched.magnitudes.mean(), abs=0.01)


def test_a_run_that_meets_its_cap_is_the_start_of_the_whole_run():
    whole = runs_of(contexts.model(), 40.0)
    capped = runs_of(contexts.model(), 40.0, max_events=100)
    assert np.array_equal(capped.t, whole.t[:100])
    assert capped.ends[0] == whole.t[100]


def test_a_forecasts_map_and_chances_agree_with_its_own_events(history):
    outset = Outset.at(Basis(contexts.model(), history), 60.0)
    grid = Grid.over(history, 1.0)
    runs = whole_runs(Simulator(outset, 63.0, grid, EFFORT, keeps_events=True), np.random.default_rng(0))
    assert runs.expected[-1].sum() == pytest.approx(runs.counts[:, -1].mean(), rel=0.02)
    reached = np.zeros((len(runs.counts), len(grid)))
    reached[runs.sample.run, grid.cell_of(runs.sample.x, runs.sample.y)] = 1
    assert runs.probability[-1] == pytest.approx(reached.mean(axis=0), abs=0.025)


def test_factors_multiply_the_founders_of_whole_runs(history):
    outset = Outset.at(Basis(contexts.model(), history), 60.0)
    simulator = Simulator(outset, 63.0, Grid.whole(history), EFFORT)
    counts = whole_runs(simulator, np.random.default_rng(0), factors=np.array([[0.0], [1.0]])).counts[:, -1]
    usual = whole_runs(simulator, np.random.default_rng(1)).counts[:, -1]
    assert not counts[::2].any()
    assert counts[1::2].mean() == pytest.approx(usual.mean(), rel=0.08)


def test_a_what_if_is_the_difference_between_forecasts_with_and_without_the_event(history):
    model = contexts.model(rate=0.2)
    without = forecast(Basis(model, history), 60.0, 3.0, cell_size=5.0, effort=EFFORT)
    change = what_if(without, "event", history.x[-1], history.y[-1], 4.0, effort=EFFORT)
    columns = ("t", "x", "y", "types", "magnitudes", "rows")
    extended = replace(
        history, **{name: np.r_[getattr(history, name), getattr(change.event, name)] for name in columns}
    )
    means = [
        len(runs_of(model, 63.0, start=60.0, history=events, replicates=10_000, law=without.law).t) / 10_000
        for events in (history, extended)
    ]
    assert change.cascade.counts[:, -1].mean() == pytest.approx(means[1] - means[0], rel=0.1)
    assert change.cascade.expected[-1].sum() == pytest.approx(means[1] - means[0], rel=0.1)
