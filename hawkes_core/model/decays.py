"""A kernel's terms, gathered by their decay in time."""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.kernels.offspring import expected_offspring
from hawkes_core.model.parents import Loadings

LARGEST_EXPONENT = 300
"""Exponents are cut here, since numbers close to underflow make the processor very slow."""
_FOREVER = 1e100
"""Stands for an infinite time, which compiled code may not be given."""


class Decays(NamedTuple):
    """Each decay has one rate for all shapes and all types of offspring, so one exponential serves them all."""

    rates: Floats
    """[class or 1, decay]"""
    amplitude: Floats
    """[class, decay, shape, type]"""

    @classmethod
    def of(cls, rates: Floats, amplitude: Floats) -> "Decays":
        """From a :class:`Triggering`'s arrays. Where types differ in their rates, each gets decays of its own."""
        rates = rates.transpose(1, 0, 2)
        amplitude = amplitude.transpose(2, 1, 0, 3)
        if (rates == rates[..., :1]).all():
            return cls(rates[..., 0], amplitude)
        n_classes, _, n_shapes, n_types = amplitude.shape
        own_type_only = np.einsum("cdsv,uv->cdusv", amplitude, np.eye(n_types))
        return cls(rates.reshape(len(rates), -1), own_type_only.reshape(n_classes, -1, n_shapes, n_types))

    def summed(self) -> "Decays":
        """All shapes and types as one."""
        return Decays(self.rates, self.amplitude.sum(axis=(2, 3), keepdims=True))

    def rates_of(self, classes: Ints | int) -> Floats:
        """[..., decay]"""
        return self.rates[classes if len(self.rates) > 1 else 0]

    def shares(self, classes: Ints | int, ages: Floats, durations: Floats | float) -> Floats:
        """[parent, decay]: the share of the offspring that comes within a duration from an age on."""
        rates = self.rates_of(classes)
        still_to_come = np.exp(-np.minimum(rates * ages[:, None], LARGEST_EXPONENT))
        return still_to_come * -np.expm1(-rates * np.asarray(durations)[..., None])

    def offspring(self, loadings: Loadings, ages: Floats, durations: Floats | None) -> Floats:
        """[shape, parent, type]: the sum of ``loading * amplitude * shares`` over classes and decays, fast.

        Without ``durations`` it gives the offspring per unit of time at those ages.
        """
        finite = None if durations is None else np.minimum(durations, _FOREVER)
        return expected_offspring(*loadings, np.minimum(ages, _FOREVER), finite, self.rates, self.amplitude)
