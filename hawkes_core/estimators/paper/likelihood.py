"""The paper's negative log-likelihood as a training objective, with analytic gradients.

    lambda_v(t, s) = mu_v(s) + gamma_v(t, s)                                  (3)
    L              = R - sum over events i of log lambda_{u_i}(t_i, s_i)      (11), (28)

R is the *compensator*: the integral of the intensity, which is the number of events that the model expects.
"""

import copy
from dataclasses import dataclass
from functools import partial

import numpy as np

from hawkes_core.estimators.paper.background import BackgroundTerm
from hawkes_core.estimators.paper.batches.patches import Patch, PlacedSources
from hawkes_core.estimators.paper.parameters import Gradient, Parameters
from hawkes_core.estimators.paper.sums import Contribution, Sums, exact_sums
from hawkes_core.estimators.paper.triggering import TriggeringTerm
from hawkes_core.estimators.problem import Problem, State
from hawkes_core.events import Span
from hawkes_core.kernels import points
from hawkes_core.model import HawkesModel
from hawkes_core.runtime import pool

THREADED_ABOVE = 1000
"""With no more fitted events than this, a sum over them is too quick to be worth handing to another thread."""


@dataclass(frozen=True)
class Evaluation:
    """L at one set of parameters, with the gradients of its two terms. EM needs them apart."""

    value: float
    """L itself: the total over the events, not their mean."""
    log_intensity_gradient: Gradient
    """Of the sum of log intensities."""
    compensator_gradient: Gradient

    @property
    def gradient(self) -> Gradient:
        """Of L."""
        return self.compensator_gradient - self.log_intensity_gradient


