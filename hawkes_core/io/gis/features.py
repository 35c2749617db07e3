"""What every GIS format is read into, and the choice among a file's layers."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from pathlib import PurePosixPath
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits as table_limits
from hawkes_core.io.gis import limits

_MOST_LISTED = 8


class Wanted(Enum):
    """What a file is opened for. It decides the limits, and which layers come into question."""

    POLYGONS = "polygons"
    POINTS = "points"

    def check_size(self, features: int, vertices: float = 0, columns: int = 1) -> None:
        if self is Wanted.POLYGONS:
            limits.check_features(features)
            limits.check_vertices(vertices)
            limits.check_cells(features * columns)
        table_limits.check_shape(features, columns)
        table_limits.check_shape(int(vertices))


@dataclass(frozen=True, eq=False)
class Features:
    """One layer as its file has it."""

    shapes: NDArray[Any]
    """[feature]: a shapely geometry, which may be invalid, or None."""
    table: pd.DataFrame
    """A row of attributes for each feature."""
    format: str
    crs: str | None = None
    """The coordinate system as the file states it. Only ``systems.parse`` may interpret it."""
    layer: str | None = None
    layers: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


class WhichLayer(HawkesError):
    """The caller must choose one of ``layers``. ``problem`` is the message without its remedy."""

    def __init__(self, problem: str, layers: tuple[str, ...] = ()) -> None:
        super().__init__(f"{problem} Save the one that you need in a file of its own.")
        self.problem = problem
        self.layers = layers


def choose_layer(suitable: Mapping[str, bool], asked: str | None) -> str:
    """The layer that was asked for, or the only one. ``suitable`` says which hold the wanted kind of shape."""
    candidates = [name for name in suitable if suitable[name]] or list(suitable)
    problem = "The file holds several layers"
    if asked is not None:
        matches = [name for name in suitable if asked in (name, PurePosixPath(name).name, PurePosixPath(name).stem)]
        if len(matches) == 1:
            return matches[0]
        problem = f"The file has no single layer called '{asked}'. It holds"
    elif len(candidates) == 1:
        return candidates[0]
    raise WhichLayer(f"{problem}: {listed(candidates)}.", tuple(candidates))


def listed(names: list[str]) -> str:
    """The first few of what may be thousands of names."""
    shown = ", ".join(name[:60] for name in names[:_MOST_LISTED])
    if len(names) > _MOST_LISTED:
        return f"{shown} and {len(names) - _MOST_LISTED:,} more"
    return shown
