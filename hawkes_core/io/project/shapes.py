"""The stored form of polygons: all their vertices, and where each ring, polygon and shape starts among them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from hawkes_core.io.project.archive import Record, Writer

_STARTS = ("ring_starts", "polygon_starts", "shape_starts")
"""Each counts in the items of the one before, and ends with their number."""
_FEWEST_RING_VERTICES = 4


def store_shapes(shapes: Sequence[shapely.Geometry] | NDArray[Any], arrays: Writer) -> dict[str, Any]:
    multipolygons = [shapely.multipolygons(shapely.get_parts(shape)) for shape in shapes]
    _, vertices, starts = shapely.to_ragged_array(multipolygons, include_z=False)
    stored_starts = {key: arrays.ints(values) for key, values in zip(_STARTS, starts, strict=True)}
    return {"vertices": arrays.floats(vertices), **stored_starts}


def restore_shapes(record: Record) -> NDArray[Any]:
    """[shape]: valid multipolygons."""
    vertices = record.floats("vertices", (None, 2))
    all_starts = []
    n_items = len(vertices)
    for key, fewest in zip(_STARTS, (_FEWEST_RING_VERTICES, 1, 1), strict=True):
        starts = record.ints(key, (None,), n_items + 1)
        record.require(len(starts) > 1 and starts[0] == 0 and starts[-1] == n_items, key)
        record.require((np.diff(starts) >= fewest).all(), key)
        all_starts.append(starts)
        n_items = len(starts) - 1
    shapes = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, vertices, all_starts)
    record.require(np.all(shapely.is_valid(shapes)), "vertices", "do not make valid polygons")
    return np.asarray(shapes)
