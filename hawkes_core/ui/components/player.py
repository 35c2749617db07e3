"""The server's half of a map that plays: it remembers the moment, and makes the frames that the browser asks for.

The buttons, the timeline and the clock are in ``map_canvas/player.js``.
"""

import time
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from hawkes_core.events.window import Box
from hawkes_core.plots.maps.film import Film
from hawkes_core.plots.maps.frames import Frames
from hawkes_core.text import counted
from hawkes_core.ui.components.map_view import Playing
from hawkes_core.ui.state.workspace import Workspace

_BATCH_SECONDS = 0.6
"""An answer is sent after this long with the frames that are ready, so the map and the controls stay responsive."""


@dataclass
class _Request:
    """The browser's latest, as far as it is still unanswered."""

    id: str = ""
    wanted: list[int] = field(default_factory=list)
    close_up: Box | None = None
    playing: bool = False


@dataclass
class Player:
    fingerprint: str
    moment: float
    """A model time. It stays put when the length of the frames changes."""
    jumps_made: int = 0

    @classmethod
    def of(cls, workspace: Workspace, frames: Frames) -> "Player":
        """New data starts at its busiest frame."""
        player: Player | None = workspace.kept.get("map-player")
        if player is None or player.fingerprint != frames.catalogue.fingerprint:
            player = workspace.kept["map-player"] = cls(frames.catalogue.fingerprint, 0.0)
            player.go(frames, frames.busiest(most=1)[0])
        return player

    @property
    def playing(self) -> bool:
        return self._request.playing

    @property
    def close_up(self) -> Box | None:
        return self._request.close_up

    def go(self, frames: Frames, frame: int) -> None:
        """To the frame's middle event if it has any, so that shorter frames land where something happens."""
        frame = min(max(frame, 0), len(frames) - 1)
        times = frames.events(frame).t
        self.moment = float(times[len(times) // 2]) if len(times) else sum(frames.period(frame)) / 2

    def jumps(self, frames: Frames, type_index: int | None, **widget: Any) -> None:
        counts = frames.counts(type_index)
        options = {
            f"{frames.label(frames.period(frame)[0])}: {counted(int(counts[frame]), 'event')}": frame
            for frame in frames.busiest(type_index)
        }

        def jump() -> None:
            if (choice := st.session_state["map-jump"]) in options:
                self.go(frames, options[choice])
                self.jumps_made += 1
            st.session_state["map-jump"] = None

        st.selectbox(
            "Busiest moments", list(options), None, key="map-jump", placeholder="Jump to…", on_change=jump, **widget
        )

    def answer(self, film: Film, map_key: str) -> Playing:
        """The frames that were asked for, or else the present one."""
        if map_key not in st.session_state:  # the page has just been opened, so the map is paused
            st.session_state["map-request"] = _Request()
        request = self._request
        frames = film.frames
        present = frames.at(self.moment)
        wanted = [frame for frame in request.wanted if 0 <= frame < len(frames)] or [present]
        request.wanted = []
        deadline = time.monotonic() + _BATCH_SECONDS
        made = []
        for frame in wanted:
            made.append(film.frame(frame, request.close_up))
            if time.monotonic() > deadline:
                break
        state = {"seek": self._seek(frames), "frame": present, "playing": request.playing, "answers": request.id}
        return Playing({"id": film.id, "timeline": film.timeline, "frames": made, **state}, partial(self._hear, frames))

    def _hear(self, frames: Frames, message: dict[str, Any]) -> None:
        close_up = None if message["closeUp"] is None else tuple(message["closeUp"])
        request = st.session_state["map-request"] = _Request(message["id"], [], close_up, message["playing"])
        if message["seek"] != self._seek(frames):  # it was sent before a jump
            return
        request.wanted = message["wanted"]
        if message["frame"] != frames.at(self.moment):
            self.go(frames, message["frame"])

    def _seek(self, frames: Frames) -> str:
        """The browser keeps its own place in the film until this changes."""
        return f"{self.fingerprint}-{frames.length}-{self.jumps_made}"

    @property
    def _request(self) -> _Request:
        """Each browser tab has its own, although they share the workspace."""
        request: _Request = st.session_state.setdefault("map-request", _Request())
        return request
