"""What a fitted model says about triggering, in plain sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hawkes_core.analysis.quantities import has_offspring, offspring_by_magnitude, source_counts
from hawkes_core.analysis.uncertainty.interval import Intervals
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.profiles import pair_profile
from hawkes_core.text import describe_distance, describe_duration, listed, rounded

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MOST_PAIRS = 3
"""More sentences about pairs would bury the main one."""
_WORTH_A_SENTENCE = 0.02
"""A pair with fewer offspring per event is left to the matrix."""
_ABOUT_ONE = 0.95
"""From this many offspring per event, a sentence counts them for each event instead of for every 100."""
_FEW_SOURCES = 30
_FEW_OFFSPRING = 20
"""A pair that rests on fewer earlier events, or on fewer offspring in all, comes with a caution."""
_SLIGHT_SHARE = 0.01
"""Shares within this of none or all would be rounded to 0% or 100%, which claims too much."""
_AS_HIGH = 0.98
"""A day whose peak reaches this share of the week's highest is named along with it."""
_QUICK_RADIUS = 0.4
_SLOW_RADIUS = 0.8
"""A chain has about 1 / (1 - radius) events: under 2 below the first of these, and over 5 above the second."""


def weekly_rhythm(model: HawkesModel, catalogue: Catalogue) -> Floats | None:
    """[hour from Monday 00:00, type]: the background's factors."""
    if not model.background.time_factor.has_rhythm or catalogue.origin is None:
        return None
    return model.background.time_factor.by_hour(pd.Timestamp(catalogue.origin).weekday())


def findings(
    model: HawkesModel, catalogue: Catalogue, span: Span, share: float, intervals: Intervals | None = None
) -> list[str]:
    """Plain text, the main finding first. ``share`` is :func:`triggered_share` for the fitted ``span``.

    With ``intervals``, sentences give ranges, and leave out what cannot be told from zero.
    """
    if model.triggering is None:
        return ["This model has no triggering: every event belongs to the steady background."]
    if intervals is not None and not (intervals.above_zero.any() or intervals["spectral_radius"].low > 0):
        return [
            "No triggering can be told from zero: these events may all belong to the background.",
            *_about_rhythm(model, catalogue),
        ]
    return [
        _about_share(share),
        *_about_pairs(model, catalogue, source_counts(catalogue, span), intervals),
        *_about_magnitudes(model.triggering, share),
        *_about_rhythm(model, catalogue),
        _about_radius(model.spectral_radius or 0.0, intervals),
    ]


def _about_share(share: float) -> str:
    if share < _SLIGHT_SHARE:
        percent = "Under 1%"
    elif share > 1 - _SLIGHT_SHARE:
        percent = "Over 99%"
    else:
        percent = f"About {share:.0%}"
    return f"{percent} of the events follow from earlier ones; the rest are steady background."


def _about_pairs(
    model: HawkesModel, catalogue: Catalogue, counts: Floats, intervals: Intervals | None
) -> Iterator[str]:
    """The strongest pairs, among those that can be told from zero."""
    assert model.triggering is not None
    excitation = model.triggering.excitation
    clear = has_offspring(model, counts)
    if intervals is not None:
        clear = clear & intervals.above_zero
    strength = np.where(clear, excitation, 0.0)
    sources_are_alike = len(counts) > 1 and np.allclose(excitation, excitation[0], rtol=1e-6, atol=0)
    if sources_are_alike and strength.any():
        yield (
            "This fit makes no difference between types: every 100 events are followed by about "
            f"{rounded(100 * excitation[0].sum())} extra ones."
        )
        return
    for flat_index in np.argsort(-strength, axis=None, kind="stable")[:_MOST_PAIRS]:
        source, target = divmod(int(flat_index), len(counts))
        if strength[source, target] >= _WORTH_A_SENTENCE:
            yield _about_pair(model.triggering, catalogue, source, target, counts[source], intervals)


