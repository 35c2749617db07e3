"""The paper's constraints, from "Optimization Algorithm": softplus for what is positive, and projection for V.

Gradient descent steps in unconstrained variables. This module turns them into the model's parameters, turns the
parameters' gradient into theirs, and puts them back within their limits after a step.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.background import least_uniform_share
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.packing import Unpacker, pack
from hawkes_core.estimators.paper.parameters import Gradient, Parameters

_LEAST_EXCITATION = 1e-9
"""As good as zero, which softplus reaches only at minus infinity."""
_MOST_EXCITATION = 1e4
"""Far beyond any real fit. It keeps a descent that runs away finite."""
_LEAST_FREE_VARIANCE = 1e-6
"""Of its starting value. The width is then as good as on its floor."""
_LOGIT_LIMIT = 20.0
"""Keeps the uniform share 2e-9 from its ends, so that its gradient does not round to zero."""
_MOST_STARTING_SHARE = 0.99
"""A uniform background starts with a share of 1, whose logit would be infinite."""


class Variables(NamedTuple):
    """What gradient descent moves: the paper's letters with a tilde, and V.

    A ``kernel`` axis has the background's entry first and the triggering's second.
    """

    background_excitation: Floats
    """[source, target]: K_mu above its least value, before softplus."""
    excitation: Floats
    """[source, target]: K, before softplus."""
    decay: Floats
    """[source, target]: W, before softplus."""
    variances: Floats
    """[kernel, axis]: the eigenvalues l in (15) above the square of the narrowest width, before softplus."""
    uniform_share: Floats
    """One number: the logit of eps."""
    axes: Floats
    """[kernel, 2, 2]: the eigenvectors V in (15), as columns."""


@dataclass(frozen=True)
class _Softplus:
    """``value = unit * log(1 + exp(variable)) / s``, which is the paper's phi.

    The variable is s times the paper's, so for a small s a step in it is a step in the value's logarithm. The unit
    of W and l is their starting value, so that the steps do not depend on whether time is in days or in seconds.
    """

    sharpness: float
    """The paper's s."""
    unit: Floats

    def value(self, variable: Floats) -> Floats:
        return self.unit * np.logaddexp(0, variable) / self.sharpness

    def variable(self, value: Floats | float) -> Floats:
        """The inverse, ``log(exp(x) - 1)``, in a form that does not overflow."""
        x = self.sharpness * value / self.unit
        return x + np.log(-np.expm1(-x))

    def chain_rule(self, variable: Floats, value_gradient: Floats) -> Floats:
        """The derivative of ``log(1 + exp(x))`` is the logistic function, expit."""
        return value_gradient * self.unit * expit(variable) / self.sharpness


