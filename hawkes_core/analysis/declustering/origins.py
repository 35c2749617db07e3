"""Each event's chance of being background, and its most likely parent (Zhuang, Ogata and Vere-Jones 2002).

The chance of being triggered is split further, into prompt triggering and slow swells.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from hawkes_core.analysis.ancestry import founder_of
from hawkes_core.analysis.declustering.prompt_part import PromptKernel
from hawkes_core.analysis.residuals.diagnosis import generator
from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue
from hawkes_core.kernels import points
from hawkes_core.kernels.ancestry import Terms, raise_best
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.text import describe_duration

LEAST_PROBABILITY = 1e-6


class PromptPart(NamedTuple):
    """The part of each event's probability of being triggered that is prompt."""

    kernel: PromptKernel
    probability: Floats
    parent_probability: Floats
    """The part of ``probability`` that comes from the likeliest parent."""


@dataclass(frozen=True, eq=False, repr=False)
class Declustering:
    """Arrays have one entry per event of the catalogue.

    ``background_probability``, ``prompt_probability`` and ``slow_probability`` add up to 1. Only prompt triggering
    makes an event an offspring, for families and for thinning, unless ``slow_as_offspring`` is set.
    """

    model: HawkesModel
    catalogue: Catalogue
    intensity: Floats
    background_probability: Floats
    parent: Ints
    """The index of the likeliest earlier event, even where the background is likelier.

    It is -1 if none reaches 1e-6, or if the likeliest is in a region's buffer.
    """
    parent_probability: Floats
    """Prompt and slow together."""
    prompt: PromptPart | None = field(default=None, kw_only=True)
    """None where there is no slow part to set aside."""
    slow_as_offspring: bool = field(default=False, kw_only=True)

    @property
    def within(self) -> float | None:
        """The time limit of prompt triggering."""
        return None if self.prompt is None else self.prompt.kernel.within

    @property
    def prompt_probability(self) -> Floats:
        """That the event promptly follows an earlier one."""
        return 1 - self.background_probability if self.prompt is None else self.prompt.probability

    @property
    def slow_probability(self) -> Floats:
        """That it belongs to a slow swell: long-lived triggering or a drifting map, which cannot be told apart."""
        return np.maximum(1 - self.background_probability - self.prompt_probability, 0.0)

    @cached_property
    def keep_probability(self) -> Floats:
        """That it does not count as an offspring."""
        return self.background_probability if self.slow_as_offspring else 1 - self.prompt_probability

    @cached_property
    def link_probability(self) -> Floats:
        """That it counts as an offspring of ``parent``."""
        if self.slow_as_offspring or self.prompt is None:
            return self.parent_probability
        return self.prompt.parent_probability

    @cached_property
    def links(self) -> Ints:
        """``parent`` where being its offspring is likelier than being nobody's, otherwise -1."""
        return np.where(self.link_probability > self.keep_probability, self.parent, -1)

    @cached_property
    def founder(self) -> Ints:
        """The event that the links lead back to."""
        return founder_of(self.links)

    def to_frame(self) -> pd.DataFrame:
        """Every event, with an ``id`` from 1. A family bears the id of its first event."""
        return self.catalogue.to_frame().assign(
            id=np.arange(len(self.parent)) + 1,
            background_probability=self.background_probability,
            likeliest_parent_id=pd.arrays.IntegerArray(self.parent + 1, self.parent < 0),
            parent_probability=self.parent_probability,
            family_id=self.founder + 1,
            prompt_probability=self.prompt_probability,
            slow_probability=self.slow_probability,
        )

    def by_type(self) -> pd.DataFrame:
        """Each type's events, and how many of them are expected to be background, prompt offspring and slow swells."""
        events = self.catalogue

        def total(probability: Floats | None) -> Floats | Ints:
            return np.bincount(events.types, probability, events.n_types)

        return pd.DataFrame(
            {
                "type": events.type_names,
                "events": total(None),
                "background": total(self.background_probability),
                "prompt": total(self.prompt_probability),
                "slow": total(self.slow_probability),
            }
        )

    def kept(self, rule: Literal["random", "likely"] = "random", seed: int = 0) -> Ints:
        """``random`` keeps each event with its ``keep_probability``; ``likely`` those with at least a half."""
        if rule not in ("random", "likely"):
            raise HawkesError(f"There is no thinning rule {rule!r}. Choose 'random' or 'likely'.")
        chance = self.keep_probability
        return np.flatnonzero(generator(seed).random(len(chance)) < chance if rule == "random" else chance >= 0.5)

    def declustered(self, rule: Literal["random", "likely"] = "random", seed: int = 0, model: str = "") -> pd.DataFrame:
        """The :meth:`kept` events. Every row's ``thinning`` says how they were chosen, and by which ``model``."""
        kept = self.kept(rule, seed)
        probability = "background probability"
        if self.within is not None and not self.slow_as_offspring:
            limit = describe_duration(self.within, self.catalogue.origin is not None)
            probability = f"probability of not being a prompt offspring within {limit}"
        how = f"kept if the {probability} is at least 0.5"
        if rule == "random":
            how = f"each kept at random with its {probability} (seed {seed})"
        note = f"{len(kept)} of {len(self.catalogue)} events: {how}"
        if model:
            note += f"; model: {model}"
        table = self.catalogue.to_frame().iloc[kept].reset_index(drop=True)
        return table.assign(
            id=kept + 1,
            background_probability=self.background_probability[kept],
            thinning=note,
            prompt_probability=self.prompt_probability[kept],
            slow_probability=self.slow_probability[kept],
        )


