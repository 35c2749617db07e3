"""A catalogue's period cut into equal frames, for a map that plays through time."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.events.clock import to_days
from hawkes_core.plots.maps.base import round_values
from hawkes_core.text import counted, describe_duration

_MINUTE = 1 / 1440
_CALENDAR = (_MINUTE / 60, _MINUTE, 10 * _MINUTE, 1 / 24, 1 / 4, 1.0, 7.0, 30.0, 365.0, 3650.0, 36500.0)
_MOST_FRAMES = 200_000
_MOST_BARS = 500
_MOST_TICKS = 10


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

    def bars(self, type_index: int | None) -> tuple[int, Ints]:
        """How many frames share a bar of the timeline, and their counts [bar, frame in it]."""
        counts = self.counts(type_index)
        return self._per_bar, np.pad(counts, (0, -len(counts) % self._per_bar)).reshape(-1, self._per_bar)

    @property
    def bar_edges(self) -> Floats:
        return np.r_[self.catalogue.start, self.starts[self._per_bar :: self._per_bar], self.catalogue.end]

    def ticks(self) -> list[tuple[float, str]]:
        """Round times for the timeline, each as its distance from the start in frames, and its label."""
        catalogue = self.catalogue
        if catalogue.origin is None:
            times = round_values(catalogue.start, catalogue.end, _MOST_TICKS)
            labels = [f"{t:,.10g}" for t in times]
        else:
            moments = _round_moments(*catalogue.clock_times([catalogue.start, catalogue.end]))
            times = to_days(moments, catalogue.origin)
            labels = [f"{text}:00" if len(text) == len("2020-01-31T14") else text for text in moments.astype(str)]
        positions = ((times - self.starts[0]) / self.length).tolist()
        return [(position, label.replace("T", " ")) for position, label in zip(positions, labels, strict=True)]

    @property
    def _per_bar(self) -> int:
        return math.ceil(len(self) / _MOST_BARS)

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


def _round_moments(first: np.datetime64, last: np.datetime64) -> np.ndarray:
    """Whole years, or else the largest unit of which the period has a few."""
    for unit in ("Y", "M", "D", "h", "m", "s"):
        whole = f"datetime64[{unit}]"
        moments = np.arange(first.astype(whole) + 1, last.astype(whole) + 1)
        if len(moments) >= 3:
            break
    return moments[:: max(math.ceil(len(moments) / _MOST_TICKS), 1)]
