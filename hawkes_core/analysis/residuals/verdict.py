"""Five checks on the residuals, and what they add up to in plain words. All text is plain, not Markdown."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.stats import chi2

from hawkes_core.analysis.residuals.rescaling import MIN_EVENTS, Series, TimeResiduals, allowing_for, smallest_of
from hawkes_core.analysis.residuals.space import Cells, Closeness, deviance_residual
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel
from hawkes_core.simulation.magnitudes import are_earthquake_magnitudes
from hawkes_core.text import counted, describe_duration

LEVEL = 0.05
CHECKS = 5
PASSES = "passes"
NARROW = "passes narrowly"
SMALL = "small misfit"
MISFIT = "misfit"
UNTESTED = "not tested"
_FEW_EVENTS = 100
_FINER_TIMES = (
    "Use finer times if you can get them. Much of the triggering is quicker than these times can show, and a fit "
    "does not see it between events that share a time. That alone can cause this misfit, with any method."
)
_LEVEL_ADAPTS = (
    "The background's level follows these events as they happen, which helps it to pass Number and Trend. A forecast "
    "has no such help."
)
# A misfit is small below these: a KS distance, a factor on a count or share, and a typical error of a block's count.
_SMALL_DISTANCE = 0.05
_SMALL_FACTOR = 1.15
_SMALL_ERROR = 0.2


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

    @property
    def result(self) -> str:
        if self.p is None:
            return UNTESTED
        if allowing_for(self.p, CHECKS) >= LEVEL:
            return PASSES if self.p >= LEVEL else NARROW
        return SMALL if self.small else MISFIT


class Verdict(NamedTuple):
    level: Literal["good", "small", "poor", "unknown"]
    headline: str
    evidence: tuple[str, ...]
    """How large each misfit is."""
    advice: tuple[str, ...]
    """What to try."""
    notes: tuple[str, ...]
    """What limits the verdict."""


def run_checks(
    model: HawkesModel,
    events: Catalogue,
    time: TimeResiduals,
    cells: Cells,
    close: Sequence[Closeness],
    inflation: float,
) -> tuple[Check, ...]:
    """``inflation`` multiplies the variance of counts."""
    return (
        _number(time.series, model, events, inflation),
        _trend(time, model, events),
        _gaps(time, model, events),
        _places(cells, model, inflation),
        _clusters(close, time.series[0].observed, model, events, inflation),
    )


def judge(
    checks: Sequence[Check],
    model: HawkesModel,
    events: Catalogue,
    count: int,
    in_sample: bool,
    rounding: dict[float, float],
) -> Verdict:
    notes = [note for note in [_about_rounding(rounding, events)] if note]
    if model.level is not None:
        notes.append(_LEVEL_ADAPTS)
    subject = f"these {count:,} events"
    if in_sample:
        subject = f"the {count:,} events that it was fitted to"
        notes.insert(0, "In-sample: the model has seen these events, so a pass says little. A misfit still counts.")
    failed = [check for check in checks if check.result == MISFIT]
    slight = [check for check in checks if check.result == SMALL]
    reported = failed or slight
    advice = tuple(dict.fromkeys(line for check in reported for line in (check.advice, check.further_advice) if line))
    if any(check.name in ("Gaps", "Clusters") for check in reported) and _too_coarse(model, rounding):
        advice = (_FINER_TIMES, *advice)
    evidence = tuple(check.finding for check in reported)
    if failed:
        headline = f"The model does not fit {subject}: {_faults(failed)}."
        return Verdict("poor", headline, evidence, advice, tuple(notes))
    if slight:
        headline = f"The model is close to {subject}, with a real but small misfit: {_faults(slight)}."
        return Verdict("small", headline, evidence, advice, tuple(notes))
    if count < 3 * MIN_EVENTS:
        headline = f"With {counted(count, 'event')} the checks cannot tell whether the model fits."
        return Verdict(
            "unknown", headline, (), ("Load a longer period, or start the test span earlier.",), tuple(notes)
        )
    if narrow := [check.name for check in checks if check.result == NARROW]:
        notes.append(f"Passed only narrowly: {', '.join(narrow)}.")
    if count < _FEW_EVENTS:
        notes.append("With under 100 events only a large misfit would show.")
    return Verdict("good", f"The checks find no misfit on {subject}.", (), (), tuple(notes))


def _faults(checks: Sequence[Check]) -> str:
    *others, last = (check.fault for check in checks)
    if len(others) > 1:
        return f"{', '.join(others)}, and {last}"  # the comma helps, since a fault may itself hold an "and"
    return f"{others[0]} and {last}" if others else last


def _two_sided(z: float, inflation: float) -> float:
    return math.erfc(abs(z) / math.sqrt(2 * inflation))


def _is_near(observed: float, expected: float) -> bool:
    return observed <= _SMALL_FACTOR * expected and expected <= _SMALL_FACTOR * observed


def _significant(values: Sequence[float]) -> list[int]:
    """Which of one check's tests fail it on their own."""
    return [index for index, p in enumerate(values) if allowing_for(p, len(values) * CHECKS) < LEVEL]


