"""The paper's model with exact kernels, fitted by L-BFGS: what random features tend to as D grows."""

from functools import partial

from hawkes_core.arrays import Floats
from hawkes_core.estimators.optimise import Optimum, minimise
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.parameters import Parameters
from hawkes_core.estimators.paper.square_roots import SquareRootCoordinates
from hawkes_core.estimators.problem import Method, Problem, Recorder, State
from hawkes_core.estimators.start import find_start

_STEPS = 500
"""The default limit, which only a fit that fails to settle should reach."""
_TOLERANCE = 5e-3
"""In nats over all events: far less than the half a nat that one standard error of a parameter is worth."""
_TOLERANCE_PER_EVENT = 2e-6
"""It takes over in large catalogues, where a smaller gain would be lost in the error of the fast sums."""


def run(problem: Problem, report: Recorder, *, triggering: bool) -> bool:
    """Maximum likelihood (10) for the whole model, or for the background alone (32). Returns whether it converged."""
    likelihood = Likelihood(problem, triggering=triggering)
    _, optimum = descend(likelihood, report, problem.settings.steps or _STEPS)
    return optimum.converged


def descend(likelihood: Likelihood, report: Recorder, steps: int) -> tuple[Parameters, Optimum]:
    """Minimise (28) from the common start, in at most ``steps`` steps, reporting the states on the way."""
    problem = likelihood.problem
    count = len(problem.fit)
    n_parameters = likelihood.count_parameters(isotropic=problem.settings.isotropic)
    start = find_start(problem, triggering=likelihood.has_triggering).parameters(problem)
    coordinates = SquareRootCoordinates(likelihood, start)
    at_start = likelihood.evaluate(start)
    start_offspring = start.excitation * at_start.log_intensity_gradient.excitation  # as in EM's E-step

    def objective(vector: Floats) -> tuple[float, Floats]:
        """Per event, and relative to a constant rate, so that it does not depend on the units."""
        parameters = coordinates.parameters(vector)
        evaluation = likelihood.evaluate(parameters)
        value = evaluation.value / count - problem.poisson_score
        gradient = coordinates.chain_rule(vector, parameters, evaluation.gradient) / count
        return value, gradient

    def on_step(step: int, vector: Floats, value: float, always: bool = False) -> None:
        def state() -> State:
            return likelihood.state(
                coordinates.parameters(vector), n_parameters, train_nll=value + problem.poisson_score
            )

        report(step, state, always=always)

    report(0, lambda: likelihood.state(start, n_parameters, train_nll=at_start.value / count))
    optimum = minimise(
        objective,
        coordinates.initial,
        coordinates.low,
        coordinates.high,
        scale=coordinates.scale(start_offspring),
        steps=steps,
        tolerance=max(_TOLERANCE / count, _TOLERANCE_PER_EVENT),
        on_step=on_step,
    )
    on_step(optimum.steps, optimum.vector, optimum.value, always=True)
    return coordinates.parameters(optimum.vector), optimum


EXACT = Method(
    "exact",
    "Exact kernels",
    "The same model as RFF-GD without the random features: where it would end with unlimited features.",
    run=partial(run, triggering=True),
    seconds=lambda problem: 0.1 + 1.4e-5 * len(problem.events) * (1 + problem.n_types),
)
SPATIAL_POISSON = Method(
    "spatial-poisson",
    "Spatial Poisson",
    "Hot spots that rise and fall together, with no triggering. A Hawkes model that beats it has found local bursts.",
    has_triggering=False,
    run=partial(run, triggering=False),
    seconds=lambda problem: 0.1 + 4e-6 * len(problem.events) * (1 + problem.n_types),
)
