"""The parameters of models with types: the paper's, multiscale's summaries, and plain rates."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.stats import gamma

from hawkes_core.analysis import quantities
from hawkes_core.analysis.parameters.background import ABOUT_RATE, indexed, shape_parameters, too_narrow
from hawkes_core.analysis.parameters.table import (
    FINER_THAN_PLACES,
    FINER_THAN_TIMES,
    ON_A_LIMIT,
    Parameter,
    Parameters,
    per_time,
)
from hawkes_core.analysis.uncertainty import Intervals
from hawkes_core.analysis.uncertainty.measures import free_pairs
from hawkes_core.confidence import Z_95
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.cautions import NEAR_LIMIT

_PAPER = (
    "Each event has K direct offspring on average. Their delays are exponential with the rate W, and their offsets are "
    "Gaussian. A pair of types with hardly any offspring has no W, and a nearly round kernel has no direction."
)
_SUMMARIES = (
    "This model mixes a ladder of delays and widths, so it has no few parameters of its own. These summaries of the "
    "fitted mixture stand in for them."
)
_CONTEXT = (
    "A small event's kernel also depends on how long its surroundings had been quiet. The summaries average over that."
)
_RATES = "This model has no triggering, so its parameters are those of the background."
_FEW_EVENTS = "It rests on too few events for an interval."
_FIXED = "The settings fix it at zero."
_TAIL = 0.025
"""The probability beyond each end of a 95% interval."""
_MOST_TURN = 45
"""In degrees. If the long axis may lie further than this from its estimate, it cannot be told from the short one."""


def rate_parameters(result: FitResult) -> Parameters:
    """Without triggering, a rate rests on a Poisson count n, whose exact bounds are quantiles of gamma laws."""
    counts = quantities.source_counts(result.catalogue, result.split.fit)
    rows = []
    for row, count in zip(_rates(result, None), counts, strict=True):
        if count == 0:
            rows.append(row.without_interval(ON_A_LIMIT))
        else:
            per_event = row.value / count
            rows.append(row.between(per_event * gamma.ppf(_TAIL, count), per_event * gamma.isf(_TAIL, count + 1)))
    about_intervals = "Intervals are those of a Poisson count. They are too narrow where events cluster."
    return Parameters((*rows, *shape_parameters(result)), _RATES, about_intervals)


def paper_parameters(result: FitResult, intervals: Intervals | None) -> Parameters:
    rows = (
        *_excitations(result, intervals, "K"),
        *_decays(result, intervals),
        *_shape(result, intervals),
        *_rates(result, intervals),
        *shape_parameters(result),
    )
    return Parameters(rows, _PAPER, _source(intervals))


def summary_parameters(result: FitResult, intervals: Intervals | None) -> Parameters:
    catalogue = result.catalogue
    counts = quantities.source_counts(catalogue, result.split.fit)
    rows = list(_excitations(result, intervals, "offspring"))
    medians = (
        ("median_delay", catalogue.time_unit, "Half of the direct offspring come sooner than this."),
        ("median_distance", catalogue.length_unit, "Half of the direct offspring fall nearer than this."),
    )
    finest = {
        "median_delay": (result.limits.min_delay, FINER_THAN_TIMES),
        "median_distance": (result.limits.min_distance, FINER_THAN_PLACES),
    }
    for quantity, unit, meaning in medians:
        least, too_fine = finest[quantity]
        matrix = quantities.pair_matrix(result.model, counts, quantity)
        for source, target in np.argwhere(~np.isnan(matrix)):
            row = Parameter(indexed(quantity, result, source, target), float(matrix[source, target]), unit, meaning)
            if row.value < least:
                rows.append(row._replace(value=least).without_interval(too_fine))
            else:
                rows.append(_bounded(row, intervals, quantity, (source, target)))
    uses_context = result.model.triggering is not None and result.model.triggering.uses_context
    about = f"{_SUMMARIES} {_CONTEXT}" if uses_context else _SUMMARIES
    return Parameters((*rows, *_rates(result, intervals)), about, _source(intervals))


def _source(intervals: Intervals | None) -> str:
    return "" if intervals is None else " ".join([f"Intervals are from {intervals.source}.", *intervals.notes])


def _bounded(row: Parameter, intervals: Intervals | None, quantity: str, index: tuple[int, ...] = ()) -> Parameter:
    """The row with one entry of a quantity's interval."""
    if intervals is None:
        return row
    low = np.asarray(intervals[quantity].low)[index]
    high = np.asarray(intervals[quantity].high)[index]
    if np.isfinite(low) and np.isfinite(high):
        return row.between(low, high)
    return row.without_interval(_FEW_EVENTS)


def _unless_at_the_top(row: Parameter, value: float, most: float) -> Parameter:
    return row if value < most / NEAR_LIMIT else row.without_interval(ON_A_LIMIT)


def _excitations(result: FitResult, intervals: Intervals | None, name: str) -> Iterator[Parameter]:
    excitation = result.excitation
    assert excitation is not None
    for (source, target), is_free in np.ndenumerate(free_pairs(result)):
        value = float(excitation[source, target])
        row = Parameter(indexed(name, result, source, target), value, "events per event", "Direct offspring.")
        yield _bounded(row, intervals, "excitation", (source, target)) if is_free else row.without_interval(_FIXED)


def _decays(result: FitResult, intervals: Intervals | None) -> Iterator[Parameter]:
    assert result.decay is not None
    counts = quantities.source_counts(result.catalogue, result.split.fit)
    for source, target in np.argwhere(quantities.has_offspring(result.model, counts)):
        decay = float(result.decay[source, target])
        name = indexed("W", result, source, target)
        row = Parameter(name, decay, per_time(result.catalogue), "The decay: one over the mean delay.")
        row = _bounded(row, intervals, "decay", (source, target))
        if 1 / decay <= NEAR_LIMIT * result.limits.min_delay:
            yield row.without_interval(FINER_THAN_TIMES)
        else:
            yield _unless_at_the_top(row, 1 / decay, result.limits.max_delay)


def _shape(result: FitResult, intervals: Intervals | None) -> Iterator[Parameter]:
    axes = quantities.kernel_axes(result.model)
    assert axes is not None
    long, short, bearing = axes
    for axis, width in (("long", long), ("short", short)):
        name = f"{axis}_width"
        meaning = f"The standard deviation of the offspring's offsets along their {axis} axis."
        row = _bounded(Parameter(name, width, result.catalogue.length_unit, meaning), intervals, name)
        if why := too_narrow(result, width):
            yield row.without_interval(why)
        else:
            yield _unless_at_the_top(row, width, result.limits.max_reach)
    if bearing is None or too_narrow(result, long):
        return
    row = Parameter("direction", bearing, "degrees", "Of the long axis, clockwise from north (or from the y axis).")
    turn = math.nan if intervals is None else Z_95 * intervals.bearing_error
    if turn < _MOST_TURN:
        yield row.between(bearing - turn, bearing + turn)
    else:
        yield row.without_interval("Its interval needs the information matrix, and two clearly different free widths.")


def _rates(result: FitResult, intervals: Intervals | None) -> Iterator[Parameter]:
    unit = f"events {per_time(result.catalogue)}"
    for target, rate in enumerate(result.background_rate):
        row = Parameter(indexed("background_rate", result, target), float(rate), unit, ABOUT_RATE)
        yield _bounded(row, intervals, "background_rate", (target,))
