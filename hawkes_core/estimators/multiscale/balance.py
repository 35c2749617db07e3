"""Making a context decide when and where offspring come, but not how many.

Left alone, a fit gives an event in a busy place more than one offspring, and one in a quiet place few. That scores
well on the real events, whose contexts are given. But a simulation makes its own contexts: it can feed a busy place
without end, or stay too quiet and fall far short of the real count. So the fitted events' mix of types and magnitudes
gets equally many offspring in every context. Each generation is then expected to be the same share of the last,
whatever the lulls turn out to be, as in a model without context.
"""

from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.multiscale.ladders import Ladders
from hawkes_core.estimators.problem import Problem
from hawkes_core.model.parents import Parents


@dataclass(frozen=True)
class Balance:
    """With ``S_k`` for the offspring that the classes of lull knot k give per event, their weights become

        log weight = log raw weight - log S_k + the mean of log S over the knots

    ``weights`` are the triggering's [type, class, rung].
    """

    on_knot: Floats
    """[knot, class]: 1 for the knot's own classes. A class that is not divided is on no knot."""
    mean_loadings: Floats
    """[knot, class]: of the fitted events, if they all had that knot's lull."""
    share_seen: Floats
    """[rung]: the share of its offspring that come before the fit span ends, for a parent at a random time in it."""
    share_in_horizon: Floats
    """[rung]: the share that come within the length of the fit span, over which excitation is reported."""

    @classmethod
    def of(cls, problem: Problem, ladders: Ladders) -> "Balance":
        classes = ladders.classes
        assert classes.context is not None
        knots = classes.context.knots
        knot_of_class = np.concatenate([np.arange(n_knots) if n_knots > 1 else [-1] for n_knots in classes.divisions])
        on_knot = (knot_of_class == np.arange(len(knots))[:, None]).astype(float)

        fitted = problem.fitted
        mean_loadings = []
        for knot in knots:
            loadings = classes.loadings(Parents(fitted.types, fitted.magnitudes, np.full(len(fitted), knot)))
            mean_loadings.append(np.bincount(loadings.source_class, loadings.weight, len(classes)) / len(fitted))

        # With the span as r mean delays, the mean of 1 - exp(-u) for u from 0 to r is 1 - (1 - exp(-r)) / r.
        reach = np.tile(problem.fit.duration / ladders.delays, len(ladders.covariances))
        share_in_horizon = -np.expm1(-reach)
        return cls(on_knot, np.array(mean_loadings), 1 - share_in_horizon / reach, share_in_horizon)

    def balanced(self, raw_weights: Floats) -> Floats:
        log_offspring = np.log(self._parts(raw_weights).sum(axis=(1, 2, 3)))
        return raw_weights * np.exp((log_offspring.mean() - log_offspring) @ self.on_knot)[:, None]

    def factor_gradients(self, weights: Floats) -> Floats:
        """[knot, type, class, rung]: the gradient of each knot's log factor in the raw log weights."""
        parts = self._parts(weights)
        shares = parts / parts.sum(axis=(1, 2, 3), keepdims=True)  # the gradient of log S_k, which no factor changes
        return shares.mean(axis=0) - shares

    def excitation(self, weights: Floats) -> Floats:
        """[knot]: direct offspring per event, within the horizon."""
        return self.mean_loadings @ (weights.sum(axis=0) @ self.share_in_horizon)

    def _parts(self, weights: Floats) -> Floats:
        """[knot, type, class, rung]: the terms of ``S_k``."""
        return (self.on_knot * self.mean_loadings)[:, None, :, None] * (weights * self.share_seen)
