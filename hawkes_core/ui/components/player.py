"""Moving through the frames of a map: a slider, steps, play and jumps."""

import datetime
import time
from dataclasses import dataclass
from typing import Any

import streamlit as st

from hawkes_core.plots.maps.frames import Frames, timeline
from hawkes_core.text import counted
from hawkes_core.ui.state.workspace import Workspace

_FASTEST = 0.7


@dataclass
class Player:
    fingerprint: str
    moment: float
    """A model time. It stays put when the length of the frames changes."""
    playing: bool = False
    frame_seconds: float = 0.0
    """How long the last frame took to make."""
    _moved: float = 0.0

    @classmethod
    def of(cls, workspace: Workspace, frames: Frames) -> "Player":
        """New data starts at its busiest frame, and coming back to the page finds the map paused."""
        player: Player | None = workspace.kept.get("map-player")
        if player is None or player.fingerprint != frames.catalogue.fingerprint:
            player = workspace.kept["map-player"] = cls(frames.catalogue.fingerprint, 0.0)
            player.go(frames, frames.busiest(most=1)[0])
        if "map-play" not in st.session_state:
            player.playing = False
        return player

    @property
    def interval(self) -> float | None:
        """For ``st.fragment(run_every=...)``."""
        return max(_FASTEST, 1.5 * self.frame_seconds) if self.playing else None

    def go(self, frames: Frames, frame: int) -> None:
        """To the frame's middle event if it has any, so that shorter frames land where something happens."""
        frame = min(max(frame, 0), len(frames) - 1)
        times = frames.events(frame).t
        self.moment = float(times[len(times) // 2]) if len(times) else sum(frames.period(frame)) / 2
        self._moved = time.monotonic()

    def controls(self, frames: Frames) -> int:
        """Draws the buttons and the slider, and returns the frame to show. Call it inside the fragment."""
        last = len(frames) - 1
        if self.playing and time.monotonic() - self._moved > _FASTEST / 2:
            if frames.at(self.moment) == last:
                self.playing = False
                st.rerun()
            self.go(frames, frames.at(self.moment) + 1)
        frame = frames.at(self.moment)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            label, icon = ("Pause", "pause") if self.playing else ("Play", "play_arrow")
            if st.button(label, key="map-play", icon=f":material/{icon}:", type="primary", width=96):
                self.playing = not self.playing
                self.go(frames, 0 if self.playing and frame == last else frame)
                st.rerun()
            for step, name in ((-1, "Back"), (1, "Next")):
                st.button(
                    name,
                    key=f"map-{name.lower()}",
                    disabled=not 0 <= frame + step <= last,
                    on_click=self.go,
                    args=(frames, frame + step),
                )
            st.space("xxsmall")
            self._slider(frames, frame)
        return frame

    def jumps(self, frames: Frames, kind: int | None) -> None:
        counts = frames.counts(kind)
        options = {
            f"{frames.label(frames.period(frame)[0])}: {counted(int(counts[frame]), 'event')}": frame
            for frame in frames.busiest(kind)
        }

        def jump() -> None:
            if (choice := st.session_state["map-jump"]) in options:
                self.go(frames, options[choice])
            st.session_state["map-jump"] = None

        st.selectbox("Busiest moments", list(options), None, key="map-jump", placeholder="Jump to…", on_change=jump)

    def timeline(self, frames: Frames, frame: int, kind: int | None) -> None:
        def jump() -> None:
            for point in st.session_state["map-timeline"]["selection"]["points"][:1]:
                self.go(frames, int(point["customdata"]))

        st.plotly_chart(
            timeline(frames, frame, kind),
            key="map-timeline",
            on_select=jump,
            selection_mode="points",
            config={"displayModeBar": False},
            alt="Events through time, with the map's frame marked",
        )

    def _slider(self, frames: Frames, frame: int) -> None:
        catalogue = frames.catalogue
        key = f"map-time-{self.fingerprint}-{frames.length}"
        low, now, high = catalogue.clock_times(frames.starts[[0, frame, -1]]).tolist()
        step: Any = frames.length
        form = f"%.{frames.decimals}f"
        if catalogue.origin is not None:
            step = datetime.timedelta(days=frames.length)
            if step >= datetime.timedelta(days=1):
                form = "YYYY-MM-DD"
            elif step >= datetime.timedelta(minutes=1):
                form = "YYYY-MM-DD HH:mm"
            else:
                form = "YYYY-MM-DD HH:mm:ss"

        def moved() -> None:
            self.go(frames, frames.at(catalogue.model_time(st.session_state[key]) + frames.length / 2))

        st.session_state[key] = now
        st.slider("Time", low, high, step=step, format=form, key=key, on_change=moved, label_visibility="collapsed")
