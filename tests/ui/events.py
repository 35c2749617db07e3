"""Small clustered catalogues and files for the app's tests, and a way to open a page on them."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

from hawkes_core.ui.components import evidence_job, interval_job
from hawkes_core.ui.state.dataset import Source
from hawkes_core.ui.state.workspace import Workspace

APP = str(Path(__file__).resolve().parents[2] / "app.py")
AWKWARD = ("=1+1", "<b>x</b>", "$a$", "@@=x")

# A server looks through the installed packages for components once. Each new AppTest would do it again.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


def clustered_frame(names=("a", "b"), parents=150, seed=0):
    """Each event of the first type is followed by one event of each other type, within hours and about a km."""
    rng = np.random.default_rng(seed)
    days, lon, lat = rng.uniform(0, 300, parents), rng.uniform(10, 11, parents), rng.uniform(50, 51, parents)
    frames = []
    for index, name in enumerate(names):
        delay, east, north = (index > 0) * np.array([rng.exponential(0.2, parents), *rng.normal(0, 0.01, (2, parents))])
        times = (pd.Timestamp("2021-01-01") + pd.to_timedelta(days + delay, "D")).round("s")
        sizes = (3 + rng.exponential(0.4, parents)).round(1)
        frames.append(pd.DataFrame({"time": times, "lon": lon + east, "lat": lat + north, "type": name, "mag": sizes}))
    return pd.concat(frames).sort_values("time", ignore_index=True)


def csv(frame):
    return frame.to_csv(index=False).encode()


def workspace_of(frame=None):
    return Workspace(Source("events.csv", csv(clustered_frame() if frame is None else frame)).read())


def finish(workspace):
    assert all(job.wait(180) for job in workspace.fitting)
    return workspace


def fitted(workspace, *methods):
    workspace.start_fits(methods)
    return finish(workspace)


def open_page(stem, workspace=None, **state):
    app = AppTest.from_file(APP, default_timeout=120)
    for key, value in (state if workspace is None else state | {"workspace": workspace}).items():
        app.session_state[key] = value
    return checked((app if stem == "data" else app.switch_page(f"pages/{stem}.py")).run())


def checked(app):
    """The page, free of exceptions, once any headline and intervals that it is waiting for have come."""
    assert not app.exception, app.exception[0].stack_trace
    if any("Working out the headline" in bar.proto.text for bar in app.get("progress")):
        assert app.session_state["workspace"].jobs[evidence_job.JOB].wait(180)
        return checked(app.run())
    if any("Finding the intervals" in bar.proto.text for bar in app.get("progress")):
        assert app.session_state["workspace"].jobs[interval_job.JOB].wait(180)
        return checked(app.run())
    return app


def labelled(elements, label):
    return next(element for element in elements if element.label == label)


def text_of(app):
    kinds = (app.subheader, app.markdown, app.caption, app.text, app.info, app.success, app.warning, app.error)
    return "\n".join(element.value for kind in kinds for element in kind).replace("\\", "").replace("\u2060", "")
