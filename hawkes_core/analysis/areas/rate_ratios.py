"""A fit's covariates as rate ratios, in a table and in sentences."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hawkes_core.analysis.comparison.labels import list_methods
from hawkes_core.analysis.comparison.ranking import leading, ranked
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.covariates.effect import Effect
from hawkes_core.text import percent

ASSOCIATION = (
    "This is association, not proof of cause: anything else that differs between the same areas, such as how often "
    "events are reported, could lie behind it."
)
_COLUMNS = ["covariate", "effect", "low", "high", "step", "ratio", "ratio_low", "ratio_high", "sentence"]
_LARGEST_LOG_RATIO = 700.0
"""Its exponential is near the largest float."""
_ENORMOUS = 1e4
"""A ratio beyond this, or below its inverse, is written as a bound."""


def rate_ratios(result: FitResult) -> pd.DataFrame:
    """Say how each covariate of a fit goes with the background rate. That is association, not proof of cause.

    Parameters
    ----------
    result
        A fit whose settings name ``covariates``.

    Returns
    -------
    DataFrame
        A row for each ``covariate``. ``effect`` is the logarithm of the rate ratio per unit of it, with a 95% interval
        from ``low`` to ``high``. ``ratio``, ``ratio_low`` and ``ratio_high`` are for a rise of ``step`` in it, such as
        a doubling of what it is the logarithm of. ``sentence`` says so in words.
    """
    rows = [
        (name, effect.effect, effect.low, effect.high, effect.step.size, *_ratios(effect), _sentence(effect, result))
        for name, effect in result.covariates.items()
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def about_covariates(result: FitResult) -> list[str]:
    """A sentence for each covariate, and then how to read them. A fit without covariates has none."""
    if not result.covariates:
        return []
    sentences = [_sentence(effect, result) for effect in result.covariates.values()]
    return [*sentences, _about_background(result), ASSOCIATION]


def first_with_covariates(fits: Iterable[FitResult]) -> FitResult | None:
    """The fit whose covariates are told: the leading one of those that have any."""
    candidates = [result for result in fits if result.covariates]
    return (leading(candidates) or ranked(candidates)[0]) if candidates else None


def written_ratios(fits: Iterable[FitResult]) -> pd.DataFrame:
    """The table as text. Methods that found the same share a row."""
    methods: dict[tuple[str, Effect], list[str]] = {}
    for result in fits:
        for name, effect in result.covariates.items():
            methods.setdefault((name, effect), []).append(result.method)
    rows = []
    for (name, effect), names in methods.items():
        ratio, low, high = map(_written, _ratios(effect))
        per_unit = f"{effect.effect:.4g} ({effect.low:.4g} to {effect.high:.4g})"
        rows.append((list_methods(names), name, effect.step.words, f"{ratio} ({low} to {high})", per_unit))
    return pd.DataFrame(
        rows, columns=["Methods", "Covariate", "Change", "Rate ratio (95%)", "Log ratio per unit (95%)"]
    )


def _ratios(effect: Effect) -> list[float]:
    """The rate ratio for the covariate's step, and the two ends of its interval."""
    logs = effect.step.size * np.array([effect.effect, effect.low, effect.high])
    return [float(ratio) for ratio in np.exp(np.minimum(logs, _LARGEST_LOG_RATIO))]


def _written(ratio: float) -> str:
    """Two decimals from 0.1 to 10, since the difference from 1 is what matters."""
    if ratio > _ENORMOUS:
        return f"over {_ENORMOUS:,.0f}"
    if ratio < 1 / _ENORMOUS:
        return f"under {1 / _ENORMOUS:g}"
    if ratio >= 10:
        return f"{ratio:,.0f}"
    return f"{ratio:#.3g}" if ratio >= 1 else f"{ratio:#.2g}"


def _sentence(effect: Effect, result: FitResult) -> str:
    ratio, low, high = map(_written, _ratios(effect))
    change = effect.step.words[0].upper() + effect.step.words[1:]
    others = ", with the other covariates equal" if len(result.covariates) > 1 else ""
    sentence = f"{change} goes with {ratio} times the background rate (95% interval {low} to {high}){others}."
    if effect.low <= 0 <= effect.high:
        sentence += " The interval includes 1, so there may be no link at all."
    return sentence


def _about_background(result: FitResult) -> str:
    background = result.model.background
    rate = "Rates are per unit of area"
    if result.model.triggering is None:
        rate += ", and this method counts every event as background"
    if background.anchors is None:
        return f"{rate}. The covariates alone shape this background."
    share = float(background.uniform.sum() / background.rates.sum())
    return (
        f"{rate}. This background also follows the events: the covariates' map carries {percent(share)} of it, and "
        "hot spots carry the rest. The ratios describe the whole background, hot spots included, so they do not say "
        "what a covariate adds to them. With a uniform background, the covariates alone shape it."
    )
