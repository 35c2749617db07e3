"""Expectation-maximisation for one shared decay and two round Gaussians (Yuan et al. 2019, parametric).

Each event has one cause: the uniform background, an anchor or an earlier event. Were the causes known, the
parameters would be plain counts and means. The E-step shares each event among its possible causes, and the M-step
takes the counts and means of those shares.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.optimise import has_settled
from hawkes_core.estimators.paper.background import least_uniform_share
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.parameters import Gradient, Parameters
from hawkes_core.estimators.paper.squarem import MOST_UNIFORM_SHARE, Squarem
from hawkes_core.estimators.paper.sums import RememberedSums, Sums, exact_sums
from hawkes_core.estimators.problem import Method, Problem, Recorder, State
from hawkes_core.estimators.start import find_start
from hawkes_core.events import Span

_ROUNDS = 150
"""The default limit. Each round holds three EM steps and a jump."""
_PATIENCE = 3
"""The gain is judged over this many rounds, since a round whose jump fails gains little."""
_TOLERANCE = 5e-3
"""In nats over all events: far less than the half a nat that one standard error of a parameter is worth."""
_TOLERANCE_PER_EVENT = 3e-6
"""It takes over in large catalogues, where a smaller gain would be lost in the error of the fast sums."""
_LARGEST_FACTOR = 4.0
"""The most that one M-step multiplies or divides a decay or a precision by, since its formula holds only nearby."""
_TRIES = 4
"""How many ever smaller factors an M-step tries before it leaves a decay or a precision as it is."""
_TINY = 1e-300
"""Keeps 0 / 0 at zero, for a type or a part of the model that has no events."""


@dataclass(frozen=True)
class Responsibilities:
    """What the E-step finds.

    The responsibility of cause j for event i is the probability that j caused it: ``p_ij = lambda_ij / lambda_i``,
    where lambda_ij is j's term in the intensity at i. There are N^2 of them, but the M-step needs only these totals.
    """

    background: Floats
    """[anchor's type, target]: the sum of p_ij over the background, which is its expected number of events."""
    uniform: float
    """How many of those come from the uniform part."""
    anchored: float
    """How many come from the anchors' Gaussians."""
    anchored_spread: float
    """The sum over those of ``p_ij * distance^2 / (2 width^2)``."""
    offspring: Floats
    """[source, target]: the sum of p_ij over earlier events, which is the expected number of offspring."""
    offspring_spread: float
    """The sum over those of ``p_ij * distance^2 / (2 width^2)``."""
    offspring_delay: float
    """The sum over those of ``p_ij * W * delay``."""

    objective: float
    """The negative log-likelihood (28) at the same parameters, which comes with the same sums."""
    compensator_gradient: Gradient
    """Also at the same parameters. The M-step starts from it."""


def e_step(likelihood: Likelihood, parameters: Parameters, sums: Sums = exact_sums) -> Responsibilities:
    """Share each event among its possible causes.

    No pair of events is visited, because the totals follow from the gradient of ``S = sum of log lambda_i``. For any
    parameter x, ``dS/dx = sum of p_ij * d log(lambda_ij)/dx``, and:

    - lambda_ij is proportional to its K, so ``K dS/dK = sum of p_ij``;
    - it is proportional to ``W exp(-W delay)``, so ``W dS/dW = sum of p_ij (1 - W delay)``;
    - likewise ``P dS/dP = sum of p_ij (1 - P distance^2 / 2)`` for the precision ``P = 1 / width^2``.
    """
    evaluation = likelihood.evaluate(parameters, sums=sums)
    gradient = evaluation.log_intensity_gradient
    background = parameters.background_excitation * gradient.background_excitation
    offspring = parameters.excitation * gradient.excitation

    # Solve dS/d(eps) = uniform / eps - anchored / (1 - eps), where uniform + anchored is the whole background.
    share = parameters.uniform_share
    uniform = max(share * ((1 - share) * gradient.uniform_share + background.sum()), 0.0)
    anchored = max(background.sum() - uniform, 0.0)
    return Responsibilities(
        background=background,
        uniform=uniform,
        anchored=anchored,
        anchored_spread=anchored - _log_precision_derivative(gradient.background_stretch),
        offspring=offspring,
        offspring_spread=offspring.sum() - _log_precision_derivative(gradient.stretch),
        offspring_delay=offspring.sum() - _shared_decay(parameters) * gradient.decay.sum(),
        objective=evaluation.value,
        compensator_gradient=evaluation.compensator_gradient,
    )


def m_step(likelihood: Likelihood, parameters: Parameters, responsibilities: Responsibilities) -> Parameters:
    """Raise the expected log-likelihood, ``sum of p_ij log(lambda_ij) - compensator``, with the p_ij held fixed.

    Each parameter in turn raises it, so the objective never gets worse.
    """
    if likelihood.background.has_anchors:
        parameters = _update_anchored_background(likelihood, parameters, responsibilities)
    else:
        parameters = _update_uniform_background(likelihood.problem, parameters, responsibilities)
    if likelihood.has_triggering:
        parameters = _update_triggering(likelihood, parameters, responsibilities)
    return parameters


def run(problem: Problem, report: Recorder) -> bool:
    """EM from the common start, sped up by :mod:`.squarem`. Returns whether it converged.

    A round takes two EM steps, jumps ahead along their path, and takes a third step from there. If that ends worse
    than the first step did, the round keeps the two plain steps.
    """
    likelihood = Likelihood(problem)
    count = len(problem.fit)
    rounds = problem.settings.steps or _ROUNDS
    tolerance = max(_TOLERANCE, _TOLERANCE_PER_EVENT * count)
    n_parameters = likelihood.count_parameters(isotropic=True, shared_decay=True)
    squarem = Squarem(likelihood)
    sums = RememberedSums()

    parameters = find_start(problem, triggering=likelihood.has_triggering).parameters(problem)
    responsibilities = e_step(likelihood, parameters, sums)

    def state() -> State:
        return likelihood.state(parameters, n_parameters, responsibilities.objective / count)

    report(0, state)
    objectives = []
    for step in range(1, rounds + 1):
        once = m_step(likelihood, parameters, responsibilities)
        at_once = e_step(likelihood, once, sums)
        twice = m_step(likelihood, once, at_once)

        jumped = squarem.jump(parameters, once, twice)
        parameters = m_step(likelihood, jumped, e_step(likelihood, jumped, sums))
        responsibilities = e_step(likelihood, parameters, sums)
        if responsibilities.objective <= at_once.objective:
            squarem.jump_gained()
        else:
            squarem.jump_failed()
            parameters = twice
            responsibilities = e_step(likelihood, parameters, sums)

        objectives.append(responsibilities.objective)
        settled = has_settled(objectives, _PATIENCE, tolerance)
        report(step, state, always=settled or step == rounds)
        if settled:
            return True
    return False


def _update_uniform_background(problem: Problem, old: Parameters, responsibilities: Responsibilities) -> Parameters:
    """Each column of K_mu is the target type's background events per fitted event."""
    by_target = responsibilities.background.sum(axis=0) / len(problem.fit)
    by_target = np.maximum(by_target, problem.least_share)
    return replace(old, background_excitation=np.broadcast_to(by_target, responsibilities.background.shape))


def _update_anchored_background(
    likelihood: Likelihood, old: Parameters, responsibilities: Responsibilities
) -> Parameters:
    """The width, then eps, then K_mu."""
    problem = likelihood.problem
    gradient = responsibilities.compensator_gradient
    precision = _Rate(
        scaled=lambda factor: replace(old, background_whiten=old.background_whiten * math.sqrt(factor)),
        bounds=_precision_bounds(problem, old.background_whiten, problem.limits.max_scale),
        events=responsibilities.anchored,
        moment=responsibilities.anchored_spread,
        compensator=float((old.background_excitation * gradient.background_excitation).sum()),
        compensator_derivative=_log_precision_derivative(gradient.background_stretch),
    )
    new, gradient = _update_rate(problem, precision, likelihood.background.compensator, gradient)

    share = _best_uniform_share(responsibilities.uniform, responsibilities.anchored, gradient.uniform_share)
    share = min(max(share, least_uniform_share(problem)), MOST_UNIFORM_SHARE)

    # K_mu = background events / exposure. The exposure, dR/dK_mu, is the anchors' number less (1 - eps) times their
    # mass outside the window. The gradient has it for the old eps.
    anchors = problem.counts[:, None]
    outside = (anchors - gradient.background_excitation) / (1 - old.uniform_share)
    exposure = anchors - (1 - share) * outside
    excitation = np.maximum(responsibilities.background / np.maximum(exposure, _TINY), problem.least_share)
    return replace(new, background_excitation=excitation, uniform_share=share)


def _best_uniform_share(uniform: float, anchored: float, compensator_derivative: float) -> float:
    """The eps at which ``uniform / eps - anchored / (1 - eps)`` equals the compensator's derivative by eps.

    That is the smaller root of ``derivative eps^2 - b eps + uniform``, in a form that allows a derivative of 0.
    """
    b = compensator_derivative + uniform + anchored
    discriminant = max(b**2 - 4 * compensator_derivative * uniform, 0.0)
    return 2 * uniform / (b + math.sqrt(discriminant) + _TINY)


def _update_triggering(likelihood: Likelihood, old: Parameters, responsibilities: Responsibilities) -> Parameters:
    """The width, then the decay, then K."""
    problem = likelihood.problem
    limits = problem.limits
    gradient = responsibilities.compensator_gradient
    precision = _Rate(
        scaled=lambda factor: replace(old, whiten=old.whiten * math.sqrt(factor)),
        bounds=_precision_bounds(problem, old.whiten, limits.max_reach),
        events=responsibilities.offspring.sum(),
        moment=responsibilities.offspring_spread,
        compensator=float((old.excitation * gradient.excitation).sum()),
        compensator_derivative=_log_precision_derivative(gradient.stretch),
    )
    with_new_width, gradient = _update_rate(problem, precision, likelihood.triggering.compensator, gradient)

    old_decay = _shared_decay(old)
    decay = _Rate(
        scaled=lambda factor: replace(with_new_width, decay=old.decay * factor),
        bounds=(1 / (limits.max_delay * old_decay), 1 / (limits.min_delay * old_decay)),
        events=responsibilities.offspring.sum(),
        moment=responsibilities.offspring_delay,
        compensator=float((old.excitation * gradient.excitation).sum()),
        compensator_derivative=old_decay * gradient.decay.sum(),
    )
    new, gradient = _update_rate(problem, decay, likelihood.triggering.compensator, gradient)

    # K = offspring / exposure, where the exposure is dR/dK.
    return replace(new, excitation=responsibilities.offspring / np.maximum(gradient.excitation, _TINY))


class _Rate(NamedTuple):
    """A decay or a precision, as the M-step sees it.

    Each is the rate of an exponential distribution: of the delay, or of half the squared distance. Multiplying it
    by f raises the expected log-likelihood by ``events log f - moment (f - 1) - (the compensator's rise)``.
    """

    scaled: Callable[[float], Parameters]
    """The parameters with this rate multiplied by f."""
    bounds: tuple[float, float]
    """The least and the greatest f that the limits allow."""
    events: float
    """The expected number of events that the kernel causes."""
    moment: float
    """The rate times the sum of their delays, or of half their squared distances."""
    compensator: float
    """The kernel's compensator at f = 1."""
    compensator_derivative: float
    """Its derivative with respect to log f."""


def _update_rate(
    problem: Problem, rate: _Rate, compensator: Callable[[Parameters, Span, Gradient], float], old_gradient: Gradient
) -> tuple[Parameters, Gradient]:
    """The parameters with a better rate, and the compensator's gradient there.

    On the whole plane and in endless time the compensator would not depend on the rate, and the best f would be
    ``events / moment``. With edges the formula is a proposal, whose logarithm is halved until it gains.
    """
    factor = (rate.events - rate.compensator_derivative) / rate.moment if rate.moment > 0 else 1.0
    least, greatest = rate.bounds
    factor = max(factor, 1 / _LARGEST_FACTOR, least)
    factor = min(factor, _LARGEST_FACTOR, greatest)
    for _ in range(_TRIES):
        candidate = rate.scaled(factor)
        gradient = Gradient.zero(problem.n_types)
        compensator_rise = compensator(candidate, problem.fit, gradient) - rate.compensator
        if rate.events * math.log(factor) - rate.moment * (factor - 1) >= compensator_rise:
            return candidate, gradient
        factor = math.sqrt(factor)
    return rate.scaled(1.0), old_gradient


def _precision_bounds(problem: Problem, whiten: Floats, widest: float) -> tuple[float, float]:
    """The factors on a round kernel's precision that would take it to the widest and to the narrowest width."""
    inverse_width = whiten[0, 0]
    return (widest * inverse_width) ** -2, (problem.limits.min_scale * inverse_width) ** -2


def _log_precision_derivative(stretch_gradient: Floats) -> float:
    """Raising the logarithm of a round kernel's precision by x is the stretch ``E = I x / 2``."""
    return np.trace(stretch_gradient) / 2


def _shared_decay(parameters: Parameters) -> float:
    return float(parameters.decay[0, 0])


EM = Method(
    "em",
    "EM",
    "Expectation-maximisation: shares each event among its possible causes. One delay and round kernels.",
    run=run,
    seconds=lambda problem: 0.1 + 1.2e-5 * len(problem.events) * (1 + problem.n_types),
    default=True,
)
