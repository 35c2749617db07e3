"""Letting the kernel of a small event depend on the lull before it (see ``model/context.py``)."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.multiscale.balance import Balance
from hawkes_core.estimators.multiscale.basis import BackgroundBasis, triggering_basis
from hawkes_core.estimators.multiscale.ladders import BASIS_BYTES, BYTES_PER_VALUE, Ladders
from hawkes_core.estimators.multiscale.objective import Objective, Tables
from hawkes_core.estimators.multiscale.priors import with_context_terms
from hawkes_core.estimators.multiscale.solver import Solution
from hawkes_core.estimators.problem import Problem
from hawkes_core.kernels.lulls import log_lulls
from hawkes_core.model import Triggering
from hawkes_core.model.context import Context
from hawkes_core.model.profiles import pair_profile

_REACH_QUANTILE = 0.9
_RADIUS_IN_REACHES = 2.0
"""The radius is twice the distance within which 90% of offspring fall, so it takes in most of an event's siblings."""
_KNOT_QUANTILES = (0.05, 0.35, 0.65, 0.95)
"""Of the fitted events' lulls: from a busy one to a quiet one."""
_MAGNITUDE_KNOTS = 3
"""The lowest three knots span about 1.6 magnitudes, and so nearly all events. Each adds three classes to the basis."""
_MOST_BYTES = 2 * BASIS_BYTES
"""Ladders are chosen without a context, which about doubles their basis. A basis beyond this is not tried."""


class ContextTrial(NamedTuple):
    """What is needed of a solution without context to try one. It leaves out the large basis, which can be freed."""

    problem: Problem
    ladders: Ladders
    """With the context's classes."""
    background: BackgroundBasis
    tables: Tables
    slowest: float
    vector: Floats
    validation_total: float
    """The score to beat."""

    @classmethod
    def after(cls, plain: Solution) -> "ContextTrial | None":
        """None where there is nothing to try, or no validation span to judge it by.

        Events without magnitudes would need four times the classes. A buffer's events cannot be simulated, so
        simulated lulls near the edge would be too long.
        """
        objective = plain.objective
        problem = objective.problem
        if not (objective.has_triggering and problem.has_magnitudes and problem.events.outside is None):
            return None
        validation_total = plain.validation_total()
        triggering = objective.model(plain.vector).triggering
        assert triggering is not None
        context = None if validation_total is None else _choose_context(problem, triggering)
        if validation_total is None or context is None:
            return None
        ladders = replace(objective.ladders, classes=replace(objective.ladders.classes, context=context))
        if BYTES_PER_VALUE * math.prod(ladders.shape) * len(problem.events) > _MOST_BYTES:
            return None
        return cls(
            problem, ladders, objective.background, objective.tables, objective.slowest, plain.vector, validation_total
        )

    def start(self) -> tuple[Objective, Floats]:
        """The objective with context, and the coefficients at which it gives the same model as without."""
        table = with_context_terms(self.tables.triggering, self.ladders)
        objective = Objective(
            self.problem,
            self.ladders,
            triggering=triggering_basis(self.problem, self.ladders),
            background=self.background,
            tables=Tables(table, self.tables.background),
            slowest=self.slowest,
            balance=Balance.of(self.problem, self.ladders),
        )
        n_plain = len(self.tables.triggering)
        return objective, np.insert(self.vector, n_plain, np.zeros(len(table) - n_plain))


def _choose_context(problem: Problem, triggering: Triggering) -> Context | None:
    """Every scale comes from the fitted events. None where their lulls hardly differ."""
    source, target = np.unravel_index(np.argmax(problem.counts[:, None] * triggering.excitation), problem.allowed.shape)
    reach = pair_profile(triggering, int(source), int(target)).distance_quantile(_REACH_QUANTILE)
    if reach is None:
        return None
    radius = _RADIUS_IN_REACHES * reach
    longest = problem.fit.duration
    causes = problem.causes
    lulls = log_lulls(causes.t, causes.x, causes.y, radius, longest)[problem.fit.events]
    knots = np.quantile(lulls, _KNOT_QUANTILES)
    if not (np.diff(knots) > 0).all():
        return None
    return Context(radius, longest, knots, min(_MAGNITUDE_KNOTS, len(triggering.classes.knots)))
