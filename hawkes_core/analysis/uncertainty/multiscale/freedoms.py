"""The coefficients that the intervals add to a fit's own, so that they do not lean on its priors for pairs of types.

The fit pulls each pair's kernel towards the others'. That makes a better guess, but no pair could then be zero, or
much faster than the rest. So each pair gets a strength with next to no prior, and a tilt over the delays and another
over the widths, with loose ones.
"""

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.multiscale.ladders import Ladders
from hawkes_core.estimators.multiscale.table import Term

_FREE_STRENGTH = 30.0
"""The prior standard deviation of a pair's log strength. It only keeps the matrix invertible."""
_LOOSE_SCALE = 1.0
"""The prior standard deviation of a pair's mean log delay or log width: a factor of about 3."""
_LEAST_VARIANCE = 0.01
"""Of the rungs' log delays or log widths. A kernel with less sits on one rung, and no tilt could move it."""


def pair_freedoms(ladders: Ladders, in_group: Floats, n_types: int, offspring: Floats) -> list[Term]:
    """``in_group`` is [class, group of sources], and ``offspring`` is [rung], of all the pairs together."""
    per_pair = np.kron(np.eye(n_types), in_group).reshape(n_types, len(in_group), -1)
    terms = [Term(per_pair, np.full((ladders.n_rungs, 1), _FREE_STRENGTH))]
    if not offspring.any():
        return terms
    log_widths = np.log(np.linalg.det(ladders.covariances)) / 4
    over_delays = _tilt(np.tile(np.log(ladders.delays), len(log_widths)), offspring)
    over_widths = _tilt(np.repeat(log_widths, len(ladders.delays)), offspring)
    tilts = np.stack([over_delays, over_widths], axis=1)
    terms.append(Term(per_pair, tilts))
    classes = ladders.classes
    if classes.n_types < n_types:  # the types are bins of magnitude, so it is the knots that tell sources apart
        on_knot = np.repeat(np.eye(len(classes.divisions)), classes.divisions, axis=0)  # [class, knot]
        terms.append(Term(np.tile(on_knot, (n_types, 1, 1)), tilts))
    return terms


def _tilt(positions: Floats, offspring: Floats) -> Floats:
    """[rung]. Adding ``slope * position`` to the log weights moves their mean position by ``slope * variance``."""
    centred = positions - np.average(positions, weights=offspring)
    variance = np.average(centred**2, weights=offspring)
    return _LOOSE_SCALE * centred / max(float(variance), _LEAST_VARIANCE)