def _number(series: Sequence[Series], model: HawkesModel, events: Catalogue, inflation: float) -> Check:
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
        small=not large,
        fault=f"it expects too {'few' if more else 'many'} {which}",
        advice="Look at the counts over time. If the level has shifted, fit on a period like the one that you "
        "care about, or refit on all data before forecasting.",
        further_advice=_about_the_level(model),
    )


def _trend(time: TimeResiduals, model: HawkesModel, events: Catalogue) -> Check:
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
        small=distance < _SMALL_DISTANCE,
        fault="it misses rises and falls over time",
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
        fault=f"gaps between events are {'shorter' if short else 'longer'} than it expects",
        advice=_richer(model),
        further_advice=rhythm,
    )


def _places(cells: Cells, model: HawkesModel, inflation: float) -> Check:
    statistic, freedom = cells.pearson()
    if freedom < 1:
        return Check("Places")
    # The statistic's excess over what chance gives, per event, is the mean square of the blocks' relative errors.
    error = math.sqrt(max(statistic - inflation * freedom, 0) / cells.observed.sum())
    size = "more than 100%" if error > 1 else f"typically {error:.0%}"
    finding = f"beyond chance by {size}" if error >= 0.005 else "by no more than chance"
    advice = (
        "Choose a method or setting with a kernel background, which learns where events are common."
        if model.background.anchors is None
        else "Look at the residual map. Activity may have moved since the fitted period: refit on recent or all data, "
        "or study a smaller box."
    )
    return Check(
        "Places",
        p=float(chi2.sf(statistic / inflation, freedom)),
        finding=f"The shares of events in {freedom + 1} areas are off {finding}.",
        small=error < _SMALL_ERROR,
        fault="it puts events in the wrong places",
        advice=advice,
    )


def _clusters(close: Sequence[Closeness], count: int, model: HawkesModel, events: Catalogue, inflation: float) -> Check:
    if count >= MIN_EVENTS and not close:
        return Check("Clusters", finding="The model's count is too far off to test this.")
    tested = [scale for scale in close if _enough_both_ways(scale, count)]
    if count < MIN_EVENTS or not tested:
        return Check("Clusters")
    values = [_two_sided(c.z, inflation) for c in tested]
    large = [c for c in (tested[index] for index in _significant(values)) if not _is_near(c.observed, c.expected)]
    worst = max(large or tested, key=lambda c: abs(c.z))
    delay = describe_duration(worst.delay, events.origin is not None)
    return Check(
        "Clusters",
        p=smallest_of([*values]),
        finding=f"{worst.observed:.1%} of events come within {worst.distance:,g} {events.length_unit} and {delay} "
        f"of an earlier one; the model expects {worst.expected:.1%}.",
        small=not large,
        fault=f"events cluster {'more' if worst.z > 0 else 'less'} than it expects",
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


def _too_coarse(model: HawkesModel, rounding: dict[float, float]) -> bool:
    """Whether over a twentieth of offspring would share their parent's recorded time."""
    if (triggering := model.triggering) is None:
        return False

    def within(delay: float) -> float:
        return float(triggering.typical_counts @ triggering.offspring(triggering.typical, 0.0, delay).sum(axis=1))

    return sum(share * within(step / 2) for step, share in rounding.items()) > within(triggering.horizon) / 20


def _about_rounding(shares: dict[float, float], events: Catalogue) -> str:
    """Only steps that are not tiny against the mean gap are worth a sentence."""
    gap = (events.end - events.start) / len(events)
    parts = [
        f"{describe_duration(step * (1 + 1e-6), events.origin is not None)} ({share:.0%})"
        for step, share in sorted(shares.items(), reverse=True)
        if share >= 0.02 and step > gap / 1000
    ]
    if not parts:
        return ""
    return (
        f"Times look rounded to {', '.join(parts)}. Each was given a random time within its step, as the model "
        "would place it, so the checks say nothing about finer timing."
    )
