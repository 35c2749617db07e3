import json

import numpy as np
import pytest

from hawkes_core import HawkesError, simulate
from hawkes_core.io import load
from hawkes_core.io.samples import SAMPLES
from hawkes_core.simulation import PRESETS, Specification

GOOD = PRESETS["one-way"].specification


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"duration": 0}, "'duration' holds 0. Make it above 0"),
        ({"duration": "long"}, "only numbers"),
        ({"duration": [1, 2]}, "Give 1 number"),
        ({"background_rate": [1, -1]}, "0 or more"),
        ({"background_rate": [0, 0]}, "nothing would ever happen"),
        ({"background_rate": [1, 2, 3]}, "Give 2 numbers"),
        ({"excitation": [[0.1, None], [0, 0]]}, "missing"),
        ({"excitation": [[0.1], [0, 0]]}, "equal length"),
        ({"excitation": [0.1, 0.2]}, "2 rows of 2 numbers"),
        ({"decay": 0}, "above 0"),
        ({"decay": float("inf")}, "too large"),
        ({"covariance": None}, "lacks 'covariance'"),
        ({"covariance": [[1, 1], [1, 1]]}, "not a covariance"),
        ({"covariance": [[1, 0.5], [0, 1]]}, "symmetric"),
        ({"covariance": -1}, "not a covariance"),
        ({"bbox": [0, 0, 0, 1]}, "no area"),
        ({"type_names": ["A", "A"]}, "name of its own"),
        ({"type_names": "AB"}, "as a list"),
        ({"hot_spots": [1, 2]}, "list of places"),
        ({"hot_spots": [[5, 5], [99, 5]]}, "Hot spot 2 lies almost wholly outside"),
        ({"hot_spot_shares": 0.7}, "add up to 1.4"),
        ({"K": 1}, "has no 'K'"),
        ({"excitation": [[1, 0.5], [1, 2]]}, "explosive.* 2.37 more"),
        ({"excitation": 0.5}, "explosive"),
        ({"duration": 1e9}, "the limit is 2,000,000"),
        ({"duration": 1e-9}, "no events"),
    ],
)
def test_invalid_parameters_get_a_clear_message(changes, message):
    with pytest.raises(HawkesError, match=message):
        simulate(GOOD.replace(**changes))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": "paper-9"}, "no preset"),
        ({"seed": -1}, "seed"),
        ({"algorithm": "magic"}, "no algorithm"),
        ({"duration": float("nan")}, "duration"),
        ({"max_events": 0}, "limit on events"),
        ({"source": GOOD.replace(hot_spot_covariance=1e-9), "algorithm": "thinning"}, "too long"),
    ],
)
def test_invalid_arguments_get_a_clear_message(arguments, message):
    with pytest.raises(HawkesError, match=message):
        simulate(**arguments)


@pytest.mark.parametrize("name", PRESETS)
def test_a_specification_survives_json(name):
    source = PRESETS[name].specification
    again = Specification.from_dict(json.loads(json.dumps(source.to_dict())))
    assert simulate(again).catalogue.fingerprint == simulate(source).catalogue.fingerprint


@pytest.mark.parametrize("name", SAMPLES)
def test_samples_load_and_simulated_ones_match_their_truth(name):
    sample = SAMPLES[name]
    loaded = load(sample.path, sample.options)
    events = loaded.catalogue
    assert len(events) > 800 and sum(loaded.dropped.values()) <= 2
    needs_a_notice = any(publisher in sample.credit for publisher in ("Chicago", "INGV"))
    assert needs_a_notice == (sample.notice is not None)
    if sample.specification is not None:
        expected = Specification.from_file(sample.specification).model().expected_counts(events, [0, events.end])
        assert (np.abs(expected.total[0] - np.bincount(events.types)) < 3.5 * np.sqrt(expected.total[0])).all()


def test_the_limit_on_events_counts_only_those_that_stay_in_the_window():
    leaky = Specification(duration=1000, background_rate=1.0, excitation=0.8, covariance=25.0)
    assert leaky.count_without_edges() == pytest.approx(1000 / (1 - 0.8))
    assert len(simulate(leaky, max_events=2000).catalogue) < 1200
    with pytest.raises(HawkesError, match="would give about 1,000 events"):
        simulate(leaky, max_events=900)
