"""Algorithm 1 of Ilhan and Kozat: mini-batch gradient descent with random Fourier features.

The features give gradients only. Every score, the early-stopping one included, uses exact kernels.

:func:`run` is the algorithm. ``rff-gd-paper`` runs it with the paper's choices, in :class:`AsPublished`, and
``rff-gd`` with the changes that real data needs, in :class:`Corrected`.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.adam import Adam
from hawkes_core.estimators.paper.batches.patches import Patch
from hawkes_core.estimators.paper.batches.quickest import QuickestBatches
from hawkes_core.estimators.paper.batches.runs import runs
from hawkes_core.estimators.paper.likelihood import Evaluation, Likelihood
from hawkes_core.estimators.paper.parameters import Parameters
from hawkes_core.estimators.paper.softplus import SoftplusCoordinates
from hawkes_core.estimators.paper.sums import FeatureDraw, FeatureSums, Tiling
from hawkes_core.estimators.problem import Method, Problem, Recorder, State
from hawkes_core.estimators.result import Progress
from hawkes_core.estimators.start import find_start
from hawkes_core.events import Span
from hawkes_core.kernels.features import independent_features, paired_features

_STEPS = 300
"""The default, for any number of events: a larger catalogue gets larger batches, not more of them."""
_BATCHES_PER_EPOCH = 16
"""The default, as long as a batch stays between the next size and its variant's largest."""
_SMALLEST_BATCH = 256
"""Fewer events give too noisy a gradient."""
_SOURCES_OF_A_BATCH = 20_000
"""Roughly, in a large catalogue. It serves only to foretell a fit's time."""

_MOST_CHECKS = 30
"""How many times a small catalogue's fit is scored, for its training curve and for early stopping."""
_CHECKED_EVENTS = 150_000
"""An exact score visits every event, so a larger catalogue gets only the checks that visit about this many in all."""
_FEWEST_CHECKS = 4
"""Convergence is judged from the last quarter of the steps, which then still has a check at each end."""
_WARM_UP = 0.5
"""The share of the steps before a state can be kept or the fit can stop. An earlier state can win on a small
validation span by luck, before the matrices have taken shape."""

_INTENSITY_FLOOR = 0.01
"""Of the mean intensity. The paper does not say what to do with a negative intensity, so its variant cuts it here."""
_STEP_GRID = 1024
"""Directions are rounded to multiples of one over this: far below their noise, and far above rounding error."""

_LEAST_TRAVEL = 3
"""The learning rate times the steps: roughly how far a parameter's logarithm could have moved. 3 is a factor of 20."""
_LATE = 0.75
"""Scores from this share of the steps onwards should agree."""
_LATE_SPREAD = 0.03
"""How closely they should agree, in nats per event. The noise of the steps keeps them from agreeing exactly."""
_WORSE_THAN_START = 0.01
"""In nats per event. A start that is already at the optimum can only be matched, to within noise."""


class AsPublished:
    """The paper's choices: one draw of independent features, sums over the whole window, and plain steps."""

    learning_rate = 0.02
    """The default eta. It multiplies the gradient per event."""
    largest_batch = 4096
    """More events take longer and gain little, since the features' noise remains."""

    def __init__(self, likelihood: Likelihood, steps: int, rng: np.random.Generator) -> None:
        problem = likelihood.problem
        window = problem.events.window
        self._likelihood = likelihood
        self._sums = FeatureSums(
            triggering=FeatureDraw(independent_features(problem.settings.features, rng), tiling=None),
            background=FeatureDraw(independent_features(problem.settings.features, rng), tiling=None),
            centre=np.array(window.centre),
        )
        self._floor = _INTENSITY_FLOOR * len(problem.fit) / (problem.fit.duration * window.area)
        self._runs = runs(problem, _batch_size(problem, self.largest_batch), rng)

    def next_batch(self, parameters: Parameters) -> Span | Patch:
        return next(self._runs)

    def evaluate(self, parameters: Parameters, batch: Span | Patch) -> Evaluation:
        return self._likelihood.evaluate(parameters, batch, self._sums, self._floor)

    def direction(self, gradient: Floats) -> Floats:
        return gradient


