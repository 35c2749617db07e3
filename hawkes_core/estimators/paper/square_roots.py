"""The variables that L-BFGS steps in: free of units, with the objective close to round and zero within reach.

Excitations, the uniform share and the free part of each covariance are squares. A logarithm would put zero
infinitely far away, on a plateau along which L-BFGS crawls. Decays are logarithms between their limits.
"""

import math
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.background import least_uniform_share
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.packing import Unpacker, pack
from hawkes_core.estimators.paper.parameters import Gradient, Parameters
from hawkes_core.estimators.paper.whitening import SYMMETRIC_BASIS
from hawkes_core.kernels.points import whitening

_ROOT_LIMIT = 1e3
"""Far beyond the square root of any real excitation. It keeps a line search finite."""
_ANGLE_LIMIT = 10.0
"""Several periods of sin^2, so the uniform share can reach 0 and 1 without meeting a bound."""
_LEAST_FREE_START = 0.1
"""K_mu starts at least this share above its least value, since a square that starts at zero has no gradient."""

# L-BFGS is quickest when the objective bends equally along every variable. A variable's scale is about the square
# root of that curvature, per event. Rough values do: they set the speed, not the optimum.
_ROOT_SCALE = 2.0
"""For the square root of a Poisson rate the curvature is 4, times the share of the events that are its sources."""
_BACKGROUND_OVERLAP = 2.0
"""The scale of K_mu is less than that by this factor, as anchors of different types can explain the same events."""
_TRIGGERING_OVERLAP = 1.5
"""The same for K, whose offspring the background can partly explain."""
_DECAY_CURVATURE = 0.5
"""Per offspring, for a log decay. It would be 1 if the parents were known."""
_ANGLE_SCALE = 0.7
"""It would be 2 if it were known which events are uniform, but the anchors can explain most of them too."""
_BACKGROUND_WIDTH_CURVATURE = 0.1
"""Many anchors overlap, so their width matters little. For the triggering's it is the offspring's share of events."""


class Variables(NamedTuple):
    """What L-BFGS moves. Each is a flat array, and is empty where the model lacks that part."""

    background_excitation: Floats
    """The square roots of K_mu above its least value, for the types that have events."""
    excitation: Floats
    """The square roots of K, for the pairs that are estimated."""
    decay: Floats
    """The logarithms of W over its start, for the same pairs."""
    uniform_share: Floats
    """The angle whose squared sine takes eps from its least value to 1."""
    background_shape: Floats
    """Sigma_mu, as :class:`_Shape` describes."""
    shape: Floats
    """Sigma_gamma, likewise."""


class _Shape:
    """A covariance ``floor^2 I + B B``. Its variables are the entries of the symmetric B, in starting widths."""

    def __init__(self, start_whiten: Floats, floor: float, widest: float, *, isotropic: bool, used: bool) -> None:
        self._start_whiten = start_whiten
        self._inverse_width = start_whiten[0, 0]
        self._floor = floor
        self._used = used
        self._basis = np.eye(2)[None] if isotropic else SYMMETRIC_BASIS

        # The start is round, so B starts as a multiple of the identity.
        width = 1 / self._inverse_width
        identity = np.array([1.0] if isotropic else [1.0, 1.0, 0.0])
        self.initial = math.sqrt(1 - (floor / width) ** 2) * identity if used else np.empty(0)
        self.limit = widest / width

    def whiten(self, variables: Floats) -> Floats:
        if not self._used:
            return self._start_whiten
        root = self._root(variables)
        return whitening(self._floor**2 * np.eye(2) + root @ root)

    def chain_rule(self, variables: Floats, whiten: Floats, stretch_gradient: Floats) -> Floats:
        """From the gradient of a stretch to that of the covariance, of B, and of B's variables."""
        if not self._used:
            return np.empty(0)
        covariance_gradient = -0.25 * whiten @ (stretch_gradient + stretch_gradient.T) @ whiten.T
        root = self._root(variables)
        root_gradient = covariance_gradient @ root + root @ covariance_gradient
        return np.tensordot(self._basis, root_gradient, 2) / self._inverse_width

    def _root(self, variables: Floats) -> Floats:
        """B."""
        return np.tensordot(variables, self._basis, 1) / self._inverse_width


