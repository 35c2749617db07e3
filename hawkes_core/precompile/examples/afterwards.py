"""Examples that do what a user does, on a few hundred events."""

from functools import cache

import numpy as np

from hawkes_core.analysis.declustering import decluster
from hawkes_core.analysis.forecast import forecast
from hawkes_core.analysis.residuals import diagnose
from hawkes_core.estimators import FitResult, FitSettings, fit
from hawkes_core.events import Catalogue, Window
from hawkes_core.kernels.polygon.arcs import arc_tree
from hawkes_core.kernels.polygon.lattice import Lattice
from hawkes_core.kernels.polygon.mass import polygon_mass
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.model.context import Context
from hawkes_core.model.parents import Parents, SourceClasses
from hawkes_core.simulation import PRESETS, simulate
from hawkes_core.simulation.branching import branch
from hawkes_core.simulation.magnitudes import MagnitudeLaw


@cache
def _fit() -> FitResult:
    """Of clusters of three events, on whole days, so that the checks have rounded times to spread."""
    rng = np.random.default_rng(0)
    t, x, y = np.repeat(rng.uniform(0, 100, (3, 100)), 3, axis=1) + rng.normal(0, 1, (3, 300))
    events = Catalogue.from_arrays(t.round(), x, y, magnitudes=3 + rng.exponential(0.4, 300))
    return fit(events, "multiscale", FitSettings(steps=3))


def regions() -> None:
    ones = np.ones(1)
    triangle = np.array([[0.0, 0.0], [4.0, 0.0], [0.0, 4.0], [0.0, 0.0]])
    polygon_mass(ones, ones, arc_tree([triangle]), np.eye(2), ones)
    lattice = Lattice.around(ones, ones, 1.0)
    lattice.read(np.ones((lattice.n_nodes, 1)), ones, ones)


def diagnostics() -> None:
    diagnose(_fit())
    decluster(_fit())


def forecasts() -> None:
    forecast(_fit(), None, 1.0)


def simulation_in_order() -> None:
    """Only a model with a context needs it, and a fit to so few events does not keep one."""
    context = Context(radius=1.0, longest=1.0, knots=np.array([-1.0, 0.0]), n_magnitude_knots=1)
    triggering = Triggering(
        amplitude=np.full((1, 1, 3, 1), 0.1),
        rates=np.ones((1, 1, 1)),
        covariances=np.eye(2)[None],
        classes=SourceClasses(1, np.array([3.0, 6.0]), context=context),
        typical=Parents(np.zeros(1, np.int64), np.array([3.0]), np.zeros(1)),
        typical_counts=np.ones(1),
    )
    model = HawkesModel(("event",), Background(Window(0.0, 0.0, 1.0, 1.0), np.ones(1)), triggering)
    branch(model, 0.0, 10.0, np.random.default_rng(0), magnitudes=MagnitudeLaw.fit(_fit().catalogue))


def thinning() -> None:
    simulate(PRESETS["one-way"].specification, algorithm="thinning", duration=10)
