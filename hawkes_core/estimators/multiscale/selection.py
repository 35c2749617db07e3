"""Dropping the parts of the model that the data do not ask for: slow triggering, all triggering, or a context."""

from dataclasses import replace

from hawkes_core.estimators.multiscale.solver import Solution, solve

_SLOW_DELAYS_PER_SPAN = 50
"""A rung is slow when its mean delay is more than a fiftieth of the fit span."""
_LEAST_GAIN_OF_TRIGGERING = 4.0
"""Nats that slow rungs, or any triggering at all, must gain: a likelihood ratio of about 50."""
_LEAST_GAIN_OF_CONTEXT = 4.0
"""Likewise for a context, on the validation span alone: its many coefficients always gain something in the fit."""


def choose_slowest_delay(full: Solution, steps: int) -> Solution:
    """Drop the slow rungs, then all triggering, where the fit and validation spans together do not ask for them.

    Slow triggering is nearly the same as background, so noise alone would otherwise give it offspring.
    """
    slow_delay = full.objective.problem.fit.duration / _SLOW_DELAYS_PER_SPAN
    kept = full
    for slowest in (slow_delay, 0.0):
        simpler = solve(replace(full.objective, slowest=slowest), kept.vector, steps)
        fit_gain = simpler.value - full.value
        validation_gain = _validation_gain(full, simpler) or 0.0
        if fit_gain + validation_gain > _LEAST_GAIN_OF_TRIGGERING:
            break
        kept = simpler
    return kept


def is_context_worth_keeping(with_context: Solution, validation_total_without: float) -> bool:
    """It must score better on the validation span, and no context may give an event one offspring or more."""
    objective = with_context.objective
    validation_total = with_context.validation_total()
    assert objective.balance is not None and validation_total is not None
    offspring = objective.balance.excitation(objective.weights(with_context.vector).triggering)
    return bool(validation_total_without - validation_total > _LEAST_GAIN_OF_CONTEXT and offspring.max() < 1)


def _validation_gain(richer: Solution, simpler: Solution) -> float | None:
    """The nats by which the richer model wins on the validation span, if there is one."""
    richer_total = richer.validation_total()
    simpler_total = simpler.validation_total()
    if richer_total is None or simpler_total is None:
        return None
    return simpler_total - richer_total
