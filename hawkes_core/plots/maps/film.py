"""The intensity through time as frames that the browser keeps and plays. Several models stand side by side."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hawkes_core.events import Span, Window
from hawkes_core.events.window import Box
from hawkes_core.model import HawkesModel
from hawkes_core.plots.maps.action import action_in_cells
from hawkes_core.plots.maps.base import BaseMap, Scene
from hawkes_core.plots.maps.browser import layers_data
from hawkes_core.plots.maps.finished import frame_dots, frame_key
from hawkes_core.plots.maps.frames import Frames, describe_length
from hawkes_core.plots.maps.grid import ColourScale, bitmap_layer, grid_shape
from hawkes_core.plots.maps.intensity import average_intensity, triggered_share
from hawkes_core.plots.maps.layers import Layer
from hawkes_core.plots.maps.legends import Legend
from hawkes_core.plots.maps.painter import Moment, Painter
from hawkes_core.plots.maps.place import Place
from hawkes_core.text import counted, expected_count, listed

_CELLS = 200_000
"""In the picture of a lone model: a cell is then about two pixels of a large screen."""
_CELLS_AROUND = 20_000
"""In the picture of the whole window around a close-up, which shows only while the camera moves."""
_KEPT_FRAMES = 24
_NOT_A_FORECAST = "The intensity follows the events as they happen, so it is not a forecast."


@dataclass(frozen=True, eq=False)
class Film:
    """``models`` are by label, and ``type_index`` None is all types."""

    base: BaseMap
    frames: Frames
    models: Mapping[str, HawkesModel]
    scale: ColourScale
    type_index: int | None = None
    part: str = "total"
    instant: bool = False
    with_events: bool = True
    fitted: Span | None = None
    """The span that the first model was fitted to. It is None for the truth."""
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    _made: dict[tuple[int, Box | None], dict[str, Any]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        what = "Intensity" if self.part == "total" else f"{self.part.capitalize()} intensity"
        if self.type_index is not None:
            what += f" of {self.frames.catalogue.type_names[self.type_index]}"
        return f"{what}, by {listed(self.models)}"

    def scene(self, place: Place | None = None, close_up: Box | None = None) -> Scene:
        """What every frame shares."""
        legends: list[Legend] = [self.scale.ramp()]
        if self.with_events:
            triggers = any(model.triggering is not None for model in self.models.values())
            legends.append(frame_key(self.base, with_earlier=triggers))
        layers = [] if place is None else place.layers(self.base)
        return replace(self.base.draw(layers, legends=legends), close_up=close_up)

    def frame(self, index: int, close_up: Box | None = None) -> dict[str, Any]:
        """One frame for the browser. ``close_up`` is a box in map coordinates, to be drawn in full detail."""
        if (index, close_up) not in self._made:
            if len(self._made) >= _KEPT_FRAMES:
                del self._made[next(iter(self._made))]
            self._made[index, close_up] = self._make(index, close_up)
        return self._made[index, close_up]

    def _make(self, index: int, close_up: Box | None) -> dict[str, Any]:
        start, end = self.frames.period(index)
        events = self.frames.events(index)
        if self.type_index is not None:
            events = events.select(events.types == self.type_index)
        view = None if close_up is None else self.base.window_of(close_up)
        panes = []
        actions = []
        notes: tuple[str, ...] = ()
        for label, painter in self._painters.items():
            moment = painter.moment(start, end, instant=self.instant)
            layers, action = self._pictures(painter, moment, view)
            if self.with_events:
                dots, notes = frame_dots(self.base, events, moment.still_triggering)
                layers += dots
            panes.append({"title": label, "says": self._expects(moment, end - start), "layers": layers_data(layers)})
            actions.append(action)

        findings = [f"the model {panes[0]['says']}"] if len(panes) == 1 else []
        if not self.instant:
            findings.append(f"{len(events):,} happened" if findings else f"{counted(len(events), 'event')} happened")
        return {
            "index": index,
            "closeUp": close_up,
            "when": self.when(index),
            "finding": "; ".join(findings),
            "panes": panes,
            "notes": [*notes, self._standing(start, end), _NOT_A_FORECAST],
            "action": None if actions[0] is None else self.base.box_of(actions[0]),
        }

    def _pictures(self, painter: Painter, moment: Moment, view: Window | None) -> tuple[list[Layer], Window | None]:
        """The whole window and then any close-up, and where the action is."""
        window = self.frames.catalogue.window
        cells = _CELLS // len(self.models)
        has_close_up = view is not None and view.area > 0
        shape = grid_shape(window, _CELLS_AROUND if has_close_up else cells)
        whole = painter.picture(moment, self.part, window.frame, shape)
        layers: list[Layer] = [bitmap_layer(self.base, whole, self.scale)]
        if view is not None and has_close_up:
            detail = painter.picture(moment, self.part, view, grid_shape(view, cells))
            layers.append(bitmap_layer(self.base, detail, self.scale, view, "close-up"))
        return layers, action_in_cells(window, whole)

    def when(self, index: int) -> str:
        frames = self.frames
        start, end = frames.period(index)
        if self.instant:
            return f"At {frames.label(end)}"
        length = frames.length if end - start > 0.999 * frames.length else float(f"{end - start:.2g}")
        return f"{describe_length(frames.catalogue, length)} from {frames.label(start)}"

    def _expects(self, moment: Moment, length: float) -> str:
        catalogue = self.frames.catalogue
        rate = moment.background_rate + moment.triggered_rate
        share = triggered_share(moment.triggered_rate, rate)
        if self.instant:
            average_rate = average_intensity(catalogue, self.type_index) * catalogue.window.area
            return f"expects events at {expected_count(rate / average_rate)} times their average rate, {share}"
        return f"expects {expected_count(rate * length)} events, {share}"

    def _standing(self, start: float, end: float) -> str:
        label = next(iter(self.models))
        if self.fitted is None:
            return "The truth is the model that the events were simulated from."
        if start < self.fitted.end and end > self.fitted.start:
            return f"{label} was fitted to events in this frame, so its background knows where they fell."
        return f"{label} was not fitted to the events in this frame."

    @cached_property
    def timeline(self) -> dict[str, Any]:
        """The bars under the map. A click on one goes to its fullest frame."""
        frames = self.frames
        per_bar, bars = frames.bars(self.type_index)
        firsts = per_bar * np.arange(len(bars))
        return {
            "count": len(frames),
            "perBar": per_bar,
            "heights": bars.sum(axis=1).tolist(),
            "fullest": (firsts + bars.argmax(axis=1)).tolist(),
            "labels": [frames.label(frames.period(first)[0]) for first in firsts.tolist()],
            "ticks": frames.ticks(),
        }

    @cached_property
    def _painters(self) -> dict[str, Painter]:
        return {label: Painter(model, self.frames.catalogue, self.type_index) for label, model in self.models.items()}
