"""The part of the intensity that earlier events cause: the paper's equations (5) to (7).

    gamma_v(t, s) = sum over t_j < t of K[u_j, v] * g1(t - t_j) * g2(s - s_j)        (5)
    g1(delay)     = W[u_j, v] * exp(-W[u_j, v] * delay)                              (6)
    g2(offset)    = the Gaussian density with covariance Sigma_gamma                 (7)

Every method's kernel is a mixture of such (exponential delay) x (Gaussian offset) terms: one term in the paper's
model, a ladder of them in the multiscale model, and a fine ladder of delays for Omori's law. So one class
integrates, draws and samples them all. :meth:`Triggering.pair_intensity` is the formula for one pair of events, and
:meth:`Triggering.intensity` is the same summed over all pairs, fast.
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
from hawkes_core.model.decays import Decays
from hawkes_core.model.offspring_surface import Acting, offspring_surface
from hawkes_core.model.parents import Parents, SourceClasses

FADED_AFTER = 30
"""After this many mean delays a term has fallen to 1e-13 of its start, which no map could show."""


@dataclass(frozen=True, eq=False)
class Triggering:
    """A mixture of terms, each with a Gaussian shape in space and a decay in time.

    A parent belongs to one or a few classes (see ``parents.py``), with a weight called its loading. In the paper's
    model the classes are the types, every loading is 1, and ``amplitude``, ``rates`` and ``covariances`` are K, W and
    Sigma_gamma.
    """

    amplitude: Floats
    """[shape, decay, class, type]: offspring over all time and the whole plane, per unit of loading."""
    rates: Floats
    """[decay, class or 1, type or 1], per unit of time."""
    covariances: Floats
    """[shape, 2, 2]"""
    classes: SourceClasses
    typical: Parents
    """The fitted events' distinct types, magnitudes and contexts, over which the matrices by type average."""
    typical_counts: Floats
    """[typical parent]: how many fitted events each stands for."""
    horizon: float = math.inf
    """Reported offspring are those expected within this time. A heavy tail sets it to the fit span."""
    omori: tuple[float, float] | None = None
    """(c, p), where the decays stand for Omori's law. Sums over pairs then use the law itself."""

    @classmethod
    def exponential(cls, excitation: Floats, decay: Floats, covariance: Floats) -> "Triggering":
        """The paper's kernel: K, W and Sigma_gamma."""
        n_types = len(excitation)
        return cls(
            amplitude=np.array(excitation, dtype=float)[None, None],
            rates=np.array(np.broadcast_to(decay, (n_types, n_types)), dtype=float)[None],
            covariances=np.array(covariance, dtype=float)[None],
            classes=SourceClasses(n_types),
            typical=Parents(np.arange(n_types)),
            typical_counts=np.ones(n_types),
        )

    @property
    def n_types(self) -> int:
        return int(self.amplitude.shape[3])

    @property
    def uses_magnitudes(self) -> bool:
        return len(self.classes.knots) > 0

    @property
    def uses_context(self) -> bool:
        return self.classes.context is not None

    def parents(self, events: Catalogue) -> Parents:
        """The events as causes. They must include every earlier event, which a context is measured from.

        A method that is given only some of a catalogue's events therefore needs their ``parents`` too.
        """
        return self.classes.parents(events)

    @cached_property
    def full_rates(self) -> Floats:
        """[decay, class, type]"""
        return np.broadcast_to(self.rates, self.amplitude.shape[1:])

    @cached_property
    def decays(self) -> Decays:
        return Decays.of(self.rates, self.amplitude)

    @cached_property
    def excitation(self) -> Floats:
        """[source type, target type]: direct offspring per event, within the horizon, over the whole plane."""
        counts = np.eye(self.n_types)[self.typical.types].T * self.typical_counts  # [source type, typical parent]
        totals = counts.sum(axis=1, keepdims=True)
        offspring = self.offspring(self.typical, 0.0, self.horizon)
        return counts @ offspring / np.where(totals > 0, totals, 1)

    def offspring(self, parents: Parents, since: Floats | float, until: Floats | float) -> Floats:
        """[parent, type]: direct offspring expected between two ages of each parent, over the whole plane."""
        count = len(parents.types)
        ages = np.broadcast_to(since, count)
        durations = until - ages
        offspring = np.zeros((count, self.n_types))
        for source_class, members, loading in self.members(parents):
            shares = self.decays.shares(source_class, ages[members], durations[members])
            offspring[members] += loading[:, None] * shares @ self.decays.amplitude[source_class].sum(axis=1)
        return offspring

    def terms(self, parents: Parents, targets: Ints) -> Iterator[tuple[Ints, Floats, Floats]]:
        """Per class: which parents load on it, their offspring [parent, shape, decay], and rates [parent, decay].

        ``targets`` gives the type of offspring wanted from each parent.
        """
        for source_class, members, loading in self.members(parents):
            by_target = self.amplitude[:, :, source_class].transpose(2, 0, 1)
            offspring = loading[:, None, None] * by_target[targets[members]]
            rates = self.full_rates[:, source_class].T[targets[members]]
            yield members, offspring, rates

    def pair_intensity(self, parents: Parents, targets: Ints, dt: Floats, dx: Floats, dy: Floats) -> Floats:
        """One term of equation (5): what each parent adds to its target type's intensity at a delay and an offset."""
        scale = self.classes.scale(parents)
        widening = np.ones(len(dt)) if scale is None else scale**2
        offsets = np.stack([dx, dy], axis=1)
        in_space = np.empty((len(dt), len(self.covariances)))
        for shape, whiten in enumerate(map(points.whitening, self.covariances)):
            exponent = ((offsets @ whiten) ** 2).sum(axis=1) / (2 * widening)
            in_space[:, shape] = points.peak(whiten) / widening * np.exp(-exponent)  # equation (7)
        values = np.zeros(len(dt))
        for members, offspring, rates in self.terms(parents, targets):
            in_time = rates * np.exp(-rates * np.maximum(dt[members], 0)[:, None])  # equation (6)
            values[members] += np.einsum("jsd,js,jd->j", offspring, in_space[members], in_time)
        return np.where(dt > 0, values, 0.0)

    def intensity(self, events: Catalogue, at: points.Queries, parents: Parents | None = None) -> Floats:
        """Equation (5), from strictly earlier events, with each query's group as its type."""
        parents = parents or self.parents(events)
        parent, source_class, loading = self.classes.loadings(parents)
        # Only the classes that have parents get a sum. With the parents of one type in twenty, that is much quicker.
        has_parents = np.bincount(source_class, minlength=len(self.classes)) > 0
        kind = (np.cumsum(has_parents) - 1)[source_class]
        sources = points.sources(events.t[parent], events.x[parent], events.y[parent], kind, loading)
        if self.omori is not None:
            return self._omori_intensity(sources, self.classes.scale(parents), at, *self.omori)
        rates = np.broadcast_to(self.rates, (len(self.rates), len(self.classes), self.rates.shape[2]))[:, has_parents]
        # Where all target types share their decays, one sum serves them all.
        by_decay = at if rates.shape[2] > 1 else at._replace(group=np.zeros_like(at.group))
        values = np.zeros(len(at.t))
        for covariance, amplitude in zip(self.covariances, self.amplitude, strict=True):
            whiten = points.whitening(covariance)
            # The sums hold the two exponentials alone. The heights stand before them: K W / (2 pi sqrt(det Sigma)).
            sums = gaussian_sums(sources, by_decay, whiten, rates.transpose(1, 0, 2))
            heights = points.peak(whiten) * amplitude[:, has_parents] * rates
            values += combine(sums, np.ascontiguousarray(heights.transpose(1, 0, 2)), at.group)
        return values

    def expected_counts(self, events: Catalogue, window: Window, edges: Floats) -> Floats:
        """[interval, type]: the compensator between consecutive edges.

        From a to b, a parent j before b adds ``K * mass_j * (exp(-W max(a - t_j, 0)) - exp(-W (b - t_j)))``, where
        ``mass_j`` is the share of its Gaussian inside the window. The paper's (25) to (27) take that share as 1.
        """
        edges = np.array(edges, dtype=float)
        counts = np.zeros((len(edges) - 1, self.n_types))
        for t, inside, rate, amplitude in self.by_rate(events, window):
            # [interval, shape]: the sum over parents of mass_j times the bracket above.
            per_amplitude = np.stack([released_between(t, mass, rate, edges) for mass in inside], axis=1)
            counts += per_amplitude @ amplitude
        return counts

    def by_rate(self, events: Catalogue, window: Window) -> Iterator[tuple[Floats, Floats, float, Floats]]:
        """The kernel taken apart into terms of one class and one decay.

        Each gives its parents' times, their loadings times their mass in the window [shape, parent], the rate of decay,
        and the amplitudes [shape, type].
        """
        parents = self.parents(events)
        scale = self.classes.scale(parents)
        masses = np.hstack([window.mass(events.x, events.y, covariance, scale) for covariance in self.covariances])
        for source_class, members, loading in self.members(parents):
            t = events.t[members]
            inside = np.ascontiguousarray((loading[:, None] * masses[members]).T)
            for decay, rates in enumerate(self.full_rates[:, source_class]):
                for rate in np.unique(rates):
                    yield t, inside, rate, self.amplitude[:, decay, source_class] * (rates == rate)

    def surface(
        self,
        events: Catalogue,
        window: Window,
        shape: tuple[int, int],
        t: float,
        until: float | None = None,
        parents: Parents | None = None,
    ) -> Floats:
        """[type, row, column]: the mean intensity in each cell at ``t``, or its integral up to ``until``."""
        parents = parents or self.parents(events)
        recent, ages, durations = self._active(events, t, until)
        acting = Acting(events.x[recent], events.y[recent], parents.take(recent), ages, durations)
        return offspring_surface(self, acting, window, shape)

    def active_parents(
        self, events: Catalogue, parents: Parents, t: float, until: float | None = None
    ) -> tuple[slice, Floats]:
        """The events that have not faded by ``t``, and the weights [shape, parent, type] of their Gaussians.

        A weight is the rate of offspring at ``t``, or their number up to ``until``, over the whole plane.
        """
        recent, ages, durations = self._active(events, t, until)
        return recent, self.decays.offspring(self.classes.loadings(parents.take(recent)), ages, durations)

    def _active(self, events: Catalogue, t: float, until: float | None) -> tuple[slice, Floats, Floats | None]:
        """The events that have not faded by ``t``, their ages then, and for how long they act up to ``until``."""
        oldest = t - FADED_AFTER / self.rates.min()
        newest = t if until is None else until
        recent = slice(*np.searchsorted(events.t, [oldest, newest]))
        times = events.t[recent]
        return recent, np.maximum(t - times, 0), None if until is None else until - np.maximum(times, t)

    def members(self, parents: Parents) -> Iterator[tuple[int, Ints, Floats]]:
        """Each class that has parents, with their indexes and their loadings."""
        parent, classes, loading = self.classes.loadings(parents)
        for source_class in np.flatnonzero(np.bincount(classes)):
            chosen = np.flatnonzero(classes == source_class)
            yield int(source_class), parent[chosen], loading[chosen]

    def _omori_intensity(
        self, sources: points.Sources, scale: Floats | None, at: points.Queries, c: float, p: float
    ) -> Floats:
        """The sum of ``height * (1 + delay / c)^-p * g2``, where the height is the mixture's rate at no delay."""
        widths = math.sqrt(self.covariances[0, 0, 0]) * (np.ones(len(sources.t)) if scale is None else scale)
        peaks = sources.weight / (math.tau * widths**2)
        sums = omori_sums(sources._replace(weight=peaks), widths, at, c, p)
        heights = self.rates[:, 0, 0] @ self.amplitude[0, :, 0]
        return sums[:, 0] * heights[at.group]
