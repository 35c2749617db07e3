"""What an estimator is given, and what it hands back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.estimators.background.shared import LearntCovariates, RoughMap, SharedBackground
from hawkes_core.estimators.covariates.design import Design
from hawkes_core.estimators.limits import FINEST_WIDTH_SHARE, WIDEST_KERNEL_SHARE, Limits, find_limits
from hawkes_core.estimators.result import Progress
from hawkes_core.estimators.settings import FitSettings
from hawkes_core.events import Catalogue, Span, Split
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.model.anchors import Anchors
from hawkes_core.model.covariate_map import CovariateMap
from hawkes_core.model.parents import Parents

LEAST_EVENTS = 0.5
"""Every type keeps this many events' worth of background, so a type with no fitted event still has a finite score."""
_MAGNITUDE_DECIMALS = 2
"""Magnitudes that agree to this many decimals count as one, which keeps the list of typical parents short."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A fit's inputs. It holds no test event, so no estimator can use one."""

    events: Catalogue
    """History, fit and validation events."""
    fit: Span
    validation: Span | None
    settings: FitSettings
    shared: SharedBackground | None = None
    """What is already known about the background. Without it the background is steady, as in the paper."""
    covariates: LearntCovariates | None = None
    """What is already known about the covariates, if there are any."""

    @classmethod
    def pose(cls, catalogue: Catalogue, split: Split, settings: FitSettings) -> "Problem":
        """Cut off the test span, and refuse events or settings that no method could fit."""
        last_span = split.validation or split.fit
        events = replace(catalogue.select(slice(last_span.stop)), end=last_span.end)
        problem = cls(events, split.fit, split.validation, settings)
        problem._check_places()
        problem._check_settings()
        if settings.covariates:
            Design.of(problem.fitted, settings.covariates)
        return problem

    def _check_places(self) -> None:
        window = self.events.window
        if np.ptp(self.fitted.x) == 0 and np.ptp(self.fitted.y) == 0:
            raise HawkesError(
                "All the events to be fitted are at one location, so there is no spatial pattern to learn. "
                "Check that the right columns were read as coordinates."
            )
        if window.area <= FINEST_WIDTH_SHARE * window.diagonal**2:  # thinner than the finest kernel
            raise HawkesError(
                "The events lie on one line, so their window has no area. Check that the right columns were "
                "read as coordinates, or give a box."
            )

    def _check_settings(self) -> None:
        window = self.events.window
        if self.stated_scale is not None and self.stated_scale > WIDEST_KERNEL_SHARE * window.diagonal:
            raise HawkesError(
                f"The narrowest kernel width, {self.stated_scale:g} {self.events.length_unit}, is too large for a "
                f"window of {window.width:.3g} by {window.height:.3g}. Lower it, or leave it to the data."
            )
        type_names = self.events.type_names
        for pair in self.settings.zero_excitation:
            for name in pair:
                if name not in type_names:
                    raise HawkesError(f"There is no type '{name}'. The types are: {', '.join(type_names)}.")

    @property
    def n_types(self) -> int:
        return self.events.n_types

    @property
    def spans(self) -> list[Span]:
        """The fit span, and then the validation span if there is one."""
        if self.validation is None:
            return [self.fit]
        return [self.fit, self.validation]

    @cached_property
    def fitted(self) -> Catalogue:
        """The events of the fit span."""
        return self.events.select(self.fit.events)

    @cached_property
    def scored(self) -> Catalogue:
        """The events of the fit span, followed by those of the validation span."""
        return self.events.select(slice(self.fit.first, None))

    @cached_property
    def causes(self) -> Catalogue:
        """Every event that can trigger a fitted one, with those in a region's buffer."""
        return self.events.select(slice(self.fit.stop)).causes(until=self.fit.end)

    @cached_property
    def counts(self) -> Floats:
        """[type]: fitted events."""
        return np.bincount(self.fitted.types, minlength=self.n_types).astype(float)

    @property
    def stated_scale(self) -> float | None:
        """The narrowest width that the settings ask for or, failing that, the catalogue does."""
        if self.settings.min_scale is not None:
            return self.settings.min_scale
        return self.events.min_scale

    @cached_property
    def limits(self) -> Limits:
        return find_limits(self.fitted, self.fit.duration, self.stated_scale)

    @cached_property
    def allowed(self) -> Bools:
        """[source, target]: the pairs whose triggering is estimated. The others are zero."""
        names = self.events.type_names
        seen = self.counts > 0
        allowed = np.outer(seen, seen)
        for source, target in self.settings.zero_excitation:
            allowed[names.index(source), names.index(target)] = False
        return allowed

    @cached_property
    def anchors(self) -> Anchors:
        """The fitted events, by type, each with weight 1."""
        fitted = self.fitted
        weights = np.ones(len(fitted))
        return Anchors(fitted.t, fitted.x, fitted.y, fitted.types, weights, period=(self.fit.start, self.fit.end))

    @cached_property
    def typical(self) -> tuple[Parents, Floats]:
        """The distinct pairs of type and magnitude among the fitted events, and how often each occurs."""
        fitted = self.fitted
        _, examples, counts = np.unique(self.typical_of_event, return_index=True, return_counts=True)
        magnitudes = None if fitted.magnitudes is None else fitted.magnitudes.round(_MAGNITUDE_DECIMALS)
        return Parents(fitted.types, magnitudes).take(examples), counts.astype(float)

    @cached_property
    def typical_of_event(self) -> Ints:
        """[fitted event]: its place in :attr:`typical`."""
        fitted = self.fitted
        cells = fitted.types
        if fitted.magnitudes is not None:
            # Number the distinct magnitudes (all unknown ones share a number), and then each cell of [type, magnitude].
            magnitudes, numbers = np.unique(fitted.magnitudes.round(_MAGNITUDE_DECIMALS), return_inverse=True)
            cells = fitted.types * len(magnitudes) + numbers
        return np.unique(cells, return_inverse=True)[1]

    @cached_property
    def known_magnitudes(self) -> Floats:
        """The fitted events' magnitudes; empty where they are missing or all alike."""
        magnitudes = self.fitted.magnitudes
        if magnitudes is None:
            return np.empty(0)
        known = magnitudes[~np.isnan(magnitudes)]
        if len(known) == 0 or np.ptp(known) == 0:
            return np.empty(0)
        return known

    @property
    def has_magnitudes(self) -> bool:
        """Whether the fitted events have magnitudes that differ, so that their effect can be estimated."""
        return len(self.known_magnitudes) > 0

    @property
    def least_share(self) -> float:
        """The least share of the fitted events that a type's background keeps."""
        return LEAST_EVENTS / len(self.fit)

    @cached_property
    def poisson_score(self) -> float:
        """The training score of one constant intensity, ``1 - log(N / (T area))``.

        Objectives are taken relative to it, which removes the units.
        """
        mean_intensity = len(self.fit) / (self.fit.duration * self.events.window.area)
        return float(1 - np.log(mean_intensity))

    def mass(self, x: Floats, y: Floats, covariance: Floats, scale: Floats | None = None) -> Floats:
        """:meth:`Window.mass` with its three derivatives, as training is to see it.

        Without edge correction every Gaussian counts in full, as in the paper: its mass is 1 and its derivatives 0.
        """
        if self.settings.edge_correction:
            return self.events.window.mass(x, y, covariance, scale, derivatives=True)
        return np.tile([1.0, 0.0, 0.0, 0.0], (len(x), 1))

    @property
    def covariate_map(self) -> CovariateMap | None:
        return None if self.covariates is None else self.covariates.map

    @cached_property
    def base_density(self) -> Floats:
        """[fitted or validation event]: the covariates' map over the uniform density, or 1 without covariates."""
        if self.covariate_map is None:
            return np.broadcast_to(1.0, len(self.scored))
        return self.covariate_map.at(self.scored.x, self.scored.y)

    def rows_of(self, span: Span) -> slice:
        """Where a span's events are among the fitted and validation events."""
        return slice(span.first - self.fit.first, span.stop - self.fit.first)

    @property
    def rough_map(self) -> RoughMap | None:
        return None if self.shared is None else self.shared.rough_map

    def without_rough_map(self) -> "Problem":
        """For a method that builds its own map, and takes only the factor in time."""
        shared = None if self.shared is None else replace(self.shared, rough_map=None)
        return replace(self, shared=shared)

    @property
    def factor_parameters(self) -> int:
        """The effective number of parameters in the factor in time."""
        return 0 if self.shared is None else round(self.shared.n_parameters)

    def factor_at(self, t: Floats, types: Ints) -> Floats:
        """The background's factor at each time, for the type that goes with it.

        Methods take the factor as given. They see it scaled to a mean of 1 over the fit span, so that it leaves the
        background's compensator over that span as it is.
        """
        if self.shared is None:
            return np.ones(len(t))
        return self.shared.factor.at(t, types) / self._factor_scale[types]

    def mean_factor(self, span: Span) -> Floats:
        """[type]: the mean of :meth:`factor_at` over a span."""
        if self.shared is None or span == self.fit or span.duration == 0:
            return np.ones(self.n_types)
        return self.shared.mean_factor(span) / self._factor_scale

    def model(self, background: Background, triggering: Triggering | None) -> HawkesModel:
        """A method's steady background and its triggering, with the factor in time and the covariates' map."""
        if self.covariate_map is not None:
            background = replace(background, covariate_map=self.covariate_map)
        if self.shared is None:
            return HawkesModel(self.events.type_names, background, triggering)
        background = self.shared.with_cycles(background.scaled(1 / self._factor_scale))
        return HawkesModel(self.events.type_names, background, triggering, self.shared.level)

    @cached_property
    def _factor_scale(self) -> Floats:
        assert self.shared is not None
        return self.shared.mean_factor(self.fit)


