"""Suggesting a region when much of the box is empty."""

import numpy as np
import shapely

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.boundary import project
from hawkes_core.events.regions.region import Region
from hawkes_core.io.gis import bundled
from hawkes_core.io.gis.outline import outline_around
from hawkes_core.io.gis.study import box_polygon, cut_to_box
from hawkes_core.io.options import OUTLINE, DataOptions
from hawkes_core.io.results import Notice, Remedy

_FEWEST_EVENTS = 200
"""Fewer leave much of any box empty by chance."""
_MOST_LOOKED_AT = 20_000
_NEARLY_FULL = 0.9
"""Where the outline of the events fills this share of the box, the bundled regions are not even opened."""
_MOST_FILLED_BY_BUNDLED = 0.75
_MOST_FILLED_BY_OUTLINE = 0.5
"""Shares of the box. An outline is a poorer region than a real boundary, so it takes more emptiness to suggest one."""
_LEAST_HELD = 0.98
"""The share of the events that a bundled region must hold. A few always fall beyond a coarse coast."""
_LEAST_IN_BOX = 0.8
"""With a smaller share of a bundled region in the box, the events cover only part of it, and the box must stay."""
_HARM = "Counting places where no event can be recorded flatters scores and hit rates."


def region_suggestions(events: Catalogue, options: DataOptions, *, is_snapped: bool = False) -> list[Notice]:
    """For events that were read without a region. An outline is not suggested for a box that the user chose.

    Nor is one for snapped places. The land between their points is where the events happened, and an outline that left
    it out would count most offspring as lost, and so multiply the excitation.
    """
    window = events.window
    if len(events) < _FEWEST_EVENTS or window.area == 0:
        return []
    stride = len(events) // _MOST_LOOKED_AT + 1
    x = events.x[::stride]
    y = events.y[::stride]
    if np.ptp(x) == 0 or np.ptp(y) == 0:
        return []
    filled = outline_around(x, y, geographic=False).intersection(shapely.box(*window.bounds)).area / window.area
    if filled <= _NEARLY_FULL and (notice := _bundled_suggestion(events, x, y)):
        return [notice]
    if filled > _MOST_FILLED_BY_OUTLINE or is_snapped or options.bbox is not None or options.preset is not None:
        return []
    message = (
        f"About {1 - filled:.0%} of the box is far from every event. {_HARM} If that part is water or "
        "lies outside what the file covers, give the true boundary (--region)."
    )
    return [Notice("empty-box", message, Remedy("Use an outline around the events", {"region": OUTLINE}))]


def _bundled_suggestion(events: Catalogue, x: Floats, y: Floats) -> Notice | None:
    projection = events.projection
    if projection is None:
        return None
    lon, lat = projection.inverse(np.median(x), np.median(y))
    for name in bundled.near(float(lon), float(lat)):
        whole = bundled.polygons(name)
        in_box = project(whole, projection)
        share_of_box = in_box.area / events.window.area
        if not 0 < share_of_box <= _MOST_FILLED_BY_BUNDLED or Region.of(in_box).contains(x, y).mean() < _LEAST_HELD:
            continue
        changes: dict[str, object] = {"region": name, "bbox": None}
        if _share_in_box(whole, events) < _LEAST_IN_BOX:
            changes["bbox"] = events.bbox
        message = f"Nearly all the events are in {name}, but {1 - share_of_box:.0%} of the box is not. {_HARM}"
        return Notice("empty-box", message, Remedy(f"Use {name} as the region", changes))
    return None


def _share_in_box(polygons: shapely.Geometry, events: Catalogue) -> float:
    """By areas in square degrees, which is exact enough for this."""
    return float(cut_to_box(polygons, box_polygon(events.bbox, geographic=True), geographic=True).area / polygons.area)
