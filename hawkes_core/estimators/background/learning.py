"""Learning the shared background: the sketch and the factor in time improve each other in turn."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hawkes_core.estimators.background.cycles import rhythm_bases, season_basis
from hawkes_core.estimators.background.evidence import supported
from hawkes_core.estimators.background.shared import SharedBackground
from hawkes_core.estimators.background.sketch import Sketch
from hawkes_core.estimators.background.time_fit import Parts, TimeFit, level_bins
from hawkes_core.estimators.problem import Problem
from hawkes_core.model.level import Level
from hawkes_core.model.time_factor import TimeFactor

EM_STEPS = 8
"""Of the sketch, before each step of the factor."""
FIRST_ROUNDS = 2
LATER_ROUNDS = 2
"""Rounds before the anchors are weighted, and again before and after the evidence is weighed. The sketch only has to
tell background from offspring, and further rounds hardly change that."""


class Scope(NamedTuple):
    """What is to be learnt."""

    drift: bool
    """A season, a level and a rough map. Without it, only a rhythm."""
    triggering: bool
    """Whether events may be offspring. If not, all count as background."""


def learn_background(problem: Problem, scope: Scope) -> SharedBackground:
    rhythms = rhythm_bases(problem)
    parts = Parts(
        rhythm=rhythms[-1] if rhythms else None,
        season=season_basis(problem) if scope.drift else None,
        level=scope.drift,
    )
    if parts.rhythm is None and not scope.drift:
        return SharedBackground(TimeFactor(problem.n_types))

    # Begin with every part that these times could show, and with all anchors alike.
    sketch = Sketch.begin(problem, triggering=scope.triggering)
    fit = TimeFit(
        problem, parts, TimeFactor(problem.n_types), sketch.steady(), sketch.triggered(), sketch.background_counts
    )
    sketch, fit = _take_turns(sketch, fit, FIRST_ROUNDS)

    # Take the offspring out of the map.
    sketch = sketch.pruned()
    if scope.triggering:
        sketch = sketch.reanchored(fit.at_events)
    sketch, fit = _take_turns(sketch, fit, LATER_ROUNDS)

    # Keep only the parts that the events support.
    fit = supported(fit, rhythms, keep_level=problem.settings.level == "changing")
    sketch, fit = _take_turns(sketch.pruned(), fit, LATER_ROUNDS)

    cycles = replace(fit.factor, level=None)
    rough_map = sketch.rough_map() if scope.drift and sketch.has_hot_spots else None
    shared = SharedBackground(cycles, rough_map=rough_map, n_parameters=fit.n_parameters)
    if fit.level_coefficients is None:
        return shared
    level = _level(sketch, fit, shared)
    return replace(shared, factor=replace(cycles, level=level.path(problem.events)), level=level)


def _take_turns(sketch: Sketch, fit: TimeFit, rounds: int) -> tuple[Sketch, TimeFit]:
    for _ in range(rounds):
        sketch = sketch.improved(fit.at_events, EM_STEPS)
        fit = replace(
            fit, steady=sketch.steady(), triggered=sketch.triggered(), background_counts=sketch.background_counts
        )
        fit = fit.improved()
    return sketch, fit


def _level(sketch: Sketch, fit: TimeFit, shared: SharedBackground) -> Level:
    """The rule for the level, with the sketch as the model that weighs events."""
    assert fit.level_coefficients is not None
    problem = sketch.problem
    without_level = fit.with_parts(fit.parts._replace(level=False))
    weigher = sketch.model(without_level.mean_factor)
    weigher = replace(weigher, background=shared.with_cycles(weigher.background))
    level = Level(level_bins(problem), fit.level_coefficients, weigher)
    odds = fit.triggered / (fit.steady * without_level.at_events)
    # Events before the fit span lie before the level's first bin, so their odds are never used.
    level.remember(problem.events, np.r_[np.zeros(problem.fit.first), odds])
    return level
