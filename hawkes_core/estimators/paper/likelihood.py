"""The paper's model as a training objective, with analytic gradients.

Gradient descent, L-BFGS and EM all work from this one evaluation. They differ in how they step, and in whether
the sums over events are exact or come from random features.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Protocol

import numpy as np

from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators.problem import Problem
from hawkes_core.events import Span
from hawkes_core.kernels import points
from hawkes_core.kernels.contraction import combine, tabulate
from hawkes_core.kernels.decay import released_table
from hawkes_core.kernels.features import QP
from hawkes_core.kernels.mass import covariance_gradient
from hawkes_core.kernels.pairs import CUTOFF, LAG, PP, PQ, QQ, VALUE
from hawkes_core.kernels.sums import gaussian_sums
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.runtime import pool


@dataclass(frozen=True)
class Parameters:
    """The paper's K_mu, K and W, the uniform share, and a whitening matrix (V L^-1/2) for each covariance."""

    background_excitation: Floats
    uniform_share: float
    background_whiten: Floats
    excitation: Floats
    decay: Floats
    whiten: Floats


@dataclass
class Gradient:
    """Derivatives by the parameters. A stretch is by E, where a whitening matrix A becomes ``A @ (I + E)``."""

    background_excitation: Floats
    excitation: Floats
    decay: Floats
    uniform_share: float = 0.0
    background_stretch: Floats = field(default_factory=lambda: np.zeros((2, 2)))
    stretch: Floats = field(default_factory=lambda: np.zeros((2, 2)))

    @classmethod
    def zero(cls, n_types: int) -> "Gradient":
        return cls(*np.zeros((3, n_types, n_types)))

    def __sub__(self, other: "Gradient") -> "Gradient":
        return Gradient(*(getattr(self, part.name) - getattr(other, part.name) for part in fields(self)))


@dataclass(frozen=True)
class Evaluation:
    """``value`` is the total negative log-likelihood: the compensator minus the sum of log intensities."""

    value: float
    of_logs: Gradient
    of_compensator: Gradient

    @property
    def gradient(self) -> Gradient:
        return self.of_compensator - self.of_logs


class Sums(Protocol):
    def __call__(
        self, sources: points.Sources, at: points.Queries, whiten: Floats, rates: Floats, *, background: bool
    ) -> Floats: ...


def exact_sums(
    sources: points.Sources, at: points.Queries, whiten: Floats, rates: Floats, *, background: bool
) -> Floats:
    return gaussian_sums(sources, at, whiten, rates, moments=True, both_ways=background)


def covariance_of(whiten: Floats) -> Floats:
    (a, b), (c, d) = whiten
    return np.array([[c * c + d * d, -a * c - b * d], [-a * c - b * d, a * a + b * b]]) / (a * d - b * c) ** 2


