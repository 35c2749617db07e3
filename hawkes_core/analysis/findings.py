"""What a fitted model says about its prompt offspring, in plain sentences: pairs of types, magnitudes and chains."""

from collections.abc import Iterator

import numpy as np

from hawkes_core.analysis.quantities import (
    has_offspring,
    most_offspring_first,
    offspring_by_magnitude,
    size_matters,
    source_counts,
)
from hawkes_core.analysis.shares.estimate import Shares
from hawkes_core.analysis.shares.offspring import prompt_interval, prompt_model
from hawkes_core.analysis.shares.reach import Reaches
from hawkes_core.analysis.uncertainty.interval import Interval, Intervals
from hawkes_core.arrays import Bools, Floats
from hawkes_core.events import Catalogue, Span
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.text import rounded

_MOST_PAIRS = 3
"""More sentences about pairs would bury the main one."""
_WORTH_A_SENTENCE = 0.05
"""A pair that explains less than this share of what the strongest one does is left to the matrix."""
_ABOUT_ONE = 0.95
"""From this many offspring per event, a sentence counts them for each event instead of for every 100."""
_FEW_SOURCES = 30
_FEW_OFFSPRING = 20
"""A pair that rests on fewer earlier events, or on fewer offspring in all, comes with a caution."""
_RARE_SHARE = 0.05
_NEARLY_ALL = 0.9
"""A type with under the first share of the events is named if it alone gives the second share of the radius."""
_QUICK_RADIUS = 0.4
_SLOW_RADIUS = 0.8
"""A chain has about 1 / (1 - radius) events: under 2 below the first of these, and over 5 above the second."""
_SIZEABLE_RADIUS = 0.05
"""Where slow swells add this much to the spectral radius, the total is given too."""


def findings(
    model: HawkesModel,
    catalogue: Catalogue,
    span: Span,
    shares: Shares,
    intervals: Intervals | None = None,
    clear: Bools | None = None,
) -> list[str]:
    """Plain text, for a model whose triggering the evidence supports. ``shares`` are those of the fitted ``span``.

    With ``intervals``, sentences give ranges. They leave out a pair whose range reaches zero, or that is not ``clear``.
    """
    prompt = prompt_model(model, shares)
    assert prompt.triggering is not None
    excitation_bounds = None
    radius_bounds = None
    if intervals is not None:
        excitation_bounds = prompt_interval(prompt.triggering.excitation, intervals["excitation"], shares)
        radius_bounds = prompt_interval(np.array(prompt.spectral_radius), intervals["spectral_radius"], shares)
    counts = source_counts(catalogue, span)
    told = has_offspring(prompt, counts)
    if clear is not None:
        told = told & clear
    if excitation_bounds is not None:
        told = told & (excitation_bounds.low > 0)
    return [
        *_about_pairs(model, prompt, catalogue.select(span.events), counts, shares, excitation_bounds, told),
        *_about_magnitudes(prompt.triggering),
        _about_chains(prompt.spectral_radius or 0.0, model.spectral_radius or 0.0, radius_bounds)
        + _about_a_rare_driver(prompt, counts),
    ]


def _about_pairs(
    model: HawkesModel,
    prompt: HawkesModel,
    catalogue: Catalogue,
    counts: Floats,
    shares: Shares,
    bounds: Interval | None,
    told: Bools,
) -> Iterator[str]:
    """The pairs that explain most events, among those ``told`` from zero. ``catalogue`` holds the fitted events."""
    assert prompt.triggering is not None
    excitation = prompt.triggering.excitation
    sources_are_alike = len(counts) > 1 and np.allclose(excitation, excitation[0], rtol=1e-6, atol=0)
    if sources_are_alike and told.any():
        yield (
            "This fit makes no difference between types: every 100 events are promptly followed by about "
            f"{rounded(100 * excitation[0].sum())} extra ones."
        )
        return
    reaches = Reaches(model, catalogue, shares)
    explained = excitation * counts[:, None]
    for pair in most_offspring_first(excitation, counts, told)[:_MOST_PAIRS]:
        if explained[pair] < _WORTH_A_SENTENCE * explained[told].max():
            return
        yield (
            f"{_how_many(excitation[pair], catalogue, pair, bounds)}: {reaches.of_pair(pair).phrase}"
            f"{_caution(excitation[pair], counts[pair[0]], has_interval=bounds is not None)}."
        )


