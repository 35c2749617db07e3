"""What a reader of an ETAS fit should be told, beyond the cautions that every method shares."""

import math
from collections.abc import Iterator

from hawkes_core.arrays import Floats
from hawkes_core.estimators.etas.parameters import NEAR_IN_LOGS, P_NEAR_ONE, Coordinates, SearchSpace
from hawkes_core.estimators.problem import Problem
from hawkes_core.text import describe_duration

_NEGLIGIBLE_OFFSPRING = 1e-3
"""With fewer offspring per event than this, the kernel's shape means nothing and is not worth a note."""


def notes(problem: Problem, space: SearchSpace, vector: Floats) -> Iterator[str]:
    """Sentences about the fit at one point of the search."""
    if problem.settings.zero_excitation:
        yield (
            "Stochastic declustering fits one kernel for all types, so it cannot fix a pair's excitation at zero. "
            "That setting was ignored."
        )
    point = Coordinates(*vector)
    if point.log_offspring < math.log(_NEGLIGIBLE_OFFSPRING):
        return
    if point.p < P_NEAR_ONE:
        yield "Omori's p sits at 1, so triggering hardly fades. Offspring are counted within the fit span."
    if min(point.log_c - space.low.log_c, space.high.log_c - point.log_c) < NEAR_IN_LOGS:
        delay = describe_duration(space.parameters(vector).c, problem.events.origin is not None)
        yield f"Omori's delay c sits on its limit of {delay}."
    if space.room_to_widen(vector) / 2 < NEAR_IN_LOGS:  # a log width is half a log variance
        kernel = "The largest event's kernel" if problem.has_magnitudes else "The triggering kernel"
        yield (
            f"{kernel} sits on its widest, {problem.limits.max_reach:.3g} {problem.events.length_unit}. "
            "Triggering that wide is hard to tell from background."
        )
