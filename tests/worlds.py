"""Small simulated catalogues with a known truth, shared by the tests of the model and the estimators."""

from functools import cache

import numpy as np

from hawkes_core import Catalogue, FitSettings, fit
from hawkes_core.simulation import Specification, simulate

EXCITATION = np.array([[0.35, 0.30], [0.05, 0.20]])
DECAY = np.array([[2.0, 1.0], [1.5, 4.0]])
COVARIANCE = np.array([[0.0036, 0.0014], [0.0014, 0.0012]])


def two_types(duration, seed=0):
    """Asymmetric excitation, a rotated kernel and two hot spots."""
    specification = Specification(
        duration=duration,
        background_rate=[0.6, 0.4],
        excitation=EXCITATION,
        decay=DECAY,
        covariance=COVARIANCE,
        hot_spots=[[0.5, 0.4], [-0.4, -0.5]],
        hot_spot_shares=[[0.5, 0.1], [0.2, 0.6]],
        hot_spot_covariance=0.05,
    )
    return simulate(specification, seed=seed).catalogue


def rebuilt(events, **changes):
    """The same planar events through the public constructor, with some arguments replaced."""
    arguments = dict(
        times=events.t,
        x=events.x,
        y=events.y,
        types=events.types,
        type_names=events.type_names,
        magnitudes=events.magnitudes,
        bbox=events.bbox,
    )
    return Catalogue.from_arrays(**(arguments | changes))


@cache
def small(magnitudes=False):
    """About 400 events, with times and places rounded so that some tie."""
    events = two_types(240)
    sizes = np.random.default_rng(1).exponential(0.45, len(events)).round(1) + 2 if magnitudes else None
    return rebuilt(events, times=events.t.round(2), x=events.x.round(2), y=events.y.round(2), magnitudes=sizes)


def quick(method, **settings):
    return FitSettings(steps=60 if method.startswith("rff") else None, **settings)


@cache
def fitted(method, magnitudes=False):
    return fit(small(magnitudes), method, quick(method))


@cache
def drifting():
    """About 1,300 dated events of two types over four years, with a trend, a season, a daily rhythm and offspring.

    They are drawn here, so that they owe nothing to the model's own factor in time.
    """
    rng = np.random.default_rng(0)
    days = 4 * 365.25
    t = rng.uniform(0, days, 10_000)
    height = 8 ** (t / days) * (1 + 0.8 * np.sin(2 * np.pi * t / 365.25)) * (1 + 0.8 * np.sin(2 * np.pi * t))
    t = t[rng.random(len(t)) < height / height.mean() / 10]
    spots = np.array([[0.5, 0.4], [-0.4, -0.5], [-0.3, 0.6]])
    spot = rng.integers(3, size=len(t))
    places = spots[spot] + rng.normal(size=(len(t), 2)) * np.array([0.3, 0.15, 0.04])[spot, None]
    parents = np.flatnonzero(rng.random(len(t)) < 0.3)
    t = np.r_[t, t[parents] + rng.exponential(1.0, len(parents))]
    places = np.r_[places, places[parents] + rng.normal(0, 0.02, (len(parents), 2))]
    inside = (np.abs(places) < 1).all(axis=1)
    times = np.datetime64("2020-01-01") + (t[inside] * 86_400e6).astype("timedelta64[us]")
    types = (rng.random(len(times)) < 0.35).astype(int)
    return Catalogue.from_arrays(times, *places[inside].T, types, type_names=("A", "B"), bbox=(-1, -1, 1, 1))


@cache
def drifting_fit(method):
    """A fit of :func:`drifting` that has a level, a season and a rhythm."""
    result = fit(drifting(), method, quick(method, level="changing"))
    factor = result.model.time_factor(result.catalogue)
    assert factor.level is not None and factor.season is not None and factor.rhythm is not None
    return result
