"""Branching for fitted models, with a history, in many runs and up to a cap."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import stats

from hawkes_core import Catalogue, FitSettings, HawkesError, fit, read, simulate
from hawkes_core.events import Boundary, Region
from hawkes_core.io.samples import SAMPLES
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.model.parents import Parents, SourceClasses
from hawkes_core.simulation import Specification, branching
from hawkes_core.simulation.branching import branch
from hawkes_core.simulation.magnitudes import MagnitudeLaw
from hawkes_core.simulation.thinning import thin
from tests import worlds

pytestmark = pytest.mark.filterwarnings("ignore::hawkes_core.io.DataWarning")
LEVEL = 1e-3
ONE_TYPE = Specification(duration=10, background_rate=2, bbox=(-50, -50, 50, 50), excitation=0.6, covariance=1e-4)


@pytest.fixture(scope="module")
def quakes():
    sample = SAMPLES["ridgecrest"]
    return read(sample.path, **sample.options.to_dict())


@pytest.fixture(scope="module")
def declustered(quakes):
    return fit(quakes, "sd", FitSettings(all_data=True, level="steady"))


def ladders(quakes):
    """Every part that a model can have: shapes, decays, magnitude knots by type, and a weekly rhythm."""
    rng = np.random.default_rng(0)
    cycle = rng.gamma(2, size=(168, 2))
    background = Background(quakes.window, np.array([20.0, 5.0]), cycle=cycle / cycle.mean(axis=0))
    triggering = Triggering(
        0.08 * rng.random((2, 3, 6, 2)), np.array([0.1, 3.0, 80.0])[:, None, None],
        np.array([[[4, 3], [3, 4]], [[900, 0], [0, 400]]], dtype=float),
        SourceClasses(2, np.array([2.8, 3.5, 4.5]), 1.0, 0.7), Parents(np.arange(2), np.array([3.0, 4.0])), np.ones(2),
    )  # fmt: skip
    return HawkesModel(quakes.type_names, background, triggering)


def assert_own_compensator(model, events, start):
    for kind in range(2):
        times = events.t[(events.types == kind) & (events.t > start)]
        gaps = model.expected_counts(events, np.r_[start, times]).total[:, kind]
        assert len(gaps) > 1000
        assert abs(gaps.sum() - len(gaps)) < 3.5 * np.sqrt(len(gaps))
        assert stats.kstest(gaps, "expon").pvalue > LEVEL
    window = events.window
    expected = model.surface(events, start, (12, 12), events.end).total.sum(axis=0) * window.area / 144
    seen = np.histogram2d(events.y, events.x, 12, (window.bounds[1::2], window.bounds[::2]))[0]
    full = expected > 5
    assert stats.chi2.sf(((seen - expected)[full] ** 2 / expected[full]).sum(), full.sum()) > LEVEL


def test_a_declustering_fit_simulates_to_its_own_compensator(declustered):
    simulation = simulate(declustered, duration=60)
    events = simulation.catalogue
    assert (events.bbox, events.origin) == (declustered.catalogue.bbox, declustered.catalogue.origin)
    assert_own_compensator(simulation.model, events, events.start)
    assert ((events.magnitudes >= 3.5) == events.types).all()
    assert simulation.model.background.anchors.period is None


def test_a_model_with_every_part_simulates_to_its_own_compensator(quakes, declustered):
    simulation = simulate(replace(declustered, model=ladders(quakes)), duration=200)
    assert_own_compensator(simulation.model, simulation.catalogue, quakes.start)


def test_a_changing_background_simulates_to_the_fits_compensator():
    """The level is the one that the real events gave, so the background's expected counts are the fit's own."""
    result = worlds.drifting_fit("em")
    real = result.catalogue
    runs = [simulate(result, seed=seed) for seed in range(10)]
    t = np.concatenate([run.catalogue.t[run.parents < 0] for run in runs])
    types = np.concatenate([run.catalogue.types[run.parents < 0] for run in runs])

    def assert_counts(edges, group_of_interval):
        expected = len(runs) * result.model.expected_counts(real, edges).background
        seen = np.histogram2d(t, types, (edges, [0, 1, 2]))[0]
        groups = np.eye(group_of_interval.max() + 1)[group_of_interval].T
        expected = groups @ expected
        assert stats.chi2.sf(((groups @ seen - expected) ** 2 / expected).sum(), expected.size) > LEVEL

    assert_counts(np.linspace(real.start, real.end, 25), np.arange(24))
    sixths_of_days = np.arange(6 * np.ceil(real.start), 6 * np.floor(real.end) + 1) / 6
    assert_counts(sixths_of_days, np.arange(len(sixths_of_days) - 1) % 6)
    assert runs[0].model.level is None and not runs[0].warnings


def test_a_level_is_not_carried_past_the_real_events_in_silence_nor_dropped_by_thinning():
    result = worlds.drifting_fit("em")
    assert "stays at its last value" in simulate(result, duration=2000).warnings[0]
    only_a_level = replace(result.model, background=replace(result.model.background, cycle=None, season=None))
    with pytest.raises(HawkesError, match="changes in time"):
        thin(only_a_level, 0, 10, np.random.default_rng(0), 100)
    with pytest.raises(HawkesError, match="changes in time"):
        simulate(replace(result, model=only_a_level), algorithm="thinning")


def test_offspring_of_a_history_match_the_compensator(quakes, declustered):
    start, end, copies = float(quakes.t[200]), float(quakes.t[200]) + 0.5, 300
    history = quakes.select(slice(201))
    for model in (declustered.model, ladders(quakes)):
        law, rng = MagnitudeLaw.fit(quakes), np.random.default_rng(0)
        runs = branch(model, start, end, rng, history=quakes, replicates=copies, magnitudes=law)
        assert start < runs.t.min() and runs.t.max() < end and runs.ancestor.max() == 200
        edges = np.linspace(start, end, 6)
        for expected, inherited in zip(model.expected_counts(history, edges), (False, True), strict=True):
            first = (runs.parent < 0) & ((runs.ancestor >= 0) == inherited)
            seen = np.histogram2d(runs.t[first], runs.types[first], (edges, [0, 1, 2]))[0]
            assert stats.chi2.sf(((seen - copies * expected) ** 2 / (copies * expected)).sum(), 10) > LEVEL
        children = np.flatnonzero(runs.parent >= 0)
        for inherits in (runs.replicate, runs.ancestor):
            assert (inherits[children] == inherits[runs.parent[children]]).all()


def test_runs_are_independent_with_the_variance_of_theory():
    runs = branch(ONE_TYPE.replace(decay=1e4).model(), 0, 10, np.random.default_rng(0), replicates=8000)
    counts = runs.counts(1)[:, 0]
    assert counts.mean() == pytest.approx(20 / 0.4, rel=0.015)
    assert counts.var() == pytest.approx(20 / 0.4**3, rel=0.07)
    assert (np.lexsort((runs.t, runs.replicate)) == np.arange(len(runs.t))).all()


def test_a_capped_run_is_a_true_run_up_to_its_end():
    source = ONE_TYPE.replace(excitation=1.6, duration=100)
    model = source.model()
    runs = branch(model, 0, 100, np.random.default_rng(0), replicates=30, max_events=200)
    assert (runs.counts(1) == 200).all() and (runs.ends < 30).all()
    gaps = []
    for replicate in range(30):
        own = runs.replicate == replicate
        events = Catalogue.from_arrays(runs.t[own], runs.x[own], runs.y[own], type_names="A", bbox=source.window.bounds)
        gaps.append(model.expected_counts(events, np.r_[0, events.t, runs.ends[replicate]]).total[:, 0])
    assert stats.kstest(np.concatenate(gaps), "expon").pvalue > LEVEL


@pytest.mark.parametrize("changes", [{"excitation": 1e14}, {"background_rate": 1e14}, {"excitation": 3, "decay": 1e15}])
def test_absurd_growth_is_bounded(changes):
    runs = branch(ONE_TYPE.replace(**changes).model(), 0, 10, np.random.default_rng(0), max_events=1000)
    assert len(runs.t) <= 1000 and runs.ends[0] < 10


def one_event_at(time):
    return Catalogue.from_arrays([time], [0.0], [0.0], type_names="A", bbox=ONE_TYPE.window.bounds)


@pytest.mark.parametrize("founder", ["history", "background"])
def test_many_runs_that_scatter_offspring_outside_the_window_are_capped_in_bounded_memory(founder, monkeypatch):
    """No run comes near its own cap, but together they would draw 5 million offspring, or 40 MB for each column."""
    monkeypatch.setattr(branching, "MAX_EVENTS", 20_000)
    rate = 1e-9 if founder == "history" else 0.1
    model = ONE_TYPE.replace(background_rate=rate, excitation=5000, covariance=1e10).model()
    history = one_event_at(0.0) if founder == "history" else None
    tracemalloc.start()
    try:
        runs = branch(model, 0, 10, np.random.default_rng(0), history=history, replicates=1000, max_events=20_000)
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak_bytes < 20e6
    # A run of the background is left whole only if it has no event, which has the chance 1/e.
    capped_share = 1 if founder == "history" else 1 - np.exp(-1)
    assert (runs.ends < 10).mean() == pytest.approx(capped_share, abs=0.05)
    assert (runs.t < runs.ends[runs.replicate]).all()


def test_a_history_that_explodes_within_one_float_ends_the_run_at_its_start():
    model = ONE_TYPE.replace(excitation=1e14, decay=1e15).model()
    history = one_event_at(1000.0)
    start = history.t[0]
    runs = branch(model, start, start + 1, np.random.default_rng(0), history=history, max_events=1000)
    assert len(runs.t) == 0 and runs.ends[0] == start > 0


def test_thinning_in_a_region_gives_as_many_events_as_the_compensator():
    region = Region.of(shapely.box(0, 0, 2, 2) - shapely.box(0.5, 0.5, 2, 1.5))
    triggering = Triggering.exponential([[0.6]], [[3.0]], 0.3**2 * np.eye(2))
    model = HawkesModel(("event",), Background(region, np.ones(1)), triggering)
    run = thin(model, 0, 2000, np.random.default_rng(0), 10_000)
    events = Catalogue.from_arrays(run.t, run.x, run.y, region=Boundary(region.polygons))
    background, triggered = model.expected_counts(events, [0, 2000])
    assert (run.parent < 0).sum() == pytest.approx(background.sum(), rel=0.07)
    assert (run.parent >= 0).sum() == pytest.approx(triggered.sum(), rel=0.1)


@pytest.mark.parametrize("algorithm", ["branching", "thinning"])
def test_an_explosive_fit_stops_with_the_reason(quakes, declustered, algorithm):
    triggering = Triggering.exponential(np.full((2, 2), 1.0), 5.0, 100 * np.eye(2))
    model = HawkesModel(quakes.type_names, Background(quakes.window, np.array([5.0, 5.0])), triggering)
    simulation = simulate(replace(declustered, model=model), max_events=500, algorithm=algorithm)
    assert len(simulation.catalogue) == 500 and simulation.catalogue.t[-1] < simulation.catalogue.end < quakes.end
    assert "explosive" in simulation.warnings[0] and "ends after 500" in simulation.warnings[1]


def test_what_a_simulator_cannot_do_is_refused(quakes, declustered):
    with pytest.raises(HawkesError, match="Use branching"):
        simulate(declustered, algorithm="thinning")
    with pytest.raises(HawkesError, match="magnitude law"):
        branch(declustered.model, 0, 1, np.random.default_rng(0))
    with pytest.raises(HawkesError, match="other types or another window"):
        branch(ONE_TYPE.model(), 0, 1, np.random.default_rng(0), history=quakes)


def with_magnitudes(magnitudes, types=None, **options):
    return Catalogue.from_arrays(*np.random.default_rng(0).random((3, len(magnitudes))), types,
                                 magnitudes=magnitudes, **options)  # fmt: skip


@pytest.mark.parametrize("decimals", [1, 5])
def test_the_b_value_is_found_although_small_events_are_missing(decimals):
    rng = np.random.default_rng(0)
    sizes = rng.exponential(1 / (1.1 * np.log(10)), 1_000_000)
    sizes = sizes[rng.random(len(sizes)) < stats.norm.cdf(sizes, 1.5, 0.2)].round(decimals)
    law = MagnitudeLaw.fit(with_magnitudes(sizes))
    assert law.b_value == pytest.approx(1.1, abs=0.06)
    drawn = law.draw(np.zeros(200_000, dtype=int), rng)
    assert drawn.max() <= sizes.max()
    np.testing.assert_allclose(np.quantile(drawn, [0.1, 0.5, 0.99]), np.quantile(sizes, [0.1, 0.5, 0.99]), atol=0.11)


def test_bins_keep_their_ranges_and_unknown_magnitudes_their_share():
    rng = np.random.default_rng(0)
    sizes = np.r_[4.5 + rng.exponential(0.43, 600).clip(max=1.4), 6.6, np.full(100, np.nan)]
    types = np.searchsorted([5, 6], np.nan_to_num(sizes), side="right")
    law = MagnitudeLaw.fit(with_magnitudes(sizes, types, type_names="abcd"), largest=8)
    light, moderate, strong, unseen = (law.draw(np.full(20_000, kind), rng) for kind in range(4))
    assert np.nanmax(light) < 5 <= moderate.min() and moderate.max() < 6 <= strong.min()
    assert 7.5 < strong.max() <= 8 and np.isnan(unseen).all()
    assert np.isnan(light).mean() == pytest.approx(100 / np.count_nonzero(types == 0), abs=0.01)


def test_one_magnitude_gives_itself():
    law = MagnitudeLaw.fit(with_magnitudes(np.full(100, 3.333)))
    assert set(law.draw(np.zeros(10, dtype=int), np.random.default_rng(0))) == {3.333}