def _how_many(offspring: float, catalogue: Catalogue, pair: tuple[int, int], bounds: Interval | None) -> str:
    earlier, following = (_event_of_type(catalogue, index) for index in pair)
    if offspring >= _ABOUT_ONE:
        per = 1
        rate = f"Each {earlier} is promptly followed by about {rounded(offspring)}"
    else:
        per = 100
        rate = f"Every 100 {earlier}s are promptly followed by about {rounded(100 * offspring)}"
    if bounds is not None:
        rate += f" ({rounded(per * bounds.low[pair])} to {rounded(per * bounds.high[pair])})"
    return f"{rate} extra {following}s"


def _caution(offspring: float, n_sources: float, *, has_interval: bool) -> str:
    if n_sources < _FEW_SOURCES:
        return f" (from only {n_sources:.0f} cases)"
    if offspring * n_sources < _FEW_OFFSPRING and not has_interval:
        return f" (only {offspring * n_sources:.0f} in all, so perhaps chance)"
    return ""


def _event_of_type(catalogue: Catalogue, index: int) -> str:
    """The type is named only where there are several."""
    return f"“{catalogue.type_names[index]}” event" if catalogue.n_types > 1 else "event"


def _about_magnitudes(prompt: Triggering) -> Iterator[str]:
    if not prompt.uses_magnitudes:
        return
    curve = offspring_by_magnitude(prompt)
    if size_matters(curve):
        yield (
            f"Size matters: an event of magnitude {curve.index[-1]:g} has about {rounded(curve.iloc[-1])} prompt "
            f"offspring, and one of magnitude {curve.index[0]:g} about {rounded(curve.iloc[0])}."
        )


def _about_chains(radius: float, total_radius: float, bounds: Interval | None) -> str:
    value = _written_radius(radius)
    high = radius
    if bounds is not None:
        high = float(bounds.high)
        value += f" ({float(bounds.low):.2f} to {high:.2f})"
    if radius >= 1:
        return (
            f"The spectral radius of prompt offspring is {value}. At 1 or more, chains of events would grow without "
            "end, so a trend or one large sequence is probably passing for triggering."
        )
    if high >= 1:
        sentence = (
            f"Chains of prompt offspring may or may not die out: their spectral radius is {value}, and at 1 they "
            "would not."
        )
    else:
        sentence = f"Chains of prompt offspring die out {_pace(radius)}: their spectral radius is {value}, below 1."
    if total_radius - radius >= _SIZEABLE_RADIUS or total_radius >= 1:
        sentence += f" With slow swells included it is {_written_radius(total_radius)}."
    return sentence


def _about_a_rare_driver(prompt: HawkesModel, counts: Floats) -> str:
    """The radius is that of the longest chains, so one rare type that repeats itself can set it for all."""
    assert prompt.excitation is not None
    driver = int(prompt.excitation.diagonal().argmax())
    sets_the_radius = prompt.excitation[driver, driver] > _NEARLY_ALL * (prompt.spectral_radius or 0.0)
    if not sets_the_radius or counts[driver] > _RARE_SHARE * counts.sum():
        return ""
    return f" That comes from the rare “{prompt.type_names[driver]}” events following each other."


def _written_radius(radius: float) -> str:
    """A radius below 1 must not be rounded up to it."""
    return f"{radius if radius >= 1 else min(radius, 0.99):.2f}"


def _pace(radius: float) -> str:
    if radius > _SLOW_RADIUS:
        return "only slowly"
    return "quickly" if radius < _QUICK_RADIUS else "in time"
