"""Jobs for the cluster's tests, in a module that its workers can import."""

import os
import time

from hawkes_core.runtime import stopping


def wait_for_stop(folder):
    (folder / "began").touch()
    while not stopping.current_stop()():
        time.sleep(0.02)
    (folder / "stopped").touch()


def stall_once(function, stalling, marker, item):
    if item == stalling and not marker.exists():
        marker.write_text(str(os.getpid()))
        time.sleep(600)
    return function(item)
