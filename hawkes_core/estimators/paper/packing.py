"""Between named arrays, which formulas use, and the single vector that an optimiser steps in."""

from typing import Generic, TypeVar

import numpy as np

from hawkes_core.arrays import Floats

_Named = TypeVar("_Named", bound=tuple[Floats, ...])


def pack(named: tuple[Floats, ...]) -> Floats:
    """The arrays of a named tuple, flattened and end to end."""
    return np.concatenate(named, axis=None)


class Unpacker(Generic[_Named]):
    """Undoes :func:`pack` for named tuples whose arrays have the shapes of the example's."""

    def __init__(self, example: _Named) -> None:
        self._named_tuple = type(example)
        self._places = []
        first = 0
        for array in example:
            self._places.append((slice(first, first + array.size), array.shape))
            first += array.size

    def __call__(self, vector: Floats) -> _Named:
        """The arrays are views: writing to one writes to the vector."""
        return self._named_tuple(*[vector[entries].reshape(shape) for entries, shape in self._places])
