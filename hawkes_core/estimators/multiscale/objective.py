"""The penalised likelihood of the coefficients, given the bases.

    objective = compensator - sum over fitted events of log lambda + |coefficients|^2 / 2

The compensator is the number of events that the model expects in the span. The last part is the coefficients'
standard normal prior.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators.multiscale.balance import Balance
from hawkes_core.estimators.multiscale.basis import BackgroundBasis, TriggeringBasis
from hawkes_core.estimators.multiscale.ladders import Ladders
from hawkes_core.estimators.multiscale.table import Table
from hawkes_core.estimators.problem import Problem
from hawkes_core.kernels.mixture import mixture_pass
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.model.parents import Parents
from hawkes_core.runtime import pool, stopping

FIT = 0
VALIDATION = 1
"""Places in ``Problem.spans``."""

_INFORMATION_SAMPLE = 3000
"""The information only shapes the search and counts parameters, so this many events estimate it well enough."""
_WORK_PER_COLUMN = 0.1
"""One column's multiply and add, in the units of work by which the pool shares rows among threads."""


class Tables(NamedTuple):
    """The two tables. The vector of coefficients holds theirs end to end, in this order."""

    triggering: Table
    background: Table


class Weights(NamedTuple):
    """For each table, its weights [target type, source, rung], or a gradient in their logarithms."""

    triggering: Floats
    background: Floats


class Evaluation(NamedTuple):
    """The likelihood over one span."""

    total: float
    """The negative log-likelihood, with intensities in units of the mean one."""
    background_probabilities: Floats
    """[event]: the background's share of the intensity."""
    gradient: Weights | None
    """Of the total in the log weights, where it was asked for."""


def penalty(vector: Floats) -> float:
    """The negative log of the standard normal prior, but for a constant. Its gradient is the vector itself."""
    return 0.5 * float(vector @ vector)