def _about_pair(
    triggering: Triggering,
    catalogue: Catalogue,
    source: int,
    target: int,
    n_sources: float,
    intervals: Intervals | None,
) -> str:
    profile = pair_profile(triggering, source, target)
    earlier = _event_of_type(catalogue, source)
    following = _event_of_type(catalogue, target)
    if profile.offspring >= _ABOUT_ONE:
        per = 1
        rate = f"Each {earlier} is followed by about {rounded(profile.offspring)}"
    else:
        per = 100
        rate = f"Every 100 {earlier}s are followed by about {100 * profile.offspring:.0f}"
    if intervals is not None:
        bounds = intervals["excitation"]
        rate += f" ({rounded(per * bounds.low[source, target])} to {rounded(per * bounds.high[source, target])})"

    delay = describe_duration(profile.delay_quantile(0.5) or 0.0, catalogue.origin is not None)
    distance = describe_distance(profile.distance_quantile(0.5) or 0.0, catalogue.length_unit)
    n_offspring = profile.offspring * n_sources
    if n_sources < _FEW_SOURCES:
        caution = f" (from only {n_sources:.0f} cases)"
    elif n_offspring < _FEW_OFFSPRING and intervals is None:
        caution = f" (only {n_offspring:.0f} in all, so perhaps chance)"
    else:
        caution = ""
    return f"{rate} extra {following}s: half within {delay}, half within {distance}{caution}."


def _event_of_type(catalogue: Catalogue, index: int) -> str:
    """The type is named only where there are several."""
    return f"“{catalogue.type_names[index]}” event" if catalogue.n_types > 1 else "event"


def _about_magnitudes(triggering: Triggering, share: float) -> Iterator[str]:
    if not triggering.uses_magnitudes or share < _SLIGHT_SHARE:
        return
    curve = offspring_by_magnitude(triggering)
    if curve.iloc[-1] > 2 * curve.iloc[0]:
        yield (
            f"Size matters: an event of magnitude {curve.index[-1]:g} has about {rounded(curve.iloc[-1])} direct "
            f"offspring, and one of magnitude {curve.index[0]:g} about {rounded(curve.iloc[0])}."
        )


def _about_rhythm(model: HawkesModel, catalogue: Catalogue) -> Iterator[str]:
    rhythm = weekly_rhythm(model, catalogue)
    if rhythm is None:
        return
    all_types = rhythm @ model.background.rates / model.background.rates.sum()
    peak_hour = int(all_types.argmax()) % 24
    daily_peaks = all_types.reshape(7, 24).max(axis=1)
    days = [f"{day}s" for day, peak in zip(WEEKDAYS, daily_peaks, strict=True) if peak > _AS_HIGH * all_types.max()]
    when = f"around {peak_hour:02}:00"
    if len(days) == len(WEEKDAYS):
        when = f"each day {when}"
    elif len(days) <= 2:
        when = f"on {listed(days)} {when}"
    yield f"The background follows the clock: it peaks {when}, at {all_types.max():.1f} times its average."


def _about_radius(radius: float, intervals: Intervals | None) -> str:
    # A radius below 1 must not be rounded up to it.
    value = f"{radius if radius >= 1 else min(radius, 0.99):.2f}"
    high = radius
    if intervals is not None:
        low = float(intervals["spectral_radius"].low)
        high = float(intervals["spectral_radius"].high)
        value += f" ({low:.2f} to {high:.2f})"
    if radius >= 1:
        return (
            f"The spectral radius is {value}. At 1 or more, chains of events would grow without end, so a trend "
            "or one large sequence is probably passing for triggering."
        )
    if high >= 1:
        return f"Chains of events may or may not die out: the spectral radius is {value}, and at 1 they would not."
    if radius > _SLOW_RADIUS:
        pace = "only slowly"
    elif radius < _QUICK_RADIUS:
        pace = "quickly"
    else:
        pace = "in time"
    return f"Chains of events die out {pace}: the spectral radius is {value}, below 1."
