"""A whole model: background plus triggering, the paper's equation (3).

lambda_v(t, s) = mu_v(s) + gamma_v(t, s)
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Span, Window
from hawkes_core.kernels import points
from hawkes_core.model.background import Background
from hawkes_core.model.level import Level
from hawkes_core.model.time_factor import TimeFactor
from hawkes_core.model.triggering import Triggering
from hawkes_core.runtime import pool

THREADS_FROM_EVENTS = 2000
"""With fewer earlier events, starting a second thread costs more than it saves."""


class Intensity(NamedTuple):
    """The two parts of an intensity, or of its integral. They have one shape."""

    background: Floats
    triggered: Floats

    @property
    def total(self) -> Floats:
        return self.background + self.triggered


@dataclass(frozen=True, eq=False)
class HawkesModel:
    """An intensity in events per unit of time and area. Methods take the events that form its history."""

    type_names: tuple[str, ...]
    background: Background
    triggering: Triggering | None = None
    level: Level | None = None
    """The rule by which the background's level follows the events, where it does."""

    @property
    def window(self) -> Window:
        return self.background.window

    @property
    def excitation(self) -> Floats | None:
        """The paper's K: direct offspring of each type (column) per event of each type (row)."""
        return None if self.triggering is None else self.triggering.excitation

    @property
    def decay(self) -> Floats | None:
        """The paper's W, where each pair of types has one exponential and one Gaussian."""
        triggering = self.triggering
        if triggering is None or triggering.amplitude.shape[:2] != (1, 1) or triggering.uses_magnitudes:
            return None
        return np.array(triggering.full_rates[0])

    @property
    def spectral_radius(self) -> float | None:
        """Offspring per event in the long run. At 1 or more the process explodes."""
        excitation = self.excitation
        if excitation is None:
            return None
        return float(np.abs(np.linalg.eigvals(excitation)).max())

    def time_factor(self, events: Catalogue) -> TimeFactor:
        """The background's factor in time, with the level that these events lead to."""
        self._check(events)
        if self.level is None:
            return self.background.time_factor
        return replace(self.background.time_factor, level=self.level.path(events))

    def mean_background_rates(self, events: Catalogue, span: Span) -> Floats:
        """[type]: background events per unit of time in a span. Unlike ``background.rates``, it includes the factor."""
        return self.background.rates * self.time_factor(events).mean(span.start, span.end)

    def with_fixed_level(self, events: Catalogue) -> "HawkesModel":
        """The same model with its level fixed: as these events led it, and constant after their end.

        Simulations and forecasts use it, so that their own events do not move the level.
        """
        if self.level is None:
            return self
        return replace(self, background=self.background.with_level(self.time_factor(events).level), level=None)

    def intensity(
        self,
        events: Catalogue,
        t: ArrayLike,
        x: ArrayLike,
        y: ArrayLike,
        types: ArrayLike,
        *,
        leave_out: bool = False,
    ) -> Intensity:
        """Equation (3) at points in model time and space, each for one type (an index). The arguments broadcast.

        ``leave_out`` is for fitted events: the background then ignores anchors from their own fold of the
        fit span, so that no event explains itself.
        """
        arrays = np.broadcast_arrays(*map(np.asarray, (t, x, y, types)))
        t, x, y, types = (array.ravel() for array in arrays)
        if not np.isfinite([t, x, y]).all() or not np.isin(types, np.arange(len(self.type_names))).all():
            raise HawkesError("Each point needs a finite time and place, and the index of one of the types.")

        # The sums run through time, so they take the points in that order.
        order = np.argsort(t, kind="stable")
        at = points.queries(t[order], x[order], y[order], types[order])
        past = self._history(events, at.t.max(initial=-np.inf))
        factor = self.time_factor(events).at(at.t, at.group)

        def background() -> Floats:
            return self.background.steady_intensity(at, leave_out=leave_out) * factor

        def triggered() -> Floats:
            return np.zeros(len(order)) if self.triggering is None else self.triggering.intensity(past, at)

        parts = np.empty((2, len(order)))  # [background or triggered, point], back in the caller's order
        parts[:, order] = pool.run_all([background, triggered], threaded=len(past) > THREADS_FROM_EVENTS)
        return Intensity(*parts.reshape(2, *arrays[0].shape))

    def expected_counts(self, events: Catalogue, edges: ArrayLike) -> Intensity:
        """[interval, type]: the compensator between consecutive model times, equation (9).

        It is the integral of the intensity over the window, and so the number of events that the model expects.
        """
        times = np.array(edges, dtype=float)
        if times.ndim != 1 or len(times) < 2 or not (np.diff(times) >= 0).all():
            raise HawkesError("Give at least two times, in rising order.")
        background = self.time_factor(events).integral(times) * self.background.rates
        past = self._history(events, times[-1])
        if self.triggering is None:
            return Intensity(background, np.zeros_like(background))
        return Intensity(background, self.triggering.expected_counts(past, self.window, times))

    def surface(self, events: Catalogue, t: float, shape: tuple[int, int], until: float | None = None) -> Intensity:
        """[type, row, column]: the mean intensity in each of ``shape`` equal cells of the window.

        Row 0 is at the lowest y. The intensity is taken just before ``t``. With ``until``, it is integrated from
        ``t`` to ``until``, which gives events per unit of area.
        """
        steady = self.background.surface(shape)
        time_factor = self.time_factor(events)
        factors = time_factor.at_moment(t) if until is None else time_factor.integral(np.array([t, until]))[0]
        background = steady * factors[:, None, None]
        past = self._history(events, t if until is None else until)
        if self.triggering is None:
            return Intensity(background, np.zeros_like(background))
        return Intensity(background, self.triggering.surface(past, self.window, shape, t, until))

    def _history(self, events: Catalogue, t: float) -> Catalogue:
        self._check(events)
        return events.before(t).causes()

    def _check(self, events: Catalogue) -> None:
        if events.type_names != self.type_names or events.window != self.window:
            raise HawkesError("These events have other types or another window than the model. Fit them first.")
