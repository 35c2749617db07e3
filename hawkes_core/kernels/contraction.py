"""From per-event sums to intensities, and back to totals per parameter."""

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.jit import kernel


@kernel
def combine(sums: Floats, amplitude: Floats, group: Ints) -> Floats:
    """Per query, the sums [kind, decay, query, moment] times ``amplitude`` [kind, decay, group], added up."""
    out = np.zeros(len(group))
    for kind in range(sums.shape[0]):
        for decay in range(sums.shape[1]):
            for i in range(len(group)):
                out[i] += amplitude[kind, decay, group[i]] * sums[kind, decay, i, 0]
    return out


@kernel
def tabulate(sums: Floats, weight: Floats, group: Ints, n_groups: int) -> Floats:
    """[kind, group, moment]: the first decay's sums, weighted and added over each group's queries."""
    out = np.zeros((sums.shape[0], n_groups, sums.shape[3]))
    for kind in range(sums.shape[0]):
        for i in range(len(group)):
            for moment in range(sums.shape[3]):
                out[kind, group[i], moment] += weight[i] * sums[kind, 0, i, moment]
    return out
