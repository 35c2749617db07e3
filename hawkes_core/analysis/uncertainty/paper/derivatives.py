"""Derivatives of the paper's log-likelihood near a fit, from which the information matrix is made.

The log-likelihood is ``sum of log lambda_i - R``, minus equation (28). Its negative Hessian is

    H = sum of (lambda_i' / lambda_i) (lambda_i' / lambda_i)^T  +  (R'' - sum of lambda_i'' / lambda_i)

The first term is called J. Training needs only totals over the events, but J needs each event's own derivatives.
"""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.paper.triggering import exposure_of
from hawkes_core.estimators.paper.whitening import SYMMETRIC_BASIS, covariance_from_whitening, stretch_gradient_of_mass
from hawkes_core.kernels import points
from hawkes_core.kernels.pairs import LAG, PP, PQ, QQ, VALUE
from hawkes_core.kernels.sums import gaussian_sums

_STEP = 0.01
"""For second derivatives by differences, in logarithms. It costs about 1% of their size, and a much smaller step
would magnify the error of the fast sums."""


class Layout(NamedTuple):
    """Where each parameter is in a vector of them all."""

    excitation: Ints
    """[source, target]"""
    decay: Ints
    """[source, target]: logarithms."""
    widths: Ints
    """Minus the logarithms of the short and the long width."""
    shear: int
    """Between the axes of those widths."""
    background: Ints
    """[type]: the logarithm of the rate. The background's map and its factor in time are taken as given."""
    size: int

    @classmethod
    def of(cls, n_types: int) -> "Layout":
        pairs = np.arange(n_types**2).reshape(n_types, n_types)
        first_width = 2 * pairs.size
        shear = first_width + 2
        first_rate = shear + 1
        size = first_rate + n_types
        return cls(pairs, pairs + pairs.size, np.arange(first_width, shear), shear, np.arange(first_rate, size), size)

    @property
    def stretch(self) -> Ints:
        """The widths and the shear: a stretch of the kernel along each matrix of ``SYMMETRIC_BASIS``."""
        return np.append(self.widths, self.shear)

    def acting_on(self, target: int) -> Ints:
        """The parameters that one type's intensity depends on."""
        return np.r_[self.excitation[:, target], self.decay[:, target], self.stretch, self.background[target]]


class Derivatives(NamedTuple):
    """First derivatives of the log-likelihood's two terms."""

    of_log_intensity: Floats
    """[event, parameter acting on its type]: ``lambda_i' / lambda_i``, always over the fitted intensity."""
    of_compensator: Floats
    """[parameter]"""


