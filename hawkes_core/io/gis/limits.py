"""How large a layer of polygons may be. Each reader counts before it builds any shape."""

from hawkes_core.errors import HawkesError

MAX_FEATURES = 100_000
MAX_VERTICES = 2_000_000
"""A hundred times as many as Chicago's official boundary has."""
MAX_RINGS = 200_000
"""Islands and holes. Sorting them into polygons takes longer than reading them."""
MAX_NEAR_EDGES = 200_000
"""Pairs of edges that may cross, beyond those of a clean outline. A repair makes a vertex of every crossing."""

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


def check_rings(count: int) -> None:
    if count > MAX_RINGS:
        raise HawkesError(f"The layer has more parts and holes than the limit of {MAX_RINGS:,}. {_SIMPLIFY}")