def decluster(
    model: FitResult | HawkesModel,
    events: Catalogue | None = None,
    *,
    within: float | None = None,
    slow_as_offspring: bool = False,
    progress: Callable[[float, str], object] | None = None,
) -> Declustering:
    """Give each event its chances of being background, a prompt offspring or part of a slow swell, and its parent.

    A fitted event's background leaves out the anchors of its own fold, so that it does not explain itself.

    Parameters
    ----------
    model
        A fit, or a model such as a simulation's truth. A fit's prompt part is that of ``shares``, which counts what
        drifting hot spots could explain as slow. A bare model is taken at its word.
    events
        The events to sort. By default a fit's own catalogue; a bare model needs them.
    within
        The time limit of prompt triggering, in days or the file's own unit of time. By default as for ``shares``.
    slow_as_offspring
        Link families and thin the catalogue by all the triggering, as is usual for aftershocks. By default only the
        prompt part counts, since slow swells may be no triggering at all.
    progress
        Called with the share of the work that is done, and a few words on the present step.

    Returns
    -------
    Declustering
        ``to_frame()`` has every event with its probabilities and its family, and ``declustered()`` those that are not
        offspring.
    """
    result = None
    if isinstance(model, FitResult):
        result = model
        events = result.catalogue if events is None else events
        model = result.model
    if not isinstance(model, HawkesModel) or not isinstance(events, Catalogue):
        raise HawkesError("Declustering needs a fit, or a model and a catalogue. Call decluster(result).")
    report = progress or (lambda share, note: None)
    report(0.0, "sharing out the intensity")
    background, triggered = model.intensity(events, events.t, events.x, events.y, events.types, leave_out=True)
    total = np.maximum(background + triggered, 1e-250)
    parent = np.full(len(events), -1)
    if model.triggering is None:
        return Declustering(model, events, total, np.ones(len(events)), parent, np.zeros(len(events)))

    report(0.1, "telling prompt triggering from slow swells")
    kernel = PromptKernel.of_model(model, events, within) if result is None else PromptKernel.of_fit(result, within)
    caused = (triggered / total).clip(0, 1)
    promptly_caused = np.minimum(kernel.at_events(events, triggered) / total, caused)

    best = LEAST_PROBABILITY * total
    _find_parents(model.triggering, events, best, parent, report)
    parent = _among_events(parent, events)
    # Sums over many events are good to about 1e-4, and one parent's exact share must not pass them.
    by_parent = np.where(parent < 0, 0.0, np.minimum(best / total, caused))
    promptly_by_parent = np.minimum(kernel.from_parents(events, parent) / total, promptly_caused)
    prompt = PromptPart(kernel, promptly_caused, promptly_by_parent)
    return Declustering(
        model, events, total, 1 - caused, parent, by_parent, prompt=prompt, slow_as_offspring=slow_as_offspring
    )


