"""What really happened, for a forecast that was made from a file read only up to its start."""

from dataclasses import replace

import numpy as np

from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.events import Catalogue
from hawkes_core.events.common_types import OTHER


def with_what_happened(forecast: Forecast, whole: Catalogue) -> tuple[Forecast, int]:
    """The same forecast, with the later events of ``whole`` on record, and how many of its period's were left out.

    The earlier events alone decided the window and the types. A later event that lies outside that window, or has
    another type, is no part of what was forecast.
    """
    earlier = forecast.basis.events
    shift = earlier.model_time(whole.clock_times(0.0).item())  # the two may count time from different midnights
    t = whole.t + shift
    in_period = (t >= forecast.start) & (t < forecast.end)
    later = whole.select(in_period)

    x, y = later.x, later.y
    if whole.projection is not None and earlier.projection is not None:
        x, y = earlier.projection.forward(*whole.projection.inverse(x, y))
    type_numbers = {name: number for number, name in enumerate(earlier.type_names)}
    fallback = type_numbers.get(OTHER, -1)
    types = np.array([type_numbers.get(name, fallback) for name in whole.type_names])[later.types]
    counts = earlier.window.contains(x, y) & (types >= 0)

    magnitudes = None
    if earlier.magnitudes is not None and later.magnitudes is not None:
        magnitudes = np.r_[earlier.magnitudes, later.magnitudes[counts]]
    events = replace(
        earlier,
        t=np.r_[earlier.t, t[in_period][counts]],
        x=np.r_[earlier.x, x[counts]],
        y=np.r_[earlier.y, y[counts]],
        types=np.r_[earlier.types, types[counts]],
        rows=np.r_[earlier.rows, later.rows[counts]],
        magnitudes=magnitudes,
        end=whole.end + shift,
    )
    return replace(forecast, basis=replace(forecast.basis, events=events)), int((~counts).sum())
