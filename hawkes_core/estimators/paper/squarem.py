"""SQUAREM (Varadhan and Roland 2008): a jump along the path of two EM steps.

Near the optimum EM creeps, each step being a little shorter than the last. From three points x0, x1 and x2 on its
path, with ``r = x1 - x0`` and ``v = x2 - 2 x1 + x0``, SQUAREM estimates where the creeping ends:

    x0 + 2 a r + a^2 v,    where a = |r| / |v|

A length a of 1 gives x2 itself. The jump changes how soon EM arrives, and not what it is looking for.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.background import least_uniform_share
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.packing import Unpacker, pack
from hawkes_core.estimators.paper.parameters import Parameters

_LEAST_AMOUNT = 1e-9
"""EM multiplies an amount by a factor at each step, so one that reached zero could never come back."""
MOST_UNIFORM_SHARE = 1 - _LEAST_AMOUNT
"""Leaves the anchors that least amount."""
_LOG_WEIGHT = 0.3
"""Shrinks the logarithms in a path, which move further than its square roots and would alone set a jump's length."""
_LOG_LIMIT = 300
"""Keeps the exponential of a wild jump finite until the limits cut it."""
_FIRST_LONGEST = 2.0
"""The cap on a jump's length starts low, because the first steps say little about the end of the path."""
_GROWTH = 2
"""The cap grows by this factor after a jump that reached it and gained."""
_SHRINKAGE = 3
"""After a jump that failed, the cap is that jump's length over this."""
_TINY = 1e-300
"""Keeps a path with no bend from dividing by zero."""


class _PathPoint(NamedTuple):
    """EM's parameters in a space where no jump can make one negative."""

    background_excitation: Floats
    """This and the next two are square roots."""
    excitation: Floats
    uniform_share: Floats
    background_inverse_width: Floats
    """This and the next two are weighted logarithms."""
    inverse_width: Floats
    decay: Floats


class Squarem:
    """Proposes jumps, and learns from their outcomes how long they may be."""

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood
        self._longest = _FIRST_LONGEST
        self._length = 1.0

    def jump(self, start: Parameters, once: Parameters, twice: Parameters) -> Parameters:
        """Where the path seems to lead that runs from ``start`` through one and two EM steps."""
        origin = _path_point(start)
        x0 = pack(origin)
        x1 = pack(_path_point(once))
        x2 = pack(_path_point(twice))
        r = x1 - x0
        v = x2 - 2 * x1 + x0
        length = math.sqrt(r @ r / (v @ v + _TINY))
        self._length = min(max(length, 1.0), self._longest)
        landing = x0 + 2 * self._length * r + self._length**2 * v
        return self._within_limits(Unpacker(origin)(landing))

    def jump_gained(self) -> None:
        if self._length == self._longest:
            self._longest *= _GROWTH

    def jump_failed(self) -> None:
        self._longest = max(self._length / _SHRINKAGE, 1.0)

    def _within_limits(self, point: _PathPoint) -> Parameters:
        """The allowed parameters nearest to a point."""
        problem = self._likelihood.problem
        limits = problem.limits
        share = 1.0
        if self._likelihood.background.has_anchors:
            share = min(max(float(point.uniform_share) ** 2, least_uniform_share(problem)), MOST_UNIFORM_SHARE)
        background_inverse_width = _rate(point.background_inverse_width, limits.min_scale, limits.max_scale)
        inverse_width = _rate(point.inverse_width, limits.min_scale, limits.max_reach)
        decay = _rate(point.decay, limits.min_delay, limits.max_delay)
        return Parameters(
            background_excitation=np.maximum(point.background_excitation**2, problem.least_share),
            uniform_share=share,
            background_whiten=np.eye(2) * background_inverse_width,
            excitation=np.maximum(point.excitation**2, _LEAST_AMOUNT) * problem.allowed,
            decay=np.full(point.excitation.shape, decay),
            whiten=np.eye(2) * inverse_width,
        )


def _path_point(parameters: Parameters) -> _PathPoint:
    """EM's kernels are round and share one decay, so one entry of each matrix tells all."""
    return _PathPoint(
        background_excitation=np.sqrt(parameters.background_excitation),
        excitation=np.sqrt(parameters.excitation),
        uniform_share=np.sqrt(parameters.uniform_share),
        background_inverse_width=_LOG_WEIGHT * np.log(parameters.background_whiten[0, 0]),
        inverse_width=_LOG_WEIGHT * np.log(parameters.whiten[0, 0]),
        decay=_LOG_WEIGHT * np.log(parameters.decay[0, 0]),
    )


def _rate(weighted_log: Floats, shortest: float, longest: float) -> float:
    """One over a width or a delay, from its weighted logarithm, with the width or delay held between two limits."""
    logarithm = min(max(float(weighted_log) / _LOG_WEIGHT, -_LOG_LIMIT), _LOG_LIMIT)
    return min(max(float(np.exp(logarithm)), 1 / longest), 1 / shortest)
