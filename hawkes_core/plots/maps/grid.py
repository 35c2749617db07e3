"""A grid of values over the window as a bitmap, and the colour scale that explains it."""

import base64
import html
import io
import math
from dataclasses import dataclass

import numpy as np
import pydeck as pdk
from PIL import Image
from plotly.colors import sample_colorscale
from pydeck.types import String

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Window
from hawkes_core.plots.maps.base import BaseMap, round_values
from hawkes_core.plots.maps.region import blank_outside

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

    def paint(self, values: Floats) -> Ints:
        levels = np.rint(np.nan_to_num(self.share(values)) * (_LEVELS - 1)).astype(np.intp)
        return np.where(np.isnan(values)[..., None], 0, self.colours[levels]).astype(np.uint8)

    def legend(self) -> str:
        stops = ",".join(f"rgba({r},{g},{b},{a / 255:.2f})" for r, g, b, a in self.colours[::15].tolist())
        ticks = self._ticks()
        plain = bool(((ticks == 0) | ((np.abs(ticks) > 0.99e-4) & (np.abs(ticks) < 1e5))).all())
        labels = "".join(
            f'<span style="position:absolute;left:{100 * share:.1f}%;transform:translateX(-50%);white-space:nowrap">'
            f"{_tick_label(value, plain)}</span>"
            for value, share in zip(ticks, self.share(ticks), strict=True)
        )
        return (
            f'<div style="font-size:13px;flex:1 1 340px;max-width:460px">{html.escape(self.title)}'
            f'<div style="margin:2px 14px 0;height:12px;outline:1px solid #8886;'
            f'background:linear-gradient(to right,{stops})"></div>'
            f'<div style="margin:0 14px;position:relative;height:20px">{labels}</div></div>'
        )

    def _ticks(self) -> Floats:
        if not self.log:
            return round_values(self.low, self.high, 6)
        first = math.ceil(math.log10(self.low) - 1e-9)
        last = math.floor(math.log10(self.high) + 1e-9)
        if last - first >= 2:
            return 10.0 ** np.arange(last, first - 1, -math.ceil((last - first + 1) / 7))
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
    return f"{'' if digits == '1.0' else digits + '&times;'}10{str(int(exponent)).translate(_RAISED)}"


def grid_shape(window: Window, cells: int = 90_000) -> tuple[int, int]:
    """Rows and columns of nearly square cells, about ``cells`` in all."""
    aspect = min(max(window.aspect, 1 / 50), 50)
    return max(round(math.sqrt(cells * aspect)), 1), max(round(math.sqrt(cells / aspect)), 1)


def north_up(base: BaseMap, values: Floats) -> Floats:
    """A grid on equal-area rows, lowest first, as image rows that are even in latitude, northmost first."""
    window = base.catalogue.window
    projection = base.catalogue.projection
    if projection is None:
        return values[::-1]
    rows = len(values)
    _, south, _, north = base.bounds
    _, y_edges = window.cell_edges((rows, 1))
    edges = base.positions(np.zeros(rows + 1), y_edges)[:, 1]
    steps = np.diff(edges)
    if np.abs(edges - np.linspace(south, north, rows + 1)).max() < 0.1 * steps.max():
        return values[::-1]
    # Twice as fine as the narrowest row, so that no row is skipped and none moves by more than a quarter.
    count = min(math.ceil(2 * (north - south) / steps[steps > 0].min()), 4 * rows)
    latitudes = north - (np.arange(count) + 0.5) / count * (north - south)
    return values[(np.searchsorted(edges, latitudes) - 1).clip(0, rows - 1)]


def bitmap_layer(base: BaseMap, values: Floats, scale: ColourScale, name: str = "values") -> pdk.Layer:
    """``values`` [row, column] are for equal cells of the window, row 0 at the lowest y, as models give them."""
    values = blank_outside(base.catalogue.window, values)
    png = io.BytesIO()
    Image.fromarray(scale.paint(north_up(base, values))).save(png, "PNG", compress_level=3)
    uri = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    system = {"_imageCoordinateSystem": String("lnglat")} if base.geographic else {}
    return pdk.Layer("BitmapLayer", id=name, image=String(uri), bounds=list(base.bounds), **system)
