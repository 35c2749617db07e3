"""How many extra close pairs a drifting map explains, even within a block.

Where hot spots come and go, the share of pairs that are close in place falls steadily with their delay. Its slope is
measured at delays too long for prompt triggering, and carried back to short ones along a straight line.
"""

import numpy as np

from hawkes_core.analysis.near_repeats.bands import EDGE_SLACK, Bands
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.kernels.close_pairs import count_pairs
from hawkes_core.runtime.stopping import checkpoint

_SAMPLE_SIZE = 12_000
"""Thinning the events at random leaves the slope as it is, and bounds the work."""
_LEAST_PAIRS = 5000
"""A radius with fewer pairs gives too noisy a slope, and takes that of the first wider one with enough."""


def drift_allowance(events: Catalogue, bands: Bands, block_length: float, rng: np.random.Generator) -> Floats:
    """For each distance band, the share by which drift may raise the pairs above what the shuffles give.

    With L the block length, let c1 and c2 be the shares of pairs that are close at delays of L/2 to L and of L to 2L.
    Those are 3L/4 apart, and shuffled pairs are L/3 apart on average, so the allowance is (1 - c2/c1) (L/3) / (3L/4).
    """
    checkpoint()
    sample = np.sort(rng.permutation(len(events))[:_SAMPLE_SIZE])
    t = events.t[sample]
    x = events.x[sample] - events.x.min()
    y = events.y[sample] - events.y.min()
    delays = block_length * np.array([0.5, 1.0, 2.0]) * EDGE_SLACK

    table = count_pairs(t, x, y, bands.distances * EDGE_SLACK, delays, np.arange(len(t)), np.full(len(t), delays[-1]))
    _, close_sooner, close_later = table[:-1].cumsum(axis=0).T
    pairs_beyond = [np.searchsorted(t, t - delay).sum() for delay in delays]
    all_sooner, all_later = -np.diff(pairs_beyond)
    if close_sooner[-1] == 0 or all_later == 0:
        return np.zeros(len(bands.distances))

    rings = np.arange(len(bands.distances))
    first_with_enough = min(int(np.searchsorted(close_sooner, _LEAST_PAIRS)), rings[-1])
    measured_at = np.maximum(rings, first_with_enough)
    share_sooner = close_sooner[measured_at] / all_sooner
    share_later = close_later[measured_at] / all_later
    return np.maximum(1 - share_later / share_sooner, 0) * (1 / 3) / (3 / 4)
