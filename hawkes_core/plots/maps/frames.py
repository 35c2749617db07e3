"""A catalogue's period cut into equal frames, for a map that plays through time."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import plotly.graph_objects as go

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.plots.theme import NEUTRAL, styled
from hawkes_core.text import counted, describe_duration

_MINUTE = 1 / 1440
_CALENDAR = (_MINUTE / 60, _MINUTE, 10 * _MINUTE, 1 / 24, 1 / 4, 1.0, 7.0, 30.0, 365.0, 3650.0, 36500.0)
_MOST_FRAMES = 200_000
_MOST_BARS = 250


def frame_lengths(catalogue: Catalogue) -> tuple[list[float], float]:
    """Round lengths to choose from, and the shortest that gives no more than 500 frames."""
    span = catalogue.end - catalogue.start
    power = math.floor(math.log10(span))
    ladder = _CALENDAR if catalogue.origin is not None else [10.0**exponent for exponent in range(power - 6, power + 1)]
    lengths = [length for length in ladder if 2 <= span / length <= _MOST_FRAMES] or [span / 4]
    return lengths, next((length for length in lengths if span / length <= 500), lengths[-1])


def describe_length(catalogue: Catalogue, length: float) -> str:
    if catalogue.origin is None:
        return counted(length, "time unit")
    return describe_duration(length, True)


@dataclass(frozen=True, eq=False)
class Frames:
    """Frames start at whole multiples of ``length``. The first and the last are cut to the period."""

    catalogue: Catalogue
    length: float

    @cached_property
    def starts(self) -> Floats:
        """The round time at which each frame would start if it were whole."""
        first = math.floor(self.catalogue.start / self.length + 1e-6)
        return self.length * np.arange(first, max(math.ceil(self.catalogue.end / self.length - 1e-6), first + 1))

    def __len__(self) -> int:
        return len(self.starts)

    def at(self, t: float) -> int:
        return int(np.searchsorted(self.starts[1:], t + 1e-6 * self.length, side="right"))

    def period(self, frame: int) -> tuple[float, float]:
        end = self.catalogue.end if frame == len(self) - 1 else float(self.starts[frame + 1])
        return max(float(self.starts[frame]), self.catalogue.start), end

    def events(self, frame: int) -> Catalogue:
        return self.catalogue.select(slice(*self._firsts[frame : frame + 2]))

    def counts(self, kind: int | None = None) -> Ints:
        if kind is None:
            return np.diff(self._firsts)
        return np.diff(np.r_[0, np.cumsum(self.catalogue.types == kind)][self._firsts])

    def busiest(self, kind: int | None = None, most: int = 8) -> list[int]:
        """Frames by their count, fullest first, without the near neighbours of one already listed."""
        counts = self.counts(kind)
        found = list[int]()
        apart = max(len(self) // 100, 1)
        while len(found) < most and counts.max() > 0:
            found.append(frame := int(counts.argmax()))
            counts[max(frame - apart, 0) : frame + apart + 1] = 0
        return found

    @property
    def decimals(self) -> int:
        """Enough to tell the starts of frames apart on a numeric axis."""
        return max(-math.floor(math.log10(self.length) + 1e-9), 0)

    def label(self, t: float) -> str:
        if self.catalogue.origin is None:
            return f"t = {t:,.{self.decimals}f}"
        text = str(np.datetime_as_string(self.catalogue.clock_times(t), "s")).replace("T", " ")
        return text[: 10 if self.length >= 1 else 16 if self.length >= _MINUTE else 19]

    @cached_property
    def _firsts(self) -> Ints:
        inner = np.searchsorted(self.catalogue.t, self.starts[1:] - 1e-6 * self.length)
        return np.r_[0, inner, len(self.catalogue)]


def timeline(frames: Frames, frame: int, kind: int | None) -> go.Figure:
    """Counts through time with the frame marked. A bar's ``customdata`` is the fullest frame in it."""
    counts = frames.counts(kind)
    catalogue = frames.catalogue
    per_bar = math.ceil(len(frames) / _MOST_BARS)
    bars = np.pad(counts, (0, -len(counts) % per_bar)).reshape(-1, per_bar)
    firsts = per_bar * np.arange(len(bars))
    middles = catalogue.clock_times(frames.starts[firsts] + per_bar * frames.length / 2)
    solid = {"marker": {"opacity": 1}}
    figure = go.Figure(
        go.Bar(
            x=middles,
            y=bars.sum(axis=1),
            customdata=(firsts + bars.argmax(axis=1)).tolist(),
            marker_color=NEUTRAL,
            marker_line_width=0,
            selected=solid,
            unselected=solid,
            hovertemplate="%{y:,} events<extra></extra>",
        )
    )
    now = catalogue.clock_times(sum(frames.period(frame)) / 2).item()
    figure.add_shape(type="line", x0=now, x1=now, y0=0, y1=1, yref="paper", line={"color": "#D55E00", "width": 2})
    return styled(
        figure,
        170,
        bargap=0,
        hovermode="x",
        margin_t=6,
        yaxis={"title": "Events", "fixedrange": True},
        xaxis={"title": "Time" if catalogue.origin is None else None, "fixedrange": True},
    )