class SquareRootCoordinates:
    """The model's parameters as a vector of :class:`Variables`, with its start, bounds and scale for L-BFGS."""

    def __init__(self, likelihood: Likelihood, start: Parameters) -> None:
        problem = likelihood.problem
        limits = problem.limits
        isotropic = problem.settings.isotropic
        self._problem = problem
        self._start = start
        self._has_anchors = likelihood.background.has_anchors
        self._pairs = problem.allowed & likelihood.has_triggering
        self._background_shape = _Shape(
            start.background_whiten, limits.min_scale, limits.max_scale, isotropic=isotropic, used=self._has_anchors
        )
        self._shape = _Shape(
            start.whiten, limits.min_scale, limits.max_reach, isotropic=isotropic, used=likelihood.has_triggering
        )

        # A uniform background has one value per target type, so only one row of K_mu is free.
        present = problem.counts > 0
        self._background_pairs = np.outer(present, present) if self._has_anchors else present[None]
        free_rows = start.background_excitation[: len(self._background_pairs)]
        free_background = np.maximum(free_rows - problem.least_share, _LEAST_FREE_START * problem.least_share)
        log_decays = np.log(start.decay[self._pairs])
        angles = [math.asin(math.sqrt(start.uniform_share))] if self._has_anchors else []
        initial = Variables(
            background_excitation=np.sqrt(free_background[self._background_pairs]),
            excitation=np.sqrt(start.excitation[self._pairs]),
            decay=np.zeros(len(log_decays)),
            uniform_share=np.array(angles),
            background_shape=self._background_shape.initial,
            shape=self._shape.initial,
        )
        self.initial = pack(initial)
        self.unpack = Unpacker(initial)

        self.high = np.empty_like(self.initial)
        high = self.unpack(self.high)
        high.background_excitation[:] = _ROOT_LIMIT
        high.excitation[:] = _ROOT_LIMIT
        high.decay[:] = -math.log(limits.min_delay) - log_decays
        high.uniform_share[:] = _ANGLE_LIMIT
        high.background_shape[:] = self._background_shape.limit
        high.shape[:] = self._shape.limit
        # The sign of a square root or an angle does not matter, so only the decays have a lower bound of their own.
        self.low = -self.high
        self.unpack(self.low).decay[:] = -math.log(limits.max_delay) - log_decays

    def scale(self, start_offspring: Floats) -> Floats:
        """Each variable's scale, given the offspring [source, target] that the start finds among the events."""
        count = len(self._problem.fit)
        offspring = np.maximum(start_offspring, 1.0)
        by_source = _ROOT_SCALE * np.sqrt(self._problem.counts / count)
        by_pair = np.broadcast_to(by_source[:, None], offspring.shape)

        vector = np.empty_like(self.initial)
        scale = self.unpack(vector)
        if self._has_anchors:
            scale.background_excitation[:] = by_pair[self._background_pairs] / _BACKGROUND_OVERLAP
        else:
            scale.background_excitation[:] = _ROOT_SCALE
        scale.excitation[:] = by_pair[self._pairs] / _TRIGGERING_OVERLAP
        scale.decay[:] = np.sqrt(_DECAY_CURVATURE * offspring[self._pairs] / count)
        scale.uniform_share[:] = _ANGLE_SCALE
        scale.background_shape[:] = _BACKGROUND_WIDTH_CURVATURE**0.5
        scale.shape[:] = (offspring.sum() / count) ** 0.5
        return vector

    def parameters(self, vector: Floats) -> Parameters:
        """The parameters that a vector stands for."""
        variables = self.unpack(vector)
        least = least_uniform_share(self._problem)
        free_background = np.zeros(self._background_pairs.shape)
        free_background[self._background_pairs] = variables.background_excitation**2
        share = least + (1 - least) * math.sin(variables.uniform_share.item()) ** 2 if self._has_anchors else 1.0
        excitation = np.zeros(self._pairs.shape)
        excitation[self._pairs] = variables.excitation**2
        decay = self._start.decay.copy()
        decay[self._pairs] *= np.exp(variables.decay)
        return Parameters(
            background_excitation=np.broadcast_to(self._problem.least_share + free_background, excitation.shape),
            uniform_share=share,
            background_whiten=self._background_shape.whiten(variables.background_shape),
            excitation=excitation,
            decay=decay,
            whiten=self._shape.whiten(variables.shape),
        )

    def chain_rule(self, vector: Floats, parameters: Parameters, gradient: Gradient) -> Floats:
        """From the gradient of the vector's ``parameters`` to that of the vector."""
        variables = self.unpack(vector)
        background_gradient = gradient.background_excitation
        if not self._has_anchors:
            background_gradient = background_gradient.sum(axis=0, keepdims=True)
        # The derivative of sin^2(x) is sin(2 x).
        share_derivative = (1 - least_uniform_share(self._problem)) * np.sin(2 * variables.uniform_share)
        return pack(
            Variables(
                background_excitation=2 * variables.background_excitation * background_gradient[self._background_pairs],
                excitation=2 * variables.excitation * gradient.excitation[self._pairs],
                decay=(parameters.decay * gradient.decay)[self._pairs],
                uniform_share=share_derivative * gradient.uniform_share,
                background_shape=self._background_shape.chain_rule(
                    variables.background_shape, parameters.background_whiten, gradient.background_stretch
                ),
                shape=self._shape.chain_rule(variables.shape, parameters.whiten, gradient.stretch),
            )
        )
