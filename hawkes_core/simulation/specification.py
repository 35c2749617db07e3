"""The paper's model as numbers that a user can edit, on a plane."""

import dataclasses
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtr

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Window
from hawkes_core.model import Background, HawkesModel, Triggering
from hawkes_core.simulation.expectation import expected_counts, family_sizes

MAX_TYPES = 20
_LARGEST = 1e15
_SMALLEST = 1e-15
"""Between these two, the products that a simulation forms neither overflow nor vanish."""
_ROUNDING = 1e-9
"""A share, a spectral radius or a squared correlation within this of 1 counts as 1."""
_LEAST_INSIDE = 0.01
"""Of a hot spot's mass. Below this, over a hundred points would be drawn for each one kept."""
_SUGGESTED_RADIUS = 0.9
"""What the advice on an explosive specification aims for."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Specification:
    """Checked on creation, and stored as read-only arrays. Rows are the source type and columns the target.

    One number may stand for a whole vector or matrix, and for a covariance it is the variance in every direction.
    An explosive specification can be made, so that it can be described, but not simulated.
    """

    duration: float
    background_rate: Any
    """[type]: background events per unit of time in the whole window."""
    type_names: Any = None
    """By default A, B, C and so on."""
    bbox: Any = (-1.0, -1.0, 1.0, 1.0)
    excitation: Any = 0.0
    """The paper's K: direct offspring per event, over the whole plane."""
    decay: Any = 1.0
    """The paper's W: 1 over the mean delay."""
    covariance: Any = None
    """The paper's Sigma_gamma, of an offspring's offset from its parent. Needed if there is any excitation."""
    hot_spots: Any = ()
    """[spot, x y]"""
    hot_spot_shares: Any = None
    """[spot, type]: of each type's background. The rest is uniform. By default the spots share all of it."""
    hot_spot_covariance: Any = None
    """The paper's Sigma_mu."""
    name: str = "Simulation"

    def __post_init__(self) -> None:
        rates = np.atleast_1d(_numbers(self.background_rate, "background_rate"))
        names = _names(self.type_names, len(rates))
        per_pair = (len(names), len(names))
        self._set(name=str(self.name), type_names=names)
        self._set(
            duration=float(_shaped(self.duration, "duration", (), _SMALLEST)),
            background_rate=_shaped(self.background_rate, "background_rate", (len(names),), 0),
            bbox=_shaped(self.bbox, "bbox", (4,)),
            excitation=_shaped(self.excitation, "excitation", per_pair, 0),
            decay=_shaped(self.decay, "decay", per_pair, _SMALLEST),
        )
        if not (self.bbox[2:] - self.bbox[:2] >= _SMALLEST).all():
            raise HawkesError("The window has no area. Give bbox as xmin, ymin, xmax, ymax, each maximum the larger.")
        if self.background_rate.sum() < _SMALLEST:
            raise HawkesError("Every background rate is 0, so nothing would ever happen. Raise at least one.")
        if self.covariance is not None or self.excitation.any():
            self._set(covariance=_covariance(self.covariance, "covariance"))
        self._check_hot_spots()

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
            object.__setattr__(self, name, value)

    def _check_hot_spots(self) -> None:
        count = len(np.atleast_1d(_numbers(self.hot_spots, "hot_spots")))
        if count == 0:
            self._set(hot_spots=np.empty((0, 2)), hot_spot_shares=None, hot_spot_covariance=None)
            return
        if np.ndim(self.hot_spots) != 2:
            raise HawkesError("Give hot_spots as a list of places, such as [[0.5, 0.5], [-0.2, 0.1]].")
        shares = 1 / count if self.hot_spot_shares is None else self.hot_spot_shares
        self._set(
            hot_spots=_shaped(self.hot_spots, "hot_spots", (count, 2)),
            hot_spot_shares=_shaped(shares, "hot_spot_shares", (count, len(self.type_names)), 0),
            hot_spot_covariance=_covariance(self.hot_spot_covariance, "hot_spot_covariance"),
        )
        for name, total in zip(self.type_names, self.hot_spot_shares.sum(axis=0), strict=True):
            if total > 1 + _ROUNDING:
                raise HawkesError(
                    f"The hot spots' shares of '{name}' add up to {total:.3g}. Lower them to 1 or less in all."
                )
        if self._least_inside() >= _LEAST_INSIDE:  # so the presets are made without waiting for a kernel to compile
            return
        x, y = self.hot_spots.T.copy()
        inside = self.window.mass(x, y, np.array(self.hot_spot_covariance))[:, 0]
        if inside.min() < _LEAST_INSIDE:
            raise HawkesError(
                f"Hot spot {inside.argmin() + 1} lies almost wholly outside the window. "
                "Move it inside, or make the hot spots narrower."
            )

    def _least_inside(self) -> float:
        """A lower bound on any hot spot's mass in the window: one, less the mass beyond each of the four edges."""
        widths = np.sqrt(np.diag(self.hot_spot_covariance))
        beyond = ndtr((self.bbox[:2] - self.hot_spots) / widths) + ndtr((self.hot_spots - self.bbox[2:]) / widths)
        return float(1 - beyond.sum(axis=1).max())

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Specification":
        known = [field.name for field in dataclasses.fields(cls)]
        if not isinstance(values, Mapping):
            raise HawkesError(f"A specification is one JSON object, with keys from: {', '.join(known)}.")
        for name in values:
            if name not in known:
                raise HawkesError(f"A specification has no '{name}'. Choose from: {', '.join(known)}.")
        for name in ("duration", "background_rate"):
            if name not in values:
                raise HawkesError(f"The specification lacks '{name}'. Add it.")
        return cls(**values)

    @classmethod
    def from_file(cls, path: str | Path) -> "Specification":
        try:
            values = json.loads(Path(path).read_bytes())
        except OSError as error:
            raise HawkesError(f"'{path}' cannot be read ({error.strerror}). Check the path.") from None
        except (ValueError, RecursionError) as error:
            raise HawkesError(f"'{path}' is not valid JSON ({error}). Correct it and try again.") from None
        return cls.from_dict(values)

    def to_dict(self) -> dict[str, Any]:
        """Ready for ``json.dumps``."""
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {name: np.asarray(value).tolist() for name, value in values.items() if value is not None}

    def replace(self, **changes: Any) -> "Specification":
        return self.from_dict(self.to_dict() | changes)

    @property
    def window(self) -> Window:
        return Window(*self.bbox.tolist())

    @property
    def spectral_radius(self) -> float:
        """Offspring per event in the long run."""
        return float(np.abs(np.linalg.eigvals(self.excitation)).max())

    def require_stable(self) -> None:
        radius = self.spectral_radius
        if radius > 1 - _ROUNDING:
            divisor = math.ceil(10 * radius / _SUGGESTED_RADIUS) / 10
            raise HawkesError(
                f"These settings are explosive: in the long run each event triggers {radius:.3g} more (the spectral "
                "radius), so families need never die out. Lower the excitation until that is below 1, for "
                f"example by dividing it all by {divisor:g}."
            )

    def expected_counts(self) -> Floats:
        """[type]: events in a run, less those lost over the window's edge and after the end. Good to about 1%."""
        self.require_stable()
        return expected_counts(self.model(), self.duration)

    def count_without_edges(self) -> float:
        """The mean number of events in a run, if no offspring were lost over the window's edge or after the end."""
        self.require_stable()
        return float(self.duration * self.background_rate @ family_sizes(self.excitation))

    def empty_catalogue(self) -> Catalogue:
        """The window, the period and the types, without events."""
        no_numbers = np.empty(0)
        no_indexes = np.empty(0, dtype=np.int64)
        return Catalogue(
            t=no_numbers,
            x=no_numbers,
            y=no_numbers,
            types=no_indexes,
            type_names=self.type_names,
            magnitudes=None,
            rows=no_indexes,
            window=self.window,
            start=0.0,
            end=self.duration,
            name=self.name,
        )

    def model(self) -> HawkesModel:
        rates = np.array(self.background_rate)
        background = Background(self.window, rates)
        if len(self.hot_spots):
            spots = (np.array(values) for values in (self.hot_spots, self.hot_spot_covariance, self.hot_spot_shares))
            background = Background.with_hot_spots(self.window, rates, *spots)
        if not self.excitation.any():
            return HawkesModel(self.type_names, background)
        return HawkesModel(
            self.type_names, background, Triggering.exponential(self.excitation, self.decay, self.covariance)
        )


