"""One model's intensity, frame by frame, for a map that plays and zooms. What the frames share is worked out once."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Window
from hawkes_core.events.window import Shape
from hawkes_core.model import HawkesModel, Triggering
from hawkes_core.model.parents import Parents
from hawkes_core.model.time_factor import TimeFactor
from hawkes_core.plots.maps.intensity import average_intensity
from hawkes_core.plots.maps.spots import Spots, paint

_FAINTEST = 1e-3
"""Of the average intensity, and so a hundredth of where the colours start."""
_KEPT_BACKGROUNDS = 3
"""The whole window, its coarse copy and one close-up. With 20 types each takes about 20 MB."""
_MOST_RINGED = 40
_RINGED_OFFSPRING = 0.02
"""An earlier event is ringed if it has at least this many expected offspring in the frame."""


class Moment(NamedTuple):
    """A model's state in one frame. Rates are events per unit of time in the whole window."""

    factors: Floats
    """[type]: the background's factor in time, and 0 for the types that are not shown."""
    spots: list[Spots]
    background_rate: float
    triggered_rate: float
    still_triggering: Catalogue | None
    """Events from before the frame that explain its bright spots."""


@dataclass(frozen=True, eq=False)
class Painter:
    """``type_index`` None is all types together."""

    model: HawkesModel
    catalogue: Catalogue
    type_index: int | None
    _backgrounds: dict[tuple[Window, Shape], Floats] = field(default_factory=dict)

    def moment(self, start: float, end: float, *, instant: bool = False) -> Moment:
        """The mean from ``start`` to ``end``, or with ``instant`` the state just before ``end``."""
        if instant:
            factors = self._time_factor.at_moment(end)
        else:
            factors = self._time_factor.integral(np.array([start, end]))[0] / (end - start)
        factors = factors * shown_types(self.catalogue, self.type_index)
        background_rate = float(factors @ self.model.background.rates)
        triggering = self._triggering
        if triggering is None:
            return Moment(factors, [], background_rate, 0.0, None)

        causes = self._causes
        recent, offspring = triggering.active_parents(causes, self._parents, start, end)
        explaining = self._still_triggering(recent, offspring.sum(axis=(0, 2)), start)
        weights = offspring / (end - start)
        if instant:
            recent, weights = triggering.active_parents(causes, self._parents, end)
        scale = None if self._scale is None else self._scale[recent]
        spots = [
            Spots(causes.x[recent], causes.y[recent], weight, covariance, scale)
            for covariance, weight in zip(triggering.covariances, weights, strict=True)
        ]
        triggered_rate = float((weights[:, :, 0] * self._masses[:, recent]).sum())
        return Moment(factors, spots, background_rate, triggered_rate, explaining)

    def picture(self, moment: Moment, part: str, view: Window, shape: Shape) -> Floats:
        """[row, column]: the intensity in a rectangle. Narrow kernels are widened, as ``spots.py`` explains."""
        picture = np.zeros(shape)
        if part != "triggered":
            picture += np.tensordot(moment.factors.astype(np.float32), self._background(view, shape), 1)
        if part != "background":
            picture += paint(moment.spots, view, shape, 1, self._faintest)[0]
        return picture

    def _background(self, view: Window, shape: Shape) -> Floats:
        """[type, row, column], before the factor in time."""
        picture = self._backgrounds.pop((view, shape), None)
        if picture is None:
            picture = self._paint_background(view, shape).astype(np.float32)
        self._backgrounds[view, shape] = picture
        if len(self._backgrounds) > _KEPT_BACKGROUNDS:
            del self._backgrounds[next(iter(self._backgrounds))]
        return picture

    def _paint_background(self, view: Window, shape: Shape) -> Floats:
        background = self.model.background
        groups = []
        if (anchors := background.anchors) is not None:
            for covariance, amplitude in zip(background.covariances, background.amplitude, strict=True):
                weights = anchors.weight[:, None] * amplitude[anchors.kind]
                groups.append(Spots(anchors.x, anchors.y, weights, covariance, anchors.scale))
        picture = paint(groups, view, shape, self.catalogue.n_types, self._faintest)
        relative: Floats = np.ones(shape)
        if background.covariate_map is not None:
            centres = view.cell_points(np.arange(relative.size), shape)
            relative = background.covariate_map.at(*centres).reshape(shape)
        return picture + relative * background.uniform[:, None, None] / background.window.area

    def _still_triggering(self, recent: slice, offspring: Floats, start: float) -> Catalogue:
        earlier = offspring[: np.searchsorted(self._causes.t[recent], start)]
        candidates = np.flatnonzero(earlier > _RINGED_OFFSPRING)
        strongest = candidates[np.argsort(-earlier[candidates], kind="stable")[:_MOST_RINGED]]
        return self._causes.select(recent.start + np.sort(strongest))

    @cached_property
    def _faintest(self) -> float:
        return _FAINTEST * average_intensity(self.catalogue, self.type_index)

    @cached_property
    def _time_factor(self) -> TimeFactor:
        return self.model.time_factor(self.catalogue)

    @cached_property
    def _triggering(self) -> Triggering | None:
        return None if self.model.triggering is None else as_one_type(self.model.triggering, self.type_index)

    @cached_property
    def _causes(self) -> Catalogue:
        return self.catalogue.causes()

    @cached_property
    def _parents(self) -> Parents:
        assert self._triggering is not None
        return self._triggering.parents(self._causes)

    @cached_property
    def _scale(self) -> Floats | None:
        assert self._triggering is not None
        return self._triggering.classes.scale(self._parents)

    @cached_property
    def _masses(self) -> Floats:
        """[shape, cause]: the share of each Gaussian that falls in the window."""
        assert self._triggering is not None
        window = self.catalogue.window
        causes = self._causes
        shapes = self._triggering.covariances
        return np.array([window.mass(causes.x, causes.y, covariance, self._scale)[:, 0] for covariance in shapes])


def shown_types(catalogue: Catalogue, type_index: int | None) -> Floats:
    """[type]: 1 for those that are shown, and 0 for the rest."""
    return np.ones(catalogue.n_types) if type_index is None else np.eye(catalogue.n_types)[type_index]


def as_one_type(triggering: Triggering, type_index: int | None) -> Triggering:
    """A kernel whose only offspring are those of one type, or of all added up. It spares a picture for each type."""
    types = slice(None) if type_index is None else slice(type_index, type_index + 1)
    amplitude = triggering.amplitude[..., types]
    if triggering.rates.shape[2] == 1:
        return replace(triggering, amplitude=amplitude.sum(axis=3, keepdims=True))
    # Each type has decays of its own, so the types become further decays.
    n_shapes, _, n_classes, _ = amplitude.shape
    amplitude = amplitude.transpose(0, 1, 3, 2).reshape(n_shapes, -1, n_classes, 1)
    rates = triggering.rates[..., types].transpose(0, 2, 1).reshape(-1, triggering.rates.shape[1], 1)
    return replace(triggering, amplitude=amplitude, rates=rates)
