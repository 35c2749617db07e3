"""Numbered places on a map, such as hot spots or the densest areas."""

from typing import NamedTuple

from hawkes_core.arrays import Floats
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.layers import Marks

_NAMED = 3
"""The note names so many, for a saved picture that has no table beside it."""


class Ranks(NamedTuple):
    """The first place is the highest."""

    x: Floats
    y: Floats
    names: list[str]
    what: str
    names_first: bool = False
    """Whether the first has its name on the map. More names would run into each other."""

    @property
    def texts(self) -> list[str]:
        ranks = range(1, len(self.names) + 1)
        return [f"1 {self.names[0]}" if self.names_first and rank == 1 else str(rank) for rank in ranks]

    @property
    def notes(self) -> list[str]:
        names = self.names[:_NAMED]
        if not names:
            return []
        if not all(names):
            return [f"Numbers rank the {self.what}."]
        ranked = "; ".join(f"({rank}) {name}" for rank, name in enumerate(names, start=1))
        return [f"Numbers rank the {self.what}: {ranked}."]

    def layer(self, base: BaseMap) -> Marks:
        return Marks("marks", base.positions(self.x, self.y).tolist(), self.texts)
