"""The information matrix of an ETAS fit: the Hessian of its negative log-likelihood, by differences of the gradient.

The Hessian takes the background's map as given, but that map leans the fit one way. Each of its Gaussians reaches to
the tenth nearest event, so it is narrow inside a sequence of aftershocks, and takes the late ones for background. The
fit then has too few offspring and too large a p. Newton's step under a smoother map measures that lean.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from hawkes_core.analysis.uncertainty.amounts import Part
from hawkes_core.analysis.uncertainty.peak import LEAST_CURVATURE, MOST_SHIFT, OFFSPRING_FOR_SCALE
from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.etas.likelihood import Etas
from hawkes_core.estimators.etas.parameters import NEAR_IN_LOGS, P_NEAR_ONE, Coordinates, Parameters
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.start import Start
from hawkes_core.kernels import points
from hawkes_core.model import Background
from hawkes_core.runtime import stopping

_STEP = 1e-3
"""In the search's coordinates. It is far below a standard error, and far above the error of the fast sums."""
_NEAR = 0.01
"""Alpha or p within this of a limit sits on it."""
_NAMES = ("background_rate", "A_within_span", "alpha", "c", "p", "d")
"""The parameter that each of the ``Coordinates`` stands for."""
_BACKGROUND_NEIGHBOURS = 20
"""A Gaussian of the smoother map reaches this many background events, so no one sequence can shape it."""


class Errors(NamedTuple):
    """In the search's coordinates. Those that are held have no variance, and do not move."""

    covariance: Floats
    """[coordinate, coordinate]"""
    smoother_fit: Floats
    """[coordinate]: where the fit would lie under the smoother map. Intervals reach around both."""


class EtasInformation:
    """The likelihood around a fit, in the coordinates of the search, where it is close to quadratic."""

    def __init__(self, result: FitResult) -> None:
        self._result = result
        self.fitted = fitted = _read_off(result)
        # A start only gives the coordinates their origin, so any will do.
        start = Start(
            background_width=1.0, uniform_share=0.5, width=math.sqrt(fitted.d), delay=fitted.c, triggered_share=0.5
        )
        self.etas = Etas(Problem.pose(result.catalogue, result.split, result.settings), start)
        self.space = self.etas.space
        self.vector = self.space.vector(fitted)
        self.held = self._on_limits()
        """The names of the parameters that sit on a limit. The others' errors take them as given."""
        self._density = self._density_of(result.model.background)
        offspring = len(result.split.fit) - fitted.background_rate * result.split.fit.duration
        self.has_few_offspring = offspring < OFFSPRING_FOR_SCALE

    def triggered_part(self) -> Part:
        """All of the triggering. At the peak it expects as many offspring as the events' shares add up to."""
        shares = 1 - self.etas.background_probabilities(self.fitted, self._density)
        return Part.of(shares, float(shares.sum()), float(shares @ shares))

    def errors(self) -> Errors:
        """A ``HawkesError`` says why, where there are none."""
        result = self._result
        if result.stopped or not result.converged:
            raise HawkesError("The fit did not settle, so there are no intervals. Allow more steps.")
        if not result.settings.edge_correction:
            raise HawkesError("Intervals need the exact likelihood. Fit again with the edge correction.")
        if self.has_few_offspring:
            raise HawkesError("The fit finds hardly any triggering, so the kernel's numbers mean little.")

        free = [index for index, name in enumerate(_NAMES) if name not in self.held]

        def gradient(vector: Floats, density: Floats = self._density) -> Floats:
            stopping.checkpoint()
            _, per_event = self.etas.objective(vector, density, inside=1.0)
            return len(result.split.fit) * per_event[free]

        at_fit = gradient(self.vector)
        steps = _STEP * np.eye(len(_NAMES))[free]
        hessian = np.array([(gradient(self.vector + step) - at_fit) / _STEP for step in steps])
        hessian = (hessian + hessian.T) / 2

        no_peak = HawkesError("The likelihood has no clear peak at this fit, so there are no intervals.")
        if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian)[0] < LEAST_CURVATURE:
            raise no_peak
        inverse = np.linalg.inv(hessian)
        shift = inverse @ at_fit  # Newton's step to the peak
        if (np.abs(shift) > MOST_SHIFT * np.sqrt(np.diag(inverse))).any():
            raise no_peak
        covariance = np.zeros((len(_NAMES), len(_NAMES)))
        covariance[np.ix_(free, free)] = inverse

        smoother_fit = self.vector.copy()
        smoother_density = self._density_of(smoother_map(result.model.background))
        smoother_fit[free] -= inverse @ (gradient(self.vector, smoother_density) - at_fit)
        return Errors(covariance, smoother_fit.clip(self.space.low, self.space.high))

    def _density_of(self, background: Background) -> Floats:
        """A map times the factor in time at each fitted event, scaled to 1 in the window and a mean of 1 in time."""
        result = self._result
        span = result.split.fit
        fitted = result.catalogue.select(span.events)
        at = points.queries(fitted.t, fitted.x, fitted.y, fitted.types)
        factor = result.model.time_factor(result.catalogue)
        totals = background.rates * factor.mean(span.start, span.end)  # [type]
        return background.steady_intensity(at, leave_out=True) * factor.at(at.t, at.group) / totals[at.group]

    def _on_limits(self) -> list[str]:
        space = self.space
        room = Coordinates(*np.minimum(self.vector - space.low, space.high - self.vector))
        # A log width is half a log variance. The widest kernel's limit holds alpha and d together.
        at_widest = space.room_to_widen(self.vector) / 2 < NEAR_IN_LOGS
        on_limit = {
            "background_rate": room.log_background_share < NEAR_IN_LOGS,
            "A_within_span": room.log_offspring < NEAR_IN_LOGS,
            "alpha": room.alpha < _NEAR or at_widest,
            "c": room.log_c < NEAR_IN_LOGS,
            "p": room.p < _NEAR or self.fitted.p < P_NEAR_ONE,
            "d": room.log_d / 2 < NEAR_IN_LOGS or at_widest,
        }
        return [name for name in _NAMES if on_limit[name]]


def smoother_map(background: Background) -> Background:
    """The same map, with each Gaussian widened to reach its neighbours among the background events alone."""
    anchors = background.anchors
    if anchors is None or anchors.scale is None:
        return background
    places = np.stack([anchors.x, anchors.y], axis=1)
    # Weights are probabilities of being background. Each time that their running sum passes a whole number, the anchor
    # stands for one background event.
    is_background = np.diff(np.floor(np.cumsum(anchors.weight)), prepend=0) > 0
    n_neighbours = min(_BACKGROUND_NEIGHBOURS + 1, int(is_background.sum()))  # the nearest may be itself
    if n_neighbours == 0:
        return background
    distances, _ = KDTree(places[is_background]).query(places, k=[n_neighbours])
    return replace(background, anchors=replace(anchors, scale=np.maximum(np.ravel(distances), anchors.scale)))


def _read_off(result: FitResult) -> Parameters:
    """For all types together. The background's shape is scaled to 1 over the window, so nu is the rate inside it."""
    triggering = result.model.triggering
    assert triggering is not None and triggering.omori is not None
    c, p = triggering.omori
    # The mixture of exponentials that stands for Omori's law starts at the law's height, A (p - 1) / c.
    height = triggering.rates[:, 0, 0] @ triggering.amplitude[0, :, 0].sum(axis=1)
    return Parameters(
        background_rate=float(result.background_rate.sum()),
        height=float(height),
        alpha=float(triggering.classes.widening),
        c=c,
        p=p,
        d=float(triggering.covariances[0, 0, 0]),
    )
