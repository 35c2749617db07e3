"""The box that holds a region and its buffer, for a publisher that takes only boxes."""

import math

from hawkes_core.errors import HawkesError
from hawkes_core.events.regions.boundary import Boundary
from hawkes_core.events.window import Box, wrap_longitude
from hawkes_core.io.gis.choice import chosen_region, is_outline
from hawkes_core.io.gis.study import window_polygons
from hawkes_core.io.options import DataOptions

_DECIMALS = 3
"""The sides are rounded outwards to about 100 m."""


def box_to_fetch(options: DataOptions) -> Box | None:
    """In degrees, with west above east across the 180th meridian. None where the plain box will do."""
    if is_outline(options.region):
        raise HawkesError("An outline is drawn from events, so it cannot say which to download. Give a box instead.")
    chosen = chosen_region(options, geographic=True)
    if chosen is None and not options.buffer:
        return None
    polygons = window_polygons(chosen, options.bbox, geographic=True)
    if polygons is None:
        raise HawkesError("A buffer lies around a region or a box. Give one (--region, --bbox), or no buffer.")
    projection = Boundary(polygons, geographic=True).projection
    assert projection is not None
    left, bottom, right, top = projection.window.bounds
    buffer = options.buffer or 0.0
    _, (south, north) = projection.inverse([0, 0], [bottom - buffer, top + buffer])
    margin = buffer * projection.degrees_wide / (right - left)  # longitude is linear in this projection
    west = _down(projection.west - margin)
    east = -_down(-(projection.west + projection.degrees_wide + margin))
    if east - west >= 360:
        west, east = -180.0, 180.0
    west, east = wrap_longitude([west, east]).round(_DECIMALS).tolist()
    return (west, max(_down(south), -90.0), east, min(-_down(-north), 90.0))


def _down(degrees: float) -> float:
    return math.floor(degrees * 10**_DECIMALS) / 10**_DECIMALS
