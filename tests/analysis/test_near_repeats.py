from dataclasses import replace

import numpy as np
import pytest

from benchmarks.worlds import simulate_world
from hawkes_core import Catalogue, HawkesError
from hawkes_core.analysis.near_repeats import counting, near_repeats, shuffle_test
from hawkes_core.events import split_catalogue
from hawkes_core.kernels.close_pairs import shuffle_within
from hawkes_core.plots.near_repeats import near_repeat_heatmap
from hawkes_core.runtime.stopping import Stopped, stoppable

SPOTS = 10


def dated(days, x, y, types=None, step="us"):
    times = np.datetime64("2020-01-06") + (days * 86_400e6).astype("timedelta64[us]")
    return Catalogue.from_arrays(times.astype(f"datetime64[{step}]"), x, y, types, length_unit="km")


def town(height=None, count=1500, days=1000, seed=0):
    """Times, places and hot spots with no triggering. ``height(t, spot)`` is the relative rate."""
    rng = np.random.default_rng(seed)
    t = rng.uniform(0, days, 30 * count)
    spot = rng.integers(SPOTS, size=len(t))
    weight = np.ones(len(t)) if height is None else height(t, spot)
    kept = rng.choice(len(t), count, replace=False, p=weight / weight.sum())
    places = rng.uniform(0, 20, (SPOTS, 2))[spot[kept]] + rng.normal(0, 0.3, (count, 2))
    return t[kept], *places.T, spot[kept]


def triggered(share, delay, width, count=1500):
    t, x, y, _ = town(count=count)
    rng = np.random.default_rng(1)
    born = int(share * count)
    return (
        np.r_[t, t[:born] + rng.exponential(delay, born)],
        np.r_[x, x[:born] + rng.normal(0, width, born)],
        np.r_[y, y[:born] + rng.normal(0, width, born)],
    )


def nightlife(t, spot):
    return np.exp(3 * np.cos(2 * np.pi * (t - spot % 2 / 2)))


def market_days(t, spot):
    return np.where(np.floor(t) % 7 == spot % 7, 10.0, 1.0)


def brute_force(events, bands):
    later, earlier = np.nonzero(events.t[:, None] > events.t)
    delay = (events.t[later] - events.t[earlier]).round(9)
    distance = np.hypot(events.x[later] - events.x[earlier], events.y[later] - events.y[earlier]).round(9)
    table = np.zeros((len(bands.distances) + 1, len(bands.delays) + 1))
    np.add.at(table, (np.searchsorted(bands.distances, distance), np.searchsorted(bands.delays.round(9), delay)), 1)
    return table[:-1, :-1]


@pytest.mark.parametrize(("step", "decimals"), [("us", 9), ("h", 2), ("D", 0)])
def test_counts_match_brute_force_even_with_ties_and_pairs_on_edges(step, decimals):
    t, x, y = triggered(0.3, 0.5, 0.05, count=800)
    events = dated(t, x.round(decimals), y.round(decimals), step=step)
    table = near_repeats(events)
    assert table.observed.sum() > 1000
    np.testing.assert_array_equal(table.observed, brute_force(events, table.bands))


def test_crowded_cells_are_estimated_from_a_sample(monkeypatch):
    monkeypatch.setattr(counting, "_MAX_PAIRS_PER_CELL", 1500)
    events = dated(*triggered(0.3, 0.5, 0.05))
    table = near_repeats(events)
    exact = brute_force(events, table.bands)
    sampled = table.counted_share < 1
    assert table.found
    assert sampled.any()
    np.testing.assert_array_equal(table.observed[~sampled], exact[~sampled])
    np.testing.assert_allclose(table.observed[sampled], exact[sampled], rtol=0.2)


def test_shuffles_are_uniform_and_stay_within_groups():
    rng = np.random.default_rng(0)
    members = np.array([4, 0, 2, 1, 3])
    starts = np.array([0, 0, 0, 3, 3])
    draws = np.array([shuffle_within(members, starts, rng.random(5)) for _ in range(6000)])
    assert (draws % 2 == np.arange(5) % 2).all()
    _, counts = np.unique(draws, axis=0, return_counts=True)
    np.testing.assert_allclose(counts, np.full(12, 500), rtol=0.2)


@pytest.mark.parametrize(("share", "delay", "width"), [(0.02, 0.003, 0.005), (1.0, 8, 0.3)], ids=["fast", "slow"])
@pytest.mark.parametrize(("time_unit", "length_unit"), [(1, 1), (86_400, 1e-4)])
def test_triggering_is_found_at_any_scale_and_in_any_units(share, delay, width, time_unit, length_unit):
    t, x, y = triggered(share, delay, width)
    table = near_repeats(Catalogue.from_arrays(t * time_unit, x * length_unit, y * length_unit))
    assert table.found
    assert table.p_value == 0.01
    assert table.sentence.startswith("Events follow each other closely")


def test_hot_spots_that_wax_and_wane_are_not_triggering():
    alarms = 0
    for seed in range(100, 110):
        events = simulate_world("hot spots wax and wane", 0, seed=seed, count=3000).events
        alarms += near_repeats(events, split_catalogue(events).fit).found
    assert alarms <= 1


def test_hot_spots_that_switch_on_and_off_need_the_allowance_for_drift(monkeypatch):
    events = dated(*town(lambda t, spot: np.where((t + 60 * spot) % 600 < 170, 1, 0.02), count=4000)[:3])
    assert not near_repeats(events).found
    monkeypatch.setattr(shuffle_test, "drift_allowance", lambda events, bands, *_: np.zeros(len(bands.distances)))
    assert near_repeats(events).found


