"""The paper's model with exact kernels, fitted by L-BFGS: what random features tend to as D grows."""

import math
from functools import partial
from typing import Any

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.optimise import Optimum, minimise
from hawkes_core.estimators.paper.likelihood import Gradient, Likelihood, Parameters
from hawkes_core.estimators.problem import Method, Problem, Recorder, State
from hawkes_core.estimators.start import find_start
from hawkes_core.kernels.points import whitening

_SYMMETRIC = np.array([[[1.0, 0], [0, 0]], [[0, 0], [0, 1]], [[0, 1], [1, 0]]])


class Coordinates:
    """Unit-free coordinates in which the objective is close to round and zero is within reach.

    Excitations, the uniform share and the free part of each covariance are squares. A logarithm would put zero
    infinitely far away, on a plateau along which L-BFGS crawls. Decays are logarithms between their limits.
    """

    def __init__(self, likelihood: Likelihood, start: Parameters) -> None:
        problem = likelihood.problem
        self._start, self._floor, self._least = start, problem.limits.min_scale, problem.least_share
        self._shapes = np.eye(2)[None] if problem.settings.isotropic else _SYMMETRIC
        self._pairs = problem.allowed & likelihood.triggering
        self._kernel, self._triggering = likelihood.kernel_background, likelihood.triggering
        present, limits, total = problem.counts > 0, problem.limits, len(problem.fit)
        # A uniform background has one value per target type, repeated down the column.
        self._anchored = np.outer(present, present) if self._kernel else present[None]

        at_start = likelihood.evaluate(start)
        self.start_value = at_start.value
        triggered = np.maximum(start.excitation * at_start.of_logs.excitation, 1.0)
        by_source = np.broadcast_to(2 * np.sqrt(problem.counts / total)[:, None], triggered.shape)
        decays = np.log(start.decay[self._pairs])
        free = np.maximum(start.background_excitation - self._least, 0.1 * self._least)[: len(self._anchored)]
        blocks: list[tuple[Any, ...]] = [  # start, lower bound, upper bound, scale
            (np.sqrt(free[self._anchored]), -1e3, 1e3, by_source[self._anchored] / 2 if self._kernel else 2.0),
            (np.sqrt(start.excitation[self._pairs]), -1e3, 1e3, by_source[self._pairs] / 1.5),
            (
                np.zeros(len(decays)),
                -math.log(limits.max_delay) - decays,
                -math.log(limits.min_delay) - decays,
                np.sqrt(0.5 * triggered[self._pairs] / total),
            ),
            (np.full(int(self._kernel), math.asin(math.sqrt(start.uniform_share))), -10.0, 10.0, 0.7),
        ]
        for whiten, used, widest, share in (
            (start.background_whiten, self._kernel, limits.max_scale, 0.1),
            (start.whiten, self._triggering, limits.max_reach, triggered.sum() / total),
        ):
            width = 1 / whiten[0, 0]
            root = math.sqrt(1 - (self._floor / width) ** 2) * self._shapes[:, 0, 0].clip(self._shapes[:, 1, 1])
            blocks.append((root[: used * len(root)], -widest / width, widest / width, share**0.5))
        self._cuts = np.cumsum([len(block[0]) for block in blocks])[:-1]
        self.initial, self.low, self.high, self.scale = (
            np.concatenate([np.broadcast_to(block[column], block[0].shape) for block in blocks]) for column in range(4)
        )

    def parameters(self, vector: Floats) -> Parameters:
        start = self._start
        anchored, roots, log_decays, angle, background_root, root = np.split(vector, self._cuts)
        free, excitation, decay = np.zeros(self._anchored.shape), np.zeros(self._pairs.shape), start.decay.copy()
        free[self._anchored], excitation[self._pairs] = anchored**2, roots**2
        decay[self._pairs] *= np.exp(log_decays)
        return Parameters(
            np.broadcast_to(self._least + free, excitation.shape),
            self._least + (1 - self._least) * math.sin(angle[0]) ** 2 if self._kernel else 1.0,
            self._whiten(background_root, start.background_whiten),
            excitation,
            decay,
            self._whiten(root, start.whiten),
        )

    def pull_back(self, vector: Floats, parameters: Parameters, gradient: Gradient) -> Floats:
        anchored, roots, _, angle, background_root, root = np.split(vector, self._cuts)
        by_anchor = gradient.background_excitation
        return np.concatenate(
            [
                2 * anchored * (by_anchor if self._kernel else by_anchor.sum(axis=0, keepdims=True))[self._anchored],
                2 * roots * gradient.excitation[self._pairs],
                (parameters.decay * gradient.decay)[self._pairs],
                (1 - self._least) * np.sin(2 * angle) * gradient.uniform_share,
                self._by_root(
                    background_root,
                    self._start.background_whiten,
                    parameters.background_whiten,
                    gradient.background_stretch,
                ),
                self._by_root(root, self._start.whiten, parameters.whiten, gradient.stretch),
            ]
        )

    def _whiten(self, root: Floats, start: Floats) -> Floats:
        if len(root) == 0:
            return start
        free = np.tensordot(root, self._shapes, 1) / start[0, 0]
        return whitening(self._floor**2 * np.eye(2) + free @ free)

    def _by_root(self, root: Floats, start: Floats, whiten: Floats, stretch: Floats) -> Floats:
        if len(root) == 0:
            return root
        by_covariance = -0.25 * whiten @ (stretch + stretch.T) @ whiten.T
        free = np.tensordot(root, self._shapes, 1) / start[0, 0]
        return np.tensordot(self._shapes, by_covariance @ free + free @ by_covariance, 2) / start[0, 0]


