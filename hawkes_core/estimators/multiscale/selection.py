"""Dropping the parts of the model that the data do not ask for: a rhythm, slow triggering, or all triggering."""

import math
from dataclasses import replace

from hawkes_core.estimators.multiscale.rhythm import Detail, rhythm_table
from hawkes_core.estimators.multiscale.solver import Solution, solve

_DEVIATIONS_FOR_A_RHYTHM = 4
"""A model without a rhythm gives way only to a gain this many standard deviations above chance. The bar is high
because users read a rhythm as a finding."""
_DEVIATIONS_FOR_MORE_DETAIL = 1
"""Once there is a rhythm, more detail makes no new claim, so a smaller gain is enough."""
_LEAST_GAIN_BY_CHANCE = 1.0
"""In nats. It keeps the bar above zero where the added coefficients are hardly determined."""

_SLOW_DELAYS_PER_SPAN = 50
"""A rung is slow when its mean delay is more than a fiftieth of the fit span."""
_LEAST_GAIN_OF_TRIGGERING = 4.0
"""Nats that slow rungs, or any triggering at all, must gain: a likelihood ratio of about 50."""


def choose_rhythm(full: Solution, steps: int) -> Solution:
    """Refit with a smooth rhythm and with none. Then start from none, and add the detail that earns its place."""
    if len(full.objective.tables.rhythm) == 0:
        return full
    smooth = _with_detail(full, Detail.SMOOTH, steps)
    kept = _with_detail(smooth, Detail.NONE, steps)
    for richer in (smooth, full):
        if _earns_its_detail(richer, kept):
            kept = richer
    return kept


def _with_detail(solution: Solution, detail: Detail, steps: int) -> Solution:
    objective = solution.objective
    tables = objective.tables._replace(rhythm=rhythm_table(objective.problem, detail))
    return solve(replace(objective, tables=tables), solution.vector, steps)


def _earns_its_detail(richer: Solution, simpler: Solution) -> bool:
    """Whether the richer rhythm wins on validation, and gains more on the fit span than chance would give it.

    With k needless parameters, the gain is half a chi-squared variable: its mean and its variance are both k / 2.
    """
    n_coefficients = len(richer.objective.tables.rhythm)  # they come last in the vector
    added_parameters = float((richer.determined - simpler.determined)[-n_coefficients:].sum())
    gain_by_chance = max(added_parameters / 2, _LEAST_GAIN_BY_CHANCE)
    deviations = _DEVIATIONS_FOR_MORE_DETAIL if simpler.objective.rhythmic else _DEVIATIONS_FOR_A_RHYTHM
    if simpler.value - richer.value <= gain_by_chance + deviations * math.sqrt(gain_by_chance):
        return False
    validation_gain = _validation_gain(richer, simpler)
    return validation_gain is None or validation_gain > 0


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


def _validation_gain(richer: Solution, simpler: Solution) -> float | None:
    """The nats by which the richer model wins on the validation span, if there is one."""
    richer_total = richer.validation_total()
    simpler_total = simpler.validation_total()
    if richer_total is None or simpler_total is None:
        return None
    return simpler_total - richer_total
