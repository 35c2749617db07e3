"""Five checks on the residuals, each with a p-value and the size of its misfit. All text is plain, not Markdown."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import chi2

from hawkes_core.analysis.residuals.rescaling import MIN_EVENTS, Series, TimeResiduals, allowing_for, smallest_of
from hawkes_core.analysis.residuals.sizes import (
    CLUSTER_LIMITS,
    COUNT_LIMITS,
    PLACE_LIMITS,
    Sizes,
    cluster_gap,
    widest_gap,
)
from hawkes_core.analysis.residuals.space import Cells, Closeness, deviance_residual
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel
from hawkes_core.simulation.magnitudes import are_earthquake_magnitudes
from hawkes_core.text import describe_duration, percent

LEVEL = 0.05
CHECKS = 5
PASSES = "passes"
NARROW = "passes narrowly"
SMALL = "small misfit"
MISFIT = "misfit"
UNTESTED = "not tested"
_SMALL_DISTANCE = 0.05
_SMALL_FACTOR = 1.15
"""Below this KS distance, and this factor on a count, a misfit is small. Both are conventions. The other
limits are in ``sizes.py``."""


class Check(NamedTuple):
    name: str
    p: float | None = None
    """Corrected for the tests within this check."""
    finding: str = "There are too few events to test."
    """With the size of the difference."""
    small: bool = True
    fault: str = ""
    advice: str = ""
    further_advice: str = ""
    size: float = 0.0
    """Of the misfit, as a share of the events beyond what chance gives. For the gaps it is the KS distance."""

    @property
    def fails(self) -> bool:
        return self.result in (SMALL, MISFIT)

    @property
    def result(self) -> str:
        if self.p is None:
            return UNTESTED
        if allowing_for(self.p, CHECKS) >= LEVEL:
            return PASSES if self.p >= LEVEL else NARROW
        return SMALL if self.small else MISFIT


def run_checks(
    model: HawkesModel,
    events: Catalogue,
    time: TimeResiduals,
    cells: Cells,
    close: Sequence[Closeness],
    inflation: float,
    sizes: Sizes,
) -> tuple[Check, ...]:
    """``inflation`` multiplies the variance of counts."""
    return (
        _number(time.series, model, events, inflation, sizes),
        _trend(time, model, events, sizes),
        _gaps(time, model, events),
        _places(cells, model, inflation, sizes),
        check_clusters(close, time.series[0].observed, model, events, inflation),
    )


def _two_sided(z: float, inflation: float) -> float:
    return math.erfc(abs(z) / math.sqrt(2 * inflation))


def _is_near(observed: float, expected: float) -> bool:
    return observed <= _SMALL_FACTOR * expected and expected <= _SMALL_FACTOR * observed


def _significant(values: Sequence[float]) -> list[int]:
    """Which of one check's tests fail it on their own."""
    return [index for index, p in enumerate(values) if allowing_for(p, len(values) * CHECKS) < LEVEL]


def _number(series: Sequence[Series], model: HawkesModel, events: Catalogue, inflation: float, sizes: Sizes) -> Check:
    tested = [s for s in series if max(s.observed, s.expected) >= MIN_EVENTS]
    if not tested:
        return Check("Number")
    values = [_two_sided(float(deviance_residual(s.observed, s.expected)), inflation) for s in tested]
    failing = [tested[index] for index in _significant(values)]
    large = [s for s in failing if not _is_near(s.observed, s.expected)]
    worst = (large or failing or tested)[0]
    which = "events" if worst.kind is None else f"events of type “{events.type_names[worst.kind]}”"
    more = worst.observed > worst.expected
    expected = f"{worst.expected:,.0f}" if worst.expected >= 10 else f"{worst.expected:.1f}"
    return Check(
        "Number",
        p=smallest_of([*values]),
        finding=f"{worst.observed:,} {which} happened; the model expects {expected}.",
        small=not large and sizes.compounded_error < COUNT_LIMITS.rough,
        size=sizes.count_error,
        fault=f"the model expects too {'few' if more else 'many'} {which}",
        advice="Look at the counts over time. If the level has shifted, fit on a period like the one that you "
        "care about, or refit on all data before forecasting.",
        further_advice=_about_the_level(model),
    )


def _trend(time: TimeResiduals, model: HawkesModel, events: Catalogue, sizes: Sizes) -> Check:
    if time.trend.p is None:
        return Check("Trend")
    distance = time.trend.distance
    calendar = events.origin is not None
    finding = f"The running count strays from the model's by up to {distance:.1%} of the total."
    observed = time.observed.sum(axis=1)
    expected = time.expected.total.sum(axis=1)
    residual = np.abs(deviance_residual(observed, expected))
    if residual[bar := int(residual.argmax())] > 4:
        start = events.clock_times(time.edges[bar])
        length = time.edges[bar + 1] - time.edges[bar]
        when = (
            str(np.datetime_as_string(start, "D" if length >= 1 else "m")).replace("T", " ")
            if calendar
            else f"{start:.6g}"
        )
        finding += (
            f" It is furthest off in the {describe_duration(length, calendar).removeprefix('1 ')} from {when}, with "
            f"{observed[bar]:,} events against {expected[bar]:,.0f}."
        )
    advice = "If the counts drift, fit a shorter, steadier period."
    if are_earthquake_magnitudes(events.magnitudes):
        advice = (
            "If one sequence stands out, it was more or less productive than those fitted, so expect forecasts of "
            "such sequences to be as far off. If the counts drift, raise the minimum magnitude until the catalogue "
            "is complete."
        )
    return Check(
        "Trend",
        p=time.trend.p,
        finding=finding,
        small=distance < _SMALL_DISTANCE and sizes.compounded_error < COUNT_LIMITS.rough,
        size=sizes.count_error,
        fault="the model misses rises and falls over time",
        advice=advice,
        further_advice=_about_the_level(model),
    )


