"""Fitting the multiscale model: a pilot, rounds of weights and anchors, and the choice of what to keep."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.estimators.multiscale.basis import background_basis, triggering_basis
from hawkes_core.estimators.multiscale.ladders import BASIS_BYTES, choose_ladders, source_classes
from hawkes_core.estimators.multiscale.objective import Objective
from hawkes_core.estimators.multiscale.weights import background_table, rhythm_table, triggering_table
from hawkes_core.estimators.optimise import minimise
from hawkes_core.estimators.paper.exact import descend
from hawkes_core.estimators.paper.likelihood import Likelihood, Parameters
from hawkes_core.estimators.problem import Method, Problem, Recorder, State

_ROUNDS = 3
_PILOT_STEPS = 10
_EVIDENCE = 4.0
"""Nats of penalised likelihood that slow rungs, or any triggering at all, must gain."""


@dataclass(frozen=True)
class _Solution:
    objective: Objective
    vector: Floats
    value: float
    converged: bool
    determined: Floats
    """Per coefficient, from 0 to 1: how far the data rather than its prior decides it. The sum is the effective
    number of parameters."""

    def validation_total(self) -> float | None:
        objective = self.objective
        return objective.over_span(objective.weights(self.vector), 1).total if objective.problem.validation else None

    def state(self) -> State:
        objective, validation = self.objective, self.validation_total()
        notes = []
        if objective.slowest == 0 and objective.problem.allowed.any():
            notes.append("No clear sign of triggering was found, so it is set to zero.")
        if objective.rhythmic and objective.problem.events.origin is None:
            notes.append("The background follows a daily or weekly rhythm, with one time unit taken as a day.")
        return State(
            objective.model(self.vector),
            max(round(self.determined.sum()), 1),
            objective.score(self.value - 0.5 * float(self.vector @ self.vector), 0),
            None if validation is None else objective.score(validation, 1),
            notes=tuple(notes),
        )


def _solve(
    objective: Objective, start: Floats, steps: int, on_step: Callable[[_Solution], object] | None = None
) -> _Solution:
    """L-BFGS in coordinates that the Fisher information makes round."""
    count, size = len(objective.problem.fit), len(start)
    lower = cholesky(objective.information(start) + np.eye(size), lower=True)
    root = solve_triangular(lower, np.eye(size), lower=True)
    determined = 1 - (root**2).sum(axis=0)
    root *= math.sqrt(count)

    def rounded(step: Floats) -> tuple[float, Floats]:
        value, gradient = objective(start + step @ root)
        return value / count, root @ gradient / count

    def solution(step: Floats, value: float, converged: bool = False) -> _Solution:
        return _Solution(objective, start + step @ root, value * count, converged, determined)

    unbounded = np.full(size, np.inf)
    best = minimise(
        rounded,
        np.zeros(size),
        -unbounded,
        unbounded,
        steps=steps,
        tolerance=max(0.05 / count, 1e-5),
        patience=3,
        on_step=None if on_step is None else lambda _, step, value: on_step(solution(step, value)),
    )
    return solution(best.vector, best.value, best.converged)


def _choose_rhythm(full: _Solution, steps: int) -> _Solution:
    """More detail must win on validation, and gain more on the fit span than its parameters would by chance."""
    objective, size = full.objective, len(full.objective.tables[2])
    if size == 0:
        return full
    ranked = [full]
    for detail in (1, 0):
        tables = (*objective.tables[:2], rhythm_table(objective.problem, detail))
        ranked.append(_solve(replace(objective, tables=tables), ranked[-1].vector, steps))
    kept = ranked.pop()
    for richer in reversed(ranked):
        by_chance = max(float((richer.determined - kept.determined)[-size:].sum()) / 2, 1.0)
        ours, theirs = richer.validation_total(), kept.validation_total()
        validated = ours is None or theirs is None or ours < theirs
        # Claiming a rhythm at all takes four standard deviations, and refining one takes one.
        margin = (1 if kept.objective.rhythmic else 4) * math.sqrt(by_chance)
        if validated and kept.value - richer.value > by_chance + margin:
            kept = richer
    return kept


def _shorten(full: _Solution, steps: int) -> _Solution:
    """Drop the slow rungs, then all triggering, where the fit and validation spans together do not ask for them.

    Slow triggering is nearly the same as background, so noise alone would otherwise give it offspring.
    """
    kept, duration = full, full.objective.problem.fit.duration
    for slowest in (duration / 50, 0.0):
        simpler = _solve(replace(full.objective, slowest=slowest), kept.vector, steps)
        on_validation = (simpler.validation_total() or 0.0) - (full.validation_total() or 0.0)
        if simpler.value - full.value + on_validation > _EVIDENCE:
            break
        kept = simpler
    return kept


def first_objective(problem: Problem, pilot: Parameters) -> Objective:
    """With every optional part on, and all anchors alike."""
    ladders = choose_ladders(problem, pilot)
    tables = (triggering_table(problem, ladders), background_table(problem, ladders), rhythm_table(problem, 2))
    return Objective(
        problem,
        ladders,
        triggering_basis(problem, ladders),
        background_basis(problem, ladders, np.ones(len(problem.fit))),
        tables,
        slowest=math.inf,
    )


def run(problem: Problem, report: Recorder) -> bool:
    steps = problem.settings.steps or 200
    pilot, found = descend(Likelihood(problem), report, min(_PILOT_STEPS, steps))
    objective, step = first_objective(problem, pilot), found.steps
    ladders = objective.ladders

    def on_step(solution: _Solution, always: bool = False) -> None:
        nonlocal step
        step += 1
        report(step, solution.state, always=always)

    # The first steps start from flat ladders, far worse than the pilot, and are not worth keeping.
    solution = _solve(objective, np.zeros(sum(map(len, objective.tables))), min(15, steps))
    for round_ in range(_ROUNDS):
        objective = solution.objective
        if round_ > 0 and len(ladders.background_covariances):
            shares = objective.over_span(objective.weights(solution.vector), 0).background_share
            objective = replace(objective, background=background_basis(problem, ladders, shares.clip(1e-6)))
        solution = _solve(objective, solution.vector, steps, on_step)
        if round_ == 1:
            solution = _shorten(_choose_rhythm(solution, steps), steps)
        on_step(solution, always=True)
    return solution.converged


def _seconds(problem: Problem) -> float:
    classes = len(source_classes(problem))
    # Even the coarsest ladders have about 40 rungs of 4 bytes.
    if 160 * classes * len(problem.events) > 3 * BASIS_BYTES:
        raise HawkesError(
            f"Multiscale would need too much memory for {len(problem.events):,} events in {classes} classes of type "
            "and magnitude. Group the types, use fewer events, or choose RFF-GD or EM."
        )
    return 0.5 + 3e-5 * len(problem.events) * (1 + classes)


MULTISCALE = Method(
    "multiscale",
    "Multiscale",
    "Mixes many delays and widths, so it follows long tails, magnitudes and daily rhythms. Needs no tuning.",
    run,
    _seconds,
    default=True,
)
