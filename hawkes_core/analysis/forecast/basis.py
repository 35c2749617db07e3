"""What a forecast rests on: a model, its events, and how much of them the model has seen."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, FitSettings, Progress, fit
from hawkes_core.events import Catalogue
from hawkes_core.events.clock import Moment
from hawkes_core.events.split import MIN_FITTED_EVENTS
from hawkes_core.model import HawkesModel
from hawkes_core.simulation.magnitudes import MagnitudeLaw


@dataclass(frozen=True, eq=False)
class Basis:
    """``Basis(model, events)`` is a stated model, such as a simulation's truth."""

    model: HawkesModel
    events: Catalogue
    fit: FitResult | None = None
    recorded_later: bool = False
    """Recording is known to have gone on after ``events`` end, so their last quiet stretch is real."""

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

    def magnitude_law(self, start: float) -> MagnitudeLaw | None:
        """From the fitted events, and any others between them and ``start``."""
        if not self.uses_magnitudes:
            return None
        known = slice(int(np.searchsorted(self.events.t, start)))
        if self.fit is not None:
            fitted = self.fit.split.fit
            known = slice(fitted.first, max(fitted.stop, known.stop))
        return MagnitudeLaw.fit(self.events.select(known))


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
