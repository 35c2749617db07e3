"""Which pairs of types can be told from zero, for any method and without a refit.

Take away the part gamma of the intensity that one source type gives one target type, and scale the rest up so that it
expects as many events. With s that part's share of the target's expected events, the log-likelihood falls by

    gain = sum over the target's fitted events of log(lambda / (lambda - gamma)) + log(1 - s)

If the pair is truly zero, sqrt(2 gain) is at most about a standard normal deviate. None of this is in the paper.
"""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.stats import norm

from hawkes_core.analysis.quantities import MIN_OFFSPRING, source_counts
from hawkes_core.analysis.shares.offspring import prompt_kernel
from hawkes_core.analysis.shares.prompt import slow_intensity
from hawkes_core.arrays import Bools, Floats
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue
from hawkes_core.kernels import points
from hawkes_core.model import HawkesModel
from hawkes_core.runtime import stopping

LEVEL = 0.025
"""The chance that any pair at all passes by luck. It is that of one side of a 95% interval."""
MOST_PER_TYPE = 4000
"""Of a commoner type only an even sample is scored, which bounds the time and can only make the test stricter."""
_LARGEST_SHARE = 0.999
"""A part's share is counted over the whole plane, so it can reach 1, where the logarithm would have no value."""


class ClearPairs(NamedTuple):
    """[source, target]: whether a pair's offspring can be told from zero."""

    prompt: Bools
    total: Bools
    """With slow swells."""


_known: WeakKeyDictionary[HawkesModel, dict[float, ClearPairs]] = WeakKeyDictionary()


def clear_pairs(result: FitResult, within: float) -> ClearPairs:
    """For a fit with triggering. ``within`` is the time limit of prompt offspring."""
    known = _known.setdefault(result.model, {})
    if within not in known:
        known[within] = _test(result, within)
    return known[within]


def _test(result: FitResult, within: float) -> ClearPairs:
    model = result.model
    triggering = model.triggering
    assert triggering is not None
    span = result.split.fit
    n_types = result.catalogue.n_types
    counts = source_counts(result.catalogue, span)
    sample = _sample(result.catalogue.select(span.events))
    at = points.queries(sample.t, sample.x, sample.y, sample.types)

    total_offspring = triggering.excitation * counts[:, None]
    prompt_offspring = prompt_kernel(triggering, within).excitation * counts[:, None]
    causes = result.catalogue.select(slice(span.stop)).causes(until=span.end)
    parents = triggering.parents(causes)
    total_parts = np.zeros((n_types, len(sample)))  # [source, event]
    prompt_parts = np.zeros((n_types, len(sample)))
    for source in np.flatnonzero(total_offspring.max(axis=1) >= MIN_OFFSPRING):
        stopping.checkpoint()
        is_source = causes.types == source
        of_source = causes.select(is_source)
        its_parents = parents.take(np.flatnonzero(is_source))
        total_parts[source] = triggering.intensity(of_source, at, its_parents)
        slow = slow_intensity(triggering, of_source, at, within, its_parents)
        prompt_parts[source] = np.maximum(total_parts[source] - slow, 0)
    intensity = model.intensity(result.catalogue, sample.t, sample.x, sample.y, sample.types, leave_out=True)

    def passes(parts: Floats, offspring: Floats) -> Bools:
        rest = np.maximum(intensity.total - parts, intensity.background)
        log_ratios = np.log(intensity.total / rest)
        share = np.minimum(offspring / np.maximum(counts, 1), _LARGEST_SHARE)
        by_event = log_ratios + np.log1p(-share)[:, sample.types]
        gain = by_event @ np.eye(n_types)[sample.types]  # [source, target]
        deviations = norm.isf(LEVEL / n_types**2)  # Bonferroni's allowance for the number of pairs
        return (gain > deviations**2 / 2) & (offspring >= MIN_OFFSPRING)

    prompt = passes(prompt_parts, prompt_offspring)
    return ClearPairs(prompt, prompt | passes(total_parts, total_offspring))


def _sample(fitted: Catalogue) -> Catalogue:
    keep = np.zeros(len(fitted), dtype=bool)
    for index in range(fitted.n_types):
        members = np.flatnonzero(fitted.types == index)
        step = max(math.ceil(len(members) / MOST_PER_TYPE), 1)
        keep[members[::step]] = True
    return fitted.select(keep)