class Likelihood:
    """The objective (28) on one problem's fitted events.

    Gradient descent, L-BFGS and EM all work from :meth:`evaluate`. They differ in how they step, and in whether the
    sums over events are exact or come from random features. With ``triggering=False`` the model is the background
    alone, which is the spatial Poisson process (32).
    """

    def __init__(self, problem: Problem, *, triggering: bool = True) -> None:
        self.problem = problem
        self.has_triggering = triggering and bool(problem.allowed.any())
        self.background = BackgroundTerm(problem)
        self.triggering = TriggeringTerm(problem)

    def model(self, parameters: Parameters) -> HawkesModel:
        """The model that these parameters describe."""
        background = self.background.model(parameters)
        triggering = self.triggering.model(parameters) if self.has_triggering else None
        return self.problem.model(background, triggering)

    def state(self, parameters: Parameters, n_parameters: int, train_nll: float | None = None) -> State:
        """The model, for the driver. With a rough map it comes with its scores, which are much cheaper to find here."""
        problem = self.problem
        model = self.model(parameters)
        if problem.rough_map is None:
            return State(model, n_parameters, train_nll)
        plain = problem.model(self.background.without_rough_map(parameters), model.triggering)
        spans = [span for span in problem.spans if span != problem.fit or train_nll is None]
        scores = self._scores(plain, spans) if spans else {}
        validation_nll = None if problem.validation is None else scores[problem.validation]
        return State(model, n_parameters, scores.get(problem.fit, train_nll), validation_nll)

    def _scores(self, plain: HawkesModel, spans: list[Span]) -> dict[Span, float]:
        """The exact scores of a model whose uniform part is replaced by the rough map, which is known at each event.

        Both are densities over the window, so the compensator is the same. The spans follow one another and share one
        pass over the sources, which takes little longer than a pass for the shorter of them.
        """
        problem = self.problem
        events = problem.events
        whole = Span(spans[0].first, spans[-1].stop, spans[0].start, spans[-1].end)
        scored = events.select(whole.events)
        rows = problem.rows_of(whole)
        intensity = plain.intensity(events, scored.t, scored.x, scored.y, scored.types, leave_out=True).total
        uniform = plain.background.uniform[scored.types] / events.window.area
        uniform *= plain.time_factor(events).at(scored.t, scored.types)
        intensity += uniform * (self.background.relative_density(rows) - problem.base_density[rows])

        expected = plain.expected_counts(events, [whole.start, *(span.end for span in spans)]).total  # [span, type]
        scores = {}
        for span, compensator in zip(spans, expected.sum(axis=1), strict=True):
            log_intensity = np.log(intensity[span.first - whole.first : span.stop - whole.first])
            scores[span] = float((compensator - log_intensity.sum()) / len(span))
        return scores

    def count_parameters(self, *, isotropic: bool, shared_decay: bool = False) -> int:
        """The k of the AIC (33). A round kernel has one width; any other has two widths and a direction."""
        per_covariance = 1 if isotropic else 3
        count = self.background.count_parameters(per_covariance) + self.problem.factor_parameters
        if self.has_triggering:
            count += self.triggering.count_parameters(per_covariance, shared_decay)
        return count

    def evaluate(
        self,
        parameters: Parameters,
        batch: Span | Patch | None = None,
        sums: Sums = exact_sums,
        floor: float | None = None,
    ) -> Evaluation:
        """L and its gradient over the fit span, or over a batch within it: a shorter span, or a patch.

        Feature sums can be negative, and then have no logarithm. By default each part of the intensity is cut at
        zero, and the uniform part keeps the total positive. With a ``floor``, only the total is cut, at that floor.
        """
        span, patch = self._when_and_where(batch)
        parts = self._parts_of_intensity(parameters, span, patch, sums)

        # (3) and (24): the intensity at each event, for the event's own type.
        intensity = np.zeros_like(parts[0].intensity)
        for part in parts:
            intensity += np.maximum(part.intensity, 0.0) if floor is None else part.intensity
        if floor is not None:
            intensity = np.maximum(intensity, floor)

        # d log(lambda) = d lambda / lambda, so each event has the weight 1 / lambda: Y / A in (34).
        # What was cut does not move with the parameters, and has no weight.
        log_intensity_gradient = Gradient.zero(self.problem.n_types)
        for part in parts:
            uncut = part.intensity > 0 if floor is None else intensity > floor
            part.add_gradient(uncut / intensity, log_intensity_gradient)

        # (27) over the fit span, or (26) over a batch.
        compensator_gradient = Gradient.zero(self.problem.n_types)
        compensator = self.background.compensator(parameters, span, compensator_gradient, patch)
        if self.has_triggering:
            compensator += self.triggering.compensator(parameters, span, compensator_gradient, patch)

        value = compensator - float(np.log(intensity).sum())  # (28)
        return Evaluation(value, log_intensity_gradient, compensator_gradient)

    def with_anchors(self, sample: points.Sources) -> "Likelihood":
        """One whose :meth:`evaluate` sums over a weighted sample of the anchors."""
        sampled = copy.copy(self)
        sampled.background = copy.copy(self.background)
        sampled.background.sources = PlacedSources(sample)
        return sampled

    def count_sources(self, parameters: Parameters, batch: Span | Patch) -> int:
        """How many anchors and earlier events the sums at a batch run over."""
        span, patch = self._when_and_where(batch)
        count = 0
        if self.background.has_anchors:
            count += len(self.background.sources.near(patch, parameters.background_whiten).t)
        if self.has_triggering:
            count += len(self.triggering.sources_of(parameters, span, patch).t)
        return count

    def _when_and_where(self, batch: Span | Patch | None) -> tuple[Span, Patch | None]:
        """A run of events covers the whole window, and so has no patch."""
        if isinstance(batch, Patch):
            return batch.period, batch
        return batch or self.problem.fit, None

    def _parts_of_intensity(
        self, parameters: Parameters, span: Span, patch: Patch | None, sums: Sums
    ) -> list[Contribution]:
        """The uniform, anchored and triggered parts at the batch's events, as far as the model has them."""
        events = self.problem.fitted
        rows = self.problem.rows_of(span) if patch is None else patch.rows
        at = points.queries(events.t[rows], events.x[rows], events.y[rows], events.types[rows])
        tasks = []
        if self.background.has_anchors:
            tasks.append(partial(self.background.anchored_part, parameters, at, sums, patch))
        if self.has_triggering:
            tasks.append(partial(self.triggering.triggered_part, parameters, at, sums, span, patch))
        summed_parts = pool.run_all(tasks, threaded=len(self.problem.fit) > THREADED_ABOVE)
        return [self.background.uniform_part(parameters, at, rows), *summed_parts]
