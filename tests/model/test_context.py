"""Triggering that depends on a parent's context, against formulas written out for all pairs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from hawkes_core.analysis.declustering.families import largest_families
from hawkes_core.analysis.declustering.origins import decluster
from hawkes_core.kernels.lulls import log_lulls
from tests import contexts


@pytest.fixture(scope="module")
def events():
    return contexts.simulated(80.0)


def test_lulls_count_only_strictly_earlier_events_within_the_radius():
    rng = np.random.default_rng(0)
    t = np.sort(rng.integers(60, size=400)).astype(float)  # with many ties
    x, y = rng.normal(0, 1.5, (2, 400))
    x[::3] += 256 * contexts.RADIUS  # far away, but in the same cells of the index
    expected = [contexts.log_lull(*event, t, x, y) for event in zip(t, x, y, strict=True)]
    assert log_lulls(t, x, y, contexts.RADIUS, contexts.LONGEST) == pytest.approx(expected)


def test_later_events_change_no_earlier_intensity(events):
    model = contexts.model()
    early = events.before(40.0)
    moved = replace(events, x=np.where(events.t < 40, events.x, np.resize(early.x, len(events))))
    assert np.array_equal(
        model.triggering.parents(moved).log_lulls[: len(early)], model.triggering.parents(early).log_lulls
    )
    assert model.expected_counts(moved, [0, 40]).total == model.expected_counts(early, [0, 40]).total


def test_the_intensity_equals_the_sum_over_all_pairs(events):
    triggered = contexts.model().intensity(events, events.t, events.x, events.y, events.types).triggered
    assert triggered == pytest.approx(contexts.pair_intensities(events).sum(axis=0), rel=1e-3, abs=1e-3)


def test_the_compensator_and_a_map_use_the_context_of_the_whole_history(events):
    """The map leaves out parents that have faded, which still count in the others' lulls."""
    start = 78.0
    expected = 0.0
    for t, x, y, magnitude, lull in zip(
        events.t, events.x, events.y, events.magnitudes, contexts.log_lulls(events), strict=True
    ):
        inside = np.prod([norm.cdf(10, at, contexts.WIDTHS) - norm.cdf(0, at, contexts.WIDTHS) for at in (x, y)], 0)
        released = np.exp(-max(start - t, 0) / contexts.DELAYS) - np.exp(-(80 - t) / contexts.DELAYS)
        expected += inside @ contexts.offspring(magnitude, lull) @ released
    model = contexts.model()
    assert model.expected_counts(events, [start, 80]).triggered.sum() == pytest.approx(expected, rel=1e-4)
    on_map = model.surface(events, start, (20, 20), 80.0).triggered.mean() * contexts.WINDOW.area
    assert on_map == pytest.approx(expected, rel=1e-2)


def test_declustering_finds_the_likeliest_parents_and_each_familys_share(events):
    pairs = contexts.pair_intensities(events)
    total = pairs.sum(axis=0) + 2.0 / contexts.WINDOW.area
    origins = decluster(contexts.model(), events, slow_as_offspring=True)
    clear = pairs.max(axis=0) / total > 0.05
    assert clear.sum() > 100
    assert np.array_equal(origins.parent[clear], pairs.argmax(axis=0)[clear])
    for family in largest_families(origins, 8):
        members = family.members
        expected = pairs[np.ix_(members, members)].sum(axis=0) / total[members]
        assert family.inside_probability == pytest.approx(expected, abs=2e-3)
