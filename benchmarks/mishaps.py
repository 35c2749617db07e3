"""Random worlds, each fitted by a method that may or may not suit it, and how wrong the fit's answers truly are."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hawkes_core import Catalogue, FitSettings
from hawkes_core.analysis.shares.estimate import shares, stated_shares
from hawkes_core.arrays import Floats
from hawkes_core.estimators import FitResult, fit
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.simulation import Specification
from hawkes_core.simulation.branching import branch

DURATION = 1000.0
TEST_START = 800.0
BOX = (0.0, 0.0, 20.0, 20.0)
TYPE_NAMES = ("event",)
HOT_SPOTS = 12
FITS = (
    ("multiscale", "kernel"),
    ("em", "kernel"),
    ("em", "kernel"),
    ("em", "kernel"),
    ("em", "uniform"),
    ("spatial-poisson", "kernel"),
)
"""Methods and their backgrounds. One is drawn for each world."""
WINDOWS = 5
"""The test span is forecast in this many windows."""
HOT_AREA = 0.1
_GRID = (40, 40)
_CONTINUATIONS = 60


class Mishap(NamedTuple):
    result: FitResult
    before: HawkesModel
    after: HawkesModel
    """The truth up to the start of the test span, and from there on."""


class Errors(NamedTuple):
    share: float
    """The fit's prompt share less the truth's, without its sign."""
    map: float
    """Of the events in the truth's hottest tenth of the area, the share that the fit's hottest tenth falls short by."""
    forecast: float
    """The mean gap between the fit's forecast count for a window and the truth's, over the mean of the truth's."""


def draw_mishap(seed: int) -> Mishap:
    """Each of four troubles strikes by its own chance: heavy tails, a new rate, moved hot spots and whole days."""
    rng = np.random.default_rng([seed, 15])
    count = np.exp(rng.uniform(np.log(1500), np.log(5000)))
    excitation = rng.uniform(0.05, 0.75)
    rate = count * (1 - excitation) / DURATION
    spots = rng.uniform(2, 18, (2 * HOT_SPOTS, 2))
    popularity = 0.85 * rng.dirichlet(np.full(HOT_SPOTS, 3.0))
    triggering = _kernel(excitation, rng, heavy_tails=rng.random() < 0.5)
    rate_factor = np.exp(rng.uniform(-1, 1)) if rng.random() < 0.5 else 1.0
    moved = rng.uniform(0, 0.9) if rng.random() < 0.4 else 0.0

    def truth(rate: float, moved: float) -> HawkesModel:
        specification = Specification(
            duration=DURATION,
            background_rate=rate,
            type_names=TYPE_NAMES,
            bbox=BOX,
            hot_spots=spots,
            hot_spot_shares=np.r_[(1 - moved) * popularity, moved * popularity][:, None],
            hot_spot_covariance=0.5,
        )
        return replace(specification.model(), triggering=triggering)

    before = truth(rate, 0.0)
    after = truth(rate * rate_factor, moved)
    early = branch(before, 0.0, TEST_START, rng)
    history = _catalogue(early.t, early.x, early.y)
    late = branch(after, TEST_START, DURATION, rng, history=history)
    t = np.r_[early.t, late.t]
    if rng.random() < 0.2:
        t = np.floor(t)
    events = _catalogue(t, np.r_[early.x, late.x], np.r_[early.y, late.y])

    method, background = FITS[rng.integers(len(FITS))]
    level = "steady" if rng.random() < 0.5 else "auto"
    settings = FitSettings(test_start=TEST_START, background=background, level=level)  # type: ignore[arg-type]
    return Mishap(fit(events, method, settings), before, after)


def _catalogue(t: Floats, x: Floats, y: Floats) -> Catalogue:
    return Catalogue.from_arrays(t, x, y, np.zeros(len(t), dtype=int), type_names=TYPE_NAMES, bbox=BOX)


def _kernel(excitation: float, rng: np.random.Generator, *, heavy_tails: bool) -> Triggering:
    mean_delay = np.exp(rng.uniform(np.log(0.2), np.log(3)))
    width = rng.uniform(0.08, 0.25)
    plain = Triggering.exponential(np.array([[excitation]]), np.array(1 / mean_delay), width**2 * np.eye(2))
    if not heavy_tails:
        return plain
    delays = mean_delay * np.array([0.02, 0.3, 3.0])
    widths = width * np.array([0.3, 1.0, 3.0])
    return replace(
        plain,
        amplitude=np.full((3, 3, 1, 1), excitation / 9),
        rates=(1 / delays).reshape(3, 1, 1),
        covariances=widths[:, None, None] ** 2 * np.eye(2),
    )


def true_errors(mishap: Mishap) -> Errors:
    return Errors(_share_error(mishap), _map_error(mishap), _forecast_error(mishap))


def _share_error(mishap: Mishap) -> float:
    result = mishap.result
    within = result.split.fit.duration / 20  # long against every delay here
    truth = stated_shares(mishap.before, result.catalogue, result.split.fit, within)
    return abs(shares(result, within).prompt - truth.prompt)


def _map_error(mishap: Mishap) -> float:
    events = mishap.result.catalogue
    true_map = mishap.after.surface(events, TEST_START, _GRID, events.end).total.ravel()
    fitted_map = mishap.result.model.surface(events, TEST_START, _GRID, events.end).total.ravel()
    n_hot = round(HOT_AREA * len(true_map))
    caught = true_map[np.argsort(-fitted_map)[:n_hot]].sum()
    return float(1 - caught / np.sort(true_map)[-n_hot:].sum())


def _forecast_error(mishap: Mishap) -> float:
    """A forecast's count is the mean of simulated continuations of the events before its window."""
    events = mishap.result.catalogue
    rng = np.random.default_rng(0)

    def forecasts(model: HawkesModel) -> Floats:
        counts = []
        for start, end in pairwise(np.linspace(TEST_START, DURATION, WINDOWS + 1)):
            history = events.before(start)
            runs = branch(model.with_fixed_level(history), start, end, rng, history=history, replicates=_CONTINUATIONS)
            counts.append(len(runs.t) / _CONTINUATIONS)
        return np.array(counts)

    right = forecasts(mishap.after)
    return float(np.abs(forecasts(mishap.result.model) - right).sum() / right.sum())
