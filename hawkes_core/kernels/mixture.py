"""The likelihood of a mixture whose components are already evaluated at every event.

With the components as the columns of two bases, event ``i`` of group ``v`` has the intensity

    factor[i] * (background_basis[i] . background_weights[v])  +  basis[i] . weights[v].

So the derivative of its logarithm by a weight is that weight's component over the intensity.
"""

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.jit import kernel

_BLOCK = 256
"""Events copied at a time, so that their rows of the basis stay in the processor's cache."""
_SMALLEST = 1e-25
_LARGEST = 1e30
"""A stored value is zero or lies between these, well clear of float32's overflow and its slow subnormal numbers."""


@kernel
def store_columns(sums: Floats, factors: Floats, basis: Floats, offset: int) -> None:
    """Copy ``sums`` [component, event] times ``factors`` into columns of the float32 ``basis`` [event, column]."""
    n_components, n_events = sums.shape
    for block in range(0, n_events, _BLOCK):
        for component in range(n_components):
            for i in range(block, min(block + _BLOCK, n_events)):
                value = sums[component, i] * factors[component]
                basis[i, offset + component] = min(value, _LARGEST) if value > _SMALLEST else 0.0


@kernel
def mixture_pass(
    background_basis: Floats,
    background_weights: Floats,
    factor: Floats,
    basis: Floats,
    weights: Floats,
    group: Ints,
    parts: Floats,
    gradient: bool,
    first: int,
    stop: int,
) -> tuple[Floats, Floats]:
    """Fill ``parts`` [2, event] with the background and the triggered intensity, for events ``first`` to ``stop``.

    Returns the derivatives of the summed log intensities by both weight tables, which are [group, column]. One
    pass does both, since the basis is too large to stay in the cache.
    """
    background_gradient = np.zeros_like(background_weights)
    triggered_gradient = np.zeros_like(weights)
    for i in range(first, stop):
        v = group[i]
        in_space = 0.0
        for k in range(background_basis.shape[1]):
            in_space += background_basis[i, k] * background_weights[v, k]
        triggered = 0.0
        for k in range(basis.shape[1]):
            triggered += basis[i, k] * weights[v, k]
        parts[0, i] = in_space * factor[i]
        parts[1, i] = triggered
        if gradient:
            per_intensity = 1 / (in_space * factor[i] + triggered)
            for k in range(background_basis.shape[1]):
                background_gradient[v, k] += background_basis[i, k] * (factor[i] * per_intensity)
            for k in range(basis.shape[1]):
                triggered_gradient[v, k] += basis[i, k] * per_intensity
    return background_gradient, triggered_gradient
