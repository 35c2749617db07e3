"""A GIS file as named areas over the window of some events."""

import numpy as np
import shapely

from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.areas import NO_AREA, Areas
from hawkes_core.io.gis import mismatch
from hawkes_core.io.gis.features import listed
from hawkes_core.io.gis.files import GisSource
from hawkes_core.io.gis.layers import Layer, read_layer
from hawkes_core.io.results import Notice

OUTSIDE_AREAS = "outside-areas"
_STRAY_SHARE = 0.02
"""A few events always fall just beyond a boundary. More suggest a layer that covers only part of the window."""


def load_areas(
    source: GisSource | Layer,
    events: Catalogue,
    *,
    name: str | None = None,
    name_column: str | None = None,
    layer: str | None = None,
) -> tuple[Areas, tuple[Notice, ...]]:
    """The areas, and what the user should know about them. A ``Layer`` that was read before is taken as it is."""
    if not isinstance(source, Layer):
        source = read_layer(source, geographic=events.projection is not None, name=name, layer=layer)
    names = source.names(name_column)
    areas = Areas.over(events.window, events.projection, names, list(source.shapes), source.numbers(), source.name)
    outside = areas.locate(events.x, events.y) == NO_AREA
    if outside.all():
        x, y = (events.x, events.y) if events.projection is None else events.projection.inverse(events.x, events.y)
        shapes = shapely.GeometryCollection(list(source.shapes))
        cause = mismatch.explain(shapes, x, y, geographic=source.geographic)
        raise HawkesError(f"No event lies in any area of '{source.name}'. {cause}")
    notices = list(source.notices)
    if outside.any():
        n_outside = int(outside.sum())
        verb = "lies" if n_outside == 1 else "lie"
        message = f"{n_outside:,} of the {len(events):,} events {verb} outside every area of '{source.name}'."
        notices.append(Notice(OUTSIDE_AREAS, message, is_remark=n_outside <= _STRAY_SHARE * len(events)))
    return areas, tuple(notices)


def missing_values(areas: Areas, column: str) -> str | None:
    """A sentence that names the areas without a number in this column, or None if all have one."""
    missing = np.flatnonzero(np.isnan(areas.columns[column]))
    if not len(missing):
        return None
    names = listed([areas.names[number] for number in missing])
    return f"'{column}' is missing for {len(missing):,} of the {len(areas):,} areas: {names}."
