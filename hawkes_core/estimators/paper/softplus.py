"""The paper's constraints: softplus for what is positive, and Procrustes projection for the axes V."""

import numpy as np
from scipy.special import expit, logit

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.likelihood import Gradient, Likelihood, Parameters


class SoftplusCoordinates:
    """One vector: K_mu, K, W and the two l through softplus, the logit of the uniform share, then the two V.

    A positive parameter is ``unit * softplus(raw) / s``, where the unit is 1 or, for W and l, the starting value.
    So ``raw`` is s times the paper's unconstrained variable, and for small s a step in it is a step in logarithms.
    """

    def __init__(self, likelihood: Likelihood, start: Parameters) -> None:
        problem, limits = likelihood.problem, likelihood.problem.limits
        self._kernel, self._isotropic = likelihood.kernel_background, problem.settings.isotropic
        self._allowed, self._least, self._floor = problem.allowed, problem.least_share, limits.min_scale**2
        self._sharpness, pairs = problem.settings.softplus_scale, problem.n_types**2
        variances = np.repeat([start.background_whiten[0, 0] ** -2, start.whiten[0, 0] ** -2], 2) - self._floor
        self._cuts, self._count = [pairs, 2 * pairs, 3 * pairs, 3 * pairs + 2], 3 * pairs + 4
        self._units = np.r_[np.ones(2 * pairs), start.decay.ravel(), variances]
        amounts = np.r_[start.background_excitation.ravel() - self._least, start.excitation.ravel()].clip(1e-9)
        low = np.r_[np.full(2 * pairs, 1e-9), np.full(pairs, 1 / limits.max_delay), 1e-6 * variances]
        widest = np.repeat([limits.max_scale, limits.max_reach], 2)
        high = np.r_[np.full(2 * pairs, 1e4), np.full(pairs, 1 / limits.min_delay), widest**2]
        self._low, self._high = np.r_[self._raw(low), -20], np.r_[self._raw(high), 20]
        share = logit(min(start.uniform_share, 0.99))
        self.initial = np.r_[self._raw(np.r_[amounts, self._units[2 * pairs :]]), share, np.tile([1.0, 0, 0, 1], 2)]

    def parameters(self, vector: Floats) -> Parameters:
        background, excitation, decay, background_free, free = np.split(self._positive(vector), self._cuts)
        shape, (background_axes, axes) = self._allowed.shape, self._axes(vector)
        return Parameters(
            self._least + background.reshape(shape),
            self._least + (1 - self._least) * float(expit(vector[self._count])) if self._kernel else 1.0,
            background_axes / np.sqrt(self._floor + background_free),
            excitation.reshape(shape) * self._allowed,
            decay.reshape(shape),
            axes / np.sqrt(self._floor + free),
        )

    def pull_back(self, vector: Floats, parameters: Parameters, gradient: Gradient) -> Floats:
        """The plain derivative by every entry of the vector, the constraints aside."""
        variances = self._floor + self._positive(vector)[-4:].reshape(2, 2)
        stretches = np.stack([gradient.background_stretch, gradient.stretch])
        whitens = np.stack([parameters.background_whiten, parameters.whiten])
        by_axes = np.linalg.solve(whitens.transpose(0, 2, 1), stretches) / np.sqrt(variances)[:, None, :]
        by_value = np.concatenate(
            [
                gradient.background_excitation,
                gradient.excitation * self._allowed,
                gradient.decay,
                -0.5 * np.diagonal(stretches, axis1=1, axis2=2) / variances,
            ],
            axis=None,
        )
        share = expit(vector[self._count])
        by_share = self._kernel * (1 - self._least) * share * (1 - share) * gradient.uniform_share
        by_raw = by_value * self._units * expit(vector[: self._count]) / self._sharpness
        return np.concatenate([by_raw, by_share, by_axes], axis=None)

    def tangent(self, vector: Floats, gradient: Floats) -> Floats:
        """The part of a gradient that keeps tied parameters equal and only turns the axes."""
        gradient, axes = gradient.copy(), self._axes(vector)
        turn = axes.transpose(0, 2, 1) @ self._axes(gradient)
        gradient[-8:] = (axes @ (turn - turn.transpose(0, 2, 1)) / 2).ravel() * (not self._isotropic)
        if self._isotropic:
            variances = gradient[self._count - 4 : self._count].reshape(2, 2)
            variances[:] = variances.sum(axis=1, keepdims=True)
        if not self._kernel:
            background = gradient[: self._cuts[0]].reshape(self._allowed.shape)
            background[:] = background.sum(axis=0)
        return gradient

    def project(self, vector: Floats) -> Floats:
        """Back within the limits, with the nearest orthonormal axes."""
        left, _, right = np.linalg.svd(self._axes(vector))
        return np.concatenate([vector[:-8].clip(self._low, self._high), left @ right], axis=None)

    def _axes(self, vector: Floats) -> Floats:
        return vector[-8:].reshape(2, 2, 2)

    def _positive(self, vector: Floats) -> Floats:
        return self._units * np.logaddexp(0, vector[: self._count]) / self._sharpness

    def _raw(self, values: Floats) -> Floats:
        scaled = self._sharpness * values / self._units
        return scaled + np.log(-np.expm1(-scaled))
