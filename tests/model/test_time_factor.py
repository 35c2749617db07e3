"""The factor in time and the level, against quadrature and plain loops."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from hawkes_core.model.level import GUESSED_EVENTS, MOST_BINS, PASSES, STEADY_EVENTS, Bins, Level
from hawkes_core.model.time_factor import LevelPath, TimeFactor
from tests import reference, worlds


def random_factor(parts):
    rng = np.random.default_rng(0)
    every_part = {
        "rhythm": rng.uniform(0.1, 3, (168, 2)),
        "season": rng.uniform(0.1, 3, (73, 2)),
        "level": LevelPath(start=-3.7, bin_width=2.9, values=rng.uniform(0.1, 3, (12, 2))),
    }
    return TimeFactor(2, **{name: every_part[name] for name in parts})


@pytest.mark.parametrize("parts", [(), ("rhythm",), ("season",), ("level",), ("rhythm", "season", "level")], ids=str)
def test_the_factor_and_its_integral_agree_with_the_formula_and_quadrature(parts):
    factor = random_factor(parts)
    # From before time 0 and the level's first bin to after its last, with one empty interval and one within an hour.
    edges = np.array([-12.3, -3.7, 0.51, 0.52, 0.52, 9.0, 41.7])
    integral = factor.integral(edges)
    peak = factor.peak(edges[0], edges[-1])
    for interval, (start, end) in enumerate(pairwise(edges)):
        t = start + (end - start) * (np.arange(200_000) + 0.5) / 200_000
        for type_index in range(2):
            types = np.full(len(t), type_index)
            values = reference.time_factor(factor, t, types)
            assert np.mean(factor.at(t, types) != values) < 1e-4  # a node may fall on a step
            assert integral[interval, type_index] == pytest.approx(values.mean() * (end - start), rel=2e-4)
            assert values.max() <= peak[type_index]


def recent_rates(observed, expected, fading_per_bin, difference):
    """``R`` and ``R_v`` after these bins, where a type is guessed to be at ``difference`` times ``R``."""
    bins_since = np.arange(len(observed))[::-1]
    fade = np.exp(-bins_since * fading_per_bin)
    seen = fade @ observed
    due = fade @ expected
    overall = (seen.sum() + STEADY_EVENTS) / (due.sum() + STEADY_EVENTS)
    return overall, (seen + GUESSED_EVENTS * overall * difference) / (due + GUESSED_EVENTS)


def level_by_plain_loops(level, events):
    """[bin, type], from the formula at the top of ``model/level.py``."""
    start, width, memories = level.bins
    n_bins = math.floor((events.end - start) / width + 1e-8) + 1
    weigher = level.weigher
    expected = weigher.expected_counts(events, start + width * np.arange(n_bins)).background
    parts = weigher.intensity(events, events.t, events.x, events.y, events.types, leave_out=True)
    values = np.ones((n_bins, events.n_types))
    for _ in range(PASSES):
        observed = np.zeros(values.shape)
        for t, own, background, triggered in zip(events.t, events.types, *parts, strict=True):
            if t >= start:
                k = math.floor((t - start) / width + 1e-8)
                observed[k, own] += values[k, own] * background / (values[k, own] * background + triggered)
        for k in range(n_bins):
            values[k] = level.coefficients[0]
            overall, by_type = recent_rates(observed[:k], expected[:k], width / memories[-1], difference=1.0)
            lasting_difference = by_type / overall
            for m, memory in enumerate(memories):
                overall, by_type = recent_rates(observed[:k], expected[:k], width / memory, lasting_difference)
                values[k] += level.coefficients[1 + m] * overall + level.coefficients[1 + len(memories) + m] * by_type
    return values


def test_the_level_equals_a_plain_loop():
    result = worlds.drifting_fit("em")
    events = result.catalogue
    fitted = result.model.level
    # The fitted rule remembers odds from its fit. The other has every term, and starts after the first events.
    bins = Bins(start=100.0, width=9.7, memories=np.array([20.0, 150.0]))
    every_term = Level(bins, np.array([0.1, 0.3, 0.2, 0.15, 0.25]), fitted.weigher)
    for level in (fitted, every_term):
        assert level.path(events).values == pytest.approx(level_by_plain_loops(level, events), rel=1e-4)


def test_one_time_far_in_the_future_leaves_the_earlier_level_as_it_was():
    result = worlds.drifting_fit("em")
    events = result.catalogue
    level = result.model.level.copy()
    usual = level.path(events).values
    mistyped = replace(events, t=np.r_[events.t[:-1], 1e12], end=1e12)
    values = level.path(mistyped).values
    assert len(values) == MOST_BINS + 1
    assert np.isfinite(values).all()
    before_last_event = level.path(events).bin_of(events.t[-1:])[0]
    assert values[:before_last_event] == pytest.approx(usual[:before_last_event], rel=1e-4)


def test_the_level_does_not_depend_on_what_it_was_asked_before():
    result = worlds.drifting_fit("em")
    events = result.catalogue
    level = result.model.level.copy()
    first = level.path(events).values
    fewer = events.select(slice(None, None, 2))
    assert level.path(fewer).values == pytest.approx(level_by_plain_loops(level, fewer), rel=1e-4)
    assert level.path(events).values == pytest.approx(first, rel=1e-4)


@pytest.mark.parametrize("method", ["em", "sd", "multiscale"])
def test_the_background_integrates_to_its_compensator_and_its_map(method):
    result = worlds.drifting_fit(method)
    model = replace(result.model, triggering=None)
    events = result.catalogue
    start = result.split.test.start
    end = start + 30
    expected = model.expected_counts(events, [start, end]).background[0]

    # The background is a map times a factor, so one sum over places and one over times make up its integral.
    places = -1 + 2 * (np.arange(200) + 0.5) / 200
    t = start + 30 * (np.arange(100_000) + 0.5) / 100_000
    for type_index in range(2):
        over_places = model.intensity(events, start, places[:, None], places, type_index).background.mean() * 4
        at_one_place = model.intensity(events, np.r_[start, t], 0.5, 0.4, type_index).background
        over_times = at_one_place[1:].mean() * 30 / at_one_place[0]
        assert expected[type_index] == pytest.approx(over_places * over_times, rel=3e-3)
        assert model.surface(events, start, (30, 40)).total[type_index].mean() * 4 == pytest.approx(over_places, 3e-3)
    assert model.surface(events, start, (30, 40), end).total.mean(axis=(1, 2)) * 4 == pytest.approx(expected, rel=3e-3)


def test_a_fixed_level_no_longer_follows_the_events():
    result = worlds.drifting_fit("em")
    events = result.catalogue
    fewer = events.select(slice(None, None, 2))
    fixed = result.model.with_fixed_level(events)
    edges = [result.split.test.start, events.end]
    following = result.model.expected_counts(events, edges).background
    assert fixed.expected_counts(fewer, edges).background == pytest.approx(following)
    assert result.model.expected_counts(fewer, edges).background.sum() < 0.7 * following.sum()
