"""Continuations of one sequence. Given its productivity and decay it is a Poisson process, so nothing branches."""

import numpy as np

from hawkes_core.analysis.forecast.aftershocks.omori import A, OmoriRate
from hawkes_core.analysis.forecast.aftershocks.rupture import Footprint
from hawkes_core.analysis.forecast.aftershocks.sequences import Sequence
from hawkes_core.analysis.forecast.calibration.spread import log_normal_factors
from hawkes_core.analysis.forecast.runs import Continuations, Simulator, equivalent_families
from hawkes_core.analysis.forecast.sample import STEPS, Sample
from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.simulation.sampling import choose

_NOISE = 0.35
"""The standard deviation of the logarithm of a factor on each run, for bursts and lulls that the law leaves out."""
_MOST_RUNS = 20_000
_MOST_LISTED_EVENTS = 10_000_000


def continue_sequence(sequence: Sequence, simulator: Simulator, rng: np.random.Generator) -> Continuations:
    """Only the events that the network will record are counted."""
    rate = sequence.rate
    steps = np.linspace(simulator.start, simulator.end, STEPS + 1)
    edges = rate.cut_finely(steps)
    recorded = rate.recorded_between(edges)
    first_of_step = np.searchsorted(edges, steps)
    by_step = np.add.reduceat(recorded, first_of_step[:-1], axis=1)  # [p, step, type]

    n_runs = min(simulator.effort.most_runs, _MOST_RUNS)
    a_index, p_index = np.unravel_index(choose(sequence.posterior.ravel(), n_runs, rng), sequence.posterior.shape)
    # The noise has a median of 1, and so a mean of exp(noise^2 / 2).
    noise = log_normal_factors(np.expm1(_NOISE**2), n_runs, rng) * np.exp(_NOISE**2 / 2)
    strength = 10 ** A[a_index] * noise
    counts = rng.poisson(strength[:, None, None] * by_step[p_index])  # [run, step, type]
    totals = strength * by_step.sum(axis=(1, 2))[p_index]

    weight_of_p = np.bincount(p_index, strength, len(recorded)) / n_runs
    mean = np.tensordot(weight_of_p, recorded, 1)  # [interval, type]
    footprint = Footprint.of(sequence.shocks, _shock_shares(rate, edges, weight_of_p), sequence.events)
    expected = np.outer(np.r_[mean.sum(axis=0), mean.sum()], footprint.cell_shares(simulator.grid))
    above = _expected_above(rate, edges, mean)
    sample = None
    if simulator.keeps_events:
        listed = counts[: simulator.effort.runs_wanted(float(totals.mean()))]
        run, types, t = _draw_times(listed, p_index, recorded, edges, first_of_step, rng)
        x, y = footprint.draw(len(t), simulator.grid.window, rng)
        sample = Sample(run, t, x, y, types, rate.law.draw_above(types, rate.floor(t), rng))
        counts = listed
    by_type = counts.sum(axis=1)
    return Continuations(
        counts=np.c_[by_type, by_type.sum(axis=1)],
        so_far=counts.sum(axis=2).cumsum(axis=1),
        capped_share=0.0,
        expected=expected,
        families=equivalent_families(expected, totals),
        above=np.stack([above, equivalent_families(above, totals)]),
        sample=sample,
    )


def _shock_shares(rate: OmoriRate, edges: Floats, weight_of_p: Floats) -> Floats:
    """[shock]: its share of the recorded aftershocks to come."""
    middles = (edges[:-1] + edges[1:]) / 2
    exposure = np.diff(edges) * rate.recorded_shares(middles).sum(axis=1)
    counts = np.array([weight_of_p @ rate.of_shock(shock, middles) @ exposure for shock in range(len(rate.t))])
    counts += np.finfo(float).tiny  # in the first instants, nothing at all may be recorded
    return counts / counts.sum()


def _expected_above(rate: OmoriRate, edges: Floats, mean: Floats) -> Floats:
    """[threshold]: recorded events from each of the law's thresholds up. ``mean`` is [interval, type]."""
    law = rate.law
    floors = rate.floor((edges[:-1] + edges[1:]) / 2)
    with_missed = mean / np.maximum(1 - law.share_below(floors), np.finfo(float).eps)
    return np.array([(with_missed * law.share_from(np.maximum(floors, least))).sum() for least in law.thresholds])


def _draw_times(
    counts: Ints, p_index: Ints, recorded: Floats, edges: Floats, first_of_step: Ints, rng: np.random.Generator
) -> tuple[Ints, Ints, Floats]:
    """The run, the type and a time of each event that ``counts`` [run, step, type] holds."""
    if counts.sum() > _MOST_LISTED_EVENTS:
        raise HawkesError("There are too many aftershocks to list. Raise the least magnitude, or shorten the horizon.")
    run, step, types = np.unravel_index(np.repeat(np.arange(counts.size), counts.ravel()), counts.shape)
    t = np.empty(len(run))
    for p, event_type in np.ndindex(len(recorded), counts.shape[2]):
        chosen = np.flatnonzero((p_index[run] == p) & (types == event_type))
        # The inverse of the distribution function, within each event's step.
        cumulative = np.r_[0.0, np.cumsum(recorded[p, :, event_type])]
        at_steps = cumulative[first_of_step]
        t[chosen] = np.interp(rng.uniform(at_steps[step[chosen]], at_steps[step[chosen] + 1]), cumulative, edges)
    return run, types, t
