"""Points in well-known binary, as GeoParquet stores them and PostGIS exports them."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hawkes_core.arrays import Floats, Ints

_LONGEST_POINT = 64
"""In bytes, with room for a height, a measure, an SRID and a multipoint's wrapping. Longer shapes are not parsed."""


def read_points(shapes: Iterable[bytes | None]) -> tuple[Floats, Floats, Ints]:
    """x, y and the SRID, which is 0 where none is stated. NaN for anything but one point."""
    import shapely  # slow to import, and rarely needed

    short = [shape if shape and len(shape) <= _LONGEST_POINT else None for shape in shapes]
    with np.errstate(invalid="ignore"):  # an empty point is written as NaN
        parsed = shapely.from_wkb(np.array(short, dtype=object), on_invalid="ignore")
    points = shapely.get_geometry(parsed, 0)
    points[(shapely.get_num_geometries(parsed) != 1) | shapely.is_empty(points)] = None
    return shapely.get_x(points), shapely.get_y(points), np.maximum(shapely.get_srid(parsed), 0)


def as_text(x: Floats, y: Floats, srids: Ints | None = None) -> pa.Array:
    """Well-known text, with every digit kept. It is empty where there is no point."""
    x_text = pa.array(x).cast(pa.string())
    y_text = pa.array(y).cast(pa.string())
    text = pc.binary_join_element_wise("POINT (", x_text, " ", y_text, ")", "")
    if srids is not None and srids.any():
        text = pc.binary_join_element_wise("SRID=", pa.array(srids).cast(pa.string()), ";", text, "")
    return pc.if_else(np.isfinite(x) & np.isfinite(y), text, "").cast(pa.large_string())