@pytest.mark.parametrize(
    ("rhythm", "height", "days"),
    [
        ("daily", nightlife, 300),
        ("weekly", market_days, 300),
        ("yearly", lambda t, spot: nightlife(t / 365.25, spot), 7000),
    ],
)
def test_places_with_their_own_rhythm_are_not_triggering(rhythm, height, days, monkeypatch):
    events = dated(*town(height, count=3000, days=days)[:3])
    table = near_repeats(events)
    assert rhythm in table.rhythms
    assert not table.found
    monkeypatch.setattr(shuffle_test, "local_rhythms", lambda events, rng: ())
    assert near_repeats(events).found


def test_types_with_their_own_rhythms_and_maps_are_not_triggering():
    t, x, y, spot = town(nightlife, count=3000, days=300)
    assert not near_repeats(Catalogue.from_arrays(t, x, y, spot % 2)).found
    assert near_repeats(Catalogue.from_arrays(t, x, y)).found


def test_triggering_is_still_found_among_rhythms():
    t, x, y, _ = town(lambda t, spot: nightlife(t, spot) * market_days(t, spot), count=2000)
    table = near_repeats(dated(np.r_[t, t[:200] + 0.02], np.r_[x, x[:200]], np.r_[y, y[:200] + 0.02]))
    assert {"daily", "weekly"} <= set(table.rhythms)
    assert table.found


def test_copies_of_events_are_not_near_repeats():
    t, x, y, _ = town()
    table = near_repeats(dated(np.r_[t, t[:300]], np.r_[x, x[:300]], np.r_[y, y[:300]]))
    assert not table.found


def test_earthquakes_are_found_until_their_times_are_shuffled(shared_data):
    from hawkes_core import read

    events = read(shared_data / "catalogues" / "turkey_usgs_m45_1986_2025.csv", preset="turkey")
    order = np.random.default_rng(0).permutation(len(events))
    assert near_repeats(events).found
    assert not near_repeats(replace(events, x=events.x[order], y=events.y[order], types=events.types[order])).found


def test_bands_are_no_finer_than_the_data():
    t, x, y, _ = town()
    bands = near_repeats(dated(t, x.round(), y.round(), step="D")).bands
    assert bands.delays.tolist() == [1, 3, 7, 14]
    assert bands.distances[0] == 1


def test_a_span_hides_the_other_events_and_a_seed_repeats():
    events = dated(*triggered(0.2, 1, 0.05))
    span = split_catalogue(events).fit
    frame = near_repeats(events, span).to_frame()
    assert frame.equals(near_repeats(events.select(span.events)).to_frame())
    assert not frame.equals(near_repeats(events, span, seed=1).to_frame())


def test_the_frame_and_the_heatmap_show_the_same_cells():
    table = near_repeats(dated(*triggered(0.2, 1, 0.05)))
    frame = table.to_frame()
    cell = frame.query("distance_to == 0.1 and delay_to == 1").iloc[0]
    assert (cell.distance_from, cell.delay_from) == (0.03, 0.25)
    assert cell.stands_out
    assert cell.ratio == pytest.approx(cell.observed / cell.expected)
    assert not frame.stands_out.iloc[-1]

    figure = near_repeat_heatmap(table)
    starred = ["*" in label for labels in figure.data[0].text for label in labels]
    assert starred == frame.stands_out.tolist()
    assert "30 m to 100 m" in figure.layout.yaxis.ticktext
    assert "6 h to<br>1 d" in figure.layout.xaxis.ticktext


@pytest.mark.parametrize(
    "change",
    [
        lambda t, x, y: (t[:20], x[:20], y[:20]),
        lambda t, x, y: (t // 500, x, y),
        lambda t, x, y: (t, x, 0 * y),
        lambda t, x, y: (t, np.arange(len(t)) % 2, 0 * y),
        lambda t, x, y: (np.r_[-40_000, t[1:]], np.r_[1e7, x[1:]], y),
        lambda t, x, y: (np.r_[0, np.ones(len(t) - 1)], x, y),
    ],
    ids=["20 events", "two dates", "a line", "two addresses", "a stray event", "all but one tied"],
)
def test_thin_data_gets_a_modest_answer(change):
    table = near_repeats(dated(*change(*town(count=300)[:3])))
    assert not table.found
    assert 0 < table.p_value <= 1
    assert np.shape(near_repeat_heatmap(table).data[0].z) == table.observed.shape


def test_events_that_cannot_swap_say_nothing_either_way():
    t, x, y, _ = town(count=30)
    table = near_repeats(dated(t, x, y, np.arange(30)))
    assert not table.testable
    assert "cannot tell" in table.sentence


def test_unusable_input_is_refused():
    t, x, y, _ = town(count=50)
    with pytest.raises(HawkesError, match="at least 20 events"):
        near_repeats(dated(t[:19], x[:19], y[:19]))
    with pytest.raises(HawkesError, match="one time"):
        near_repeats(dated(0 * t, x, y))
    with pytest.raises(HawkesError, match="one place"):
        near_repeats(dated(t, 0 * x, 0 * y))
    with pytest.raises(HawkesError, match="at least 39 shuffles"):
        near_repeats(dated(t, x, y), shuffles=10)
    with pytest.raises(HawkesError, match="seed"):
        near_repeats(dated(t, x, y), seed=-1)


def test_it_can_be_stopped_among_the_shuffles():
    asked = iter(range(10_000))
    with pytest.raises(Stopped), stoppable(lambda: next(asked) > 50):
        near_repeats(dated(*town()[:3]))