def descend(likelihood: Likelihood, report: Recorder, steps: int) -> tuple[Parameters, Optimum]:
    problem = likelihood.problem
    start = find_start(problem, triggering=likelihood.triggering).parameters(problem)
    coordinates, count = Coordinates(likelihood, start), len(problem.fit)
    n_parameters = likelihood.count_parameters(1 if problem.settings.isotropic else 3)

    def objective(vector: Floats) -> tuple[float, Floats]:
        parameters = coordinates.parameters(vector)
        found = likelihood.evaluate(parameters)
        return found.value / count - problem.poisson_score, coordinates.pull_back(
            vector, parameters, found.gradient
        ) / count

    def on_step(step: int, vector: Floats, value: float, always: bool = False) -> None:
        def state() -> State:
            return State(likelihood.model(coordinates.parameters(vector)), n_parameters, value + problem.poisson_score)

        report(step, state, always=always)

    report(0, lambda: State(likelihood.model(start), n_parameters, coordinates.start_value / count))
    best = minimise(
        objective,
        coordinates.initial,
        coordinates.low,
        coordinates.high,
        scale=coordinates.scale,
        steps=steps,
        tolerance=max(5e-3 / count, 2e-6),
        on_step=on_step,
    )
    on_step(best.steps, best.vector, best.value, always=True)
    return coordinates.parameters(best.vector), best


def run(problem: Problem, report: Recorder, *, triggering: bool) -> bool:
    return descend(Likelihood(problem, triggering=triggering), report, problem.settings.steps or 500)[1].converged


EXACT = Method(
    "exact",
    "Exact kernels",
    "The same model as RFF-GD without the random features: where it would end with unlimited features.",
    partial(run, triggering=True),
    lambda problem: 0.1 + 1.4e-5 * len(problem.events) * (1 + problem.n_types),
)
SPATIAL_POISSON = Method(
    "spatial-poisson",
    "Spatial Poisson",
    "Steady hot spots with no triggering. A Hawkes model that beats it has found clustering in time.",
    partial(run, triggering=False),
    lambda problem: 0.1 + 4e-6 * len(problem.events) * (1 + problem.n_types),
)