def _about_the_level(model: HawkesModel) -> str:
    """What to try where the counts are off. A level that is fixed in advance is not a fit's, so no setting helps it."""
    if model.level is not None:
        return "The background's level follows the recent rate, so it lags behind a sudden or steep change."
    if model.background.level_path is not None:
        return ""
    return (
        "This background keeps one level. To let it follow the recent rate, use --level changing. "
        "That works for every method but Poisson and the paper's RFF-GD."
    )


def _gaps(time: TimeResiduals, model: HawkesModel, events: Catalogue) -> Check:
    tested = [s for s in time.series if s.gaps.p is not None]
    if not tested:
        return Check("Gaps")
    values = [s.gaps.p or 0.0 for s in tested]
    failing = [tested[index] for index in _significant(values)]
    worst = max(failing, key=lambda s: s.gaps.distance) if failing else tested[int(np.argmin(values))]
    which = "" if worst.kind is None else f" for “{events.type_names[worst.kind]}”"
    gaps = worst.gaps.values
    excess = (np.arange(len(gaps)) + 0.5) / len(gaps) - gaps
    short = excess.max() > -excess.min()
    rhythm = ""
    if events.origin is not None and not model.background.time_factor.has_rhythm and events.magnitudes is None:
        rhythm = (
            "This background has no rhythm. If events follow the hour or the weekday, choose Multiscale and leave "
            "Weekly rhythm on."
        )
    return Check(
        "Gaps",
        p=time.ks_p,
        finding=f"The share of short gaps{which} is up to {100 * worst.gaps.distance:.1f} points too "
        f"{'high' if short else 'low'} (the KS distance).",
        small=worst.gaps.distance < _SMALL_DISTANCE,
        size=worst.gaps.distance,
        fault=f"gaps between events are {'shorter' if short else 'longer'} than the model expects",
        advice=_richer(model),
        further_advice=rhythm,
    )


def _places(cells: Cells, model: HawkesModel, inflation: float, sizes: Sizes) -> Check:
    statistic, freedom = cells.pearson()
    if freedom < 1:
        return Check("Places")
    advice = (
        "Choose a method or setting with a kernel background, which learns where events are common."
        if model.background.anchors is None
        else "Look at the residual map. Activity may have moved since the fitted period: refit on recent or all data, "
        "or study a smaller box."
    )
    return Check(
        "Places",
        p=float(chi2.sf(statistic / inflation, freedom)),
        finding=f"An estimated {percent(sizes.misplaced)} of the events fall in other areas than the model expects.",
        small=sizes.misplaced < PLACE_LIMITS.rough,
        size=sizes.misplaced,
        fault="the model puts events in the wrong places",
        advice=advice,
    )


def check_clusters(
    close: Sequence[Closeness], count: int, model: HawkesModel, events: Catalogue, inflation: float
) -> Check:
    if count >= MIN_EVENTS and not close:
        return Check("Clusters", finding="The model's count is too far off to test this.")
    tested = [scale for scale in close if _enough_both_ways(scale, count)]
    if count < MIN_EVENTS or not tested:
        return Check("Clusters")
    values = [_two_sided(c.z, inflation) for c in tested]
    worst = widest_gap(tested, inflation)
    gap = cluster_gap(worst, inflation)
    delay = describe_duration(worst.delay, events.origin is not None)
    return Check(
        "Clusters",
        p=smallest_of([*values]),
        finding=f"{worst.observed:.1%} of events come within {worst.distance:,g} {events.length_unit} and {delay} "
        f"of an earlier one; the model expects {worst.expected:.1%}.",
        small=gap < CLUSTER_LIMITS.rough,
        size=gap,
        fault=f"events cluster {'more' if worst.z > 0 else 'less'} than the model expects",
        advice=_richer(model),
    )


def _enough_both_ways(scale: Closeness, count: int) -> bool:
    """Whether at least five events are close and five are not, as observed or as expected."""
    close = max(scale.observed, scale.expected)
    not_close = 1 - min(scale.observed, scale.expected)
    return count * min(close, not_close) >= 5


def _richer(model: HawkesModel) -> str:
    if model.triggering is None:
        return "This model has no triggering. Fit a method that has, such as Multiscale."
    if len(model.triggering.rates) == 1:
        return "One delay and one width may be too simple. Try Multiscale, which mixes many."
    return (
        "Compare the other methods here, and check the data for duplicate rows and for changes in how events were "
        "recorded."
    )
