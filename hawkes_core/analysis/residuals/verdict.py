"""What the checks add up to, in plain words. All text is plain, not Markdown."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from hawkes_core.analysis.residuals.checks import MISFIT, NARROW, Check
from hawkes_core.analysis.residuals.uses import EVENTS_FOR_A_PASS, Use, Uses
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel
from hawkes_core.text import counted, describe_duration, listed

_FEW_EVENTS = 100
_FINER_TIMES = (
    "Use finer times if you can get them. Much of the triggering is quicker than these times can show, and a fit "
    "does not see it between events that share a time. That alone can cause this misfit, with any method."
)
_LEVEL_ADAPTS = (
    "The background's level follows these events as they happen, which helps it to pass Number and Trend. A forecast "
    "has no such help."
)
_ABOUT_GRADES = {"unreliable": "Do not rely on {}.", "rough": "Treat {} as rough.", "usable": "You can use {}."}


class Verdict(NamedTuple):
    level: Literal["good", "small", "poor", "unknown"]
    """It is poor where a misfit makes some use unreliable, and small where it leaves all usable or rough."""
    headline: str
    evidence: tuple[str, ...]
    """How large each misfit is."""
    advice: tuple[str, ...]
    """What to try."""
    notes: tuple[str, ...]
    """What limits the verdict."""


def judge(
    checks: Sequence[Check],
    fitted_clusters: Check,
    uses: Uses,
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

    failed = [check for check in checks if check.fails]
    reported = [check for check in failed if check.result == MISFIT]
    if fitted_clusters.result == MISFIT and not any(check.name == "Clusters" for check in reported):
        reported.append(fitted_clusters)
    reported = reported or failed
    if reported or uses.share.is_in_doubt:
        advice = tuple(dict.fromkeys(line for each in reported for line in (each.advice, each.further_advice) if line))
        if any(check.name in ("Gaps", "Clusters") for check in reported) and _too_coarse(model, rounding):
            advice = (_FINER_TIMES, *advice)
        evidence = tuple(check.finding for check in reported)
        is_poor = any(use.grade == "unreliable" for use in uses)
        return Verdict("poor" if is_poor else "small", _headline(uses), evidence, advice, tuple(notes))
    if count < EVENTS_FOR_A_PASS:
        headline = f"With {counted(count, 'event')} the checks cannot tell whether the model fits."
        return Verdict(
            "unknown", headline, (), ("Load a longer period, or start the test span earlier.",), tuple(notes)
        )
    if narrow := [check.name for check in checks if check.result == NARROW]:
        notes.append(f"Passed only narrowly: {', '.join(narrow)}.")
    if count < _FEW_EVENTS:
        notes.append("With under 100 events only a large misfit would show.")
    return Verdict("good", f"The checks find no misfit on {subject}.", (), (), tuple(notes))


def _headline(uses: Uses) -> str:
    """For a model with some misfit. The worst comes first."""
    if any(use.is_in_doubt for use in uses):
        return about_uses(uses)
    return f"The misfit is real, but small. {about_uses(uses)}".strip()


def about_uses(uses: Sequence[Use]) -> str:
    """A sentence for each grade among them."""
    sentences = []
    for grade, sentence in _ABOUT_GRADES.items():
        if names := [use.name for use in uses if use.grade == grade]:
            sentences.append(sentence.format(listed(names)))
    return " ".join(sentences)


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
