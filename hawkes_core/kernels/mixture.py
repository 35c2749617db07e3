"""The likelihood of a mixture whose components are already evaluated at every event."""

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.jit import kernel


@kernel
def store_columns(sums: Floats, factors: Floats, basis: Floats, offset: int) -> None:
    """Copy ``sums`` [component, event] times ``factors`` into columns of the float32 ``basis`` [event, column]."""
    for block in range(0, sums.shape[1], 256):
        for component in range(sums.shape[0]):
            for i in range(block, min(block + 256, sums.shape[1])):
                value = sums[component, i] * factors[component]
                basis[i, offset + component] = min(value, 1e30) if value > 1e-25 else 0.0


@kernel
def mixture_pass(
    steady_basis: Floats,
    steady_weights: Floats,
    factor: Floats,
    basis: Floats,
    weights: Floats,
    group: Ints,
    parts: Floats,
    gradient: bool,
    first: int,
    stop: int,
) -> tuple[Floats, Floats]:
    """Fill ``parts`` [2, event] with the background and the triggered intensity.

    Returns the derivatives of the summed log intensities by both weight tables, which are [group, column]. One
    pass does both, since the basis is too large to stay in the cache.
    """
    by_steady, by_weight = np.zeros_like(steady_weights), np.zeros_like(weights)
    for i in range(first, stop):
        v, steady, triggered = group[i], 0.0, 0.0
        for k in range(steady_basis.shape[1]):
            steady += steady_basis[i, k] * steady_weights[v, k]
        for k in range(basis.shape[1]):
            triggered += basis[i, k] * weights[v, k]
        parts[0, i], parts[1, i] = steady * factor[i], triggered
        if gradient:
            inverse = 1 / (steady * factor[i] + triggered)
            for k in range(steady_basis.shape[1]):
                by_steady[v, k] += steady_basis[i, k] * (factor[i] * inverse)
            for k in range(basis.shape[1]):
                by_weight[v, k] += basis[i, k] * inverse
    return by_steady, by_weight
