"""Whole fits of one model (one type, uniform background, round kernel) to the same simulated events.

Each package is installed in an environment of its own, and imports are not timed. Log-likelihoods are those of
each package's estimate under our exact score.
"""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import fastest, header, row
from hawkes_core import FitSettings, fit, simulate
from hawkes_core.model import Background, HawkesModel, Triggering, negative_log_likelihood
from hawkes_core.simulation import Specification

_PEERS = {
    "bstpp": (2000, ["bstpp==0.1.4", "numpy<2", "scipy<1.13", "pandas<3", "ml_dtypes<0.5", "geopandas<1.1"]),
    "the-hawkes-package": (500, ["the-hawkes-package==1.0.0"]),
}


def run(data: Path) -> None:
    header("Package", "Events", "Its time", "Time of `exact`", "Ratio", "Its log-likelihood", "Ours")
    settings = FitSettings(all_data=True, background="uniform", isotropic=True, min_scale=0)
    for name, (count, requirements) in _PEERS.items():
        truth = Specification(
            duration=count / 1.9, background_rate=1, bbox=(0, 0, 1, 1), excitation=0.5, decay=1.2, covariance=0.03**2
        )
        events = simulate(truth).catalogue
        ours = fit(events, "exact", settings)
        seconds = fastest(partial(fit, events, "exact", settings))
        job = {"t": events.t.tolist(), "x": events.x.tolist(), "y": events.y.tolist(), "end": events.end}
        command = [str(_environment(name, requirements)), str(Path(__file__).with_name("peer_fits.py")), name]
        done = subprocess.run(command, input=json.dumps(job), stdout=subprocess.PIPE, text=True, check=True)
        theirs = json.loads(done.stdout.splitlines()[-1])
        kernel = Triggering.exponential(
            np.array([[theirs["excitation"]]]), theirs["decay"], theirs["variance"] * np.eye(2)
        )
        model = HawkesModel(events.type_names, Background(events.window, np.array([theirs["rate"]])), kernel)
        reached = -len(events) * negative_log_likelihood(model, events, ours.split.fit)
        ratio = theirs["seconds"] / seconds
        times = f"{theirs['seconds']:.1f} s", f"{1000 * seconds:.0f} ms", f"{ratio:,.0f}"
        row(requirements[0], f"{len(events):,}", *times, f"{reached:.3f}", f"{ours.log_likelihood:.3f}")


def _environment(name: str, requirements: list[str]) -> Path:
    folder = Path(os.environ.get("HAWKES_LAB_PEERS", Path(tempfile.gettempdir()) / "hawkes-lab-peers")) / name
    python = folder / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *requirements], check=True, stdout=sys.stderr)
    return python
