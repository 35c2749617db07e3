"""What one more event would change.

Intensities add, so the change is that event's own cascade. It is simulated alone, with no second forecast to subtract.
Only where triggering depends on a parent's context does the event change other families too.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hawkes_core.analysis.forecast.aftershocks.sequences import Sequence, sequence_of_added
from hawkes_core.analysis.forecast.aftershocks.simulation import continue_sequence
from hawkes_core.analysis.forecast.cautions import about_cap, largest_fitted
from hawkes_core.analysis.forecast.outset import Outset
from hawkes_core.analysis.forecast.parts import from_parents
from hawkes_core.analysis.forecast.prediction import Forecast, count_table
from hawkes_core.analysis.forecast.runs import Continuations, Effort, Simulator
from hawkes_core.analysis.forecast.whole_runs import change_from
from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.runtime import blas

_MAGNITUDE_REACH = 2.0
"""How far beyond the magnitudes on record an added one may lie."""
_AS_PRODUCTIVE = (
    "The added shock falls within a sequence that is under way, and is taken to be as productive for its size. "
    "Shocks of one size differ severalfold, and the interval does not allow for that."
)


@dataclass(frozen=True, eq=False)
class WhatIf:
    without: Forecast
    event: Catalogue
    cascade: Continuations
    """Every generation of the event's offspring, and any change through others' contexts, but not the event itself."""
    warnings: tuple[str, ...]
    sequence: Sequence | None = None
    """Where the event is a large shock, the sequence that gives its cascade."""

    @property
    def added_probability(self) -> Floats:
        """[layer, cell]: the rise in the chance of at least one event."""
        return (1 - self.without.runs.probability) * self.cascade.probability

    def summary(self) -> pd.DataFrame:
        """By type: the mean without and with the event, the extra events' interval, and the chance of any event."""
        extra = count_table(self.cascade, self.event.type_names)
        before = self.without.summary()
        return pd.DataFrame(
            {
                "type": extra["type"],
                "mean_without": before["mean"],
                "mean_with": before["mean"] + extra["mean"],
                "extra": extra["mean"],
                "extra_low": extra["low"],
                "extra_high": extra["high"],
                "probability_without": before["probability"],
                "probability_with": 1 - (1 - before["probability"]) * (1 - extra["probability"]),
            }
        )

    def cells(self) -> pd.DataFrame:
        """One row per cell, for all types together."""
        before = self.without.runs.probability[-1]
        after = before + self.added_probability[-1]
        columns = {"extra": self.cascade.expected[-1], "probability_without": before, "probability_with": after}
        return self.without.grid.table(columns)


@blas.single_threaded()
def what_if(
    forecast: Forecast,
    type_name: str,
    x: float,
    y: float,
    magnitude: float | None = None,
    *,
    effort: Effort | None = None,
    progress: Callable[[float], object] | None = None,
) -> WhatIf:
    """Add one event at a forecast's start, and simulate what it would set off.

    Parameters
    ----------
    forecast
        The forecast without the event.
    type_name
        The event's type, one of the catalogue's ``type_names``.
    x, y
        Its longitude and latitude, or its place in a planar file's own coordinates.
    magnitude
        Its magnitude. A model that uses magnitudes needs one. With the others it matters only for a large shock.
    effort, progress
        As for ``forecast``.

    Returns
    -------
    WhatIf
        ``summary()`` has the counts without and with the event, and ``cells()`` the change on the map.
    """
    basis = forecast.basis
    follows_sequences = basis.follows_sequences(forecast.start)
    if basis.uses_magnitudes and magnitude is None:
        raise HawkesError("This model's triggering depends on magnitudes. Give the added event one.")
    if not (basis.uses_magnitudes or follows_sequences):
        magnitude = None
    event = _event(basis.events, forecast.start, type_name, x, y, magnitude)
    outset = Outset.at(basis, forecast.start)
    simulator = Simulator(outset, forecast.end, forecast.grid, effort or Effort())
    rng = np.random.default_rng([forecast.seed, 1])
    if follows_sequences and magnitude is not None and outset.law is not None:
        sequence = sequence_of_added(event, outset.history, outset.sequences, outset.law)
        if sequence is not None:
            is_aftershock = any(sequence.posterior is host.posterior for host in outset.sequences)
            cautions = (_AS_PRODUCTIVE,) if is_aftershock else ()
            return WhatIf(forecast, event, continue_sequence(sequence, simulator, rng), cautions, sequence)
    warnings = []
    if magnitude is not None and magnitude > (largest := largest_fitted(basis, forecast.horizon)):
        warnings.append(f"The fit has seen the aftermath of nothing above magnitude {largest:g}, so this extrapolates.")
    if basis.uses_context:
        cascade = change_from(event, simulator, rng, progress)
    else:
        cascade = from_parents(simulator, event, rng, progress)
    return WhatIf(forecast, event, cascade, (*warnings, *about_cap(cascade)))


def _event(events: Catalogue, t: float, type_name: str, x: float, y: float, magnitude: float | None) -> Catalogue:
    if type_name not in events.type_names:
        raise HawkesError(f"There is no type '{type_name}'. The types are: {', '.join(events.type_names)}.")
    xs = np.array([x], dtype=float)
    ys = np.array([y], dtype=float)
    window = events.window
    if not (math.isfinite(x + y) and (events.projection or window.frame).contains(xs, ys)[0]):
        west, south, east, north = events.bbox
        raise HawkesError(
            f"The place ({x:g}, {y:g}) is outside the study window. Choose one from {west:g} to {east:g} across, "
            f"and from {south:g} to {north:g} up."
        )
    if magnitude is not None and events.magnitudes is not None:
        low = np.nanmin(events.magnitudes) - _MAGNITUDE_REACH
        high = np.nanmax(events.magnitudes) + _MAGNITUDE_REACH
        if not low <= magnitude <= high:
            raise HawkesError(f"Magnitude {magnitude:g} is far from any on record. Give one from {low:g} to {high:g}.")
    if events.projection is not None:
        xs, ys = events.projection.forward(xs, ys)
    xs, ys = window.frame.clip(xs, ys)
    if not window.contains(xs, ys)[0]:
        raise HawkesError(f"The place ({x:g}, {y:g}) is outside the study region. Choose one inside its outline.")
    return replace(
        events,
        outside=None,
        t=np.array([t]),
        x=xs,
        y=ys,
        types=np.array([events.type_names.index(type_name)]),
        rows=np.zeros(1, dtype=np.int64),
        magnitudes=None if magnitude is None else np.array([float(magnitude)]),
    )
