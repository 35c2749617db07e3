"""What a fitted model says about triggering, in plain sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hawkes_core.analysis.quantities import has_offspring, offspring_by_magnitude, source_counts
from hawkes_core.analysis.uncertainty.interval import Intervals
from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.model import HawkesModel
from hawkes_core.model.profiles import pair_profile
from hawkes_core.text import describe_duration, listed, rounded

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_WORTH_A_SENTENCE = 0.02
_FEW_SOURCES = 30
_FEW_FOLLOWERS = 20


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
    percent = "Under 1%" if share < 0.01 else "Over 99%" if share > 0.99 else f"About {share:.0%}"
    sentences = [f"{percent} of the events follow from earlier ones; the rest are steady background."]
    sentences += _about_pairs(model, catalogue, source_counts(catalogue, span), intervals)
    if model.triggering.uses_magnitudes and share >= 0.01:
        curve = offspring_by_magnitude(model.triggering)
        if curve.iloc[-1] > 2 * curve.iloc[0]:
            sentences.append(
                f"Size matters: an event of magnitude {curve.index[-1]:g} has about {rounded(curve.iloc[-1])} direct "
                f"followers, and one of magnitude {curve.index[0]:g} about {rounded(curve.iloc[0])}."
            )
    return [*sentences, *_about_rhythm(model, catalogue), _about_radius(model.spectral_radius or 0.0, intervals)]


def _about_pairs(
    model: HawkesModel, catalogue: Catalogue, counts: Floats, intervals: Intervals | None
) -> Iterator[str]:
    assert model.triggering is not None
    clear = has_offspring(model, counts) & (True if intervals is None else intervals.above_zero)
    strength = np.where(clear, model.triggering.excitation, 0.0)
    excitation = model.triggering.excitation
    if len(counts) > 1 and strength.any() and np.allclose(excitation, excitation[0], rtol=1e-6, atol=0):
        yield (
            "This fit makes no difference between types: every 100 events are followed by about "
            f"{rounded(100 * excitation[0].sum())} extra ones."
        )
        return
    for flat in np.argsort(-strength, axis=None, kind="stable")[:3]:
        source, target = divmod(int(flat), len(counts))
        if strength[source, target] < _WORTH_A_SENTENCE:
            return
        profile = pair_profile(model.triggering, source, target)
        first, second = (f"“{model.type_names[i]}” " if len(counts) > 1 else "" for i in (source, target))
        if profile.offspring >= 0.95:
            rate = f"Each {first}event is followed by about {rounded(profile.offspring)}"
        else:
            rate = f"Every 100 {first}events are followed by about {100 * profile.offspring:.0f}"
        if intervals is not None:
            per, bounds = 1 if profile.offspring >= 0.95 else 100, intervals["excitation"]
            rate += f" ({rounded(per * bounds.low[source, target])} to {rounded(per * bounds.high[source, target])})"
        delay = describe_duration(profile.delay_quantile(0.5) or 0.0, catalogue.origin is not None)
        reach, unit = profile.distance_quantile(0.5) or 0.0, catalogue.length_unit
        distance = f"{rounded(1000 * reach)} m" if unit == "km" and reach < 1 else f"{rounded(reach)} {unit}"
        caution, followers = "", profile.offspring * counts[source]
        if counts[source] < _FEW_SOURCES:
            caution = f" (from only {counts[source]:.0f} cases)"
        elif followers < _FEW_FOLLOWERS and intervals is None:
            caution = f" (only {followers:.0f} in all, so perhaps chance)"
        yield f"{rate} extra {second}events: half within {delay}, half within {distance}{caution}."


def _about_rhythm(model: HawkesModel, catalogue: Catalogue) -> Iterator[str]:
    if (rhythm := weekly_rhythm(model, catalogue)) is not None:
        overall = rhythm @ model.background.rates / model.background.rates.sum()
        day, hour = divmod(int(overall.argmax()), 24)
        peaks = overall.reshape(7, 24).max(axis=1)
        days = [f"{name}s" for name, peak in zip(WEEKDAYS, peaks, strict=True) if peak > 0.98 * peaks[day]]
        when = "each day " if len(days) == 7 else f"on {listed(days)} " if len(days) <= 2 else ""
        yield (
            f"The background follows the clock: it peaks {when}around {hour:02}:00, "
            f"at {overall.max():.1f} times its average."
        )


def _about_radius(radius: float, intervals: Intervals | None) -> str:
    low, high = (radius, radius) if intervals is None else map(float, intervals["spectral_radius"][1:3])
    value = f"{radius if radius >= 1 else min(radius, 0.99):.2f}" + f" ({low:.2f} to {high:.2f})" * (
        intervals is not None
    )
    if radius >= 1:
        return (
            f"The spectral radius is {value}. At 1 or more, chains of events would grow without end, so a trend "
            "or one large sequence is probably passing for triggering."
        )
    if high >= 1:
        return f"Chains of events may or may not die out: the spectral radius is {value}, and at 1 they would not."
    pace = "only slowly" if radius > 0.8 else "quickly" if radius < 0.4 else "in time"
    return f"Chains of events die out {pace}: the spectral radius is {value}, below 1."