@dataclass(frozen=True, eq=False)
class State:
    """A model on the way. The driver works out any score that is not given."""

    model: HawkesModel
    n_parameters: int
    """The free parameters, for AIC."""
    train_nll: float | None = None
    validation_nll: float | None = None
    warming_up: bool = False
    """Kept only if no later state comes."""
    notes: tuple[str, ...] = ()
    """Sentences that join the fit's warnings if this state is kept."""


class Recorder(Protocol):
    """What a method calls to hand over its state at a step."""

    history: list[Progress]
    """The training curve so far."""

    def __call__(self, step: int, state: Callable[[], State], *, always: bool = False) -> int:
        """Record a state, and return how many recorded states have followed the best one.

        Once steps are many, most are skipped unless ``always`` is set. ``state`` is a function so that a skipped
        step does not pay for building its model. The call raises ``Stopped`` if the user has asked to stop.
        """


@dataclass(frozen=True)
class Method:
    """An estimator, as the registry lists it and the driver runs it.

    A method only searches. The driver scores the states that it records, keeps one, and adds the cautions, so that
    every method is judged in the same way.
    """

    name: str
    """What Python and the command call it, such as ``"em"``."""
    label: str
    """What tables and the app call it."""
    description: str
    """A sentence or two for someone who is choosing a method."""
    run: Callable[[Problem, Recorder], bool]
    """Records at least one state, and returns whether it converged."""
    seconds: Callable[[Problem], float]
    """A rough time on two cores. It raises HawkesError where the method cannot handle the size."""
    early_stopping: bool = False
    """The state with the best validation score is kept, rather than the last."""
    default: bool = False
    """It is among the methods that are fitted when none is named."""
    has_triggering: bool = True
    follows_level: bool = True
    """It takes the shared background, unless the settings ask for a steady one."""
    takes_covariates: bool = True
    """Its background follows the covariates, if the settings name any."""
    always_has_rhythm: bool = False
    """The weekly rhythm is part of its own model, so it keeps that with a steady level too."""
