"""The sums in (4) and (5) over all pairs, in blocked NumPy: the fair yardstick for the fast sums.

It visits each causal pair once, in blocks that stay in the cache, and leaves the reductions to BLAS.
"""

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.kernels.pairs import MOMENTS
from hawkes_core.kernels.points import Queries, Sources
from hawkes_core.runtime import stopping

_ROWS = 32
_COLUMNS = 1024
"""A block of so many events by so many sources fits in the processor's cache."""
_LEAST_EXPONENT = -200
"""Terms below exp(-200) change no sum, and subnormal numbers would be slow."""


def all_pair_sums(sources: Sources, at: Queries, whiten: Floats, rates: Floats, *, background: bool) -> Floats:
    """A stand-in for ``exact_sums``."""
    out = np.zeros((len(rates), 1, len(at.t), MOMENTS))
    places = np.stack([at.x - at.x[0], at.y - at.y[0]], axis=1) @ whiten
    for kind in range(len(rates)):
        mine = sources.take(np.flatnonzero(sources.kind == kind))
        p, q = (np.stack([mine.x - at.x[0], mine.y - at.y[0]], axis=1) @ whiten).T.copy()
        # The derivatives need each term times its delay and its offsets. Multiplied out, those are sums of the terms
        # times these factors of the source alone, so one matrix product gives them all.
        factors = mine.weight[:, None] * np.stack([np.ones_like(p), mine.t, p, q, p * p, p * q, q * q], axis=1)
        totals = np.zeros((len(at.t), factors.shape[1]))
        for first in range(0, len(at.t), _ROWS):
            stopping.checkpoint()
            rows = slice(first, first + _ROWS)
            t = at.t[rows, None]
            rate = rates[kind, 0, at.group[rows], None]
            needed = len(p) if background else int(np.searchsorted(mine.t, t[-1, 0]))
            for start in range(0, needed, _COLUMNS):
                columns = slice(start, min(start + _COLUMNS, needed))
                exponent = (places[rows, :1] - p[columns]) ** 2
                exponent += (places[rows, 1:] - q[columns]) ** 2
                exponent *= -0.5  # (7)
                delay = t - mine.t[columns]
                if not background:
                    exponent -= rate * delay  # (6)
                terms = np.exp(exponent.clip(_LEAST_EXPONENT, 0, out=exponent), out=exponent)
                terms *= (delay != 0) if background else (delay > 0)
                totals[rows] += terms @ factors[columns]
        a, b = places.T
        one, by_t, by_p, by_q, pp, pq, qq = totals.T
        moments = [
            a * a * one - 2 * a * by_p + pp,
            a * b * one - a * by_q - b * by_p + pq,
            b * b * one - 2 * b * by_q + qq,
        ]
        out[kind, 0] = np.stack([one, at.t * one - by_t, *moments], axis=1)
    return out
