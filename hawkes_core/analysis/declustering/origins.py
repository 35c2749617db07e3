"""Each event's chance of being background, and its most likely parent (Zhuang, Ogata and Vere-Jones 2002)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from hawkes_core.analysis.residuals.diagnosis import generator
from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.kernels import points
from hawkes_core.kernels.ancestry import Terms, raise_best
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.parents import Parents

LEAST_PROBABILITY = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Declustering:
    """Arrays have one entry per event of the catalogue."""

    model: HawkesModel
    catalogue: Catalogue
    intensity: Floats
    background_probability: Floats
    parent: Ints
    """The index of the likeliest earlier event, even where the background is likelier; -1 if none reaches 1e-6."""
    parent_probability: Floats

    @cached_property
    def links(self) -> Ints:
        """``parent`` where it is likelier than the background, otherwise -1."""
        return np.where(self.parent_probability > self.background_probability, self.parent, -1)

    @cached_property
    def founder(self) -> Ints:
        """The event that the links lead back to."""
        founder = np.where(self.links < 0, np.arange(len(self.links)), self.links)
        while not np.array_equal(founder, older := founder[founder]):
            founder = older
        return founder

    def to_frame(self) -> pd.DataFrame:
        """Every event, with an ``id`` from 1. A family bears the id of its first event."""
        return self.catalogue.to_frame().assign(
            id=np.arange(len(self.parent)) + 1,
            background_probability=self.background_probability,
            likeliest_parent_id=pd.arrays.IntegerArray(self.parent + 1, self.parent < 0),
            parent_probability=self.parent_probability,
            family_id=self.founder + 1,
        )

    def kept(self, rule: Literal["random", "likely"] = "random", seed: int = 0) -> Ints:
        """``random`` keeps each event with its background probability; ``likely`` those with at least a half."""
        if rule not in ("random", "likely"):
            raise HawkesError(f"There is no thinning rule {rule!r}. Choose 'random' or 'likely'.")
        chance = self.background_probability
        return np.flatnonzero(generator(seed).random(len(chance)) < chance if rule == "random" else chance >= 0.5)

    def declustered(self, rule: Literal["random", "likely"] = "random", seed: int = 0, model: str = "") -> pd.DataFrame:
        """The :meth:`kept` events. Every row's ``thinning`` says how they were chosen, and by which ``model``."""
        kept = self.kept(rule, seed)
        how = f"each kept at random with its background probability (seed {seed})"
        how = how if rule == "random" else "kept if the background probability is at least 0.5"
        note = f"{len(kept)} of {len(self.catalogue)} events: {how}{f'; model: {model}' if model else ''}"
        table = self.catalogue.to_frame().iloc[kept].reset_index(drop=True)
        return table.assign(id=kept + 1, background_probability=self.background_probability[kept], thinning=note)


def decluster(
    model: HawkesModel, events: Catalogue, *, progress: Callable[[float, str], object] | None = None
) -> Declustering:
    """A fitted event's background leaves out the anchors of its own tenth, so that it does not explain itself."""
    report = progress or (lambda share, note: None)
    report(0.0, "sharing out the intensity")
    background, triggered = model.intensity(events, events.t, events.x, events.y, events.types, leave_out=True)
    total = np.maximum(background + triggered, 1e-250)
    best, parent = LEAST_PROBABILITY * total, np.full(len(events), -1)
    if model.triggering is not None:
        _find_parents(model.triggering, events, best, parent, report)
    caused = (triggered / total).clip(0, 1)
    # Sums over many events are good to about 1e-4, and one parent's exact share must not pass them.
    share = np.where(parent < 0, 0.0, np.minimum(best / total, caused))
    return Declustering(model, events, total, 1 - caused, parent, share)


def _find_parents(
    triggering: Triggering, events: Catalogue, best: Floats, winner: Ints, report: Callable[[float, str], object]
) -> None:
    """One search for each class of parents. A magnitude between two knots loads on its class and on the next."""
    parents = Parents(events.types, events.magnitudes)
    parent, kind, weight = triggering.classes.loadings(parents)
    lowest = np.full(len(events), len(triggering.classes))
    np.minimum.at(lowest, parent, kind)
    weights = np.zeros((len(events), 2))
    weights[parent, kind - lowest[parent]] = weight
    scale = triggering.classes.scale(parents)
    variance = np.ones(len(events)) if scale is None else scale**2

    # In the first shape's whitened space the bound on distance is tight, however that shape leans.
    whiten = points.whitening(triggering.covariances[0])
    xy = np.column_stack([events.x - events.window.xmin, events.y - events.window.ymin]) @ whiten
    halves = np.linalg.inv(whiten.T @ triggering.covariances @ whiten) / 2
    form = np.column_stack([halves[:, 0, 0], 2 * halves[:, 0, 1], halves[:, 1, 1], np.linalg.eigvalsh(halves)[:, 0]])
    peaks = np.array([points.peak(points.whitening(covariance)) for covariance in triggering.covariances])
    heights = peaks[:, None, None, None] * triggering.amplitude * triggering.full_rates
    paces = np.log(triggering.full_rates / np.sqrt(form[:, 3, None, None, None]))
    pace = float(np.exp(np.average(paces, weights=triggering.amplitude + 1e-300)))

    txy, at = np.column_stack([events.t, xy]), points.queries(events.t, xy[:, 0], xy[:, 1], events.types)
    kinds = np.unique(lowest[parent])
    for done, first in enumerate(kinds):
        report(0.3 + 0.6 * done / len(kinds), "finding the most likely parents")
        members, slots = np.flatnonzero(lowest == first), [first, min(first + 1, len(triggering.classes) - 1)]
        terms = Terms(
            np.ascontiguousarray(heights[:, :, slots].transpose(3, 2, 0, 1)),
            np.ascontiguousarray(triggering.full_rates[:, slots].transpose(2, 1, 0)),
            form,
        )
        raise_best(txy[members], weights[members], variance[members], members, terms, pace, at, best, winner)
