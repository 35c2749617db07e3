"""The part of the intensity that earlier events cause.

Every method's kernel is a mixture of (exponential delay) x (Gaussian offset) terms: one term in the paper's
model, a ladder of them in the multiscale model, and a fine ladder of delays for Omori's law. So one class
integrates, draws and samples them all.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue, Window
from hawkes_core.kernels import points
from hawkes_core.kernels.contraction import combine
from hawkes_core.kernels.decay import released_between
from hawkes_core.kernels.omori import omori_sums
from hawkes_core.kernels.sums import gaussian_sums
from hawkes_core.model.parents import Parents, SourceClasses


@dataclass(frozen=True, eq=False)
class Triggering:
    amplitude: Floats
    """[shape, decay, class, type]: offspring over all time and the whole plane, per unit of loading."""
    rates: Floats
    """[decay, class or 1, type or 1], per unit of time."""
    covariances: Floats
    """[shape, 2, 2]"""
    classes: SourceClasses
    typical: Parents
    """The fitted events' distinct types and magnitudes, over which the matrices by type average."""
    typical_counts: Floats
    horizon: float = math.inf
    """Reported offspring are those expected within this time. A heavy tail sets it to the fit span."""
    omori: tuple[float, float] | None = None
    """(c, p), where the decays stand for Omori's law. Sums over pairs then use the law itself."""

    @classmethod
    def exponential(cls, excitation: Floats, decay: Floats, covariance: Floats) -> "Triggering":
        """The paper's kernel: K, W and Sigma_gamma."""
        n_types = len(excitation)
        return cls(
            np.array(excitation, dtype=float)[None, None],
            np.array(np.broadcast_to(decay, (n_types, n_types)), dtype=float)[None],
            np.array(covariance, dtype=float)[None],
            SourceClasses(n_types),
            Parents(np.arange(n_types)),
            np.ones(n_types),
        )

    @property
    def n_types(self) -> int:
        return int(self.amplitude.shape[3])

    @property
    def uses_magnitudes(self) -> bool:
        return len(self.classes.knots) > 0

    @cached_property
    def full_rates(self) -> Floats:
        """[decay, class, type]"""
        return np.broadcast_to(self.rates, self.amplitude.shape[1:])

    @cached_property
    def excitation(self) -> Floats:
        """[source type, target type]: direct offspring per event, within the horizon, over the whole plane."""
        shares = np.eye(self.n_types)[self.typical.types].T * self.typical_counts
        totals = shares.sum(axis=1, keepdims=True)
        return shares @ self.offspring(self.typical, 0.0, self.horizon) / np.where(totals > 0, totals, 1)

    def offspring(self, parents: Parents, since: Floats | float, until: Floats | float) -> Floats:
        """[parent, type]: direct offspring expected between two ages of each parent, over the whole plane."""
        return self._by_shape(parents, since, until).sum(axis=0)

    def terms(self, parents: Parents, targets: Ints) -> Iterator[tuple[Ints, Floats, Floats]]:
        """Per class: which parents load on it, their offspring [parent, shape, decay], and rates [parent, decay].

        ``targets`` gives the type of offspring wanted from each parent.
        """
        for kind, parent, weight in self._members(parents):
            amplitude = self.amplitude[:, :, kind].transpose(2, 0, 1)[targets[parent]]
            yield parent, weight[:, None, None] * amplitude, self.full_rates[:, kind].T[targets[parent]]

    def pair_intensity(self, parents: Parents, targets: Ints, dt: Floats, dx: Floats, dy: Floats) -> Floats:
        """What each parent adds to the intensity of its target type at a delay and offset; 0 unless dt > 0."""
        scale = self.classes.scale(parents)
        variance = np.ones(len(dt)) if scale is None else scale**2
        space = np.empty((len(dt), len(self.covariances)))
        for shape, whiten in enumerate(map(points.whitening, self.covariances)):
            exponent = ((np.stack([dx, dy], axis=1) @ whiten) ** 2).sum(axis=1) / (2 * variance)
            space[:, shape] = points.peak(whiten) / variance * np.exp(-exponent)
        values = np.zeros(len(dt))
        for parent, amplitude, rates in self.terms(parents, targets):
            time = rates * np.exp(-rates * np.maximum(dt[parent], 0)[:, None])
            values[parent] += np.einsum("jbm,jb,jm->j", amplitude, space[parent], time)
        return np.where(dt > 0, values, 0.0)

    def intensity(self, events: Catalogue, at: points.Queries) -> Floats:
        """From strictly earlier events, for each query's group as its type."""
        parents = Parents(events.types, events.magnitudes)
        parent, kind, weight = self.classes.loadings(parents)
        sources = points.sources(events.t[parent], events.x[parent], events.y[parent], kind, weight)
        if self.omori is not None:
            return self._omori_intensity(sources, self.classes.scale(parents), at, *self.omori)
        rates = np.broadcast_to(self.rates, (len(self.rates), len(self.classes), self.rates.shape[2]))
        grouped = at if rates.shape[2] > 1 else at._replace(group=np.zeros_like(at.group))
        values = np.zeros(len(at.t))
        for covariance, amplitude in zip(self.covariances, self.amplitude, strict=True):
            whiten = points.whitening(covariance)
            factors = np.ascontiguousarray((points.peak(whiten) * amplitude * rates).transpose(1, 0, 2))
            values += combine(gaussian_sums(sources, grouped, whiten, rates.transpose(1, 0, 2)), factors, at.group)
        return values

    def expected_counts(self, events: Catalogue, window: Window, edges: Floats) -> Floats:
        """[interval, type]: the integral over the window between consecutive edges."""
        parents, edges = Parents(events.types, events.magnitudes), np.array(edges, dtype=float)
        scale = self.classes.scale(parents)
        masses = np.hstack([window.mass(events.x, events.y, c, scale) for c in self.covariances])
        counts = np.zeros((len(edges) - 1, self.n_types))
        for kind, parent, weight in self._members(parents):
            t, inside = events.t[parent], np.ascontiguousarray((weight[:, None] * masses[parent]).T)
            for decay, rates in enumerate(self.full_rates[:, kind]):
                for rate in np.unique(rates):
                    released = np.stack([released_between(t, mass, rate, edges) for mass in inside], axis=1)
                    counts += released @ (self.amplitude[:, decay, kind] * (rates == rate))
        return counts

    def surface(
        self, events: Catalogue, window: Window, shape: tuple[int, int], t: float, until: float | None = None
    ) -> Floats:
        """[type, row, column]: the mean intensity in each cell at ``t``, or its integral up to ``until``."""
        recent = slice(*np.searchsorted(events.t, [t - 30 / self.rates.min(), t if until is None else until]))
        events = events.select(recent)
        parents = Parents(events.types, events.magnitudes)
        weights = self._by_shape(parents, np.maximum(t - events.t, 0), None if until is None else until - events.t)
        image, scale = np.zeros((self.n_types, *shape)), self.classes.scale(parents)
        for covariance, weight in zip(self.covariances, weights, strict=True):
            image += window.rasterise(events.x, events.y, weight, covariance, scale, shape)
        return image

    def _members(self, parents: Parents) -> Iterator[tuple[int, Ints, Floats]]:
        parent, kinds, weight = self.classes.loadings(parents)
        for kind in np.flatnonzero(np.bincount(kinds)):
            chosen = np.flatnonzero(kinds == kind)
            yield int(kind), parent[chosen], weight[chosen]

    def _by_shape(self, parents: Parents, since: Floats | float, until: Floats | float | None) -> Floats:
        """[shape, parent, type]: offspring between two ages, or without ``until`` their rate at the first."""
        count = len(parents.types)
        out = np.zeros((len(self.covariances), count, self.n_types))
        for kind, parent, weight in self._members(parents):
            age = np.broadcast_to(since, count)[parent, None]
            all_rates = self.rates[:, kind if self.rates.shape[1] > 1 else 0].T
            for target, rates in enumerate(all_rates):
                share = weight[:, None] * np.exp(-np.minimum(rates * age, 300))
                if until is None:
                    share *= rates
                else:
                    share *= -np.expm1(-rates * (np.broadcast_to(until, count)[parent, None] - age))
                types = slice(target, target + 1) if len(all_rates) > 1 else slice(None)
                out[:, parent, types] += share @ self.amplitude[:, :, kind, types]
        return out

    def _omori_intensity(
        self, sources: points.Sources, scale: Floats | None, at: points.Queries, c: float, p: float
    ) -> Floats:
        widths = math.sqrt(self.covariances[0, 0, 0]) * (np.ones(len(sources.t)) if scale is None else scale)
        sums = omori_sums(sources._replace(weight=sources.weight / (math.tau * widths**2)), widths, at, c, p)
        at_once = self.rates[:, 0, 0] @ self.amplitude[0, :, 0]
        return sums[:, 0] * at_once[at.group]
