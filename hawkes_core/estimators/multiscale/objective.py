"""The penalised likelihood of the weights, given the bases."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators.multiscale.basis import BackgroundBasis, TriggeringBasis, spans
from hawkes_core.estimators.multiscale.ladders import Ladders
from hawkes_core.estimators.multiscale.weights import Table
from hawkes_core.estimators.problem import Problem
from hawkes_core.kernels.mixture import mixture_pass
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.model.time_factor import HOURS_PER_WEEK, hour_of_week, rhythm_integral
from hawkes_core.runtime import pool, stopping

_INFORMATION_SAMPLE = 3000


class Weights(NamedTuple):
    """Each is [target type, source, rung]."""

    triggering: Floats
    background: Floats
    rhythm: Floats


class Fit(NamedTuple):
    """Over one span."""

    total: float
    """The negative log-likelihood, in units of the mean intensity."""
    background_share: Floats
    """[event]"""
    by_log: Weights | None


@dataclass(frozen=True)
class Objective:
    problem: Problem
    ladders: Ladders
    triggering: TriggeringBasis
    background: BackgroundBasis
    tables: tuple[Table, Table, Table]
    """For the triggering, the background and the rhythm."""
    slowest: float
    """Rungs with a longer delay are switched off."""

    @property
    def rhythmic(self) -> bool:
        return any(rungs.any() for _, rungs in self.tables[2].terms)

    def weights(self, vector: Floats) -> Weights:
        parts = np.split(vector, np.cumsum([len(table) for table in self.tables[:2]]))
        triggering, background, rhythm = (table.weights(part) for table, part in zip(self.tables, parts, strict=True))
        used = np.tile(self.ladders.delays <= self.slowest, len(self.ladders.covariances))
        return Weights(triggering * used, background, rhythm)

    def __call__(self, vector: Floats) -> tuple[float, Floats]:
        """The negative log posterior and its gradient."""
        found = self.over_span(self.weights(vector), 0, gradient=True)
        assert found.by_log is not None
        by_table = [table.pull_back(part) for table, part in zip(self.tables, found.by_log, strict=True)]
        return found.total + 0.5 * float(vector @ vector), np.concatenate(by_table) + vector

    def score(self, total: float, index: int) -> float:
        """A span's total as the usual score."""
        return total / len(spans(self.problem)[index]) + self.problem.poisson_score - 1

    def over_span(self, weights: Weights, index: int, *, gradient: bool = False) -> Fit:
        """``index`` is 0 for the fit span and 1 for validation."""
        problem, span = self.problem, spans(self.problem)[index]
        rows = slice(span.first - problem.fit.first, span.stop - problem.fit.first)
        types, slots, rhythm = self._types[rows], self._slots[rows], weights.rhythm[:, 0]
        steady, triggering = self._background_columns(weights.background), self._triggering_columns(weights.triggering)
        basis = self.triggering.values[rows]
        if self.slowest == 0:
            basis, triggering = np.empty((len(types), 0), np.float32), np.empty((len(triggering), 0))
        parts = np.empty((2, len(types)))
        steady_basis, factor = self.background.values[rows], rhythm.ravel()[slots]
        work = partial(mixture_pass, steady_basis, steady, factor, basis, triggering, types, parts, gradient)
        sums = pool.run_rows(work, len(types), 0.1 * (basis.shape[1] + steady.shape[1]))
        intensity, exposures = parts[0] + parts[1], rhythm * self._hours[index]
        integrals = self._triggering_table(self.triggering.integrals[index][None]) * weights.triggering
        steady_counts = exposures * steady.sum(axis=1, keepdims=True)
        total, share = float(integrals.sum() + steady_counts.sum() - np.log(intensity).sum()), parts[0] / intensity
        if not gradient:
            return Fit(total, share, None)
        by_steady, by_weight = (np.sum([part[side] for part in sums], axis=0) for side in (0, 1))
        by_hour = steady_counts - np.bincount(slots, share, rhythm.size).reshape(rhythm.shape)
        by_log = Weights(
            integrals - weights.triggering * (self._triggering_table(by_weight) if self.slowest else 0.0),
            weights.background * self._background_table(exposures.sum(axis=1, keepdims=True) - by_steady),
            by_hour[:, None],
        )
        return Fit(total, share, by_log)

    def information(self, vector: Floats) -> Floats:
        """The data's Fisher information about the coefficients, from the scores of a sample of events."""
        weights, count = self.weights(vector), len(self.problem.fit)
        steady, triggering = self._background_columns(weights.background), self._triggering_columns(weights.triggering)
        information = np.zeros((len(vector), len(vector)))
        for target in np.flatnonzero(self.problem.counts).tolist():
            stopping.checkpoint()
            rows = np.flatnonzero(self._types[:count] == target)
            sample = rows[:: math.ceil(len(rows) * self.problem.n_types / _INFORMATION_SAMPLE)]
            slots = self._slots[sample]
            background = self.background.values[sample] * steady[target] * weights.rhythm.ravel()[slots, None]
            triggered = self.triggering.values[sample] * triggering[target]
            by_hour = np.eye(HOURS_PER_WEEK)[slots % HOURS_PER_WEEK] * background.sum(axis=1, keepdims=True)
            by_log = (self._triggering_table(triggered), self._background_table(background), by_hour[:, None])
            scores = np.hstack([t.pull_back_each(part, target) for t, part in zip(self.tables, by_log, strict=True)])
            scores /= (background.sum(axis=1) + triggered.sum(axis=1))[:, None]
            used = np.flatnonzero(scores.any(axis=0))
            scores = scores[:, used]
            information[np.ix_(used, used)] += scores.T @ scores * (len(rows) / len(sample))
        return information

    def model(self, vector: Floats) -> HawkesModel:
        problem, ladders, weights = self.problem, self.ladders, self.weights(vector)
        rhythm = weights.rhythm[:, 0].T
        rates = (
            self._background_columns(weights.background).T
            * rhythm.mean(axis=0)
            * len(problem.fit)
            / problem.fit.duration
        )
        inside = self.background.inside
        background = Background(
            problem.events.window,
            rates[-1],
            self.background.anchors if len(inside) else None,
            ladders.background_covariances,
            rates[:-1].reshape(*inside.shape, problem.n_types) / inside[..., None],
            rhythm / rhythm.mean(axis=0) if self.rhythmic else None,
        )
        kept = max(np.count_nonzero(ladders.delays <= self.slowest), 1)
        amplitude = weights.triggering.reshape(*weights.triggering.shape[:2], -1, len(ladders.delays))[..., :kept]
        triggering = Triggering(
            np.ascontiguousarray(amplitude.transpose(2, 3, 1, 0)),
            1 / ladders.delays[:kept, None, None],
            ladders.covariances,
            ladders.classes,
            *problem.typical,
            horizon=problem.fit.duration,
        )
        return HawkesModel(problem.events.type_names, background, triggering)

    @cached_property
    def _types(self) -> Ints:
        return np.array(self.problem.events.types[self.problem.fit.first :])

    @cached_property
    def _slots(self) -> Ints:
        """Each event's place in a flat [type, hour] table."""
        return self._types * HOURS_PER_WEEK + hour_of_week(self.problem.events.t[self.problem.fit.first :])

    @cached_property
    def _hours(self) -> Floats:
        """[span, hour]: the events that the mean rate gives each hour of the week."""
        edges = np.array([self.problem.fit.start, *(span.end for span in spans(self.problem))])
        return rhythm_integral(edges, np.eye(HOURS_PER_WEEK)) * len(self.problem.fit) / self.problem.fit.duration

    def _triggering_columns(self, table: Floats) -> Floats:
        n_widths, n_classes, n_delays = self.ladders.shape
        return table.reshape(-1, n_classes, n_widths, n_delays).transpose(0, 2, 1, 3).reshape(len(table), -1)

    def _triggering_table(self, columns: Floats) -> Floats:
        return (
            columns.reshape(-1, *self.ladders.shape)
            .transpose(0, 2, 1, 3)
            .reshape(len(columns), self.ladders.shape[1], -1)
        )

    def _background_columns(self, table: Floats) -> Floats:
        """The uniform column gains half an event, which keeps every score finite."""
        kernels = table[..., :-1].transpose(0, 2, 1).reshape(len(table), -1)
        return np.hstack([kernels, table[:, :1, -1] + self.problem.least_share])

    def _background_table(self, columns: Floats) -> Floats:
        n_types = self.problem.n_types
        table = np.zeros((len(columns), n_types, len(self.background.inside) + 1))
        table[..., :-1] = columns[:, :-1].reshape(len(columns), len(self.background.inside), n_types).transpose(0, 2, 1)
        table[:, 0, -1] = columns[:, -1]
        return table
