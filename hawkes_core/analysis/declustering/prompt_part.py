"""How much of the triggering at each event is prompt. The rest is slow swells, which may only be a drifting map.

``analysis/shares`` defines the split. Here it is applied event by event.
"""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from hawkes_core.analysis.shares.estimate import shares
from hawkes_core.analysis.shares.prompt import Spectrum, slow_intensity
from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue, Span
from hawkes_core.kernels import points
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.parents import Parents


@dataclass(frozen=True, eq=False)
class PromptKernel:
    """``kept * (g(delay) - g(within))`` up to the time limit, and 0 after it, where g is the whole kernel."""

    triggering: Triggering
    within: float
    kept: float = 1.0
    """The share of a fit's prompt part that stood up to drifting maps. With it, the events add up to the headline."""
    may_be_chance: bool = False
    """The interval of the fit's prompt share reaches zero."""

    @classmethod
    def of_fit(cls, result: FitResult, within: float | None) -> "PromptKernel":
        assert result.model.triggering is not None
        estimate = shares(result, within)
        return cls(result.model.triggering, estimate.within, estimate.kept, may_be_chance=estimate.low == 0)

    @classmethod
    def of_model(cls, model: HawkesModel, events: Catalogue, within: float | None) -> "PromptKernel":
        """A model without its fit is taken at its word, and its time limit is chosen over the whole period."""
        assert model.triggering is not None
        if events.end == events.start:
            raise HawkesError("Declustering needs events at two or more different times. Use a longer period.")
        if within is None:
            within = Spectrum.of(model, events, Span(0, len(events), events.start, events.end)).natural_limit()
        if not (isinstance(within, Real) and 0 < within < math.inf):
            raise HawkesError(f"The time limit for prompt triggering is {within!r}, but it must be a number above 0.")
        return cls(model.triggering, float(within))

    def at_events(self, events: Catalogue, triggered: Floats, parents: Parents | None = None) -> Floats:
        """[event]: the prompt part of ``triggered``, which is the intensity that the earlier events add at each."""
        at = points.queries(events.t, events.x, events.y, events.types)
        slow = slow_intensity(self.triggering, events.causes(), at, self.within, parents)
        return self.kept * np.maximum(triggered - slow, 0.0)

    def from_parents(self, events: Catalogue, parent: Ints) -> Floats:
        """[event]: the prompt intensity that one earlier event adds at each. It is 0 where ``parent`` is -1."""
        child = np.flatnonzero(parent >= 0)
        source = parent[child]
        parents = self.triggering.parents(events).take(source)
        delay = events.t[child] - events.t[source]
        dx = events.x[child] - events.x[source]
        dy = events.y[child] - events.y[source]
        whole = self.triggering.pair_intensity(parents, events.types[child], delay, dx, dy)
        slow = self.triggering.pair_intensity(parents, events.types[child], np.maximum(delay, self.within), dx, dy)
        prompt = np.zeros(len(events))
        prompt[child] = self.kept * np.maximum(whole - slow, 0.0)
        return prompt
