"""Both simulators against theory and against each other."""

import numpy as np
import pytest
from scipy import stats

from hawkes_core.runtime import stopping
from hawkes_core.simulation import PRESETS, Specification, simulate
from hawkes_core.simulation.branching import branch

K = np.array([[0.2, 0.45], [0.05, 0.35]])
W = np.array([[2.0, 0.5], [1.0, 4.0]])
COVARIANCE = np.array([[0.02, -0.008], [-0.008, 0.01]])
EDGY = Specification(
    duration=12_000, background_rate=(0.3, 0.1), bbox=(0, 0, 1.5, 1), excitation=K, decay=W, covariance=COVARIANCE,
    hot_spots=((0.1, 0.2), (1.0, 0.6)), hot_spot_shares=((0.6, 0.0), (0.1, 0.5)),
    hot_spot_covariance=((0.03, 0.01), (0.01, 0.02)),
)  # fmt: skip
ROOMY = EDGY.replace(bbox=(-1.3, -1, 1.3, 1), hot_spots=((0, 0),), hot_spot_shares=1.0, hot_spot_covariance=0.03)
ALGORITHMS = ("branching", "thinning")
LEVEL = 1e-3


@pytest.fixture(scope="module")
def edgy():
    return {algorithm: simulate(EDGY, algorithm=algorithm) for algorithm in ALGORITHMS}


@pytest.fixture(scope="module", params=ALGORITHMS)
def roomy(request):
    return simulate(ROOMY.replace(duration=6000), algorithm=request.param)


def test_counts_and_type_shares_follow_the_branching_formula(roomy):
    spread = np.linalg.inv(np.eye(2) - K)
    mean = ROOMY.background_rate * 6000 @ spread
    deviation = np.sqrt(np.diag(spread.T @ np.diag(mean) @ spread))
    assert (np.abs(np.bincount(roomy.catalogue.types) - mean) < 3.5 * deviation).all()


@pytest.mark.parametrize(("source", "target"), [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_each_pair_has_its_offspring_and_its_delays(roomy, source, target):
    events, parents = roomy.catalogue, roomy.parents
    children = np.flatnonzero((parents >= 0) & (events.types == target) & (events.types[parents] == source))
    mean = K[source, target] * np.count_nonzero(events.types == source)
    assert abs(len(children) - mean) < 3.5 * np.sqrt(mean)
    delays = events.t[children] - events.t[parents[children]]
    assert delays.min() > 0
    assert stats.kstest(delays * W[source, target], "expon").pvalue > LEVEL


def test_offsets_have_the_rotated_covariance(roomy):
    events, children = roomy.catalogue, np.flatnonzero(roomy.parents >= 0)
    places = np.column_stack([events.x, events.y])
    offsets = places[children] - places[roomy.parents[children]]
    assert stats.kstest((offsets @ np.linalg.inv(COVARIANCE) * offsets).sum(axis=1), "chi2", (2,)).pvalue > LEVEL
    np.testing.assert_allclose(np.cov(offsets.T), COVARIANCE, rtol=0.15)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_rescaled_times_are_poisson_although_the_edge_takes_offspring(edgy, algorithm):
    events, model = edgy[algorithm].catalogue, edgy[algorithm].model
    assert events.window.contains(events.x, events.y).all()
    for kind in range(2):
        gaps = model.expected_counts(events, np.r_[0, events.t[events.types == kind]]).total[:, kind]
        assert stats.kstest(gaps, "expon").pvalue > LEVEL
        assert abs(gaps.sum() - len(gaps)) < 3.5 * np.sqrt(len(gaps))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_places_follow_the_intensity(edgy, algorithm):
    events, model = edgy[algorithm].catalogue, edgy[algorithm].model
    expected = model.surface(events, 0.0, (10, 15), events.end).total * events.window.area / 150
    seen = np.histogramdd((events.types, events.y, events.x), (2, 10, 15), ((-0.5, 1.5), (0, 1), (0, 1.5)))[0]
    assert stats.chi2.sf(((seen - expected) ** 2 / expected).sum(), seen.size) > LEVEL


def test_the_simulators_agree_family_by_family(edgy):
    def families(simulation):
        roots = np.arange(len(simulation.parents))
        for child in np.flatnonzero(simulation.parents >= 0):
            roots[child] = roots[simulation.parents[child]]
        first = simulation.parents < 0
        return np.bincount(roots, minlength=len(roots))[first], simulation.catalogue.x[first]

    (sizes, places), (other_sizes, other_places) = map(families, edgy.values())
    table = [np.bincount(values.clip(max=8))[1:] for values in (sizes, other_sizes)]
    assert stats.chi2_contingency(table).pvalue > LEVEL
    assert stats.ks_2samp(places, other_places).pvalue > LEVEL


@pytest.mark.parametrize("changes", [{"duration": 100}, {"duration": 4, "background_rate": (8, 1), "covariance": 0.2}])
def test_the_expected_count_allows_for_the_edge_and_the_end(changes):
    source = EDGY.replace(**changes)
    runs = branch(source.model(), 0, source.duration, np.random.default_rng(1), replicates=4000)
    expected = source.expected_counts()
    np.testing.assert_allclose(runs.counts(2).mean(axis=0), expected, rtol=0.025)
    assert expected.sum() < 0.9 * (source.background_rate * source.duration @ np.linalg.inv(np.eye(2) - K)).sum()


@pytest.mark.parametrize(("name", "size"), [("paper-1", 750), ("paper-2", 2800), ("paper-3", 2200)])
def test_presets_are_sized_like_the_papers(name, size):
    assert PRESETS[name].specification.expected_counts().sum() == pytest.approx(size, rel=0.02)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("name", ["paper-2", "one-way"])
def test_the_seed_decides_the_events(name, algorithm):
    marks = [
        simulate(name, seed=seed, algorithm=algorithm, duration=200 if name == "paper-2" else 10).catalogue.fingerprint
        for seed in (1, 1, 2)
    ]
    assert marks[0] == marks[1] != marks[2]


def test_a_long_thinning_can_be_stopped_part_of_the_way():
    answers = iter([False, False, True])
    with pytest.raises(stopping.Stopped), stopping.stoppable(lambda: next(answers)):
        simulate(PRESETS["one-way"].specification, algorithm="thinning", duration=3000)
