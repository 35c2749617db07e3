"""What a user can set about a fit."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal

from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Split, split_catalogue

RANGES: dict[str, tuple[float, float]] = {
    "features": (2, 5000),
    "seed": (0, 2**63 - 1),
    "batch_size": (8, 1_000_000),
    "steps": (1, 100_000),
    "patience": (1, 100_000),
    "min_scale": (0.0, 1e12),
    "learning_rate": (1e-6, 10.0),
    "softplus_scale": (1e-6, 100.0),
}
_OPTIONAL = ("batch_size", "steps", "min_scale", "learning_rate")
_CHOICES: dict[str, tuple[object, ...]] = {
    "background": ("kernel", "uniform"),
    "rhythm": ("auto", "off"),
    "all_data": (False, True),
    "isotropic": (False, True),
    "edge_correction": (False, True),
}


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    """Settings shared by all methods; each reads those that apply to it. None lets the data or method decide."""

    seed: int = 0
    min_scale: float | None = None
    """The narrowest width of any kernel, in the catalogue's length unit."""
    fit_start: str | float | None = None
    """Earlier events are history: they trigger, but are not fitted."""
    test_start: str | float | None = None
    all_data: bool = False
    """Fit every event, for maps and forecasts. There is then no validation or test score."""
    background: Literal["kernel", "uniform"] = "kernel"
    isotropic: bool = False
    edge_correction: bool = True
    """Off, training integrates kernels over the whole plane as the paper does. Scores stay exact."""
    zero_excitation: tuple[tuple[str, str], ...] = ()
    """(source type, target type) pairs whose triggering is fixed at zero."""
    rhythm: Literal["auto", "off"] = "auto"
    """Whether the multiscale background may follow the hour and the weekday."""
    steps: int | None = None
    """The most optimiser steps."""
    features: int = 60
    """The paper's D."""
    learning_rate: float | None = None
    """The paper's eta, in units of the logarithm of a parameter."""
    batch_size: int | None = None
    softplus_scale: float = 0.01
    """The paper's s."""
    patience: int = 10
    """Validation checks without improvement after which gradient descent stops."""

    def __post_init__(self) -> None:
        for name, (low, high) in RANGES.items():
            value, whole = getattr(self, name), isinstance(low, int)
            if value is None and name in _OPTIONAL:
                continue
            number = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
            if not (number and math.isfinite(value) and low <= value <= high):
                kind = f"a whole number from {low} to {high}" if whole else f"a number from {low:g} to {high:g}"
                raise HawkesError(f"The setting {name} is {value!r}, but it must be {kind}.")
            object.__setattr__(self, name, int(value) if whole else float(value))
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise HawkesError(f"The setting {name} must be {' or '.join(map(repr, choices))}.")
        if any(isinstance(pair, str) or len(pair) != 2 for pair in self.zero_excitation):
            raise HawkesError("Give zero_excitation as pairs of type names: (source, target).")
        object.__setattr__(self, "zero_excitation", tuple((str(a), str(b)) for a, b in self.zero_excitation))

    def split(self, catalogue: Catalogue) -> Split:
        return split_catalogue(catalogue, fit_start=self.fit_start, test_start=self.test_start, all_data=self.all_data)
