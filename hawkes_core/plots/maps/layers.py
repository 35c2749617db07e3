"""What a map can show. Each layer is plain data in map coordinates (see ``BaseMap.positions``), ready for JSON."""

from dataclasses import dataclass

from hawkes_core.events.window import Box

Position = list[float]
Path = list[Position]
Colour = list[int]
"""Red, green, blue and opacity, each from 0 to 255."""


@dataclass(frozen=True)
class Bitmap:
    """Its rows are evenly spaced on the screen. It is cut to the window, and covers any earlier bitmap."""

    name: str
    uri: str
    box: Box


@dataclass(frozen=True)
class Shapes:
    """Polygons, each a list of rings with the outer one first. Without fills they only carry tooltips."""

    name: str
    polygons: list[list[Path]]
    fills: list[Colour]
    tooltips: list[str]


@dataclass(frozen=True)
class Lines:
    name: str
    paths: list[Path]
    colours: list[Colour]
    widths: list[float]
    """In pixels."""


@dataclass(frozen=True)
class Dots:
    """Later dots are drawn on top. Tooltips are plain text, and may be left out."""

    name: str
    positions: list[Position]
    radii: list[float]
    """In pixels."""
    palette: list[Colour]
    colours: list[int]
    """Indexes into the palette."""
    tooltips: list[str]
    hollow: bool = False


@dataclass(frozen=True)
class Marks:
    """Rings with a text beside each. The first is drawn on top, and town names make way for all of them."""

    name: str
    positions: list[Position]
    texts: list[str]


Layer = Bitmap | Shapes | Lines | Dots | Marks