def _among_events(cause: Ints, events: Catalogue) -> Ints:
    """Indexes into ``events.causes()`` as indexes into ``events``. One in the buffer becomes -1, and -1 stays."""
    if events.outside is None:
        return cause
    causes = events.causes()
    is_inside = events.window.contains(causes.x, causes.y)
    event_of_cause = np.where(is_inside, np.cumsum(is_inside) - 1, -1)
    return np.where(cause < 0, -1, event_of_cause[cause])


def _find_parents(
    triggering: Triggering, events: Catalogue, best: Floats, winner: Ints, report: Callable[[float, str], object]
) -> None:
    """Raises each event's ``best`` to the most intensity that one earlier event adds, and notes that ``winner``.

    The winner is an index into ``events.causes()``. There is one search for each class of parents. A parent
    between knots loads on a few neighbouring classes.
    """
    classes = triggering.classes
    causes = events.causes()
    parents = triggering.parents(causes)
    parent, parent_class, weight = classes.loadings(parents)
    lower_class = np.full(len(causes), len(classes))
    np.minimum.at(lower_class, parent, parent_class)
    slot = parent_class - lower_class[parent]
    weights = np.zeros((len(causes), slot.max() + 1))  # on the lowest class, and on those that follow it
    weights[parent, slot] = weight
    scale = classes.scale(parents)
    variance = np.ones(len(causes)) if scale is None else scale**2

    # In the first shape's whitened space the bound on distance is tight, however that shape leans.
    whiten = points.whitening(triggering.covariances[0])
    xy = (np.column_stack([events.x, events.y]) - events.window.centre) @ whiten
    # Each shape's exponent is a dx² + b dx dy + c dy², which is at least `least` (dx² + dy²).
    exponents = np.linalg.inv(whiten.T @ triggering.covariances @ whiten) / 2
    least = np.linalg.eigvalsh(exponents)[:, 0]
    form = np.column_stack([exponents[:, 0, 0], 2 * exponents[:, 0, 1], exponents[:, 1, 1], least])
    peaks = np.array([points.peak(points.whitening(covariance)) for covariance in triggering.covariances])
    heights = peaks[:, None, None, None] * triggering.amplitude * triggering.full_rates
    # The pace is the distance that weakens a typical term as much as one unit of time does. It shapes the search tree.
    log_paces = np.log(triggering.full_rates / np.sqrt(least[:, None, None, None]))
    pace = float(np.exp(np.average(log_paces, weights=triggering.amplitude + 1e-300)))

    txy = np.column_stack([causes.t, (np.column_stack([causes.x, causes.y]) - events.window.centre) @ whiten])
    queries = points.queries(events.t, xy[:, 0], xy[:, 1], events.types)
    classes_in_use = np.unique(lower_class[parent])
    for done, lower in enumerate(classes_in_use):
        report(0.3 + 0.6 * done / len(classes_in_use), "finding the most likely parents")
        members = np.flatnonzero(lower_class == lower)
        slots = np.minimum(lower + np.arange(weights.shape[1]), len(classes) - 1)
        terms = Terms(
            np.ascontiguousarray(heights[:, :, slots].transpose(3, 2, 0, 1)),
            np.ascontiguousarray(triggering.full_rates[:, slots].transpose(2, 1, 0)),
            form,
        )
        raise_best(txy[members], weights[members], variance[members], members, terms, pace, queries, best, winner)
