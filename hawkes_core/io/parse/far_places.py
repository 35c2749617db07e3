"""Places far from all the rest, as a lost digit, a lost sign or other units would put them."""

import math

import numpy as np

from hawkes_core.arrays import Bools, Floats
from hawkes_core.events import Projection
from hawkes_core.io.parse.places import Places
from hawkes_core.io.results import Notice, Remedy
from hawkes_core.text import counted, rounded

_STRAY_SHARE = 0.02
_LEAST_FOR_STRAYS = 20
_LEAST_FOR_A_GROUP = 10
_LARGEST_GROUP = 1 / 3
"""A larger group is not a minority but a second study area."""
_GROUP_DISTANCE = 5
"""In radii of the rest, so that the empty ring between is twice as wide as the rest are."""
_LEAST_KM = 50
"""Nearer than this, a group is more likely the countryside around a town than a slip."""
_KM_PER_DEGREE = 111.2
_LEAST_INFLATION = 2.0


def outliers(keep: Bools, places: Places) -> tuple[Bools, float]:
    """The rows far from all the rest, and the factor by which they enlarge the window, if it at least doubles."""
    x = places.x[keep]
    y = places.y[keep]
    far = np.zeros_like(keep)
    if places.geographic and np.ptp(x) > 180:
        x = (x - Projection.around(x, y).west) % 360
    outside = _distant_group(x, y, places.geographic)
    if len(x) >= _LEAST_FOR_STRAYS:
        outside |= _strays(x) | _strays(y)
    if not outside.any():
        return far, 1.0
    area = float(np.ptp(x[~outside])) * float(np.ptp(y[~outside]))
    inflation = float(np.ptp(x)) * float(np.ptp(y)) / area if area > 0 else 1.0
    if inflation >= _LEAST_INFLATION:
        far[keep] = outside
    return far, inflation


def _strays(values: Floats) -> Bools:
    """Beyond the central 96% by more than that range's own length."""
    trimmed = max(1, int(_STRAY_SHARE * len(values)))
    stride = len(values) // 100_000 + 1
    low, high = np.sort(values[::stride])[[trimmed // stride, -1 - trimmed // stride]]
    return np.asarray((values < low - (high - low)) | (values > high + (high - low)))


def _distant_group(x: Floats, y: Floats, geographic: bool) -> Bools:
    """A minority that a wide empty ring parts from the rest. It may be too large to leave the central 96% alone."""
    if len(x) < _LEAST_FOR_A_GROUP:
        return np.zeros(len(x), dtype=bool)
    stride = len(x) // 10_000 + 1
    middle_y = float(np.median(y[::stride]))
    across = x - np.median(x[::stride])
    if geographic:
        across *= math.cos(math.radians(middle_y))
    distances = np.sqrt(across**2 + (y - middle_y) ** 2)
    outermost = np.sort(distances)[-int(_LARGEST_GROUP * len(x)) - 1 :]
    inner = outermost[:-1]
    outer = outermost[1:]
    least = _LEAST_KM / _KM_PER_DEGREE if geographic else 0
    rings = np.flatnonzero((inner > 0) & (outer > _GROUP_DISTANCE * inner) & (outer > least))
    return distances > (inner[rings[0]] if len(rings) else np.inf)


def outlier_notices(keep: Bools, places: Places) -> list[Notice]:
    far, inflation = outliers(keep, places)
    if not far.any():
        return []
    count = int(far.sum())
    first = int(far.argmax())
    message = (
        f"{counted(count, 'event')} {'has' if count == 1 else 'have'} a place far from all the rest, such as "
        f"({places.x[first]:.8g}, {places.y[first]:.8g}) in row {first + 1:,}. That makes the window "
        f"{rounded(inflation)} times as large, which flatters every score against a uniform background."
    )
    return [Notice("outliers", message, Remedy("Leave out the far events", {"trim_outliers": True}))]
