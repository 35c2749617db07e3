"""Fitting the multiscale model from start to end."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from hawkes_core.errors import HawkesError
from hawkes_core.estimators.multiscale.basis import background_basis, triggering_basis
from hawkes_core.estimators.multiscale.context import ContextTrial
from hawkes_core.estimators.multiscale.ladders import BASIS_BYTES, BYTES_PER_VALUE, choose_ladders, source_classes
from hawkes_core.estimators.multiscale.objective import FIT, VALIDATION, Objective, Tables, penalty
from hawkes_core.estimators.multiscale.priors import background_table, triggering_table
from hawkes_core.estimators.multiscale.selection import choose_slowest_delay, is_context_worth_keeping
from hawkes_core.estimators.multiscale.solver import Solution, solve
from hawkes_core.estimators.paper.exact import descend
from hawkes_core.estimators.paper.likelihood import Likelihood
from hawkes_core.estimators.paper.parameters import Parameters
from hawkes_core.estimators.problem import Method, Problem, Recorder, State

_STEPS_PER_SEARCH = 200
"""The default limit. A search usually settles long before it."""
_PILOT_STEPS = 10
"""The pilot only places the ladders, so it need not converge."""
_WARM_UP_STEPS = 15
"""The first steps start from flat ladders, far worse than the pilot, and are not recorded."""
_LEAST_ANCHOR_WEIGHT = 1e-6
"""An event that is surely offspring keeps this weight, so that no type is left without anchors."""

_FEWEST_RUNGS = 40
"""About what the coarsest ladders have."""
_MOST_BYTES = 3 * BASIS_BYTES
"""The coarsest ladders may overrun the basis's budget up to this. A larger catalogue is refused."""
# A rough time on two cores.
_SECONDS_TO_START = 0.5
_SECONDS_PER_EVENT_AND_CLASS = 3e-5


def run(problem: Problem, record: Recorder) -> bool:
    """Fit a pilot with one kernel, build the ladders around it, and fit their weights in three rounds.

    The background starts with every fitted event as an equal anchor, offspring included. Before the second and third
    rounds, each anchor is weighted by its probability of being background, as in stochastic declustering.
    A fourth round tries a context, and is recorded only if that is kept.
    """
    steps = problem.settings.steps or _STEPS_PER_SEARCH
    pilot, pilot_search = descend(Likelihood(problem.without_rough_map()), record, min(_PILOT_STEPS, steps))
    step = pilot_search.steps

    def record_step(solution: Solution, always: bool = False) -> None:
        nonlocal step
        step += 1
        record(step, partial(_state, solution), always=always)

    objective = first_objective(problem, pilot)
    solution = solve(objective, np.zeros(objective.n_coefficients), min(_WARM_UP_STEPS, steps))

    # Round 1 has every optional part switched on.
    solution = solve(objective, solution.vector, steps, record_step)
    record_step(solution, always=True)

    # Round 2 has a declustered background, against which the optional parts can be judged fairly.
    solution = solve(_with_reweighted_anchors(solution), solution.vector, steps, record_step)
    solution = choose_slowest_delay(solution, steps)
    record_step(solution, always=True)

    # Round 3 settles the parts that were kept.
    solution = solve(_with_reweighted_anchors(solution), solution.vector, steps, record_step)
    record_step(solution, always=True)
    converged = solution.converged

    # Round 4 lets the kernel depend on each parent's context.
    trial = ContextTrial.after(solution)
    if trial is None:
        return converged
    del objective, solution  # so that only one triggering basis is in memory
    solution = solve(*trial.start(), steps)
    if not is_context_worth_keeping(solution, trial.validation_total):
        return converged
    record_step(solution, always=True)
    return solution.converged


def first_objective(problem: Problem, pilot: Parameters) -> Objective:
    """With every optional part on, and all anchors alike."""
    ladders = choose_ladders(problem, pilot)
    tables = Tables(
        triggering=triggering_table(problem, ladders),
        background=background_table(problem, ladders),
    )
    return Objective(
        problem,
        ladders,
        triggering=triggering_basis(problem, ladders),
        background=background_basis(problem, ladders, weights=np.ones(len(problem.fit))),
        tables=tables,
        slowest=math.inf,
    )


def _with_reweighted_anchors(solution: Solution) -> Objective:
    """The solution's objective, with each anchor weighted by its probability of being background."""
    objective = solution.objective
    if len(objective.ladders.background_covariances) == 0:  # a uniform background has no anchors
        return objective
    probabilities = objective.evaluate(objective.weights(solution.vector), FIT).background_probabilities
    weights = probabilities.clip(_LEAST_ANCHOR_WEIGHT)
    return replace(objective, background=background_basis(objective.problem, objective.ladders, weights))


def _state(solution: Solution) -> State:
    objective = solution.objective
    problem = objective.problem
    notes = []
    if not objective.has_triggering and problem.allowed.any():
        notes.append("No clear sign of triggering was found, so it is set to zero.")
    validation_total = solution.validation_total()
    return State(
        objective.model(solution.vector),
        n_parameters=max(round(solution.determined.sum()), 1) + problem.factor_parameters,
        train_nll=objective.score(solution.value - penalty(solution.vector), FIT),
        validation_nll=None if validation_total is None else objective.score(validation_total, VALIDATION),
        notes=tuple(notes),
    )


def _seconds(problem: Problem) -> float:
    n_events = len(problem.events)
    n_classes = len(source_classes(problem))
    if BYTES_PER_VALUE * _FEWEST_RUNGS * n_classes * n_events > _MOST_BYTES:
        raise HawkesError(
            f"Multiscale would need too much memory for {n_events:,} events in {n_classes} classes of type "
            "and magnitude. Group the types, use fewer events, or choose RFF-GD or EM."
        )
    # The pilot and the background together cost about as much as one more class.
    return _SECONDS_TO_START + _SECONDS_PER_EVENT_AND_CLASS * n_events * (n_classes + 1)


MULTISCALE = Method(
    name="multiscale",
    label="Multiscale",
    description=("Mixes many delays and widths, so it follows long tails and magnitudes. Needs no tuning."),
    run=run,
    seconds=_seconds,
    default=True,
    always_has_rhythm=True,
)
