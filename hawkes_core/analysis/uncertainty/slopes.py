"""Derivatives of the paper's model at each fitted event, from which the information matrix is made."""

from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.paper.whitening import covariance_of, stretch_gradient_of_mass
from hawkes_core.kernels import points
from hawkes_core.kernels.decay import released_table
from hawkes_core.kernels.pairs import LAG, PP, PQ, QQ, VALUE
from hawkes_core.kernels.sums import gaussian_sums

_STRETCHES = np.array([[[1.0, 0], [0, 0]], [[0, 0], [0, 1]], [[0, 1], [1, 0]]])
_STEP = 0.01


class Layout(NamedTuple):
    """Where each parameter is in a vector."""

    excitation: Ints
    decay: Ints
    """Logarithms."""
    stretch: Ints
    """Minus the logarithms of the short and the long width, then a shear between their axes."""
    background: Ints
    """The logarithm of each type's rate. The background's shape is taken as given."""
    size: int


class Slopes(NamedTuple):
    by_event: Floats
    """[event, parameter that its type depends on]: of the intensity, over the fitted intensity."""
    of_integral: Floats
    """[parameter]"""


class Surroundings:
    """The likelihood near a fit."""

    def __init__(self, result: FitResult) -> None:
        model, self._span, events = result.model, result.split.fit, result.catalogue
        assert model.triggering is not None and model.decay is not None
        self.excitation, self.decay = model.triggering.excitation, model.decay
        variances, axes = np.linalg.eigh(model.triggering.covariances[0])
        self.widths, self._window, n_types = np.sqrt(variances), model.window, events.n_types
        self._whiten = axes / self.widths
        pairs = np.arange(n_types**2).reshape(n_types, n_types)
        rest = 2 * pairs.size + np.arange(3 + n_types)
        self.layout = Layout(pairs, pairs + pairs.size, rest[:3], rest[3:], int(rest[-1]) + 1)

        fitted, causes = events.select(self._span.events), events.select(slice(self._span.stop))
        self._sources = points.sources(causes.t, causes.x, causes.y, causes.types)
        self._at = points.queries(fitted.t, fitted.x, fitted.y, fitted.types)
        self._intensity = model.intensity(events, fitted.t, fitted.x, fitted.y, fitted.types, leave_out=True)
        self._steady_counts = model.background.rates * self._span.duration
        self._rows = [np.flatnonzero(fitted.types == target) for target in range(n_types)]
        self._columns = [np.r_[pairs[:, v], self.layout.decay[:, v], rest[:3], rest[3 + v]] for v in range(n_types)]

    def slopes(self, decay: Floats | None = None, stretch: Floats | None = None) -> Slopes:
        """At the fit, or with other decays or a stretched kernel."""
        decay, excitation, types = self.decay if decay is None else decay, self.excitation, self._at.group
        whiten = self._whiten if stretch is None else self._whiten @ (np.eye(2) + stretch + stretch @ stretch / 2)
        sums = gaussian_sums(self._sources, self._at, whiten, decay[:, None], moments=True)[:, 0]
        sums *= points.peak(whiten) * decay[:, types, None]
        weighted = sums * excitation[:, types, None]
        by_decay, total = weighted[..., VALUE] - decay[:, types] * weighted[..., LAG], weighted.sum(axis=0).T
        by_stretch = [total[VALUE] - total[PP], total[VALUE] - total[QQ], -2 * total[PQ]]
        by_event = (
            np.vstack([sums[..., VALUE], by_decay, *by_stretch, self._intensity.background]) / self._intensity.total
        )

        sources, span = self._sources, self._span
        mass = self._window.mass(sources.x, sources.y, covariance_of(whiten), derivatives=True)
        table = released_table(sources, mass, np.array(decay), span.start, span.end, 0, len(mass))
        of_stretch = np.tensordot(
            _STRETCHES, stretch_gradient_of_mass(np.tensordot(excitation, table[..., 2:], 2), whiten), 2
        )
        parts = [table[..., 0], excitation * decay * table[..., 1], of_stretch, self._steady_counts]
        return Slopes(by_event.T, np.concatenate(parts, axis=None))

    def score(self, slopes: Slopes) -> Floats:
        """The log-likelihood's gradient."""
        score = -slopes.of_integral
        for rows, columns in zip(self._rows, self._columns, strict=True):
            score[columns] += slopes.by_event[rows].sum(axis=0)
        return score

    def outer_product(self, slopes: Slopes) -> Floats:
        """J, the sum over events of their scores' outer products."""
        matrix = np.zeros((self.layout.size, self.layout.size))
        for rows, columns in zip(self._rows, self._columns, strict=True):
            matrix[np.ix_(columns, columns)] += slopes.by_event[rows].T @ slopes.by_event[rows]
        return matrix

    def second_derivatives(self, slopes: Slopes) -> Floats:
        """H - J: the terms with the intensity's second derivatives, which average to zero under a right model.

        Pairs' decays enter in separate terms, so one difference serves them all. A background rate's term is its own
        score, which is zero at the peak.
        """
        layout, matrix, here = self.layout, np.zeros((self.layout.size, self.layout.size)), self.score(slopes)
        sizes, decays = layout.excitation.ravel(), layout.decay.ravel()
        change = (here - self.score(self.slopes(decay=self.decay * np.exp(_STEP)))) / _STEP
        matrix[decays, decays], matrix[sizes, decays] = change[decays], 2 * change[sizes]
        for index, stretch in zip(layout.stretch, _STRETCHES, strict=True):
            change = (here - self.score(self.slopes(stretch=_STEP * stretch))) / _STEP
            matrix[layout.stretch, index] = change[layout.stretch]
            matrix[sizes, index], matrix[decays, index] = 2 * change[sizes], 2 * change[decays]
        return (matrix + matrix.T) / 2

    def excitation_slope(self, slopes: Slopes, source: int, target: int) -> tuple[Floats, float]:
        """Per unit of one excitation: the relative rise in intensity at the target's events, and in the integral."""
        return slopes.by_event[self._rows[target], source], float(
            slopes.of_integral[self.layout.excitation[source, target]]
        )
