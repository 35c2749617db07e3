"""How large a layer of polygons may be. Each reader counts before it builds any shape."""

from hawkes_core.errors import HawkesError

MAX_FEATURES = 100_000
MAX_VERTICES = 2_000_000
"""About a hundred times as many as Chicago's outline has, drawn to the metre."""
MAX_VERTICES_WITH_ARCS = 400_000
"""Straightening an arc makes up to 45 vertices for each that is stored."""
MAX_CELLS = 10_000_000
"""Of the attribute table."""
MAX_RINGS = 200_000
"""Islands and holes. Sorting them into polygons takes longer than reading them."""

_SIMPLIFY = "Simplify the shapes in a GIS program, or keep only the features that you need."


def check_features(count: int) -> None:
    if count > MAX_FEATURES:
        raise HawkesError(
            f"The layer has more features than the limit of {MAX_FEATURES:,}. "
            "Merge them in a GIS program, or keep only those that you need."
        )


def check_vertices(count: float) -> None:
    if count > MAX_VERTICES:
        raise HawkesError(f"The layer has more vertices than the limit of {MAX_VERTICES:,}. {_SIMPLIFY}")


def check_vertices_with_arcs(count: int) -> None:
    if count > MAX_VERTICES_WITH_ARCS:
        raise HawkesError(
            f"The layer has arcs, and more vertices than the limit of {MAX_VERTICES_WITH_ARCS:,} for such a layer. "
            "Convert it to plain polygons in a GIS program."
        )


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise HawkesError(f"The layer has more attribute values than the limit of {MAX_CELLS:,}. Keep fewer columns.")


def check_rings(count: int) -> None:
    if count > MAX_RINGS:
        raise HawkesError(f"The layer has more parts and holes than the limit of {MAX_RINGS:,}. {_SIMPLIFY}")
