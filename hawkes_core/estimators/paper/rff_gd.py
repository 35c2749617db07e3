"""Ilhan and Kozat's mini-batch gradient descent with random Fourier features.

The features give gradients only. Every score, the early-stopping one included, uses exact kernels.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.softplus import SoftplusCoordinates
from hawkes_core.estimators.problem import Method, Problem, Recorder, State
from hawkes_core.estimators.start import find_start
from hawkes_core.events import Span
from hawkes_core.kernels import points
from hawkes_core.kernels.features import Features, feature_sums, independent_features, paired_features
from hawkes_core.kernels.tiles import make_tiles

TILE = 2.5
"""In kernel widths. An event sees the 3 x 3 tiles around it."""
_STEPS = 300


@dataclass(frozen=True)
class FeatureSums:
    """Sums through one draw of features for the triggering kernel and one for the background."""

    features: tuple[Features, Features]
    centre: Floats
    shifts: Floats | None
    """Where each kernel's tiles start. None sums over the whole window, as the paper does."""
    tiled_by: tuple[Floats, Floats]
    """The whitening matrices that cut the tiles, which stay put under differentiation."""

    def __call__(
        self, sources: points.Sources, at: points.Queries, whiten: Floats, rates: Floats, *, background: bool
    ) -> Floats:
        if self.shifts is None:
            tiles = make_tiles(sources, at, np.zeros((2, 2)), 1.0, 0.0, self.centre)
        else:
            frame = self.tiled_by[background]
            corner = self.centre + np.linalg.solve(frame.T, TILE * self.shifts[int(background)])
            tiles = make_tiles(sources, at, frame, TILE, TILE, corner)
        return feature_sums(sources, at, whiten, rates, tiles, self.features[background], both_ways=background)


class _Adam:
    """With a falling step, and gradients clipped to a multiple of their recent size."""

    def __init__(self, steps: int) -> None:
        self._steps, self._taken, self._usual = steps, 0, 0.0
        self._mean: Floats | float = 0.0
        self._square: Floats | float = 0.0

    def __call__(self, gradient: Floats) -> Floats:
        size = float(np.linalg.norm(gradient))
        clipped = min(size, 3 * self._usual) if self._usual else size
        gradient, self._usual = gradient * (clipped / max(size, 1e-300)), 0.9 * (self._usual or size) + 0.1 * clipped
        self._taken += 1
        self._mean = 0.9 * self._mean + 0.1 * gradient
        self._square = 0.98 * self._square + 0.02 * gradient**2
        mean, square = self._mean / (1 - 0.9**self._taken), self._square / (1 - 0.98**self._taken)
        falling = 0.03 + 0.97 * (1 + math.cos(math.pi * self._taken / self._steps)) / 2
        return falling * mean / (np.sqrt(square) + 1e-9)


def batches(problem: Problem, size: int, rng: np.random.Generator) -> Iterator[Span]:
    """Contiguous runs that tile the fit span, in a new order each epoch.

    The paper draws each start at random, which under-weights the first and last events.
    """
    fit, t = problem.fit, problem.events.t
    cuts = np.linspace(fit.first, fit.stop, max(round(len(fit) / size), 1) + 1).astype(int)
    times = np.r_[fit.start, t[cuts[1:-1] - 1], fit.end]
    while True:
        for k in rng.permutation(len(cuts) - 1):
            yield Span(int(cuts[k]), int(cuts[k + 1]), float(times[k]), float(times[k + 1]))


def run(problem: Problem, report: Recorder, *, corrected: bool) -> bool:
    settings, count, window = problem.settings, len(problem.fit), problem.events.window
    rng, steps = np.random.default_rng(settings.seed), settings.steps or _STEPS
    likelihood = Likelihood(problem)
    coordinates = SoftplusCoordinates(
        likelihood, find_start(problem, triggering=likelihood.triggering).parameters(problem)
    )
    n_parameters = likelihood.count_parameters(1 if settings.isotropic else 3)
    vector = coordinates.initial
    parameters = coordinates.parameters(vector)

    def state() -> State:
        # Early states can win on a small validation span by luck, before the matrices have taken shape.
        return State(likelihood.model(parameters), n_parameters, warming_up=step < steps / 2)

    def draw() -> FeatureSums:
        features = paired_features if corrected else independent_features
        return FeatureSums(
            (features(settings.features, rng), features(settings.features, rng)),
            np.array(window.centre),
            rng.random((2, 2)) if corrected else None,
            (parameters.whiten, parameters.background_whiten),
        )

    rate = settings.learning_rate or (0.06 if corrected else 0.02)
    adam, fixed = _Adam(steps), None if corrected else draw()
    floor = None if corrected else 0.01 * count / (problem.fit.duration * window.area)
    check_every = max(steps // (30 if count < 20_000 else 12), 1)
    step = 0
    report(step, state)
    size = settings.batch_size or min(max(count // 16, 256), 4096)
    for step, batch in enumerate(islice(batches(problem, size, rng), steps), start=1):
        found = likelihood.evaluate(parameters, batch, fixed or draw(), floor)
        gradient = coordinates.tangent(vector, coordinates.pull_back(vector, parameters, found.gradient) / len(batch))
        direction = adam(gradient) if corrected else gradient
        # Noisy descent amplifies the last bits of its inputs. Rounding each step, at random so as not to bias it,
        # keeps a change of units or origin from leading somewhere else.
        direction = np.floor(direction * 1024 + rng.random()) / 1024
        vector = coordinates.project(vector - rate * direction)
        parameters = coordinates.parameters(vector)
        if step % check_every == 0 or step == steps:
            stale = report(step, state, always=True)
            if step >= steps / 2 and stale >= settings.patience:
                break
    # Settled: it had room to move, it ended no worse than it began, and its late training scores agree.
    late = [point.train_nll for point in report.history if point.step >= 0.75 * step]
    return rate * step >= 3 and len(late) > 1 and np.ptp(late) < 0.03 and min(late) < report.history[0].train_nll + 0.01


def _seconds(problem: Problem) -> float:
    steps, count = problem.settings.steps or _STEPS, len(problem.events)
    return 4e-5 * count + steps * (3e-3 + 3e-9 * count * (30 + problem.settings.features))


RFF_GD = Method(
    "rff-gd",
    "RFF-GD",
    "Ilhan and Kozat's gradient descent with random Fourier features, with the changes that real data needs.",
    partial(run, corrected=True),
    _seconds,
    early_stopping=True,
    default=True,
)
RFF_GD_PAPER = replace(
    RFF_GD,
    name="rff-gd-paper",
    label="RFF-GD as published",
    description="Fixed features summed over the whole window, and plain steps. For teaching and comparison only.",
    run=partial(run, corrected=False),
    default=False,
)