def covariance_of(width_x: float, width_y: float, correlation: float) -> Floats:
    """From standard deviations along the axes, and their correlation."""
    shared = correlation * width_x * width_y
    return np.array([[width_x**2, shared], [shared, width_y**2]])


def widths_of(covariance: Floats) -> tuple[float, float, float]:
    """The inverse of :func:`covariance_of`."""
    width_x, width_y = np.sqrt(np.diag(covariance)).tolist()
    return width_x, width_y, float(covariance[0, 1]) / (width_x * width_y)


def _numbers(value: Any, name: str) -> Floats:
    try:
        numbers = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise HawkesError(f"'{name}' must hold only numbers, in rows of equal length.") from None
    if not (np.abs(numbers) <= _LARGEST).all():
        raise HawkesError(f"'{name}' has a value that is missing or too large. Fill in every number.")
    return numbers


def _shaped(value: Any, name: str, shape: tuple[int, ...], least: float = -math.inf) -> Floats:
    """An array of this shape, from as many numbers or from one that stands for all."""
    numbers = _numbers(value, name)
    if numbers.shape not in ((), shape):
        wanted = " rows of ".join(map(str, shape)) or "1"
        noun = "numbers" if math.prod(shape) > 1 else "number"
        raise HawkesError(f"'{name}' has the wrong size. Give {wanted} {noun}.")
    if (numbers < least).any():
        raise HawkesError(f"'{name}' holds {numbers.min():g}. Make it {'above 0' if least else '0 or more'}.")
    return np.array(np.broadcast_to(numbers, shape))


def _covariance(value: Any, name: str) -> Floats:
    if value is None:
        raise HawkesError(f"The specification lacks '{name}'. Give a variance, or a 2 x 2 covariance matrix.")
    matrix = _shaped(value, name, (2, 2))
    if np.ndim(value) == 0:  # one variance for every direction
        matrix *= np.eye(2)
    (xx, xy), (yx, yy) = matrix.tolist()
    if min(xx, yy) < _SMALLEST**2 or xy**2 >= (1 - _ROUNDING) * xx * yy or not math.isclose(xy, yx):
        raise HawkesError(
            f"'{name}' is not a covariance. It must be symmetric, with widths above 0 and a correlation "
            "between -1 and 1."
        )
    return matrix


def _names(value: Any, count: int) -> tuple[str, ...]:
    if value is not None and not isinstance(value, list | tuple):
        raise HawkesError('Give type_names as a list, such as ["A", "B"].')
    names = [chr(ord("A") + i) for i in range(count)] if value is None else [str(name).strip() for name in value]
    if not 1 <= len(names) <= MAX_TYPES:
        raise HawkesError(f"There are {len(names)} types. Give from 1 to {MAX_TYPES}, each with a background rate.")
    if "" in names or len(set(names)) < len(names):
        raise HawkesError("Each type needs a name of its own. Rename the blank or repeated one.")
    return tuple(names)
