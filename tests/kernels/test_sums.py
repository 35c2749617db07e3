import numpy as np
import pytest

from hawkes_core.kernels import omori, points, sums
from hawkes_core.kernels.features import embed, feature_sums, independent_features, paired_features
from hawkes_core.kernels.tiles import make_tiles
from hawkes_core.runtime import pool, stopping
from tests import reference


def cloud(seed, count=500):
    """Half clustered, half spread, with tied times and repeated places, far from the origin."""
    rng = np.random.default_rng(seed)
    t = 1e4 + np.sort(rng.uniform(0, 100, count).round(1))
    x, y = 500 + np.where(rng.random(count) < 0.5, rng.random((2, count)), rng.normal(0.3, 0.02, (2, count))).round(3)
    kind = rng.integers(0, 3, count)
    return rng, points.sources(t, x, y, kind, rng.uniform(0.2, 2, count)), points.queries(t, x, y, kind % 2)


@pytest.mark.parametrize("way", [sums.CHEAPEST, sums.PAIRS, sums.CELL_PAIRS, sums.GRID, sums.SIFTED_PAIRS])
@pytest.mark.parametrize("width", [0.002, 0.02, 0.5])
@pytest.mark.parametrize("both_ways", [False, True])
def test_every_way_equals_brute_force(way, width, both_ways):
    rng, sources, queries = cloud(int(1000 * width))
    whiten = points.whitening(width**2 * np.array([[1.0, -0.9], [-0.9, 2.0]]))
    rates = np.exp(rng.uniform(-5, 4, (3, 2, 2))) * (not both_ways)
    expected = reference.pair_sums(sources, queries, whiten, rates, both_ways)
    found = sums.gaussian_sums(sources, queries, whiten, rates, moments=True, both_ways=both_ways, way=way)
    error = np.abs(found - expected) / (1 + expected[..., :1])
    exact = way in (sums.PAIRS, sums.CELL_PAIRS, sums.SIFTED_PAIRS)
    assert error[..., 0].max() < (1e-8 if exact else 2e-5)
    assert error[..., 2:].max() < (1e-6 if exact else 1e-3)  # the same error times a squared offset of up to 46
    assert both_ways or error[..., 1].max() < (1e-6 if exact else 1e-3)
    plain = sums.gaussian_sums(sources, queries, whiten, rates, both_ways=both_ways, way=way)
    assert np.abs(plain[..., 0] - expected[..., 0]).max() < 1e-5 * (1 + expected[..., 0].max())
    assert plain.min() >= 0


def test_threads_do_not_change_a_single_bit(monkeypatch):
    _, sources, queries = cloud(0, 20_000)
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("HAWKES_LAB_THREADS", threads)
        results.append(sums.gaussian_sums(sources, queries, np.eye(2) / 0.004, np.ones((3, 1, 2)), moments=True))
    assert np.array_equal(*results)


def test_a_stop_interrupts_a_sum():
    _, sources, queries = cloud(0)
    with pytest.raises(stopping.Stopped), stopping.stoppable(lambda: True):
        sums.gaussian_sums(sources, queries, np.eye(2), np.ones((3, 1, 2)))


def test_a_failure_on_another_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        pool.run_all([lambda divisor=divisor: 1 / divisor for divisor in (1, 2, 0, 3)])


@pytest.mark.parametrize(("p", "both_ways"), [(1.2, False), (0.0, False), (0.0, True)])
def test_power_law_sums_equal_brute_force(p, both_ways):
    rng, _, queries = cloud(3)
    sources = points.sources(queries.t, queries.x, queries.y, 0 * queries.group, rng.random(500))
    widths, marks, c = 0.003 * np.exp(rng.exponential(1, 500)), rng.random(500), 0.05
    dt = queries.t[:, None] - sources.t
    spread = ((queries.x[:, None] - sources.x) ** 2 + (queries.y[:, None] - sources.y) ** 2) / widths**2
    lag = np.abs(dt) / c
    terms = sources.weight * (1 + lag) ** -p * np.exp(-spread / 2) * ((dt != 0) if both_ways else (dt > 0))
    factors = (1, marks, np.log1p(lag), lag / (1 + lag), spread, marks * spread) if p else (1,)
    found = omori.omori_sums(sources, widths, queries, c, p, marks=marks if p else None, both_ways=both_ways)
    assert found == pytest.approx(np.stack([(terms * f).sum(axis=1) for f in factors], axis=1), abs=1e-6)


@pytest.mark.parametrize("draw", [independent_features, paired_features])
@pytest.mark.parametrize("both_ways", [False, True])
def test_the_feature_recursion_equals_the_matrix_form(draw, both_ways):
    rng, sources, queries = cloud(5)
    features, whiten, centre = (
        draw(16, rng),
        points.whitening(np.array([[0.01, 0.004], [0.004, 0.02]])),
        np.full(2, 500.0),
    )
    rates = rng.uniform(0.1, 2, (3, 1, 2)) * (not both_ways)
    tiles = make_tiles(sources, queries, np.zeros((2, 2)), 1.0, 0.0, centre)
    found = feature_sums(sources, queries, whiten, rates, tiles, features, both_ways=both_ways)
    z_query, z_source = (embed((np.stack([s.x, s.y], 1) - centre) @ whiten, features) for s in (queries, sources))
    dt = queries.t[:, None] - sources.t
    for kind in range(3):
        in_time = np.exp(-rates[kind, 0, queries.group][:, None] * np.abs(dt)) * ((dt != 0) if both_ways else (dt > 0))
        expected = (z_query @ z_source.T * in_time) @ (sources.weight * (sources.kind == kind))
        assert found[kind, 0, :, 0] == pytest.approx(expected, abs=1e-4)


def test_local_features_average_to_the_exact_sums():
    rng, sources, queries = cloud(6)
    whiten, rates = np.eye(2) / 0.03, np.full((3, 1, 2), 0.1)
    draws = [
        feature_sums(
            sources,
            queries,
            whiten,
            rates,
            make_tiles(sources, queries, whiten, 2.5, 2.5, rng.random(2)),
            paired_features(60, rng),
        )[..., 0]
        for _ in range(60)
    ]
    expected = reference.pair_sums(sources, queries, whiten, rates)[..., 0]
    assert (np.abs(np.mean(draws, axis=0) - expected) / (1 + expected)).max() < 0.06
    assert np.sum(draws) / 60 == pytest.approx(expected.sum(), rel=0.01)
