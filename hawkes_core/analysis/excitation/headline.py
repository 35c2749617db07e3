"""The headline: how the fitted events divide into prompt offspring, slow swells and background."""

from hawkes_core.analysis.comparison.labels import TRUTH
from hawkes_core.analysis.excitation.evidence import Evidence
from hawkes_core.analysis.shares.estimate import Shares
from hawkes_core.events import Catalogue
from hawkes_core.text import describe_duration, percent

_NO_SLOW_SWELLS = 0.005
"""A smaller share would be rounded to 0%."""
_CUT_OFF = 0.05
"""A limit is called short when it moves this share of the events from prompt to slow, against the fit's own limit."""


def headline(evidence: Evidence, method: str, catalogue: Catalogue, background_cautions: list[str]) -> list[str]:
    """Plain text, the main sentence first. The cautions follow the sentence about the background's share."""
    shares = evidence.shares[method]
    limit = describe_duration(evidence.within, catalogue.origin is not None)
    prompt = percent(shares.prompt)
    interval = f"95% interval {percent(shares.low)} to {percent(shares.high)}"
    estimate = f"puts the share that promptly follows another event, within {limit}, at {prompt}"
    the_rest = [_about_the_rest(shares), *background_cautions]
    test = about_the_test(evidence, method)
    if evidence.shows_triggering(method):
        sentences = [
            f"About {prompt} of the events ({interval}) promptly follow an earlier one, within {limit}.",
            *the_rest,
            test,
        ]
    elif evidence.test_finds_nothing:
        sentences = [
            "There is no clear sign that these events promptly trigger each other.",
            test,
            f"The fit {estimate} ({interval}). Without the near-repeat test's support, do not read that as a finding.",
            *the_rest,
        ]
    else:
        sentences = [
            "This fit cannot tell prompt triggering from zero.",
            f"It {estimate} ({interval}).",
            *the_rest,
            test,
        ]
    if evidence.shows_triggering(method) and _limit_is_short(shares):
        usual = describe_duration(shares.spectrum.natural_limit(), catalogue.origin is not None)
        sentences.append(f"This limit is short for these events: one of {usual} would count more of them as prompt.")
    if TRUTH in evidence.shares:
        sentences.append(_about_the_truth(evidence.shares[TRUTH]))
    return sentences


def _limit_is_short(shares: Shares) -> bool:
    spectrum = shares.spectrum
    return spectrum.prompt_share(spectrum.natural_limit()) - spectrum.prompt_share(shares.within) > _CUT_OFF


def _about_the_rest(shares: Shares) -> str:
    background = percent(rounded_background(shares))
    if shares.slow < _NO_SLOW_SWELLS:
        return f"Next to none come in slow swells, and the other {background} are background."
    return (
        f"Another {percent(shares.slow)} come in slow swells, which may be long-lived triggering or hot spots that "
        f"drift: no method can tell which. The other {background} are background."
    )


def about_the_test(evidence: Evidence, method: str) -> str:
    """What the headline says of the near-repeat test."""
    if evidence.shows_triggering(method) or evidence.near_repeats is None or not evidence.near_repeats.found:
        return evidence.test_sentence
    return f"The near-repeat test does find something that this fit cannot measure. {evidence.test_sentence}"


def _about_the_truth(truth: Shares) -> str:
    return (
        f"The truth of this simulation is {percent(truth.prompt)} prompt, {percent(truth.slow)} slow and "
        f"{percent(rounded_background(truth))} background."
    )


def rounded_background(shares: Shares) -> float:
    """What the other two leave after rounding, so that the percentages add up to 100. It never reaches 0 that way."""
    rest = 1 - round(shares.prompt, 2) - round(shares.slow, 2)
    return rest if round(rest, 2) > 0 else shares.background
