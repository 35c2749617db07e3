"""The information matrix of an ETAS fit: the Hessian of its negative log-likelihood, by differences of the gradient.

The background's shape and its factor in time are taken as given.
"""

import math
from dataclasses import replace

import numpy as np

from hawkes_core.analysis.uncertainty.sandwich import LEAST_CURVATURE, MOST_SHIFT, OFFSPRING_FOR_SCALE
from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.etas.likelihood import Etas
from hawkes_core.estimators.etas.parameters import NEAR_IN_LOGS, P_NEAR_ONE, Coordinates, Parameters
from hawkes_core.estimators.problem import Problem
from hawkes_core.estimators.start import Start
from hawkes_core.runtime import stopping

_STEP = 1e-3
"""In the search's coordinates. It is far below a standard error, and far above the error of the fast sums."""
_NEAR = 0.01
"""Alpha or p within this of a limit sits on it."""
_NAMES = ("background_rate", "A_within_span", "alpha", "c", "p", "d")
"""The parameter that each of the ``Coordinates`` stands for."""


class EtasInformation:
    """The likelihood around a fit, in the coordinates of the search, where it is close to quadratic."""

    def __init__(self, result: FitResult, fitted: Parameters) -> None:
        self._result = result
        self._fitted = fitted
        # A start only gives the coordinates their origin, so any will do.
        start = Start(
            background_width=1.0, uniform_share=0.5, width=math.sqrt(fitted.d), delay=fitted.c, triggered_share=0.5
        )
        self._etas = Etas(Problem.pose(result.catalogue, result.split, result.settings), start)
        self.space = self._etas.space
        self.vector = self.space.vector(fitted)
        self.held = self._on_limits()
        """The names of the parameters that sit on a limit. The others' errors take them as given."""

    def covariance(self) -> Floats:
        """[coordinate, coordinate], with zeros for those held. A ``HawkesError`` says why, where there is none."""
        result = self._result
        if result.stopped or not result.converged:
            raise HawkesError("The fit did not settle, so there are no intervals. Allow more steps.")
        if not result.settings.edge_correction:
            raise HawkesError("Intervals need the exact likelihood. Fit again with the edge correction.")
        n_events = len(result.split.fit)
        if n_events - self._fitted.background_rate * result.split.fit.duration < OFFSPRING_FOR_SCALE:
            raise HawkesError("The fit finds hardly any triggering, so the kernel's numbers mean little.")

        free = [index for index, name in enumerate(_NAMES) if name not in self.held]
        density = self._density()

        def gradient(vector: Floats) -> Floats:
            stopping.checkpoint()
            _, per_event = self._etas.objective(vector, density, inside=1.0)
            return n_events * per_event[free]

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
        return covariance

    def _density(self) -> Floats:
        """The background at each fitted event over nu, without the share of the event's type."""
        result = self._result
        model = result.model
        assert model.triggering is not None
        fitted = result.catalogue.select(result.split.fit.events)
        background_alone = replace(model, triggering=None)
        intensity = background_alone.intensity(
            result.catalogue, fitted.t, fitted.x, fitted.y, fitted.types, leave_out=True
        )
        by_type = model.triggering.amplitude.sum(axis=(0, 1, 2))
        type_shares = by_type / by_type.sum()
        return intensity.background / type_shares[fitted.types] / self._fitted.background_rate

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
            "p": room.p < _NEAR or self._fitted.p < P_NEAR_ONE,
            "d": room.log_d / 2 < NEAR_IN_LOGS or at_widest,
        }
        return [name for name in _NAMES if on_limit[name]]
