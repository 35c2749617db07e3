"""From per-event sums to intensities, and back to totals per parameter.

``sums`` is [kind, decay, query, moment], as :func:`.sums.gaussian_sums` and :func:`.features.feature_sums` give it.
"""

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.jit import kernel
from hawkes_core.kernels.pairs import VALUE


@kernel
def combine(sums: Floats, amplitude: Floats, group: Ints) -> Floats:
    """[query]: the sums times ``amplitude`` [kind, decay, group], added over kinds and decays.

    This is the product ``Q K`` of equation 24, for only the one column that each query needs: its own group's.
    """
    n_kinds, n_decays, _, _ = sums.shape
    out = np.zeros(len(group))
    for kind in range(n_kinds):
        for decay in range(n_decays):
            for i in range(len(group)):
                out[i] += amplitude[kind, decay, group[i]] * sums[kind, decay, i, VALUE]
    return out


@kernel
def tabulate(sums: Floats, weight: Floats, group: Ints, n_groups: int) -> Floats:
    """[kind, group, moment]: the first decay's sums, weighted and added over each group's queries.

    With one over the intensity as the weight, these totals make up the gradient of the summed log intensities.
    """
    n_kinds, _, _, n_moments = sums.shape
    out = np.zeros((n_kinds, n_groups, n_moments))
    for kind in range(n_kinds):
        for i in range(len(group)):
            for moment in range(n_moments):
                out[kind, group[i], moment] += weight[i] * sums[kind, 0, i, moment]
    return out
