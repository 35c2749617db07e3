"""Expectation-maximisation for one shared decay and two round Gaussians (Yuan et al. 2019, parametric).

The E-step is one evaluation of the likelihood: a parameter times the derivative of the log intensities by it is
the number of events attributed to it, and the other derivatives give those events' delays and offsets.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.paper.likelihood import Evaluation, Gradient, Likelihood, Parameters
from hawkes_core.estimators.problem import Method, Problem, Recorder, State
from hawkes_core.estimators.start import find_start
from hawkes_core.events import Span

_TINY = 1e-9


def maximise(likelihood: Likelihood, parameters: Parameters, expectation: Evaluation) -> Parameters:
    """The M-step. Each parameter in turn improves the expected log-likelihood, so the objective never rises."""
    parameters = _maximise_background(likelihood, parameters, expectation)
    return _maximise_triggering(likelihood, parameters, expectation) if likelihood.triggering else parameters


def _maximise_background(likelihood: Likelihood, old: Parameters, expectation: Evaluation) -> Parameters:
    problem, logs, slopes = likelihood.problem, expectation.of_logs, expectation.of_compensator
    counts, share = old.background_excitation * logs.background_excitation, old.uniform_share
    if not likelihood.kernel_background:
        rates = np.maximum(counts.sum(axis=0) / len(problem.fit), problem.least_share)
        return replace(old, background_excitation=np.broadcast_to(rates, counts.shape))
    uniform = max(share * ((1 - share) * logs.uniform_share + counts.sum()), 0.0)
    anchored = max(counts.sum() - uniform, 0.0)
    new, slopes = _improve(
        problem,
        lambda factor: replace(old, background_whiten=old.background_whiten * math.sqrt(factor)),
        likelihood.background_cost,
        float((old.background_excitation * slopes.background_excitation).sum()),
        slopes,
        (anchored, np.trace(logs.background_stretch) / 2, np.trace(slopes.background_stretch) / 2),
        _precision_bounds(problem, old.background_whiten, problem.limits.max_scale),
    )
    # Where uniform / share - anchored / (1 - share) equals the compensator's slope: a quadratic.
    middle = slopes.uniform_share + uniform + anchored
    share = 2 * uniform / (middle + math.sqrt(max(middle**2 - 4 * slopes.uniform_share * uniform, 0.0)) + 1e-300)
    share = min(max(share, problem.least_share), 1 - _TINY)
    outside = (problem.counts[:, None] - slopes.background_excitation) / (1 - old.uniform_share)
    exposure = problem.counts[:, None] - (1 - share) * outside
    excitation = np.maximum(counts / np.maximum(exposure, 1e-300), problem.least_share)
    return replace(new, background_excitation=excitation, uniform_share=share)


def _maximise_triggering(likelihood: Likelihood, old: Parameters, expectation: Evaluation) -> Parameters:
    problem, logs, slopes = likelihood.problem, expectation.of_logs, expectation.of_compensator
    counts, limits, decay = old.excitation * logs.excitation, problem.limits, float(old.decay[0, 0])
    narrowed, slopes = _improve(
        problem,
        lambda factor: replace(old, whiten=old.whiten * math.sqrt(factor)),
        likelihood.triggering_cost,
        float((old.excitation * slopes.excitation).sum()),
        slopes,
        (counts.sum(), np.trace(logs.stretch) / 2, np.trace(slopes.stretch) / 2),
        _precision_bounds(problem, old.whiten, limits.max_reach),
    )
    new, slopes = _improve(
        problem,
        lambda factor: replace(narrowed, decay=old.decay * factor),
        likelihood.triggering_cost,
        float((old.excitation * slopes.excitation).sum()),
        slopes,
        (counts.sum(), decay * logs.decay.sum(), decay * slopes.decay.sum()),
        (1 / (limits.max_delay * decay), 1 / (limits.min_delay * decay)),
    )
    return replace(new, excitation=counts / np.maximum(slopes.excitation, 1e-300))


def _precision_bounds(problem: Problem, whiten: Floats, widest: float) -> tuple[float, float]:
    return (widest * whiten[0, 0]) ** -2, (problem.limits.min_scale * whiten[0, 0]) ** -2


def _improve(
    problem: Problem,
    scaled: Callable[[float], Parameters],
    cost: Callable[[Parameters, Span, Gradient], float],
    old_cost: float,
    old_slopes: Gradient,
    statistics: tuple[float, float, float],
    bounds: tuple[float, float],
) -> tuple[Parameters, Gradient]:
    """Scale a decay or a precision by f to raise ``count log f - moment f - cost(f)``.

    ``statistics`` are the count and the slopes by log f of the log intensities and of the cost. The closed form
    would be exact on the plane; with a window it is a proposal, halved until it gains.
    """
    count, log_slope, cost_slope = statistics
    moment = count - log_slope
    factor = (count - cost_slope) / moment if moment > 0 else 1.0
    factor = min(max(factor, 0.25, bounds[0]), 4.0, bounds[1])
    for _ in range(4):
        candidate, slopes = scaled(factor), Gradient.zero(problem.n_types)
        if count * math.log(factor) - moment * (factor - 1) >= cost(candidate, problem.fit, slopes) - old_cost:
            return candidate, slopes
        factor = math.sqrt(factor)
    return scaled(1.0), old_slopes


def _path_point(parameters: Parameters) -> Floats:
    """Amounts as square roots and scales as logarithms: the space in which steps are extrapolated."""
    scales = [parameters.background_whiten[0, 0], parameters.whiten[0, 0], parameters.decay[0, 0]]
    amounts = [parameters.background_excitation.ravel(), parameters.excitation.ravel()]
    return np.concatenate([np.sqrt(np.r_[*amounts, parameters.uniform_share]), 0.3 * np.log(scales)])


def _within_limits(likelihood: Likelihood, vector: Floats) -> Parameters:
    problem, limits = likelihood.problem, likelihood.problem.limits
    background, excitation = (vector[:-4] ** 2).reshape(2, problem.n_types, problem.n_types)
    scales = np.exp((vector[-3:] / 0.3).clip(-300, 300))
    background_whiten, whiten = scales[:2].clip([1 / limits.max_scale, 1 / limits.max_reach], 1 / limits.min_scale)
    return Parameters(
        np.maximum(background, problem.least_share),
        min(max(vector[-4] ** 2, problem.least_share), 1 - _TINY) if likelihood.kernel_background else 1.0,
        np.eye(2) * background_whiten,
        np.maximum(excitation, _TINY) * problem.allowed,
        np.full(excitation.shape, scales[2].clip(1 / limits.max_delay, 1 / limits.min_delay)),
        np.eye(2) * whiten,
    )


def run(problem: Problem, report: Recorder) -> bool:
    """Two EM steps, then a jump along their path (SQUAREM, Varadhan and Roland 2008), kept only if it gains."""
    likelihood, count = Likelihood(problem), len(problem.fit)
    n_parameters = likelihood.count_parameters(1, shared_decay=True)

    def advance(parameters: Parameters, expectation: Evaluation) -> tuple[Parameters, Evaluation]:
        parameters = maximise(likelihood, parameters, expectation)
        return parameters, likelihood.evaluate(parameters)

    def state() -> State:
        return State(likelihood.model(current), n_parameters, found.value / count)

    current = find_start(problem, triggering=likelihood.triggering).parameters(problem)
    found, reach, values = likelihood.evaluate(current), 2.0, []
    report(0, state)
    for step in range(1, (problem.settings.steps or 150) + 1):
        once, found_once = advance(current, found)
        twice = maximise(likelihood, once, found_once)
        first, bend = (
            _path_point(once) - _path_point(current),
            _path_point(twice) - 2 * _path_point(once) + _path_point(current),
        )
        length = min(max(math.sqrt(first @ first / (bend @ bend + 1e-300)), 1.0), reach)
        jump = _within_limits(likelihood, _path_point(current) + 2 * length * first + length**2 * bend)
        landed, found_landed = advance(jump, likelihood.evaluate(jump))
        if found_landed.value <= found_once.value:
            current, found, reach = landed, found_landed, reach * 2 if length == reach else reach
        else:
            current, found, reach = twice, likelihood.evaluate(twice), max(length / 3, 1.0)
        values.append(found.value)
        settled = len(values) > 3 and values[-4] - values[-1] < max(5e-3, 3e-6 * count)
        report(step, state, always=settled or step == (problem.settings.steps or 150))
        if settled:
            return True
    return False


EM = Method(
    "em",
    "EM",
    "Expectation-maximisation: shares each event among its possible causes. One delay and round kernels.",
    run,
    lambda problem: 0.1 + 1.2e-5 * len(problem.events) * (1 + problem.n_types),
    default=True,
)
