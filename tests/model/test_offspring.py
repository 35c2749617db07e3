"""The offspring that parents are still to have, as maps and as draws, against the formula for each term."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from hawkes_core import Catalogue
from hawkes_core.model import Triggering, offspring_surface
from hawkes_core.simulation.legacy import Legacy

RNG = np.random.default_rng(0)
EVENTS = Catalogue.from_arrays(*RNG.random((3, 40)), np.arange(40) % 5, bbox=(0, 0, 1, 1))
WIDTHS = np.array([0.002, 0.03, 0.1])
RATES = {
    "shared": np.array([1e-9, 3.0])[:, None, None],
    "by class": RNG.uniform(0.1, 9, (2, 5, 1)),
    "by class and type": RNG.uniform(0.1, 9, (2, 5, 5)),
}


def kernel(rates):
    amplitude = np.random.default_rng(1).random((3, 2, 5, 5)) / np.minimum(rates, 1)
    paper = Triggering.exponential(np.eye(5), np.array(1.0), np.eye(2))
    return replace(paper, amplitude=amplitude, rates=rates, covariances=WIDTHS[:, None, None] ** 2 * np.eye(2))


def by_term(triggering, start, end):
    """[shape, decay, parent, type]: offspring from ``start`` to ``end``, or without an end their rate."""
    rates = triggering.full_rates[:, EVENTS.types]
    since = np.maximum(start, EVENTS.t)[:, None]
    share = rates * (start > EVENTS.t)[:, None] if end is None else -np.expm1(-rates * (end - since))
    return triggering.amplitude[:, :, EVENTS.types] * np.exp(-rates * (since - EVENTS.t[:, None])) * share


@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize(("end", "fewest_per_cell"), [(None, 0), (1.5, 0), (1.5, 1000)])
def test_a_map_is_the_same_in_either_order_of_summing_and_in_blocks(rates, end, fewest_per_cell, monkeypatch):
    monkeypatch.setattr(offspring_surface, "_FEWEST_PER_CELL", fewest_per_cell)
    monkeypatch.setattr(offspring_surface, "_WEIGHTS_AT_ONCE", 100)
    triggering = kernel(RATES[rates])
    in_column = np.diff(norm.cdf(np.linspace(0, 1, 7)[:, None, None], EVENTS.x, WIDTHS[:, None]), axis=0)
    in_row = np.diff(norm.cdf(np.linspace(0, 1, 5)[:, None, None], EVENTS.y, WIDTHS[:, None]), axis=0)
    expected = 24 * np.einsum("sdjv,rsj,csj->vrc", by_term(triggering, 0.6, end), in_row, in_column)
    assert triggering.surface(EVENTS, EVENTS.window, (4, 6), 0.6, end) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("rates", RATES)
def test_a_legacy_draws_each_parents_offspring_at_the_right_times_and_distances(rates):
    triggering, copies = kernel(RATES[rates]), 300
    legacy = Legacy.of(triggering, EVENTS, 1.0, 2.0)
    means = copies * by_term(triggering, 1.0, 2.0)
    assert copies * legacy.expected == pytest.approx(means.sum(), rel=1e-9)

    drawn = legacy.draw(copies, np.random.default_rng(2))
    is_near = np.hypot(drawn.x - EVENTS.x[drawn.parent], drawn.y - EVENTS.y[drawn.parent]) < 0.04
    for chosen, expected in (
        (drawn.t < 2.0, means),
        (drawn.t < 1.2, copies * by_term(triggering, 1.0, 1.2)),
        (is_near, means * -np.expm1(-0.5 * (0.04 / WIDTHS) ** 2)[:, None, None, None]),
    ):
        counts = np.bincount((5 * drawn.parent + drawn.types)[chosen], minlength=200)
        mean = expected.sum(axis=(0, 1)).ravel()
        # Poisson counts give a chi-square of 200 on average, with a deviation of about 20.
        assert ((counts - mean) ** 2 / mean).sum() < 280
