"""How well random Fourier features rebuild a Gaussian kernel."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.kernels import points
from hawkes_core.kernels.features import Features, embed, independent_features, paired_features
from hawkes_core.simulation.specification import widths_of

SCHEMES: dict[str, Callable[[int, np.random.Generator], Features]] = {
    "independent": independent_features,
    "paired": paired_features,
}
MOST_FEATURES = 5000
ABOUT_THE_ERROR = (
    "The typical error is the root mean square over the area shown, as a share of the peak. The ripples do not fade "
    "with distance, so RFF-GD uses the waves only to find its way. Its scores use the exact kernel."
)
ABOUT_THE_CURVE = (
    "Lines are medians of 20 draws, and bands hold the middle 80%. The dashed line is the theory for independent "
    "waves: four times as many halve the error."
)
_COUNTS = (2, 4, 10, 20, 50, 100, 200, 500, 1000, 2000, MOST_FEATURES)


def draw_features(scheme: str, count: int, seed: int) -> Features:
    if scheme not in SCHEMES or not 1 <= count <= MOST_FEATURES:
        raise HawkesError(f"Choose {' or '.join(SCHEMES)} features, and from 1 to {MOST_FEATURES:,} of them.")
    return SCHEMES[scheme](count, np.random.default_rng([seed, count]))


@dataclass(frozen=True, eq=False)
class KernelGrid:
    """A Gaussian kernel of height 1, at offsets out to three widths and more. Images are [y, x]."""

    covariance: Floats
    cells: int = 81

    def __post_init__(self) -> None:
        if not (np.isfinite(self.covariance).all() and np.linalg.eigvalsh(self.covariance)[0] > 0):
            raise HawkesError("The kernel needs widths above 0 and a correlation between -1 and 1.")

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        widths = np.sqrt(np.diag(self.covariance))
        x, y = np.outer(3 * np.maximum(widths, 0.6 * widths.max()), np.linspace(-1, 1, self.cells))
        return x, y

    @cached_property
    def exact(self) -> Floats:
        whitened = np.stack(np.meshgrid(*self.axes), axis=-1) @ self._whiten
        return np.exp(-0.5 * (whitened**2).sum(axis=-1))

    def approximate(self, features: Features) -> Floats:
        """``z(offset) . z(0)``. A plane wave is a wave in x times one in y, so the grid is one matrix product."""
        x, y = self.axes
        along_x, along_y = self._whiten @ features.frequencies
        weights = 2 / len(features.phases) * np.cos(features.phases) * np.exp(1j * features.phases)
        rows = np.exp(1j * np.outer(y, along_y)) * weights
        columns = np.exp(-1j * np.outer(x, along_x))
        # Viewed as pairs of floats, with one factor conjugated, the dot product is the complex one's real part.
        # Not BLAS: on a busy machine its threads take far longer to meet than these small products take.
        return np.einsum("yd,xd->yx", rows.view(float), columns.view(float))

    def error(self, image: Floats) -> float:
        """Root mean square, as a share of the kernel's peak."""
        return float(np.sqrt(np.mean((image - self.exact) ** 2)))

    def expected_error(self, count: int) -> float:
        """Of independent features. One has the variance ``1 - k^2 + k^4 / 2`` where the kernel is k."""
        return math.sqrt(np.mean(1 - self.exact**2 + self.exact**4 / 2) / count)

    def section(self, features: Features | None = None) -> tuple[Floats, Floats]:
        """Distances along the kernel's long axis, and the values there: exact, or from ``features``."""
        variances, directions = np.linalg.eigh(self.covariance)
        widths = np.linspace(-4, 4, 241)
        distances = widths * math.sqrt(variances[1])
        if features is None:
            return distances, np.exp(-0.5 * widths**2)
        whitened = np.outer(distances, directions[:, 1] * (np.sign(directions[0, 1]) or 1)) @ self._whiten
        return distances, embed(whitened, features) @ embed(np.zeros(2), features)

    @cached_property
    def _whiten(self) -> Floats:
        return points.whitening(self.covariance)


@dataclass(frozen=True, eq=False)
class Approximation:
    features: Features
    image: Floats
    error: float

    @property
    def count(self) -> int:
        """Paired features come in twos, so this can be one more than was asked for."""
        return len(self.features.phases)

    @property
    def negative_share(self) -> float:
        return float(np.mean(self.image < 0))


def approximations(grid: KernelGrid, scheme: str, counts: Sequence[int], seed: int) -> list[Approximation]:
    drawn = [draw_features(scheme, count, seed) for count in counts]
    images = [grid.approximate(features) for features in drawn]
    return [Approximation(features, image, grid.error(image)) for features, image in zip(drawn, images, strict=True)]


def error_by_count(covariance: Floats, reach: int = 1000, seeds: int = 20) -> pd.DataFrame:
    """For each scheme and D up to ``reach`` at least: the median error over seeds, and its 10 to 90% band."""
    grid = KernelGrid(covariance, 41)
    rows = []
    for scheme in SCHEMES:
        for count in _COUNTS[: int(np.searchsorted(_COUNTS, reach)) + 1]:
            errors = [grid.error(grid.approximate(draw_features(scheme, count, seed))) for seed in range(seeds)]
            theory = grid.expected_error(count) if scheme == "independent" else math.nan
            rows.append((scheme, count, *np.quantile(errors, [0.1, 0.5, 0.9]), theory))
    return pd.DataFrame(rows, columns=["scheme", "features", "low", "median", "high", "theory"])


@dataclass(frozen=True, eq=False)
class Demonstration:
    """A kernel beside a few approximations, as the app and the report show it."""

    grid: KernelGrid
    unit: str
    """Of the kernel's widths."""
    scheme: str
    drawn: Sequence[Approximation]
    errors: pd.DataFrame
    """From :func:`error_by_count`."""

    @property
    def findings(self) -> list[str]:
        fewest = min(self.drawn, key=lambda one: one.count)
        most = max(self.drawn, key=lambda one: one.count)
        errors = f"With D = {fewest.count:,} the kernel is typically off by {fewest.error:.1%} of its peak"
        if most.count > fewest.count:
            errors += f", and with D = {most.count:,} by {most.error:.1%}"
        return [
            f"{errors}.",
            f"At D = {most.count:,}, {most.negative_share:.0%} of the area is below zero (blue), which no intensity "
            "can be.",
        ]

    @property
    def about_the_kernel(self) -> str:
        width_x, width_y, correlation = widths_of(self.grid.covariance)
        return f"Widths {width_x:.3g} in x and {width_y:.3g} in y ({self.unit}), correlation {correlation:.2f}."