@dataclass(frozen=True)
class Objective:
    """Call it with a vector of coefficients for the objective and its gradient."""

    problem: Problem
    ladders: Ladders
    triggering: TriggeringBasis
    background: BackgroundBasis
    tables: Tables
    slowest: float
    """Rungs with a longer delay are switched off. At zero there is no triggering."""
    balance: Balance | None = None
    """Where the classes have a context."""

    @property
    def n_coefficients(self) -> int:
        return sum(len(table) for table in self.tables)

    @cached_property
    def factor(self) -> Floats:
        """[fitted or validation event]: the background's factor in time."""
        return self.problem.factor_at(self.problem.scored.t, self.problem.scored.types)

    @cached_property
    def exposure(self) -> Floats:
        """[span, type]: the background events that a weight of 1 gives."""
        problem = self.problem
        mean_rate = len(problem.fit) / problem.fit.duration
        return np.array([mean_rate * span.duration * problem.mean_factor(span) for span in problem.spans])

    @property
    def has_triggering(self) -> bool:
        return self.slowest > 0

    def weights(self, vector: Floats) -> Weights:
        tables = self.tables
        background_start = len(tables.triggering)
        switched_on = np.tile(self.ladders.delays <= self.slowest, len(self.ladders.covariances))
        triggering = tables.triggering.weights(vector[:background_start]) * switched_on
        return Weights(
            triggering=triggering if self.balance is None else self.balance.balanced(triggering),
            background=tables.background.weights(vector[background_start:]),
        )

    def __call__(self, vector: Floats) -> tuple[float, Floats]:
        weights = self.weights(vector)
        evaluation = self.evaluate(weights, FIT, with_gradient=True)
        assert evaluation.gradient is not None
        per_table = [table.pull_back(part) for table, part in zip(self.tables, evaluation.gradient, strict=True)]
        if self.balance is not None:
            per_table[0] += evaluation.gradient.triggering.sum(axis=(0, 2)) @ self._through_balance(weights)
        return evaluation.total + penalty(vector), np.concatenate(per_table) + vector

    def _through_balance(self, weights: Weights) -> Floats:
        """[class, coefficient]: the gradient of the log factor that the balance puts on each class's weights."""
        assert self.balance is not None
        by_knot = [self.tables.triggering.pull_back(part) for part in self.balance.factor_gradients(weights.triggering)]
        return self.balance.on_knot.T @ np.array(by_knot)

    def score(self, total: float, span_number: int) -> float:
        """A span's total as the usual score: per event, and in the catalogue's units."""
        # The change of units adds -log(mean intensity), which is the Poisson score less 1.
        return total / len(self.problem.spans[span_number]) + self.problem.poisson_score - 1

    def evaluate(self, weights: Weights, span_number: int, *, with_gradient: bool = False) -> Evaluation:
        """The likelihood over the span ``FIT`` or ``VALIDATION``."""
        problem = self.problem
        span = problem.spans[span_number]
        rows = slice(span.first - problem.fit.first, span.stop - problem.fit.first)
        background_weights = self._background_columns(weights)
        triggering_weights = self.triggering.columns(weights.triggering)
        triggering_values = self.triggering.values[rows]
        if not self.has_triggering:  # skip the larger basis altogether
            triggering_values = np.empty((len(span), 0), np.float32)
            triggering_weights = np.empty((problem.n_types, 0))

        # lambda at each event. The same pass sums each column over lambda, which the gradient needs.
        intensities = np.empty((2, len(span)))
        one_pass = partial(
            mixture_pass,
            self.background.values[rows],
            background_weights,
            self.factor[rows],
            triggering_values,
            triggering_weights,
            np.array(problem.scored.types[rows]),
            intensities,
            with_gradient,
        )
        n_columns = triggering_weights.shape[1] + background_weights.shape[1]
        sums_per_block = pool.run_rows(one_pass, len(span), _WORK_PER_COLUMN * n_columns)
        background, triggered = intensities
        intensity = background + triggered
        background_probabilities = background / intensity

        # The compensator: expected offspring [type, class, rung], and expected background events [type, 1].
        expected_offspring = self.triggering.table(self.triggering.integrals[span_number][None]) * weights.triggering
        exposure = self.exposure[span_number, :, None]
        expected_background = exposure * background_weights.sum(axis=1, keepdims=True)

        total = float(expected_offspring.sum() + expected_background.sum() - np.log(intensity).sum())
        if not with_gradient:
            return Evaluation(total, background_probabilities, None)

        # The gradient in a log weight is the events that it expects, less the events attributed to it.
        background_sums = np.sum([sums for sums, _ in sums_per_block], axis=0)
        triggering_sums = np.sum([sums for _, sums in sums_per_block], axis=0)
        triggering_gradient = expected_offspring
        if self.has_triggering:
            triggering_gradient = expected_offspring - weights.triggering * self.triggering.table(triggering_sums)
        background_excess = exposure - background_sums  # per unit of weight
        gradient = Weights(
            triggering=triggering_gradient,
            background=weights.background * self.background.table(background_excess),
        )
        return Evaluation(total, background_probabilities, gradient)

    def information(self, vector: Floats) -> Floats:
        """The data's Fisher information about the coefficients: the sum over fitted events of ``g g^T``.

        ``g`` is the gradient of an event's log intensity. The sum is estimated from an even sample of each type.
        """
        problem = self.problem
        weights = self.weights(vector)
        information = np.zeros((len(vector), len(vector)))
        for target in np.flatnonzero(problem.counts).tolist():
            stopping.checkpoint()
            rows = np.flatnonzero(problem.fitted.types == target)
            stride = math.ceil(len(rows) * problem.n_types / _INFORMATION_SAMPLE)
            sample = rows[::stride]
            gradients = self._log_intensity_gradients(weights, sample, target)
            used = np.flatnonzero(gradients.any(axis=0))  # other types' coefficients have no effect here
            gradients = gradients[:, used]
            information[np.ix_(used, used)] += gradients.T @ gradients * (len(rows) / len(sample))
        return information

    def _log_intensity_gradients(self, weights: Weights, rows: Ints, target: int) -> Floats:
        """[event, coefficient], for some events of one type.

        The derivative of lambda in a log weight is the part of lambda that the weight multiplies.
        """
        background = self.background.values[rows] * self._background_columns(weights)[target] * self.factor[rows, None]
        triggered = self.triggering.values[rows] * self.triggering.columns(weights.triggering)[target]
        by_class = self.triggering.table(triggered)
        of_triggering = self.tables.triggering.pull_back_each(by_class, target)
        if self.balance is not None:
            of_triggering += by_class.sum(axis=2) @ self._through_balance(weights)
        of_background = self.tables.background.pull_back_each(self.background.table(background), target)
        gradients = np.hstack([of_triggering, of_background])
        intensity = background.sum(axis=1) + triggered.sum(axis=1)
        gradients /= intensity[:, None]
        return gradients

    def _background_columns(self, weights: Weights) -> Floats:
        """[type, column]. The uniform column gains half an event, which keeps every score finite."""
        columns = self.background.columns(weights.background)
        columns[:, -1] += self.problem.least_share
        return columns

    def model(self, vector: Floats) -> HawkesModel:
        """The model in the form that all methods share, and in the catalogue's units."""
        weights = self.weights(vector)
        return self.problem.model(self._background_model(weights), self._triggering_model(weights))

    def _background_model(self, weights: Weights) -> Background:
        problem = self.problem
        inside = self.background.inside
        shares = self._background_columns(weights).T  # [column, type]
        rates = shares * len(problem.fit) / problem.fit.duration
        gaussian_rates = rates[:-1].reshape(*inside.shape, problem.n_types)
        return Background(
            problem.events.window,
            uniform=rates[-1],
            anchors=self.background.anchors if len(inside) else None,
            covariances=self.ladders.background_covariances,
            amplitude=gaussian_rates / inside[:, :, None],
        )

    @cached_property
    def _typical(self) -> tuple[Parents, Floats]:
        context = self.ladders.classes.context
        if context is None:
            return self.problem.typical
        # Loadings are linear between the knots, so each event may stand as its shares of a parent on each knot.
        log_lulls = context.log_lulls(self.problem.causes)[self.problem.fit.events]
        typical, _ = self.problem.typical
        counts = np.zeros((len(typical.types), len(context.knots)))
        np.add.at(counts, self.problem.typical_of_event, context.shares(log_lulls))
        row, knot = np.nonzero(counts)
        return typical.take(row)._replace(log_lulls=context.knots[knot]), counts[row, knot]

    def _triggering_model(self, weights: Weights) -> Triggering:
        ladders = self.ladders
        n_shapes, n_classes, n_delays = ladders.shape
        # Rungs that are switched off are left out. A model without triggering keeps one, with weights of zero.
        n_kept = max(np.count_nonzero(ladders.delays <= self.slowest), 1)
        unfolded = weights.triggering.reshape(self.problem.n_types, n_classes, n_shapes, n_delays)
        amplitude = unfolded[:, :, :, :n_kept].transpose(2, 3, 1, 0)  # [shape, delay, class, type]
        typical, typical_counts = self._typical
        return Triggering(
            amplitude=np.ascontiguousarray(amplitude),
            rates=1 / ladders.delays[:n_kept, None, None],
            covariances=ladders.covariances,
            classes=ladders.classes,
            typical=typical,
            typical_counts=typical_counts,
            horizon=self.problem.fit.duration,
        )
