"""Adam with clipped gradients and a falling step, which takes the place of the paper's plain gradient step."""

import math
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats


class _Smoothing(NamedTuple):
    """The weights of a running mean, which add up to 1."""

    old: float
    new: float


_GRADIENT = _Smoothing(old=0.9, new=0.1)
"""Adam's usual beta_1: the noise of batches and features is averaged over about ten steps."""
_SQUARE = _Smoothing(old=0.98, new=0.02)
"""Adam's beta_2, for about fifty steps. The usual 0.999 would remember the first gradients for the whole fit."""
_NORM = _Smoothing(old=0.9, new=0.1)
"""The usual size of a gradient is that of about the last ten."""
_CLIP_AT = 3
"""Times the usual size. An event whose feature sums nearly cancel has a huge weight 1 / lambda, by chance alone."""
_LAST_STEP = 0.03
"""Of the first step's size. Small last steps let the parameters come to rest in spite of the noise."""
_EPSILON = 1e-9
"""Keeps a variable whose gradient is always zero from dividing by zero."""


class Adam:
    """Turns each of ``steps`` noisy gradients into a direction whose entries are at most about 1."""

    def __init__(self, steps: int) -> None:
        self._steps = steps
        self._taken = 0
        self._usual_norm = 0.0
        self._mean: Floats | float = 0.0
        self._square: Floats | float = 0.0

    def direction(self, gradient: Floats) -> Floats:
        """The gradient's running mean over its running root mean square, scaled down as the fit goes on."""
        gradient = self._clip(gradient)
        self._taken += 1
        self._mean = _GRADIENT.old * self._mean + _GRADIENT.new * gradient
        self._square = _SQUARE.old * self._square + _SQUARE.new * gradient**2
        # Both running means start at zero, which these divisions make up for.
        mean = self._mean / (1 - _GRADIENT.old**self._taken)
        square = self._square / (1 - _SQUARE.old**self._taken)
        return self._step_size() * mean / (np.sqrt(square) + _EPSILON)

    def _clip(self, gradient: Floats) -> Floats:
        norm = float(np.linalg.norm(gradient))
        if norm == 0:
            self._usual_norm *= _NORM.old
            return gradient
        if self._usual_norm == 0:
            self._usual_norm = norm
        clipped_norm = min(norm, _CLIP_AT * self._usual_norm)
        self._usual_norm = _NORM.old * self._usual_norm + _NORM.new * clipped_norm
        return gradient * (clipped_norm / norm)

    def _step_size(self) -> float:
        """Falls from 1 along half a cosine wave."""
        remaining = (1 + math.cos(math.pi * self._taken / self._steps)) / 2
        return _LAST_STEP + (1 - _LAST_STEP) * remaining
