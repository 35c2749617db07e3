"""A grid of values over the window as a bitmap, and the colour scale that explains it."""

import base64
import io
import math
from dataclasses import dataclass

import numpy as np
from PIL import Image
from plotly.colors import sample_colorscale
from scipy.ndimage import gaussian_filter

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Window
from hawkes_core.plots.maps.base import BaseMap, mercator, round_values
from hawkes_core.plots.maps.layers import Bitmap, Path
from hawkes_core.plots.maps.legends import Ramp
from hawkes_core.plots.maps.region import blank_outside

_ROUNDING = 1.1
"""In half cells: the least blur that hides the corners of a lone bright cell."""
_LEVELS = 256
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, eq=False)
class ColourScale:
    """Values beyond ``low`` and ``high`` take the end colours, and NaN is clear."""

    low: float
    high: float
    title: str
    """What the values are, with their unit."""
    colours: Ints
    """[level, red green blue alpha]"""
    log: bool = False

    @classmethod
    def sequential(cls, low: float, high: float, title: str, *, dark: bool, log: bool = False) -> "ColourScale":
        """Low values fade into the map, and high ones stand out most from the theme's background."""
        share = np.linspace(0, 1, _LEVELS)
        along = 0.1 + 0.9 * share if dark else 1 - 0.92 * share
        return cls(low, high, title, _ramp("Magma", along, 0.88 * np.minimum(share / 0.25, 1)), log)

    def share(self, values: Floats) -> Floats:
        """0 at ``low`` and 1 at ``high``."""
        values = np.clip(values, self.low, self.high)
        if self.high <= self.low:
            return values * 0.0
        if self.log:
            return np.log(values / self.low) / math.log(self.high / self.low)
        return (values - self.low) / (self.high - self.low)

    def levels(self, values: Floats) -> Ints:
        """Indexes into the colours. NaN takes the clearest one."""
        levels = np.rint(np.nan_to_num(self.share(values)) * (_LEVELS - 1))
        return np.where(np.isnan(values), self.colours[:, 3].argmin(), levels).astype(np.uint8)

    def paint(self, values: Floats) -> Ints:
        return self.colours[self.levels(values)]

    def picture(self, values: Floats) -> str:
        """``values`` [row, column], top row first, as the address of a PNG. With a palette it has one byte a pixel."""
        image = Image.fromarray(self.levels(values))
        image.putpalette(self.colours.astype(np.uint8).tobytes(), "RGBA")
        png = io.BytesIO()
        image.save(png, "PNG", compress_level=3)
        return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()

    def ramp(self) -> Ramp:
        colours = [f"rgba({r},{g},{b},{a / 255:.2f})" for r, g, b, a in self.colours[::15].tolist()]
        ticks = self._ticks()
        plain = bool(((ticks == 0) | ((np.abs(ticks) > 0.99e-4) & (np.abs(ticks) < 1e5))).all())
        labels = [_tick_label(value, plain) for value in ticks]
        return Ramp(self.title, colours, list(zip(self.share(ticks).round(4).tolist(), labels, strict=True)))

    def legend(self) -> str:
        """As HTML."""
        return self.ramp().html()

    def _ticks(self) -> Floats:
        if not self.log:
            return round_values(self.low, self.high, 6)
        first = math.ceil(math.log10(self.low) - 1e-9)
        last = math.floor(math.log10(self.high) + 1e-9)
        if last - first >= 2:
            return 10.0 ** np.arange(last, first - 1, -math.ceil((last - first + 1) / 5))
        ticks = np.outer(10.0 ** np.arange(first - 1, last + 1), [1, 3]).ravel()
        ticks = ticks[(ticks >= self.low) & (ticks <= self.high)]
        return ticks if len(ticks) > 1 else np.array([self.low, self.high])


def _ramp(name: str, along: Floats, opacity: Floats) -> Ints:
    colours = np.array(sample_colorscale(name, along.clip(0, 1).tolist(), colortype="tuple"))
    return np.rint(255 * np.column_stack([colours, opacity])).astype(np.uint8)


def _tick_label(value: float, plain: bool) -> str:
    if plain or value == 0:
        return f"{float(f'{value:.3g}'):,g}"
    digits, exponent = f"{value:.1e}".split("e")
    factor = "" if digits == "1.0" else f"{digits.removesuffix('.0')}\N{MULTIPLICATION SIGN}"
    return f"{factor}10{str(int(exponent)).translate(_RAISED)}"


def grid_shape(window: Window, cells: int = 90_000) -> tuple[int, int]:
    """Rows and columns of nearly square cells, about ``cells`` in all."""
    aspect = min(max(window.aspect, 1 / 50), 50)
    return max(round(math.sqrt(cells * aspect)), 1), max(round(math.sqrt(cells / aspect)), 1)


def rounded_off(window: Window, values: Floats) -> Floats:
    """Densities [row, column] on a grid twice as fine, blurred just enough that a lone bright cell looks round."""
    fine = blank_outside(window, values).repeat(2, axis=0).repeat(2, axis=1)
    known = np.isfinite(fine)
    # Dividing by the blurred weights keeps the cells outside the window from dimming its edge.
    blurred = gaussian_filter(np.where(known, fine, 0.0), _ROUNDING, truncate=6)
    weights = gaussian_filter(known.astype(float), _ROUNDING, truncate=6)
    return np.divide(blurred, weights, out=np.full(fine.shape, np.nan), where=known)


def north_up(base: BaseMap, view: Window, values: Floats) -> Floats:
    """A grid on equal-area rows, lowest first, as image rows that are even on a web map, northmost first."""
    if not base.geographic:
        return values[::-1]
    rows = len(values)
    _, y_edges = view.cell_edges((rows, 1))
    edges = mercator(base.positions(np.zeros(rows + 1), y_edges)[:, 1])
    south = edges[0]
    north = edges[-1]
    steps = np.diff(edges)
    if np.abs(edges - np.linspace(south, north, rows + 1)).max() <= 0.25 * steps.max():
        return values[::-1]
    # Twice as fine as the narrowest row, so that no row is skipped and none moves by more than a quarter.
    count = min(math.ceil(2 * (north - south) / steps[steps > 0].min()), 4 * rows)
    heights = north - (np.arange(count) + 0.5) / count * (north - south)
    return values[(np.searchsorted(edges, heights) - 1).clip(0, rows - 1)]


def bitmap_layer(
    base: BaseMap, values: Floats, scale: ColourScale, view: Window | None = None, name: str = "values"
) -> Bitmap:
    """``values`` [row, column] are for equal cells of the window, or of a ``view``, with row 0 at the lowest y."""
    if view is None:
        view = base.catalogue.window
        values = blank_outside(view, values)
    return Bitmap(name, scale.picture(north_up(base, view, values)), base.box_of(view))


def cell_polygons(base: BaseMap, lower: tuple[Floats, Floats], upper: tuple[Floats, Floats]) -> list[list[Path]]:
    """Rectangles from the x and y of their lower and upper corners."""
    boxes = np.hstack([base.positions(*lower), base.positions(*upper)]).tolist()
    return [[[[west, south], [east, south], [east, north], [west, north]]] for west, south, east, north in boxes]
