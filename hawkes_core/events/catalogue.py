"""The event catalogue that every other layer works on."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import clock
from hawkes_core.events.regions.areas import Areas
from hawkes_core.events.regions.boundary import Boundary
from hawkes_core.events.window import Box, Projection, Window

SINGLE_TYPE = "event"


@dataclass(frozen=True, eq=False, repr=False)
class Catalogue:
    """Events in a window and a period, in one canonical order (time, place, type, magnitude).

    Get one from ``read``, or build one with :meth:`from_arrays`. The arrays are read-only, with an entry per event.

    Attributes
    ----------
    t
        Days since ``origin``, or the data's own numbers where ``origin`` is None.
    x, y
        Places in projected km, or in a planar file's own units.
    types, type_names
        Indexes into the names, and the names.
    magnitudes
        NaN where an event has none; None where no event has one.
    rows
        Each event's position in the arrays it was built from.
    window
        The area under study, in the units of ``x`` and ``y``.
    start, end
        The period of observation: from the first event to the last, unless one was stated.
    origin
        The midnight at which ``t`` is 0.
    projection
        Converts between degrees and km. None for planar data.
    length_unit
        The name of the unit of ``x`` and ``y``.
    min_scale
        The narrowest meaningful kernel, where a preset knows it; otherwise a fit measures it.
    name
        A title, such as the file's name.
    outside
        The events in a region's buffer, or None. They trigger others, but are never counted or scored.
    areas
        The named areas, such as districts, by which events and forecasts are tabulated, or None.
    covariate_areas
        The areas whose numbers may drive the background, or None. They are often the same layer as ``areas``.
    time_step
        The step that the times are known to, where they do not show it themselves, as after spreading.
    """

    t: Floats
    x: Floats
    y: Floats
    types: Ints
    type_names: tuple[str, ...]
    magnitudes: Floats | None
    rows: Ints
    window: Window
    start: float
    end: float
    origin: np.datetime64 | None = None
    projection: Projection | None = None
    length_unit: str = "units"
    min_scale: float | None = None
    name: str = "events"
    outside: "Catalogue | None" = None
    areas: Areas | None = None
    covariate_areas: Areas | None = None
    time_step: float | None = None

    def __post_init__(self) -> None:
        for values in (self.t, self.x, self.y, self.types, self.magnitudes, self.rows):
            if values is not None:
                values.setflags(write=False)

    @classmethod
    def from_arrays(
        cls,
        times: ArrayLike,
        x: ArrayLike,
        y: ArrayLike,
        types: ArrayLike | None = None,
        *,
        type_names: Sequence[str] | None = None,
        magnitudes: ArrayLike | None = None,
        geographic: bool = False,
        bbox: Box | None = None,
        start: clock.Moment | None = None,
        end: clock.Moment | None = None,
        length_unit: str = "units",
        min_scale: float | None = None,
        name: str = "events",
        region: Boundary | None = None,
    ) -> "Catalogue":
        """Check, project and sort events. Nothing is dropped: an unusable event is an error.

        ``times`` are numbers or ``datetime64``. With ``geographic``, ``x`` and ``y`` are longitude and
        latitude and ``bbox`` is west, south, east, north. ``types`` are labels, or indexes into
        ``type_names``, which also fixes their order and may hold a type without events. A ``region`` takes the
        place of ``bbox``, and the events in its buffer become :attr:`outside`.
        """
        t, origin = _time_axis(times)
        x, y = _numbers(x, "x", len(t)), _numbers(y, "y", len(t))
        if not (np.isfinite(t).all() and np.isfinite(x).all() and np.isfinite(y).all()):
            raise HawkesError("Some events have no time or no place. Remove them first.")
        if region is None:
            x, y, window, projection = _place(x, y, bbox, geographic)
        else:
            x, y, window, projection = _place_in_region(x, y, region, bbox, geographic)
        codes, names = _type_codes(types, type_names, len(t))
        sizes = None if magnitudes is None else _numbers(magnitudes, "magnitudes", len(t))
        if sizes is not None:
            sizes = np.where(np.isfinite(sizes), sizes, np.nan) if np.isfinite(sizes).any() else None
        first = float(t.min()) if start is None else clock.parse_moment(start, origin)
        last = float(t.max()) if end is None else clock.parse_moment(end, origin)
        if t.min() < first or t.max() > last:
            raise HawkesError("Some events lie outside the stated period. Widen it, or remove them first.")
        order = _canonical_order(t, x, y, codes, sizes)
        events = cls(
            t=t[order],
            x=x[order],
            y=y[order],
            types=codes[order],
            type_names=names,
            magnitudes=None if sizes is None else sizes[order],
            rows=order,
            window=window,
            start=first,
            end=last,
            origin=origin,
            projection=projection,
            length_unit="km" if geographic else length_unit,
            min_scale=min_scale,
            name=name,
        )
        return events if region is None else _with_buffer_set_apart(events)

    def __len__(self) -> int:
        return len(self.t)

    def __repr__(self) -> str:
        return f"<Catalogue {self.name!r}: {len(self):,} events, types {list(self.type_names)}>"

    @property
    def n_types(self) -> int:
        return len(self.type_names)

    @property
    def time_unit(self) -> str:
        return "time units" if self.origin is None else "days"

    @property
    def bbox(self) -> Box:
        """The window as users give it: degrees, or planar bounds."""
        return (self.projection or self.window).bounds

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two catalogues exactly when their fits are scored on the same events. Layers play no part."""
        frame = (self.type_names, *self.window.identity, float(self.start), float(self.end), str(self.origin))
        floor = None if self.min_scale is None else float(self.min_scale)
        digest = hashlib.sha256(repr((frame, floor)).encode())
        for values in (self.t, self.x, self.y, self.types, self.magnitudes):
            if values is not None:
                digest.update(np.ascontiguousarray(values).data)
        if self.time_step is not None:
            digest.update(repr(float(self.time_step)).encode())
        if self.outside is not None:
            digest.update(self.outside.fingerprint.encode())
        return digest.hexdigest()[:24]

    def type_counts(self) -> dict[str, int]:
        counts = np.bincount(self.types, minlength=self.n_types)
        return dict(zip(self.type_names, counts.tolist(), strict=True))

    def clock_times(self, t: ArrayLike) -> NDArray[Any]:
        """Model times as users know them: ``datetime64``, or the same numbers."""
        return np.asarray(t, dtype=float) if self.origin is None else clock.to_calendar(t, self.origin)

    def model_time(self, moment: clock.Moment) -> float:
        """The inverse of :meth:`clock_times`, for one time."""
        return clock.parse_moment(moment, self.origin)

    def select(self, keep: Bools | Ints | slice) -> "Catalogue":
        """Some of the events, with the same window, period, types and time axis."""
        return replace(
            self, t=self.t[keep], x=self.x[keep], y=self.y[keep], types=self.types[keep],
            rows=self.rows[keep], magnitudes=None if self.magnitudes is None else self.magnitudes[keep],
        )  # fmt: skip

    def before(self, t: float) -> "Catalogue":
        """What was known just before model time ``t``."""
        return replace(self.select(slice(int(np.searchsorted(self.t, t)))), end=min(t, self.end))

    def with_areas(self, areas: Areas | None, covariates: Areas | None = None) -> "Catalogue":
        """The same events with a layer of areas, and one of covariates. Either serves as both if it is given alone."""
        layers = [layer for layer in (areas, covariates) if layer is not None]
        if any(layer.window != self.window for layer in layers):
            raise HawkesError("These areas were laid over another window than the events'. Read them again.")
        if not layers:
            return replace(self, areas=None, covariate_areas=None)
        return replace(self, areas=layers[0], covariate_areas=layers[-1])

    def causes(self, until: float | None = None) -> "Catalogue":
        """Everything that can trigger, in order of time: these events, and those :attr:`outside` up to a moment.

        By default that is their end.
        """
        if self.outside is None:
            return self
        outside = self.outside.select(self.outside.t <= (self.end if until is None else until))
        places = np.searchsorted(self.t, outside.t, side="right")
        magnitudes = None
        if self.magnitudes is not None:
            magnitudes = np.insert(
                self.magnitudes, places, np.nan if outside.magnitudes is None else outside.magnitudes
            )
        return replace(
            self,
            t=np.insert(self.t, places, outside.t),
            x=np.insert(self.x, places, outside.x),
            y=np.insert(self.y, places, outside.y),
            types=np.insert(self.types, places, outside.types),
            rows=np.insert(self.rows, places, outside.rows),
            magnitudes=magnitudes,
            outside=None,
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per event, under column names that the readers recognise."""
        columns: dict[str, Any] = {"t" if self.origin is None else "time": self.clock_times(self.t)}
        if self.projection is None:
            columns.update(x=self.x, y=self.y)
        else:
            lon, lat = self.projection.inverse(self.x, self.y)
            columns.update(longitude=lon.round(9), latitude=lat.round(9))
        columns["type"] = pd.Categorical.from_codes(self.types, categories=pd.Index(self.type_names))
        if self.magnitudes is not None:
            columns["magnitude"] = self.magnitudes
        return pd.DataFrame(columns)


def _time_axis(times: ArrayLike) -> tuple[Floats, np.datetime64 | None]:
    values = np.asarray(times)
    if values.size == 0:
        raise HawkesError("There are no events. Load other data, or widen the filters.")
    if values.dtype.kind != "M":
        return _numbers(values, "times", values.size), None
    if np.isnat(values).any():
        raise HawkesError("Some events have no time. Remove them first.")
    origin = values.min().astype("datetime64[D]").astype("datetime64[us]")
    return clock.to_days(values, origin), origin


def _numbers(values: ArrayLike, what: str, count: int) -> Floats:
    try:
        numbers = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise HawkesError(f"The {what} must be numbers.") from None
    if numbers.shape != (count,):
        raise HawkesError(f"There are {count:,} times but {numbers.size:,} {what} values. Give one per event.")
    return numbers


def _place(
    x: Floats, y: Floats, bbox: Box | None, geographic: bool
) -> tuple[Floats, Floats, Window, Projection | None]:
    outside = HawkesError("Some events lie outside the box. Widen it, or remove them first.")
    if not geographic:
        window = Window(*map(float, bbox if bbox is not None else (x.min(), y.min(), x.max(), y.max())))
        if not window.contains(x, y).all():
            raise outside
        return x, y, window, None
    projection = Projection.around(x, y) if bbox is None else Projection(*map(float, bbox))
    if not projection.contains(x, y).all():
        raise outside
    window = projection.window
    x, y = projection.forward(x, y)
    return *window.clip(x, y), window, projection


def _place_in_region(
    x: Floats, y: Floats, region: Boundary, bbox: Box | None, geographic: bool
) -> tuple[Floats, Floats, Window, Projection | None]:
    if bbox is not None:
        raise HawkesError("Give a box or a region, not both.")
    if region.geographic != geographic:
        raise HawkesError("The region and the events must both be in degrees, or both be on a plane.")
    if not region.reaches(x, y).all():
        raise HawkesError("Some events lie outside the region. Give it a buffer, or remove them first.")
    return *region.place(x, y), region.window, region.projection


def _with_buffer_set_apart(events: Catalogue) -> Catalogue:
    inside = events.window.contains(events.x, events.y)
    if not inside.any():
        raise HawkesError("No event lies inside the region. Check that it covers the same place as the events.")
    if inside.all():
        return events
    return replace(events.select(inside), outside=events.select(~inside))


def _type_codes(types: ArrayLike | None, type_names: Sequence[str] | None, count: int) -> tuple[Ints, tuple[str, ...]]:
    if types is None:
        return np.zeros(count, dtype=np.int64), tuple(type_names or (SINGLE_TYPE,))
    labels = np.asarray(types)
    if labels.shape != (count,):
        raise HawkesError(f"There are {count:,} times but {labels.size:,} types. Give one per event.")
    if type_names is None:
        found, codes = np.unique(labels if labels.dtype.kind in "iu" else labels.astype(str), return_inverse=True)
        return codes.astype(np.int64), tuple(map(str, found))
    names = tuple(map(str, type_names))
    if len(set(names)) < len(names):
        raise HawkesError("Two types have the same name. Rename one.")
    codes = labels if labels.dtype.kind in "iu" else pd.Index(names).get_indexer(pd.Index(labels.astype(str)))
    if codes.min() < 0 or codes.max() >= len(names):
        raise HawkesError(f"Some events have a type other than {', '.join(names)}. Add it to the type names.")
    return codes.astype(np.int64), names


def _canonical_order(t: Floats, x: Floats, y: Floats, types: Ints, magnitudes: Floats | None) -> Ints:
    """By time, x, y, type, magnitude and row. Plain sorts do nearly all of it, many times faster than a lexsort."""
    order = np.argsort(t)
    key = np.r_[0.0, np.cumsum(np.diff(t[order]) > 0)]
    if key[-1] == len(t) - 1:
        return order
    key += (x[order] - x.min()) / (2 * np.ptp(x) or 1.0)
    refined = np.argsort(key)
    order, equal = order[refined], np.diff(key[refined]) == 0
    tied = np.flatnonzero(np.r_[equal, False] | np.r_[False, equal])
    rows = order[tied]
    keys = [column[rows] for column in (magnitudes, types, y, x, t) if column is not None]
    order[tied] = rows[np.lexsort([rows, *keys])]
    return order
