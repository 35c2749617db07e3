"""Why shapes hold none of the events."""

import numpy as np
import shapely

from hawkes_core.arrays import Floats
from hawkes_core.io.gis import globe


def looks_swapped(shapes: shapely.Geometry, x: Floats, y: Floats) -> bool:
    """Whether more events would lie in the shapes' box with x and y exchanged."""
    return _share_in_box(shapes, y, x) > _share_in_box(shapes, x, y)


def explain(shapes: shapely.Geometry, x: Floats, y: Floats, *, geographic: bool) -> str:
    """The likely cause and its remedy. The shapes and the events are in degrees, or both on a plane."""
    if looks_swapped(shapes, x, y):
        axes = "longitude and latitude" if geographic else "x and y"
        return (
            f"They would overlap with {axes} exchanged, so the axes seem to be swapped in one of the files. "
            "Swap those of the events (--swap-axes), or export the shapes again."
        )
    if not geographic and globe.fits_degrees(np.array([shapes])) and max(np.abs(x).max(), np.abs(y).max()) > 360:
        return "The shapes seem to be in degrees, but the events are on a plane. Give the events' EPSG code (--crs)."
    shapes_span = ",".join(f"{side:.7g}" for side in shapes.bounds)
    events_span = ",".join(f"{side:.7g}" for side in (x.min(), y.min(), x.max(), y.max()))
    return (
        f"The shapes lie within {shapes_span}, and the events within {events_span}. "
        "Check that both cover the same place, in the coordinate systems that they state."
    )


def _share_in_box(shapes: shapely.Geometry, x: Floats, y: Floats) -> float:
    left, bottom, right, top = shapes.bounds
    return float(np.mean((x >= left) & (x <= right) & (y >= bottom) & (y <= top)))
