"""What an estimator is given, and what it hands back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from hawkes_core.arrays import Bools, Floats
from hawkes_core.errors import HawkesError
from hawkes_core.estimators.limits import Limits, find_limits
from hawkes_core.estimators.result import Progress
from hawkes_core.estimators.settings import FitSettings
from hawkes_core.events import Catalogue, Span, Split
from hawkes_core.model import HawkesModel
from hawkes_core.model.background import Anchors
from hawkes_core.model.parents import Parents
from hawkes_core.runtime import stopping


@dataclass(frozen=True, eq=False)
class Problem:
    """A fit's inputs. It holds no test event, so no estimator can use one."""

    events: Catalogue
    """History, fit and validation events."""
    fit: Span
    validation: Span | None
    settings: FitSettings

    @classmethod
    def pose(cls, catalogue: Catalogue, split: Split, settings: FitSettings) -> "Problem":
        last = split.validation or split.fit
        problem = cls(replace(catalogue.select(slice(last.stop)), end=last.end), split.fit, split.validation, settings)
        fitted, window = problem.fitted, catalogue.window
        if np.ptp(fitted.x) == 0 and np.ptp(fitted.y) == 0:
            raise HawkesError(
                "All the events to be fitted are at one location, so there is no spatial pattern to learn. "
                "Check that the right columns were read as coordinates."
            )
        if min(window.width, window.height) <= 1e-6 * window.diagonal:
            raise HawkesError(
                "The events lie on one line, so their window has no area. Check that the right columns were "
                "read as coordinates, or give a box."
            )
        if (problem.stated_scale or 0) > window.diagonal / 4:
            raise HawkesError(
                f"The narrowest kernel width, {problem.stated_scale:g} {catalogue.length_unit}, is too large for a "
                f"window of {window.width:.3g} by {window.height:.3g}. Lower it, or leave it to the data."
            )
        for name in {name for pair in settings.zero_excitation for name in pair} - set(catalogue.type_names):
            raise HawkesError(f"There is no type '{name}'. The types are: {', '.join(catalogue.type_names)}.")
        return problem

    @property
    def n_types(self) -> int:
        return self.events.n_types

    @cached_property
    def fitted(self) -> Catalogue:
        return self.events.select(self.fit.events)

    @cached_property
    def causes(self) -> Catalogue:
        """Every event that can trigger a fitted one."""
        return self.events.select(slice(self.fit.stop))

    @cached_property
    def counts(self) -> Floats:
        """[type]: fitted events."""
        return np.bincount(self.fitted.types, minlength=self.n_types).astype(float)

    @property
    def stated_scale(self) -> float | None:
        return self.events.min_scale if self.settings.min_scale is None else self.settings.min_scale

    @cached_property
    def limits(self) -> Limits:
        return find_limits(self.fitted, self.fit.duration, self.stated_scale)

    @cached_property
    def allowed(self) -> Bools:
        """[source, target]: the pairs whose triggering is estimated. The others are zero."""
        allowed = np.outer(self.counts > 0, self.counts > 0)
        for source, target in self.settings.zero_excitation:
            allowed[self.events.type_names.index(source), self.events.type_names.index(target)] = False
        return allowed

    @cached_property
    def anchors(self) -> Anchors:
        """The fitted events, by type, each with weight 1."""
        fitted = self.fitted
        return Anchors(fitted.t, fitted.x, fitted.y, fitted.types, np.ones(len(fitted)), (self.fit.start, self.fit.end))

    @cached_property
    def typical(self) -> tuple[Parents, Floats]:
        """The fitted events' distinct types and magnitudes (to a hundredth), and how often each occurs."""
        fitted = self.fitted
        sizes = np.zeros(len(fitted)) if fitted.magnitudes is None else fitted.magnitudes.round(2)
        found, counts = np.unique(fitted.types + 1j * np.nan_to_num(sizes, nan=-1e9), return_counts=True)
        magnitudes = None if fitted.magnitudes is None else np.where(found.imag == -1e9, np.nan, found.imag)
        return Parents(found.real.astype(np.int64), magnitudes), counts.astype(float)

    @cached_property
    def known_magnitudes(self) -> Floats:
        """The fitted events' magnitudes; empty where they are missing or all alike."""
        magnitudes = self.fitted.magnitudes
        known = np.empty(0) if magnitudes is None else magnitudes[~np.isnan(magnitudes)]
        return known if len(known) and np.ptp(known) > 0 else np.empty(0)

    @property
    def least_share(self) -> float:
        """Half an event's share of the fitted ones: the least that a background keeps, so scores stay finite."""
        return 0.5 / len(self.fit)

    @cached_property
    def poisson_score(self) -> float:
        """The training score of one constant rate. Objectives are taken relative to it, which removes the units."""
        return float(1 - np.log(len(self.fit) / (self.fit.duration * self.events.window.area)))

    def mass(self, x: Floats, y: Floats, covariance: Floats, scale: Floats | None = None) -> Floats:
        """:meth:`Window.mass` with derivatives, as training is to see it."""
        if self.settings.edge_correction:
            return self.events.window.mass(x, y, covariance, scale, derivatives=True)
        return np.tile([1.0, 0.0, 0.0, 0.0], (len(x), 1))


@dataclass(frozen=True, eq=False)
class State:
    """A model on the way. The driver works out any score that is not given."""

    model: HawkesModel
    n_parameters: int
    train_nll: float | None = None
    validation_nll: float | None = None
    warming_up: bool = False
    """Kept only if no later state comes."""
    notes: tuple[str, ...] = ()


class Recorder(Protocol):
    """Records the state at a step. Once steps are many, most are skipped unless ``always``."""

    history: list[Progress]

    def __call__(self, step: int, state: Callable[[], State], *, always: bool = False) -> int:
        """Returns how many recorded states have followed the best one."""


class Unreported:
    """A report for a fit whose states nobody watches. It still notices a stop."""

    def __init__(self) -> None:
        self.history: list[Progress] = []

    def __call__(self, step: int, state: Callable[[], State], *, always: bool = False) -> int:
        stopping.checkpoint()
        return 0


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    description: str
    run: Callable[[Problem, Recorder], bool]
    """Reports at least one state, and returns whether it converged."""
    seconds: Callable[[Problem], float]
    """A rough time on two cores. It raises HawkesError where the method cannot handle the size."""
    early_stopping: bool = False
    """The state with the best validation score is kept, rather than the last."""
    default: bool = False
