"""Which parts of the factor in time the events support.

A part is judged by the log-likelihood that is lost without it, over the fit and validation spans together, once the
other parts have had the chance to take its place.
"""

import math

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.background.time_fit import Parts, TimeFit
from hawkes_core.events.resolution.copies import rows_per_incident

LEVEL_GAIN = 4.0
"""In nats. The level predicts from earlier events alone and has few parameters, so it rarely gains this by chance."""
NEW_CYCLE_DEVIATIONS = 4.0
"""A rhythm or a season is a finding in itself, so it must beat chance by this many standard deviations."""
MORE_DETAIL_DEVIATIONS = 1.0
"""More detail in a rhythm that is already accepted claims little, so it needs less."""
N_BLOCKS = 20
"""Gains are added up within this many equal blocks of time."""
CONSISTENT_ERRORS = 2.0
"""A true cycle gains all through the period, whereas one sequence of events that happens to fall in summer gains in
one block of it. The mean gain of the blocks must be this many standard errors above zero."""


def supported(richest: TimeFit, rhythm_bases: list[Floats], *, keep_level: bool) -> TimeFit:
    """Drop in turn the rhythm's detail, the rhythm, the season and the level, where the events do not ask for them."""
    fit = richest
    if len(rhythm_bases) > 1:
        fit = _simplified(fit, fit.parts._replace(rhythm=rhythm_bases[0]), MORE_DETAIL_DEVIATIONS)
    if fit.parts.rhythm is not None:
        fit = _simplified(fit, fit.parts._replace(rhythm=None), NEW_CYCLE_DEVIATIONS)
    if fit.parts.season is not None:
        fit = _simplified(fit, fit.parts._replace(season=None), NEW_CYCLE_DEVIATIONS)
    if fit.parts.level and not keep_level:
        simpler = fit.with_parts(fit.parts._replace(level=False)).improved()
        if _gains(fit, simpler).sum() < LEVEL_GAIN:
            fit = simpler
    return fit


def _simplified(richer: TimeFit, parts: Parts, deviations: float) -> TimeFit:
    """The fit with fewer cycles, unless the richer one gains more than its extra parameters would by chance."""
    simpler = richer.with_parts(parts).improved()
    # Rows that share a time and a place rise and fall together, which multiplies every gain from noise.
    gains = _gains(richer, simpler) / rows_per_incident(richer.problem.scored)
    # Twice the gain from k idle parameters is chi-squared: the gain has a mean of k / 2 and a variance of k / 2.
    extra = richer.rhythm_parameters + richer.season_parameters - simpler.rhythm_parameters - simpler.season_parameters
    by_chance = max(extra / 2, 1.0)
    beats_chance = gains.sum() > by_chance + deviations * math.sqrt(by_chance)
    is_consistent = gains.mean() > CONSISTENT_ERRORS * gains.std(ddof=1) / math.sqrt(N_BLOCKS)
    return richer if beats_chance and is_consistent else simpler


def _gains(richer: TimeFit, simpler: TimeFit) -> Floats:
    """[block]: the richer fit's gain in log-likelihood."""
    problem = richer.problem
    edges = np.linspace(problem.fit.start, problem.events.end, N_BLOCKS + 1)
    return richer.log_likelihoods(edges) - simpler.log_likelihoods(edges)
