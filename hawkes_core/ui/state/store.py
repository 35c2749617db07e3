"""Every user's workspace, by a secret token, until it is abandoned."""

import gc
import secrets
import threading
import time
from collections.abc import Callable

from hawkes_core.ui.state.workspace import Workspace

EXPIRY_SECONDS = 2 * 3600
MAX_IDLE = 50
"""Workspaces without an open tab that are kept at once. Past this, those idle longest go first."""
HEARTBEAT_SECONDS = 60


class Store:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._entries: dict[str, tuple[Workspace, float]] = {}

    @staticmethod
    def new_token() -> str:
        return secrets.token_urlsafe(32)

    def find(self, token: str) -> Workspace | None:
        with self._lock:
            entry = self._entries.get(token)
        return None if entry is None else entry[0]

    def keep(self, token: str, workspace: Workspace) -> None:
        """Store a workspace, or note that it is still in use."""
        with self._lock:
            self._entries[token] = (workspace, self._clock())

    def sweep(self) -> None:
        with self._lock:
            now = self._clock()
            ages = sorted((now - seen, token) for token, (_, seen) in self._entries.items())
            idle = [(age, token) for age, token in ages if age > 5 * HEARTBEAT_SECONDS]
            expired = [token for rank, (age, token) in enumerate(idle) if age > EXPIRY_SECONDS or rank >= MAX_IDLE]
            workspaces = [self._entries.pop(token)[0] for token in expired]
        for workspace in workspaces:
            workspace.close()

    def sweep_forever(self) -> None:
        while True:
            time.sleep(HEARTBEAT_SECONDS)
            self.sweep()
            gc.collect()