class SoftplusCoordinates:
    """The model's parameters as a vector of :class:`Variables`. The vector ``initial`` is the start."""

    def __init__(self, likelihood: Likelihood, start: Parameters) -> None:
        problem = likelihood.problem
        limits = problem.limits
        self._has_anchors = likelihood.background.has_anchors
        self._isotropic = problem.settings.isotropic
        self._allowed = problem.allowed
        self._least_share = problem.least_share
        self._least_uniform_share = least_uniform_share(problem)
        self._variance_floor = limits.min_scale**2

        # Both kernels start round, with whiten = I / width.
        start_variances = np.array([[start.background_whiten[0, 0] ** -2], [start.whiten[0, 0] ** -2]])
        free_variances = np.tile(start_variances, 2) - self._variance_floor
        sharpness = problem.settings.softplus_scale
        self._excitation = _Softplus(sharpness, unit=np.ones(self._allowed.shape))
        self._decay = _Softplus(sharpness, unit=start.decay)
        self._variance = _Softplus(sharpness, unit=free_variances)

        free_background = start.background_excitation - self._least_share
        initial = Variables(
            background_excitation=self._excitation.variable(free_background.clip(_LEAST_EXCITATION)),
            excitation=self._excitation.variable(start.excitation.clip(_LEAST_EXCITATION)),
            decay=self._decay.variable(start.decay),
            variances=self._variance.variable(free_variances),
            uniform_share=np.array(logit(min(start.uniform_share, _MOST_STARTING_SHARE))),
            axes=np.stack([np.eye(2), np.eye(2)]),
        )
        low = Variables(
            background_excitation=self._excitation.variable(_LEAST_EXCITATION),
            excitation=self._excitation.variable(_LEAST_EXCITATION),
            decay=self._decay.variable(1 / limits.max_delay),
            variances=self._variance.variable(_LEAST_FREE_VARIANCE * free_variances),
            uniform_share=np.array(-_LOGIT_LIMIT),
            axes=np.full(initial.axes.shape, -np.inf),
        )
        high = Variables(
            background_excitation=self._excitation.variable(_MOST_EXCITATION),
            excitation=self._excitation.variable(_MOST_EXCITATION),
            decay=self._decay.variable(1 / limits.min_delay),
            variances=self._variance.variable(np.array([[limits.max_scale], [limits.max_reach]]) ** 2),
            uniform_share=np.array(_LOGIT_LIMIT),
            axes=np.full(initial.axes.shape, np.inf),
        )
        self.initial = pack(initial)
        self.unpack = Unpacker(initial)
        self._low = pack(low)
        self._high = pack(high)

    def parameters(self, vector: Floats) -> Parameters:
        """The parameters that a vector stands for."""
        variables = self.unpack(vector)
        least = self._least_uniform_share
        share = least + (1 - least) * float(expit(variables.uniform_share)) if self._has_anchors else 1.0
        widths = np.sqrt(self._eigenvalues(variables))
        background_whiten, whiten = variables.axes / widths[:, None, :]  # V Lambda^-1/2 in (15)
        return Parameters(
            background_excitation=self._least_share + self._excitation.value(variables.background_excitation),
            uniform_share=share,
            background_whiten=background_whiten,
            excitation=self._excitation.value(variables.excitation) * self._allowed,
            decay=self._decay.value(variables.decay),
            whiten=whiten,
        )

    def chain_rule(self, vector: Floats, parameters: Parameters, gradient: Gradient) -> Floats:
        """From the gradient of the vector's ``parameters`` to that of the vector, as if every entry were free."""
        variables = self.unpack(vector)
        eigenvalues = self._eigenvalues(variables)
        stretch_gradients = np.array([gradient.background_stretch, gradient.stretch])
        whitens = np.array([parameters.background_whiten, parameters.whiten])

        # In place of (38) to (40). A stretch E changes C by C E, so dL/dC = C^-T dL/dE. And C = V Lambda^-1/2.
        whiten_gradients = np.linalg.solve(_transposed(whitens), stretch_gradients)
        axes_gradient = whiten_gradients / np.sqrt(eigenvalues)[:, None, :]
        # In place of (41) and (42). Raising l_n by dl is a stretch with E[n, n] = -dl / (2 l_n).
        eigenvalue_gradient = -0.5 * np.diagonal(stretch_gradients, axis1=1, axis2=2) / eigenvalues

        share_gradient = 0.0
        if self._has_anchors:
            logistic = float(expit(variables.uniform_share))
            share_gradient = (1 - self._least_uniform_share) * logistic * (1 - logistic) * gradient.uniform_share
        return pack(
            Variables(
                background_excitation=self._excitation.chain_rule(
                    variables.background_excitation, gradient.background_excitation
                ),
                excitation=self._excitation.chain_rule(variables.excitation, gradient.excitation * self._allowed),
                decay=self._decay.chain_rule(variables.decay, gradient.decay),
                variances=self._variance.chain_rule(variables.variances, eigenvalue_gradient),
                uniform_share=np.array(share_gradient),
                axes=axes_gradient,
            )
        )

    def tangent(self, vector: Floats, gradient: Floats) -> Floats:
        """The part of the vector's gradient that keeps tied parameters equal and only turns the axes."""
        tangent = gradient.copy()
        parts = self.unpack(tangent)
        if self._isotropic:
            # A round kernel has one variance, and no direction.
            parts.variances[:] = parts.variances.sum(axis=1, keepdims=True)
            parts.axes[:] = 0.0
        else:
            # V turns when it moves by V S with S antisymmetric. The projection would undo any other move.
            axes = self.unpack(vector).axes
            move = _transposed(axes) @ parts.axes
            parts.axes[:] = axes @ (move - _transposed(move)) / 2
        if not self._has_anchors:
            # A uniform background has one value per target type, repeated down the column of K_mu.
            parts.background_excitation[:] = parts.background_excitation.sum(axis=0)
        return tangent

    def project(self, vector: Floats) -> Floats:
        """The vector back within its limits, and with the nearest orthonormal axes."""
        projected = vector.clip(self._low, self._high)
        axes = self.unpack(projected).axes
        # The Procrustes projection (29): drop the singular values from the singular value decomposition.
        left, _, right = np.linalg.svd(axes)
        axes[:] = left @ right
        return projected

    def _eigenvalues(self, variables: Variables) -> Floats:
        """[kernel, axis]: l in (15)."""
        return self._variance_floor + self._variance.value(variables.variances)


def _transposed(matrices: Floats) -> Floats:
    return matrices.transpose(0, 2, 1)
