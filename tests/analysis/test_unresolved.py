"""No table or chart gives a delay or a distance that the recorded times and places cannot show."""

from dataclasses import replace

import numpy as np
import pytest

from hawkes_core import Catalogue, fit, parameters
from hawkes_core.analysis.excitation import written
from hawkes_core.analysis.excitation.curves import curves
from hawkes_core.analysis.excitation.summary import ExcitationSummary
from hawkes_core.plots.triggering import space_kernels
from hawkes_core.ui.views.excitation import tables

METHODS = ("em", "sd", "multiscale")


def pairs_of_events(*, coarse):
    """Offspring come 0.2 later and 0.3 away. Coarse events are on 30 towns, and have times spread within steps of 1."""
    rng = np.random.default_rng(0)
    t = rng.uniform(0, 2000, 250)
    places = rng.uniform(0, 100, (30, 2))[rng.integers(30, size=250)] if coarse else rng.uniform(0, 100, (250, 2))
    offspring = places if coarse else places + rng.normal(0, 0.3, places.shape)
    events = Catalogue.from_arrays(np.r_[t, t + rng.exponential(0.2, 250)], *np.r_[places, offspring].T)
    return replace(events, time_step=1.0) if coarse else events


@pytest.fixture(scope="module")
def coarse():
    events = pairs_of_events(coarse=True)
    return ExcitationSummary([fit(events, method) for method in METHODS])


def unresolved(result):
    table = parameters(result).written()
    return set(table["Parameter"][table["Value"] == "not resolved"])


def test_parameters_say_what_is_not_resolved(coarse):
    assert unresolved(coarse.fits["em"]) >= {"W", "long_width", "short_width"}
    assert unresolved(coarse.fits["sd"]) == {"c", "d"}
    assert unresolved(coarse.fits["multiscale"]) == {"median_delay", "median_distance"}


def test_tables_give_upper_bounds_or_blanks(coarse):
    header, *rows = written.one_type(coarse, str)
    assert [row[header.index("Median distance")][0] for row in rows] == ["≤"] * 3
    assert {row[0]: row[header.index("Median delay")] for row in rows}["em"].startswith("≤1")
    assert tables._by_pair(coarse).filter(like="Median distance").isna().all(axis=None)
    assert tables._by_method(coarse).filter(like="width").isna().all(axis=None)
    assert coarse.fits["em"].summary()["upper_bounds"].tolist() == ["median_delay median_distance"]


def test_a_kernel_on_its_floor_is_not_drawn(coarse):
    for axis in ("delay", "distance"):
        drawn = curves(coarse, (0, 0), axis)
        assert "em" not in drawn.profiles and "no curve to draw" in drawn.remark
    finest = drawn.finest
    for log in (True, False):
        figure = space_kernels(coarse.profiles((0, 0)), coarse.catalogue, log=log, finest=finest)
        assert min(trace.x.min() for trace in figure.data) == pytest.approx(finest)


def test_exact_times_and_places_lose_nothing():
    summary = ExcitationSummary([result := fit(pairs_of_events(coarse=False), "em")])
    assert unresolved(result) == set() and "≤" not in str(written.one_type(summary, str))
    assert [curves(summary, (0, 0), axis).remark for axis in ("delay", "distance")] == ["", ""]
