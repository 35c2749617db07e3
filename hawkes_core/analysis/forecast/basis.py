"""What a forecast rests on: a model, its events, and how much of them the model has seen."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hawkes_core.analysis.forecast.aftershocks.sequences import are_earthquakes
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, FitSettings, Progress, fit
from hawkes_core.events import Catalogue
from hawkes_core.events.clock import Moment
from hawkes_core.events.split import MIN_FITTED_EVENTS
from hawkes_core.model import HawkesModel
from hawkes_core.model.parents import Parents
from hawkes_core.simulation.magnitudes import MagnitudeLaw, are_earthquake_magnitudes

_ABOVE_RECORD = 1.0
"""By default, events may be this much larger than the largest on record."""
_LARGEST_EVER = 9.5
"""The magnitude of the largest earthquake ever measured."""
_HIGHEST_LIMIT = 10.0


@dataclass(frozen=True, eq=False)
class Basis:
    """``Basis(model, events)`` is a stated model, such as a simulation's truth."""

    model: HawkesModel
    events: Catalogue
    fit: FitResult | None = None
    recorded_later: bool = False
    """Recording is known to have gone on after ``events`` end, so their last quiet stretch is real."""
    max_magnitude: float | None = None
    """The limit on simulated magnitudes, where the user has set one."""

    @classmethod
    def of(cls, source: "FitResult | Basis") -> "Basis":
        if isinstance(source, Basis):
            return source
        if not isinstance(source, FitResult):
            raise HawkesError(
                f"A forecast needs a fit, but was given a {type(source).__name__}. Call fit or fit_before first."
            )
        return cls(source.model, source.catalogue, source)

    @property
    def uses_magnitudes(self) -> bool:
        return self.model.triggering is not None and self.model.triggering.uses_magnitudes

    @property
    def uses_context(self) -> bool:
        return self.model.triggering is not None and self.model.triggering.uses_context

    @cached_property
    def parents(self) -> Parents:
        """The events as causes. Each one's context comes from earlier events alone, so any start can use them."""
        assert self.model.triggering is not None
        return self.model.triggering.parents(self.events)

    def in_sample(self, start: float) -> bool:
        """Whether anything from ``start`` on could shape the model.

        The validation span counts, since methods use it to stop early and to choose how much detail to keep.
        """
        if self.fit is None:
            return False
        seen = self.fit.split.validation or self.fit.split.fit
        return bool(start < seen.end or start <= self.events.t[seen.stop - 1])

    def fitted_up_to(self, start: float) -> bool:
        """Whether the fit has used every event before ``start``, and nothing later."""
        if self.fit is None or self.in_sample(start):
            return False
        return self.fit.split.fit.stop == int(np.searchsorted(self.events.t, start))

    def follows_sequences(self, start: float) -> bool:
        """Whether large shocks get sequences of their own. A stated model is left as it is."""
        return self.fit is not None and self.model.triggering is not None and are_earthquakes(self.events.before(start))

    def magnitude_law(self, start: float) -> MagnitudeLaw | None:
        """From the fitted events, and any others between them and ``start``."""
        span = slice(int(np.searchsorted(self.events.t, start)))
        if self.fit is not None:
            fitted = self.fit.split.fit
            span = slice(fitted.first, max(fitted.stop, span.stop))
        known = self.events.select(span)
        largest = magnitude_limit(known, self.max_magnitude)
        if largest is None and not self.uses_magnitudes:
            return None
        return MagnitudeLaw.fit(known, largest)


def magnitude_limit(known: Catalogue, asked: float | None) -> float | None:
    """The largest magnitude to simulate. It is None for events that have no earthquake magnitudes."""
    if known.magnitudes is None or not are_earthquake_magnitudes(known.magnitudes):
        if asked is not None:
            raise HawkesError("These events have no earthquake magnitudes to set a limit on. Leave the limit out.")
        return None
    record = float(np.nanmax(known.magnitudes))
    if asked is None:
        next_tenth = math.ceil(10 * (record + _ABOVE_RECORD) - 1e-6) / 10
        return max(min(next_tenth, _LARGEST_EVER), record)
    if not record <= asked <= _HIGHEST_LIMIT:
        raise HawkesError(
            f"The limit on magnitudes is {asked:g}. Give one from {record:g}, the largest on record, "
            f"to {_HIGHEST_LIMIT:g}."
        )
    return float(asked)


def fit_before(
    events: Catalogue,
    at: Moment | None,
    method: str,
    settings: FitSettings | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Basis:
    """Fit every event strictly before ``at``, over a period that ends there or with the events' own.

    :func:`hawkes_core.fit_before` documents the parameters. This one never raises a Python warning.
    """
    earlier = events if at is None else events.before(events.model_time(at))
    if len(earlier) < MIN_FITTED_EVENTS:
        raise HawkesError(
            f"Only {len(earlier)} of the events come before the start, and a fit needs at least "
            f"{MIN_FITTED_EVENTS}. Choose a later start."
        )
    settings = replace(settings or FitSettings(), all_data=True, test_start=None)
    result = fit(earlier, method, settings, progress=progress, stop=stop)
    return Basis(result.model, events, result)
