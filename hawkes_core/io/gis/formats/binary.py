"""Measuring well-known binary before a library builds it, which it would do at any size and to any depth."""

import struct
from dataclasses import dataclass

from hawkes_core.io.gis import limits

_POINT = 1
_CHAINS = (2, 8)
"""The types that are one list of vertices: a line, and a string of arcs."""
_POLYGON = 3
_FIRST_CURVED = 8
_LAST_TYPE = 12
_EXTRA_NUMBERS = (0, 1, 1, 2)
"""In each vertex, by the thousands of the type's code: none, a height, a measure, or both."""
_FLAGGED_EXTRAS = (0x80000000, 0x40000000)
"""Older writers mark a height and a measure with these bits instead."""
_MAX_DEPTH = 8
"""Real shapes nest four deep at most. Thousands of levels would overflow the stack, and end the whole process."""


@dataclass
class Size:
    """Totals over the shapes added so far. Anything that is not well-known binary raises ValueError."""

    vertices: int = 0
    rings: int = 0
    """A collection's members after the first count too, so that the walk is bounded whatever they are."""
    has_arcs: bool = False

    def add(self, shape: bytes) -> None:
        try:
            self._walk(shape, 0, 0)
        except (struct.error, IndexError):
            raise ValueError("The shape is cut short.") from None

    def _walk(self, shape: bytes, position: int, depth: int) -> int:
        """Returns where the shape that starts at ``position`` ends."""
        whole_number = {0: ">I", 1: "<I"}.get(shape[position])
        if whole_number is None or depth > _MAX_DEPTH:
            raise ValueError("Not a shape.")
        (code,) = struct.unpack_from(whole_number, shape, position + 1)
        thousands, shape_type = divmod(code & ~sum(_FLAGGED_EXTRAS), 1000)
        extras = _EXTRA_NUMBERS[thousands] or sum(bool(code & flag) for flag in _FLAGGED_EXTRAS)
        if not _POINT <= shape_type <= _LAST_TYPE or (thousands and code & sum(_FLAGGED_EXTRAS)):
            raise ValueError("Not a shape.")
        vertex_bytes = 8 * (2 + extras)
        self.has_arcs |= shape_type >= _FIRST_CURVED
        position += 5
        if shape_type == _POINT:
            self.vertices += 1
            return position + vertex_bytes
        if shape_type in _CHAINS:
            return self._chain(shape, position, whole_number, vertex_bytes)
        (members,) = struct.unpack_from(whole_number, shape, position)
        position += 4
        self.rings += members if shape_type == _POLYGON else max(members - 1, 0)
        limits.check_rings(self.rings)
        for _ in range(members):
            if shape_type == _POLYGON:
                position = self._chain(shape, position, whole_number, vertex_bytes)
            else:
                position = self._walk(shape, position, depth + 1)
        return position

    def _chain(self, shape: bytes, position: int, whole_number: str, vertex_bytes: int) -> int:
        (count,) = struct.unpack_from(whole_number, shape, position)
        self.vertices += count
        return int(position + 4 + count * vertex_bytes)