class LocalLikelihood:
    """The log-likelihood near a fit that has one exponential and one Gaussian."""

    def __init__(self, result: FitResult) -> None:
        model = result.model
        events = result.catalogue
        span = result.split.fit
        assert model.triggering is not None and model.decay is not None
        self.layout = Layout.of(events.n_types)
        self.excitation = model.triggering.excitation
        self.decay = model.decay
        variances, axes = np.linalg.eigh(model.triggering.covariances[0])
        self.widths = np.sqrt(variances)
        """The short width, then the long one."""
        self.background_counts = result.background_rate * span.duration
        """[type]: the background events expected in the fit span."""
        self._whiten = axes / self.widths
        self._span = span
        self._window = model.window

        fitted = events.select(span.events)
        causes = events.select(slice(span.stop)).causes(until=span.end)
        self._sources = points.sources(causes.t, causes.x, causes.y, causes.types)
        self._at = points.queries(fitted.t, fitted.x, fitted.y, fitted.types)
        self._intensity = model.intensity(events, fitted.t, fitted.x, fitted.y, fitted.types, leave_out=True)
        self._rows_of_type = [np.flatnonzero(fitted.types == target) for target in range(events.n_types)]

    def derivatives(self, decay: Floats | None = None, stretch: Floats | None = None) -> Derivatives:
        """At the fit, or with other decays or a stretched kernel."""
        if decay is None:
            decay = self.decay
        whiten = self._whiten
        if stretch is not None:
            # The matrix exponential to second order, since the widths' parameters are logarithms.
            whiten = whiten @ (np.eye(2) + stretch + stretch @ stretch / 2)
        return Derivatives(self._of_log_intensity(decay, whiten), self._of_compensator(decay, whiten))

    def gradient(self, derivatives: Derivatives) -> Floats:
        """[parameter]: of the log-likelihood."""
        gradient = -derivatives.of_compensator
        for target, rows in enumerate(self._rows_of_type):
            gradient[self.layout.acting_on(target)] += derivatives.of_log_intensity[rows].sum(axis=0)
        return gradient

    def outer_product(self, derivatives: Derivatives) -> Floats:
        """J, the sum over events of their derivatives' outer products."""
        matrix = np.zeros((self.layout.size, self.layout.size))
        for target, rows in enumerate(self._rows_of_type):
            acting = self.layout.acting_on(target)
            by_event = derivatives.of_log_intensity[rows]
            matrix[np.ix_(acting, acting)] += by_event.T @ by_event
        return matrix

    def second_derivatives(self, derivatives: Derivatives) -> Floats:
        """H - J: the terms with second derivatives, which average to zero under a right model.

        :meth:`derivatives` always divides by the fitted intensity, so a difference of two gradients gives just these
        terms. The intensity is linear in the excitations, so there are none between two of them. A background rate's
        term is its own gradient, which is zero at the peak.
        """
        layout = self.layout
        excitations = layout.excitation.ravel()
        decays = layout.decay.ravel()
        at_fit = self.gradient(derivatives)

        def fall_in_gradient(after_step: Derivatives) -> Floats:
            return (at_fit - self.gradient(after_step)) / _STEP

        # An entry that is found on one side of the diagonal only is doubled, as the last line averages the two sides.
        matrix = np.zeros((layout.size, layout.size))
        # Each pair's decay is in a term of its own, so one step in them all serves for each.
        fall = fall_in_gradient(self.derivatives(decay=self.decay * np.exp(_STEP)))
        matrix[decays, decays] = fall[decays]
        matrix[excitations, decays] = 2 * fall[excitations]
        for column, stretch in zip(layout.stretch, SYMMETRIC_BASIS, strict=True):
            fall = fall_in_gradient(self.derivatives(stretch=_STEP * stretch))
            matrix[layout.stretch, column] = fall[layout.stretch]
            matrix[excitations, column] = 2 * fall[excitations]
            matrix[decays, column] = 2 * fall[decays]
        return (matrix + matrix.T) / 2

    def per_unit_excitation(self, derivatives: Derivatives, source: int, target: int) -> tuple[Floats, float]:
        """What a unit more of one excitation adds: to the target's intensities, relatively, and to the compensator."""
        # The excitations come first among the parameters acting on a type, in the order of their sources.
        intensity_rise = derivatives.of_log_intensity[self._rows_of_type[target], source]
        compensator_rise = derivatives.of_compensator[self.layout.excitation[source, target]]
        return intensity_rise, float(compensator_rise)

    def _of_log_intensity(self, decay: Floats, whiten: Floats) -> Floats:
        """The terms of (34) to (42) before they are added over events, in the order of :meth:`Layout.acting_on`."""
        types = self._at.group
        # [source type, event, moment]: equation (5) without its K, and then with it.
        kernels = gaussian_sums(self._sources, self._at, whiten, decay[:, None], moments=True)[:, 0]
        kernels *= points.peak(whiten) * decay[:, types, None]
        triggered = kernels * self.excitation[:, types, None]

        of_excitation = kernels[..., VALUE]
        of_log_decay = triggered[..., VALUE] - decay[:, types] * triggered[..., LAG]
        # A stretch changes a kernel g by g (I - p^T p), where p is the whitened offset.
        total = triggered.sum(axis=0)
        of_short_width = total[:, VALUE] - total[:, PP]
        of_long_width = total[:, VALUE] - total[:, QQ]
        of_shear = -2 * total[:, PQ]
        of_log_rate = self._intensity.background
        rows = np.vstack([of_excitation, of_log_decay, of_short_width, of_long_width, of_shear, of_log_rate])
        return (rows / self._intensity.total).T

    def _of_compensator(self, decay: Floats, whiten: Floats) -> Floats:
        """The derivatives of (27), over the window."""
        layout = self.layout
        mass = self._window.mass(self._sources.x, self._sources.y, covariance_from_whitening(whiten), derivatives=True)
        exposure = exposure_of(self._sources, mass, decay, self._span)
        mass_derivatives = np.tensordot(self.excitation, exposure.mass_derivatives, 2)

        gradient = np.empty(layout.size)
        gradient[layout.excitation] = exposure.value
        gradient[layout.decay] = self.excitation * decay * exposure.decay_derivative
        gradient[layout.stretch] = np.tensordot(SYMMETRIC_BASIS, stretch_gradient_of_mass(mass_derivatives, whiten), 2)
        gradient[layout.background] = self.background_counts
        return gradient
