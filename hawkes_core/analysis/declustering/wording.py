"""A declustering in plain words, for the page and the command alike."""

import numpy as np

from hawkes_core.analysis.declustering.origins import Declustering
from hawkes_core.simulation.magnitudes import are_earthquake_magnitudes
from hawkes_core.text import describe_duration

ABOUT_SLOW_AS_OFFSPRING = (
    "Link and thin by all the triggering, however slow. Choose this where long-lived triggering is known to be real."
)
_MANY_TIES = 0.1
"""With more of the times tied, a fit misses a notable part of the quickest triggering."""


def headline(origins: Declustering) -> str:
    events = origins.catalogue
    soon = "promptly"
    if origins.within is not None:
        soon += f" (within {describe_duration(origins.within, events.origin is not None)})"
    return (
        f"By this model about {origins.background_probability.mean():.0%} of the {len(events):,} events are "
        f"background, {origins.prompt_probability.mean():.0%} follow an earlier one {soon}, and "
        f"{origins.slow_probability.mean():.0%} belong to slow swells."
    )


def notes(origins: Declustering) -> list[str]:
    """What limits the headline."""
    sentences = [
        "Slow swells may be long-lived triggering or hot spots that drift, and no method can tell which.",
        "These probabilities are only as good as the model: see its checks.",
    ]
    if origins.model.level is not None:
        example = ""
        if are_earthquake_magnitudes(origins.catalogue.magnitudes):
            example = ", such as the aftershocks of a shock before the first event"
        sentences.append(
            "The background's level follows the recent rate, so the background holds any rise or fall that the whole "
            f"window shares{example}."
        )
    tied = np.mean(np.diff(origins.catalogue.t) == 0)
    if tied > _MANY_TIES:
        sentences.append(
            f"{tied:.0%} of events share their time with the one before, and such events never count as its offspring."
        )
    return sentences


def caution(origins: Declustering) -> str | None:
    if origins.prompt is None or not origins.prompt.kernel.may_be_chance:
        return None
    return "This fit's prompt triggering cannot be told from zero, so its links and families may be pure chance."
