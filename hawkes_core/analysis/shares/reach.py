"""How soon and how far prompt offspring come, no finer than the recorded times and places can show."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hawkes_core.analysis.shares.estimate import Shares
from hawkes_core.analysis.shares.offspring import median_prompt_delay, prompt_model
from hawkes_core.estimators.limits import RESOLVED_WIDTHS
from hawkes_core.events import Catalogue
from hawkes_core.events.resolution.places import place_resolution
from hawkes_core.events.resolution.times import time_resolution
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.profiles import PairProfile, pair_profile
from hawkes_core.text import describe_distance, describe_duration


class Reach(NamedTuple):
    """Half of the prompt offspring come within ``delay`` of their parent, and half within ``distance``."""

    delay: str
    delay_is_resolved: bool
    """If not, ``delay`` is the step of the times, and the median is below it."""
    distance: str | None
    """None where the places are too coarse to give one."""

    @property
    def phrase(self) -> str:
        how_soon = f"half within {self.delay}"
        if not self.delay_is_resolved:
            how_soon = f"half or more within {self.delay} (the times show nothing finer)"
        how_far = f"half within {self.distance}"
        if self.distance is None:
            how_far = "half at the same place or too near it for these places to give a distance"
        return f"{how_soon}, {how_far}"


@dataclass(frozen=True, eq=False)
class Reaches:
    """Of a model that has prompt offspring."""

    model: HawkesModel
    fitted: Catalogue
    shares: Shares

    def of_pair(self, pair: tuple[int, int]) -> Reach:
        """From the first type to the second."""
        return self._reach({pair: 1.0})

    def of_all(self) -> Reach:
        """Every offspring counts once, so a pair's kernel counts once for each event of its first type."""
        n_types = self.fitted.n_types
        counts = np.bincount(self.fitted.types, minlength=n_types).tolist()
        return self._reach({(source, target): counts[source] for source, target in np.ndindex(n_types, n_types)})

    def _reach(self, weights: Mapping[tuple[int, int], float]) -> Reach:
        whole = self.model.triggering
        prompt = prompt_model(self.model, self.shares).triggering
        assert whole is not None and prompt is not None
        delay = median_prompt_delay(_pooled_profile(whole, weights), self.shares.within)
        distance = _pooled_profile(prompt, weights).distance_quantile(0.5) or 0.0
        written_delay = describe_duration(max(delay, self._finest_delay), self.fitted.origin is not None)
        written_distance = None
        if distance >= RESOLVED_WIDTHS * self._finest_width:
            written_distance = describe_distance(distance, self.fitted.length_unit)
        return Reach(written_delay, delay >= self._finest_delay, written_distance)

    @cached_property
    def _finest_delay(self) -> float:
        return time_resolution(self.fitted)

    @cached_property
    def _finest_width(self) -> float:
        return place_resolution(self.fitted)


def _pooled_profile(triggering: Triggering, weights: Mapping[tuple[int, int], float]) -> PairProfile:
    """The weighted sum of the pairs' kernels. Each is a sum of terms, so the terms are just put side by side."""
    weighted = [(weight, pair_profile(triggering, *pair)) for pair, weight in weights.items() if weight > 0]
    return PairProfile(
        rates=np.concatenate([profile.rates for _, profile in weighted]),
        by_rate=np.concatenate([weight * profile.by_rate for weight, profile in weighted]),
        horizon=triggering.horizon,
        covariances=np.concatenate([profile.covariances for _, profile in weighted]),
        by_covariance=np.concatenate([weight * profile.by_covariance for weight, profile in weighted]),
    )
