"""The table of close pairs, for the events as they are or with their places shuffled, in bounded time and memory.

A cell with too many pairs is counted for a random share of the later events only. That share is the same for the data
and for every shuffle, so the test stays fair.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from hawkes_core.analysis.near_repeats.bands import EDGE_SLACK, Bands
from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.kernels.close_pairs import count_pairs
from hawkes_core.runtime.stopping import checkpoint

_MAX_PAIRS_PER_CELL = 150_000
"""How many pairs are examined for one cell. That many fix its count to within about 1%."""
_MAX_ANCHORS = 30_000
"""How many events are looked back from. Triggering that matters shows among this many."""
_PILOT_ANCHORS = 300


class _Sweep(NamedTuple):
    """One pass through the events. It looks back from each of its ``anchors`` as far as that anchor's ``reach``."""

    rings: slice
    anchors: Ints
    reach: Floats


class PairCounter:
    """``shares`` [distance, delay] is the share of the later events that each cell is counted for."""

    def __init__(self, events: Catalogue, bands: Bands, rng: np.random.Generator) -> None:
        self._t = np.array(events.t)
        self._x = events.x - events.x.min()
        self._y = events.y - events.y.min()
        self._radii = bands.distances * EDGE_SLACK
        self._delays = bands.delays * EDGE_SLACK

        # Each cell takes the events of lowest rank as its anchors, so a longer delay has some of a shorter one's.
        rank = rng.permutation(len(events))
        anchor_counts = self._affordable_anchors(np.flatnonzero(rank < _PILOT_ANCHORS))
        self.shares: Floats = anchor_counts / len(events)
        self._sweeps = self._plan_sweeps(rank, anchor_counts)

    def count(self, places: Ints | None = None) -> Ints:
        """[distance, delay]: the pairs counted. With ``places``, time i gets the place of event ``places[i]``."""
        x = self._x if places is None else self._x[places]
        y = self._y if places is None else self._y[places]
        return np.vstack([self._run(sweep, x, y)[sweep.rings] for sweep in self._sweeps])

    def _affordable_anchors(self, pilot: Ints) -> Ints:
        """[distance, delay]: how many anchors a cell can have, going by the work that the ``pilot`` anchors take."""
        full_reach = np.full(len(pilot), self._delays[-1])
        sweeps = [_Sweep(slice(ring, ring + 1), pilot, full_reach) for ring in range(len(self._radii))]
        examined = np.array([self._run(sweep, self._x, self._y).sum(axis=0) for sweep in sweeps])
        # To reach a delay, an anchor walks through all the shorter ones.
        work_per_anchor = np.maximum(examined.cumsum(axis=1), 1) / len(pilot)
        most = min(len(self._t), _MAX_ANCHORS)
        return np.ceil(np.minimum(_MAX_PAIRS_PER_CELL / work_per_anchor, most)).astype(np.int64)

    def _plan_sweeps(self, rank: Ints, anchor_counts: Ints) -> list[_Sweep]:
        """Neighbouring rings with the same anchors share a sweep, since the widest meets all the others' pairs."""
        sweeps = []
        first_ring = 0
        for counts, alike in groupby(anchor_counts.tolist()):
            rings = slice(first_ring, first_ring + len(list(alike)))
            anchors = np.flatnonzero(rank < counts[0])
            bands_counted = np.sum(rank[anchors, None] < counts, axis=1)
            sweeps.append(_Sweep(rings, anchors, self._delays[bands_counted - 1]))
            first_ring = rings.stop
        return sweeps

    def _run(self, sweep: _Sweep, x: Floats, y: Floats) -> Ints:
        checkpoint()
        radii = self._radii[: sweep.rings.stop]
        return count_pairs(self._t, x, y, radii, self._delays, sweep.anchors, sweep.reach)
