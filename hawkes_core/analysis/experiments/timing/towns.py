"""Two ways for a catalogue to grow: over more ground, or more densely on the same ground."""

from dataclasses import replace

import numpy as np

from hawkes_core.simulation import Specification

GROWING = "growing"
CROWDING = "crowding"
TOWNS = {GROWING: "Growing town", CROWDING: "Crowding town"}
_CROWDED_SIDE = 0.5
"""Ten widths of the triggering kernel, so that most places are within its reach of each other."""


def town(count: int) -> Specification:
    """About ``count`` events of two types over a year. The area and its hot spots grow, so the density stays."""
    side = (count / 500) ** 0.5
    spots = max(count // 1000, 1)
    return Specification(
        duration=365,
        background_rate=np.array([0.32, 0.22]) * count / 365,
        bbox=(0, 0, side, side),
        excitation=[[0.35, 0.2], [0.1, 0.25]],
        decay=[[1.0, 0.5], [0.8, 2.0]],
        covariance=[[0.0025, 0.001], [0.001, 0.0016]],
        hot_spots=np.random.default_rng(0).uniform(0, side, (spots, 2)),
        hot_spot_shares=0.7 / spots,
        hot_spot_covariance=0.04,
    )


def timed_town(name: str, count: int) -> Specification:
    """One of :data:`TOWNS`. Its background is even, which leaves triggering as the only sum over events."""
    even = replace(town(count), hot_spots=())
    return even if name == GROWING else replace(even, bbox=(0, 0, _CROWDED_SIDE, _CROWDED_SIDE))
