"""The offspring that many parents are expected to have between two ages, without an array for each class and decay."""

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.elementary import exp
from hawkes_core.kernels.jit import inlined, kernel
from hawkes_core.kernels.lanes import WIDTH, fill, load, store

_SMALL_EXPONENT = 1e-3
"""Below this, ``1 - exp(-x)`` loses digits, and three terms of its series are good to 1e-10."""


def expected_offspring(
    parent: Ints,
    source_class: Ints,
    loading: Floats,
    ages: Floats,
    durations: Floats | None,
    rates: Floats,
    amplitude: Floats,
) -> Floats:
    """[shape, parent, type]: the sum over a parent's loadings, which are consecutive, and over the decays of

        loading * amplitude * exp(-rate * age) * (1 - exp(-rate * duration))

    Without ``durations`` the last factor is the rate, which gives offspring per unit of time. ``rates`` are
    [class or 1, decay], and ``amplitude`` is [class, decay, shape, type].
    """
    n_classes, n_decays, n_shapes, n_types = amplitude.shape
    n_columns = n_shapes * n_types
    in_whole_lanes = np.zeros((n_classes, n_decays, n_columns + -n_columns % WIDTH))
    in_whole_lanes[..., :n_columns] = amplitude.reshape(n_classes, n_decays, n_columns)
    offspring = np.zeros((n_shapes, len(ages), n_types))
    _add_offspring(
        np.require(parent, np.int64, ["C", "W"]),
        np.require(source_class, np.int64, ["C", "W"]),
        np.require(loading, np.float64, ["C", "W"]),
        np.require(ages, np.float64, ["C", "W"]),
        np.require(rates, np.float64, ["C", "W"]),
        in_whole_lanes,
        np.zeros(len(ages)) if durations is None else np.require(durations, np.float64, ["C", "W"]),
        durations is None,
        offspring,
    )
    return offspring


@kernel
def _add_offspring(
    parent: Ints,
    source_class: Ints,
    loading: Floats,
    ages: Floats,
    rates: Floats,
    amplitude: Floats,
    durations: Floats,
    per_time: bool,
    offspring: Floats,
) -> None:
    """``amplitude`` is [class, decay, column], and a column is a shape and a type."""
    _, n_decays, n_columns = amplitude.shape
    n_shapes, _, n_types = offspring.shape
    shares = np.empty(n_decays)
    shares_are_for = (-1, 0.0, 0.0)
    by_column = np.empty(n_columns)
    for entry in range(len(parent)):
        j = parent[entry]
        is_first = entry == 0 or parent[entry - 1] != j
        is_last = entry == len(parent) - 1 or parent[entry + 1] != j
        own_rates = source_class[entry] if len(rates) > 1 else 0
        # Consecutive entries often have the same exponentials, above all those of one parent.
        if (own_rates, ages[j], durations[j]) != shares_are_for:
            shares_are_for = (own_rates, ages[j], durations[j])
            _fill_shares(rates[own_rates], ages[j], durations[j], per_time, shares)

        for column in range(0, n_columns, WIDTH):
            total = fill(0.0)
            for decay in range(n_decays):
                at = (source_class[entry] * n_decays + decay) * n_columns + column
                total = total + fill(shares[decay]) * load(amplitude, at)
            so_far = fill(0.0) if is_first else load(by_column, column)
            store(by_column, column, so_far + fill(loading[entry]) * total)

        if is_last:
            for shape in range(n_shapes):
                for target in range(np.uint64(n_types)):
                    offspring[shape, j, target] = by_column[np.uint64(shape * n_types) + target]


@inlined
def _fill_shares(rates: Floats, age: float, duration: float, per_time: bool, shares: Floats) -> None:
    """[decay]: the share of the offspring that comes within the duration, or per unit of time."""
    if per_time:
        for decay in range(len(rates)):
            shares[decay] = rates[decay]
    else:
        for decay in range(len(rates)):
            x = rates[decay] * duration
            shares[decay] = x * (1 - x * (1 / 2 - x / 6)) if x < _SMALL_EXPONENT else 1 - exp(-x)
    if age > 0:
        for decay in range(len(rates)):
            shares[decay] *= exp(-rates[decay] * age)