class Likelihood:
    def __init__(self, problem: Problem, *, triggering: bool = True) -> None:
        self.problem, self.triggering = problem, triggering and bool(problem.allowed.any())
        self.kernel_background = problem.settings.background == "kernel"
        causes = problem.causes
        self._causes = points.sources(causes.t, causes.x, causes.y, causes.types)
        self._rescaling = problem.anchors.rescaling(problem.n_types)

    def model(self, parameters: Parameters) -> HawkesModel:
        problem, share = self.problem, parameters.uniform_share
        per_time = parameters.background_excitation / problem.fit.duration
        background = Background(problem.events.window, share * problem.counts @ per_time)
        if self.kernel_background:
            background = Background(
                background.window,
                background.uniform,
                problem.anchors,
                covariance_of(parameters.background_whiten)[None],
                (1 - share) * per_time[None],
                excitation=parameters.background_excitation * (problem.counts > 0)[:, None],
            )
        triggering = Triggering.exponential(parameters.excitation, parameters.decay, covariance_of(parameters.whiten))
        return HawkesModel(problem.events.type_names, background, triggering if self.triggering else None)

    def count_parameters(self, per_covariance: int, shared_decay: bool = False) -> int:
        problem = self.problem
        present, pairs = int(np.count_nonzero(problem.counts)), int(problem.allowed.sum())
        background = present**2 + 1 + per_covariance if self.kernel_background else present
        return background + self.triggering * (pairs + (1 if shared_decay else pairs) + per_covariance)

    def evaluate(
        self, parameters: Parameters, span: Span | None = None, sums: Sums = exact_sums, floor: float | None = None
    ) -> Evaluation:
        """Over the fit span, or a batch within it.

        Feature sums can be negative. By default the background's and the triggering's are each cut at zero;
        with ``floor`` only their total is cut, there.
        """
        problem, span = self.problem, span or self.problem.fit
        events, n_types, share = problem.events, problem.n_types, parameters.uniform_share
        at = points.queries(
            events.t[span.events], events.x[span.events], events.y[span.events], events.types[span.events]
        )
        of_logs, of_compensator = Gradient.zero(n_types), Gradient.zero(n_types)
        parts = [self._background] * self.kernel_background + [self._triggered] * self.triggering
        tasks = [partial(part, parameters, at, sums, of_logs) for part in parts]
        found = pool.run_all(tasks, threaded=len(problem.fit) > 1000)
        compensator = self.background_cost(parameters, span, of_compensator)
        if self.triggering:
            compensator += self.triggering_cost(parameters, span, of_compensator)

        volume = problem.fit.duration * events.window.area
        uniform_rates = problem.counts @ parameters.background_excitation / volume
        intensity = share * uniform_rates[at.group]
        for values, _ in found:
            intensity += values if floor is not None else np.maximum(values, 0.0)
        if floor is not None:
            intensity = np.maximum(intensity, floor)
        weight = (intensity > (floor or 0.0)) / intensity
        for values, differentiate in found:
            differentiate(weight if floor is not None else weight * (values > 0))
        by_type = np.bincount(at.group, weight, n_types)
        of_logs.background_excitation += share * np.outer(problem.counts, by_type) / volume
        of_logs.uniform_share += float(uniform_rates @ by_type)
        return Evaluation(compensator - float(np.log(intensity).sum()), of_logs, of_compensator)

    def background_cost(self, parameters: Parameters, span: Span, gradient: Gradient) -> float:
        """Expected background events in the span. Its derivatives go into ``gradient``."""
        problem, share, anchors = self.problem, parameters.uniform_share, self.problem.anchors.sources
        fraction, outgoing = span.duration / problem.fit.duration, parameters.background_excitation.sum(axis=1)
        inside = problem.counts
        if self.kernel_background:
            mass = problem.mass(anchors.x, anchors.y, covariance_of(parameters.background_whiten))
            by_type = tabulate(mass[None, None], anchors.weight, anchors.kind, problem.n_types)[0]
            inside, slopes = by_type[:, 0], fraction * (1 - share) * outgoing @ by_type[:, 1:]
            gradient.background_stretch += mass_stretch(slopes, parameters.background_whiten)
        exposure = fraction * ((1 - share) * inside + share * problem.counts)
        gradient.background_excitation += exposure[:, None]
        gradient.uniform_share += float(fraction * outgoing @ (problem.counts - inside))
        return float(outgoing @ exposure)

    def triggering_cost(self, parameters: Parameters, span: Span, gradient: Gradient) -> float:
        """Expected triggered events in the span. Its derivatives go into ``gradient``."""
        sources, excitation = self._live_sources(parameters, span.start, span.end), parameters.excitation
        mass, decay = (
            self.problem.mass(sources.x, sources.y, covariance_of(parameters.whiten)),
            np.array(parameters.decay),
        )
        table = np.sum(
            pool.run_rows(
                lambda first, stop: released_table(sources, mass, decay, span.start, span.end, first, stop),
                len(mass),
                8 * len(decay),
            ),
            axis=0,
        )
        gradient.excitation += table[..., 0]
        gradient.decay += excitation * table[..., 1]
        gradient.stretch += mass_stretch(np.tensordot(excitation, table[..., 2:], 2), parameters.whiten)
        return float((excitation * table[..., 0]).sum())

    def _live_sources(self, parameters: Parameters, start: float, end: float) -> points.Sources:
        """For a batch, only the events that still have offspring to give."""
        causes, fit = self._causes, self.problem.fit
        if start <= fit.start and end >= fit.end:
            return causes
        oldest = start - CUTOFF / np.where(self.problem.allowed, parameters.decay, np.inf).min(axis=1).clip(max=1e300)
        bounds = np.searchsorted(causes.kind, np.arange(len(oldest) + 1))
        runs = [
            np.arange(*(first + np.searchsorted(causes.t[first:stop], [since, end], side="right")))
            for first, stop, since in zip(bounds[:-1], bounds[1:], oldest, strict=True)
        ]
        return causes.take(np.concatenate(runs))

    def _background(
        self, parameters: Parameters, at: points.Queries, sums: Sums, gradient: Gradient
    ) -> tuple[Floats, Callable[[Floats], None]]:
        problem, excitation, rest = self.problem, parameters.background_excitation, 1 - parameters.uniform_share
        n_types, whiten, tenth = problem.n_types, parameters.background_whiten, problem.anchors.tenth(at.t)
        places, group = points.queries(tenth.astype(float), at.x, at.y), tenth * n_types + at.group
        found = sums(problem.anchors.sources, places, whiten, np.zeros((n_types, 1, 1)), background=True)
        unit = self._rescaling * (points.peak(whiten) / problem.fit.duration)
        amplitude = rest * unit[:, :, None] * excitation[:, None, :]

        def differentiate(weight: Floats) -> None:
            table = _tabulate(found, weight, group, amplitude[0].size).reshape(*amplitude.shape, -1)
            table = np.einsum("uf,ufvk->uvk", unit, table)
            gradient.background_excitation += rest * table[..., VALUE]
            gradient.uniform_share -= float((excitation * table[..., VALUE]).sum())
            gradient.background_stretch += _stretch(rest * np.tensordot(excitation, table, 2))

        return combine(found, amplitude.reshape(n_types, 1, -1), group), differentiate

    def _triggered(
        self, parameters: Parameters, at: points.Queries, sums: Sums, gradient: Gradient
    ) -> tuple[Floats, Callable[[Floats], None]]:
        excitation, decay, whiten = parameters.excitation, parameters.decay, parameters.whiten
        whole = len(at.t) == len(self.problem.fit)
        sources = self._causes if whole else self._live_sources(parameters, at.t[0], at.t[-1])
        if (decay == decay[:, :1]).all():
            found = sums(
                sources, at._replace(group=np.zeros_like(at.group)), whiten, decay[:, None, :1], background=False
            )
        else:
            found = sums(sources, at, whiten, decay[:, None], background=False)

        def differentiate(weight: Floats) -> None:
            table = points.peak(whiten) * _tabulate(found, weight, at.group, len(decay))
            gradient.excitation += decay * table[..., VALUE]
            gradient.decay += excitation * (table[..., VALUE] - decay * table[..., LAG])
            gradient.stretch += _stretch(np.tensordot(excitation * decay, table, 2))

        return combine(found, (points.peak(whiten) * excitation * decay)[:, None], at.group), differentiate


def _tabulate(sums: Floats, weight: Floats, group: Ints, n_groups: int) -> Floats:
    kinds = pool.run_ranges(
        lambda first, stop: tabulate(sums[first:stop], weight, group, n_groups), np.full(len(sums), 5 * len(group))
    )
    return np.concatenate(kinds)


def _stretch(moments: Floats) -> Floats:
    """A stretch raises a Gaussian's peak by its trace, and lowers its terms by their offsets' products."""
    mirrored = moments[QP] if len(moments) > QP else moments[PQ]
    return moments[VALUE] * np.eye(2) - np.array([[moments[PP], moments[PQ]], [mirrored, moments[QQ]]])


def mass_stretch(slopes: Floats, whiten: Floats) -> Floats:
    colour = np.linalg.inv(whiten)
    return -2 * colour @ covariance_gradient(slopes, covariance_of(whiten)) @ colour.T
