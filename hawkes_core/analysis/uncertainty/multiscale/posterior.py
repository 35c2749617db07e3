"""How well the events and the priors together decide a multiscale fit's coefficients: Laplace's approximation.

    covariance = (J + I)^-1,    J = sum over fitted events of g g^T

``g`` is the gradient of an event's log intensity, and I comes from the standard normal prior. Both depend on the
weights alone, so everything is rebuilt from the fitted model, and a reopened project needs nothing more.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from hawkes_core.analysis.uncertainty.amounts import Part
from hawkes_core.analysis.uncertainty.multiscale.freedoms import pair_freedoms
from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.background.shared import LearntCovariates
from hawkes_core.estimators.multiscale.balance import Balance
from hawkes_core.estimators.multiscale.basis import background_basis, triggering_basis
from hawkes_core.estimators.multiscale.ladders import Ladders
from hawkes_core.estimators.multiscale.priors import background_table, triggering_table, with_context_terms
from hawkes_core.estimators.multiscale.table import Table
from hawkes_core.estimators.problem import Problem
from hawkes_core.events import Split
from hawkes_core.runtime import stopping

_MOST_PER_TYPE = 6000
"""Of a commoner type, an even sample stands for all in J."""
_EVENTS_AT_ONCE = 500
"""Each event has a row of thousands of weights, so this bounds the memory and lets a stop be noticed."""


class Posterior:
    """A *group* of sources is a type, or all types where they are only bins of magnitude."""

    def __init__(self, result: FitResult) -> None:
        model = result.model
        triggering = model.triggering
        assert triggering is not None
        problem = _problem_of(result)
        classes = triggering.classes
        ladders = Ladders(1 / triggering.rates[:, 0, 0], triggering.covariances, model.background.covariances, classes)
        plain_class = np.repeat(np.arange(len(classes.divisions)), classes.divisions)
        group_of_class = plain_class // max(len(classes.knots), 1)
        self._in_group = np.eye(classes.n_types)[group_of_class]  # [class, group]

        self.weights = triggering.amplitude.transpose(3, 2, 0, 1).reshape(problem.n_types, len(classes), -1)
        """[target type, class, rung]"""
        self._triggering = triggering_basis(problem, ladders)
        self._expected = self._triggering.table(self._triggering.integrals) * self.weights
        """[target type, class, rung]: offspring in the fit span and the window."""
        own = _own_table(problem, ladders)
        freedoms = pair_freedoms(ladders, self._in_group, problem.n_types, self._expected.sum(axis=(0, 1)))
        self._triggering_table = Table(own.offset, [*own.terms, *freedoms])
        self._through_balance = self._balance_gradient(problem, ladders)

        anchors = model.background.anchors
        anchor_weights = np.ones(len(problem.fit)) if anchors is None else anchors.weight
        self._background = background_basis(problem, ladders, anchor_weights)
        self._background_table = background_table(problem, ladders)
        rates = model.background.uniform[None]
        if anchors is not None:
            of_gaussians = model.background.amplitude * self._background.inside[:, :, None]
            rates = np.vstack([of_gaussians.reshape(-1, problem.n_types), rates])
        self._background_weights = rates.T * problem.fit.duration / len(problem.fit)  # [target type, column]
        self._factor = model.time_factor(result.catalogue).at(problem.fitted.t, problem.fitted.types)

        self.parts: dict[tuple[int, int], Part] = {}
        """By group and target type, for those that have offspring."""
        precision = np.eye(len(self._triggering_table) + len(self._background_table))
        attributed = np.zeros(self.weights.shape)
        for target in np.flatnonzero(problem.counts).tolist():
            attributed[target] = self._add_events(np.flatnonzero(problem.fitted.types == target), target, precision)
        self._lower = cholesky(precision, lower=True)

        # The fit is at the peak in its own coefficients, so only the freedoms have a slope.
        slope = np.zeros(len(precision))
        of_freedoms = slice(len(own), len(self._triggering_table))
        slope[of_freedoms] = self._triggering_table.pull_back(self._slope_in_shape(attributed))[of_freedoms]
        self.step = self.whitened(slope[None])[0]
        """Newton's step to the peak with the pairs' tilts set free. A whitened gradient times it is a change."""

    def whitened(self, gradients: Floats) -> Floats:
        """From quantities' gradients [quantity, coefficient] to rows whose dot products are their covariances."""
        return np.asarray(solve_triangular(self._lower, gradients.T, lower=True).T)

    def of_triggering(self, gradients: Floats, target: int) -> Floats:
        """The chain rule, from gradients in a type's log weights [quantity, class, rung] to [quantity, coefficient]."""
        of_background = np.zeros((len(gradients), len(self._background_table)))
        return np.hstack([self._pull_back(gradients, target), of_background])

    def of_log_background_rate(self, target: int) -> Floats:
        """[coefficient]: the gradient of one type's."""
        weights = self._background_weights[target]
        shares = self._background.table(weights[None] / weights.sum())
        of_background = self._background_table.pull_back_each(shares, target)[0]
        return np.concatenate([np.zeros(len(self._triggering_table)), of_background])

    def _add_events(self, rows: Ints, target: int, precision: Floats) -> Floats:
        """Add the information of one type's events to ``precision``, and note each group's part in them.

        Returns the events that are attributed to each weight, as [class, rung].
        """
        stride = math.ceil(len(rows) / _MOST_PER_TYPE)
        per_sampled = len(rows) / len(rows[::stride])
        weights = self._triggering.columns(self.weights[target, None])
        by_group = []
        attributed = np.zeros(self.weights.shape[1:])
        for first in range(0, len(rows), stride * _EVENTS_AT_ONCE):
            stopping.checkpoint()
            some = rows[first : first + stride * _EVENTS_AT_ONCE]
            background = self._background.values[some] * self._background_weights[target] * self._factor[some, None]
            triggered = self._triggering.table(self._triggering.values[some] * weights)  # [event, class, rung]
            by_class = triggered.sum(axis=2)
            intensity = background.sum(axis=1, keepdims=True) + by_class.sum(axis=1, keepdims=True)
            by_group.append(by_class @ self._in_group / intensity)
            attributed += np.tensordot(1 / intensity[:, 0], triggered, 1)

            # The derivative of lambda in a log weight is the part of lambda that the weight multiplies.
            of_triggering = self._pull_back(triggered[::stride], target)
            of_background = self._background_table.pull_back_each(self._background.table(background[::stride]), target)
            gradients = np.hstack([of_triggering, of_background])
            used = np.flatnonzero(gradients.any(axis=0))  # other types' coefficients have no effect here
            gradients = gradients[:, used] / intensity[::stride]
            precision[np.ix_(used, used)] += per_sampled * (gradients.T @ gradients)

        shares = np.concatenate(by_group)  # [event, group]
        information = per_sampled * (shares[::stride] ** 2).sum(axis=0)
        expected = self._expected[target].sum(axis=1) @ self._in_group
        for group in np.flatnonzero(expected).tolist():
            self.parts[group, target] = Part.of(shares[:, group], float(expected[group]), float(information[group]))
        return attributed

    def _slope_in_shape(self, attributed: Floats) -> Floats:
        """Of the log-likelihood in the log weights: attributed less expected events, with each pair's totals matched.

        That leaves out the slope in a pair's strength, which is too far from quadratic for Newton's step.
        """
        same_group = self._in_group @ self._in_group.T  # [class, class]
        attributed_in_all = attributed.sum(axis=2) @ same_group
        expected_in_all = self._expected.sum(axis=2) @ same_group
        matching = attributed_in_all / np.where(expected_in_all > 0, expected_in_all, 1)
        return attributed - self._expected * matching[:, :, None]

    def _pull_back(self, gradients: Floats, target: int) -> Floats:
        direct = self._triggering_table.pull_back_each(gradients, target)
        if self._through_balance is None:
            return direct
        return direct + gradients.sum(axis=2) @ self._through_balance

    def _balance_gradient(self, problem: Problem, ladders: Ladders) -> Floats | None:
        """[class, coefficient]: of the log factor that a context's balance puts on each class's weights."""
        if ladders.classes.context is None:
            return None
        balance = Balance.of(problem, ladders)
        by_knot = [self._triggering_table.pull_back(part) for part in balance.factor_gradients(self.weights)]
        return balance.on_knot.T @ np.array(by_knot)


def _problem_of(result: FitResult) -> Problem:
    """The fit span alone, with the covariates' map that the fit found."""
    problem = Problem.pose(result.catalogue, Split(result.split.fit, None, None), result.settings)
    covariate_map = result.model.background.covariate_map
    if covariate_map is None:
        return problem
    return replace(problem, covariates=LearntCovariates(covariate_map, result.covariates, notes=()))


def _own_table(problem: Problem, ladders: Ladders) -> Table:
    """The triggering's table, as the fit had it, but for the slow rungs that it dropped."""
    plain = triggering_table(problem, replace(ladders, classes=replace(ladders.classes, context=None)))
    return plain if ladders.classes.context is None else with_context_terms(plain, ladders)