class Corrected:
    """The five changes, numbered as in docs/model.md. Its sixth, :func:`_round_at_random`, is in both variants."""

    learning_rate = 0.06
    """The default eta. Under Adam it is about the most that a parameter's logarithm moves in one step."""
    largest_batch = 2048
    """On two catalogues of 200,000 events, patches of twice this size took longer and trained no better."""

    def __init__(self, likelihood: Likelihood, steps: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._adam = Adam(steps)
        self._batches = QuickestBatches(likelihood, _batch_size(likelihood.problem, self.largest_batch), rng)

    def next_batch(self, parameters: Parameters) -> Span | Patch:
        # 5. In a large catalogue, batches that need few sources. The paper's need every anchor.
        return self._batches.next(parameters)

    def evaluate(self, parameters: Parameters, batch: Span | Patch) -> Evaluation:
        likelihood = self._batches.likelihood
        problem = likelihood.problem
        # 1. Sine and cosine pairs, drawn again at every step. Fixed features get overfitted.
        triggering_features = paired_features(problem.settings.features, self._rng)
        background_features = paired_features(problem.settings.features, self._rng)
        # 2. Sums within nearby tiles, shifted at every step. The features' noise does not fall with distance.
        triggering_tiling = Tiling(parameters.whiten, shift=self._rng.random(2))
        background_tiling = Tiling(parameters.background_whiten, shift=self._rng.random(2))
        sums = FeatureSums(
            triggering=FeatureDraw(triggering_features, triggering_tiling),
            background=FeatureDraw(background_features, background_tiling),
            centre=np.array(problem.events.window.centre),
        )
        # 3. With no floor, the background's sum and the triggering's are each cut at zero.
        return likelihood.evaluate(parameters, batch, sums, floor=None)

    def direction(self, gradient: Floats) -> Floats:
        # 4. Adam, with clipping and a falling step.
        return self._adam.direction(gradient)


def run(problem: Problem, report: Recorder, *, variant: type[AsPublished] | type[Corrected]) -> bool:
    """Algorithm 1, whose lines the comments quote. Returns whether it converged.

    Its two loops, over epochs and over steps, are one loop here, and the validation score is checked at even
    intervals of steps in place of once an epoch. ``report`` scores each state that it is given, and keeps the best.
    """
    # "Require: theta (initial parameter set), b (batch size), eta (learning rate), max_epoch".
    settings = problem.settings
    likelihood = Likelihood(problem)
    start = find_start(problem, triggering=likelihood.has_triggering).parameters(problem)
    coordinates = SoftplusCoordinates(likelihood, start)
    vector = coordinates.initial
    parameters = coordinates.parameters(vector)
    learning_rate = settings.learning_rate or variant.learning_rate
    steps = settings.steps or _STEPS

    rng = np.random.default_rng(settings.seed)
    descent = variant(likelihood, steps, rng)
    checks = min(max(_CHECKED_EVENTS // len(problem.fit), _FEWEST_CHECKS), _MOST_CHECKS)
    check_every = max(steps // checks, 1)
    warm_up_steps = _WARM_UP * steps
    n_parameters = likelihood.count_parameters(isotropic=settings.isotropic)

    step = 0

    def state() -> State:
        """The model at the current ``step`` and ``parameters``."""
        return replace(likelihood.state(parameters, n_parameters), warming_up=step < warm_up_steps)

    report(step, state)
    for step in range(1, steps + 1):
        # "Sample i_s", "X <- the events from i_s to i_s + b".
        batch = descent.next_batch(parameters)

        # "For all theta_k, update theta_k": the gradient (34) to (42) on the batch, a step, and the projection (29).
        evaluation = descent.evaluate(parameters, batch)
        n_events = batch.mean_size if isinstance(batch, Patch) else len(batch)
        free_gradient = coordinates.chain_rule(vector, parameters, evaluation.gradient) / n_events
        gradient = coordinates.tangent(vector, free_gradient)
        direction = _round_at_random(descent.direction(gradient), rng)
        vector = coordinates.project(vector - learning_rate * direction)
        parameters = coordinates.parameters(vector)

        # "Calculate L over the validation events, and update pi based on early stopping criteria. If pi, return".
        if step % check_every == 0 or step == steps:
            checks_since_best = report(step, state, always=True)
            if step >= warm_up_steps and checks_since_best >= settings.patience:
                break
    return has_converged(report.history, step, learning_rate)


def has_converged(history: list[Progress], steps_taken: int, learning_rate: float) -> bool:
    """Whether the descent came to rest. Its gradient is noisy and never vanishes, so the training scores decide.

    Scores also agree when the steps are too small to go anywhere, or when the descent is stuck somewhere bad. The
    other two conditions rule those out.
    """
    late_scores = [point.train_nll for point in history if point.step >= _LATE * steps_taken]
    if len(late_scores) < 2:
        return False
    late_scores_agree = max(late_scores) - min(late_scores) < _LATE_SPREAD
    had_room_to_move = learning_rate * steps_taken >= _LEAST_TRAVEL
    no_worse_than_start = min(late_scores) < history[0].train_nll + _WORSE_THAN_START
    return late_scores_agree and had_room_to_move and no_worse_than_start


def _round_at_random(direction: Floats, rng: np.random.Generator) -> Floats:
    """Round each entry to a multiple of 1/1024. This is not in the paper, and both variants do it.

    The same events in other units, or from another origin, give gradients that differ in their last bits. Noisy
    descent amplifies such a difference at every step, and would end at a visibly different fit. Rounding wipes the
    difference out before it can grow. A uniform number is added before rounding down, so that the result is right on
    average and a small entry still has its effect.
    """
    return np.floor(direction * _STEP_GRID + rng.random()) / _STEP_GRID


def _batch_size(problem: Problem, largest: int) -> int:
    default = min(max(len(problem.fit) // _BATCHES_PER_EPOCH, _SMALLEST_BATCH), largest)
    return problem.settings.batch_size or default


def _seconds(problem: Problem, *, most_sources: float) -> float:
    """A rough time: the start and the checks grow with the events, and a step with its sources and the features."""
    count = len(problem.events)
    start_and_checks = 2e-5 * count
    per_step = 3e-3 + 3e-9 * min(count, most_sources) * (30 + problem.settings.features)
    return start_and_checks + (problem.settings.steps or _STEPS) * per_step


RFF_GD = Method(
    "rff-gd",
    "RFF-GD",
    "Ilhan and Kozat's gradient descent with random Fourier features, with the changes that real data needs.",
    run=partial(run, variant=Corrected),
    seconds=partial(_seconds, most_sources=_SOURCES_OF_A_BATCH),
    early_stopping=True,
    default=True,
)
RFF_GD_PAPER = replace(
    RFF_GD,
    name="rff-gd-paper",
    label="RFF-GD as published",
    description="Fixed features summed over the whole window, and plain steps. For teaching and comparison only.",
    run=partial(run, variant=AsPublished),
    seconds=partial(_seconds, most_sources=np.inf),
    default=False,
    follows_level=False,
)
